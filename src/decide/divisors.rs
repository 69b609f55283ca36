//! Adjoins a root or a monic factor g of a polynomial f, with as little that is new as it can.
//!
//! **Recognition.** If f = G H for a G of the degree of g, and g is coprime to H, then g = G. The
//! first is an identity, and a digit of a resultant shows the second.
//!
//! **Cauchy modules.** If f = G H and g is coprime to G, then g divides H. So the roots and factors
//! that are known are divided out of f, and the rest is the relation.

use xpadic_ir::FieldId;

use super::algebra::Formal;
use super::point::{Number, Point, Source, View};
use crate::approx::{Ball, matrix, poly};

/// The fuel for one proof that a polynomial divides another.
const DIVISION_FUEL: u64 = 1 << 25;
/// Cauchy modules of degree n have 2^n terms in all. Roots are divided out up to this many.
const MAX_TERMS: usize = 1 << 11;

impl Point<'_> {
    /// The root of `f` that `source` gives.
    pub fn root(&mut self, f: &[Number], source: Source, field: FieldId) -> Option<Number> {
        let (f, first) = (self.made_monic(f)?, self.variables.len());
        if let [constant, _] = &f[..] {
            return self.algebra.neg(constant);
        }
        let t = self.adjoin(source, field)?;
        let own = vec![self.algebra.neg(&t)?, self.algebra.integer(1)];
        let g = self.narrow(f, own, first)?;
        self.algebra.neg(&g[0])
    }

    /// The generator of a step, whose polynomial is irreducible.
    pub fn generator(&mut self, f: &[Number], source: Source, field: FieldId) -> Option<Number> {
        let f = self.made_monic(f)?;
        let t = self.adjoin(source, field)?;
        *self.algebra.relations.last_mut()? = Some(f);
        self.divisors.push(vec![self.algebra.neg(&t)?, self.algebra.integer(1)]);
        Some(t)
    }

    /// The monic factor of `f` whose other coefficients the sources give.
    pub fn factor(
        &mut self,
        f: &[Number],
        sources: Vec<Source>,
        field: FieldId,
    ) -> Option<Vec<Number>> {
        let (f, first) = (self.made_monic(f)?, self.variables.len());
        if f.len() == sources.len() + 1 {
            return Some(f);
        }
        if self.witness.is_none() || sources.len() > self.algebra.room() {
            return None;
        }
        let mut own: Vec<_> =
            sources.into_iter().map(|it| self.adjoin(it, field)).collect::<Option<_>>()?;
        own.push(self.algebra.integer(1));
        self.narrow(f, own, first)
    }

    /// The monic multiple of `f` at the point, of positive degree.
    fn made_monic(&mut self, f: &[Number]) -> Option<Vec<Number>> {
        let monic = self.algebra.monic(f).map(|(monic, _)| monic).or_else(|| {
            self.witness?;
            let mut f = self.trimmed(self.algebra.copy_all(f)?)?;
            let inverse = self.reciprocal(&f.pop()?)?;
            Some([self.algebra.scale(&inverse, &f)?, vec![self.algebra.integer(1)]].concat())
        });
        monic.filter(|monic| monic.len() > 1)
    }

    /// A formula for `own`, a factor of `f` whose coefficients are the variables from `first` on.
    fn narrow(&mut self, f: Vec<Number>, own: Vec<Number>, first: usize) -> Option<Vec<Number>> {
        let known = self.recognize(&f, &own);
        let rest = known.unwrap_or_else(|| self.without_known_divisors(f, &own));
        let g = if rest.len() == own.len() {
            self.forget(first);
            rest
        } else if own.len() == 2 && own[0] != self.algebra.variable(first) {
            self.algebra.relations[first] = Some(rest);
            own
        } else {
            let mut remainder = rest;
            if self.algebra.divide_by_monic(&mut remainder, &own).is_some() {
                self.relate(first..first + own.len() - 1, remainder);
            }
            own
        };
        if !self.divisors.contains(&g) {
            self.divisors.push(g.clone());
        }
        Some(g)
    }

    /// A view for `own` that also holds all the other variables, if their fields allow.
    pub fn wide_view(&self, f: &[Number], own: &[Number], bits: usize) -> Option<View> {
        self.witness?;
        let least = self.field_of(f.iter().chain(own))?;
        let field = self.variables.iter().fold(least, |a, b| self.join(a, b.field).unwrap_or(a));
        self.view(field, self.digits(bits))
    }

    fn recognize(&mut self, f: &[Number], own: &[Number]) -> Option<Vec<Number>> {
        type Guess = fn(&mut Point, &[Number], &[Number], &View) -> Option<Vec<Number>>;
        let guesses: [Guess; 5] = [
            |point, _, own, view| point.as_rationals(own, view),
            |point, _, own, view| point.as_known(own, view),
            |point, f, own, view| point.as_square_root(f, own, view),
            |point, f, own, view| point.as_power(f, own, view),
            |point, f, own, _| point.as_combination(f, own),
        ];
        let view = self.wide_view(f, own, 0)?;
        guesses.iter().find_map(|guess| {
            let candidate = guess(self, f, own, &view)?;
            let cofactor = self.divide(f, &candidate)?;
            self.are_coprime(own, &cofactor).then_some(candidate)
        })
    }

    /// `f` over the known roots and factors that divide it and are coprime to `own`.
    fn without_known_divisors(&mut self, f: Vec<Number>, own: &[Number]) -> Vec<Number> {
        let view = self.wide_view(&f, own, 0);
        let Some((balls, view)) = view.and_then(|view| Some((self.balls(&f, &view)?, view))) else {
            return f;
        };
        let mut rest = f;
        for i in 0..self.divisors.len() {
            // The next quotient has about this many terms.
            let terms = rest.iter().map(Formal::terms).sum::<usize>() * rest.len() / 4;
            if terms > MAX_TERMS && own.len() == 2 {
                break;
            }
            let g = self.divisors[i].clone();
            let division =
                self.balls(&g, &view).and_then(|g| poly::div_rem(&view.ring, &balls, &g).ok());
            if g.len() + own.len() <= rest.len() + 1
                && division.is_some_and(|(_, remainder)| remainder.iter().all(Ball::is_weakly_zero))
                && self.are_coprime(own, &g)
                && let Some(quotient) = self.divide(&rest, &g)
            {
                rest = quotient;
            }
        }
        rest
    }

    /// The quotient of `f` by the monic `g`, if the remainder is proven to vanish.
    pub fn divide(&mut self, f: &[Number], g: &[Number]) -> Option<Vec<Number>> {
        self.attempt(DIVISION_FUEL, |point| {
            let mut remainder = point.algebra.copy_all(f)?;
            let quotient = point.algebra.divide_by_monic(&mut remainder, g)?;
            point.trimmed(remainder)?.is_empty().then_some(quotient)
        })
    }

    /// Whether a digit proves that the monic `f` and `g` have no common root.
    fn are_coprime(&self, f: &[Number], g: &[Number]) -> bool {
        let shows = |bits| {
            let view = self.view_of(f.iter().chain(g), bits)?;
            let (ring, f, g) = (&view.ring, self.balls(f, &view)?, self.balls(g, &view)?);
            let resultant = match &f[..] {
                [constant, _] => poly::evaluate(ring, &g, &ring.neg(constant)),
                _ => matrix::resultant(ring, &f, &g).ok()?,
            };
            Some(!resultant.is_weakly_zero())
        };
        [0, 1 << 11].into_iter().any(|bits| shows(bits) == Some(true))
    }
}
