//! The least Eisenstein polynomial of a wildly ramified field, digit by digit, after Monge.
//!
//! The digit of ϖ^j x^i has the *weight* ej + i - e, and polynomials are compared by their digits
//! in order of weight. A *prefix* ψ is a choice of the digits below some weight w. The uniformizers
//! y of a field whose polynomials start with ψ are those with v(ψ(y)) ≥ e + w, and the leading term
//! of ψ(y) is minus their next digit. They form a few balls, the *branches*.
//!
//! A [`Reduction`] follows the branches of one field. A [`Frame`] tries every next digit, and follows
//! the branches of the prefix's own field, to keep only the prefixes that no branch undercuts.

mod level;
mod prefix;
mod tree;
mod words;

pub(super) use tree::{Frame, Visit};
pub(super) use words::{Words, precision};

use rug::Integer;

use super::unramified::Unramified;
use crate::budget;
use crate::error::Result;
use prefix::{Branch, Prefix};
use words::Number;

/// The search for the least polynomial of one field.
pub(super) struct Reduction {
    ring: Words,
    source: Vec<u32>,
    prefix: Prefix,
    branches: Vec<Branch>,
}

impl Reduction {
    /// For the field of the polynomial with the coordinates `source`, which are known to
    /// [`precision`] digits.
    pub fn new(base: &Unramified, source: &[Integer]) -> Result<Self> {
        let (f, e) = (base.degree(), source.len() / base.degree());
        let from = base.residues.element(source[..f].iter().map(|c| c.clone() / base.prime()));
        let ring = Words::new(base, e, &from, &base.leader(e, &from)?)?;
        let source = source.iter().map(Integer::to_u32_wrapping).collect();
        let branches = (0..ring.symmetries()).map(|s| Branch::new(&ring, s)).collect();
        Ok(Self { prefix: Prefix::new(&ring), ring, source, branches })
    }

    /// Finds the next digit, unless there are no more.
    fn advance(&mut self) -> Result<Option<Number>> {
        let Self { ring, source, prefix, branches } = self;
        let Some(place) = prefix.place(ring) else { return Ok(None) };
        let mut digits = Vec::new();
        for branch in branches.iter_mut() {
            budget::poll()?;
            digits.push(place.level.reduce(ring, branch.digit(ring, source, prefix)?));
        }
        let least = digits.iter().map(|(digit, _)| digit).min_by(|a, b| words::order(a, b));
        let least = least.expect("a field has a uniformizer");
        let mut next = Vec::new();
        for (branch, (_, shift)) in branches.iter().zip(&digits).filter(|(_, d)| d.0 == *least) {
            branch.split(ring, &place, least, shift, &mut next);
        }
        (*prefix, *branches) = (prefix.with(ring, &place, least), next);
        Ok(Some(least.clone()))
    }

    /// The coordinates of the least polynomial, without its leading 1.
    pub fn finish(mut self) -> Result<Vec<Integer>> {
        while self.advance()?.is_some() {}
        Ok(self.prefix.coordinates())
    }

    /// Whether two searches of one degree end alike. Both stop at the first digit that differs.
    pub fn agrees(mut self, mut other: Self) -> Result<bool> {
        if self.ring.first != other.ring.first {
            return Ok(false);
        }
        loop {
            match (self.advance()?, other.advance()?) {
                (None, None) => return Ok(true),
                (a, b) if a != b => return Ok(false),
                _ => {}
            }
        }
    }
}
