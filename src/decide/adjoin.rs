//! The instructions that may add to the point: quotients, roots, functions, and ways down a tower.

use rug::Integer;
use xpadic_ir::{Instruction, Op, Shape};

use super::algebra::Formal;
use super::bound;
use super::descent::Descent;
use super::evaluate::Evaluation;
use super::outline::Extent;
use super::point::{Number, Origin, Source};
use crate::approx::Ball;

/// The bits to which the coordinates of an element may be computed, to prove that it lies in the base.
const DESCENT_BITS: f64 = 65536.0;

impl Evaluation<'_> {
    pub(super) fn adjoin(&mut self, instruction: Instruction) -> Option<Vec<Number>> {
        let Instruction { value, op, ty, data, operands, .. } = instruction;
        let (field, source) = (ty.field(), Source::entry(value, 0));
        let list = |i: usize| self.point.algebra.copy_all(self.entries(*operands.get(i)?)?);
        let number = |i: usize| self.point.algebra.copy(self.number(*operands.get(i)?)?);
        let integer = |n| self.point.algebra.integer(n);
        Some(match (op, ty.shape()) {
            (Op::Div, _) => {
                let (a, b) = (number(0)?, number(1)?);
                self.over(&[a], &b)?
            }
            (Op::Pow, Shape::Number) => {
                let (a, mut n) = (number(0)?, data.integer(0)?.clone());
                if self.outline.program.instruction(operands[0]).op == Op::Teichmuller {
                    n.modulo_mut(&self.outline.roots_of_unity(field)?);
                }
                match self.lifts.get(&operands[0]) {
                    Some(&k) => vec![self.power_of_unity(&(n * k))?],
                    None => vec![self.point.power(&a, &n)?],
                }
            }
            (Op::Shift, _) => {
                let uniformizer = match self.outline.uniformizer(field) {
                    Some(step) => self.number(step)?.clone(),
                    None => Formal::Scalar(self.outline.program.prime().into()),
                };
                let (a, power) = (number(0)?, self.point.power(&uniformizer, data.integer(0)?)?);
                vec![self.point.algebra.mul(&a, &power)?]
            }
            (Op::Quotient | Op::Remainder, _) => {
                let (f, mut g) = (list(0)?, self.point.algebra.copy_all(self.dense(operands[1])?)?);
                let (one, lead) = (integer(1), g.pop()?);
                let (monic, mut remainder) = ([self.over(&g, &lead)?, vec![one]].concat(), f);
                let quotient = self.point.algebra.divide_by_monic(&mut remainder, &monic)?;
                if op == Op::Quotient { self.over(&quotient, &lead)? } else { remainder }
            }
            (Op::Solve, _) => {
                let Extent::Matrix(n @ 1.., _) = self.outline.extent(value)? else { return None };
                let (a, b) = (self.dense(operands[0])?, self.dense(operands[1])?);
                self.point.witness?;
                let (numerators, denominator) =
                    self.point.algebra.solve_without_division(a, b, n)?;
                self.over(&numerators, &denominator)?
            }

            (Op::Extend, _) => vec![self.point.generator(&list(0)?, source, field)?],
            (Op::Root, _) => vec![self.point.root(&list(0)?, source, field)?],
            (Op::Sqrt, _) => {
                let equation = [self.point.algebra.neg(&number(0)?)?, integer(0), integer(1)];
                vec![self.point.root(&equation, source, field)?]
            }
            (Op::Factor, _) => match (list(0)?, self.outline.extent(value)?.order()) {
                (f, 1) => {
                    let (one, source) =
                        (integer(1), Source::Entry(Origin { value, entry: 0, negated: true }));
                    let root = self.point.root(&f, source, field)?;
                    vec![self.point.algebra.neg(&root)?, one]
                }
                (f, n) => self.point.factor(
                    &f,
                    (0..n).map(|i| Source::entry(value, i)).collect(),
                    field,
                )?,
            },
            (Op::Teichmuller, _) => vec![self.power_of_unity(&(*self.lifts.get(&value)?).into())?],
            (Op::System, _) if self.outline.is_thorough => self.system(instruction)?,
            (Op::Log, _) if self.outline.is_thorough => {
                vec![self.point.logarithm(&number(0)?, source, field)?]
            }
            (Op::Exp, _) if self.outline.is_thorough => {
                vec![self.point.exponential(&number(0)?, source, field)?]
            }

            (Op::Norm | Op::Trace, _) => vec![self.descend(instruction)?],
            (Op::Coordinates, _) => self.coordinates(instruction)?,
            _ => return None,
        })
    }

    /// Quotients by a divisor that the run has proven not to be zero.
    fn over(&mut self, numerators: &[Number], divisor: &Number) -> Option<Vec<Number>> {
        let inverse = self.point.reciprocal(divisor)?;
        self.point.algebra.scale(&inverse, numerators)
    }

    fn power_of_unity(&self, k: &Integer) -> Option<Number> {
        self.point.at_power_of_unity(&self.point.algebra.variable(0), k)
    }

    /// The solution: a rational one if its box holds one, since it holds only one, or new variables.
    fn system(
        &mut self,
        Instruction { value, ty, data, operands, .. }: Instruction,
    ) -> Option<Vec<Number>> {
        let at = |this: &Self, point: &[Number]| -> Option<Vec<Number>> {
            operands[1..]
                .iter()
                .map(|&f| this.point.algebra.substitute(this.value(f)?, point))
                .collect()
        };
        let x = self.point.witness?.approximate(value, self.point.digits(0))?;
        let guess = |(i, ball): (usize, &Ball)| {
            let c = x.ring.guess_rational(ball)?;
            let distance = x.ring.sub(&x.ring.rational(&c), ball).valuation();
            (*data.integer(i)? <= distance).then_some(Formal::Scalar(c))
        };
        if let Some(guess) = x.entries().iter().enumerate().map(guess).collect::<Option<Vec<_>>>()
            && at(self, &guess)
                .and_then(|values| self.point.trimmed(values))
                .is_some_and(|it| it.is_empty())
        {
            return Some(guess);
        }
        let (first, n) = (self.point.variables.len(), x.entries().len());
        if n == 0 || n > self.point.algebra.room() {
            return None;
        }
        let unknown = |i| self.point.adjoin(Source::entry(value, i), ty.field());
        let unknowns: Vec<_> = (0..n).map(unknown).collect::<Option<_>>()?;
        if let Some(equations) = at(self, &unknowns) {
            self.point.solve(first..first + n, equations);
        }
        unknowns.iter().map(|x| self.point.algebra.reduced(x)).collect()
    }

    fn descend(&mut self, instruction: Instruction) -> Option<Number> {
        let (x, descent) = self.outline.descent(instruction);
        let (whole, factors) = (self.number(x)?.clone(), self.outline.factors(x));
        if descent.op == Op::Trace || self.point.witness.is_none() {
            return self.point.descend(&whole, descent, 0);
        }
        self.point.descend_exactly(&whole, descent).or_else(|| {
            factors.iter().try_fold(self.point.algebra.integer(1), |product, (x, n)| {
                let norm = self.point.descend(&self.number(*x)?.clone(), descent, 0)?;
                // The factors of a divisor are not zero, but those of its zeroth power may be.
                (!n.is_negative() || self.point.shows_digit(&norm, 0)).then_some(())?;
                let power = self.point.power(&norm, n)?;
                self.point.algebra.mul(&product, &power)
            })
        })
    }

    /// The coordinates over the base of a polynomial in the generator over the base, or of an
    /// element that is proven to lie in the base.
    fn coordinates(
        &mut self,
        Instruction { value, ty, operands, .. }: Instruction,
    ) -> Option<Vec<Number>> {
        let (top, base) = (self.outline.field(operands[0]), ty.field());
        let x = self.number(operands[0]).and_then(|x| self.point.algebra.reduced(x));
        let degree = self.outline.program.extension(top)?.degree();
        match x.as_ref().map(|x| (x, self.point.upper_variables(x, base))) {
            Some((x, upper)) if upper.is_empty() => return Some(vec![x.clone()]),
            Some((x, upper))
                if upper.len() == 1
                    && self.point.is_generator(upper[0])
                    && self.point.variables[upper[0]].field == top =>
            {
                return (0..degree)
                    .map(|i| self.point.algebra.coefficient(x, upper[0], i))
                    .collect();
            }
            _ => {}
        }
        let looks_lower = |digits: usize, bound: f64| {
            let g = self.point.witness?.approximate(value, digits)?;
            let e = g.ring.e() as i64;
            let is_small =
                |c: &Ball| c.is_weakly_zero() && c.valuation().div_euclid(e) as f64 > bound;
            g.entries()[1..].iter().all(is_small).then_some(())
        };
        looks_lower(self.point.digits(0), f64::NEG_INFINITY)?;
        let bits = f64::from(self.outline.program.prime().significant_bits() - 1);
        let bound =
            bound::between_conjugates(self, operands[0]).filter(|it| it * bits <= DESCENT_BITS);
        let is_far = bound.is_some_and(|bound| {
            [2.0, 4.0]
                .iter()
                .any(|spare| looks_lower((spare * (bound + 8.0)) as usize, bound).is_some())
        });
        if is_far {
            self.descended.insert(value);
            return Some(vec![x?]);
        }
        // Otherwise it lies in the base if it is its own mean over its conjugates.
        let (x, descent) = (x?, Descent { op: Op::Trace, top, base });
        let mut difference = self.point.descend_exactly(&x, descent)?;
        self.point.algebra.add_product(
            &mut difference,
            &self.point.algebra.integer(-(degree as i64)),
            &x,
        )?;
        self.point.vanishes(&difference)?.then(|| {
            self.descended.insert(value);
            vec![x]
        })
    }
}
