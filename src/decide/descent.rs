//! Norms and traces from a field L down to a field K.
//!
//! The variables whose values are known to lie in K are scalars. Let the others have relations
//! whose monomials are seen, by digits, to be independent over K. Then those are minimal
//! polynomials, and the norm and the trace are those of the algebra, up to the index of the field
//! that the variables generate. A relation that is too long is shortened by a guess, and a proof.
//! Where that fails, the trace is linear and the norm multiplicative in new variables.

use rug::Rational;
use xpadic_ir::{FieldId, Op, Shape};

use super::algebra::Formal;
use super::point::{Number, Point, Source, View};
use super::scalars::Scalars;
use crate::approx::{Ball, Span};

/// The largest field in which independence is tested.
const MAX_DIMENSION: usize = 160;
/// Norms of radicands and of arguments nest this deep at most.
const MAX_DEPTH: usize = 8;

/// A `norm` or a `trace`.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    pub op: Op,
    pub top: FieldId,
    pub base: FieldId,
}

impl Point<'_> {
    /// The norm or trace of an element whose value lies in the top field.
    pub fn descend(&mut self, x: &Number, descent: Descent, depth: usize) -> Option<Number> {
        let x = self.algebra.reduced(x)?;
        if let Some(value) = self.descend_exactly(&x, descent) {
            return Some(value);
        }
        // The parts of x need not lie in the top field, unless its variables do.
        if self.witness.is_none()
            || depth > MAX_DEPTH
            || !self.is_below(self.field_of([&x])?, descent.top)
        {
            return None;
        }
        let upper = self.upper_variables(&x, descent.base);
        let terms = self.algebra.terms_in(&x, &upper)?;
        if descent.op == Op::Trace {
            let mut sum = Formal::default();
            for (exponents, c) in terms {
                let trace = self.descend_monomial(&upper, &exponents, descent, depth)?;
                self.algebra.add_product(&mut sum, &c, &trace)?;
            }
            return Some(sum);
        }
        // Take out the monomial that divides every term.
        let least = |i: usize| terms.keys().map(|exponents| exponents[i]).min().unwrap_or(0);
        let common: Vec<_> = (0..upper.len()).map(least).collect();
        let mut rest = Formal::default();
        for (exponents, c) in &terms {
            let lowered: Vec<_> = exponents.iter().zip(&common).map(|(a, b)| a - b).collect();
            self.algebra.add_product(&mut rest, c, &self.algebra.monomial(&upper, &lowered)?)?;
        }
        let named = |point: &mut Self| point.name(descent.source(&rest), descent.base);
        let mut norm = self.descend_exactly(&rest, descent).or_else(|| named(self))?;
        for (&t, &k) in upper.iter().zip(&common).filter(|(_, k)| **k > 0) {
            let factor = self.norm_of_variable(t, descent, depth)?;
            norm = self.algebra.mul(&norm, &self.algebra.pow(&factor, &k.into())?)?;
        }
        Some(norm)
    }

    /// The same, if it takes no new variable.
    pub fn descend_exactly(&mut self, x: &Number, descent: Descent) -> Option<Number> {
        let Descent { op, top, base } = descent;
        let mut index = Rational::from(self.program.dimension(top) / self.program.dimension(base));
        let mut x = self.algebra.copy(x)?;
        if let Some((conjugates, repeats)) =
            self.unity_order().and_then(|_| self.unity_conjugates(&x, top, base))
        {
            index = repeats.into();
            x = conjugates.into_iter().try_fold(
                self.algebra.integer((op == Op::Norm).into()),
                |mut all, y| {
                    if op == Op::Norm {
                        self.algebra.mul(&all, &y)
                    } else {
                        self.algebra.accumulate(&mut all, &y).map(|()| all)
                    }
                },
            )?;
        } else {
            let upper = self.minimal_tower(&x, base)?;
            x = self.algebra.reduced(&x)?;
            for (i, &t) in upper.iter().enumerate().rev() {
                let m = self.algebra.relations[t].as_ref()?;
                let g: Vec<_> = (0..m.len() - 1)
                    .map(|j| self.algebra.coefficient(&x, t, j))
                    .collect::<Option<_>>()?;
                // The coefficients must lie in the field of the variables before.
                let is_earlier =
                    |c| self.upper_variables(c, base).iter().all(|s| upper[..i].contains(s));
                g.iter().chain(m).all(is_earlier).then_some(())?;
                x = if op == Op::Norm {
                    self.algebra.resultant(m, &g)?
                } else {
                    self.algebra.trace(m, &g)?
                };
                x = self.algebra.reduced(&x)?;
                index /= m.len() - 1;
            }
            self.upper_variables(&x, base).is_empty().then_some(())?;
        }
        match op {
            Op::Norm => self.algebra.pow(&x, index.is_integer().then_some(index.numer())?),
            _ => self.algebra.mul(&x, &Formal::Scalar(index)),
        }
    }

    /// The variables of `x` that are not known to lie in `base`, in order.
    pub fn upper_variables(&self, x: &Number, base: FieldId) -> Vec<usize> {
        let mut variables = self.algebra.occurring([x]);
        variables.retain(|&t| !self.is_below(self.variables[t].field, base));
        variables
    }

    fn descend_monomial(
        &mut self,
        upper: &[usize],
        exponents: &[usize],
        descent: Descent,
        depth: usize,
    ) -> Option<Number> {
        let monomial = self.algebra.monomial(upper, exponents)?;
        if let Some(trace) = self.descend_exactly(&monomial, descent) {
            return Some(trace);
        }
        // The trace of a logarithm is the logarithm of the norm.
        match self.logarithms.iter().find(|(l, e)| *l == monomial && e.top() < l.top()).cloned() {
            Some((_, e)) if self.is_below(self.field_of([&e])?, descent.top) => {
                let norm = self.descend(&e, Descent { op: Op::Norm, ..descent }, depth + 1)?;
                self.logarithm(&norm, descent.source(&monomial), descent.base)
            }
            _ => self.name(descent.source(&monomial), descent.base),
        }
    }

    fn norm_of_variable(&mut self, t: usize, descent: Descent, depth: usize) -> Option<Number> {
        let variable = self.algebra.variable(t);
        if let Some(norm) = self.descend_exactly(&variable, descent) {
            return Some(norm);
        }
        let (source, base) = (descent.source(&variable), descent.base);
        if let Source::Inverse(a) = self.variables[t].source.clone() {
            let norm = self.descend(&a, descent, depth + 1)?;
            return self.reciprocal(&norm);
        }
        // The norm of an exponential has the trace for its logarithm.
        if let Some((l, _)) =
            self.logarithms.iter().find(|(l, e)| *e == variable && l.top() < e.top()).cloned()
        {
            let trace = self.descend(&l, Descent { op: Op::Trace, ..descent }, depth + 1)?;
            return self.exponential(&trace, source, base);
        }
        match self.algebra.relations[t].clone() {
            // If t^k = u, the same holds of their norms.
            Some(mut m) if m[1..m.len() - 1].iter().all(|c| *c == Formal::default()) => {
                let norm = self.descend(&self.algebra.neg(&m[0])?, descent, depth + 1)?;
                m[0] = self.algebra.neg(&norm)?;
                self.root(&m, source, base)
            }
            _ => self.name(source, base),
        }
    }

    /// The upper variables that `x` leads to, once each has its minimal polynomial over `base` and
    /// those before it as its relation.
    fn minimal_tower(&mut self, x: &Number, base: FieldId) -> Option<Vec<usize>> {
        let mut upper = self.upper_variables(x, base);
        let mut next = 0;
        while let Some(&t) = upper.get(next) {
            for c in self.algebra.relations[t].as_ref()? {
                let more = self.upper_variables(c, base);
                upper.extend(more.into_iter().filter(|s| !upper.contains(s)).collect::<Vec<_>>());
            }
            next += 1;
        }
        upper.sort_unstable();
        if upper.iter().all(|&t| self.is_generator(t)) {
            return Some(upper);
        }
        let variables: Vec<_> = upper.iter().map(|&t| self.algebra.variable(t)).collect();
        let field = self.join(self.field_of(&variables)?, base)?;
        let view =
            self.view(field, self.digits(0)).filter(|view| view.ring.dim() <= MAX_DIMENSION)?;
        let mut span = Span::of_subfield(&view.ring, self.program.dimension(base))?;
        for &t in &upper {
            self.extend_span(&mut span, t, &view)?;
        }
        Some(upper)
    }

    /// Whether `t` is the generator of a step, with a relation of the step's degree.
    pub fn is_generator(&self, t: usize) -> bool {
        let step = self.program.extension(self.variables[t].field);
        matches!(&self.variables[t].source, Source::Entry(origin) if self.program.instruction(origin.value).ty.shape() == Shape::Field)
            && self.algebra.relations[t].as_ref().map(|m| m.len() - 1)
                == step.map(|step| step.degree())
    }

    /// Multiplies the span by the powers of `t` that are independent, and leaves `t` with a relation
    /// of that degree.
    fn extend_span(&mut self, span: &mut Span, t: usize, view: &View) -> Option<()> {
        let (ring, size) = (&view.ring, span.elements.len());
        let value = self.ball(&self.algebra.variable(t), view)?;
        for degree in 1..self.algebra.relations[t].as_ref()?.len() - 1 {
            self.algebra.scalars.visit(size * ring.dim() * ring.dim())?;
            for i in 0..size {
                let next = ring.mul(&span.elements[(degree - 1) * size + i], &value);
                let Err(coordinates) = span.include(next) else { continue };
                // This looks like a dependence. It is tried if its coefficients look rational.
                let guess =
                    |c: &Ball| span.prime.guess_rational(&span.prime.neg(c)).map(Formal::Scalar);
                let mut g: Vec<_> =
                    coordinates.iter().step_by(size).map(guess).collect::<Option<_>>()?;
                g.push(self.algebra.integer(1));
                (i == 0 && self.vanishes(&Formal::Polynomial(t, g.clone()))?).then_some(())?;
                self.algebra.relations[t] = Some(g);
                return Some(());
            }
        }
        Some(())
    }
}

impl Descent {
    fn source(self, x: &Number) -> Source {
        Source::Descent(self.op, x.clone(), self.top)
    }
}
