//! Base-p digits: valuations, shifts and expansions.

use rug::{Complete, Integer};

use super::base::Base;
use super::int::{Int, View};
use super::radix::Radix;
use super::word::wide_mul;

impl Radix {
    /// The exponent of p in `a`, or `None` for zero.
    #[inline]
    pub(crate) fn valuation(&self, a: &Int) -> Option<usize> {
        let zeros = a.limbs().iter().position(|&limb| limb != 0)?;
        if self.large.is_some() {
            return Some(a.to_binary().remove_factor_mut(self.prime()) as usize);
        }
        let limb = a.limbs()[zeros];
        let within = match self.base {
            Base::Binary => limb.trailing_zeros() as usize,
            Base::Power(_) => {
                self.powers[1..].iter().take_while(|power| power.div_rem_word(limb).1 == 0).count()
            }
        };
        Some(zeros * self.per_limb + within)
    }

    /// p^k as a limb, for k < e.
    fn limb_power(&self, k: usize) -> u64 {
        self.powers.get(k).map_or(1 << k, |power| power.value)
    }

    /// a p^k modulo p^n.
    pub(crate) fn shift_up(&self, a: &Int, k: usize, n: usize) -> Int {
        if k >= n || a.is_zero() {
            return Int::ZERO;
        }
        if k == 0 {
            return self.truncate(a, n);
        }
        if let Some(powers) = &self.large {
            let a = self.truncate(a, n - k);
            return powers.with(k, |power| {
                self.mul_views(
                    a.view(),
                    View { limbs: power.value.as_limbs(), negative: false },
                    self.width(n),
                )
            });
        }
        let (whole, factor) = (k / self.per_limb, self.limb_power(k % self.per_limb));
        self.build(whole + a.len() + usize::from(factor > 1), self.width(n), |out| {
            out[..whole].fill(0);
            match (factor, &mut out[whole..]) {
                (1, out) => out.copy_from_slice(&a.limbs()[..out.len()]),
                (_, out) => self.base.scale(out, a.limbs(), factor),
            }
            a.is_negative()
        })
    }

    /// a / p^k, rounded towards zero.
    pub(crate) fn shift_down(&self, a: &Int, k: usize) -> Int {
        if k == 0 {
            return a.clone();
        }
        if let Some(powers) = &self.large {
            if powers.is_short(a, k) {
                return Int::ZERO;
            }
            return powers.with(k, |power| Int::from_binary(&(a.to_binary() / &power.value)));
        }
        let (limbs, k) =
            (a.limbs().get(k / self.per_limb..).unwrap_or_default(), k % self.per_limb);
        if k == 0 {
            return Int::from_limbs(limbs, a.is_negative());
        }
        // The k low digits of each limb become the k high digits of the limb below.
        let (divisor, factor) = (self.powers.get(k), self.limb_power(self.per_limb - k));
        Int::build(limbs.len(), |out| {
            let mut above = 0;
            for (out, &limb) in out.iter_mut().zip(limbs).rev() {
                let (q, r) =
                    divisor.map_or((limb >> k, limb), |divisor| divisor.div_rem_word(limb));
                (*out, above) = (q + wide_mul(above, factor) as u64, r);
            }
            a.is_negative()
        })
    }

    /// The lowest `n` digits, each in 0..p, lowest first.
    pub(crate) fn digits(&self, a: &Int, n: usize) -> Vec<Integer> {
        let a = self.canonical(a, n);
        let mut digits = Vec::with_capacity(n);
        if self.large.is_some() {
            self.push_large_digits(a.to_binary(), n, &mut digits);
            return digits;
        }
        let p = self.prime().to_u64_wrapping();
        for mut limb in a.limbs().iter().copied() {
            for _ in 0..self.per_limb.min(n - digits.len()) {
                digits.push(Integer::from(limb % p));
                limb /= p;
            }
        }
        digits.resize(n, Integer::ZERO);
        digits
    }

    fn push_large_digits(&self, a: Integer, n: usize, digits: &mut Vec<Integer>) {
        match &self.large {
            Some(powers) if n > 1 => {
                let half = n.next_power_of_two() / 2;
                let (high, low) = powers.with(half, |power| a.div_rem_ref(&power.value).complete());
                self.push_large_digits(low, half, digits);
                self.push_large_digits(high, n - half, digits);
            }
            _ => digits.extend((n == 1).then_some(a)),
        }
    }
}
