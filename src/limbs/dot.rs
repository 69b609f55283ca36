//! Sums of products with one reduction.

use super::base::Base;
use super::cpu::accelerated;
use super::int::Int;
use super::radix::{Radix, Width};
use super::sum::{Sum, Sums};
use super::word::{Wide, wide_mul};

/// The most limbs for which the columns of a product are unrolled.
pub(super) const MEDIUM: usize = 16;

impl Radix {
    /// The sum of the products of the pairs, modulo p^n.
    #[inline]
    pub(crate) fn dot<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Int, &'a Int)> + Clone,
        n: usize,
    ) -> Int {
        if self.is_word(n) { self.dot_words(pairs, n) } else { self.dot_limbs(pairs, n) }
    }

    #[inline(always)]
    fn dot_words<'a>(&self, pairs: impl Iterator<Item = (&'a Int, &'a Int)>, n: usize) -> Int {
        let zero = Wide::default();
        let sum = match self.base {
            Base::Power(_) => pairs.fold(zero, |sum, (a, b)| {
                sum.plus(Wide::signed(i128::from(a.word()) * i128::from(b.word())))
            }),
            Base::Binary => {
                let (sum, signs) = pairs.fold((0i64, false), |(sum, signs), (a, b)| {
                    (
                        sum.wrapping_add(a.word().wrapping_mul(b.word())),
                        signs | a.is_negative() | b.is_negative(),
                    )
                });
                if signs { Wide::signed(sum.into()) } else { Wide([sum as u64, 0, 0]) }
            }
        };
        self.word(sum, n)
    }

    fn dot_limbs<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Int, &'a Int)> + Clone,
        n: usize,
    ) -> Int {
        let (pairs, width) = (pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero()), self.width(n));
        match (width.limbs, self.base) {
            (2, Base::Binary) => return self.dot_binary::<2>(pairs, width),
            (3, Base::Binary) => return self.dot_binary::<3>(pairs, width),
            (4, Base::Binary) => return self.dot_binary::<4>(pairs, width),
            (5, Base::Binary) => return self.dot_binary::<5>(pairs, width),
            (6, Base::Binary) => return self.dot_binary::<6>(pairs, width),
            (2, _) => return self.dot_short::<2>(pairs, width),
            (3, _) => return self.dot_short::<3>(pairs, width),
            (4, _) => return self.dot_short::<4>(pairs, width),
            (5, _) => return self.dot_short::<5>(pairs, width),
            (6, _) => return self.dot_short::<6>(pairs, width),
            (7..=MEDIUM, _) => {
                let mut by_sign = [[Wide::default(); MEDIUM]; 2];
                for (a, b) in pairs {
                    let columns = &mut by_sign[usize::from(a.is_negative() != b.is_negative())];
                    add_columns(columns, a, b, width.limbs);
                }
                return self.carry_medium(&by_sign, width);
            }
            _ => {}
        }
        let (count, longest) = pairs.clone().fold((0, [0, 0]), |(count, [x, y]), (a, b)| {
            (count + 1usize, [a.len().max(x), b.len().max(y)])
        });
        if count <= 1 {
            return { pairs }
                .next()
                .map_or(Int::ZERO, |(a, b)| self.mul_views(a.view(), b.view(), width));
        }
        let (sums, mut sum) = (Sums::for_lengths(self, longest, n), Sum::default());
        pairs.for_each(|(a, b)| sums.add_product(&mut sum, a, b, [None; 2]));
        sums.reduce(sum)
    }

    /// For a width of exactly `W` binary limbs, where a carry costs less than keeping columns.
    fn dot_binary<'a, const W: usize>(
        &self,
        pairs: impl Iterator<Item = (&'a Int, &'a Int)>,
        width: Width,
    ) -> Int {
        let mut sum = [0; W];
        pairs.for_each(|(a, b)| add_binary_product(&mut sum, a, b));
        self.balanced(sum, width)
    }

    /// For a width of exactly `W` limbs in an odd base.
    fn dot_short<'a, const W: usize>(
        &self,
        pairs: impl Iterator<Item = (&'a Int, &'a Int)>,
        width: Width,
    ) -> Int {
        let (mut by_sign, mut is_empty) = ([[Wide::default(); W]; 2], true);
        for (a, b) in pairs {
            let columns = &mut by_sign[usize::from(a.is_negative() != b.is_negative())];
            let (a, b) = (a.lowest::<W>(), b.lowest::<W>());
            for (k, column) in columns.iter_mut().enumerate() {
                let products = (0..=k).map(|i| wide_mul(a[i], b[k - i]));
                // Four products below 2^126 fit in two words.
                *column = match k < 4 {
                    true => column.plus_low(products.sum()),
                    false => products.fold(*column, Wide::plus_low),
                };
            }
            is_empty = false;
        }
        if is_empty { Int::ZERO } else { self.carry_short(&by_sign, width) }
    }

    fn carry_medium(&self, [plus, minus]: &[[Wide; MEDIUM]; 2], width: Width) -> Int {
        self.build(width.limbs, width, |out| {
            if minus[..out.len()].iter().all(|column| column.0[0] | column.0[1] | column.0[2] == 0)
            {
                self.base.carry(out, |k| plus[k]);
                return false;
            }
            self.base.carry_signed(out, |k| plus[k].minus(minus[k]))
        })
    }

    fn carry_short<const W: usize>(&self, [plus, minus]: &[[Wide; W]; 2], width: Width) -> Int {
        let mut limbs = [0; W];
        if minus.iter().all(|column| column.0 == [0; 3]) {
            self.base.carry(&mut limbs, |k| plus[k]);
            return self.short(limbs, false, width);
        }
        let negative = self.base.carry_signed(&mut limbs, |k| plus[k].minus(minus[k]));
        self.short(limbs, negative, width)
    }
}

/// Adds a b modulo 2^(64 W).
#[inline(never)]
fn add_binary_product<const W: usize>(sum: &mut [u64; W], a: &Int, b: &Int) {
    let product = Base::Binary.mul_fixed(a.lowest(), b.lowest());
    *sum = match a.is_negative() == b.is_negative() {
        true => Base::Binary.add_fixed(*sum, product),
        false => Base::Binary.sub_fixed(*sum, product),
    };
}

/// Adds the first `len` columns of |a b|.
fn add_columns(columns: &mut [Wide; MEDIUM], a: &Int, b: &Int, len: usize) {
    let (a, b) = if a.len() < b.len() { (a, b) } else { (b, a) };
    if a.len() > len / 4 {
        return add_columns_of(columns, &a.lowest(), &b.lowest(), len);
    }
    for (i, &x) in a.limbs().iter().enumerate() {
        for (column, &y) in columns[i..len].iter_mut().zip(b.limbs()) {
            *column = column.plus_low(wide_mul(x, y));
        }
    }
}

/// Adds the first `len` columns of a b.
pub(super) fn add_columns_of(
    columns: &mut [Wide; MEDIUM],
    a: &[u64; MEDIUM],
    b: &[u64; MEDIUM],
    len: usize,
) {
    macro_rules! each_column {
        ($($k:literal)*) => {$(
            if $k == len {
                return;
            }
            let mut sum = columns[$k];
            for i in 0..$k + 1 {
                sum = sum.plus_low(wide_mul(a[i], b[$k - i]));
            }
            columns[$k] = sum;
        )*};
    }
    accelerated(
        #[inline(always)]
        move || {
            each_column!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        },
    );
}
