//! Coordinates over Q_p in the generators that the user chose, and digits in an extension.

use rug::{Integer, Rational};

use super::{Approximation, Element, Exact, FiniteElement};
use crate::exec::Value;
use crate::{Error, Result, budget};

impl Element {
    /// The coordinates over Q_p in the *power basis*: the products of powers of the generators of
    /// the field and of its bases, with the lowest one's exponent varying fastest.
    pub fn absolute_coordinates(&self) -> Result<Vec<Element>> {
        self.field().extensions().iter().try_fold(vec![self.clone()], |coordinates, _| {
            let finer: Result<Vec<_>> = coordinates.iter().map(Element::coordinates).collect();
            Ok(finer?.concat())
        })
    }

    /// For an integer of Q_p, the r with 0 <= r < p^`n` that it is congruent to modulo p^`n`.
    pub fn lift_integer(&self, n: i64) -> Result<Integer> {
        let (numerator, denominator) = self.lift(n.max(0))?.into_numer_denom();
        let fractional = || Error::domain("lift_integer", "the argument must be integral");
        (denominator == 1).then_some(numerator).ok_or_else(fractional)
    }

    /// The first `count` digits d_i in x = π^v (d_0 + d_1 π + ...), where π is the
    /// [uniformizer](super::Field::uniformizer) and a digit stands for its
    /// [lift](super::Field::lift). Zero has none.
    pub fn residue_digits(&self, count: usize) -> Result<Vec<FiniteElement>> {
        let Some(v) = self.valuation()?.finite() else { return Ok(Vec::new()) };
        budget::reserve(count.saturating_mul(4 * size_of::<FiniteElement>()))?;
        let x = self.shift(-v).to_relative_precision(count)?;
        let (ring, mut rest, mut digits) = (&x.ring, x.ball.clone(), Vec::new());
        for _ in 0..count {
            budget::poll()?;
            let digit = ring.residue(&rest).ok_or(Error::Imprecise)?;
            rest = ring.shift(&ring.sub(&rest, &ring.monomial(0, &digit)), -1);
            digits.push(FiniteElement::wrap(ring.residue_field(), digit));
        }
        Ok(digits)
    }
}

impl Approximation {
    /// The coordinates of a member of the ball in the
    /// [power basis](Element::absolute_coordinates), each in Z\[1/p\] and not negative.
    pub fn power_coordinates(&self) -> Result<Vec<Rational>> {
        let field = self.field();
        if self.is_weakly_zero() {
            return Ok(vec![Rational::new(); field.absolute_degree()]);
        }
        let mut valuations = vec![0];
        for step in field.extensions().into_iter().filter(|step| step.degree() > 1) {
            let v = field.coerce(&step.generator())?.valuation()?.finite().unwrap_or(0);
            let times_power = |i| valuations.iter().map(move |w| w + v * i as i64);
            valuations = (0..step.degree()).flat_map(times_power).collect();
        }
        // Changing the coordinate of b by a multiple of p^n moves the sum by a multiple of p^n b,
        // which stays in the ball if e n + v(b) >= k.
        let (k, e) = (self.ball.precision(), field.absolute_ramification_index() as i64);
        let centre = Element(Exact::literal(field, &self.ring, &Value::Number(self.ball.clone())));
        let lift = |(c, v): (&Element, i64)| c.lift((k - v + e - 1).div_euclid(e));
        centre.absolute_coordinates()?.iter().zip(valuations).map(lift).collect()
    }
}
