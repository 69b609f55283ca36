//! Vectors, which are matrices of one column.

use std::fmt;

use xpadic_ir::Program;

use super::Matrix;
use crate::Result;
use crate::exact::{Approximation, Element, Field};

/// An exact column vector over a p-adic field.
///
/// ```
/// use xpadic::{Field, Vector};
///
/// let q5 = Field::new(5)?;
/// let v = Vector::new(&q5, [q5.one(), q5.element(-1).sqrt()]);
/// assert!(v.dot(&v).is_zero()?);
/// assert!((&v + &v).equals(&(v * 2))?);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Vector(pub(crate) Matrix);

impl Vector {
    /// The vector with these entries, from `field` or fields below it.
    pub fn new(field: &Field, entries: impl IntoIterator<Item = Element>) -> Self {
        let entries: Vec<Element> = entries.into_iter().collect();
        Self(Matrix::gather(field, entries.len(), 1, entries))
    }

    /// The field of the entries.
    pub fn field(&self) -> &Field {
        self.0.field()
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.0.rows
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Entry i, if there is one.
    pub fn entry(&self, i: usize) -> Option<Element> {
        self.0.entry(i, 0)
    }

    /// The entries.
    pub fn entries(&self) -> Vec<Element> {
        self.0.entries()
    }

    /// The sum of the products of corresponding entries. Like an operator, it leaves unequal
    /// lengths for a query to report.
    pub fn dot(&self, other: &Self) -> Element {
        (self.0.transpose() * &other.0).at(0, 0)
    }

    /// Whether every entry is zero.
    pub fn is_zero(&self) -> Result<bool> {
        self.0.exact.is_zero("whether a vector is zero")
    }

    /// Whether the two have the same length and the same entries.
    pub fn equals(&self, other: &Self) -> Result<bool> {
        self.0.equals(&other.0)
    }

    /// The entries' approximations at an epoch.
    pub fn approximation(&self, epoch: u32) -> Result<Vec<Approximation>> {
        self.0.approximation(epoch)
    }

    /// The entries modulo π^`k`.
    pub fn to_absolute_precision(&self, k: i64) -> Result<Vec<Approximation>> {
        self.0.to_absolute_precision(k)
    }

    /// The program that computes it, before any pass.
    pub fn program(&self) -> Result<Program> {
        self.0.program()
    }
}

impl From<Vector> for Matrix {
    fn from(vector: Vector) -> Self {
        vector.0
    }
}

impl fmt::Debug for Vector {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Vector({} over {})", self.len(), self.field())
    }
}
