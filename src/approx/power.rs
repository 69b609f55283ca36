//! Powers with p-adic exponents.

use super::{Ball, Ring};
use crate::error::{Error, Outcome, Stop};

impl Ring {
    /// Proves that v(x) >= `least`, or fails with the `condition` of `function`.
    pub(super) fn require_valuation(
        x: &Ball,
        least: i64,
        function: &'static str,
        condition: &str,
    ) -> Outcome<()> {
        match x.val < least {
            false => Ok(()),
            true if x.is_weakly_zero() => Err(Stop::Imprecise),
            true => Err(Error::domain(function, condition).into()),
        }
    }

    /// x^s for x = 1 mod pi, and an integral s of `exponents`, which is Q_p or this field.
    ///
    /// If y = x^(p^k) is in the disc of the exponential, and s = a + p^k t with an integer a, then
    /// x^s = x^a y^t = x^a exp((s - a) log x). Only an exponent in Z_p is near to an integer.
    pub(crate) fn power(&self, x: &Ball, exponents: &Ring, s: &Ball) -> Outcome<Ball> {
        let z = self.sub(x, &self.one());
        Self::require_valuation(&z, 1, "pow", "the base must be 1 modulo the uniformizer")?;
        Self::require_valuation(s, 0, "pow", "the exponent must be integral")?;
        if exponents.dim() > 1 {
            let condition =
                "for an exponent from an extension, v(base - 1) must exceed v(p)/(p - 1)";
            Self::require_valuation(&z, self.disc(), "pow", condition)?;
            return self.exp(&self.mul(s, &self.log(x)?));
        }
        // Each p-th power takes v(x - 1) from t to at least min(p t, t + e).
        let next = |&t: &i64| {
            Some(t.saturating_mul(self.small_prime()).min(t.saturating_add(self.e() as i64)))
        };
        let k = std::iter::successors(Some(z.val), next).take_while(|&t| t < self.disc()).count();
        if exponents.precision_of(s) < k as i64 {
            return Err(Stop::Imprecise);
        }
        let a = exponents.lift(s, k as i64)?.into_numer_denom().0;
        let rest = self.embed(exponents, &exponents.sub(s, &exponents.integer(&a)));
        Ok(self.mul(&self.pow(x, &a)?, &self.exp(&self.mul(&rest, &self.log(x)?))?))
    }
}
