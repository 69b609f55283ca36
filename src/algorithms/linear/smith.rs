//! The Smith form over the ring of integers.
//!
//! Complete pivoting writes A = L D U, with L and U unitriangular over the integers and D diagonal
//! with valuations d_1 <= ... <= d_r. Let V be an exact constant that agrees with U modulo
//! π^(d_r - d_i) in row i. Then D V U^-1 D^-1 is integral and unitriangular. So, with S the powers
//! π^d_i, both P = S V A^-1 and Q = V^-1 are unimodular, and P A Q = S. Bases of the two kernels
//! complete P and Q.

use super::{Pivots, literal};
use crate::approx::matrix::Pivoting;
use crate::{Matrix, Result, Valuation};

/// The Smith form S = P M Q of a matrix M, with P and Q invertible over the ring of integers.
///
/// S is zero but for its diagonal, which holds increasing powers of the uniformizer, then zeros.
#[derive(Clone, Debug)]
pub struct SmithForm {
    matrix: Matrix,
    left: Matrix,
    right: Matrix,
}

impl SmithForm {
    /// The form S.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// The transform P.
    pub fn left(&self) -> &Matrix {
        &self.left
    }

    /// The transform Q.
    pub fn right(&self) -> &Matrix {
        &self.right
    }
}

impl Matrix {
    /// The valuations of the elementary divisors, increasing: the diagonal of the
    /// [`smith_form`](Self::smith_form), without the cost of its transforms.
    pub fn smith_valuations(&self) -> Result<Vec<Valuation>> {
        let question = "the elementary divisors";
        let pivots =
            self.eliminate(question, Pivoting::Complete, |_, echelon| Pivots::of(echelon))?;
        let mut valuations = Vec::from_iter(pivots.valuations.into_iter().map(Valuation::Finite));
        valuations.resize(self.rows().min(self.columns()), Valuation::Infinite);
        Ok(valuations)
    }

    /// The Smith form, with its transforms. The entries need not be integral.
    ///
    /// ```
    /// use xpadic::{Field, Matrix, Valuation};
    ///
    /// let q2 = Field::new(2)?;
    /// let m = Matrix::new(&q2, 2, 2, [2, 6, 10, 14].map(|n| q2.element(n)))?;
    /// assert_eq!(m.smith_valuations()?, [1, 4].map(Valuation::Finite));
    /// let form = m.smith_form()?;
    /// assert!((form.left() * &m * form.right()).equals(form.matrix())?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn smith_form(&self) -> Result<SmithForm> {
        let (pivots, above) =
            self.eliminate("a Smith form", Pivoting::Complete, |ring, echelon| {
                Ok((Pivots::of(echelon)?, literal(self, ring, echelon.smith_cofactor(ring)?)))
            })?;
        let rank = pivots.rows.len();
        let identity = Self::identity(self.field(), rank)?;
        let v = &identity + above;
        Ok(SmithForm {
            matrix: pivots.diagonal(self, self.rows(), self.columns())?,
            left: pivots.row_transform(self, &(pivots.diagonal(self, rank, rank)? * &v))?,
            right: pivots.complete(self, &v.divide_into(&identity))?,
        })
    }
}
