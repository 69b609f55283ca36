//! Towers of finite fields, with roots and factorisation of polynomials over them.

use std::fmt;
use std::iter::successors;

use rug::Integer;

use super::FiniteElement;
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::Field;
use crate::residue::{Fq, Residue};

/// A finite field: F_p for a prime of any size, or a tower of extensions of it.
///
/// Two fields are equal if they are made by the same steps. A polynomial is a slice of its
/// coefficients, constant first, which may lie in any field of the tower. Every result is the same
/// from run to run.
///
/// ```
/// use xpadic::FiniteField;
///
/// let f3 = FiniteField::new(3)?;
/// let x2_plus_1 = [1, 0, 1].map(|c| f3.element(c));
/// assert!(f3.roots(&x2_plus_1)?.is_empty());
///
/// let f9 = f3.extension(&x2_plus_1)?;
/// let i = f9.generator();
/// assert_eq!(f9.roots(&x2_plus_1)?, [i.clone(), -i]);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct FiniteField(pub(crate) Fq);

impl FiniteField {
    /// The prime field F_p.
    ///
    /// # Errors
    /// [`Error::NotPrime`] if `p` is not prime.
    pub fn new(p: impl Into<Integer>) -> Result<Self> {
        Field::new(p)?.residue_field()
    }

    pub(crate) fn wrap(field: Fq) -> Self {
        Self(field)
    }

    /// Adjoins a root of an irreducible polynomial of degree at least 2.
    ///
    /// # Errors
    /// [`Error::Reducible`] if the polynomial factors, and [`Error::Domain`] if its degree is less.
    pub fn extension(&self, polynomial: &[FiniteElement]) -> Result<Self> {
        let f = self.nonzero("extension", polynomial)?;
        if f.len() < 3 {
            return Err(Error::domain("extension", "the polynomial must have degree at least 2"));
        }
        budget::check_degree(self.0.dim().saturating_mul(f.len() - 1))?;
        let factors = self.0.factor(&f)?;
        if !matches!(factors[..], [(_, 1)]) {
            let degrees = factors.iter().flat_map(|(g, m)| std::iter::repeat_n(g.len() - 1, *m));
            return Err(Error::Reducible { degrees: degrees.collect() });
        }
        Ok(Self(self.0.extend(&f)))
    }

    /// An extension of this degree, always by the same polynomial; this field itself for degree 1.
    ///
    /// # Errors
    /// [`Error::Domain`] for degree 0, and [`Error::Limit`] past the budget's degree.
    pub fn extension_of_degree(&self, degree: usize) -> Result<Self> {
        budget::check_degree(self.0.dim().saturating_mul(degree))?;
        match degree {
            0 => Err(Error::domain("extension_of_degree", "the degree must be positive")),
            1 => Ok(self.clone()),
            _ => Ok(Self(self.0.extend(&self.0.irreducible(degree)?))),
        }
    }

    /// The field that this one extends, unless it is F_p.
    pub fn base(&self) -> Option<Self> {
        self.0.base().cloned().map(Self)
    }

    /// The monic minimal polynomial of the generator over the base; x - 1 for F_p.
    pub fn defining_polynomial(&self) -> Vec<FiniteElement> {
        match self.base() {
            Some(base) => base.elements(self.0.modulus().iter().cloned()),
            None => vec![self.element(-1), self.one()],
        }
    }

    /// The characteristic.
    pub fn prime(&self) -> &Integer {
        self.0.prime()
    }

    /// The number of elements.
    pub fn order(&self) -> &Integer {
        self.0.order()
    }

    /// The degree over the base; 1 for F_p.
    pub fn degree(&self) -> usize {
        self.0.degree()
    }

    /// The degree over F_p.
    pub fn absolute_degree(&self) -> usize {
        self.0.dim()
    }

    /// The image of an integer.
    pub fn element(&self, n: impl Into<Integer>) -> FiniteElement {
        FiniteElement::wrap(&self.0, self.0.element([n.into()]))
    }

    /// The element 0.
    pub fn zero(&self) -> FiniteElement {
        self.element(0)
    }

    /// The element 1.
    pub fn one(&self) -> FiniteElement {
        self.element(1)
    }

    /// The root that was adjoined to the base; 1 in F_p. It need not generate the group of units.
    pub fn generator(&self) -> FiniteElement {
        FiniteElement::wrap(&self.0, self.0.generator())
    }

    /// Moves an element up or down its tower into this field.
    ///
    /// # Errors
    /// [`Error::Domain`] if it does not lie in this field, and [`Error::UnrelatedFields`] if
    /// neither field is built on the other.
    pub fn coerce(&self, x: &FiniteElement) -> Result<FiniteElement> {
        let value = if self.is_built_on(x.field()) {
            self.0.embed(&x.value)
        } else if x.field().is_built_on(self) {
            let digits = x.value.digits();
            if digits[self.0.dim()..].iter().any(|digit| !digit.is_zero()) {
                return Err(Error::domain("coerce", "the element must lie in the subfield"));
            }
            self.0.element(digits)
        } else {
            return Err(Error::UnrelatedFields);
        };
        Ok(FiniteElement::wrap(&self.0, value))
    }

    /// The monic irreducible factors of a polynomial with their multiplicities, by increasing degree.
    ///
    /// ```
    /// let f2 = xpadic::FiniteField::new(2)?;
    /// let factors = f2.factor(&[1, 1, 0, 1, 1].map(|c| f2.element(c)))?;
    /// let shape: Vec<_> = factors.iter().map(|(g, m)| (g.len() - 1, *m)).collect();
    /// assert_eq!(shape, [(1, 2), (2, 1)]);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] for the zero polynomial, and those of [`coerce`](Self::coerce).
    pub fn factor(&self, polynomial: &[FiniteElement]) -> Result<Vec<(Vec<FiniteElement>, usize)>> {
        let factors = self.0.factor(&self.nonzero("factor", polynomial)?)?;
        Ok(factors.into_iter().map(|(g, m)| (self.elements(g), m)).collect())
    }

    /// The distinct roots of a polynomial. In F_p they increase, as integers in `0..p`.
    ///
    /// # Errors
    /// As for [`factor`](Self::factor).
    pub fn roots(&self, polynomial: &[FiniteElement]) -> Result<Vec<FiniteElement>> {
        Ok(self.elements(self.0.roots(&self.nonzero("roots", polynomial)?)?))
    }

    /// Whether a polynomial is irreducible. A constant is not.
    ///
    /// # Errors
    /// As for [`factor`](Self::factor).
    pub fn is_irreducible(&self, polynomial: &[FiniteElement]) -> Result<bool> {
        self.0.is_irreducible(&self.nonzero("is_irreducible", polynomial)?)
    }

    /// This field and those below it, down to F_p.
    pub(super) fn steps(&self) -> impl Iterator<Item = &Fq> {
        successors(Some(&self.0), |field| field.base())
    }

    pub(super) fn is_built_on(&self, other: &Self) -> bool {
        self.steps().any(|field| *field == other.0)
    }

    pub(super) fn elements(&self, values: impl IntoIterator<Item = Residue>) -> Vec<FiniteElement> {
        values.into_iter().map(|value| FiniteElement::wrap(&self.0, value)).collect()
    }

    /// The coefficients in this field, up to the last that is not zero.
    fn nonzero(&self, function: &'static str, f: &[FiniteElement]) -> Result<Vec<Residue>> {
        let Some(degree) = f.iter().rposition(|c| !c.is_zero()) else {
            return Err(Error::domain(function, "the polynomial must not be zero"));
        };
        budget::check_degree(degree)?;
        f[..=degree].iter().map(|c| Ok(self.coerce(c)?.value)).collect()
    }
}

/// Writes `GF(p)` or `GF(p^n)`.
impl fmt::Display for FiniteField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.absolute_degree() {
            1 => write!(f, "GF({})", self.prime()),
            n => write!(f, "GF({}^{n})", self.prime()),
        }
    }
}

impl fmt::Debug for FiniteField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
