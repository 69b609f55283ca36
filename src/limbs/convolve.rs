//! Products of polynomials.

use std::ops::Range;

use super::int::Int;
use super::radix::Radix;

impl Radix {
    /// The coefficients in `range` of the product of two polynomials, modulo p^n.
    pub(crate) fn convolve(&self, a: &[Int], b: &[Int], range: Range<usize>, n: usize) -> Vec<Int> {
        range
            .map(|k| {
                self.dot(
                    ((k + 1).saturating_sub(b.len())..a.len().min(k + 1))
                        .map(|i| (&a[i], &b[k - i])),
                    n,
                )
            })
            .collect()
    }
}
