//! Arrays of sums of products modulo p^n, each of which is reduced only when it is taken out.

use super::int::{Int, View, trim};
use super::radix::{Radix, Width};
use super::sum::{Sum, Sums};
use super::word::{Wide, wide_mul};

/// A nonzero residue, with its place.
pub(super) type Term<C> = (usize, <C as Cells>::Value);

pub(super) trait Cells {
    type Value;

    fn value(&self, a: &Int) -> Self::Value;
    fn int(&self, a: Self::Value) -> Int;
    /// Makes room for `len` sums. All sums are zero.
    fn open(&mut self, len: usize);
    fn add(&mut self, at: usize, a: Int);
    /// Adds the product of `x` and each term to the sum at `at` plus the term's place.
    fn add_multiple(&mut self, at: usize, x: &Self::Value, terms: &[Term<Self>]);
    /// A sum, unless it is plainly zero. It leaves zero.
    fn take(&mut self, at: usize) -> Option<Self::Value>;
}

impl Radix {
    /// The products of limbs that cost as much as one term of an [`add_multiple`](Cells::add_multiple)
    /// on operands of these lengths.
    pub(super) fn term_cost(&self, [a, b]: [usize; 2], n: usize) -> usize {
        match self.width(n).limbs {
            1 => 2,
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
    sums: Vec<u64>,
}

impl<'r> Words<'r> {
    /// If `count` products cannot overflow a word, or p = 2 and that does no harm.
    pub(super) fn new(radix: &'r Radix, n: usize, count: usize) -> Option<Self> {
        let fits = |power: u64| wide_mul(power, power).saturating_mul(count as u128) >> 64 == 0;
        (radix.is_word(n) && radix.powers.get(n).is_none_or(|power| fits(power.value)))
            .then_some(Self { radix, n, sums: Vec::new() })
    }
}

impl Cells for Words<'_> {
    type Value = u64;

    #[inline]
    fn value(&self, a: &Int) -> u64 {
        self.radix.rem_word(Wide([self.radix.residue::<1>(a)[0], 0, 0]), self.n)
    }

    #[inline]
    fn int(&self, a: u64) -> Int {
        Int::from_low([a], false)
    }

    fn open(&mut self, len: usize) {
        self.sums.resize(len, 0);
    }

    #[inline]
    fn add(&mut self, at: usize, a: Int) {
        self.sums[at] = self.sums[at].wrapping_add(self.value(&a));
    }

    #[inline]
    fn add_multiple(&mut self, at: usize, &x: &u64, terms: &[(usize, u64)]) {
        let sums = &mut self.sums[at..];
        for &(place, y) in terms {
            sums[place] = sums[place].wrapping_add(x.wrapping_mul(y));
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
    sums: Vec<[Wide; W]>,
}

impl<'r, const W: usize> Short<'r, W> {
    pub(super) fn new(radix: &'r Radix, n: usize) -> Self {
        Self { radix, width: radix.width(n), sums: Vec::new() }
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

impl<const W: usize> Cells for Short<'_, W> {
    type Value = [u64; W];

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
    fn add_multiple(&mut self, at: usize, x: &[u64; W], terms: &[(usize, [u64; W])]) {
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
    sums: Vec<Sum>,
}

impl<'r> Long<'r> {
    pub(super) fn new(radix: &'r Radix, n: usize) -> Self {
        Self { ring: Sums::new(radix, n), sums: Vec::new() }
    }
}

impl Cells for Long<'_> {
    type Value = Int;

    fn value(&self, a: &Int) -> Int {
        self.ring.truncate(a)
    }

    fn int(&self, a: Int) -> Int {
        a
    }

    fn open(&mut self, len: usize) {
        self.sums.resize_with(len, Sum::default);
    }

    fn add(&mut self, at: usize, a: Int) {
        self.ring.add_value(&mut self.sums[at], a);
    }

    fn add_multiple(&mut self, at: usize, x: &Int, terms: &[(usize, Int)]) {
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
