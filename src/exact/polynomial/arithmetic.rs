//! The operations on polynomials that need no degree. Each adds one node.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::{Integer, Rational};
use xpadic_ir::{Data, Op, Shape};

use super::Polynomial;
use crate::exact::{Element, Exact, Operand};

impl Polynomial {
    /// The `len` coefficients that an operation makes of two polynomials.
    pub(super) fn combine(&self, op: Op, other: &Self, len: usize) -> Self {
        let exact = Exact::combine(Shape::Polynomial, op, Data::NONE, &[&self.exact, &other.exact]);
        Self::sized(&exact.field().clone(), len, || exact)
    }

    fn scaled(&self, c: &Element) -> Self {
        let operands = [&c.0, &self.exact];
        Self::wrap(Exact::combine(Shape::Polynomial, Op::Scale, Data::NONE, &operands), self.len)
    }

    /// A bound on the length once the degree is multiplied by `n`.
    fn stretched_len(&self, n: usize) -> usize {
        self.len.saturating_sub(1).saturating_mul(n).saturating_add(1)
    }

    /// The n-th power. Past the budget's limit on degrees, queries of it give that error.
    pub fn pow(&self, n: usize) -> Self {
        Self::sized(self.field(), self.stretched_len(n), || {
            self.apply(Shape::Polynomial, Op::Pow, &[n])
        })
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        Self::wrap(self.apply(Shape::Polynomial, Op::Derivative, &[]), self.len.saturating_sub(1))
    }

    /// The value at `x`, which may lie in a field above or below that of the coefficients.
    pub fn evaluate(&self, x: &Element) -> Element {
        Element(Exact::combine(Shape::Number, Op::Evaluate, Data::NONE, &[&self.exact, &x.0]))
    }

    /// The polynomial f(g(x)), where f is `self`.
    pub fn compose(&self, g: &Self) -> Self {
        self.combine(Op::Compose, g, self.stretched_len(g.len.saturating_sub(1)))
    }

    /// The polynomial f(x + a), where f is `self`.
    pub fn taylor_shift(&self, a: &Element) -> Self {
        self.compose(&Self::new(a.field(), [a.clone(), a.field().one()]))
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        Polynomial { exact: self.apply(Shape::Polynomial, Op::Neg, &[]), ..self.clone() }
    }
}

impl Neg for Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        -&self
    }
}

/// Implements an operator for an owned and a borrowed polynomial on the left.
macro_rules! operator {
    ($trait:ident $method:ident $(<$t:ident>)? |$f:ident, $g:ident: $right:ty| $body:expr) => {
        impl$(<$t: Operand>)? $trait<$right> for &Polynomial {
            type Output = Polynomial;

            fn $method(self, $g: $right) -> Polynomial {
                let $f = self;
                $body
            }
        }

        impl$(<$t: Operand>)? $trait<$right> for Polynomial {
            type Output = Polynomial;

            fn $method(self, other: $right) -> Polynomial {
                (&self).$method(other)
            }
        }
    };
}

operator!(Add add |f, g: &Polynomial| f.combine(Op::Add, g, f.len.max(g.len)));
operator!(Sub sub |f, g: &Polynomial| f.combine(Op::Sub, g, f.len.max(g.len)));
operator!(Mul mul |f, g: &Polynomial| f.combine(Op::Mul, g, (f.len + g.len).saturating_sub(1)));
operator!(Add add |f, g: Polynomial| f + &g);
operator!(Sub sub |f, g: Polynomial| f - &g);
operator!(Mul mul |f, g: Polynomial| f * &g);
operator!(Add add<T> |f, c: T| f + Polynomial::constant(&c.to_element(f.field())));
operator!(Sub sub<T> |f, c: T| f - Polynomial::constant(&c.to_element(f.field())));
operator!(Mul mul<T> |f, c: T| f.scaled(&c.to_element(f.field())));
operator!(Div div<T> |f, c: T| f.scaled(&c.to_element(f.field()).pow(-1)));

/// Implements the operators with a scalar on the left.
macro_rules! reflected {
    (@ $scalar:ty, $trait:ident $method:ident |$c:ident, $f:ident| $body:expr) => {
        impl $trait<&Polynomial> for $scalar {
            type Output = Polynomial;

            fn $method(self, $f: &Polynomial) -> Polynomial {
                let $c = self;
                $body
            }
        }

        impl $trait<Polynomial> for $scalar {
            type Output = Polynomial;

            fn $method(self, f: Polynomial) -> Polynomial {
                $trait::$method(self, &f)
            }
        }
    };
    ($($scalar:ty),*) => {$(
        reflected!(@ $scalar, Add add |c, f| f + c);
        reflected!(@ $scalar, Sub sub |c, f| -f + c);
        reflected!(@ $scalar, Mul mul |c, f| f * c);
    )*};
}

reflected!(Element, &Element, i32, i64, Integer, &Integer, Rational, &Rational);
