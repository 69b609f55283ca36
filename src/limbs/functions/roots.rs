//! Square roots and roots of unity.

use crate::limbs::base::Base;
use crate::limbs::word::{Wide, invert_odd, wide_mul};
use crate::limbs::{Fixed, Int, Radix, with_fixed};

impl Radix {
    /// The square root of a unit that is a square: that with a first digit of at most (p - 1) / 2,
    /// or for p = 2 that which is 1 modulo 4. For p = 2 the last of the n digits is arbitrary.
    #[inline]
    pub(crate) fn sqrt(&self, unit: &Int, n: usize) -> Option<Int> {
        with_fixed!(wide self, n, |ring| Some(ring.int(ring.sqrt(ring.residue(unit))?)))?
    }

    /// The root of unity of order prime to p that is congruent to a unit, at up to 16 limbs.
    pub(crate) fn teichmuller(&self, unit: &Int, n: usize) -> Option<Int> {
        with_fixed!(self, n, |ring| ring.int(ring.teichmuller(ring.residue(unit)[0])))
    }
}

impl<const W: usize, const BINARY: bool> Fixed<'_, W, BINARY> {
    #[inline(never)]
    fn sqrt(&self, x: [u64; W]) -> Option<[u64; W]> {
        if let Base::Power(base) = self.base() {
            let (first, inverse) = self.radix.sqrt_limb(&base, x[0])?;
            return Some(self.solve_quadratic(x, 0, first, inverse));
        }
        if x[0] % 8 != 1 {
            return None;
        }
        // The root is 1 + 2t for the even t with t^2 + t = (x - 1) / 4, which is a simple root.
        let a = self.shifted_down(&x, 2);
        let newton = |t: u64, _| {
            let excess = t.wrapping_mul(t).wrapping_add(t).wrapping_sub(a[0]);
            t.wrapping_sub(excess.wrapping_mul(invert_odd(t << 1 | 1)))
        };
        // As a is even, a - a^2 is right to 3 bits.
        let first = (0..5).fold(a[0].wrapping_sub(a[0].wrapping_mul(a[0])), newton);
        let t = self.solve_quadratic(a, 1, first, invert_odd(first << 1 | 1));
        Some(self.sum(self.sum(t, t), Self::ONE))
    }

    /// The t with t^2 + c t = a, limb by limb, from the first and the inverse of 2 `first` + c.
    #[inline(always)]
    fn solve_quadratic(&self, a: [u64; W], c: u64, first: u64, inverse: u64) -> [u64; W] {
        let mut t = [first; W];
        let mut carry = self.base().split(wide_mul(first, first) + u128::from(c * first)).0.into();
        let slope = 2 * u128::from(first) + u128::from(c);
        for k in 1..W {
            let known = (1..k).map(|i| wide_mul(t[i], t[k - i]));
            let column = known.fold(Wide::new(carry, 0), Wide::plus_low);
            (t[k], carry) = self.solve_limb(k, column, a[k], slope, inverse);
        }
        t
    }

    #[inline(never)]
    fn teichmuller(&self, first: u64) -> [u64; W] {
        if BINARY {
            return Self::ONE;
        }
        let mut y = [0; W];
        [y[0]] = self.lowest().approach_root_of_unity([first], self.radix.per_limb);
        self.approach_root_of_unity(y, W)
    }

    /// Multiplies the digits to which y is a root of unity by at least `factor`. If y = w (1 + d)
    /// for the root w, then (y^(p-1) - 1) / (1 - p) = -d + O(d^2).
    fn approach_root_of_unity(&self, y: [u64; W], factor: usize) -> [u64; W] {
        let p = self.radix.limb_power(1);
        // Every digit of 1 / (1 - p) is 1.
        let ones = [self.base().max_limb() / (p - 1); W];
        (0..factor.next_power_of_two().ilog2()).fold(y, |y, _| {
            let excess = self.difference(self.power(&y, p - 1), Self::ONE);
            self.sum(y, self.product(&self.product(&y, &ones), &excess))
        })
    }
}
