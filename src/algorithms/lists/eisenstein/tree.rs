//! The tree of the prefixes of least polynomials, for one first digit and one different.
//!
//! The source is the prefix itself. A branch with a lesser next digit shows that no polynomial with
//! this start is the least of its field, and one with a greater digit is dropped. So each class is
//! one leaf, the branches that reach it are its automorphisms, and no other field is remembered.

use std::cmp::Ordering;
use std::sync::Arc;

use rug::Integer;

use super::level::add_multiple;
use super::prefix::{Branch, Place, Prefix};
use super::words::{Number, Words, is_zero, order};
use crate::algorithms::lists::valuation;
use crate::error::Result;

/// A prefix, with the next digits that are still to be tried.
pub struct Frame {
    ring: Arc<Words>,
    /// The different exponent, less e - 1.
    depth: usize,
    prefix: Prefix,
    place: Place,
    /// The branches but that of x itself, each with its next digit if the source's is zero.
    branches: Vec<(Branch, Number)>,
    next: Option<Number>,
    only_zero: bool,
}

pub enum Visit {
    /// A least polynomial without its leading 1, and the number of automorphisms of its field.
    Leaf(Vec<Integer>, usize),
    Inner(Box<Frame>),
    Pruned,
}

impl Frame {
    pub fn root(ring: &Arc<Words>, depth: usize) -> Result<Visit> {
        let others = (0..ring.symmetries()).filter(|&s| !ring.is_identity(s));
        Self::visit(ring, depth, Prefix::new(ring), others.map(|s| Branch::new(ring, s)).collect())
    }

    fn visit(ring: &Arc<Words>, depth: usize, prefix: Prefix, live: Vec<Branch>) -> Result<Visit> {
        let Some(place) = prefix.place(ring) else {
            return Ok(Visit::Leaf(prefix.coordinates(), live.len() + 1));
        };
        let mut branches = Vec::with_capacity(live.len());
        for mut branch in live {
            let digit = branch.digit(ring, &prefix.words, &prefix)?;
            branches.push((branch, digit));
        }
        // The depth is the least weight of a term of x ψ'(x).
        let against_depth = match place.exponent {
            0 => Ordering::Greater,
            i => (prefix.weight + ring.e * ring.index * valuation(i, ring.p as usize)).cmp(&depth),
        };
        let (zero, only_zero) = (ring.scalar(0), against_depth.is_lt());
        let next = if against_depth.is_eq() { place.level.after(ring, &zero) } else { Some(zero) };
        let ring = Arc::clone(ring);
        Ok(Visit::Inner(Box::new(Self { ring, depth, prefix, place, branches, next, only_zero })))
    }

    pub fn is_spent(&self) -> bool {
        self.next.is_none()
    }

    /// Tries the next digit.
    pub fn advance(&mut self) -> Result<Visit> {
        let (ring, place) = (&self.ring, &self.place);
        let Some(digit) = self.next.take() else { return Ok(Visit::Pruned) };
        self.next = place.level.after(ring, &digit).filter(|_| !self.only_zero);
        let mut live = Vec::new();
        for (branch, at_zero) in &self.branches {
            // As y = x + ..., a term that is added to the source is taken from ψ(y), to first order.
            let mut theirs = at_zero.clone();
            if !is_zero(&digit) {
                let term = ring.residue(ring.twisted(branch.symmetry, place.exponent, &digit));
                add_multiple(ring.p, &mut theirs, 1, &term);
            }
            let (theirs, shift) = place.level.reduce(ring, theirs);
            match order(&theirs, &digit) {
                Ordering::Less => return Ok(Visit::Pruned),
                Ordering::Equal => branch.split(ring, place, &digit, &shift, &mut live),
                Ordering::Greater => {}
            }
        }
        if !place.level.kernel.is_empty() {
            let identity = (0..ring.symmetries()).find(|&s| ring.is_identity(s));
            let identity = Branch::new(ring, identity.expect("the first digit is the source's"));
            identity.siblings(ring, place, &mut live);
        }
        Self::visit(ring, self.depth, self.prefix.with(ring, place, &digit), live)
    }
}
