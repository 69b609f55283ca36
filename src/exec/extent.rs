//! The size of each instruction's result. The zero test reads these rules, and every run of a
//! kernel is held to them, so that the two cannot speak of different values.

use xpadic_ir::{Data, Op, Shape};

use super::Value;

/// The size that a value has when the program runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Extent {
    /// A number, or a field, which stands for its generator.
    Number,
    /// A polynomial of this length.
    Polynomial(usize),
    /// A matrix with this many rows and columns.
    Matrix(usize, usize),
    /// A sparse polynomial of at most this total degree.
    Sparse(usize),
}

impl Extent {
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Polynomial(f) => Self::Polynomial(f.len()),
            Value::Lacunary(f) => Self::Polynomial(f.len()),
            Value::Matrix(m) => Self::Matrix(m.rows, m.columns),
            Value::Sparse(f) => {
                let degree = |monomial: &Vec<u32>| monomial.iter().map(|&e| e as usize).sum();
                Self::Sparse(f.exponents.iter().map(degree).max().unwrap_or(0))
            }
            _ => Self::Number,
        }
    }

    /// Whether a value of the `other` extent has this one.
    pub fn admits(self, other: Self) -> bool {
        self == other || matches!((self, other), (Self::Sparse(m), Self::Sparse(n)) if n <= m)
    }

    /// The number of entries, unless the value is sparse.
    pub fn entries(self) -> Option<usize> {
        match self {
            Self::Number => Some(1),
            Self::Polynomial(len) => Some(len),
            Self::Matrix(rows, columns) => rows.checked_mul(columns),
            Self::Sparse(_) => None,
        }
    }

    /// The degree of a polynomial or the number of rows of a matrix.
    pub fn order(self) -> usize {
        match self {
            Self::Number => 0,
            Self::Polynomial(len) => len.saturating_sub(1),
            Self::Matrix(n, _) | Self::Sparse(n) => n,
        }
    }
}

/// What an instruction's extent depends on, beside those of its operands.
#[derive(Clone, Copy)]
pub(crate) struct Signature<'a> {
    pub op: Op,
    pub shape: Shape,
    pub data: &'a Data,
    /// The degree over Q_p of the result's field.
    pub dimension: usize,
    /// How many there are.
    pub operands: usize,
    /// The degree of the first operand's field over its base.
    pub first_degree: usize,
}

impl Signature<'_> {
    /// The extent of the result, if the operands fit together and theirs are known.
    pub fn extent(self, operand: impl Fn(usize) -> Option<Extent>) -> Option<Extent> {
        use Extent::{Matrix, Number, Polynomial, Sparse};
        let Self { op, shape, data, dimension, operands, first_degree } = self;
        let stretched = |len: usize, n: usize| (len - 1).checked_mul(n)?.checked_add(1);
        Some(match (op, operand(0), operand(1)) {
            (Op::Det, a, _) => matches!(a?, Matrix(m, n) if m == n).then_some(Number)?,
            _ if matches!(shape, Shape::Number | Shape::Field) => Number,
            (Op::Const, ..) if shape == Shape::Polynomial => Polynomial(data.len() / dimension),
            (Op::Const | Op::Matrix, ..) => Matrix(data.index(0)?, data.index(1)?),
            (Op::Embed | Op::Neg | Op::Reverse | Op::Partial, a, _) => a?,
            (Op::Composite | Op::Revert, a, _) => a?,
            (Op::System, ..) => Matrix(operands - 1, 1),
            (Op::Scale | Op::Factor, _, b) => b?,
            (Op::Coordinates, ..) => Polynomial(first_degree),
            (Op::Gather, ..) => Polynomial(operands),
            (Op::Slice, ..) => Polynomial(data.index(1)?),
            (Op::Terms, ..) => {
                let degree = |monomial: Vec<usize>| monomial.iter().sum();
                Sparse(monomials(data, operands)?.into_iter().map(degree).max().unwrap_or(0))
            }

            (Op::Add | Op::Sub, Some(Polynomial(m)), Some(Polynomial(n))) => Polynomial(m.max(n)),
            (Op::Add | Op::Sub, Some(Sparse(m)), Some(Sparse(n))) => Sparse(m.max(n)),
            (Op::Add | Op::Sub, a, b) if a == b => a?,
            (Op::Mul, Some(Polynomial(m)), Some(Polynomial(n))) => {
                Polynomial(if m.min(n) == 0 { 0 } else { m.checked_add(n - 1)? })
            }
            (Op::Mul, Some(Sparse(m)), Some(Sparse(n))) => Sparse(m.checked_add(n)?),
            (Op::Mul, Some(Matrix(m, k)), Some(Matrix(l, n))) if k == l => Matrix(m, n),
            (Op::Pow, Some(Polynomial(0)), _) => Polynomial((data[0] == 0).into()),
            (Op::Pow, Some(Polynomial(len)), _) => Polynomial(stretched(len, data.index(0)?)?),
            (Op::Pow, Some(Sparse(degree)), _) => Sparse(degree.checked_mul(data.index(0)?)?),
            (Op::Pow, Some(Matrix(m, n)), _) if m == n => Matrix(n, n),

            (Op::Derivative, Some(Polynomial(len)), _) => Polynomial(len.saturating_sub(1)),
            (Op::Compose, Some(Polynomial(0)), _) => Polynomial(0),
            (Op::Compose, Some(Polynomial(m)), Some(g)) => Polynomial(stretched(m, g.order())?),
            (Op::Quotient, Some(Polynomial(m)), Some(Polynomial(n @ 1..))) => {
                Polynomial(m.saturating_sub(n - 1))
            }
            (Op::Remainder, _, Some(Polynomial(n @ 1..))) => Polynomial(n - 1),

            (Op::Select, ..) => Matrix(data.index(0)?, data.len() - 1 - data.index(0)?),
            (Op::Transpose, Some(Matrix(m, n)), _) => Matrix(n, m),
            (Op::Solve, Some(Matrix(k, l)), Some(Matrix(m, n))) if k == l && l == m => Matrix(m, n),
            (Op::Charpoly, Some(Matrix(m, n)), _) if m == n => Polynomial(n + 1),
            _ => return None,
        })
    }
}

/// The immediates after the first, as indices.
pub(crate) fn indices(data: &Data) -> Option<Vec<usize>> {
    (1..data.len()).map(|i| data.index(i)).collect()
}

/// The exponents in each of the `terms` of a sparse literal.
pub(crate) fn monomials(data: &Data, terms: usize) -> Option<Vec<Vec<usize>>> {
    let (variables, exponents) = (data.index(0)?, indices(data)?);
    Some((0..terms).map(|i| exponents[i * variables..][..variables].to_vec()).collect())
}
