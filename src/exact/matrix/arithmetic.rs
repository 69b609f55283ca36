//! The operators of matrices and vectors. Each adds one node.

use xpadic_ir::{Data, Op, Shape};

use super::{Matrix, Vector};
use crate::Error;
use crate::exact::overload::{operator, scalar_operator};
use crate::exact::{Element, Exact};

impl Matrix {
    /// The sum, difference or product, which has `self`'s rows and `other`'s columns.
    fn combine(&self, op: Op, other: &Self) -> Self {
        let (fit, verb) = match op {
            Op::Mul => (self.columns == other.rows, "multiply"),
            _ => ((self.rows, self.columns) == (other.rows, other.columns), "add or subtract"),
        };
        let exact = if fit {
            Exact::combine(Shape::Matrix, op, Data::NONE, &[&self.exact, &other.exact])
        } else {
            let message =
                format!("cannot {verb} the shapes {} and {}", self.shape(), other.shape());
            Exact::failed(self.field(), Shape::Matrix, Error::Shape(message))
        };
        Self::wrap(exact, self.rows, other.columns)
    }

    fn scaled(&self, c: &Element) -> Self {
        let exact = Exact::combine(Shape::Matrix, Op::Scale, Data::NONE, &[&c.0, &self.exact]);
        Self::wrap(exact, self.rows, self.columns)
    }
}

operator!(Neg |a: Matrix| Matrix::wrap(a.apply(Shape::Matrix, Op::Neg, Data::NONE), a.rows, a.columns));
operator!(Add add -> Matrix, |a: Matrix, b: Matrix| a.combine(Op::Add, b));
operator!(Sub sub -> Matrix, |a: Matrix, b: Matrix| a.combine(Op::Sub, b));
operator!(Mul mul -> Matrix, |a: Matrix, b: Matrix| a.combine(Op::Mul, b));
operator!(Mul mul -> Vector, |a: Matrix, v: Vector| Vector(a * &v.0));
scalar_operator!(Mul mul |a: Matrix, c| a.scaled(c));
scalar_operator!(Mul mul |c, a: Matrix| a * c);
scalar_operator!(Div div |a: Matrix, c| a * c.pow(-1));

operator!(Neg |v: Vector| Vector(-&v.0));
operator!(Add add -> Vector, |v: Vector, w: Vector| Vector(&v.0 + &w.0));
operator!(Sub sub -> Vector, |v: Vector, w: Vector| Vector(&v.0 - &w.0));
scalar_operator!(Mul mul |v: Vector, c| Vector(&v.0 * c));
scalar_operator!(Mul mul |c, v: Vector| v * c);
scalar_operator!(Div div |v: Vector, c| v * c.pow(-1));
