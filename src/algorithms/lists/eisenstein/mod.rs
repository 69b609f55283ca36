//! The least Eisenstein polynomial of a wildly ramified field, digit by digit, after Monge.
//!
//! The digit of ϖ^j x^i has the *weight* ej + i - e, and polynomials are compared by their digits
//! in order of weight. A *prefix* ψ is a choice of the digits below some weight w. The uniformizers
//! y of a field whose polynomials start with ψ are those with v(ψ(y)) ≥ e + w, and the leading term
//! of ψ(y) is minus their next digit. They form a few balls, the *branches*.
//!
//! [`least`] follows the branches of one field. A [`Frame`] tries every next digit, and follows the
//! branches of the prefix's own field, to keep only the prefixes that no branch undercuts.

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
use crate::residue::Residue;
use prefix::{Branch, Prefix};

/// The least Eisenstein polynomial for the field of the one with the coordinates `source`, which are
/// known to [`precision`] digits. The first digit is `from` there, and `to` in the answer.
pub(super) fn least(
    base: &Unramified,
    source: &[Integer],
    from: &Residue,
    to: &Residue,
) -> Result<Vec<Integer>> {
    let ring = Words::new(base, source.len() / base.degree(), from, to)?;
    let source: Vec<u32> = source.iter().map(Integer::to_u32_wrapping).collect();
    let mut prefix = Prefix::new(&ring);
    let mut branches: Vec<_> = (0..ring.symmetries()).map(|s| Branch::new(&ring, s)).collect();
    while let Some(place) = prefix.place(&ring) {
        let mut digits = Vec::new();
        for branch in &mut branches {
            budget::poll()?;
            digits.push(place.level.reduce(&ring, branch.digit(&ring, &source, &prefix)?));
        }
        let least = digits.iter().map(|(digit, _)| digit).min_by(|a, b| words::order(a, b));
        let least = least.expect("a field has a uniformizer");
        let mut next = Vec::new();
        for (branch, (_, shift)) in branches.iter().zip(&digits).filter(|(_, d)| d.0 == *least) {
            branch.split(&ring, &place, least, shift, &mut next);
        }
        (prefix, branches) = (prefix.with(&ring, &place, least), next);
    }
    Ok(prefix.coordinates())
}
