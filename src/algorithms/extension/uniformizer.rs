//! A totally ramified factor's field, seen from a uniformizer: its Eisenstein polynomial, and the
//! factor's root in terms of it. Both come from traces.
//!
//! Let g be the factor, of degree e, with root θ, and let π = u(θ) be the certificate's uniformizer.
//! The traces of the powers of π give its minimal polynomial E by Newton's identities. By Lagrange's
//! interpolation θ = N(π) / E'(π), where N is the polynomial part of E(x) Σ Tr(θ π^k) / x^(k+1).

use crate::algorithms::factor::Factor;
use crate::approx::Ball;
use crate::error::{Error, Result};
use crate::exact::{Element, Exact, Matrix, Polynomial};
use crate::exec::Value;

/// The precision of the first guess at a root.
const FIRST_DIGITS: usize = 32;

pub(crate) struct Uniformizer {
    /// E and N.
    minimal: Polynomial,
    numerator: Polynomial,
}

impl Uniformizer {
    pub(crate) fn of(factor: &Factor) -> Result<Self> {
        let (g, e) = (factor.polynomial(), factor.degree());
        let field = g.field();
        let [plain, twisted] = traces(factor.certificate()?.uniformizer(), g, e)?;
        let mut descending = vec![field.one()];
        for k in 1..=e {
            crate::budget::poll()?;
            let terms = descending.iter().rev().zip(&plain[1..]).map(|(a, s)| a * s);
            descending.push(-field.sum(&Vec::from_iter(terms)) / k);
        }
        let minimal = Polynomial::new(field, descending.into_iter().rev());
        let series = Polynomial::new(field, twisted[..e].iter().rev().cloned());
        let numerator = (&minimal * series).slice(e, e);
        Ok(Self { minimal: Polynomial::of_degree(minimal.exact, e), numerator })
    }

    /// An Eisenstein polynomial with short rational coordinates for the same field: E, truncated.
    ///
    /// By Krasner's lemma, Eisenstein polynomials of degree `e` and discriminant exponent `c` define
    /// the same field when they agree modulo `pi^k` with `k > 2c / e`. Ore's bound `c < e + e v(e)`
    /// makes `k = 2 v(e) + 2` enough.
    pub(crate) fn eisenstein_polynomial(&self) -> Result<Polynomial> {
        let (field, e) = (self.minimal.field(), self.minimal.len - 1);
        let wild = rug::Integer::from(e).remove_factor(field.prime()).1;
        let k = 2 * i64::from(wild) * field.absolute_ramification_index() as i64 + 2;
        let snapshot = self.minimal.exact.absolute(k)?;
        let ring = &snapshot.ring;
        let truncated = snapshot.polynomial().iter().map(|c| ring.truncate(c, k)).collect();
        Ok(Polynomial::of_degree(Exact::literal(field, ring, &Value::Polynomial(truncated)), e))
    }

    /// A root of `multiple`, which g divides, given the root `t` of the Eisenstein polynomial.
    ///
    /// One root of E is nearest to t, and it gives θ. Short truncations of E and N give a guess at
    /// that, from which the result is lifted, so it does not depend on the traces.
    pub(super) fn root(&self, multiple: &Polynomial, t: &Element) -> Result<Element> {
        let (field, mut digits) = (t.field(), FIRST_DIGITS);
        loop {
            let (minimal, _) = leading_digits(&self.minimal, digits)?;
            let (numerator, scale) = leading_digits(&self.numerator, digits)?;
            let attempt = || {
                let pi = minimal.hensel_root(t)?;
                let guess = numerator.evaluate(&pi) / minimal.derivative().evaluate(&pi);
                let guess = guess.0.at(digits)?;
                let near = Element(Exact::literal(field, &guess.ring, &guess));
                multiple.hensel_root(&(near * field.element(field.prime()).pow(scale)))
            };
            match attempt() {
                Err(Error::NotLiftable { .. }) => digits *= 2,
                root => return root,
            }
        }
    }
}

/// A constant that is f / p^k to this many digits, and the greatest k that leaves it integral. The
/// polynomial must not be zero.
fn leading_digits(f: &Polynomial, digits: usize) -> Result<(Polynomial, i64)> {
    f.exact.search("a root of a polynomial", |snapshot| {
        let (ring, balls) = (&snapshot.ring, snapshot.polynomial());
        let k = ring.exponent(balls.iter().map(Ball::valuation).min().unwrap_or(0));
        let precision = (digits * ring.e()) as i64;
        let scaled: Vec<_> =
            balls.iter().map(|c| ring.truncate(&ring.scale(c, -k), precision)).collect();
        Ok(scaled.iter().all(|c| c.precision() == precision).then(|| {
            let constant = Exact::literal(f.field(), ring, &Value::Polynomial(scaled));
            (Polynomial::wrap(constant, f.len), k)
        }))
    })
}

/// Tr(u^k) and Tr(x u^k) modulo a monic g of degree e, for k from 0 to at least e.
///
/// With m about the root of e, Tr(u^(i + mj)) is the value at u^i of the linear form Tr(u^(mj) ·).
/// As g'/g = Σ Tr(x^k) / x^(k+1), the coefficients of that form are those of a product.
fn traces(u: &Polynomial, g: &Polynomial, e: usize) -> Result<[Vec<Element>; 2]> {
    let (field, m) = (g.field(), e.isqrt() + 1);
    // Halving the exponents keeps the chains of products short, and with them the loss.
    let powers = |u: Polynomial, count: usize| -> Result<Vec<Polynomial>> {
        let mut powers = vec![Polynomial::constant(&field.one()), u];
        for i in 2..count {
            powers.push((&powers[i / 2] * &powers[i - i / 2]).remainder(g)?);
        }
        Ok(powers)
    };
    let small = powers(u.remainder(g)?, m + 1)?;
    let large = powers(small[m].clone(), e / m + 1)?;
    let sums = (g.derivative() * Polynomial::variable(field).pow(2 * e)).quotient(g)?;
    let forms: Vec<_> = large.iter().map(|power| &sums * power).collect();
    let values = Matrix::from_fn(field, e, m, |l, i| small[i].coefficient(l))?;
    let traces = |top: usize| -> Result<Vec<Element>> {
        let forms = Matrix::from_fn(field, forms.len(), e, |j, l| forms[j].coefficient(top - l))?;
        Ok((forms * &values).entries())
    };
    Ok([traces(2 * e - 1)?, traces(2 * e - 2)?])
}
