//! The limits on a text, beside those of the budget.

use std::sync::Arc;

use rug::Integer;

use super::{Limit, Result, TextError};
use crate::budget::{self, Meter};

/// What one step of a program is taken to allocate: a node or a term, with its handle.
const STEP_BYTES: usize = 256;

#[derive(Clone)]
pub struct Limits {
    pub max_depth: usize,
    pub max_bits: usize,
    meter: Arc<Meter>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_depth: 10_000, max_bits: 1 << 17, meter: Arc::default() }
    }
}

impl Limits {
    /// `degree`, if it is within the limit.
    pub fn degree(&self, degree: &Integer) -> Result<usize> {
        let most = budget::max_degree();
        let refusal = || TextError::limit(format!("the degree is more than {most}"), Limit::Degree);
        degree.to_usize().filter(|&degree| degree <= most).ok_or_else(refusal)
    }

    /// Announces a step that makes `count` nodes.
    pub fn charge_nodes(&self, count: usize) -> Result<()> {
        self.charge(count.saturating_mul(STEP_BYTES))
    }

    /// Announces a step that allocates about `bytes`.
    pub fn charge(&self, bytes: usize) -> Result<()> {
        Ok(self.meter.charge(bytes.saturating_add(STEP_BYTES))?)
    }
}
