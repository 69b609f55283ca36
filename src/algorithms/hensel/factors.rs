//! Exact factors from approximate coprime ones, and from the vertices of the Newton polygon.

use crate::algorithms::factor::Seed;
use crate::approx::Ball;
use crate::approx::lift::Scaling;
use crate::error::{Error, Result};
use crate::exact::Polynomial;

impl Polynomial {
    /// The monic factors that the given monic polynomials approximate, in the same order.
    ///
    /// All polynomials must be integral. Write `f = g q + r` for an approximation `g`, and let
    /// `pi^d` be the least power of the uniformizer that makes `pi^d / q mod g` integral. If
    /// `v(r) > 2d`, then exactly one monic factor is congruent to `g` modulo `pi^(d + 1)`. For a
    /// factorization into coprime parts over the residue field, `d` is 0.
    ///
    /// # Errors
    ///
    /// [`Error::NotLiftable`], with the condition that fails.
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// // x^4 + 1 = (x^2 + 2)(x^2 + 3) modulo 5.
    /// let q5 = Field::new(5)?;
    /// let f = Polynomial::from_rationals(&q5, [1, 0, 0, 0, 1]);
    /// let parts = [2, 3].map(|c| Polynomial::from_rationals(&q5, [c, 0, 1]));
    /// assert_eq!(f.hensel_factors(&parts)?[0].coefficient(0).lift(3)?, 57);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn hensel_factors(&self, approximations: &[Polynomial]) -> Result<Vec<Polynomial>> {
        if !self.is_integral()? {
            return Err(Error::not_liftable("the polynomial is not integral"));
        }
        let f = self.trimmed()?;
        approximations.iter().map(|g| f.hensel_factor(&f.field().coerce_polynomial(g)?)).collect()
    }

    fn hensel_factor(&self, g: &Polynomial) -> Result<Polynomial> {
        let field = self.field();
        let monic = g.degree()?.unwrap_or(0) > 0 && g.leading_coefficient()?.equals(1)?;
        if !monic || !g.is_integral()? {
            return Err(Error::not_liftable(
                "an approximate factor is not monic, integral and nonconstant",
            ));
        }
        let g = g.trimmed()?;
        let (q, r) = self.div_rem(&g)?;
        let (gcd, inverse, _) = q.extended_gcd(&g)?;
        if gcd.degree()? != Some(0) {
            return Err(Error::not_liftable(
                "an approximate factor is not coprime to its cofactor",
            ));
        }
        let inverse = inverse.remainder(&g)?;
        let least = inverse.exact.absolute(0)?.polynomial().iter().map(Ball::valuation).min();
        let d = -least.unwrap_or(0).min(0);
        if !r.is_divisible(2 * d + 1)? {
            return Err(Error::not_liftable(
                "an approximate factor is not close enough to a factor",
            ));
        }
        let guard = (d as usize).div_ceil(field.absolute_ramification_index());
        let (key, inverse) = (g.exact.absolute(2 * d + 1)?, inverse.exact.absolute(1)?);
        let ring =
            if key.ring.digits() > inverse.ring.digits() { &key.ring } else { &inverse.ring };
        let key = key.polynomial().iter().map(|c| ring.truncate(c, 2 * d + 1)).collect();
        let scale = |c| ring.scale(&ring.truncate(c, 1), guard as i64);
        let inverse = inverse.polynomial().iter().map(scale).collect();
        let scaling = Scaling { roots: 0, values: 0 };
        Ok(Seed::new(field, ring, scaling, key, inverse, guard).factor(self))
    }

    /// Whether every coefficient has valuation at least `v`.
    fn is_divisible(&self, v: i64) -> Result<bool> {
        Ok(self.exact.absolute(v)?.polynomial().iter().all(|c| c.valuation() >= v))
    }

    /// The monic factors whose roots share a valuation, one for each face of the Newton polygon,
    /// by decreasing valuation. If zero is a root, a power of `x` comes first.
    ///
    /// Their product is the polynomial over its leading coefficient, repeated factors included.
    ///
    /// # Errors
    ///
    /// Those of [`newton_polygon`](Self::newton_polygon).
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let f = Polynomial::from_rationals(&Field::new(3)?, [3, 0, 1, 9]);
    /// let parts = f.split_by_faces()?;
    /// assert_eq!((parts[0].degree()?, parts[1].degree()?), (Some(2), Some(1)));
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn split_by_faces(&self) -> Result<Vec<Polynomial>> {
        let vertices = self.newton_polygon()?.vertices();
        let (zeros, degree) = (vertices[0].0, vertices[vertices.len() - 1].0);
        let f = self.slice(zeros, degree - zeros + 1);
        let mut parts = Vec::new();
        if zeros > 0 {
            parts.push(Polynomial::variable(self.field()).pow(zeros));
        }
        let mut previous = None;
        for face in vertices.windows(2) {
            let [start, end] = [face[0], face[1]].map(|(i, v)| (i - zeros, v));
            let left = if end.0 + 1 == f.len { f.monic()? } else { f.left_factor(start, end)? };
            parts.push(match previous.replace(left.clone()) {
                Some(previous) => left.quotient(&previous)?,
                None => left,
            });
        }
        Ok(parts)
    }

    /// The monic factor whose polygon is the part to the left of the end `(t, v)` of a face.
    ///
    /// Give `x` the valuation of that face's roots. Then the terms above `x^t` are smaller than
    /// `f_t x^t`, so to first order the factor is the rest over `f_t`, and its cofactor is `f_t`.
    fn left_factor(&self, (s, u): (usize, i64), (t, v): (usize, i64)) -> Result<Polynomial> {
        let (field, width) = (self.field(), (t - s) as i64);
        let e = field.absolute_ramification_index() as i64;
        let k = -(u - v).div_euclid(width * e);
        self.exact.search("the factor of a face of a Newton polygon", |snapshot| {
            let (ring, f) = (&snapshot.ring, snapshot.polynomial());
            let above = |(c, i): (&Ball, i128)| {
                let height = (i128::from(c.valuation()) - i128::from(v)) * i128::from(width);
                !c.is_weakly_zero() || height > i128::from(u - v) * (t as i128 - i)
            };
            if !f.iter().zip(0..).all(above) {
                return Ok(None);
            }
            let scaling = Scaling::primitive(ring, &snapshot.support(), k)?;
            let f = scaling.apply(ring, f)?;
            let inverse = ring.invert(&f[t]).expect("a vertex is not above the polygon");
            // Now x has a valuation below e, so the inverse's coefficients exceed this bound.
            let x = u - v + k * e * width;
            let bound = f[t].valuation() + (t as i64 - 1) * x / width;
            let guard = (bound + e - 1) / e;
            let monic = |c| ring.truncate(&ring.mul(c, &inverse), (2 * guard + 1) * e);
            let key = f[..=t].iter().map(monic).collect();
            let inverse = vec![ring.scale(&inverse, guard)];
            Ok(Some(Seed::new(field, ring, scaling, key, inverse, guard as usize).factor(self)))
        })
    }
}
