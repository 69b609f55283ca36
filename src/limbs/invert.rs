//! Inverses of units, by Newton's iteration.

use super::arena::Block;
use super::base::Base;
use super::int::{Int, trim};
use super::radix::Radix;
use super::word::{Wide, wide_mul};

/// The limbs that a middle product computes below those it is after.
const GUARD: usize = 3;

impl Radix {
    /// The inverse modulo p^n of `a`, which p does not divide.
    pub(crate) fn invert(&self, a: &Int, n: usize) -> Int {
        if self.large.is_some() {
            return self.invert_large(a, n);
        }
        let width = self.width(n);
        let first = self.invert_limb(a.low()[0], n.min(self.per_limb));
        if width.limbs == 1 || a.limbs() == [1] {
            return Int::from_low([first, 0], a.is_negative());
        }
        self.build(width.limbs, width, |out| {
            out[0] = first;
            self.base.extend_inverse(out, a.limbs());
            a.is_negative()
        })
    }

    /// The inverse modulo p^n for n <= e.
    fn invert_limb(&self, a: u64, n: usize) -> u64 {
        let mut x = self.powers.get(1).map_or(1, |p| invert_word(a % p.value, p.value));
        let (one, mut known) = (Wide([1, 0, 0]), 1);
        while known < n {
            // x (2 - a x) = x (1 + (B - 1)(a x - 1)) modulo B.
            let error = self.rem_word(Wide::new(wide_mul(a, x), 0), self.per_limb).wrapping_sub(1);
            let factor =
                self.rem_word(one.plus_low(wide_mul(error, self.base.max_limb())), self.per_limb);
            (x, known) =
                (self.rem_word(Wide::new(wide_mul(x, factor), 0), self.per_limb), 2 * known);
        }
        self.rem_word(Wide([x, 0, 0]), n)
    }

    fn invert_large(&self, a: &Int, n: usize) -> Int {
        let a = self.truncate(a, n);
        if a.is_zero() || a.limbs() == [1] {
            return a;
        }
        if n == 1 {
            return Int::from_binary(&a.to_binary().invert(self.prime()).unwrap_or_default());
        }
        let x = self.invert_large(&a, n.div_ceil(2));
        let error = self.sub(&self.mul(&a, &x, n), &Int::ONE, n);
        self.sub(&x, &self.mul(&x, &error, n), n)
    }
}

/// The inverse of `a` modulo a prime below 2^63, by Euclid's algorithm.
fn invert_word(a: u64, p: u64) -> u64 {
    let (mut r, mut s) = ((p, a), (0i64, 1i64));
    while r.1 > 1 {
        let q = r.0 / r.1;
        (r, s) = ((r.1, r.0 - q * r.1), (s.1, s.0 - q as i64 * s.1));
    }
    s.1.rem_euclid(p as i64) as u64
}

impl Base {
    /// Completes `x`, whose first limb is the inverse of `a` modulo B, to the inverse modulo B^len.
    fn extend_inverse(&self, x: &mut [u64], a: &[u64]) {
        let len = x.len();
        if len == 1 {
            return;
        }
        let (low, high) = x.split_at_mut(len.div_ceil(2));
        self.extend_inverse(low, a);
        // With a low = 1 + E B^h, the new limbs are those of -E low.
        let (a, h) = (&a[..a.len().min(len)], low.len());
        let from = if h > GUARD { h - GUARD } else { 0 };
        let mut middle = Block::zeroed(len - from);
        let end = len.min(a.len() + h);
        self.mul_by(self.method(a.len(), h, from, end), &mut middle[..end - from], a, low, from);
        // The limbs from 1 to h - 1 are zero and the missing carry is below B^GUARD, so if any of
        // it is missing it has borrowed just 1 from E.
        let (guard, error) = middle.split_at_mut(h - from);
        if from > 0 && !trim(guard).is_empty() {
            self.increment(error);
        }
        let error = trim(error);
        if error.is_empty() {
            return high.fill(0);
        }
        self.mul(high, &low[..high.len()], error);
        self.negate(high);
    }
}
