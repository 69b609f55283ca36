//! Guesses from digits: rationals, and integer relations. None is proven.

use rug::{Integer, Rational};

use super::{Ball, Ring};
use crate::residue::fraction;
use crate::{Result, lattice};

/// A guess leaves this many bits of its digits unused, so that few are made by chance.
const SPARE_BITS: u32 = 24;
/// A larger power of p is not written out.
const MAX_EXPONENT: u64 = 1 << 16;

impl Ring {
    /// A short rational in the ball.
    pub(crate) fn guess_rational(&self, x: &Ball) -> Option<Rational> {
        if x.is_weakly_zero() {
            return Some(Rational::new());
        }
        let (e, radix) = (self.e() as i64, self.radix());
        let (v, n) = (x.valuation() / e, (x.relative_precision() / e) as usize);
        if v * e != x.valuation() || v.unsigned_abs() > MAX_EXPONENT || n == 0 {
            return None;
        }
        let coordinates = self.to_integral(&self.scale(x, -v), n);
        let mut coordinates = coordinates.iter().map(|c| radix.to_integer(&radix.canonical(c, n)));
        let (unit, modulus) = (coordinates.next()?, self.prime_power(n as u64).ok()?);
        if coordinates.any(|c| c != 0) {
            return None;
        }
        let unit =
            fraction(unit, &modulus, &Integer::from(&modulus >> SPARE_BITS).sqrt()).ok()??;
        let scale = self.prime_power(v.unsigned_abs()).ok()?;
        Some(if v < 0 { unit / scale } else { unit * scale })
    }

    /// A reduced basis of the integer vectors c for which the sum of the c_i x_i has valuation at
    /// least `k`. The balls must be known that far.
    pub(crate) fn relations(&self, x: &[Ball], k: i64) -> Result<Vec<Vec<Integer>>> {
        let (e, radix) = (self.e() as i64, self.radix());
        let shift = x.iter().map(Ball::valuation).min().unwrap_or(0).min(k).div_euclid(e);
        let k = k - shift * e;
        let digits = self.digits_for(k).max(1);
        let coordinates: Vec<_> =
            x.iter().map(|x| self.to_integral(&self.scale(x, -shift), digits)).collect();
        // The basis is orthogonal: a sum is small exactly when each of its terms is.
        let mut congruences = Vec::new();
        for (j, weight) in self.weights().iter().enumerate() {
            let values: Vec<_> = coordinates.iter().map(|c| radix.to_integer(&c[j])).collect();
            congruences
                .push((values, self.prime_power((k - weight + e - 1).max(0) as u64 / e as u64)?));
        }
        lattice::relations(
            x.len(),
            congruences.iter().map(|(values, modulus)| (&values[..], modulus)),
        )
    }
}
