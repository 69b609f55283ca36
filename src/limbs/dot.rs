//! Sums of products with one reduction.

use super::base::Base;
use super::int::Int;
use super::radix::{Radix, Width};
use super::sum::{Sum, Sums};
use super::word::{Wide, wide_mul};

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
        match width.limbs {
            2 => return self.dot_short::<2>(pairs, width),
            3 => return self.dot_short::<3>(pairs, width),
            4 => return self.dot_short::<4>(pairs, width),
            5 => return self.dot_short::<5>(pairs, width),
            6 => return self.dot_short::<6>(pairs, width),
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

    /// For a width of exactly `W` limbs.
    fn dot_short<'a, const W: usize>(
        &self,
        pairs: impl Iterator<Item = (&'a Int, &'a Int)>,
        width: Width,
    ) -> Int {
        let (mut by_sign, mut is_empty) = ([[Wide::default(); W]; 2], true);
        pairs.for_each(
            #[inline(always)]
            |(a, b)| {
                let columns = &mut by_sign[usize::from(a.is_negative() != b.is_negative())];
                let (a, b) = (a.lowest::<W>(), b.lowest::<W>());
                for (k, column) in columns.iter_mut().enumerate() {
                    *column =
                        (0..=k).fold(*column, |sum, i| sum.plus_low(wide_mul(a[i], b[k - i])));
                }
                is_empty = false;
            },
        );
        if is_empty { Int::ZERO } else { self.carry_short(&by_sign, width) }
    }

    fn carry_short<const W: usize>(&self, [plus, minus]: &[[Wide; W]; 2], width: Width) -> Int {
        let mut limbs = [0; W];
        let negative = self.base.carry_signed(&mut limbs, |k| plus[k].minus(minus[k]));
        self.short(limbs, negative, width)
    }
}
