//! Extensions by an inertial or an Eisenstein polynomial.

use std::cmp::Ordering;

use super::Polynomial;
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::{Exact, Field};
use crate::exec::Value;

impl Field {
    /// The unramified extension by a root of `f`, which is proven *inertial*: once made monic, it
    /// is integral, and irreducible over the residue field.
    pub fn unramified(&self, f: &Polynomial) -> Result<Field> {
        self.extended(f, false)
    }

    /// The unramified extension of this degree, by a polynomial that is the same on every call.
    pub fn unramified_of_degree(&self, degree: usize) -> Result<Field> {
        budget::check_degree(degree.saturating_mul(self.absolute_degree()))?;
        if degree == 0 {
            return Err(Error::domain("unramified", "the degree must be at least 1"));
        }
        let ring = self.one().0.at(1)?.ring;
        let residues = ring.residue_field().irreducible(degree)?;
        let lifts = Value::Polynomial(residues.iter().map(|c| ring.monomial(0, c)).collect());
        self.unramified(&Polynomial::of_degree(Exact::literal(self, &ring, &lifts), degree))
    }

    /// The totally ramified extension by a root of `f`, which is proven *Eisenstein*: once made
    /// monic, its other coefficients have positive valuation, and the constant has valuation 1.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial, Valuation};
    ///
    /// let base = Field::new(2)?.unramified_of_degree(2)?;
    /// let x = Polynomial::variable(&base);
    /// let field = base.totally_ramified(&(x.pow(3) + 2 * base.generator()))?;
    /// assert_eq!(field.absolute_degree(), 6);
    /// assert_eq!(field.element(2).valuation()?, Valuation::Finite(3));
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn totally_ramified(&self, f: &Polynomial) -> Result<Field> {
        self.extended(f, true)
    }

    fn extended(&self, f: &Polynomial, ramified: bool) -> Result<Field> {
        let f = self.coerce_polynomial(f)?.trimmed()?;
        let function = if ramified { "totally_ramified" } else { "unramified" };
        match f.degree()? {
            None | Some(0) => Err(Error::domain(function, "the degree must be at least 1")),
            Some(1) => {
                let root = -f.coefficient(0) / f.coefficient(1);
                match (ramified, root.valuation_cmp(ramified.into())?) {
                    (false, Ordering::Less) => {
                        Err(Error::domain(function, "the root must be integral"))
                    }
                    (true, Ordering::Less | Ordering::Greater) => {
                        Err(Error::domain(function, "the root must have valuation 1"))
                    }
                    _ => Field::presented(self, &f.exact, &root),
                }
            }
            Some(degree) => Field::step(self, &f.exact, degree, ramified),
        }
    }

    /// The polynomial over the base whose root is the generator, as it was given; x - 1 for Q_p.
    pub fn defining_polynomial(&self) -> Polynomial {
        match self.stored_polynomial() {
            Some(exact) => Polynomial::of_degree(exact.clone(), self.degree()),
            None => Polynomial::from_rationals(self, [-1, 1]),
        }
    }

    /// The same polynomial over this field. Going up the tower always works; going down proves
    /// that the coefficients lie in this field.
    pub fn coerce_polynomial(&self, f: &Polynomial) -> Result<Polynomial> {
        if self.contains(f.field()) {
            return Ok(f.promoted(self));
        }
        f.field().steps_over(self)?;
        let coefficients = (0..f.len.max(1)).map(|i| f.coefficient(i).descend(self));
        Ok(Polynomial::new(self, coefficients.collect::<Result<Vec<_>>>()?))
    }
}
