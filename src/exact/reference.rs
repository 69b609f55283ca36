//! The public face of the reference evaluator.

use std::fmt;

use super::{Approximation, Element};
use crate::graph::Walk;
use crate::{Error, Result};

/// 2^40 digits fit no memory.
const MAX_EPOCH: u32 = 40;

/// The paper's Algorithm 1: walks the graph, and keeps every node's approximation at every epoch.
///
/// It is a second opinion on the compiled path, and a yardstick for it. It has no zero test, so a
/// hidden zero divisor is undecided. [`Budget::checks`](crate::Budget::checks) turns its checks
/// of each node on and off.
///
/// ```
/// let x = xpadic::Field::new(7)?.element(2).sqrt();
/// let slow = xpadic::ReferenceEvaluator::new(&x).approximation(4)?;
/// assert_eq!(slow.to_string(), x.approximation(4)?.to_string());
/// # Ok::<(), xpadic::Error>(())
/// ```
pub struct ReferenceEvaluator {
    root: Element,
    walk: Walk,
}

impl ReferenceEvaluator {
    /// An evaluator of `x`, with empty caches of its own.
    pub fn new(x: &Element) -> Self {
        Self { root: x.clone(), walk: Walk::default() }
    }

    /// The approximation at an epoch, after those at all earlier ones. The first epoch is 1.
    pub fn approximation(&mut self, epoch: u32) -> Result<Approximation> {
        if epoch > MAX_EPOCH {
            return Err(Error::limit("the epoch", MAX_EPOCH));
        }
        let field = self.root.field();
        let (ring, value) =
            self.walk.approximation(field.graph(), self.root.0.id(), epoch.max(1) as usize)?;
        Ok(Approximation::new(field, &ring, value.number().clone()))
    }
}

impl fmt::Debug for ReferenceEvaluator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("ReferenceEvaluator").field("root", &self.root).finish_non_exhaustive()
    }
}
