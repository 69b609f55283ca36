//! Inverses of units and quotients by them, by Newton's iteration.

use super::arena::Block;
use super::base::{Base, wrap_difference};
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
            if let [limb] = *a.limbs() {
                self.base.div_limb(out, &[1], limb, first);
            } else {
                out[0] = first;
                self.base.extend_inverse(out, a.limbs());
            }
            a.is_negative()
        })
    }

    /// a / `unit` modulo p^n, in linear time if `unit` has one limb.
    pub(crate) fn div(&self, a: &Int, unit: &Int, n: usize) -> Int {
        let width = self.width(n);
        if a.is_zero() || unit.limbs() == [1] {
            return self.truncate_view(a.view().negated_if(unit.is_negative()), width);
        }
        if let (&[limb], None) = (unit.limbs(), &self.large) {
            let inverse = self.invert_limb(limb, n.min(self.per_limb));
            return self.build(width.limbs, width, |out| {
                self.base.div_limb(out, a.limbs(), limb, inverse);
                a.is_negative() != unit.is_negative()
            });
        }
        let half = self.round_up(n.div_ceil(2));
        if half >= n || a.len() <= 2 {
            return self.mul(a, &self.invert(unit, n), n);
        }
        // Karp and Markstein: an inverse to half the digits gives each half of the quotient.
        let inverse = self.invert(unit, half);
        let low = self.mul(a, &inverse, half);
        let rest = self.residual(unit, &low, a, half, n);
        self.sub(&low, &self.shift_up(&self.mul(&rest, &inverse, n - half), half, n), n)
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
    /// Sets `out` to a / d modulo B^len, given the inverse of d modulo B.
    fn div_limb(&self, out: &mut [u64], a: &[u64], d: u64, inverse: u64) {
        // What is left to divide is the rest of `a` less `owed`, which is at most d.
        let mut owed = 0;
        if let (Base::Power(base), 2) = (self, d) {
            // The base is odd, so borrowing it makes an odd limb even.
            for (k, out) in out.iter_mut().enumerate() {
                let limb = a.get(k).copied().unwrap_or(0).wrapping_sub(owed);
                owed = limb % 2;
                *out = limb.wrapping_add(owed * base.value) / 2;
            }
            return;
        }
        for (k, out) in out.iter_mut().enumerate() {
            let limb = a.get(k).copied().unwrap_or(0);
            let (limb, borrow) = wrap_difference(limb, owed, self.max_limb().wrapping_add(1));
            *out = self.split(wide_mul(limb, inverse)).1;
            owed = self.split(wide_mul(*out, d)).0 + u64::from(borrow);
        }
    }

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
        let from = h.saturating_sub(GUARD);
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
