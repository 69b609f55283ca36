//! A formal algebra together with the point that it is meant at: each variable stands for a p-adic
//! number, whose digits can be had.
//!
//! Every relation holds at the point, so elements that are equal in the algebra have equal values.
//! A digit proves that a value is not zero. Nothing else is ever concluded from digits.

use std::cell::RefCell;

use rug::{Integer, Rational};
use rustc_hash::FxHashMap;
use xpadic_ir::{FieldId, Op, Program, Type, Value};

use super::algebra::{Algebra, Formal};
use super::relations::Family;
use super::scalars::{Rationals, Scalars};
use crate::approx::{Ball, Ring};
use crate::exec;
use crate::graph::Witness;
use crate::residue::Residue;

pub(super) type Number = Formal<Rational>;

/// Digits are first asked for at about this many bits.
const FIRST_BITS: usize = 256;

/// An entry of a value, or its negative. The definition of a field stands for its generator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Origin {
    pub value: Value,
    pub entry: usize,
    pub negated: bool,
}

/// What a variable stands for.
#[derive(Clone, PartialEq)]
pub(super) enum Source {
    Entry(Origin),
    /// The inverse of an element whose value is not zero.
    Inverse(Number),
    /// The Teichmüller lift of a residue of this order.
    Unity(Residue, usize),
    /// The `norm` or the `trace` of an element of a field, down to the variable's own.
    Descent(Op, Number, FieldId),
}

impl Source {
    pub fn entry(value: Value, entry: usize) -> Self {
        Self::Entry(Origin { value, entry, negated: false })
    }
}

pub(super) struct Variable {
    pub source: Source,
    /// A field that holds its value.
    pub field: FieldId,
}

pub(super) struct Point<'a> {
    pub program: &'a Program,
    pub witness: Option<&'a Witness<'a>>,
    pub algebra: Algebra<Rationals>,
    pub variables: Vec<Variable>,
    /// The relations that are not triangular.
    pub families: Vec<Family>,
    /// The roots and factors so far, as monic polynomials.
    pub divisors: Vec<Vec<Number>>,
    /// Pairs of a logarithm and its argument.
    pub logarithms: Vec<(Number, Number)>,
    /// The searches by lattice reduction that have failed since the last success.
    pub misses: usize,
    /// The open questions of whether something vanishes.
    pub depth: usize,
    /// By the variable and the working precision.
    balls: RefCell<FxHashMap<(usize, usize), Ball>>,
}

/// A field at a working precision, in which elements are evaluated.
pub(super) struct View {
    pub ring: Ring,
    pub field: FieldId,
    pub digits: usize,
}

impl<'a> Point<'a> {
    pub fn new(program: &'a Program, witness: Option<&'a Witness<'a>>, scalars: Rationals) -> Self {
        let (variables, families, divisors, logarithms, balls) = Default::default();
        let algebra = Algebra::new(scalars);
        Self {
            program,
            witness,
            algebra,
            variables,
            families,
            divisors,
            logarithms,
            misses: 0,
            depth: 0,
            balls,
        }
    }

    /// A new variable, with no relation.
    pub fn adjoin(&mut self, source: Source, field: FieldId) -> Option<Number> {
        let variable = self.algebra.adjoin(None)?;
        self.variables.push(Variable { source, field });
        Some(variable)
    }

    /// The variable with this source, which is new unless there is one.
    pub fn name(&mut self, source: Source, field: FieldId) -> Option<Number> {
        self.algebra.scalars.visit(self.variables.len())?;
        match self.variables.iter().position(|it| it.source == source && it.field == field) {
            Some(t) => Some(self.algebra.variable(t)),
            None => self.adjoin(source, field),
        }
    }

    /// Drops the variables from `first` on, which nothing may use.
    pub fn forget(&mut self, first: usize) {
        self.variables.truncate(first);
        self.algebra.relations.truncate(first);
        self.balls.get_mut().retain(|&(t, _), _| t < first);
    }

    /// Does work that may fail, on at most `fuel`.
    pub fn attempt<T>(
        &mut self,
        fuel: u64,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let mut reserve = 0;
        self.algebra.scalars.refuel(|all| {
            reserve = all.saturating_sub(fuel);
            all - reserve
        });
        let result = work(self);
        self.algebra.scalars.refuel(|left| left + reserve);
        result
    }

    /// The inverse of an element whose value is known not to be zero.
    pub fn reciprocal(&mut self, a: &Number) -> Option<Number> {
        const FUEL: u64 = 1 << 24;
        if self.witness.is_none() {
            return self.algebra.invert(a);
        }
        self.attempt(FUEL, |point| point.invert_by_splitting(a)).or_else(|| {
            let field = self.field_of([a])?;
            self.name(Source::Inverse(self.algebra.copy(a)?), field)
        })
    }

    /// A power of an element whose value is not zero, if the exponent is negative.
    pub fn power(&mut self, a: &Number, n: &Integer) -> Option<Number> {
        if !a.scalar().is_none_or(|a| self.algebra.scalars.admits_power(a, n)) {
            return None;
        }
        let base = if n.is_negative() { self.reciprocal(a)? } else { self.algebra.copy(a)? };
        self.algebra.pow(&base, &n.as_abs())
    }

    pub fn is_below(&self, field: FieldId, top: FieldId) -> bool {
        self.program.tower(top).any(|below| below == field)
    }

    /// The higher of two fields of one tower.
    pub fn join(&self, a: FieldId, b: FieldId) -> Option<FieldId> {
        if self.is_below(a, b) { Some(b) } else { self.is_below(b, a).then_some(a) }
    }

    /// A field that holds every variable of the elements.
    pub fn field_of<'b>(&self, elements: impl IntoIterator<Item = &'b Number>) -> Option<FieldId> {
        let fields = self.algebra.occurring(elements).into_iter().map(|t| self.variables[t].field);
        { fields }.try_fold(Type::PRIME_NUMBER.field(), |a, b| self.join(a, b))
    }

    /// The digits that hold this many bits, or all that the budget allows.
    pub fn digits(&self, bits: usize) -> usize {
        let digits =
            bits.max(FIRST_BITS).div_ceil(self.program.prime().significant_bits() as usize - 1);
        digits.max(4).next_power_of_two().min(self.witness.map_or(0, |witness| witness.limit))
    }

    pub fn view(&self, field: FieldId, digits: usize) -> Option<View> {
        let witness = self.witness.filter(|_| digits > 0)?;
        let ring = match self.program.definition(field) {
            Some(definition) => {
                witness.approximate(definition, digits)?.field().with_digits(digits)
            }
            None => witness.prime_ring().with_digits(digits),
        };
        Some(View { ring, field, digits })
    }

    /// A view that holds the elements, with at least this many bits if the budget allows.
    pub fn view_of<'b>(
        &self,
        elements: impl IntoIterator<Item = &'b Number>,
        bits: usize,
    ) -> Option<View> {
        self.witness?;
        self.view(self.field_of(elements)?, self.digits(bits))
    }

    /// A ball that holds the value of `a`.
    pub fn ball(&self, a: &Number, view: &View) -> Option<Ball> {
        self.algebra.scalars.visit(1 + view.ring.dim())?;
        match a {
            Formal::Scalar(c) => Some(view.ring.rational(c)),
            Formal::Polynomial(t, coefficients) => {
                let (ring, t) = (&view.ring, self.ball_of_variable(*t, view)?);
                coefficients.iter().rev().try_fold(Ball::zero(), |sum, c| {
                    Some(ring.add(&ring.mul(&sum, &t), &self.ball(c, view)?))
                })
            }
        }
    }

    pub fn balls(&self, f: &[Number], view: &View) -> Option<Vec<Ball>> {
        f.iter().map(|c| self.ball(c, view)).collect()
    }

    /// Whether a digit proves that the value of `a` is not zero.
    pub fn shows_digit(&self, a: &Number, bits: usize) -> bool {
        let ball = self.view_of([a], bits).and_then(|view| self.ball(a, &view));
        ball.is_some_and(|ball| !ball.is_weakly_zero())
    }

    fn ball_of_variable(&self, t: usize, view: &View) -> Option<Ball> {
        let field = self.variables[t].field;
        let mut ring = view.ring.clone();
        let below = self.program.tower(view.field).position(|below| below == field)?;
        (0..below).try_for_each(|_| ring.base().map(|base| ring = base))?;
        let known = self.balls.borrow().get(&(t, view.digits)).cloned();
        let ball = known.or_else(|| {
            let ball = self.approximate(t, view.digits)?;
            self.balls.borrow_mut().insert((t, view.digits), ball.clone());
            Some(ball)
        })?;
        Some(if below == 0 {
            view.ring.truncate(&ball, i64::MAX)
        } else {
            view.ring.embed(&ring, &ball)
        })
    }

    /// A ball for a variable in its own field.
    fn approximate(&self, t: usize, digits: usize) -> Option<Ball> {
        let Variable { source, field } = &self.variables[t];
        let view = self.view(*field, digits)?;
        let ring = &view.ring;
        match source {
            Source::Entry(Origin { value, entry, negated }) => {
                let ball = match &*self.witness?.approximate(*value, digits)? {
                    exec::Value::Field(_) => ring.generator(),
                    value => ring.truncate(value.entries().get(*entry)?, i64::MAX),
                };
                Some(if *negated { ring.neg(&ball) } else { ball })
            }
            Source::Inverse(a) => ring.invert(&self.ball(a, &view)?),
            Source::Unity(residue, _) => ring.teichmuller(&ring.monomial(0, residue)).ok(),
            Source::Descent(op, a, top) => {
                let view = self.view(*top, digits)?;
                let (mut x, mut ring) = (self.ball(a, &view)?, view.ring);
                for _ in self.program.tower(*top).take_while(|step| step != field) {
                    x = if *op == Op::Norm { ring.norm(&x) } else { ring.trace(&x) }.ok()?;
                    ring = ring.base()?;
                }
                Some(x)
            }
        }
    }
}
