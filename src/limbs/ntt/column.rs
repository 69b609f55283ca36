//! A column as the transform gives it, and the way from a row of them to limbs.

use super::prime::PRIMES;
use crate::limbs::base::Base;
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
        match self.large() {
            Some(base) => base.carry(
                out,
                Q,
                #[inline(always)]
                move |k| {
                    let Column { low, high } = column(k);
                    (low, high)
                },
            ),
            None => self.carry_signed(
                out,
                #[inline(always)]
                |k| column(k).wide(),
            ),
        }
    }
}
