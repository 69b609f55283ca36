//! Finds out, at a small cost, whether a lazy element is a rational that can be written out.
//!
//! There are two ways, and both prove what they find. The library can evaluate the element's
//! program exactly. That does not see the rational roots and factors of a polynomial, so a fraction
//! that the first digits suggest is also put to the zero test.

use crate::{Approximation, Budget, Element, Error, Integer, Rational};

use super::Result;
use super::scalar::{bits, short_power};
use super::terms::Terms;
use super::{Context, Scalar};

/// The digits that a zero test may use when only the look of an answer depends on it.
const GLANCE: usize = 1 << 12;
/// A guess has this many bits at most, and agrees with the element to half as many again.
const GUESS_BITS: usize = 64;
/// Either way is given up after this many failures running. The numbers in one value tend to share
/// a program, and each error costs a pass over it.
const PATIENCE: usize = 8;

pub enum Recognized {
    Rational(Rational),
    Nonzero,
    /// Neither told from zero nor proven zero.
    Small,
}

/// Examines the numbers of one value in turn.
pub struct Recognizer<'a> {
    cx: &'a Context,
    glance: Budget,
    failed_evaluations: usize,
    failed_guesses: usize,
}

impl<'a> Recognizer<'a> {
    pub fn new(cx: &'a Context) -> Self {
        let digits = crate::budget::max_precision().map_or(GLANCE, |budget| budget.min(GLANCE));
        let glance = Budget::current().max_precision(digits);
        Self { cx, glance, failed_evaluations: 0, failed_guesses: 0 }
    }

    pub fn examine(&mut self, z: &Element) -> Result<Recognized> {
        let zero = is_zero(z, &self.glance)?;
        if zero == Some(true) {
            return Ok(Recognized::Rational(Rational::new()));
        }
        if let Some(r) = attempt(&mut self.failed_evaluations, || Ok(z.to_rational()?))? {
            return Ok(Recognized::Rational(r));
        }
        if zero.is_none() {
            return Ok(Recognized::Small);
        }
        let Some(guess) = guess(z, self.cx)? else { return Ok(Recognized::Nonzero) };
        Ok(self.confirm(z, guess)?.map_or(Recognized::Nonzero, Recognized::Rational))
    }

    /// The rational that an element of an extension is proven to be. Its coordinates in the user's
    /// generators come from a linear system, and are far harder to recognize.
    pub fn examine_whole(&mut self, z: &Element) -> Result<Option<Rational>> {
        match is_zero(z, &self.glance)? {
            Some(true) => return Ok(Some(Rational::new())),
            Some(false) => {}
            None => return Ok(None),
        }
        let (p, e) = (z.field().prime(), z.field().absolute_ramification_index());
        let approximation = or_best(z, z.to_relative_precision(guess_digits(p) * e))?;
        let v = approximation.ball.valuation().div_euclid(e as i64);
        let unit = approximation.ring.scale(&approximation.ball, -v);
        let coordinates = approximation.ring.to_coordinates(&unit)?;
        if coordinates[1..].iter().any(|c| *c != 0) {
            return Ok(None);
        }
        match guess(&self.cx.rational(&coordinates[0]).shift(v), self.cx)? {
            Some(guess) => self.confirm(z, guess),
            None => Ok(None),
        }
    }

    /// The rational coordinates that an element of an extension is proven to have, all at once. One
    /// by one they are hard to recognize, unless the element is plainly a polynomial in the generators.
    pub fn examine_coordinates(
        &mut self,
        z: &Element,
        coordinates: &Terms,
    ) -> Result<Option<Terms>> {
        let (cx, mut difference, mut guesses) = (self.cx, z.clone(), Vec::new());
        if self.failed_guesses >= PATIENCE || z.field().extensions().iter().all(|it| it.is_step()) {
            return Ok(None);
        }
        for (monomial, c) in coordinates.iter() {
            let c = c.element(cx);
            let ball =
                or_best(&c, c.to_absolute_precision(guess_digits(c.field().prime()) as i64))?;
            let Some(r) = ball.ring.guess_rational(&ball.ball) else { return Ok(None) };
            let powers = monomial.powers().filter_map(|(name, k)| Some(cx.generator(name)?.pow(k)));
            difference -= powers.fold(cx.rational(r.clone()), |term, power| term * power);
            guesses.push((monomial.clone(), Scalar::Rational(r)));
        }
        Ok(self.confirm(&difference, Rational::new())?.map(|_| guesses.into_iter().collect()))
    }

    fn confirm(&mut self, z: &Element, guess: Rational) -> Result<Option<Rational>> {
        let difference = z - self.cx.rational(guess.clone());
        let prove = || Ok((is_zero(&difference, &self.glance)? == Some(true)).then_some(guess));
        attempt(&mut self.failed_guesses, prove)
    }
}

/// The digits that were asked for, or all that inexact input leaves.
pub fn or_best(z: &Element, asked: crate::Result<Approximation>) -> Result<Approximation> {
    match asked {
        Err(Error::Undecided(it)) if it.is_input_too_coarse => Ok(z.best_approximation()?),
        asked => Ok(asked?),
    }
}

/// Whether `z` is zero, if `budget` settles it.
fn is_zero(z: &Element, budget: &Budget) -> Result<Option<bool>> {
    match budget.run(|| z.is_zero()) {
        Err(Error::Undecided(_)) => Ok(None),
        answer => Ok(Some(answer?)),
    }
}

/// What `way` finds, unless it has failed too often.
fn attempt(
    failures: &mut usize,
    way: impl FnOnce() -> Result<Option<Rational>>,
) -> Result<Option<Rational>> {
    let found = if *failures < PATIENCE { way()? } else { None };
    *failures = if found.is_some() { 0 } else { *failures + 1 };
    Ok(found)
}

/// The digits that a guess is made from.
pub fn guess_digits(p: &Integer) -> usize {
    (GUESS_BITS * 3 / 2).div_ceil(p.significant_bits() as usize - 1)
}

/// A short fraction times a power of p that has the first digits of `z`, which is not zero.
fn guess(z: &Element, cx: &Context) -> Result<Option<Rational>> {
    let p = cx.prime_field.prime();
    let approximation = or_best(z, z.to_relative_precision(guess_digits(p)))?;
    let v = approximation.weak_valuation().finite().unwrap_or(0);
    let unit = approximation.shift(-v)?.rational_reconstruction()?;
    let scaled = |unit| Some(unit * short_power(&p.into(), &v.into(), cx.limits.max_bits)?);
    Ok(unit.filter(|unit| bits(unit) <= GUESS_BITS).and_then(scaled))
}
