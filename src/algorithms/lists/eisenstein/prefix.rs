//! The first digits of an Eisenstein polynomial ψ = Σ a_i x^i, and how uniformizers move the next.
//!
//! Replacing y by y(1 + θ y^m) adds the terms C(i, k) a_i y^i (θ y^m)^k to ψ(y). Only those with
//! k = p^s dividing i can have the least weight Φ(m), and there C(i, k) is i/k to first order. So the
//! digits below Φ(m) stay, and the one at Φ(m) loses S(θ), for an additive polynomial S. A digit of
//! weight w enters these terms at w + m or above, so those below w tell whether w = Φ(m), and give S.

use rug::Integer;
use smallvec::SmallVec;

use super::level::{Level, add_multiple};
use super::words::{Number, Words, is_zero};
use crate::algorithms::lists::valuation;
use crate::error::Result;

/// For one s, the leading term of Σ C(i, p^s) a_i y^i: a point of the ramification polygon.
#[derive(Clone)]
struct Point {
    weight: usize,
    exponent: usize,
    digit: Number,
}

#[derive(Clone)]
pub(super) struct Prefix {
    /// The weight of the next digit.
    pub weight: usize,
    /// The least m with Φ(m) at or above that weight.
    level: usize,
    /// The polynomial, with zeros for the digits to come.
    pub words: Vec<u32>,
    points: SmallVec<[Point; 5]>,
}

/// Where the next digit goes, and how it can be moved.
pub(super) struct Place {
    pub exponent: usize,

    /// The m whose Φ(m) this weight is, if any.
    moved_by: Option<usize>,
    pub level: Level,
}

impl Prefix {
    pub fn new(ring: &Words) -> Self {
        let mut words = vec![0; ring.e * ring.width];
        ring.add_digit(&mut words, 0, 1, &ring.first);
        let none = Point { weight: usize::MAX, exponent: 0, digit: Number::new() };
        let points = SmallVec::from_elem(none, valuation(ring.e, ring.p as usize) + 1);
        let mut prefix = Self { weight: 1, level: 1, words, points };
        prefix.note(ring, ring.e, 0, &ring.scalar(1));
        prefix
    }

    /// Lowers the points to those of a nonzero digit of x^i.
    fn note(&mut self, ring: &Words, i: usize, weight: usize, digit: &[u32]) {
        let p = ring.p as usize;
        let v = valuation(i, p);
        for (s, point) in self.points.iter_mut().enumerate().take(v + 1) {
            let weight = weight + ring.e * ring.index * (v - s);
            if weight < point.weight {
                let mut multiple = ring.scalar(0);
                add_multiple(ring.p, &mut multiple, (i / p.pow(v as u32) % p) as u32, digit);
                *point = Point { weight, exponent: i, digit: ring.times_p(multiple, v - s) };
            }
        }
    }

    /// The place of the next digit, or `None` if the least polynomial has no more.
    ///
    /// That is so once S is linear. It then stays linear, and Φ takes every further weight. So all
    /// further digits can be made zero in just one way, and each branch holds one root of ψ.
    pub fn place(&self, ring: &Words) -> Option<Place> {
        let (m, p) = (self.level, ring.p as usize);
        let rise = |s: usize| m * p.pow(s as u32);
        let is_least = |&s: &usize| self.points[s].weight + rise(s) == self.weight;
        let terms: SmallVec<[usize; 8]> = (0..self.points.len()).filter(is_least).collect();
        if terms[..] == [0] {
            return None;
        }
        let exponent = self.weight % ring.e;
        if terms.is_empty() {
            return Some(Place { exponent, moved_by: None, level: Level::default() });
        }
        let level = Level::new(ring, |theta| {
            let mut sum = ring.scalar(0);
            for &s in &terms {
                let point = &self.points[s];
                let term = ring.mul(&point.digit, &ring.frobenius(s, theta));
                let term = ring.carried(&term, (point.exponent + rise(s)) / ring.e);
                add_multiple(ring.p, &mut sum, 1, &term);
            }
            sum
        });
        Some(Place { exponent, moved_by: Some(m), level })
    }

    /// The prefix that is one digit longer.
    pub fn with(&self, ring: &Words, place: &Place, digit: &[u32]) -> Self {
        let mut next = self.clone();
        ring.add_digit(&mut next.words, place.exponent, 1 + self.weight / ring.e, digit);
        if place.exponent > 0 && !is_zero(digit) {
            next.note(ring, place.exponent, self.weight, digit);
        }
        next.weight += 1;
        next.level += usize::from(place.moved_by.is_some());
        next
    }

    pub fn coordinates(&self) -> Vec<Integer> {
        self.words.iter().map(|&c| c.into()).collect()
    }
}

/// A ball of uniformizers y = x + ..., in the ring of a twist of the source.
#[derive(Clone)]
pub(super) struct Branch {
    pub symmetry: usize,
    centre: Vec<u32>,
    /// A weight below which ψ(y) is known to have no term.
    clear: usize,
}

impl Branch {
    pub fn new(ring: &Words, symmetry: usize) -> Self {
        let mut centre = vec![0; ring.e * ring.width];
        centre[ring.width] = 1;
        Self { symmetry, centre, clear: 0 }
    }

    /// The next digit of the polynomial of the centre.
    pub fn digit(&mut self, ring: &Words, source: &[u32], prefix: &Prefix) -> Result<Number> {
        if self.clear > prefix.weight {
            return Ok(ring.scalar(0));
        }
        let value = ring.evaluate(&prefix.words, &self.centre, source, self.symmetry)?;
        let digit = |weight| ring.negated_digit(&value, weight);
        self.clear = prefix.weight;
        while digit(self.clear).is_some_and(|digit| is_zero(&digit)) {
            self.clear += 1;
        }
        Ok(digit(prefix.weight).expect("the precision holds it"))
    }

    /// Adds the smaller balls that have this `digit` to `branches`. One is at θ = `shift`.
    pub fn split(
        &self,
        ring: &Words,
        place: &Place,
        digit: &[u32],
        shift: &[u32],
        branches: &mut Vec<Self>,
    ) {
        let mut first = self.moved(ring, place, shift);
        if !is_zero(digit) {
            first.clear = 0;
        }
        first.siblings(ring, place, branches);
        branches.push(first);
    }

    /// Adds the other balls with the same digit as this one to `branches`.
    pub fn siblings(&self, ring: &Words, place: &Place, branches: &mut Vec<Self>) {
        branches.extend(place.level.kernel.iter().map(|theta| self.moved(ring, place, theta)));
    }

    /// The ball around y(1 + θ y^m).
    fn moved(&self, ring: &Words, place: &Place, theta: &[u32]) -> Self {
        let mut moved = self.clone();
        if let Some(m) = place.moved_by.filter(|_| !is_zero(theta)) {
            let (j, i) = ((m + 1) / ring.e, (m + 1) % ring.e);
            ring.add_digit(&mut moved.centre, i, j, &ring.carried(theta, j));
            moved.clear = 0;
        }
        moved
    }
}
