//! The gcd by linear algebra, which takes any coefficients that the zero test can judge.
//!
//! For f and g of degrees m and n, let S_j be the matrix of the map that takes s and t, of degrees
//! below n - j and m - j, to the coefficients of sf + tg from x^j up. The degree of the gcd is the
//! least j for which S_j is invertible, and the gcd is then the one such sf + tg that is monic of
//! degree j. A chain of lazy remainders would instead nest one zero test's bound inside the next.

use xpadic_ir::{Data, Op, Shape};

use crate::approx::Ball;
use crate::budget;
use crate::error::Result;
use crate::exact::{Element, Exact, Field, Polynomial};

/// The matrix S_0, whose columns are the x^i f and then the x^i g.
pub(super) struct Sylvester {
    matrix: Exact,
    m: usize,
    n: usize,
}

impl Sylvester {
    /// Both polynomials are trimmed, not zero, and over one field.
    pub fn new(f: &Polynomial, g: &Polynomial) -> Result<Self> {
        let (m, n) = (f.len - 1, g.len - 1);
        budget::reserve((m + n).saturating_pow(2).saturating_mul(size_of::<Ball>()))?;
        let (zero, of_f, of_g) = (f.field().zero(), f.coefficients()?, g.coefficients()?);
        let entry = |row: usize, column: usize| {
            let (coefficients, shift) =
                if column < n { (&of_f, column) } else { (&of_g, column - n) };
            row.checked_sub(shift).and_then(|i| coefficients.get(i)).unwrap_or(&zero)
        };
        let entries = (0..m + n).flat_map(|row| (0..m + n).map(move |column| entry(row, column)));
        Ok(Self { matrix: matrix(f.field(), [m + n; 2], entries), m, n })
    }

    /// The degree of the gcd.
    pub fn gcd_degree(&self) -> Result<usize> {
        for j in 0..self.m.min(self.n) {
            let determinant = self.node(Shape::Number, Op::Det, Data::NONE, &[&self.minor(j)]);
            if !determinant.is_zero("the degree of a gcd")? {
                return Ok(j);
            }
        }
        Ok(self.m.min(self.n))
    }

    /// The s and t that give the gcd, whose degree `j` is less than both m and n.
    pub fn cofactors(&self, j: usize) -> [Polynomial; 2] {
        let (field, order) = (self.matrix.field(), self.m + self.n - 2 * j);
        let (zero, one) = (field.zero(), field.one());
        let target =
            matrix(field, [order, 1], (0..order).map(|i| if i == 0 { &one } else { &zero }));
        let solution = self.node(Shape::Matrix, Op::Solve, Data::NONE, &[&self.minor(j), &target]);
        let entry =
            |i: usize| Element(self.node(Shape::Number, Op::Entry, Data::one(i), &[&solution]));
        [0..self.n - j, self.n - j..order].map(|range| Polynomial::new(field, range.map(entry)))
    }

    /// S_j.
    fn minor(&self, j: usize) -> Exact {
        let (rows, columns) =
            (j..self.m + self.n - j, (0..self.n - j).chain(self.n..self.n + self.m - j));
        let indices = [rows.len()].into_iter().chain(rows).chain(columns);
        self.node(Shape::Matrix, Op::Select, indices.collect(), &[&self.matrix])
    }

    fn node(&self, shape: Shape, op: Op, data: Data, operands: &[&Exact]) -> Exact {
        Exact::node(self.matrix.field(), shape, op, data, operands)
    }
}

fn matrix<'a>(
    field: &Field,
    dimensions: [usize; 2],
    entries: impl Iterator<Item = &'a Element>,
) -> Exact {
    let entries: Vec<_> = entries.map(|entry| &entry.0).collect();
    Exact::node(field, Shape::Matrix, Op::Matrix, dimensions.into_iter().collect(), &entries)
}
