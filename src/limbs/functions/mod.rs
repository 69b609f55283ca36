//! Functions on Z_p at up to 64 limbs, for a prime of one word.
//!
//! Each takes an integer and gives the function's value at that very integer, modulo p^n. What the
//! argument's own error does to the value is for the caller to say. `None` means that there is no
//! kernel for this case.

mod exponential;
mod roots;
mod seeds;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicUsize;

use super::Once;

/// What the kernels keep for one prime, each part made when it is first wanted.
#[derive(Debug, Default)]
pub(super) struct Tables {
    seeds: Once<seeds::Seeds>,
    /// For each width: the calls so far, and the tables once those repay them.
    exponentials: [(AtomicUsize, Once<exponential::Table>); 32],
}
