//! The ring of integers of a field, and its elements.

use std::borrow::Cow;
use std::ops::{Add, Deref, Mul, Neg, Sub};

use super::operators::sealed::ToElement;
use super::{Element, Exact, Field, Operand, Valuation};
use crate::exec::Value;
use crate::{Error, Integer, Result};

/// The ring of integers of a field, such as Z_p.
///
/// ```
/// let z5 = xpadic::Field::new(5)?.integers();
/// assert!(z5.element(xpadic::Rational::from((1, 5))).is_err());
/// let (quotient, remainder) = z5.element(38)?.div_rem(&z5.element(50)?)?;
/// assert!(remainder.equals(13)? && (&*quotient * 2).equals(1)?);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IntegerRing {
    field: Field,
}

/// An element that is proven integral. It dereferences to an [`Element`], for queries and for
/// arithmetic that may leave the ring.
#[derive(Clone, Debug)]
#[must_use]
pub struct IntegralElement(Element);

impl IntegerRing {
    pub(super) fn new(field: &Field) -> Self {
        Self { field: field.clone() }
    }

    /// The field of fractions.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// An integer, rational or element, after a proof that it lies in this ring.
    pub fn element(&self, value: impl Operand) -> Result<IntegralElement> {
        let x = self.field.coerce(&value.to_element(&self.field))?;
        match x.is_integral()? {
            true => Ok(IntegralElement(x)),
            false => Err(Error::domain("ring of integers", "the element has a negative valuation")),
        }
    }

    /// Reads a number as [`Field::parse`] does, and proves that it lies in this ring.
    pub fn parse(&self, text: &str) -> Result<IntegralElement> {
        self.element(self.field.parse(text)?)
    }
}

impl IntegralElement {
    /// The power.
    pub fn pow(&self, exponent: u64) -> Self {
        Self(self.0.pow(exponent))
    }

    /// The q and r with `self` = q `divisor` + r, where r is the canonical representative of
    /// `self` modulo π^v and v is the divisor's valuation. In Z_p, 0 <= r < p^v.
    pub fn div_rem(&self, divisor: &Self) -> Result<(Self, Self)> {
        let higher =
            if divisor.field().contains(self.field()) { divisor.field() } else { self.field() };
        let (x, y) = (higher.coerce(self)?, higher.coerce(divisor)?);
        let Valuation::Finite(v) = y.valuation()? else { return Err(Error::DivisionByZero) };
        let class = x.to_absolute_precision(v)?;
        let remainder =
            Element(Exact::literal(higher, &class.ring, &Value::Number(class.ball))).checked()?;
        Ok((Self((x - &remainder) / y), Self(remainder)))
    }
}

impl Deref for IntegralElement {
    type Target = Element;

    fn deref(&self) -> &Element {
        &self.0
    }
}

impl From<IntegralElement> for Element {
    fn from(x: IntegralElement) -> Self {
        x.0
    }
}

impl Operand for IntegralElement {}

impl ToElement for IntegralElement {
    fn to_element(&self, _: &Field) -> Cow<'_, Element> {
        Cow::Borrowed(&self.0)
    }
}

macro_rules! operators {
    ($($op:ident $method:ident),*) => {$(
        operators!($op $method: IntegralElement, &IntegralElement, i32, i64, u32, u64, Integer, &Integer);
    )*};
    ($op:ident $method:ident: $($right:ty),*) => {$(
        impl $op<$right> for &IntegralElement {
            type Output = IntegralElement;

            fn $method(self, other: $right) -> IntegralElement {
                IntegralElement((&self.0).$method(other))
            }
        }

        impl $op<$right> for IntegralElement {
            type Output = IntegralElement;

            fn $method(self, other: $right) -> IntegralElement {
                (&self).$method(other)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);

impl Neg for &IntegralElement {
    type Output = IntegralElement;

    fn neg(self) -> IntegralElement {
        IntegralElement(-&self.0)
    }
}

impl Neg for IntegralElement {
    type Output = IntegralElement;

    fn neg(self) -> IntegralElement {
        -&self
    }
}
