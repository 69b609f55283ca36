//! The operations on power series. Each records what to compute.

use std::ops::Mul;

use super::{Kind, PowerSeries, higher};
use crate::exact::Element;
use crate::exact::overload::{operator, scalar_operator};

impl PowerSeries {
    /// The reciprocal. The constant term must not be zero.
    pub fn inverse(&self) -> Self {
        self.unary(Kind::Inverse)
    }

    /// The power, for an exponent of either sign.
    pub fn pow(&self, exponent: i64) -> Self {
        let n = exponent.unsigned_abs();
        let Some(top) = n.checked_ilog2() else { return self * self.field().zero() + 1 };
        let base = if exponent < 0 { self.inverse() } else { self.clone() };
        (0..top).rev().fold(base.clone(), |power, bit| match n >> bit & 1 {
            0 => &power * &power,
            _ => &power * &power * &base,
        })
    }

    /// The binomial series f^s. If f(0) = 1, then s is arbitrary, and s = 1/n gives the n-th root.
    /// Otherwise the constant term is that of [`Element::pow_element`].
    ///
    /// ```
    /// let q7 = xpadic::Field::new(7)?;
    /// let root = (1 + xpadic::PowerSeries::variable(&q7)).pow_element(&q7.element((1, 3)));
    /// assert!(root.coefficient(3)?.equals(q7.element((5, 81)))?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn pow_element(&self, s: &Element) -> Self {
        Self::node(higher(self.field(), s.field()), Kind::Power(s.clone()), vec![self.clone()])
    }

    /// The square root whose constant term is that of [`Element::sqrt`], which must not be zero.
    pub fn sqrt(&self) -> Self {
        self.unary(Kind::Sqrt)
    }

    /// The series f(g(x)), where f is `self`. The constant term of g must be zero.
    pub fn compose(&self, g: &Self) -> Self {
        self.binary(Kind::Compose, g)
    }

    /// The g with f(g(x)) = x. The constant term of f must be zero, and its linear term not.
    ///
    /// ```
    /// let x = xpadic::PowerSeries::variable(&xpadic::Field::new(7)?);
    /// let catalan = (&x - x.pow(2)).reversion();
    /// assert_eq!(catalan.coefficient(6)?.lift(10)?, 42);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn reversion(&self) -> Self {
        self.unary(Kind::Revert)
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        self.unary(Kind::Derivative)
    }

    /// The primitive with no constant term.
    pub fn integral(&self) -> Self {
        self.unary(Kind::Integral)
    }

    /// The exponential. The constant term must be in the domain of [`Element::exp`].
    pub fn exp(&self) -> Self {
        self.unary(Kind::Exp)
    }

    /// The logarithm, with log(p) = 0. The constant term must not be zero.
    pub fn log(&self) -> Self {
        self.unary(Kind::Log)
    }
}

fn constant(c: &Element) -> PowerSeries {
    c.clone().into()
}

operator!(Neg |f: PowerSeries| f * -1);
operator!(Add add -> PowerSeries, |f: PowerSeries, g: PowerSeries| f.binary(Kind::Add, g));
operator!(Sub sub -> PowerSeries, |f: PowerSeries, g: PowerSeries| f.binary(Kind::Sub, g));
operator!(Mul mul -> PowerSeries, |f: PowerSeries, g: PowerSeries| f.binary(Kind::Mul, g));
operator!(Div div -> PowerSeries, |f: PowerSeries, g: PowerSeries| f.binary(Kind::Mul, &g.inverse()));
scalar_operator!(Add add |f: PowerSeries, c| f + constant(c));
scalar_operator!(Sub sub |f: PowerSeries, c| f - constant(c));
scalar_operator!(Mul mul |f: PowerSeries, c| f * constant(c));
scalar_operator!(Div div |f: PowerSeries, c| f * constant(&c.pow(-1)));
scalar_operator!(Add add |c, f: PowerSeries| f + c);
scalar_operator!(Sub sub |c, f: PowerSeries| -f + c);
scalar_operator!(Mul mul |c, f: PowerSeries| f * c);
scalar_operator!(Div div |c, f: PowerSeries| f.inverse().mul(c));
