//! Polynomials over Z/p^n with short coefficients, in one allocation, to be updated in place.

use super::dot::{MEDIUM, add_columns_of};
use super::word::Wide;
use super::{Int, Radix};

/// Natural numbers modulo p^n, each in the same number of limbs.
pub(crate) struct Row<'r> {
    radix: &'r Radix,
    n: usize,
    coefficients: Vec<[u64; MEDIUM]>,
}

impl<'r> Row<'r> {
    /// Whether there are rows at this precision.
    pub(crate) fn suits(radix: &Radix, n: usize) -> bool {
        n > 0 && radix.width(n).limbs <= MEDIUM
    }

    pub(crate) fn new(radix: &'r Radix, a: &[Int], n: usize) -> Self {
        assert!(Self::suits(radix, n));
        Self { radix, n, coefficients: a.iter().map(|c| radix.canonical(c, n).lowest()).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        self.coefficients.len()
    }

    pub(crate) fn get(&self, i: usize) -> Int {
        self.radix.truncate(&Int::from_limbs(&self.coefficients[i], false), self.n)
    }

    /// Adds the product of `b` and a short `q`, and keeps the first `len` coefficients.
    pub(crate) fn add_product(&mut self, q: &[Int], b: &Row, len: usize) {
        let (q, limbs) = (Self::new(self.radix, q, self.n), self.radix.width(self.n).limbs);
        self.coefficients.truncate(len);
        let mut columns = [Wide::default(); MEDIUM];
        for (k, a) in self.coefficients.iter_mut().enumerate() {
            for i in 0..MEDIUM {
                columns[i] = Wide([a[i], 0, 0]);
            }
            for j in (k + 1).saturating_sub(b.len())..q.len().min(k + 1) {
                add_columns_of(&mut columns, &q.coefficients[j], &b.coefficients[k - j], limbs);
            }
            self.radix.base.carry(&mut a[..limbs], |i| columns[i]);
        }
    }
}
