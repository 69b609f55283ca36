//! What a slot or a cache holds: an approximation of an object of any shape.

use crate::approx::matrix::Matrix;
use crate::approx::sparse::Sparse;
use crate::approx::{Ball, Lacunary, Ring, Support};

/// An approximation. Its field is the one in its instruction's type.
#[derive(Clone)]
pub(crate) enum Value {
    Number(Ball),
    Polynomial(Vec<Ball>),
    /// A polynomial with few terms.
    Lacunary(Box<Lacunary>),
    Matrix(Matrix),
    Sparse(Sparse),
    Field(Ring),
    /// Numbers that may lie in different fields, so only `project` reads them.
    Tuple(Vec<Ball>),
}

/// A value with the ring that its entries are in.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    pub ring: &'a Ring,
    pub value: &'a Value,
}

impl From<Lacunary> for Value {
    fn from(f: Lacunary) -> Self {
        match Lacunary::suits(f.exponents().len(), f.len()) {
            true => Self::Lacunary(Box::new(f)),
            false => Self::Polynomial(f.into_dense()),
        }
    }
}

impl Value {
    /// The balls that make up the value, all in its own field.
    pub fn entries(&self) -> &[Ball] {
        match self {
            Self::Number(ball) => std::slice::from_ref(ball),
            Self::Polynomial(coefficients) => coefficients,
            Self::Lacunary(f) => f.dense(),
            Self::Matrix(matrix) => &matrix.entries,
            Self::Sparse(sparse) => &sparse.coefficients,
            Self::Field(_) | Self::Tuple(_) => &[],
        }
    }

    /// The [`entries`](Self::entries), perhaps without some that are precise zeros.
    #[inline]
    pub fn held(&self) -> &[Ball] {
        match self {
            Self::Lacunary(f) => f.coefficients(),
            _ => self.entries(),
        }
    }

    /// All the coefficients of a polynomial.
    pub fn polynomial(&self) -> &[Ball] {
        match self {
            Self::Polynomial(_) | Self::Lacunary(_) => self.entries(),
            _ => unreachable!("the type says polynomial"),
        }
    }

    /// The terms of a polynomial.
    pub fn support(&self) -> Support<'_> {
        match self {
            Self::Lacunary(f) => f.support(),
            _ => Support::of(self.polynomial()),
        }
    }

    /// A value of the same shape with `f` of each entry. It may pass over precise zeros.
    pub fn map(&self, mut f: impl FnMut(&Ball) -> Ball) -> Self {
        let mut all = |balls: &[Ball]| balls.iter().map(&mut f).collect();
        match self {
            Self::Number(ball) => Self::Number(f(ball)),
            Self::Polynomial(coefficients) => Self::Polynomial(all(coefficients)),
            Self::Lacunary(terms) => terms.map(f).into(),
            Self::Matrix(matrix) => {
                Self::Matrix(Matrix { entries: all(&matrix.entries), ..*matrix })
            }
            Self::Sparse(sparse) => {
                Self::Sparse(Sparse { coefficients: all(&sparse.coefficients), ..sparse.clone() })
            }
            Self::Field(_) | Self::Tuple(_) => self.clone(),
        }
    }

    /// Whether the two can approximate the same object.
    pub fn agrees(&self, other: &Self, ring: &Ring) -> bool {
        let (these, those) = match (self, other) {
            (Self::Lacunary(f), Self::Lacunary(g))
                if f.len() == g.len() && f.exponents() == g.exponents() =>
            {
                (f.coefficients(), g.coefficients())
            }
            _ => (self.entries(), other.entries()),
        };
        these.len() == those.len() && these.iter().zip(those).all(|(a, b)| ring.agree(a, b))
    }

    /// The value as an element of `ring`, which has a lower precision than it was computed at.
    pub fn coerced(&self, ring: &Ring) -> Self {
        let relative = ring.digits() as i64 * ring.e() as i64;
        self.map(|ball| match ball.is_weakly_zero() {
            true => ball.clone(),
            false => ring.truncate(ball, ball.valuation().saturating_add(relative)),
        })
    }

    /// The least weak valuation of an entry, if every entry is weakly zero.
    pub fn vanishing(&self) -> Option<i64> {
        let bound =
            |least: i64, ball: &Ball| ball.is_weakly_zero().then(|| least.min(ball.valuation()));
        self.held().iter().try_fold(i64::MAX, bound)
    }

    /// Whether every entry is the precise zero.
    pub fn is_precise_zero(&self) -> bool {
        self.vanishing() == Some(i64::MAX)
    }
}

macro_rules! accessors {
    ($($name:ident: $variant:ident -> $type:ty;)*) => {
        impl Value {$(
            /// The contents of a value whose type, which the verifier checks, has this shape.
            pub fn $name(&self) -> &$type {
                match self {
                    Self::$variant(contents) => contents,
                    _ => unreachable!(concat!("the type says ", stringify!($name))),
                }
            }
        )*}
    };
}

accessors! {
    number: Number -> Ball;
    matrix: Matrix -> Matrix;
    sparse: Sparse -> Sparse;
    field: Field -> Ring;
    tuple: Tuple -> [Ball];
}
