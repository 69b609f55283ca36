//! Residues modulo B^W for a few limbs, as arrays with no sign, length or branch.

use super::base::{Base, wrap_difference};
use super::int::{Int, View, trim};
use super::radix::{Radix, Width};
use super::word::{Divisor, Wide, wide_mul};

impl Base {
    #[inline(always)]
    pub(super) fn add_fixed<const W: usize>(&self, mut a: [u64; W], b: [u64; W]) -> [u64; W] {
        let mut carry = false;
        for (a, b) in a.iter_mut().zip(b) {
            (*a, carry) = match self {
                Base::Binary => a.carrying_add(b, carry),
                Base::Power(base) => {
                    let (limb, borrow) =
                        wrap_difference(*a, base.value - b - u64::from(carry), base.value);
                    (limb, !borrow)
                }
            };
        }
        a
    }

    #[inline(always)]
    pub(super) fn sub_fixed<const W: usize>(&self, mut a: [u64; W], b: [u64; W]) -> [u64; W] {
        let mut borrow = false;
        for (a, b) in a.iter_mut().zip(b) {
            (*a, borrow) = match self {
                Base::Binary => a.borrowing_sub(b, borrow),
                Base::Power(base) => wrap_difference(*a, b + u64::from(borrow), base.value),
            };
        }
        a
    }

    #[inline(always)]
    pub(super) fn mul_fixed<const W: usize>(&self, a: [u64; W], b: [u64; W]) -> [u64; W] {
        let (mut out, mut carry) = ([0; W], 0);
        for (k, out) in out.iter_mut().enumerate() {
            let sum = (0..k + 1)
                .fold(Wide::new(carry, 0), |sum, i| sum.plus_low(wide_mul(a[i], b[k - i])));
            (carry, *out) = match self {
                Base::Binary => (Wide([sum.0[1], sum.0[2], 0]).low(), sum.0[0]),
                // Column k and its carry are below (k + 1) B^2, so two limbs need one step each.
                Base::Power(base) if k < 2 || sum.0[2] == 0 && sum.0[1] < base.value => {
                    let (q, r) = base.div_rem(sum.low());
                    (q.into(), r)
                }
                Base::Power(base) => base.div_rem_wide(sum),
            };
        }
        out
    }
}

/// The ring of integers modulo B^W, which maps onto those modulo p^n. `BINARY` says that p = 2.
#[derive(Clone, Copy)]
pub(crate) struct Fixed<'r, const W: usize, const BINARY: bool> {
    radix: &'r Radix,
    width: Width,
    base: Divisor,
}

impl<'r, const W: usize, const BINARY: bool> Fixed<'r, W, BINARY> {
    /// The ring, if `BINARY` fits p and n digits fit `W` limbs.
    #[inline]
    pub(crate) fn new(radix: &'r Radix, n: usize) -> Option<Self> {
        let width = radix.width(n);
        match radix.base {
            _ if width.limbs > W => None,
            Base::Binary if BINARY => Some(Fixed { radix, width, base: Divisor::new(1) }),
            Base::Power(base) if !BINARY => Some(Fixed { radix, width, base }),
            _ => None,
        }
    }

    #[inline(always)]
    fn base(&self) -> Base {
        if BINARY { Base::Binary } else { Base::Power(self.base) }
    }

    pub(crate) fn residue(&self, a: &Int) -> [u64; W] {
        if a.is_negative() { self.difference([0; W], a.lowest()) } else { a.lowest() }
    }

    /// The value modulo p^n. Small negative values come back as they went in.
    pub(crate) fn int(&self, a: [u64; W]) -> Int {
        let negative = a[W - 1] > self.base().max_limb() / 2;
        let limbs = if negative { self.difference([0; W], a) } else { a };
        self.radix.truncate_view(View { limbs: trim(&limbs), negative }, self.width)
    }

    #[inline(always)]
    pub(crate) fn sum(&self, a: [u64; W], b: [u64; W]) -> [u64; W] {
        self.base().add_fixed(a, b)
    }

    #[inline(always)]
    pub(crate) fn difference(&self, a: [u64; W], b: [u64; W]) -> [u64; W] {
        self.base().sub_fixed(a, b)
    }

    #[inline(always)]
    pub(crate) fn product(&self, a: [u64; W], b: [u64; W]) -> [u64; W] {
        self.base().mul_fixed(a, b)
    }
}
