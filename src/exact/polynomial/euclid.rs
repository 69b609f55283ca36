//! The operations on polynomials that need their degrees: division, reversal and resultants.

use xpadic_ir::{Data, Op, Shape};

use super::Polynomial;
use crate::error::{Error, Result};
use crate::exact::{Element, Exact};

impl Polynomial {
    /// The polynomial divided by its leading coefficient. It must not be zero.
    pub fn monic(&self) -> Result<Self> {
        let degree = self.degree()?.ok_or(Error::DivisionByZero)?;
        let monic = self.slice(0, degree) / self.coefficient(degree)
            + Self::variable(self.field()).pow(degree);
        Ok(Self::of_degree(monic.exact, degree))
    }

    /// The quotient q and remainder r with `self = q * divisor + r` and r of lower degree than
    /// `divisor`, which must not be zero.
    pub fn div_rem(&self, divisor: &Self) -> Result<(Self, Self)> {
        Ok((self.quotient(divisor)?, self.remainder(divisor)?))
    }

    /// The quotient of [`div_rem`](Self::div_rem).
    pub fn quotient(&self, divisor: &Self) -> Result<Self> {
        let degree = divisor.degree()?.ok_or(Error::DivisionByZero)?;
        Ok(self.combine(Op::Quotient, &divisor.trimmed()?, self.len.saturating_sub(degree)))
    }

    /// The remainder of [`div_rem`](Self::div_rem).
    pub fn remainder(&self, divisor: &Self) -> Result<Self> {
        divisor.degree()?.ok_or(Error::DivisionByZero)?;
        Ok(self.modulo(&divisor.trimmed()?))
    }

    /// The remainder by a polynomial whose last entry is known not to be zero.
    pub(super) fn modulo(&self, divisor: &Self) -> Self {
        self.combine(Op::Remainder, divisor, divisor.len - 1)
    }

    /// The polynomial x^d f(1/x), where f is `self` and d its degree.
    pub fn reverse(&self) -> Result<Self> {
        let f = self.trimmed()?;
        Ok(Self::wrap(f.apply(Shape::Polynomial, Op::Reverse, &[]), f.len))
    }

    /// The resultant: the determinant of Sylvester's matrix, or zero if either polynomial is zero.
    pub fn resultant(&self, other: &Self) -> Result<Element> {
        let (f, g) = (self.trimmed()?, other.trimmed()?);
        Ok(if f.len == 0 || g.len == 0 { (f * g).coefficient(0) } else { f.formal_resultant(&g) })
    }

    /// The determinant of Sylvester's matrix at the lengths that the nodes have.
    pub(super) fn formal_resultant(&self, other: &Self) -> Element {
        let operands = [&self.exact, &other.exact];
        Element(Exact::combine(Shape::Number, Op::Resultant, Data::NONE, &operands))
    }

    /// The discriminant (-1)^(d(d-1)/2) Res(f, f')/a, where f has degree d and leading coefficient
    /// a. That of a constant is zero.
    pub fn discriminant(&self) -> Result<Element> {
        let Some(degree @ 1..) = self.degree()? else { return Ok(self.field().zero()) };
        let f = self.trimmed()?;
        let quotient = f.formal_resultant(&f.derivative()) / f.coefficient(degree);
        Ok(if degree % 4 < 2 { quotient } else { -quotient })
    }
}
