//! An unramified extension U of the base K, and the first digit of an Eisenstein polynomial over it.
//!
//! U is Q_p(t, ϖ), where t generates the standard unramified field, and ϖ is the uniformizer of K.
//! The first digit is the residue η of the constant term over ϖ. Another uniformizer multiplies it by
//! an e-th power, and another embedding of U applies a power of Frobenius. With g = gcd(e, q - 1),
//! the character η^((q - 1)/g) has the e-th powers as its kernel, so no logarithm is needed.

use std::collections::HashSet;

use rug::Integer;

use super::small;
use crate::budget;
use crate::error::Result;
use crate::exact::Field;
use crate::residue::{Fq, Residue};

pub(super) struct Unramified {
    /// The polynomial of t, without its leading 1.
    pub tail: Vec<usize>,
    pub residues: Fq,
    /// The residue degree and the ramification index of K.
    pub stride: usize,
    pub index: usize,
    /// The coordinates of the polynomial of ϖ over Z_p\[t\], without its leading 1. They are needed
    /// only for wild extensions of a ramified K.
    pub eisenstein: Vec<Integer>,
}

/// A first digit that is the least of its class.
pub(super) struct Leader {
    pub digit: Residue,
    /// The number of [symmetries](Unramified::symmetries) that take it to itself.
    pub symmetries: usize,
}

/// The vectors of digits below `p`, by their largest digit and then by their last, last but one...
fn by_height(p: usize, len: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(vec![0; len]), move |digits| {
        let (mut next, mut height) = (digits.clone(), *digits.iter().max()?);
        let place = next.iter().position(|&digit| digit < height);
        next[..place.unwrap_or(len)].fill(0);
        match place {
            Some(place) => next[place] += 1,
            None => height += 1,
        }
        if !next.contains(&height) {
            next[0] = height;
        }
        (height < p).then_some(next)
    })
}

impl Unramified {
    /// The field of degree `f` over Q_p, by the first monic polynomial that is irreducible modulo p.
    pub fn new(prime_field: &Field, f: usize) -> Result<Self> {
        let fp = prime_field.residue_field()?.0;
        budget::reserve(f.saturating_mul(4 * size_of::<Residue>()))?;
        let new =
            |tail, residues| Self { tail, residues, stride: 1, index: 1, eisenstein: Vec::new() };
        for tail in by_height(small(fp.prime()), f) {
            budget::poll()?;
            if f == 1 {
                return Ok(new(tail, fp));
            }
            let monic: Vec<_> = tail.iter().chain(&[1]).map(|&c| fp.element([c.into()])).collect();
            if tail[0] != 0 && fp.is_irreducible(&monic)? {
                return Ok(new(tail, fp.extend(&monic)));
            }
        }
        unreachable!("a finite field has an extension of every degree")
    }

    pub fn prime(&self) -> &Integer {
        self.residues.prime()
    }

    /// The degree of t.
    pub fn degree(&self) -> usize {
        self.tail.len()
    }

    /// The polynomial of t, constant first.
    pub fn polynomial(&self) -> Vec<Integer> {
        self.tail.iter().chain(&[1]).map(|&c| c.into()).collect()
    }

    fn units(&self) -> impl Iterator<Item = Residue> {
        let digits = by_height(small(self.prime()), self.degree()).skip(1);
        digits.map(|digits| self.residues.element(digits.into_iter().map(Integer::from)))
    }

    /// The number of classes modulo e-th powers, and the exponent of the character.
    fn classes(&self, e: usize) -> (usize, Integer) {
        let units = Integer::from(self.residues.order() - 1);
        let g = Integer::from(e).gcd(&units);
        (g.to_usize_wrapping(), units / g)
    }

    /// The image under the Frobenius map over K.
    fn frobenius(&self, a: &Residue) -> Residue {
        (0..self.stride).fold(a.clone(), |a, _| self.residues.pow(&a, self.prime()))
    }

    /// The distinct images of `a` under the powers of that map.
    fn orbit(&self, a: Residue) -> Vec<Residue> {
        let next = |b: &Residue| Some(self.frobenius(b)).filter(|b| *b != a);
        std::iter::successors(Some(a.clone()), next).collect()
    }

    /// The least first digit of each class, in order.
    pub fn leaders(&self, e: usize) -> Result<Vec<Leader>> {
        let (g, exponent) = self.classes(e);
        let bytes = size_of::<Residue>() + self.residues.order().significant_digits::<u8>();
        budget::reserve(g.saturating_mul(4 * bytes + 8 * self.degree()))?;
        let (mut seen, mut leaders) = (HashSet::new(), Vec::new());
        for digit in self.units() {
            budget::poll()?;
            let character = self.residues.pow(&digit, &exponent);
            if !seen.contains(&character) {
                let orbit = self.orbit(character);
                let symmetries = g * self.degree() / self.stride / orbit.len();
                leaders.push(Leader { digit, symmetries });
                seen.extend(orbit);
            }
            if seen.len() == g {
                break;
            }
        }
        Ok(leaders)
    }

    /// The least first digit in the class of `digit`.
    pub fn leader(&self, e: usize, digit: &Residue) -> Result<Residue> {
        let exponent = self.classes(e).1;
        let orbit = self.orbit(self.residues.pow(digit, &exponent));
        for unit in self.units() {
            budget::poll()?;
            if orbit.contains(&self.residues.pow(&unit, &exponent)) {
                return Ok(unit);
            }
        }
        Ok(digit.clone())
    }

    /// The pairs (s, u) with u^e from^(p^s) = to, for the powers p^s that fix the residues of K.
    pub fn symmetries(
        &self,
        e: usize,
        from: &Residue,
        to: &Residue,
    ) -> Result<Vec<(usize, Residue)>> {
        let (k, mut image, mut pairs) = (&self.residues, from.clone(), Vec::new());
        for s in (0..self.degree()).step_by(self.stride) {
            let mut binomial = vec![k.zero(); e + 1];
            (binomial[0], binomial[e]) = (k.neg(to), image.clone());
            pairs.extend(k.roots(&binomial)?.into_iter().map(|u| (s, u)));
            image = self.frobenius(&image);
        }
        Ok(pairs)
    }

    /// The coordinates of x^e + ϖ `digit`, without its leading 1.
    pub fn binomial(&self, e: usize, digit: &Residue) -> Vec<Integer> {
        let mut tail = match self.index {
            1 => digit.digits().into_iter().map(|c| c * self.prime()).collect(),
            _ => [vec![Integer::new(); self.degree()], digit.digits()].concat(),
        };
        tail.resize(e * self.index * self.degree(), Integer::new());
        tail
    }
}
