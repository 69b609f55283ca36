//! Conversion to and from binary integers, in the time of a product times a logarithm.

use std::sync::OnceLock;

use rug::{Complete, Integer};

use super::arena::Block;
use super::base::Base;
use super::int::{Int, View, trim};
use super::radix::Radix;
use super::{cutoffs, mpn};

/// B^(2^k) in binary, each computed on first use.
#[derive(Debug, Default)]
pub(super) struct Squares([OnceLock<Integer>; 32]);

impl Squares {
    fn get(&self, base: u64, k: u32) -> &Integer {
        self.0[k as usize].get_or_init(|| match k {
            0 => Integer::from(base),
            _ => self.get(base, k - 1).square_ref().complete(),
        })
    }

    /// The value of limbs in base `base`.
    fn join(&self, base: u64, limbs: &[u64]) -> Integer {
        let limbs = trim(limbs);
        if limbs.len() < cutoffs::CONVERT_SPLIT {
            let zero = Integer::with_capacity(64 * limbs.len());
            return limbs.iter().rfold(zero, |value, &limb| value * base + limb);
        }
        let k = (limbs.len() - 1).ilog2();
        let (low, high) = limbs.split_at(1 << k);
        self.join(base, high) * self.get(base, k) + self.join(base, low)
    }

    /// Sets `out` to the lowest limbs of |a| in base `base`.
    fn split(&self, base: u64, out: &mut [u64], a: &Integer) {
        if out.len() < cutoffs::CONVERT_SPLIT || a.as_limbs().len() < cutoffs::CONVERT_SPLIT {
            let mut rest = Block::new(a.as_limbs().len());
            rest.copy_from_slice(a.as_limbs());
            let mut len = rest.len();
            for out in out {
                len = trim(&rest[..len]).len();
                *out = if len == 0 { 0 } else { mpn::div_word(&mut rest[..len], base) };
            }
            return;
        }
        let k = (out.len() - 1).ilog2();
        let (low, high) = out.split_at_mut(1 << k);
        let (quotient, remainder) = a.div_rem_ref(self.get(base, k)).complete();
        self.split(base, low, &remainder);
        self.split(base, high, &quotient);
    }
}

impl Radix {
    /// `a` modulo p^n, with its sign.
    pub(crate) fn int(&self, a: &Integer, n: usize) -> Int {
        if let Some(a) = a.to_i64() {
            return self.small(a, n);
        }
        let Base::Power(base) = self.base else {
            return self.truncate_view(
                View { limbs: a.as_limbs(), negative: a.is_negative() },
                self.width(n),
            );
        };
        let len = (64 * a.as_limbs().len()).div_ceil(base.value.ilog2() as usize);
        self.build(len, self.width(n), |out| {
            self.squares.split(base.value, out, a);
            a.is_negative()
        })
    }

    /// `a` modulo p^n, with its sign.
    #[inline]
    pub(crate) fn small(&self, a: i64, n: usize) -> Int {
        // B^2 > 2^63, for otherwise B would not be the largest power.
        let (high, low) = match self.base {
            Base::Binary => (0, a.unsigned_abs()),
            Base::Power(base) => base.div_rem_word(a.unsigned_abs()),
        };
        self.truncate(&Int::from_low([low, high], a < 0), n)
    }

    /// The signed value.
    pub(crate) fn to_integer(&self, a: &Int) -> Integer {
        let Base::Power(base) = self.base else {
            return a.to_binary();
        };
        let magnitude = self.squares.join(base.value, a.limbs());
        if a.is_negative() { -magnitude } else { magnitude }
    }

    /// The signed value, if it fits.
    #[inline]
    pub(crate) fn to_i64(&self, a: &Int) -> Option<i64> {
        let [low, high] = a.low();
        let magnitude = match self.base {
            Base::Binary if a.len() <= 1 => low,
            Base::Power(base) if a.len() <= 2 => high.checked_mul(base.value)?.checked_add(low)?,
            _ => return None,
        };
        let magnitude = i64::try_from(magnitude).ok()?;
        Some(if a.is_negative() { -magnitude } else { magnitude })
    }
}
