//! The operations on polynomials that need no degree. Each adds one node.

use xpadic_ir::{Data, Op, Shape};

use super::Polynomial;
use crate::exact::overload::{operator, scalar_operator};
use crate::exact::{Element, Exact};

impl Polynomial {
    /// The `len` coefficients that an operation makes of two polynomials.
    pub(super) fn combine(&self, op: Op, other: &Self, len: usize) -> Self {
        let exact = Exact::combine(Shape::Polynomial, op, Data::NONE, &[&self.exact, &other.exact]);
        Self::sized(&exact.field().clone(), len, || exact)
    }

    fn product(&self, other: &Self) -> Self {
        self.combine(Op::Mul, other, (self.len + other.len).saturating_sub(1))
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

operator!(Neg |f: Polynomial| Polynomial { exact: f.apply(Shape::Polynomial, Op::Neg, &[]), ..f.clone() });
operator!(Add add -> Polynomial, |f: Polynomial, g: Polynomial| f.combine(Op::Add, g, f.len.max(g.len)));
operator!(Sub sub -> Polynomial, |f: Polynomial, g: Polynomial| f.combine(Op::Sub, g, f.len.max(g.len)));
operator!(Mul mul -> Polynomial, |f: Polynomial, g: Polynomial| f.product(g));
scalar_operator!(Add add |f: Polynomial, c| f + Polynomial::constant(c));
scalar_operator!(Sub sub |f: Polynomial, c| f - Polynomial::constant(c));
scalar_operator!(Mul mul |f: Polynomial, c| f.scaled(c));
scalar_operator!(Div div |f: Polynomial, c| f.scaled(&c.pow(-1)));
scalar_operator!(Add add |c, f: Polynomial| f + c);
scalar_operator!(Sub sub |c, f: Polynomial| -f + c);
scalar_operator!(Mul mul |c, f: Polynomial| f * c);
