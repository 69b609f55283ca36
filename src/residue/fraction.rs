//! Rational reconstruction: from a residue to the short fraction that it stands for.

use rug::{Integer, Rational};

use crate::{Result, budget};

/// The fraction congruent to `residue` whose terms are at most `bound`, with a denominator prime to
/// `modulus`. The residue is in `0..modulus`, and `2 bound^2 < modulus`.
pub(crate) fn fraction(
    residue: Integer,
    modulus: &Integer,
    bound: &Integer,
) -> Result<Option<Rational>> {
    // Euclid's algorithm keeps each remainder r congruent to s times the residue.
    let (mut r, mut s) = (modulus.clone(), Integer::new());
    let (mut next_r, mut next_s) = (residue, Integer::from(1));
    while next_r > *bound {
        budget::poll()?;
        let (quotient, remainder) = r.div_rem(next_r.clone());
        s -= quotient * &next_s;
        (r, s, next_r, next_s) = (next_r, next_s, remainder, s);
    }
    let exists = *next_s.as_abs() <= *bound && Integer::from(next_s.gcd_ref(modulus)) == 1;
    Ok(exists.then(|| (next_r, next_s).into()))
}
