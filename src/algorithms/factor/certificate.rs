//! Certificates of irreducibility: made from a leaf of the OM search, and checked without it.

use std::cmp::Ordering;

use super::Factor;
use super::valuation::Integers;
use crate::approx::lift::unflatten;
use crate::error::Result;
use crate::exact::{Exact, Matrix, Polynomial};
use crate::exec::Value;
use crate::residue::Residue;

/// A proof that a polynomial is irreducible, with a given ramification index and residue degree.
///
/// It is two polynomials whose values at any root are a uniformizer of the root's field and an
/// integer whose residue generates its residue field.
///
/// # Examples
///
/// ```
/// use xpadic::{Field, Polynomial};
///
/// let q2 = Field::new(2)?;
/// let f = Polynomial::from_rationals(&q2, [257, 2, -1, -2, 1]);
/// let certificate = f.factor()?.factors()[0].certificate()?;
/// assert!(certificate.verify(&f)?);
/// assert!(!certificate.verify(&Polynomial::from_rationals(&q2, [-1, 0, 0, 0, 1]))?);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Certificate {
    uniformizer: Polynomial,
    residue_generator: Polynomial,
    e: usize,
    f: usize,
}

impl Certificate {
    /// A polynomial whose value at a root is a uniformizer.
    pub fn uniformizer(&self) -> &Polynomial {
        &self.uniformizer
    }

    /// A polynomial whose value at a root has a residue that generates the residue field over that
    /// of the coefficients.
    pub fn residue_generator(&self) -> &Polynomial {
        &self.residue_generator
    }

    /// Whether this certificate proves `g` irreducible, with the invariants of the factor that it
    /// came from. The check uses two characteristic polynomials, and nothing of the search.
    ///
    /// If at every root of `g` the uniformizer has valuation `1 / e` and the generator has a
    /// residue of degree `f`, then every factor of `g` has a degree divisible by `e f`. So `g` is
    /// irreducible if that is its degree.
    ///
    /// # Errors
    ///
    /// [`Error::UnrelatedFields`](crate::Error::UnrelatedFields) if `g` is over another field, and
    /// those of evaluating `g`.
    pub fn verify(&self, g: &Polynomial) -> Result<bool> {
        let (e, f, n) = (self.e, self.f, self.e * self.f);
        let g = self.uniformizer.field().coerce_polynomial(g)?;
        if g.degree()? != Some(n) {
            return Ok(false);
        }
        let chi = self.uniformizer.characteristic_polynomial_modulo(&g)?;
        for i in 0..n {
            let side = chi.coefficient(i).valuation_cmp((n - i).div_ceil(e) as i64)?;
            if side == Ordering::Less || (i == 0 && side == Ordering::Greater) {
                return Ok(false);
            }
        }
        let chi = self.residue_generator.characteristic_polynomial_modulo(&g)?.exact.absolute(1)?;
        let (ring, chi) = (&chi.ring, chi.polynomial());
        let Some(reduced) = chi.iter().map(|c| ring.residue(c)).collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        Ok(ring.residue_field().factor(&reduced)?.iter().all(|(psi, _)| psi.len() == f + 1))
    }
}

impl Factor {
    /// The certificate of this factor. Making it needs no digit of the factor.
    ///
    /// # Errors
    ///
    /// Those of evaluating the field, such as a budget that is too small.
    pub fn certificate(&self) -> Result<Certificate> {
        let (field, valuation) = (self.polynomial.field(), &self.valuation);
        // Leads below the conductor need a denominator: lift `pi^t` times them, and divide.
        let t = (valuation.conductor + valuation.e - 1) / valuation.e;
        let ring =
            field.one().0.at((t as usize + 1) / field.absolute_ramification_index() + 2)?.ring;
        let o = Integers { ring: &ring, digits: ring.digits() };
        let unit = valuation.constant_residue(t, &ring.residue_field().one());
        let scale = field.element(field.prime()).pow(self.scaling.roots);
        let scaled_variable = Polynomial::variable(field) * scale;
        let with_lead = |w: i64, c: &Residue| -> Result<Polynomial> {
            let lift = valuation.lift(o, t * valuation.e + w, &valuation.field.mul(c, &unit));
            let lift = unflatten(&ring, &o.canonical(&lift), o.digits);
            let len = lift.len();
            let lift =
                Polynomial::wrap(Exact::literal(field, &ring, &Value::Polynomial(lift)), len);
            Ok(lift.compose(&scaled_variable) * field.uniformizer().pow(-t))
        };
        Ok(Certificate {
            uniformizer: with_lead(1, &valuation.field.one())?,
            residue_generator: with_lead(
                0,
                &valuation.primitive_residue(ring.residue_field().order()),
            )?,
            e: self.ramification_index(),
            f: self.residue_degree(),
        })
    }
}

impl Polynomial {
    /// The monic polynomial whose roots are the values of this one at the roots of `g`.
    pub(crate) fn characteristic_polynomial_modulo(&self, g: &Polynomial) -> Result<Polynomial> {
        let (field, n) = (g.field(), g.degree()?.unwrap_or(0));
        let x = Polynomial::variable(field);
        let mut entries = Vec::with_capacity(n * n);
        let mut row = self.remainder(g)?;
        for _ in 0..n {
            entries.extend((0..n).map(|i| row.coefficient(i)));
            row = (row * &x).remainder(g)?;
        }
        Matrix::new(field, n, n, entries)?.characteristic_polynomial()
    }
}
