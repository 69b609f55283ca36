//! Residues modulo B^W for a few limbs, as arrays with no sign, length or branch.

use super::base::{Base, wrap_difference};
use super::cpu::accelerated;
use super::dot::MEDIUM;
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
            let mut sum = Wide::new(carry, 0);
            for i in 0..k + 1 {
                sum = sum.plus_low(wide_mul(a[i], b[k - i]));
            }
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
    pub(super) radix: &'r Radix,
    width: Width,
    base: Divisor,
}

/// `Some` of the body, with `$ring` the narrowest [`Fixed`] that holds `$n` digits, if one of up to
/// 16 limbs does. With `wide` it may have up to 64.
macro_rules! with_fixed {
    (wide $radix:expr, $n:expr, |$ring:ident| $body:expr) => {
        $crate::limbs::with_fixed!($radix, $n, |$ring| $body).or_else(|| {
            $crate::limbs::with_fixed!(@ $radix, $n, $ring, $body;
                17..=20 => 20, 21..=24 => 24, 25..=32 => 32, 33..=40 => 40, 41..=48 => 48, 49..=64 => 64)
        })
    };
    ($radix:expr, $n:expr, |$ring:ident| $body:expr) => {
        $crate::limbs::with_fixed!(@ $radix, $n, $ring, $body;
            1 => 1, 2 => 2, 3 => 3, 4 => 4, 5 => 5, 6 => 6, 7..=8 => 8, 9..=12 => 12, 13..=16 => 16)
    };
    (@ $radix:expr, $n:expr, $ring:ident, $body:expr; $($limbs:pat => $width:literal),*) => {
        match $radix.fixed_shape($n) {
            $(
                ($limbs, true) => {
                    let $ring = $crate::limbs::Fixed::<$width, true>::new($radix, $n);
                    Some($body)
                }
                ($limbs, false) => {
                    let $ring = $crate::limbs::Fixed::<$width, false>::new($radix, $n);
                    Some($body)
                }
            )*
            _ => None,
        }
    };
}

pub(crate) use with_fixed;

impl Radix {
    /// The limbs of n digits, which for a large prime are too many, and whether they are binary.
    #[inline]
    pub(crate) fn fixed_shape(&self, n: usize) -> (usize, bool) {
        (self.width(n).limbs, matches!(self.base, Base::Binary))
    }
}

impl<'r, const W: usize, const BINARY: bool> Fixed<'r, W, BINARY> {
    pub(super) const ONE: [u64; W] = {
        let mut one = [0; W];
        one[0] = 1;
        one
    };

    /// The ring for n digits, whose [shape](Radix::fixed_shape) must fit.
    #[inline(always)]
    pub(crate) fn new(radix: &'r Radix, n: usize) -> Self {
        let base = match radix.base {
            Base::Power(base) if !BINARY => base,
            _ => Divisor::new(1),
        };
        Fixed { radix, width: radix.width(n), base }
    }

    /// The ring of the lowest limb.
    #[inline(always)]
    pub(super) fn lowest(&self) -> Fixed<'r, 1, BINARY> {
        Fixed::new(self.radix, self.radix.per_limb)
    }

    #[inline(always)]
    pub(super) fn base(&self) -> Base {
        if BINARY { Base::Binary } else { Base::Power(self.base) }
    }

    #[inline]
    pub(crate) fn residue(&self, a: &Int) -> [u64; W] {
        if a.is_negative() { self.difference([0; W], a.lowest()) } else { a.lowest() }
    }

    /// The value modulo p^n. Small negative values come back as they went in.
    #[inline]
    pub(crate) fn int(&self, a: [u64; W]) -> Int {
        let negative = a[W - 1] > self.base().max_limb() / 2;
        self.signed(if negative { self.difference([0; W], a) } else { a }, negative)
    }

    /// The value modulo p^n of a magnitude and a sign.
    #[inline]
    pub(super) fn signed(&self, limbs: [u64; W], negative: bool) -> Int {
        if W == self.width.limbs {
            return self.radix.short(limbs, negative, self.width);
        }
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

    /// The product. Beyond one limb it is a call, so that its code stands once.
    #[inline(always)]
    pub(crate) fn product(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        match (W, BINARY) {
            (1, false) => [self.base.mul(a[0], b[0]); W],
            (..=3, true) => self.base().mul_fixed(*a, *b),
            _ => self.long_product(a, b),
        }
    }

    #[inline(never)]
    fn long_product(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        let mut out = [0; W];
        let is_limb = |x: &[u64; W]| W > 3 && x[1..].iter().all(|&limb| limb == 0);
        if let Some((long, short)) = [(a, b), (b, a)].into_iter().find(|pair| is_limb(pair.1)) {
            self.base().scale(&mut out, trim(long), short[0]);
        } else if W > MEDIUM {
            self.base().mul(&mut out, a, b);
        } else {
            return accelerated(
                #[inline(always)]
                || self.base().mul_fixed(*a, *b),
            );
        }
        out
    }

    /// A positive power.
    pub(super) fn power(&self, a: &[u64; W], exponent: u64) -> [u64; W] {
        (0..exponent.ilog2()).rfold(*a, |power, bit| {
            let square = self.product(&power, &power);
            if exponent >> bit & 1 == 1 { self.product(&square, a) } else { square }
        })
    }

    /// a / b, if b is a unit.
    #[inline(never)]
    pub(crate) fn quotient(&self, a: [u64; W], b: [u64; W]) -> Option<[u64; W]> {
        if self.radix.valuation_of_limbs(&b[..1]) != Some(0) {
            return None;
        }
        let (inverse, mut q, mut carry) = (self.radix.invert_limb(b[0]), [0; W], 0);
        for k in 0..W {
            let mut column = Wide::new(carry, 0);
            for i in 0..k {
                column = column.plus_low(wide_mul(q[i], b[k - i]));
            }
            (q[k], carry) = self.solve_limb(k, column, a[k], b[0].into(), inverse);
        }
        Some(q)
    }

    /// One step of a long division: the limb x for which `column` + x `slope` is `wanted` modulo B,
    /// and the carry of that sum. The slope is below 2B and has this inverse modulo B. The column
    /// is number k of a product, so it is below (k + 1) B^2.
    #[inline(always)]
    pub(super) fn solve_limb(
        &self,
        k: usize,
        column: Wide,
        wanted: u64,
        slope: u128,
        inverse: u64,
    ) -> (u64, u128) {
        if BINARY {
            let x = wanted.wrapping_sub(column.0[0]).wrapping_mul(inverse);
            let [_, middle, high] = column.plus_low(wide_mul(x, slope as u64)).0;
            return (x, Wide([middle, high, 0]).low() + wide_mul(x, (slope >> 64) as u64));
        }
        let (carry, r) = if k == 0 { (0, column.0[0]) } else { self.base.div_rem_wide(column) };
        let x = self.base.mul(wrap_difference(wanted, r, self.base.value).0, inverse);
        let multiple = x.wrapping_mul(slope as u64).wrapping_add(r).wrapping_sub(wanted);
        (x, carry + u128::from(self.base.exact_quotient(multiple)))
    }

    /// The exponent of p in `a`, or `None` for zero.
    #[inline(always)]
    pub(crate) fn valuation(&self, a: &[u64; W]) -> Option<usize> {
        self.radix.valuation_of_limbs(a)
    }

    /// a p^k.
    #[inline]
    pub(crate) fn shifted_up(&self, a: &[u64; W], k: usize) -> [u64; W] {
        let ((whole, k), mut out) = (self.limbs_and_digits(k), [0; W]);
        self.base().scale(&mut out, a, self.radix.limb_power(k));
        if whole == 0 {
            return out;
        }
        std::array::from_fn(|i| i.checked_sub(whole).map_or(0, |i| out[i]))
    }

    /// a / p^k, rounded down.
    #[inline]
    pub(crate) fn shifted_down(&self, a: &[u64; W], k: usize) -> [u64; W] {
        let (whole, k) = self.limbs_and_digits(k);
        let mut out = std::array::from_fn(|i| a.get(i + whole).copied().unwrap_or(0));
        if k > 0 {
            self.radix.drop_digits(&mut out, k);
        }
        out
    }

    #[inline(always)]
    fn limbs_and_digits(&self, k: usize) -> (usize, usize) {
        let e = self.radix.per_limb;
        if k < e { (0, k) } else { (k / e, k % e) }
    }
}
