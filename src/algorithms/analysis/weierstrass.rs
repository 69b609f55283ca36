//! The zeros of a power series in a disc v(x) >= k: Strassman's count and Weierstrass's factor.
//!
//! Let d be the last index at which v(a_n) + n k is least. Then f(pi^k x) over its d-th coefficient is
//! integral, and its residue is monic of degree d. Hensel's lemma lifts that residue to a factor,
//! whose cofactor is a unit on the disc. Modulo pi^N, the factor depends only on f modulo pi^N.

use rug::Rational;
use xpadic_ir::Shape;

use crate::approx::{Ball, series};
use crate::exact::{Decay, Exact};
use crate::exec::Value;
use crate::{Budget, Element, Error, Polynomial, PowerSeries, Result, Root, Undecided, budget};

/// Unless the budget says, a series that shows no digit among this many is left undecided.
const PATIENCE: usize = 256;

/// The term that dominates on a disc.
struct Dominant {
    degree: usize,
    valuation: i64,
    decay: Decay,
}

impl PowerSeries {
    /// Strassman's bound for the disc v(x) >= `k`: the last n at which v(a_n) + n `k` is least. It is
    /// the number of zeros there in an algebraic closure, with multiplicity.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`] unless the [bound](Self::valuation_bound) proves convergence on the disc,
    /// and [`Error::Undecided`] for a series that looks like zero.
    pub fn strassman_bound(&self, k: i64) -> Result<usize> {
        Ok(self.dominant(k)?.degree)
    }

    /// The monic polynomial w and the series u with f = w u, where the roots of w lie in the disc
    /// v(x) >= `k` and u has no zero there. The errors are those of
    /// [`strassman_bound`](Self::strassman_bound).
    ///
    /// ```
    /// use xpadic::{Field, PowerSeries};
    ///
    /// // The zeros of log(1 + x) with v(x) >= 1 are 0 and -2.
    /// let log = (1 + PowerSeries::variable(&Field::new(2)?)).log();
    /// let (w, unit) = log.weierstrass_preparation(1)?;
    /// assert_eq!((w.degree()?, unit.strassman_bound(1)?), (Some(2), 0));
    /// assert_eq!(w.coefficient(1).lift(40)?, 2);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn weierstrass_preparation(&self, k: i64) -> Result<(Polynomial, PowerSeries)> {
        let (field, Dominant { degree, valuation, decay }) = (self.field(), self.dominant(k)?);
        // A zero at the origin is made exact.
        let (first, mut origin) = (self.truncation(degree + 1)?, 0);
        while origin < degree && is_plainly_zero(&first.coefficient(origin))? {
            origin += 1;
        }
        let (series, terms, rest) = (self.clone(), decay.clone(), degree - origin);
        let lower =
            Exact::computed(field, Shape::Polynomial, "weierstrass", &[], move |ring, _| {
                let precision = ring.cap().saturating_add(valuation);
                let f = series.dilated(k, terms.order(precision)?.max(degree + 1))?;
                let monic = (&f / f.coefficient(degree)).exact.absolute(ring.cap())?;
                let cut = |c| ring.truncate(c, ring.cap());
                let monic: Vec<Ball> = monic.polynomial()[origin..].iter().map(cut).collect();
                Ok(Value::Polynomial(series::weierstrass(ring, &monic, rest)?))
            });
        let lower = Polynomial::wrap(lower, rest);
        let scaled =
            (0..rest).map(|i| lower.coefficient(i).shift(k.saturating_mul((rest - i) as i64)));
        let coefficients: Vec<_> = scaled.chain([field.one()]).collect();
        let cofactor = Polynomial::new(field, coefficients.iter().cloned());
        let w =
            Polynomial::new(field, std::iter::repeat_n(field.zero(), origin).chain(coefficients));

        // On the wider disc of the decay, w has the Gauss valuation of x^d, and w u that of f.
        let slope = decay.rate - k;
        let offset = decay.start + Rational::from(degree) * &slope;
        let unit = self.tail(origin) / Self::from(cofactor);
        Ok((w, unit.with_valuation_bound(offset, slope)))
    }

    /// The zeros in the series' field with valuation at least `k`.
    ///
    /// # Errors
    ///
    /// Those of [`strassman_bound`](Self::strassman_bound). Digits cannot prove a zero multiple, so
    /// one that is, away from the origin, is [`Error::Undecided`].
    ///
    /// ```
    /// use xpadic::{Field, PowerSeries};
    ///
    /// let q5 = Field::new(5)?;
    /// let zeros = (PowerSeries::variable(&q5).exp() - 6).zeros(1)?;
    /// assert_eq!(zeros.len(), 1);
    /// assert_eq!(zeros[0].value().lift(30)?, q5.element(6).log().lift(30)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn zeros(&self, k: i64) -> Result<Vec<Root>> {
        let w = self.weierstrass_preparation(k)?.0;
        Budget::current().max_precision(patience()).run(|| w.roots())
    }

    /// The terms of f(pi^k x) below x^`order`.
    fn dilated(&self, k: i64, order: usize) -> Result<Polynomial> {
        let f = self.truncation(order)?;
        if k == 0 {
            return Ok(f);
        }
        let terms = f.entries().into_iter().zip(0..).map(|(c, n)| c.shift(k.saturating_mul(n)));
        Ok(Polynomial::new(self.field(), terms))
    }

    /// A digit below a precision that the terms left out all reach shows the least valuation.
    fn dominant(&self, k: i64) -> Result<Dominant> {
        let decay = self.decay(self.field(), k, "strassman_bound")?;
        let start =
            decay.start.clone().floor().numer().to_i64().filter(|v| v.unsigned_abs() < 1 << 60);
        let start = start.ok_or_else(|| Error::limit("a valuation", "2^60"))?;
        let (e, mut digits) = (self.field().absolute_ramification_index(), 2);
        loop {
            let precision = start + (digits * e) as i64;
            let f = self.dilated(k, decay.order(precision)?)?.exact.absolute(precision)?;
            let terms = f.polynomial().iter().map(Ball::valuation).enumerate().rev();
            match terms.min_by_key(|&(_, valuation)| valuation) {
                Some((degree, valuation)) if valuation < precision => {
                    return Ok(Dominant { degree, valuation, decay });
                }
                _ if digits < patience() => digits = (2 * digits).min(patience()),
                _ => {
                    return Err(Error::Undecided(Box::new(Undecided {
                        question: "whether a power series is zero".into(),
                        precision: digits,
                        valuation_at_least: Some(precision),
                        precision_needed: None,
                        is_input_too_coarse: false,
                    })));
                }
            }
        }
    }
}

/// Whether the zero test proves it zero with few digits.
fn is_plainly_zero(x: &Element) -> Result<bool> {
    match Budget::current().max_precision(patience().min(PATIENCE)).run(|| x.is_zero()) {
        Err(Error::Undecided(_)) => Ok(false),
        answer => answer,
    }
}

fn patience() -> usize {
    budget::max_precision().unwrap_or(PATIENCE)
}
