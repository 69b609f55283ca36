//! Linear-time arithmetic on natural numbers, as slices of limbs in a base B, lowest first.

use std::hint::select_unpredictable;

use super::cpu::accelerated;
use super::word::{Divisor, wide_mul};
use super::{cutoffs, mpn};

/// The base of the limbs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Base {
    /// 2^64.
    Binary,
    /// A power of an odd prime, between 2^31 and 2^63.
    Power(Divisor),
}

/// The limb and the carry of a sum below 2B. Base 2^64 does not use it.
#[inline(always)]
pub(super) fn wrap_sum(sum: u64, base: u64) -> (u64, bool) {
    let (reduced, below) = sum.overflowing_sub(base);
    (select_unpredictable(below, sum, reduced), !below)
}

/// The limb and the borrow of a - b, for a < B and b <= B.
#[inline(always)]
pub(super) fn wrap_difference(a: u64, b: u64, base: u64) -> (u64, bool) {
    let (difference, borrow) = a.overflowing_sub(b);
    (select_unpredictable(borrow, difference.wrapping_add(base), difference), borrow)
}

/// Sets `out` to a + b or a - b, all of one length, in an odd base. Returns the carry or borrow.
#[inline(always)]
fn add_or_sub<const ADD: bool>(out: &mut [u64], a: &[u64], b: &[u64], base: u64) -> bool {
    // a + b is a - (B^len - 1 - b) - 1 + B^len, which borrows unless the sum carries.
    let subtrahend = move |b: u64| if ADD { base - 1 - b } else { b };
    let len = out.len();
    let (a, b) = (&a[..len], &b[..len]);
    if len >= cutoffs::VECTOR_SUM {
        // Unless two limbs are equal, whether they borrow does not depend on the limbs below, and
        // the loop has no chain. Where that guess is wrong a limb of -1 shows it.
        let difference = move |a: u64, b: u64| a.wrapping_sub(subtrahend(b)) as i64;
        let wrap = move |d: i64| d + (d >> 63 & base as i64);
        let first = wrap(difference(a[0], b[0])) - i64::from(ADD);
        let rest = &mut out[1..];
        let signs = accelerated(
            #[inline(always)]
            move || {
                let pairs = a[1..].iter().zip(&b[1..]).zip(a.iter().zip(b));
                rest.iter_mut().zip(pairs).fold(first, |signs, (out, ((&a, &b), (&c, &d)))| {
                    let limb = wrap(difference(a, b)) + (difference(c, d) >> 63);
                    *out = limb as u64;
                    signs | limb
                })
            },
        );
        if signs >= 0 {
            out[0] = first as u64;
            return (difference(a[len - 1], b[len - 1]) < 0) != ADD;
        }
    }
    let mut borrow = ADD;
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        (*out, borrow) = wrap_difference(a, subtrahend(b) + u64::from(borrow), base);
    }
    borrow != ADD
}

impl Base {
    /// B - 1.
    #[inline]
    pub(super) fn max_limb(&self) -> u64 {
        match self {
            Base::Binary => u64::MAX,
            Base::Power(base) => base.value - 1,
        }
    }

    /// Sets `out` to a + b and returns the carry. `out` is as long as `a`, and `b` is no longer.
    #[inline]
    pub(super) fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
        let ((out, out_high), (a, high)) = (out.split_at_mut(b.len()), a.split_at(b.len()));
        let carry = match self {
            Base::Binary => mpn::add(out, a, b),
            Base::Power(base) => add_or_sub::<true>(out, a, b, base.value),
        };
        if high.is_empty() {
            return carry;
        }
        out_high.copy_from_slice(high);
        carry && self.increment(out_high)
    }

    /// Sets `out` to a - b and returns the borrow. `out` is as long as `a`, and `b` is no longer.
    #[inline]
    pub(super) fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
        let ((out, out_high), (a, high)) = (out.split_at_mut(b.len()), a.split_at(b.len()));
        let borrow = match self {
            Base::Binary => mpn::sub(out, a, b),
            Base::Power(base) => add_or_sub::<false>(out, a, b, base.value),
        };
        if high.is_empty() {
            return borrow;
        }
        out_high.copy_from_slice(high);
        borrow
            && out_high.iter_mut().all(|limb| {
                let wraps = *limb == 0;
                *limb = if wraps { self.max_limb() } else { *limb - 1 };
                wraps
            })
    }

    /// Adds 1 and returns the carry.
    pub(super) fn increment(&self, a: &mut [u64]) -> bool {
        a.iter_mut().all(|limb| {
            let wraps = *limb == self.max_limb();
            *limb = if wraps { 0 } else { *limb + 1 };
            wraps
        })
    }

    /// Negates modulo B^len.
    pub(super) fn negate(&self, a: &mut [u64]) {
        let max = self.max_limb();
        a.iter_mut().for_each(|limb| *limb = max - *limb);
        self.increment(a);
    }

    /// Quotient and remainder by B of a < 2^64 B.
    #[inline(always)]
    pub(super) fn split(&self, a: u128) -> (u64, u64) {
        match self {
            Base::Binary => ((a >> 64) as u64, a as u64),
            Base::Power(base) => base.div_rem(a),
        }
    }

    /// Sets `out` to the lowest limbs of `a` times `factor` < B.
    #[inline]
    pub(super) fn scale(&self, out: &mut [u64], a: &[u64], factor: u64) {
        let (out, high) = out.split_at_mut(a.len().min(out.len()));
        // Each product is split by itself, so that only an addition waits for the limb below.
        let mut carry = 0;
        for (out, &limb) in out.iter_mut().zip(a) {
            let (q, r) = self.split(wide_mul(limb, factor));
            let (limb, wrapped) = match self {
                Base::Binary => r.overflowing_add(carry),
                Base::Power(base) => wrap_sum(r + carry, base.value),
            };
            (*out, carry) = (limb, q + u64::from(wrapped));
        }
        if let [next, rest @ ..] = high {
            *next = carry;
            rest.fill(0);
        }
    }
}
