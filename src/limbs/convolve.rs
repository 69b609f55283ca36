//! Products of polynomials.
//!
//! Long products lay the limbs of all coefficients in one sequence, far enough apart that the
//! columns of different coefficients of the product do not meet, and convolve that once.

use std::ops::Range;

use super::arena::Block;
use super::base::Base;
use super::cutoffs;
use super::int::Int;
use super::kronecker::Kronecker;
use super::ntt::{Column, Job, Plan, Workers};
use super::product::{Method, log_up, pairs_below};
use super::radix::{Radix, Width};
use super::word::Wide;

/// The jobs among which the coefficients of a large product are carried.
const PARTS: usize = 16;

/// What decides the cost of multiplying by a polynomial.
#[derive(Clone, Copy, Default)]
struct Profile {
    nonzero: usize,
    /// The limbs of the longest coefficient, and of all together.
    longest: usize,
    limbs: usize,
    /// The bits of the largest limb.
    bits: u32,
}

/// Two nonzero polynomials and the coefficients wanted of their product, which has them all.
pub(super) struct Convolution<'a> {
    radix: &'a Radix,
    operands: [&'a [Int]; 2],
    profiles: [Profile; 2],
    range: Range<usize>,
    n: usize,
    width: Width,
}

impl Radix {
    /// The coefficients in `range` of the product of two polynomials, modulo p^n.
    pub(crate) fn convolve(&self, a: &[Int], b: &[Int], range: Range<usize>, n: usize) -> Vec<Int> {
        let mut product = Vec::with_capacity(range.len());
        if a.len().min(b.len()) <= cutoffs::SHORT_POLYNOMIAL
            && self.width(n).limbs <= cutoffs::SHORT_COEFFICIENT
        {
            product.extend(range.map(|k| self.coefficient(a, b, k, n)));
            return product;
        }
        if let Some(convolution) = Convolution::new(self, a, b, range.clone(), n) {
            convolution.run(convolution.method(), &mut product);
        }
        product.resize_with(range.len(), Int::default);
        product
    }

    /// As [`convolve`](Self::convolve), with a large product handed to `workers` in parts.
    pub(crate) fn convolve_on(
        &self,
        workers: Workers,
        a: &[Int],
        b: &[Int],
        range: Range<usize>,
        n: usize,
    ) -> Vec<Int> {
        // A spectrum has under 9 words for each limb of the factors.
        if (a.len() + b.len()).saturating_mul(self.limbs(n)) >= cutoffs::SHARED_TRANSFORM / 9
            && let Some(convolution) = Convolution::new(self, a, b, range.clone(), n)
            && let Method::Transform(plan) = convolution.method()
            && plan.size() >= cutoffs::SHARED_TRANSFORM
        {
            let mut product = Vec::with_capacity(range.len());
            convolution.share(plan, workers, &mut product);
            product.resize_with(range.len(), Int::default);
            return product;
        }
        self.convolve(a, b, range, n)
    }

    #[inline(always)]
    fn coefficient(&self, a: &[Int], b: &[Int], k: usize, n: usize) -> Int {
        let (from, to) = ((k + 1).saturating_sub(b.len()), a.len().min(k + 1));
        if from >= to {
            return Int::ZERO;
        }
        self.dot(a[from..to].iter().zip(b[k + 1 - to..k + 1 - from].iter().rev()), n)
    }
}

impl Profile {
    fn of(a: &[Int], width: Width, base: &Base) -> Profile {
        let (mut profile, mut lowest) = (Profile::default(), 0);
        for coefficient in a {
            let len = coefficient.len().min(width.limbs);
            profile.nonzero += usize::from(len > 0);
            profile.longest = profile.longest.max(len);
            profile.limbs += len;
            lowest |= coefficient.low()[0];
        }
        let largest = if profile.longest > 1 { base.max_limb() } else { lowest | 1 };
        Profile { bits: largest.ilog2() + 1, ..profile }
    }
}

impl<'a> Convolution<'a> {
    /// Shortens the operands and the range to what is not plainly zero, if anything is left.
    pub(super) fn new(
        radix: &'a Radix,
        a: &'a [Int],
        b: &'a [Int],
        range: Range<usize>,
        n: usize,
    ) -> Option<Self> {
        let trimmed =
            |a: &'a [Int]| Some(&a[..=a.iter().take(range.end).rposition(|a| !a.is_zero())?]);
        let (operands, width) = ([trimmed(a)?, trimmed(b)?], radix.width(n));
        let range = range.start..range.end.min(operands[0].len() + operands[1].len() - 1);
        let profiles = operands.map(|a| Profile::of(a, width, &radix.base));
        (!range.is_empty()).then_some(Convolution { radix, operands, profiles, range, n, width })
    }

    /// The columns in a coefficient of the product.
    fn stride(&self) -> usize {
        self.profiles[0].longest + self.profiles[1].longest - 1
    }

    /// Every column is below 2^bits in size.
    fn bits(&self) -> u32 {
        let [a, b] = self.profiles;
        a.bits + b.bits + log_up(a.limbs.min(b.limbs))
    }

    /// A transform in which what wraps round falls below the range.
    pub(super) fn plan(&self) -> Option<Plan> {
        let total = self.operands[0].len() + self.operands[1].len() - 1;
        Plan::new(self.range.end.max(total - self.range.start) * self.stride(), self.bits())
    }

    /// The fastest method, by costs in products of limbs.
    fn method(&self) -> Method {
        let ([a, b], [x, y]) = (self.operands.map(<[Int]>::len), self.profiles);
        let wanted = pairs_below(a, b, self.range.end) - pairs_below(a, b, self.range.start);
        let pairs = wanted.min(x.nonzero * y.nonzero);
        let (x, y) = (x.limbs.div_ceil(x.nonzero), y.limbs.div_ceil(y.nonzero));
        let each = match self.width.limbs {
            1 => 3,
            limbs => {
                let direct =
                    pairs_below(x, y, limbs.min(x + y)).min(3 * cutoffs::TRANSFORM_PAIRS * (x + y));
                match self.radix.base {
                    _ if limbs <= cutoffs::SHORT_COEFFICIENT => 3 * direct / 2 + 5,
                    Base::Binary => 3 * direct / 2 + cutoffs::PRODUCT_OVERHEAD,
                    Base::Power(_) => direct + cutoffs::PRODUCT_OVERHEAD,
                }
            }
        };
        let cost = pairs.saturating_mul(each);
        match self.plan() {
            Some(plan) if cost >= cutoffs::TRANSFORM_PAIRS * plan.size() => Method::Transform(plan),
            None if cost
                >= cutoffs::KRONECKER_PAIRS
                    * ((a + b) * self.stride() * self.bits() as usize / 64) =>
            {
                Method::Kronecker
            }
            _ => Method::Columns,
        }
    }

    /// Appends the coefficients to `out`.
    pub(super) fn run(&self, method: Method, out: &mut Vec<Int>) {
        let ([a, b], stride, base) = (self.operands, self.stride(), &self.radix.base);
        let rows = |a: &'a [Int]| a.iter().map(|a| a.view().cut(self.width.limbs));
        let columns = self.range.start * stride..self.range.end * stride;
        match method {
            Method::Transform(plan) => {
                let mut product =
                    plan.convolution(rows(a), (!std::ptr::eq(a, b)).then(|| rows(b)), stride);
                self.unpack_columns(self.range.clone(), &plan.columns(&mut product, columns), out);
            }
            Method::Kronecker => {
                let product = Kronecker::mul(rows(a), rows(b), stride, columns.end, self.bits());
                let carry = |limbs: &mut [u64], start: usize| {
                    let column =
                        |i| if i < stride { product.column(start + i) } else { Wide::default() };
                    base.carry_signed(limbs, column)
                };
                self.unpack(self.range.clone(), |k| product.column(k), carry, out);
            }
            _ => self.schoolbook(out),
        }
    }

    /// As [`run`](Self::run) by a transform, in jobs.
    fn share(&self, plan: Plan, workers: Workers, out: &mut Vec<Int>) {
        let ([a, b], stride, Range { start, end }) =
            (self.operands, self.stride(), self.range.clone());
        let rows = |a: &'a [Int]| a.iter().map(|a| a.view().cut(self.width.limbs));
        let other = (!std::ptr::eq(a, b)).then(|| rows(b));
        let mut product = plan.shared_convolution(rows(a), other, stride, workers);
        let column = &plan.recover(&mut product, start * stride..end * stride);
        let (mut parts, len) = (vec![Vec::new(); PARTS], (end - start).div_ceil(PARTS));
        let jobs = parts.iter_mut().zip((start..end).step_by(len)).map(|(part, from)| {
            Box::new(move || self.unpack_columns(from..end.min(from + len), column, part)) as Job
        });
        workers(jobs.collect());
        out.extend(parts.into_iter().flatten());
    }

    fn unpack_columns(
        &self,
        range: Range<usize>,
        column: &impl Fn(usize) -> Column,
        out: &mut Vec<Int>,
    ) {
        let stride = self.stride();
        let carry = |limbs: &mut [u64], start: usize| {
            self.radix.base.carry_columns(
                limbs,
                #[inline(always)]
                |i| if i < stride { column(start + i) } else { Column::default() },
            )
        };
        self.unpack(range, |k| column(k).wide(), carry, out);
    }

    /// `carry` makes limbs of one coefficient's columns, given the first, and returns the sign.
    fn unpack(
        &self,
        range: Range<usize>,
        column: impl Fn(usize) -> Wide,
        carry: impl Fn(&mut [u64], usize) -> bool,
        out: &mut Vec<Int>,
    ) {
        let (radix, stride) = (self.radix, self.stride());
        if radix.is_word(self.n) {
            return out.extend(range.map(|k| radix.word(column(k), self.n)));
        }
        // A coefficient is a sum of fewer than B^2 products of stride + 1 limbs.
        let coefficient = |k| radix.build(stride + 3, self.width, |limbs| carry(limbs, k * stride));
        out.extend(range.map(coefficient));
    }

    /// Runs over the nonzero coefficients of the sparser operand.
    fn schoolbook(&self, out: &mut Vec<Int>) {
        let sparser = usize::from(self.profiles[1].nonzero < self.profiles[0].nonzero);
        let (a, b, nonzero) =
            (self.operands[sparser], self.operands[1 - sparser], self.profiles[sparser].nonzero);
        if 4 * nonzero > 3 * a.len() {
            return out.extend(self.range.clone().map(|k| self.radix.coefficient(a, b, k, self.n)));
        }
        let mut support = Block::new(nonzero);
        let indices = (0..).zip(a).filter(|(_, a)| !a.is_zero());
        support.iter_mut().zip(indices).for_each(|(slot, (i, _))| *slot = i);
        let (mut from, mut to) = (0, 0);
        out.extend(self.range.clone().map(|k| {
            to += support[to..].iter().take_while(|&&i| i as usize <= k).count();
            from += support[from..to].iter().take_while(|&&i| k - i as usize >= b.len()).count();
            self.radix.dot(
                support[from..to].iter().map(|&i| (&a[i as usize], &b[k - i as usize])),
                self.n,
            )
        }));
    }
}
