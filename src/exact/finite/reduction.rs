//! Reduction to the residue field, and lifting back.

use super::{FiniteElement, FiniteField};
use crate::approx::Ring;
use crate::error::{Error, Result};
use crate::exact::{Element, Exact, Field};
use crate::exec::Value;

impl Field {
    /// The ring of integers modulo the uniformizer. It has one step for each unramified step of
    /// this field, and is built on the residue field of every field below.
    ///
    /// ```
    /// let q3 = xpadic::Field::new(3)?;
    /// let k = q3.unramified_of_degree(2)?;
    /// assert_eq!(*k.residue_field()?.order(), 9);
    ///
    /// let r = (k.generator() + 7).residue()?;
    /// assert_eq!(r.to_string(), "1 + t1");
    /// assert!(k.lift(&r)?.equals(k.generator() + 1)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn residue_field(&self) -> Result<FiniteField> {
        Ok(FiniteField::wrap(self.coarse_ring()?.residue_field().clone()))
    }

    /// An integer of this field with the given residue: the one whose coordinates lie in `0..p`.
    /// For the multiplicative lift, take its [`teichmuller`](Element::teichmuller).
    ///
    /// # Errors
    /// Those of [`FiniteField::coerce`] into the residue field.
    pub fn lift(&self, residue: &FiniteElement) -> Result<Element> {
        let ring = self.coarse_ring()?;
        let residue = FiniteField::wrap(ring.residue_field().clone()).coerce(residue)?;
        Ok(Element(Exact::literal(self, &ring, &Value::Number(ring.monomial(0, &residue.value)))))
    }

    fn coarse_ring(&self) -> Result<Ring> {
        Ok(self.one().0.at(1)?.ring)
    }
}

impl Element {
    /// The image in the [residue field](Field::residue_field).
    ///
    /// # Errors
    /// [`Error::Domain`] if the valuation is negative.
    pub fn residue(&self) -> Result<FiniteElement> {
        self.0.search("the residue", |snapshot| {
            let (ring, x) = (&snapshot.ring, snapshot.number());
            if x.valuation() < 0 && !x.is_weakly_zero() {
                return Err(Error::domain("residue", "the argument must be integral"));
            }
            Ok(ring.residue(x).map(|value| FiniteElement::wrap(ring.residue_field(), value)))
        })
    }
}
