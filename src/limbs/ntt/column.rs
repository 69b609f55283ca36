//! A column as the transform gives it, and the way from a row of them to limbs.

use super::prime::PRIMES;
use crate::limbs::base::{Base, wrap_sum};
use crate::limbs::cpu::accelerated;
use crate::limbs::word::Wide;

/// The product of the first two primes, which is below 2^100.
const Q: u128 = PRIMES[0] as u128 * PRIMES[1] as u128;

/// The integer `low` + `high` Q, with |`low`| < 2^103 and |`high`| <= 2^50. The transform gives
/// at most 2^100 and 2^49, so a difference of its columns is one too.
#[derive(Clone, Copy, Default)]
pub(in crate::limbs) struct Column {
    pub(super) low: i128,
    pub(super) high: i64,
}

impl Column {
    /// Adds an integer below 2^100 in size.
    #[inline(always)]
    pub(in crate::limbs) fn plus(self, a: i128) -> Column {
        Column { low: self.low + a, ..self }
    }

    #[inline(always)]
    pub(in crate::limbs) fn minus(self, other: Column) -> Column {
        Column { low: self.low - other.low, high: self.high - other.high }
    }

    #[inline(always)]
    pub(in crate::limbs) fn wide(self) -> Wide {
        // Q is cut at bit 62, so that each product is of two signed words.
        let high = (Q >> 62) as i128 * i128::from(self.high);
        let low = (Q % (1 << 62)) as i128 * i128::from(self.high);
        Wide::new((high << 62) as u128, (high >> 66) as u64).plus(Wide::signed(self.low + low))
    }
}

impl Base {
    /// As [`Base::carry_signed`], but a large odd base takes one division a limb, and not two.
    #[inline(always)]
    pub(in crate::limbs) fn carry_columns(
        &self,
        out: &mut [u64],
        column: impl Fn(usize) -> Column,
    ) -> bool {
        let base = match self {
            Base::Power(base) if base.value >= 1 << 54 => base,
            _ => {
                return self.carry_signed(
                    out,
                    #[inline(always)]
                    |k| column(k).wide(),
                );
            }
        };
        // With Q = q0 + q1 B, `high` q1 moves up a column. What is left is below 2^51 B in size, so
        // after the bias of `carry_signed` it is positive and its quotient is below 2^53 < B.
        const M: u64 = 1 << 52;
        let (q1, q0) = base.div_rem(Q);
        let bias = i128::from(M) * i128::from(base.value - 1);
        let negative = accelerated(
            #[inline(always)]
            || {
                let (base, mut moved, mut carry) = (*base, 0, M);
                for (k, out) in out.iter_mut().enumerate() {
                    let Column { low, high } = column(k);
                    let times = |q: u64| i128::from(q as i64) * i128::from(high);
                    let (q, r) = base.div_rem((low + times(q0) + moved + bias) as u128);
                    let (limb, wrapped) = wrap_sum(r + carry, base.value);
                    (*out, carry, moved) = (limb, q + u64::from(wrapped), times(q1));
                }
                i128::from(carry) + moved < i128::from(M)
            },
        );
        if negative {
            self.negate(out);
        }
        negative
    }
}
