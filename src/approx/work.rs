//! Estimates of work, for the kernels whose cost grows with p. The unit is an operation on words.

use super::Ring;
use crate::error::{Error, Result};

/// A kernel refuses to start on more than 2 to this power: about a minute.
const MAX_WORK_BITS: i32 = 36;

impl Ring {
    /// The limbs of a number of Q_p.
    pub(super) fn length(&self) -> f64 {
        self.radix().limbs(self.digits()) as f64
    }

    /// The work of one product in Q_p.
    pub(super) fn product_work(&self) -> f64 {
        let length = self.length();
        40.0 + (2.0 * length.powf(1.7)).min(60.0 * length * length.log2().max(1.0))
    }

    /// Fails if `work` is too much for one value of `function`.
    pub(super) fn allow_work(&self, function: &str, work: f64) -> Result<()> {
        if work <= 2f64.powi(MAX_WORK_BITS) {
            return Ok(());
        }
        let what = format!("the work for {function} at this prime and precision");
        Err(Error::limit(what, format!("2^{MAX_WORK_BITS} operations")))
    }
}
