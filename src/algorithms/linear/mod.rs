//! Rank, kernels and normal forms: the linear algebra that makes choices.
//!
//! Pivots are chosen once, on an approximation. Nonzero pivots in the rows I and columns J show
//! that A = M_IJ is invertible, and M has no greater rank just if the Schur complement of A is
//! zero, which the zero test decides. Every result is then a formula in A^-1, so all its
//! approximations are of one exact matrix.

mod eigen;
mod hermite;
mod smith;

pub use hermite::HermiteForm;
pub use smith::SmithForm;

use crate::approx::matrix::{self, Echelon, Pivoting};
use crate::approx::{Ball, Ring};
use crate::error::{Outcome, Stop};
use crate::exact::{Exact, Snapshot};
use crate::exec::Value;
use crate::{Matrix, Result, Vector, budget};

/// The precision up to which a missing pivot may be sought before it is tested for zero.
const HOPEFUL_DIGITS: usize = 1024;

impl Matrix {
    /// The rank. Where it is not the greatest that the shape allows, it takes a proof of zero.
    ///
    /// ```
    /// use xpadic::{Field, Matrix};
    ///
    /// let q7 = Field::new(7)?;
    /// let root = q7.element(2).sqrt();
    /// let with_corner = |corner| Matrix::new(&q7, 2, 2, [q7.one(), root.clone(), root.clone(), corner]);
    /// assert_eq!(with_corner(q7.element(2))?.rank()?, 1);
    /// assert_eq!(with_corner(q7.one().shift(500) + 2)?.rank()?, 2);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn rank(&self) -> Result<usize> {
        self.eliminate("the rank", Pivoting::Complete, |_, echelon| Ok(echelon.rows.len()))
    }

    /// A basis of the x with `self` x = 0. It is also a basis, over the ring of integers, of those
    /// that are integral.
    pub fn kernel(&self) -> Result<Vec<Vector>> {
        let pivots =
            self.eliminate("a kernel", Pivoting::Complete, |_, echelon| Pivots::of(echelon))?;
        pivots.kernel_basis(self)
    }

    /// What `extract` makes of the first elimination that it accepts and whose vanishing columns
    /// are proven zero.
    fn eliminate<T>(
        &self,
        question: &str,
        pivoting: Pivoting,
        extract: impl Fn(&Ring, &Echelon) -> Outcome<T>,
    ) -> Result<T> {
        let rank = Rank { least: 0, most: self.rows().min(self.columns()) };
        self.eliminate_within(rank, question, pivoting, extract)
    }

    /// As [`eliminate`](Self::eliminate), given bounds on the rank.
    fn eliminate_within<T>(
        &self,
        rank: Rank,
        question: &str,
        pivoting: Pivoting,
        extract: impl Fn(&Ring, &Echelon) -> Outcome<T>,
    ) -> Result<T> {
        let (mut refuted, mut is_singular) = (None, None);
        self.exact.search(question, |snapshot| {
            let attempt = || {
                let echelon = Echelon::new(&snapshot.ring, snapshot.matrix(), pivoting)?;
                Ok((extract(&snapshot.ring, &echelon)?, echelon))
            };
            let (answer, Echelon { rows, columns, valuations, vanishing, .. }) = match attempt() {
                Ok(found) => found,
                Err(Stop::Failed(error)) => return Err(error),
                Err(_) => return Ok(None),
            };
            if rows.len() < rank.least
                || refuted.as_ref().is_some_and(|(i, j)| (i, j) == (&rows, &columns))
            {
                return Ok(None);
            }
            // Nothing is left once there are as many pivots as the rank can be.
            let (n, mut most) = (self.rows(), rank.most);
            if self.columns() == n && most == n && rows.len() < n {
                if is_singular.is_none() {
                    is_singular = Some(self.is_at_an_eigenvalue()?);
                }
                most -= usize::from(is_singular == Some(true));
            }
            // A singular matrix mostly lacks one pivot only, and a later epoch may show the others.
            if most < n.min(self.columns())
                && rows.len() < most
                && hides_pivots(snapshot, &valuations)
            {
                return Ok(None);
            }
            let vanishing = vanishing.iter().enumerate().take(most);
            for (t, rest) in vanishing.filter(|(_, rest)| !rest.is_empty()) {
                if !self
                    .schur_complement(&rows[..t], &columns[..t], rest)
                    .exact
                    .is_zero(question)?
                {
                    refuted = Some((rows, columns));
                    return Ok(None);
                }
            }
            Ok(Some(answer))
        })
    }

    /// What is left of the columns `rest` once the pivots in `rows` and `columns` are eliminated.
    fn schur_complement(&self, rows: &[usize], columns: &[usize], rest: &[usize]) -> Self {
        let others = complement(rows, self.rows());
        let reduced = self.select(rows, columns).divide_into(&self.select(rows, rest));
        self.select(&others, rest) - self.select(&others, columns) * reduced
    }
}

/// Whether the precision is so low, beside the valuations of the entries and of the pivots so
/// far, that another epoch is a better bet than a proof of zero.
fn hides_pivots(snapshot: &Snapshot, pivots: &[i64]) -> bool {
    let known = snapshot.entries().iter().filter(|x| !x.is_weakly_zero()).map(Ball::valuation);
    let valuations = known.chain(pivots.iter().copied());
    let spread = valuations.clone().max().unwrap_or(0) - valuations.min().unwrap_or(0);
    let limit = budget::max_precision().unwrap_or(usize::MAX).min(HOPEFUL_DIGITS);
    snapshot.digits < limit && snapshot.ring.cap() / 4 <= spread
}

/// Bounds on a rank.
#[derive(Clone, Copy)]
struct Rank {
    least: usize,
    most: usize,
}

/// The canonical pivots of a matrix M, as many as its rank.
struct Pivots {
    rows: Vec<usize>,
    columns: Vec<usize>,
    valuations: Vec<i64>,
}

impl Pivots {
    fn of(echelon: &Echelon) -> Outcome<Self> {
        let Echelon { rows, columns, valuations, canonical: true, .. } = echelon else {
            return Err(Stop::Imprecise);
        };
        Ok(Self { rows: rows.clone(), columns: columns.clone(), valuations: valuations.clone() })
    }

    /// The rectangular matrix with the powers of the uniformizer that match the pivots down its
    /// diagonal.
    fn diagonal(&self, m: &Matrix, rows: usize, columns: usize) -> Result<Matrix> {
        let (zero, one) = (m.field().zero(), m.field().one());
        Matrix::from_fn(m.field(), rows, columns, |i, j| match self.valuations.get(i) {
            Some(&k) if i == j => one.shift(k),
            _ => zero.clone(),
        })
    }

    /// The invertible submatrix A.
    fn block(&self, m: &Matrix) -> Matrix {
        m.select(&self.rows, &self.columns)
    }

    /// The kernel's basis, as columns: -A^-1 M_IJ' in the rows J and the identity in the others,
    /// J'. It is integral if each pivot was the largest entry of its row.
    fn kernel(&self, m: &Matrix) -> Result<Matrix> {
        let free = complement(&self.columns, m.columns());
        let bound = -self.block(m).divide_into(&m.select(&self.rows, &free));
        let place = positions(&self.columns, m.columns());
        Matrix::from_fn(m.field(), m.columns(), free.len(), |i, j| match place[i] {
            Some(k) => bound.at(k, j),
            None => m.field().element(u8::from(i == free[j])),
        })
    }

    fn kernel_basis(&self, m: &Matrix) -> Result<Vec<Vector>> {
        let basis = self.kernel(m)?;
        Ok((0..basis.columns()).filter_map(|j| basis.column(j)).collect())
    }

    /// The square matrix whose product with M is T A^-1 M_I on top of zeros.
    fn row_transform(&self, m: &Matrix, t: &Matrix) -> Result<Matrix> {
        let transposed =
            Self { rows: self.columns.clone(), columns: self.rows.clone(), valuations: Vec::new() };
        let top = self.block(m).transpose().divide_into(&t.transpose());
        Ok(transposed.complete(&m.transpose(), &top)?.transpose())
    }

    /// The square matrix whose first columns are `leading`, spread over the rows J, and whose other
    /// columns are the kernel's basis.
    fn complete(&self, m: &Matrix, leading: &Matrix) -> Result<Matrix> {
        let (kernel, rank, zero) = (self.kernel(m)?, self.columns.len(), m.field().zero());
        let place = positions(&self.columns, m.columns());
        Matrix::from_fn(m.field(), m.columns(), m.columns(), |i, j| match place[i] {
            _ if j >= rank => kernel.at(i, j - rank),
            Some(k) => leading.at(k, j),
            None => zero.clone(),
        })
    }
}

/// The indices below n that are not listed.
fn complement(indices: &[usize], n: usize) -> Vec<usize> {
    let place = positions(indices, n);
    (0..n).filter(|&i| place[i].is_none()).collect()
}

/// For each index below n, where it is listed.
fn positions(indices: &[usize], n: usize) -> Vec<Option<usize>> {
    let mut place = vec![None; n];
    indices.iter().enumerate().for_each(|(k, &i)| place[i] = Some(k));
    place
}

/// The exact matrix of the centres.
fn literal(like: &Matrix, ring: &Ring, centres: matrix::Matrix) -> Matrix {
    let (rows, columns) = (centres.rows, centres.columns);
    Matrix::wrap(Exact::literal(like.field(), ring, &Value::Matrix(centres)), rows, columns)
}
