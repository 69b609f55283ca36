//! Special functions of elements.

use xpadic_ir::{Data, Op, Shape};

use super::{Element, Exact, Polynomial};
use crate::{Error, Result};

impl Element {
    /// The power z^s with a p-adic exponent, for z = 1 modulo the uniformizer and s in Z_p: the
    /// limit of z^n as integers n tend to s.
    ///
    /// An exponent from an extension must be integral, and v(z - 1) greater than e/(p - 1). The
    /// power is then exp(s log z).
    ///
    /// ```
    /// let q7 = xpadic::Field::new(7)?;
    /// let root = q7.element(8).pow_element(&q7.element((1, 3)));
    /// assert_eq!(root.pow(3).lift(20)?, 8);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn pow_element(&self, s: &Element) -> Element {
        let operands = [&self.0, &s.0];
        Self(match s.field().absolute_degree() {
            1 => Exact::node(self.field(), Shape::Number, Op::Power, Data::NONE, &operands),
            _ => Exact::combine(Shape::Number, Op::Power, Data::NONE, &operands),
        })
    }

    /// Morita's gamma function, for an element of Q_p that is integral. At a positive integer n it is
    /// (-1)^n times the product of the numbers below n that are prime to p.
    ///
    /// For large p the work grows as its square root. What would take more than about a minute is
    /// refused at once, with [`Error::Limit`].
    ///
    /// ```
    /// let q5 = xpadic::Field::new(5)?;
    /// assert_eq!(q5.element(8).gamma().lift(10)?, 2 * 3 * 4 * 6 * 7);
    /// assert_eq!((-q5.element((1, 2)).gamma().pow(2)).lift(50)?, 1);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn gamma(&self) -> Element {
        self.unary(Op::Gamma, Data::NONE)
    }

    /// The Kubota-Leopoldt zeta function, for an element of Q_p that is integral and not 1. It is the
    /// [L-function](Self::dirichlet_l) of the trivial character, so its value at 1 - n is
    /// -(1 - p^(n-1)) B_n / n where n is even and a multiple of p - 1.
    ///
    /// The work grows as p. What would take more than about a minute is refused at once, with
    /// [`Error::Limit`].
    ///
    /// ```
    /// let q5 = xpadic::Field::new(5)?;
    /// assert_eq!(q5.element(-3).zeta().lift(20)?, q5.element((-31, 30)).lift(20)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn zeta(&self) -> Element {
        let field = self.field().prime_field();
        let residue = 1 - field.element(field.prime()).pow(-1);
        self.regular_part(&Polynomial::from_rationals(field, [1])) + residue / (self - 1)
    }

    /// The Kubota-Leopoldt L-function L_p(s, χ), where s is `self`, an integral element of Q_p.
    /// `character` lists χ(0), .., χ(m - 1) for the modulus m, in any one tower of fields.
    ///
    /// The value at 1 - n is -B_(n,ψ) / n, where ψ is χ ω^-n on the integers prime to p and 0 on the
    /// others. It is linear in χ, which may be any periodic function. The work grows as m p.
    ///
    /// # Errors
    ///
    /// At s = 1 there is a pole unless the values sum to zero, and that is decided here.
    ///
    /// ```
    /// // The even character modulo 5, for which B_2 = 4/5 and χ(3) = -1.
    /// let q3 = xpadic::Field::new(3)?;
    /// let character = [0, 1, -1, -1, 1].map(|c| q3.element(c));
    /// let value = q3.element(-1).dirichlet_l(&character)?;
    /// assert_eq!(value.lift(20)?, q3.element((-8, 5)).lift(20)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn dirichlet_l(&self, character: &[Element]) -> Result<Element> {
        let field = character.iter().map(Element::field).max_by_key(|field| field.height());
        let field =
            field.ok_or_else(|| Error::Shape("a character must have at least one value".into()))?;
        let (p, m) = (field.prime(), character.len());
        let regular = self.regular_part(&Polynomial::new(field, character.iter().cloned()));

        // The residue is the mean, over the integers, of χ on those prime to p and 0 on the others.
        let divisor = p.to_usize().filter(|p| m % p == 0);
        let values = (0..m).filter(|a| divisor.is_none_or(|p| a % p != 0)).map(|a| &character[a]);
        let mut residue = field.sum(values) / m as i64;
        if divisor.is_none() {
            residue *= 1 - field.element(p).pow(-1);
        }
        let distance = self - 1;
        if distance.is_weakly_zero()? && residue.is_zero()? {
            return Ok(regular);
        }
        Ok(regular + residue / distance)
    }

    /// The L-function of a periodic function, less its polar part.
    fn regular_part(&self, values: &Polynomial) -> Element {
        let (field, operands) = (values.field(), [&values.exact, &self.0]);
        Self(match self.field().absolute_degree() {
            1 => Exact::node(field, Shape::Number, Op::LFunction, Data::NONE, &operands),
            _ => {
                let error = Error::domain("zeta", "the argument must lie in Z_p");
                Exact::failed(field, Shape::Number, error)
            }
        })
    }
}
