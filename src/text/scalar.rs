//! Numbers: rationals while they are short, and the library's lazy elements otherwise.

use std::sync::Arc;

use crate::{Element, Error, Integer, Rational};
use rug::ops::Pow;

use super::Context;
use super::terms::Terms;
use super::{Limit, Result, TextError};

#[derive(Clone)]
pub enum Scalar {
    Rational(Rational),
    /// A rational that is not written out, as a rule because it is too long.
    Unexpanded(Element),
    Lazy(Element),
    /// An element of an extension, with the polynomial in the generators that it is.
    Lifted(Element, Arc<Terms>),
}

/// A field operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// The length of the numerator and the denominator together.
pub fn bits(r: &Rational) -> usize {
    r.numer().significant_digits::<bool>() + r.denom().significant_digits::<bool>()
}

impl Scalar {
    pub fn of(value: impl Into<Rational>) -> Self {
        Self::Rational(value.into())
    }

    pub fn element(&self, cx: &Context) -> Element {
        match self {
            Self::Rational(r) => cx.rational(r.clone()),
            Self::Unexpanded(z) | Self::Lazy(z) | Self::Lifted(z, _) => z.clone(),
        }
    }

    /// The same number in the current field.
    pub fn promoted(&self, cx: &Context) -> Result<Element> {
        Ok(cx.field().coerce(&self.element(cx))?)
    }

    /// Whether this is the rational `n`, as it stands.
    pub fn is(&self, n: i32) -> bool {
        matches!(self, Self::Rational(r) if *r == n)
    }

    fn is_rational(&self) -> bool {
        matches!(self, Self::Rational(_) | Self::Unexpanded(_))
    }

    fn lazy(z: Element, rational: bool) -> Self {
        if rational { Self::Unexpanded(z) } else { Self::Lazy(z) }
    }

    pub fn is_zero(&self) -> Result<bool> {
        match self {
            Self::Rational(r) => Ok(r.is_zero()),
            Self::Unexpanded(z) | Self::Lazy(z) | Self::Lifted(z, _) => Ok(z.is_zero()?),
        }
    }

    /// The rational that this is known to be. `what` says what it is wanted for.
    pub fn rational(&self, what: &str, cx: &Context) -> Result<Option<Rational>> {
        let known = match self {
            Self::Rational(r) => Some(r.clone()),
            _ => self.element(cx).to_rational()?,
        };
        if known.is_none() && self.is_rational() {
            let message = format!("{what} has more than {} bits", cx.limits.max_bits);
            return Err(TextError::limit(message, Limit::Bits));
        }
        Ok(known)
    }

    /// The integer that this is.
    pub fn integer(&self, what: &str, cx: &Context) -> Result<Integer> {
        let integer = self.rational(what, cx)?.filter(Rational::is_integer);
        let fractional = || TextError::syntax(format!("{what} must be an integer"));
        Ok(integer.ok_or_else(fractional)?.into_numer_denom().0)
    }

    pub fn negated(self, cx: &Context) -> Self {
        match self {
            Self::Rational(r) => Self::Rational(-r),
            _ => Self::lazy(-self.element(cx), self.is_rational()),
        }
    }

    pub fn combine(&self, operation: Operation, other: &Self, cx: &Context) -> Result<Self> {
        if let (Self::Rational(a), Self::Rational(b), true) = (self, other, cx.is_eager())
            && bits(a).max(bits(b)) <= cx.limits.max_bits
        {
            cx.limits.charge((bits(a) + bits(b)) / 8)?;
            return Ok(Self::Rational(match operation {
                Operation::Add => (a + b).into(),
                Operation::Subtract => (a - b).into(),
                Operation::Multiply => (a * b).into(),
                Operation::Divide if b.is_zero() => return Err(Error::DivisionByZero.into()),
                Operation::Divide => (a / b).into(),
            }));
        }
        cx.limits.charge(0)?;
        let (a, b) = (self.element(cx), other.element(cx));
        let z = match operation {
            Operation::Add => a + b,
            Operation::Subtract => a - b,
            Operation::Multiply => a * b,
            Operation::Divide if cx.is_eager() && other.is_zero()? => {
                return Err(Error::DivisionByZero.into());
            }
            Operation::Divide => a / b,
        };
        Ok(Self::lazy(z, self.is_rational() && other.is_rational()))
    }

    pub fn pow(&self, n: &Integer, cx: &Context) -> Result<Self> {
        if cx.is_eager() {
            if n.is_negative() && self.is_zero()? {
                return Err(Error::DivisionByZero.into());
            }
            if let Self::Rational(r) = self
                && let Some(power) = short_power(r, n, cx.limits.max_bits)
            {
                cx.limits.charge(bits(&power) / 8)?;
                return Ok(Self::Rational(power));
            }
        }
        Ok(Self::lazy(self.element(cx).pow(n.clone()), self.is_rational()))
    }
}

/// r^n, unless it is surely longer than `max_bits`. What is returned is at most twice that long.
pub fn short_power(r: &Rational, n: &Integer, max_bits: usize) -> Option<Rational> {
    // A number of b bits is at least 2^(b - 1). For 0, 1 and -1 only the parity of n > 0 matters.
    let growth = bits(r).saturating_sub(2);
    let n = match growth {
        0 if n.is_zero() => 0,
        0 => 2 - i32::from(n.is_odd()),
        _ => n.to_i32()?,
    };
    let length = growth.checked_mul(n.unsigned_abs() as usize)?;
    (length <= max_bits).then(|| r.pow(n).into())
}
