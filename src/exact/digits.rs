//! From p-adic numbers back to digits and rationals.

use rug::{Integer, Rational};

use super::{Approximation, Element};
use crate::residue::fraction;
use crate::{Error, Result, budget};

impl Element {
    /// For an element of Q_p, the r in Z\[1/p\] with 0 <= r < p^`n` that it is congruent to modulo
    /// p^`n`. In an extension, lift the element's coordinates.
    pub fn lift(&self, n: i64) -> Result<Rational> {
        self.field().require_prime("lift")?;
        let lifted = self.read_absolute(n, |ring, ball| ring.lift(ball, n)).flatten();
        if let Err(Error::Limit { .. }) = lifted
            && let Ok(Some(r)) = self.to_rational()
        {
            // A short member of Z[1/p] that is not negative is its own lift.
            let p = self.field().prime();
            let is_short = i64::from(r.numer().significant_bits()) <= n;
            if is_short && r >= 0 && r.denom().clone().remove_factor(p).0 == 1 {
                return Ok(r);
            }
        }
        lifted
    }

    /// The first `count` base-p digits of an element of Q_p, from the leading one on. Zero has none.
    pub fn digits(&self, count: usize) -> Result<Vec<Integer>> {
        self.field().require_prime("digits")?;
        self.to_relative_precision(count)?.digits()
    }

    /// The short fraction that has the first `count` digits of this element of Q_p, if there is
    /// one: see [`Approximation::rational_reconstruction`]. It is a guess until
    /// [`equals`](Self::equals) confirms it.
    pub fn rational_reconstruction(&self, count: usize) -> Result<Option<Rational>> {
        self.field().require_prime("rational_reconstruction")?;
        self.to_relative_precision(count)?.rational_reconstruction()
    }
}

impl super::Field {
    fn require_prime(&self, function: &'static str) -> Result<()> {
        match self.absolute_degree() {
            1 => Ok(()),
            _ => Err(Error::domain(function, "the field is not Q_p")),
        }
    }
}

impl Approximation {
    /// The coordinates of the centre over Q_p, each in Z\[1/p\] and not negative. The basis is the
    /// products of powers of the generators of the field's inertial and Eisenstein steps, with the
    /// lowest step's exponent varying fastest.
    pub fn coordinates(&self) -> Result<Vec<Rational>> {
        self.ring.centre_coordinates(&self.ball)
    }

    /// In Q_p, the member r of the ball that is in Z\[1/p\], with 0 <= r < p^precision.
    pub fn lift(&self) -> Result<Rational> {
        self.field().require_prime("lift")?;
        self.ring.lift(&self.ball, i64::MAX)
    }

    /// In Q_p, the known base-p digits, from the leading one on.
    pub fn digits(&self) -> Result<Vec<Integer>> {
        self.field().require_prime("digits")?;
        budget::reserve(self.relative_precision().saturating_mul(4 * size_of::<Integer>()))?;
        Ok(self.unit_digits())
    }

    pub(crate) fn unit_digits(&self) -> Vec<Integer> {
        let (radix, count) = (self.ring.radix(), self.relative_precision());
        let unit = self.ball.coords().first().filter(|_| count > 0);
        unit.map_or(Vec::new(), |unit| radix.digits(&radix.canonical(unit, count), count))
    }

    /// In Q_p, with valuation v and relative precision k: the member p^v a/b of the ball with |a|
    /// and b at most sqrt((p^k - 1)/2), if there is one. There is never a second. A weakly zero
    /// ball gives 0.
    pub fn rational_reconstruction(&self) -> Result<Option<Rational>> {
        self.field().require_prime("rational_reconstruction")?;
        let Some(unit) = self.ball.coords().first().filter(|_| !self.is_weakly_zero()) else {
            return Ok(Some(Rational::new()));
        };
        let (radix, count) = (self.ring.radix(), self.relative_precision());
        let modulus = self.ring.prime_power(count as u64)?;
        let bound = (Integer::from(&modulus - 1) / 2u32).sqrt();
        let unit = radix.try_to_integer(&radix.canonical(unit, count), budget::poll)?;
        let Some(unit) = fraction(unit, &modulus, &bound)? else { return Ok(None) };
        let scale = self.ring.prime_power(self.ball.valuation().unsigned_abs())?;
        Ok(Some(if self.ball.valuation() < 0 { unit / scale } else { unit * scale }))
    }
}
