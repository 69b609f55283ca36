//! Hensel lifting of one factor or root: the kernels of the `factor` and `root` instructions.
//!
//! Both take a polynomial `f`, two seeds and the immediates `[k, j, d]`, and give the monic factor
//! (or the root) of `f` that the seeds single out. They work on the integral polynomial
//! `F(x) = p^j f(x / p^k)`. The first seed `phi` approximates a monic factor of `F`, and the second
//! approximates `p^d / (F div phi)` modulo `phi`. The result is known to `d` digits fewer than `F`.

mod newton;
mod quotient;
mod terms;

use rug::Rational;

use super::{Ball, MAX_VALUATION, Ring, Support};
use crate::error::{Error, Outcome, Stop};
use crate::limbs::Int;
pub(crate) use quotient::Quotient;
pub(crate) use terms::Terms;

/// The change of variable `F(x) = p^values f(x / p^roots)`, which multiplies roots by `p^roots`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    pub(crate) roots: i64,
    pub(crate) values: i64,
}

impl Scaling {
    /// The scaling that multiplies the roots of `f` by `p^roots` and leaves it integral, but not
    /// visibly divisible by `p`.
    pub(crate) fn primitive(ring: &Ring, f: &Support, roots: i64) -> Result<Self, Error> {
        let (_, scaled) = Self { roots, values: 0 }.terms(ring, f)?;
        let content = scaled.iter().map(Ball::valuation).min().unwrap_or(0);
        Ok(Self { roots, values: -content.div_euclid(ring.e() as i64) })
    }

    /// The scaling that turns a monic polynomial of this degree in the new variable into a monic
    /// polynomial in the old one.
    fn undo(self, degree: usize) -> Self {
        Self { roots: -self.roots, values: self.roots.saturating_mul(-(degree as i64)) }
    }

    /// The coefficients of `F`.
    pub(crate) fn apply(self, ring: &Ring, f: &[Ball]) -> Result<Vec<Ball>, Error> {
        self.scale(ring, f.iter().enumerate())
    }

    /// The exponents and the coefficients of the terms of `F` that are not precise zeros.
    pub(crate) fn terms(self, ring: &Ring, f: &Support) -> Result<(Vec<usize>, Vec<Ball>), Error> {
        let exponents = f.terms.iter().map(|term| term.0).collect();
        Ok((exponents, self.scale(ring, f.terms.iter().copied())?))
    }

    fn scale<'a>(
        self,
        ring: &Ring,
        terms: impl Iterator<Item = (usize, &'a Ball)>,
    ) -> Result<Vec<Ball>, Error> {
        let bound = i128::from(MAX_VALUATION) / ring.e() as i128;
        let scale = |(i, coefficient): (usize, &Ball)| {
            let exponent = i128::from(self.values) - i128::from(self.roots) * i as i128;
            if exponent.abs() > bound {
                return Err(Error::limit("a valuation", MAX_VALUATION));
            }
            Ok(ring.scale(coefficient, exponent as i64))
        };
        terms.map(scale).collect()
    }

    /// The immediates of an instruction that lifts with this scaling and `guard` guard digits.
    pub(crate) fn immediates(self, guard: usize) -> Vec<Rational> {
        vec![self.roots.into(), self.values.into(), guard.into()]
    }
}

/// The number of base-`p` digits to which all of `f` is known, within the ring's precision.
pub(crate) fn known_digits(ring: &Ring, f: &[Ball]) -> usize {
    let precision = f.iter().map(Ball::precision).min().unwrap_or(i64::MAX);
    ring.digits().min((precision.max(0) / ring.e() as i64) as usize)
}

/// An integral polynomial modulo `p^n`, in the flat layout of the ring's tower.
pub(crate) fn flatten(ring: &Ring, f: &[Ball], n: usize) -> Vec<Int> {
    let mut flat = ring.tower().zeros(f.len());
    flat.chunks_mut(ring.dim()).zip(f).for_each(|(out, c)| ring.align(out, c, 0, n));
    flat
}

/// The coefficients of a flat polynomial that is known modulo `p^n`.
pub(crate) fn unflatten(ring: &Ring, f: &[Int], n: usize) -> Vec<Ball> {
    f.chunks(ring.dim()).map(|c| ring.from_integral(c, (n * ring.e()) as i64)).collect()
}

/// The monic factor of `f`, of the degree of `phi`, that the seeds single out.
pub(crate) fn factor(
    ring: &Ring,
    f: &Support,
    phi: &[Ball],
    s: &[Ball],
    immediates: &[Rational],
) -> Outcome<Vec<Ball>> {
    let small = |x: &Rational| {
        x.numer().to_i64().filter(|n| x.is_integer() && n.unsigned_abs() <= MAX_VALUATION as u64)
    };
    let immediates: Vec<_> = immediates.iter().map(small).collect();
    let [Some(roots), Some(values), Some(guard @ 0..)] = immediates[..] else {
        return Err(refuse("its immediates must be two integers and a count of digits"));
    };
    if s.is_empty() || s.len() >= phi.len() || phi.len() > f.len {
        return Err(refuse("the degrees of its seeds do not fit the polynomial"));
    }
    let (scaling, guard, degree) = (Scaling { roots, values }, guard as usize, phi.len() - 1);
    let (len, (exponents, f)) = (f.len, scaling.terms(ring, f)?);
    if f.iter().chain(phi).chain(s).any(|c| c.valuation() < 0 && !c.is_weakly_zero()) {
        return Err(refuse("the scaled polynomial and the seeds must be integral"));
    }
    let digits = known_digits(ring, &f);
    let start = 2 * guard + 1;
    if digits < start || known_digits(ring, phi).min(known_digits(ring, s)) < start {
        return Err(Stop::Imprecise);
    }

    // If all three are polynomials in x^r, so is every iterate, and x^r serves as the variable.
    let seeds = phi.iter().enumerate().chain(s.iter().enumerate());
    let shown = seeds.filter(|(_, c)| !c.is_weakly_zero()).map(|(i, _)| i);
    let r = shown.chain(exponents.iter().copied()).chain([len - 1]).fold(degree, gcd);
    let deflated = |a: &[Ball]| flatten(ring, &Vec::from_iter(a.iter().step_by(r).cloned()), start);
    let mut key = deflated(&phi[..degree]);
    key.extend(ring.tower().one());
    let exponents = exponents.into_iter().map(|i| i / r).collect();
    let f = Terms::new(ring.tower(), len.div_ceil(r), exponents, flatten(ring, &f, digits), digits);
    let lifted = newton::lift(ring, &f, key, deflated(s), guard, digits)?;
    let mut lower = vec![Ball::unknown(((digits - guard) * ring.e()) as i64); degree];
    let known = unflatten(ring, &lifted[..degree / r * ring.dim()], digits - guard);
    lower.iter_mut().step_by(r).zip(known).for_each(|(slot, c)| *slot = c);
    let mut factor = scaling.undo(degree).apply(ring, &lower)?;
    factor.push(ring.one());
    Ok(factor)
}

/// The root of `f` that the seeds single out; `phi` is linear.
pub(crate) fn root(
    ring: &Ring,
    f: &Support,
    phi: &[Ball],
    s: &[Ball],
    immediates: &[Rational],
) -> Outcome<Ball> {
    if phi.len() != 2 {
        return Err(refuse("the seed of a root must be linear"));
    }
    Ok(ring.neg(&factor(ring, f, phi, s, immediates)?[0]))
}

fn gcd(a: usize, b: usize) -> usize {
    if a == 0 { b } else { gcd(b % a, a) }
}

fn refuse(reason: &str) -> Stop {
    Stop::Failed(Error::not_liftable(reason))
}
