//! From the columns of a product to its limbs.

use super::base::{Base, wrap_sum};
use super::cpu::accelerated;
use super::word::{Divisor, Wide, wide_mul};

/// An odd base B >= 2^54, in which a column takes one division and not two.
#[derive(Clone, Copy)]
pub(super) struct LargeBase(Divisor);

impl Base {
    /// Sets `out` to the sum of column(k) B^k, k < len, modulo B^len. The columns are nonnegative
    /// and below 2^125 B.
    #[inline(always)]
    pub(super) fn carry(&self, out: &mut [u64], column: impl Fn(usize) -> Wide) {
        self.carry_from(0, out, column);
    }

    /// As [`Base::carry`], from a first carry to the last.
    #[inline(always)]
    fn carry_from(&self, mut carry: u128, out: &mut [u64], column: impl Fn(usize) -> Wide) -> u128 {
        match self {
            Base::Binary => {
                for (k, out) in out.iter_mut().enumerate() {
                    let [low, middle, high] = column(k).plus_low(carry).0;
                    (carry, *out) = (Wide([middle, high, 0]).low(), low);
                }
            }
            Base::Power(base) => {
                for (k, out) in out.iter_mut().enumerate() {
                    (carry, *out) = base.div_rem_carrying(column(k), carry);
                }
            }
        }
        carry
    }

    /// Sets `out` to |S| modulo B^len and returns whether S < 0, for S the sum of column(k) B^k,
    /// k < len. The columns are signed and below 2^123 B in size.
    #[inline(always)]
    pub(super) fn carry_signed(&self, out: &mut [u64], column: impl Fn(usize) -> Wide) -> bool {
        // Adding M (B - 1) to every column and M to the first adds M B^len to S and makes the
        // columns positive. The last carry is then M + floor(S / B^len).
        const M: u128 = 1 << 124;
        let bias = Wide([0, self.max_limb() << 60, self.max_limb() >> 4]);
        let negative = self.carry_from(
            M,
            out,
            #[inline(always)]
            |k| column(k).plus(bias),
        ) < M;
        if negative {
            self.negate(out);
        }
        negative
    }

    /// As [`Base::carry_signed`], for a long row of columns below 2^46 B^2 in size.
    #[inline(always)]
    pub(super) fn carry_products(&self, out: &mut [u64], column: impl Fn(usize) -> Wide) -> bool {
        let Some(base) = self.large() else { return self.carry_signed(out, column) };
        // B^2 / 16 < 2^(64 + cut) <= B^2 / 8.
        let cut = (wide_mul(base.0.value, base.0.value).ilog2() - 67) % 64;
        base.carry(
            out,
            1 << (64 + cut),
            #[inline(always)]
            move |k| {
                let [low, middle, high] = column(k).0;
                let upper = (u128::from(high) << 64 | u128::from(middle)) >> (cut % 64);
                (i128::from(middle & ((1 << cut) - 1)) << 64 | i128::from(low), upper as i64)
            },
        )
    }

    #[inline(always)]
    pub(super) fn large(&self) -> Option<LargeBase> {
        match self {
            Base::Power(base) if base.value >= 1 << 54 => Some(LargeBase(*base)),
            _ => None,
        }
    }
}

impl LargeBase {
    /// As [`Base::carry_signed`], for columns `low` + `high` `unit`, with -2^49 B < `low` <= B^2 / 8,
    /// |`high`| <= 2^50 and `unit` <= B^2 / 8.
    ///
    /// With `unit` = q0 + q1 B, `high` q1 moves up a column. What is left is above -2^51 B, so after
    /// the bias of `carry_signed` it is an x from 0 to B^2 / 8 + 2^53 B. Its quotient is below B - 1.
    ///
    /// Let 2^L <= B < 2^(L + 1), so that L <= 62 and x < 3/4 2^(L + 62). Barrett's estimate of x / B
    /// loses under 1/4 by dropping L - 2 bits of x, and under 3/4 by rounding the reciprocal down. So
    /// its floor is short by at most 1, and leaves less than 2 B.
    #[inline(always)]
    pub(super) fn carry(
        self,
        out: &mut [u64],
        unit: u128,
        column: impl Fn(usize) -> (i128, i64),
    ) -> bool {
        const M: u64 = 1 << 52;
        let (base, dropped) = (self.0.value, self.0.value.ilog2() - 2);
        let ((q1, q0), reciprocal) = (self.0.div_rem(unit), self.0.div_rem(1 << (64 + dropped)).0);
        let (bias, limbs) = (i128::from(M) * i128::from(base - 1), &mut *out);
        let negative = accelerated(
            #[inline(always)]
            move || {
                let (mut moved, mut carry) = (bias, M);
                for (k, out) in limbs.iter_mut().enumerate() {
                    let (low, high) = column(k);
                    let times = |q: u64| i128::from(q as i64) * i128::from(high);
                    let x = (low + times(q0) + moved) as u128;
                    let q = (wide_mul((x >> (dropped % 64)) as u64, reciprocal) >> 64) as u64;
                    let (r, short) = wrap_sum((x as u64).wrapping_sub(q.wrapping_mul(base)), base);
                    let (limb, wrapped) = wrap_sum(r + carry, base);
                    (*out, moved) = (limb, times(q1) + bias);
                    carry = q + u64::from(short) + u64::from(wrapped);
                }
                i128::from(carry) + moved - bias < i128::from(M)
            },
        );
        if negative {
            Base::Power(self.0).negate(out);
        }
        negative
    }
}

#[cfg(test)]
mod tests {
    use rug::Integer;
    use rug::integer::Order;
    use rug::ops::Pow;

    use super::*;

    #[test]
    fn columns_at_the_edges_of_their_range_are_carried_exactly() {
        for value in [(1 << 54) - 1, (1 << 54) + 1, 7u64.pow(22), (1 << 62) + 1, (1 << 63) - 1] {
            let (base, b) = (Base::Power(Divisor::new(value)), Integer::from(value));
            let (most, cut) = ((b.clone().square() << 46u32) - 1u32, b.significant_bits() * 2 - 5);
            let below_cut = (Integer::from(1) << cut) - 1u32;
            let edges =
                [most.clone(), -most, below_cut * 4u32, &b * (b.clone() - 1u32), (-1).into()];
            for choice in 0..edges.len().pow(4) {
                let columns = [1, 5, 25, 125].map(|weight| &edges[choice / weight % edges.len()]);
                let wide = |k: usize| {
                    let mut words = [0; 3];
                    columns[k].clone().keep_bits(192).write_digits(&mut words, Order::Lsf);
                    Wide(words)
                };
                let mut limbs = [0; 4];
                let negative = base.carry_products(&mut limbs, wide);
                let sum = columns.iter().rfold(Integer::new(), |sum, &column| sum * &b + column);
                let size = limbs.iter().rfold(Integer::new(), |size, &limb| size * &b + limb);
                assert!(limbs.iter().all(|&limb| limb < value));
                assert_eq!((negative, size), (sum < 0, sum.abs() % b.clone().pow(4)), "B = {b}");
            }
        }
    }
}
