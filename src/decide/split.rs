//! Whether an element vanishes at the point, by dynamic evaluation.
//!
//! Let t be its last variable, with relation m, and let g be the gcd of the two as polynomials in t,
//! once the earlier variables have their values. Euclid's algorithm finds g if it can tell which
//! leading coefficients vanish, which is the same question in fewer variables. With m = g h, the
//! element vanishes exactly when g does. If t is a simple root of m then one of g and h does not
//! vanish and shows a digit, and the other becomes the relation.

use super::algebra::Formal;
use super::point::{Number, Point, Source};
use super::scalars::Scalars;

/// The precisions, in bits, at which one of two factors is asked for a digit.
const SPLITTING_BITS: [usize; 4] = [0, 1 << 10, 1 << 12, 1 << 14];

/// Questions nest this deep at most. A family's equations can bring back a later variable.
const MAX_DEPTH: usize = 192;

impl Point<'_> {
    /// Whether the value of `a` is zero, if that can be told.
    pub fn vanishes(&mut self, a: &Number) -> Option<bool> {
        self.depth += 1;
        let answer = (self.depth <= MAX_DEPTH).then(|| self.examine(a));
        self.depth -= 1;
        answer?
    }

    fn examine(&mut self, a: &Number) -> Option<bool> {
        let a = self.algebra.reduced(a)?;
        let (t, coefficients) = match &a {
            Formal::Scalar(c) => return Some(c.is_zero()),
            _ if self.shows_digit(&a, 0) => return Some(false),
            Formal::Polynomial(t, coefficients) => (*t, coefficients),
        };
        match (&self.variables[t].source, &self.algebra.relations[t]) {
            (Source::Inverse(b), _) => {
                let reversed: Vec<_> = coefficients.iter().rev().cloned().collect();
                self.vanishes(&self.algebra.evaluate(&reversed, b)?)
            }
            (&Source::Unity(_, order), Some(relation)) if relation.len() > order => {
                self.vanishes_at_unity(&a, order)
            }
            (_, Some(_)) => self.split(t, coefficients),
            (_, None) => match self.reduce_by_family(&a, t)? {
                Formal::Polynomial(top, coefficients) if top == t => {
                    // Only a single term is sure not to vanish.
                    let coefficients = self.trimmed(coefficients)?;
                    let Some((_, lower)) = coefficients.split_last() else { return Some(true) };
                    let is_term = self.trimmed(lower.to_vec())?.is_empty();
                    (lower.is_empty() || is_term && self.shows_digit(&self.algebra.variable(t), 0))
                        .then_some(false)
                }
                rest => self.vanishes(&rest),
            },
        }
    }

    /// `f` without the leading coefficients that vanish.
    pub fn trimmed(&mut self, mut f: Vec<Number>) -> Option<Vec<Number>> {
        while let Some(last) = f.last()
            && self.vanishes(last)?
        {
            f.pop();
        }
        Some(f)
    }

    /// Whether a polynomial in the variable `t`, which has a relation, vanishes.
    fn split(&mut self, t: usize, a: &[Number]) -> Option<bool> {
        let m = self.algebra.copy_all(self.algebra.relations[t].as_ref()?)?;
        let g = self.gcd(self.algebra.copy_all(&m)?, self.algebra.copy_all(a)?)?;
        if g.len() == 1 || g.len() == m.len() {
            return Some(g.len() > 1);
        }
        let [h, _] = self.algebra.pseudo_divide(&m, &g)?;
        let [at_g, at_h] = [&g, &h].map(|f| Formal::Polynomial(t, f.clone()));
        let vanishes = SPLITTING_BITS.iter().find_map(|&bits| {
            self.shows_digit(&at_h, bits)
                .then_some(true)
                .or(self.shows_digit(&at_g, bits).then_some(false))
        })?;
        if let Some(relation) = self.monic(if vanishes { &g } else { &h }) {
            self.algebra.relations[t] = Some(relation);
        }
        Some(vanishes)
    }

    /// A gcd at the point of `f`, whose last entry does not vanish, and `g`. Nor does its own.
    pub fn gcd(&mut self, mut f: Vec<Number>, mut g: Vec<Number>) -> Option<Vec<Number>> {
        loop {
            g = self.trimmed(g)?;
            match g.len() {
                0 => return Some(f),
                1 => return Some(g),
                _ => g = self.monic(&g).unwrap_or(g),
            }
            let [_, remainder] = self.algebra.pseudo_divide(&f, &g)?;
            (f, g) = (g, remainder);
        }
    }

    /// `f` over its last entry, which does not vanish, with no new variable.
    pub fn monic(&mut self, f: &[Number]) -> Option<Vec<Number>> {
        let (last, lower) = f.split_last()?;
        let inverse = self.invert_by_splitting(last)?;
        let mut monic = self.algebra.scale(&inverse, lower)?;
        monic.push(self.algebra.integer(1));
        Some(monic)
    }

    /// The inverse in the algebra of an element that does not vanish, once the factors that it
    /// shares with the relations are split off.
    pub fn invert_by_splitting(&mut self, a: &Number) -> Option<Number> {
        let a = self.algebra.reduced(a)?;
        self.algebra.invert(&a).or_else(|| {
            let Formal::Polynomial(t, coefficients) = &a else { return None };
            if !self.algebra.is_algebraic([&a]) {
                return None;
            }
            self.algebra.scalars.visit(1)?;
            self.split(*t, coefficients)?;
            self.algebra.invert(&self.algebra.reduced(&a)?)
        })
    }
}
