//! Inverses of units, by Newton's iteration.

use super::int::Int;
use super::radix::Radix;

impl Radix {
    /// The inverse modulo p^n of `a`, which p does not divide.
    pub(crate) fn invert(&self, a: &Int, n: usize) -> Int {
        if n <= 1 {
            let inverse = self.to_integer(&self.truncate(a, 1)).invert(self.prime());
            return self.int(&inverse.unwrap_or_default(), n);
        }
        let x = self.invert(a, n.div_ceil(2));
        let error = self.sub(&self.mul(a, &x, n), &Int::ONE, n);
        self.sub(&x, &self.mul(&x, &error, n), n)
    }
}
