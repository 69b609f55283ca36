//! Arrays of sums of products modulo p^n, each of which is reduced only when it is taken out.

use bumpalo::Bump;
use bumpalo::collections::Vec;

use super::cpu::has_vectors;
use super::int::{Int, View, trim};
use super::radix::{Radix, Width};
use super::sum::{Sum, Sums};
use super::word::{Wide, wide_mul};

/// The words in a vector, and the fewest terms that go by vectors. With fewer, a load would wait for
/// the store before it.
const RUN: usize = 4;
const MIN_RUN_TERMS: usize = 20;

/// A nonzero residue, with its place.
pub(super) type Term<'r, C> = (usize, <C as Cells<'r>>::Value);
pub(super) type Terms<'r, C> = Vec<'r, Term<'r, C>>;

/// They take their storage from a bump that lasts for `'r`.
pub(super) trait Cells<'r> {
    type Value: 'r;
    /// Terms that are ready to be multiplied.
    type Row;

    fn value(&self, a: &Int) -> Self::Value;
    fn int(&self, a: Self::Value) -> Int;
    /// For terms at increasing places.
    fn row(&self, terms: Terms<'r, Self>) -> Self::Row;
    /// Makes room for `len` sums. All sums are zero.
    fn open(&mut self, len: usize);
    fn add(&mut self, at: usize, a: Int);
    /// Adds the product of `x` and each term to the sum at `at` plus the term's place.
    fn add_multiple(&mut self, at: usize, x: &Self::Value, row: &Self::Row);
    /// A sum, unless it is plainly zero. It leaves zero.
    fn take(&mut self, at: usize) -> Option<Self::Value>;
}

impl Radix {
    /// The products of limbs that cost as much as one term of an [`add_multiple`](Cells::add_multiple)
    /// on operands of these lengths.
    pub(super) fn term_cost(&self, [a, b]: [usize; 2], n: usize) -> usize {
        match self.width(n).limbs {
            1 if self.powers.get(n).is_none_or(|power| power.value < 1 << 26) => 1,
            1 => 3,
            limbs @ ..=8 => limbs * (limbs + 5) / 2,
            _ => 120 + (a * b).min(33 * (a + b)),
        }
    }

    /// `a` modulo B^W, not negative.
    #[inline(always)]
    pub(super) fn residue<const W: usize>(&self, a: &Int) -> [u64; W] {
        if a.is_negative() { self.base.sub_fixed([0; W], a.lowest()) } else { a.lowest() }
    }

    /// A residue modulo B^W as an integer. Small negative values come back as they went in.
    #[inline(always)]
    pub(super) fn balanced<const W: usize>(&self, a: [u64; W], width: Width) -> Int {
        let negative = a[W - 1] > self.base.max_limb() / 2;
        let limbs = if negative { self.base.sub_fixed([0; W], a) } else { a };
        if W == width.limbs {
            return self.short(limbs, negative, width);
        }
        self.truncate_view(View { limbs: trim(&limbs), negative }, width)
    }
}

/// Sums of one word.
pub(super) struct Words<'r> {
    radix: &'r Radix,
    n: usize,
    sums: Vec<'r, u64>,
}

impl<'r> Words<'r> {
    /// If `count` products cannot overflow a word, or p = 2 and that does no harm.
    pub(super) fn new(radix: &'r Radix, n: usize, count: usize, bump: &'r Bump) -> Option<Self> {
        let fits = |power: u64| wide_mul(power, power).saturating_mul(count as u128) >> 64 == 0;
        (radix.is_word(n) && radix.powers.get(n).is_none_or(|power| fits(power.value)))
            .then_some(Self { radix, n, sums: Vec::new_in(bump) })
    }
}

/// Terms one by one, or in runs of neighbouring places that fill a vector.
pub(super) enum Runs<'r> {
    Single(Vec<'r, (usize, u64)>),
    Several(Vec<'r, (usize, [u64; RUN])>),
}

/// Adds `x` times each run at its place, modulo 2^64. `is_narrow` says that all are below 2^32.
fn add_runs(sums: &mut [u64], x: u64, runs: &[(usize, [u64; RUN])], is_narrow: bool) {
    #[cfg(target_arch = "x86_64")]
    if has_vectors() {
        // SAFETY: the processor has AVX2.
        return unsafe { add_runs_avx2(sums, x, runs, is_narrow) };
    }
    let mask = if is_narrow { u32::MAX.into() } else { u64::MAX };
    for (place, run) in runs {
        let pairs = sums[*place..].iter_mut().zip(run);
        pairs.for_each(|(sum, y)| *sum = sum.wrapping_add((x & mask).wrapping_mul(y & mask)));
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn add_runs_avx2(sums: &mut [u64], x: u64, runs: &[(usize, [u64; RUN])], is_narrow: bool) {
    use std::arch::x86_64::*;
    let (low, high) = (_mm256_set1_epi64x(x as i64), _mm256_set1_epi64x((x >> 32) as i64));
    for (place, run) in runs {
        let sums = sums[*place..*place + RUN].as_mut_ptr().cast();
        // SAFETY: both pointers are to four words, and these loads need no alignment.
        let (y, mut sum) =
            unsafe { (_mm256_loadu_si256(run.as_ptr().cast()), _mm256_loadu_si256(sums)) };
        if !is_narrow {
            let cross = _mm256_mul_epu32(low, _mm256_srli_epi64::<32>(y));
            let cross = _mm256_add_epi64(cross, _mm256_mul_epu32(high, y));
            sum = _mm256_add_epi64(sum, _mm256_slli_epi64::<32>(cross));
        }
        // SAFETY: as for the load.
        unsafe { _mm256_storeu_si256(sums, _mm256_add_epi64(sum, _mm256_mul_epu32(low, y))) };
    }
}

impl<'r> Cells<'r> for Words<'r> {
    type Value = u64;
    type Row = Runs<'r>;

    #[inline]
    fn value(&self, a: &Int) -> u64 {
        self.radix.rem_word(Wide([self.radix.residue::<1>(a)[0], 0, 0]), self.n)
    }

    #[inline]
    fn int(&self, a: u64) -> Int {
        Int::from_low([a], false)
    }

    fn open(&mut self, len: usize) {
        self.sums.resize(len + RUN - 1, 0);
    }

    fn row(&self, terms: Terms<'r, Self>) -> Runs<'r> {
        if terms.len() < MIN_RUN_TERMS || !has_vectors() {
            return Runs::Single(terms);
        }
        let mut runs: Vec<(usize, [u64; RUN])> = Vec::with_capacity_in(terms.len(), terms.bump());
        for (place, y) in terms {
            match runs.last_mut() {
                Some((first, run)) if place < *first + RUN => run[place - *first] = y,
                _ => runs.push((place, [y, 0, 0, 0])),
            }
        }
        Runs::Several(runs)
    }

    #[inline]
    fn add(&mut self, at: usize, a: Int) {
        self.sums[at] = self.sums[at].wrapping_add(self.value(&a));
    }

    #[inline]
    fn add_multiple(&mut self, at: usize, &x: &u64, row: &Runs<'r>) {
        let sums = &mut self.sums[at..];
        match row {
            Runs::Single(terms) => {
                for &(place, y) in terms {
                    sums[place] = sums[place].wrapping_add(x.wrapping_mul(y));
                }
            }
            Runs::Several(runs) => add_runs(sums, x, runs, self.n <= 32),
        }
    }

    #[inline]
    fn take(&mut self, at: usize) -> Option<u64> {
        let sum = Some(std::mem::take(&mut self.sums[at])).filter(|&sum| sum != 0)?;
        Some(self.radix.rem_word(Wide([sum, 0, 0]), self.n)).filter(|&sum| sum != 0)
    }
}

/// Sums of `W` columns, with no carry taken. The n digits must fit in `W` limbs.
pub(super) struct Short<'r, const W: usize> {
    radix: &'r Radix,
    width: Width,
    sums: Vec<'r, [Wide; W]>,
}

impl<'r, const W: usize> Short<'r, W> {
    pub(super) fn new(radix: &'r Radix, n: usize, bump: &'r Bump) -> Self {
        Self { radix, width: radix.width(n), sums: Vec::new_in(bump) }
    }
}

/// Adds the low half of a product.
#[inline(always)]
pub(super) fn add_product<const W: usize>(columns: &mut [Wide; W], a: &[u64; W], b: &[u64; W]) {
    for k in 0..W {
        let mut column = columns[k];
        for i in 0..k + 1 {
            column = column.plus_low(wide_mul(a[i], b[k - i]));
        }
        columns[k] = column;
    }
}

impl<'r, const W: usize> Cells<'r> for Short<'r, W> {
    type Value = [u64; W];
    type Row = Terms<'r, Self>;

    fn row(&self, terms: Self::Row) -> Self::Row {
        terms
    }

    #[inline]
    fn value(&self, a: &Int) -> [u64; W] {
        self.radix.residue(a)
    }

    #[inline]
    fn int(&self, a: [u64; W]) -> Int {
        self.radix.balanced(a, self.width)
    }

    fn open(&mut self, len: usize) {
        self.sums.resize(len, [Wide::default(); W]);
    }

    #[inline]
    fn add(&mut self, at: usize, a: Int) {
        for (column, limb) in self.sums[at].iter_mut().zip(self.radix.residue::<W>(&a)) {
            *column = column.plus_low(limb.into());
        }
    }

    #[inline]
    fn add_multiple(&mut self, at: usize, x: &[u64; W], terms: &Self::Row) {
        let sums = &mut self.sums[at..];
        terms.iter().for_each(|(place, y)| add_product(&mut sums[*place], x, y));
    }

    #[inline]
    fn take(&mut self, at: usize) -> Option<[u64; W]> {
        let (columns, mut limbs) = (&mut self.sums[at], [0; W]);
        if columns.iter().flat_map(|column| column.0).fold(0, |any, word| any | word) == 0 {
            return None;
        }
        self.radix.base.carry(&mut limbs, |k| columns[k]);
        *columns = [Wide::default(); W];
        Some(limbs)
    }
}

/// Sums of any length, at any prime.
pub(super) struct Long<'r> {
    ring: Sums<'r>,
    sums: Vec<'r, Sum>,
}

impl<'r> Long<'r> {
    pub(super) fn new(radix: &'r Radix, n: usize, bump: &'r Bump) -> Self {
        Self { ring: Sums::new(radix, n), sums: Vec::new_in(bump) }
    }
}

impl<'r> Cells<'r> for Long<'r> {
    type Value = Int;
    type Row = Terms<'r, Self>;

    fn row(&self, terms: Self::Row) -> Self::Row {
        terms
    }

    fn value(&self, a: &Int) -> Int {
        self.ring.truncate(a)
    }

    fn int(&self, a: Int) -> Int {
        a
    }

    fn open(&mut self, len: usize) {
        self.sums.extend((self.sums.len()..len).map(|_| Sum::default()));
    }

    fn add(&mut self, at: usize, a: Int) {
        self.ring.add_value(&mut self.sums[at], a);
    }

    fn add_multiple(&mut self, at: usize, x: &Int, terms: &Self::Row) {
        for (place, y) in terms {
            let sum = &mut self.sums[at + place];
            match y.limbs() {
                [1] => self.ring.add_int(sum, x, y.is_negative()),
                _ => self.ring.add_product(sum, x, y, [None; 2]),
            }
        }
    }

    fn take(&mut self, at: usize) -> Option<Int> {
        Some(self.ring.reduce(std::mem::take(&mut self.sums[at]))).filter(|sum| !sum.is_zero())
    }
}
