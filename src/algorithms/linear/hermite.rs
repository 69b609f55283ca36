//! The Hermite form over the ring of integers.
//!
//! Its pivot columns H_J have finitely many digits, so an approximation gives them exactly. They
//! determine the rest: the nonzero rows are H_J A^-1 M_I.

use super::{Pivots, literal, positions};
use crate::approx::matrix::Pivoting;
use crate::{Matrix, Result};

/// The Hermite form H = U M of a matrix M, with U invertible over the ring of integers.
///
/// H is in row echelon form, with its zero rows last. Each pivot is a power π^k, and the entries
/// above it are their own canonical representatives modulo π^k: in Q_p, the numbers in Z[1/p] from
/// 0 up to p^k. So H depends only on the lattice that the rows of M span.
#[derive(Clone, Debug)]
pub struct HermiteForm {
    matrix: Matrix,
    left: Matrix,
    pivot_columns: Vec<usize>,
}

impl HermiteForm {
    /// The form H.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// The transform U.
    pub fn left(&self) -> &Matrix {
        &self.left
    }

    /// The column of each nonzero row's pivot, increasing.
    pub fn pivot_columns(&self) -> &[usize] {
        &self.pivot_columns
    }
}

impl Matrix {
    /// The Hermite form of the rows. The entries need not be integral.
    ///
    /// ```
    /// use xpadic::{Field, Matrix};
    ///
    /// let q3 = Field::new(3)?;
    /// let matrix = |entries: [i32; 4]| Matrix::new(&q3, 2, 2, entries.map(|n| q3.element(n)));
    /// let m = matrix([6, 3, 2, 10])?;
    /// let form = m.hermite_form()?;
    /// assert!(form.matrix().equals(&matrix([1, 5, 0, 27])?)?);
    /// assert!((form.left() * &m).equals(form.matrix())?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn hermite_form(&self) -> Result<HermiteForm> {
        let (pivots, above) =
            self.eliminate("a Hermite form", Pivoting::Partial, |ring, echelon| {
                Ok((Pivots::of(echelon)?, literal(self, ring, echelon.hermite_triangle(ring)?)))
            })?;
        let rank = pivots.rows.len();
        let triangle = pivots.diagonal(self, rank, rank)? + above;
        let rows = self.select(&pivots.rows, &Vec::from_iter(0..self.columns()));
        let product = &triangle * pivots.block(self).divide_into(&rows);

        // What is known exactly is not left to the product, where it would need a proof.
        let (place, zero) = (positions(&pivots.columns, self.columns()), self.field().zero());
        let matrix =
            Self::from_fn(self.field(), self.rows(), self.columns(), |i, j| match place[j] {
                _ if i >= rank || j < pivots.columns[i] => zero.clone(),
                Some(k) => triangle.at(i, k),
                None => product.at(i, j),
            })?;
        let left = pivots.row_transform(self, &triangle)?;
        Ok(HermiteForm { matrix, left, pivot_columns: pivots.columns })
    }
}
