//! The root of a polynomial that is strictly nearest to a given point.
//!
//! The slopes of the Newton polygon of `f(x + a)` are the valuations of the differences between `a`
//! and the roots of `f`. So one root is nearer than all others exactly when the first face has
//! width 1, and then Newton's iteration from `a` converges to it, whether or not anything is
//! integral.

use crate::algorithms::factor::Seed;
use crate::approx::lift::Scaling;
use crate::approx::{Ball, MAX_VALUATION, Ring};
use crate::error::{Error, Result};
use crate::exact::{Element, Polynomial};

/// From this precision on, a point that still looks like a multiple root is tested for being one.
const DIGITS_BEFORE_A_ZERO_TEST: usize = 64;

/// A polynomial with more coefficients than this is shifted only if its value and slope do not tell.
const SHIFTED_TERMS: usize = 8;

impl Polynomial {
    /// The root that is strictly nearer to `a` than every other, counted with multiplicity, in an
    /// algebraic closure. Neither `a` nor the coefficients need be integral.
    ///
    /// # Errors
    ///
    /// [`Error::NotLiftable`] if there is no such root, and [`Error::Undecided`] if `a` can be
    /// neither told from a multiple root nor proven to be one.
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let q7 = Field::new(7)?;
    /// let f = Polynomial::from_rationals(&q7, [-2, 0, 1]);
    /// assert_eq!(f.hensel_root(&q7.element(3))?.lift(3)?, 108);
    /// assert!(f.hensel_root(&q7.element(1)).is_err());
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn hensel_root(&self, a: &Element) -> Result<Element> {
        if self.degree()?.unwrap_or(0) == 0 {
            return Err(Error::not_liftable("the polynomial is constant"));
        }
        let shifted = self.trimmed()?.taylor_shift(a);
        let field = shifted.field();
        let (f, a) = (field.coerce_polynomial(&self.trimmed()?)?, field.coerce(a)?);
        if f.len == 2 {
            return Ok(-f.coefficient(0) / f.coefficient(1));
        }
        if f.len > SHIFTED_TERMS
            && let Some(root) = without_a_shift(&f, &a)?
        {
            return Ok(root);
        }
        let mut tested = false;
        shifted.exact.search("whether one root is nearest to a point", |snapshot| {
            let (ring, g) = (&snapshot.ring, snapshot.polynomial());
            if is_tie(g) {
                return Err(Error::not_liftable("no simple root is strictly nearest to the point"));
            }
            if g[1].is_weakly_zero() {
                if g[0].is_weakly_zero() && !tested && ring.digits() >= DIGITS_BEFORE_A_ZERO_TEST {
                    tested = true;
                    match shifted.slice(0, 2).is_zero() {
                        Ok(true) => {
                            return Err(Error::not_liftable("the point is a multiple root"));
                        }
                        Ok(false) | Err(Error::Undecided(_)) => {}
                        Err(error) => return Err(error),
                    }
                }
                return Ok(None);
            }
            nearest_root(&f, &a, ring, g)
        })
    }
}

/// The root of `f` nearest to `a`, if `g` shows that there is one. It is the start of `f(x + a)`,
/// with a linear term that is not weakly zero.
fn nearest_root(f: &Polynomial, a: &Element, ring: &Ring, g: &[Ball]) -> Result<Option<Element>> {
    if g[0].is_precise_zero() {
        return Ok(Some(a.clone()));
    }
    // The nearest root is within this valuation of every point of the ball around `a`.
    let point = a.0.at(ring.digits())?;
    let near = (g[0].valuation() - g[1].valuation()).min(point.number().precision());
    if !others_are_further(g, near) {
        return Ok(None);
    }
    let point = ring.truncate(point.number(), near);
    Ok(Some(seed(f, ring, &point, &g[1])?.root(f)))
}

/// The nearest root, if f(a) and f'(a) show it at a low precision, as in Hensel's own lemma.
///
/// With t <= v(a) and w the least v(f_j) + j t, coefficient i of `f(x + a)` has valuation at least
/// w - i t. For i = 1 that is at most v(f'(a)), so a face from 1 to these bounds is steepest when
/// it ends at i = 2.
fn without_a_shift(f: &Polynomial, a: &Element) -> Result<Option<Element>> {
    f.exact.search("whether one root is nearest to a point", |snapshot| {
        let (ring, support) = (&snapshot.ring, snapshot.support());
        let point = a.0.at(ring.digits())?;
        let (x, terms) = (point.number(), support.terms.iter());
        let t = i128::from(x.valuation());
        let w = terms.map(|&(j, c)| i128::from(c.valuation()) + j as i128 * t).min();
        let bound = w.and_then(|w| i64::try_from(w - 2 * t).ok());
        let Some(bound) = bound.filter(|bound| bound.unsigned_abs() <= MAX_VALUATION as u64) else {
            return Ok(Some(None));
        };
        let slope = support.derivative(ring).support().evaluate(ring, x)?;
        let g = [support.evaluate(ring, x)?, slope, Ball::unknown(bound)];
        let root = if g[1].is_weakly_zero() { None } else { nearest_root(f, a, ring, &g)? };
        let is_hidden = g[0].is_weakly_zero() && ring.digits() < DIGITS_BEFORE_A_ZERO_TEST;
        Ok((root.is_some() || !is_hidden).then_some(root))
    })
}

/// The weak valuations of `g` from index 2 on, with the indices.
fn higher_points(g: &[Ball]) -> impl Iterator<Item = (i128, i128, &Ball)> {
    let points = g.iter().zip(0..).skip(2).filter(|(c, _)| !c.is_precise_zero());
    points.map(|(c, i)| (i, c.valuation().into(), c))
}

/// Whether the point at 1 is certainly on or above a chord from the point at 0.
fn is_tie(g: &[Ball]) -> bool {
    let [v0, v1] = [&g[0], &g[1]].map(|c| i128::from(c.valuation()));
    !g[0].is_weakly_zero()
        && higher_points(g).any(|(i, v, c)| !c.is_weakly_zero() && v0 - v >= i * (v0 - v1))
}

/// Whether every face to the right of 1 is certainly less steep than `-near`.
fn others_are_further(g: &[Ball], near: i64) -> bool {
    let v1 = i128::from(g[1].valuation());
    higher_points(g).all(|(i, v, _)| v1 - v < (i - 1) * i128::from(near))
}

/// The seed of the root in the ball `point`, on which `f'` has the lead of `derivative`.
fn seed(f: &Polynomial, ring: &Ring, point: &Ball, derivative: &Ball) -> Result<Seed> {
    let e = ring.e() as i64;
    let k = -point.valuation().div_euclid(e);
    let scaling = Scaling::primitive(ring, &f.exact.at(ring.digits())?.support(), k)?;
    let derivative = ring.scale(derivative, scaling.values - k);
    let guard = (derivative.valuation() + e - 1) / e;
    let inverse = ring.scale(&ring.invert(&derivative).expect("it is not weakly zero"), guard);
    let key = vec![ring.neg(&ring.scale(point, k)), ring.one()];
    let inverse = vec![ring.truncate(&inverse, e)];
    Ok(Seed::new(f.field(), ring, scaling, key, inverse, guard as usize))
}
