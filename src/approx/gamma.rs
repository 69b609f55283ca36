//! Morita's gamma function on Z_p.
//!
//! The functional equation takes the argument to a multiple of p, and G(y) = Gamma(-p y) is
//! interpolated from y = 0, 1, .., K, where G(j + 1) = -G(j) / ((pj + 1)..(pj + p - 1)).
//!
//! **The error.** The k-th Mahler coefficient of G is p^k k! u_(pk) up to sign, where u_n is the
//! coefficient of X^n in exp(X + X^p/p). Dwork's bound is v(u_n) >= -n (2p - 1)/(p^2 (p - 1)), and
//! v(k!) >= k/(p - 1) - L(k) if k has L(k) digits. So that coefficient has valuation at least
//! b(k) = k - k/p - L(k), and G differs from the interpolating polynomial by the terms with k > K.

use rug::Integer;

use super::rising::{GIANT_STEPS_FROM, Rising};
use super::{Ball, Ring};
use crate::budget;
use crate::error::{Error, Outcome, Stop};

const DOMAIN: &str = "the argument must lie in Z_p";

impl Ring {
    pub(crate) fn gamma(&self, x: &Ball) -> Outcome<Ball> {
        if self.dim() > 1 {
            return Err(Error::domain("gamma", DOMAIN).into());
        }
        Self::require_valuation(x, 0, "gamma", DOMAIN)?;
        // Congruent arguments have congruent values, except modulo 4. So the centre stands for all.
        let (p, known) = (self.radix().prime(), x.prec.min(self.cap()));
        let prec = if *p == 2 && known == 2 { 1 } else { known };
        if prec == 0 {
            return Err(Stop::Imprecise);
        }
        let points = self.mahler_terms(prec);
        let ring = self.model(prec as usize + points.ilog(self.small_prime()) as usize + 1);
        let x = ring.centre(&self.truncate(x, known));

        // x = a - p y, with |a| <= p/2.
        let mut a = ring.lift(&x, 1)?.into_numer_denom().0;
        if Integer::from(&a << 1) > *p {
            a -= p;
        }
        let y = ring.scale(&ring.sub(&ring.integer(&a), &x), -1);
        let is_near_zero = y.val >= prec - 1;
        let work = if is_near_zero { 0.0 } else { points as f64 * ring.point_work() };
        ring.allow_work("gamma", work + 3.0 * Rising::work(&ring, a.to_f64().abs()))?;
        let at_multiple =
            if is_near_zero { ring.one() } else { ring.interpolate_gamma(&y, points)? };

        // Gamma(z + 1) is -z Gamma(z) for a unit z, and -Gamma(z) otherwise.
        let steps = a.as_abs().to_u64_wrapping();
        let value = if a >= 0 {
            let rising = Rising::new(&ring, steps.saturating_sub(1))?;
            ring.mul(&at_multiple, &rising.at(&ring.sub(&x, &ring.integer(&a)))?)
        } else {
            let rising = Rising::new(&ring, steps)?.at(&ring.sub(&x, &ring.one()))?;
            ring.div(&at_multiple, &rising).ok_or(Stop::Imprecise)?
        };
        Ok(self.truncate(&if a.is_odd() { ring.neg(&value) } else { value }, prec))
    }

    /// A K with b(k) >= `prec` for all k > K. From any k on, b falls by less than 1.
    fn mahler_terms(&self, prec: i64) -> i64 {
        let p = self.small_prime();
        let bound = |k: i64| k - (k + p - 1) / p - i64::from(k.ilog(p)) - 1;
        let mut k = prec + prec / (p - 1);
        while bound(k + 1) <= prec {
            k += 1;
        }
        k
    }

    /// The work at each point of the interpolation.
    fn point_work(&self) -> f64 {
        let p = self.radix().prime().to_f64();
        let block = match p <= GIANT_STEPS_FROM as f64 {
            true => p * (20.0 + 3.0 * self.length()),
            false => Rising::work(self, p),
        };
        3.0 * self.product_work() + block
    }

    /// Lagrange's polynomial for G on 0..=K at y. It is (-1)^K / K! times the sum over j of
    /// |G(j)| C(K, j) times the product of the y - i for i != j, summed here over one denominator.
    fn interpolate_gamma(&self, y: &Ball, last: i64) -> Outcome<Ball> {
        let p = self.radix().prime().to_i64_wrapping();
        let giant_steps = Rising::new(self, p as u64 - 1)?;
        let (mut sum, mut term, mut denominator) = (self.one(), self.one(), self.one());
        let mut distance = y.clone();
        for j in 0..last {
            budget::poll()?;
            let block = match p as u64 <= GIANT_STEPS_FROM {
                true => self.product_of_words(p * j + 1..p * (j + 1)),
                false => giant_steps.at(&self.scale(&self.small(j), 1))?,
            };
            let step = self.mul(&block, &self.small(j + 1));
            term = self.mul(&self.mul(&term, &distance), &self.small(last - j));
            distance = self.sub(y, &self.small(j + 1));
            sum = self.add(&self.mul(&self.mul(&sum, &distance), &step), &term);
            denominator = self.mul(&denominator, &self.mul(&step, &self.small(-j - 1)));
        }
        self.div(&sum, &denominator).ok_or(Stop::Imprecise)
    }

    fn product_of_words(&self, factors: std::ops::Range<i64>) -> Ball {
        let (mut product, mut word) = (self.one(), 1i64);
        for factor in factors {
            word = word.checked_mul(factor).unwrap_or_else(|| {
                product = self.mul(&product, &self.small(word));
                factor
            });
        }
        self.mul(&product, &self.small(word))
    }
}
