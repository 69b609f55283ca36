//! Valuations and leading digits, read off the coordinates with no product in the ring.
//!
//! The *lead* of a nonzero x is the residue of x / pi^v(x). It is multiplicative. Above an
//! Eisenstein step, t^d has the lead epsilon times the uniformizer below, so an element of the base
//! with valuation m and lead r has valuation dm and lead r / epsilon^m.

use smallvec::SmallVec;

use super::ring::{Level, Step};
use super::{Ball, Ring};
use crate::limbs::Int;
use crate::residue::{Fq, Residue};

impl Ring {
    /// The valuation of an integral vector, unless it is zero.
    #[inline]
    pub(crate) fn order_of(&self, x: &[Int]) -> Option<i64> {
        self.level.order_of(x)
    }

    /// The valuation and lead of an integral vector, unless it is zero.
    pub(crate) fn lead(&self, x: &[Int]) -> Option<(i64, Residue)> {
        let v = self.order_of(x)?;
        Some((v, self.level.digit(x, v)))
    }

    /// An integral vector modulo p^n with this valuation and lead. The same element is chosen at
    /// every precision.
    pub(crate) fn with_lead(&self, v: i64, lead: &Residue, n: usize) -> Vec<Int> {
        let mut x = self.tower().zeros(1);
        self.level.set_digit(&mut x, v, lead, n);
        x
    }

    /// The lead of every element of a ball, unless it is weakly zero.
    pub(crate) fn lead_of(&self, x: &Ball) -> Option<Residue> {
        let (_, lead) = self.lead(&x.coords)?;
        Some(times_power(self.residue_field(), &lead, &self.level.lead_of_p, self.exponent(x.val)))
    }

    /// An exact element with any valuation and this lead, the same at every precision; the precise
    /// zero for the lead 0.
    pub(crate) fn monomial(&self, v: i64, lead: &Residue) -> Ball {
        if lead.is_zero() {
            return Ball::zero();
        }
        let lead =
            times_power(self.residue_field(), lead, &self.level.lead_of_p, -self.exponent(v));
        Ball::new(v, self.cap(), self.with_lead(v.rem_euclid(self.level.e), &lead, 1).into())
    }

    /// The residue of every element of a ball, if they are integral and share one.
    pub(crate) fn residue(&self, x: &Ball) -> Option<Residue> {
        match x.val {
            0 => self.lead_of(x),
            1.. => Some(self.residue_field().zero()),
            _ => None,
        }
    }
}

impl Level {
    #[inline]
    fn order_of(&self, x: &[Int]) -> Option<i64> {
        let radix = self.tower.radix();
        let mut least = None;
        for (c, &weight) in x.iter().zip(&self.weights) {
            if least.is_none_or(|least| weight < least)
                && let Some(v) = radix.valuation(c)
            {
                least = Some((v as i64 * self.e + weight).min(least.unwrap_or(i64::MAX)));
            }
        }
        least
    }

    /// The residue of x / pi^v, where x has valuation at least v.
    fn digit(&self, x: &[Int], v: i64) -> Residue {
        let field = &self.residue_field;
        match &self.step {
            Step::Prime => field.reduce(&[self.tower.radix().shift_down(&x[0], v as usize)]),
            Step::Unramified { base } => {
                let digits = x.chunks(base.tower.dim()).map(|c| base.digit(c, v));
                field.compose(&SmallVec::<[_; 8]>::from_iter(digits))
            }
            Step::Eisenstein { base, epsilon } => {
                let (d, dim) = (self.tower.degree() as i64, base.tower.dim());
                let below = base.digit(&x[(v % d) as usize * dim..][..dim], v / d);
                times_power(field, &below, epsilon, -(v / d))
            }
        }
    }

    /// The inverse of [`digit`](Self::digit), written into a zero vector.
    fn set_digit(&self, x: &mut [Int], v: i64, digit: &Residue, n: usize) {
        let field = &self.residue_field;
        match &self.step {
            // With e = 1 the basis is that of the residue field.
            _ if self.e == 1 => {
                let raised = |c| self.tower.radix().shift_up(&c, v as usize, n);
                x.iter_mut().zip(field.lift(digit)).for_each(|(out, c)| *out = raised(c));
            }
            Step::Prime => unreachable!("Q_p is unramified"),
            Step::Unramified { base } => {
                for (c, digit) in x.chunks_mut(base.tower.dim()).zip(field.coordinates(digit)) {
                    base.set_digit(c, v, &digit, n);
                }
            }
            Step::Eisenstein { base, epsilon } => {
                let (d, dim) = (self.tower.degree() as i64, base.tower.dim());
                let below = times_power(field, digit, epsilon, v / d);
                base.set_digit(&mut x[(v % d) as usize * dim..][..dim], v / d, &below, n);
            }
        }
    }
}

/// a b^k, for nonzero b.
fn times_power(field: &Fq, a: &Residue, b: &Residue, k: i64) -> Residue {
    if k == 0 || *b == field.one() { a.clone() } else { field.mul(a, &field.pow(b, &k.into())) }
}
