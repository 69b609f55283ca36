//! Equations that hold at the point and are not triangular: those of a system, and those that say
//! that a factor divides its polynomial.

use std::ops::Range;

use super::algebra::Formal;
use super::point::{Number, Point};

/// The fuel for making a system triangular.
const ELIMINATION_FUEL: u64 = 1 << 24;

/// Equations in some free variables, in echelon form.
pub(super) struct Family {
    variables: Range<usize>,
    equations: Vec<Equation>,
}

/// An element that vanishes, with a monomial in the family's variables that no later one has.
struct Equation {
    element: Number,
    pivot: Vec<usize>,
    /// That of the pivot. It does not vanish.
    coefficient: Number,
}

impl Point<'_> {
    /// Records elements that vanish, whose last variables are these.
    pub fn relate(&mut self, variables: Range<usize>, elements: Vec<Number>) {
        let mut family = Family { variables, equations: Vec::new() };
        for element in elements {
            let equation = self.eliminate(element, &family).and_then(|element| {
                let mut pivots = element.monomials(&family.variables);
                pivots.sort_by_key(|exponents| std::cmp::Reverse(exponents.iter().sum::<usize>()));
                let (pivot, coefficient) = pivots.into_iter().take(8).find_map(|pivot| {
                    let c = self.coefficient(&element, &family.variables, &pivot)?;
                    self.shows_digit(&c, 0).then_some((pivot, c))
                })?;
                Some(Equation { element, pivot, coefficient })
            });
            family.equations.extend(equation);
        }
        self.families.push(family);
    }

    /// An element that vanishes exactly when `a` does, with no pivot of the family of `t`.
    pub fn reduce_by_family(&self, a: &Number, t: usize) -> Option<Number> {
        let a = self.algebra.copy(a)?;
        match self.families.iter().find(|family| family.variables.contains(&t)) {
            Some(family) => self.eliminate(a, family),
            None => Some(a),
        }
    }

    fn eliminate(&self, mut a: Number, family: &Family) -> Option<Number> {
        let algebra = &self.algebra;
        for Equation { element, pivot, coefficient } in &family.equations {
            let mut factor = algebra.neg(&self.coefficient(&a, &family.variables, pivot)?)?;
            if factor.scalar().is_some_and(|c| c.is_zero()) {
                continue;
            }
            match coefficient.scalar() {
                Some(_) => factor = algebra.mul(&factor, &algebra.invert(coefficient)?)?,
                None => a = algebra.mul(&a, coefficient)?,
            }
            algebra.add_product(&mut a, &factor, element)?;
        }
        Some(a)
    }

    fn coefficient(
        &self,
        a: &Number,
        variables: &Range<usize>,
        monomial: &[usize],
    ) -> Option<Number> {
        let mut powers = variables.clone().zip(monomial).rev();
        let (t, &i) = powers.next()?;
        powers.try_fold(self.algebra.coefficient(a, t, i)?, |a, (t, &i)| {
            self.algebra.coefficient(&a, t, i)
        })
    }

    /// Records the equations of a system in its unknowns: as a triangular set if elimination finds
    /// one, and else as they are.
    pub fn solve(&mut self, unknowns: Range<usize>, equations: Vec<Number>) {
        let triangular = self.attempt(ELIMINATION_FUEL, |point| {
            let pivots =
                point.characteristic_set(&unknowns, point.algebra.copy_all(&equations)?)?;
            unknowns.clone().zip(pivots).try_for_each(|(t, f)| point.impose(t, &f))
        });
        if triangular.is_none() {
            self.algebra.relations[unknowns.clone()].fill(None);
            self.relate(unknowns, equations);
        }
    }

    /// For each unknown, a polynomial in it over the earlier ones that vanishes, and whose last
    /// entry does not. Pseudo-remainders of elements that vanish also vanish (Ritt and Wu).
    fn characteristic_set(
        &self,
        unknowns: &Range<usize>,
        mut rest: Vec<Number>,
    ) -> Option<Vec<Vec<Number>>> {
        let mut pivots = Vec::new();
        for t in unknowns.clone().rev() {
            let degree = |a: &Number| a.coefficients(t).len() - 1;
            let mut pivot: Option<Number> = None;
            loop {
                let is_better = |a: &Number| {
                    degree(a) > 0
                        && a.coefficients(t).last().is_some_and(|c| self.shows_digit(c, 0))
                };
                let best = (0..rest.len())
                    .filter(|&i| is_better(&rest[i]))
                    .min_by_key(|&i| degree(&rest[i]));
                let Some(best) = best.map(|i| rest.swap_remove(i)) else { break };
                rest.extend(pivot.take());
                for a in &mut rest {
                    let [_, remainder] =
                        self.algebra.pseudo_divide(a.coefficients(t), best.coefficients(t))?;
                    *a = Formal::normalized(t, remainder);
                }
                pivot = Some(best);
            }
            // What still has t vanishes term by term as far as digits show, which proves nothing.
            rest.retain(|a| degree(a) == 0);
            pivots.push(pivot?.coefficients(t).to_vec());
        }
        pivots.reverse();
        Some(pivots)
    }

    /// Gives `t` the squarefree part of `f` as its relation.
    fn impose(&mut self, t: usize, f: &[Number]) -> Option<()> {
        let f =
            self.monic(&f.iter().map(|c| self.algebra.reduced(c)).collect::<Option<Vec<_>>>()?)?;
        let repeated = self.gcd(f.clone(), self.algebra.derivative(&f)?)?;
        let [squarefree, _] = self.algebra.pseudo_divide(&f, &repeated)?;
        self.algebra.relations[t] = Some(self.monic(&squarefree)?);
        Some(())
    }
}
