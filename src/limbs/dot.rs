//! Sums of products.

use super::int::Int;
use super::radix::Radix;

impl Radix {
    /// The sum of the products of the pairs, modulo p^n.
    pub(crate) fn dot<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Int, &'a Int)> + Clone,
        n: usize,
    ) -> Int {
        pairs.fold(Int::ZERO, |sum, (a, b)| self.add(&sum, &self.mul(a, b, n), n))
    }
}
