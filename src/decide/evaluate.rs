//! Exact evaluation: takes a program that has run without error, and gives its outputs as elements
//! of a formal algebra.
//!
//! A generator, square root or root becomes a variable with its equation as the relation. Any other
//! number that cannot be worked out, such as a logarithm or p^(10^9), becomes a free variable.

use std::rc::Rc;

use rug::{Integer, Rational};
use xpadic_ir::{FieldId, Instruction, Op, Shape, Value};

use super::algebra::{Algebra, Formal, power};
use super::extent::{self, Extent, Outline};
use super::modular::Power;
use super::scalars::{Rationals, Scalars};
use super::sparse::Entries;

type Number = Formal<Rational>;

/// How much may be spent.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub fuel: u64,
    /// The size of the largest rational.
    pub max_bits: u64,
    /// Whether to go on, with free variables, past a value that cannot be worked out.
    pub free_variables: bool,
}

/// What each instruction adds to the fuel, so that a long program of small numbers never runs out.
const FUEL_PER_INSTRUCTION: u64 = 1 << 10;

/// The most fuel that is left once a variable is free. Expanding in those seldom ends in zero.
const FUEL_WITH_FREE_VARIABLES: u64 = 1 << 24;

/// A Teichmüller lift gets the relation t^(q-1) = 1 up to this degree.
const MAX_ROOTS_OF_UNITY: usize = 256;

pub(super) struct Evaluation<'a> {
    pub outline: &'a Outline<'a>,
    pub algebra: Algebra<Rationals>,
    /// For each variable, the value and the entry of it that the variable stands for.
    pub origins: Vec<(Value, usize)>,
    /// The free variables that stand for long rationals.
    pub powers: Vec<Power>,
    /// The outputs, and the rational sources of values that are not rational. The rest is dropped.
    values: Vec<Option<Rc<Entries>>>,
}

impl<'a> Evaluation<'a> {
    /// Evaluates what the outputs need. It is `None` only if that takes a forbidden free variable.
    pub fn new(outline: &'a Outline<'a>, effort: Effort) -> Option<Self> {
        const KEPT: u32 = u32::MAX;
        let program = outline.program;
        let needed = outline.needed(program.outputs(), |_| false);
        let mut uses = vec![0; program.len()];
        for instruction in needed.clone() {
            outline.sources(instruction).iter().for_each(|source| uses[source.index()] += 1);
        }
        program.outputs().iter().for_each(|output| uses[output.index()] = KEPT);

        let algebra = Algebra::new(Rationals::new(effort.fuel, effort.max_bits));
        let mut this = Self {
            outline,
            algebra,
            origins: Vec::new(),
            powers: Vec::new(),
            values: vec![None; program.len()],
        };
        for instruction in needed {
            this.algebra.scalars.refuel(|fuel| fuel + FUEL_PER_INSTRUCTION);
            let value = match this.evaluate(instruction) {
                None if !effort.free_variables => return None,
                None => this.free_variables(instruction),
                value => value,
            };
            this.values[instruction.value.index()] = value;
            let rational = this.is_rational(instruction.value);
            for source in outline.sources(instruction) {
                match &mut uses[source.index()] {
                    &mut KEPT => {}
                    uses if !rational && this.is_rational(source) => *uses = KEPT,
                    1 => this.values[source.index()] = None,
                    uses => *uses -= 1,
                }
            }
        }
        Some(this)
    }

    /// The entries of a value. Any that are missing at the end are zero.
    pub fn entries(&self, value: Value) -> Option<&[Number]> {
        Some(&self.values[value.index()].as_ref()?.list)
    }

    pub fn is_rational(&self, value: Value) -> bool {
        self.values[value.index()].as_ref().is_some_and(|entries| entries.is_rational)
    }

    pub fn rationals(&self, value: Value) -> Option<Vec<&Rational>> {
        self.entries(value)?.iter().map(Formal::scalar).collect()
    }

    /// The entries of a dense value of known extent, all of them.
    fn dense(&self, value: Value) -> Option<&[Number]> {
        self.entries(value)
            .filter(|list| Some(list.len()) == self.outline.extent(value).and_then(Extent::entries))
    }

    fn number(&self, value: Value) -> Option<&Number> {
        self.dense(value)?.first()
    }

    fn evaluate(&mut self, instruction: Instruction) -> Option<Rc<Entries>> {
        let Instruction { value, op, ty, operands, .. } = instruction;
        let is_zero = |&x: &Value| self.values[x.index()].as_ref().is_some_and(|x| x.is_zero);
        let mut list = match op {
            Op::Embed => return self.values[operands[0].index()].clone(),
            _ if ty.shape() == Shape::Sparse => return self.sparse(instruction).map(Rc::new),
            Op::Sub if operands[0] == operands[1] => Vec::new(),
            Op::Mul | Op::Scale if operands.iter().any(is_zero) => Vec::new(),
            Op::Sqrt if is_zero(&operands[0]) => Vec::new(),
            Op::Log if self.outline.has_zero_logarithm(operands[0]) => Vec::new(),
            Op::Exp if self.outline.is_literal_zero(operands[0]) => vec![self.algebra.integer(1)],
            Op::Extend | Op::Root | Op::Factor | Op::Sqrt | Op::Teichmuller => {
                self.algebraic(instruction)?
            }
            _ => self.arithmetic(instruction)?,
        };
        if let Some(len) = self.outline.extent(value).and_then(Extent::entries) {
            Algebra::<Rationals>::trim(&mut list);
            list.extend(self.algebra.zeros(len.checked_sub(list.len())?)?);
        }
        Some(Rc::new(list.into()))
    }

    /// Names the entries of a value that could not be worked out.
    fn free_variables(&mut self, instruction: Instruction) -> Option<Rc<Entries>> {
        let Instruction { value, op, .. } = instruction;
        self.algebra.scalars.refuel(|fuel| fuel.min(FUEL_WITH_FREE_VARIABLES));
        let monic = (op == Op::Factor).then(|| self.algebra.integer(1));
        let unknown = self.outline.extent(value)?.entries()?.checked_sub(monic.iter().len())?;
        if unknown > self.algebra.room() {
            return None;
        }
        self.powers.extend(self.long_power(instruction));
        let variables: Option<Vec<_>> =
            (0..unknown).map(|i| self.variable(None, (value, i))).chain(monic.map(Some)).collect();
        Some(Rc::new(variables?.into()))
    }

    /// The next variable as a power, if the instruction is a power or a shift of a rational.
    fn long_power(&self, Instruction { op, ty, data, operands, .. }: Instruction) -> Option<Power> {
        let x = || self.number(operands[0])?.scalar().cloned();
        let (factor, base) = match (op, ty.shape(), self.outline.uniformizer(ty.field())) {
            (Op::Pow, Shape::Number, _) => (1.into(), x()?),
            (Op::Shift, _, None) => (x()?, self.outline.program.prime().into()),
            _ => return None,
        };
        Some(Power {
            variable: self.origins.len(),
            factor,
            base,
            exponent: data.integer(0)?.clone(),
        })
    }

    fn variable(
        &mut self,
        relation: Option<Vec<Number>>,
        origin: (Value, usize),
    ) -> Option<Number> {
        let variable = self.algebra.adjoin(relation)?;
        self.origins.push(origin);
        Some(variable)
    }

    /// The instructions that solve an equation.
    fn algebraic(
        &mut self,
        Instruction { value, op, ty, operands, .. }: Instruction,
    ) -> Option<Vec<Number>> {
        let algebra = &self.algebra;
        let [zero, one, minus_one] = [0, 1, -1].map(|n| algebra.integer(n));
        let equation = match op {
            Op::Sqrt => vec![algebra.neg(self.number(operands[0])?)?, zero, one.clone()],
            Op::Teichmuller => {
                let order = self
                    .outline
                    .roots_of_unity(ty.field())?
                    .to_usize()
                    .filter(|&n| n <= MAX_ROOTS_OF_UNITY)?;
                [vec![minus_one], vec![zero; order - 1], vec![one.clone()]].concat()
            }
            Op::Factor => {
                match (self.entries(operands[0])?, self.outline.extent(value)?.entries()?) {
                    (f, len) if len == f.len() => return Some(algebra.monic(f)?.0),
                    // The constant term of a linear factor is a root of f(-x).
                    (f, 2) => {
                        let signs = [&one, &minus_one].into_iter().cycle();
                        f.iter()
                            .zip(signs)
                            .map(|(c, sign)| algebra.mul(c, sign))
                            .collect::<Option<_>>()?
                    }
                    _ => return None,
                }
            }
            _ => algebra.copy_all(self.entries(operands[0])?)?,
        };
        let (relation, _) = algebra.monic(&equation)?;
        let root = match relation.len() {
            ..2 => return None,
            2 => algebra.neg(&relation[0])?,
            _ => self.variable(Some(relation), (value, 0))?,
        };
        Some(if op == Op::Factor { vec![root, one] } else { vec![root] })
    }

    /// The dense instructions that make no variable.
    fn arithmetic(&self, instruction: Instruction) -> Option<Vec<Number>> {
        let Instruction { op, ty, data, operands, .. } = instruction;
        let (algebra, program) = (&self.algebra, self.outline.program);
        let list = |i: usize| self.entries(operands[i]);
        let dense = |i: usize| self.dense(operands[i]);
        let number = |i: usize| self.number(operands[i]);
        let copy = |list: &[Number], i: usize| {
            list.get(i).map_or(Some(Formal::default()), |c| algebra.copy(c))
        };
        let numbers = |operands: &[Value]| -> Option<Vec<_>> {
            operands.iter().map(|&x| algebra.copy(self.number(x)?)).collect()
        };
        let dimensions = |i: usize| match self.outline.extent(operands[i])? {
            Extent::Matrix(rows, columns) => Some((rows, columns)),
            _ => None,
        };
        // Only a matrix of known extent can be indexed.
        if ty.shape() == Shape::Matrix || matches!(op, Op::Det | Op::Charpoly) {
            self.outline.extent(instruction.value)?;
        }
        Some(match (op, ty.shape()) {
            (Op::Const, _) => {
                let entries =
                    extent::coordinates(instruction).chunks(program.dimension(ty.field()));
                entries
                    .map(|coordinates| self.literal(coordinates, ty.field()))
                    .collect::<Option<_>>()?
            }
            (Op::Generator, _) => match program.definition(ty.field()) {
                Some(definition) => vec![algebra.copy(self.number(definition)?)?],
                None => vec![algebra.integer(1)],
            },
            (Op::Coordinates, _) => self.coordinates(operands[0])?,

            (Op::Add | Op::Sub, _) => {
                let mut sum = if op == Op::Add {
                    algebra.copy_all(list(1)?)?
                } else {
                    algebra.neg_all(list(1)?)?
                };
                algebra.accumulate_all(&mut sum, list(0)?)?;
                sum
            }
            (Op::Neg, _) => algebra.neg_all(list(0)?)?,
            (Op::Mul, Shape::Matrix) => {
                let ((rows, inner), (_, columns)) = (dimensions(0)?, dimensions(1)?);
                algebra.matrix_product(dense(0)?, dense(1)?, [rows, inner, columns])?
            }
            (Op::Mul, Shape::Number) | (Op::Scale, _) => algebra.scale(number(0)?, list(1)?)?,
            (Op::Mul, _) => algebra.convolve(list(0)?, list(1)?)?,
            (Op::Pow, Shape::Number) => match program.instruction(operands[0]).op {
                Op::Teichmuller => {
                    let order = self.outline.roots_of_unity(ty.field())?;
                    vec![self.pow(number(0)?, &data.integer(0)?.modulo_ref(&order).into())?]
                }
                _ => vec![self.pow(number(0)?, data.integer(0)?)?],
            },
            (Op::Pow, Shape::Matrix) => {
                let (n, _) = dimensions(0)?;
                let mul = |a: &Vec<_>, b: &Vec<_>| algebra.matrix_product(a, b, [n; 3]);
                power(algebra.identity(n)?, &algebra.copy_all(dense(0)?)?, data.integer(0)?, mul)?
            }
            (Op::Pow, _) => {
                let mul = |f: &Vec<_>, g: &Vec<_>| algebra.convolve(f, g);
                power(
                    vec![algebra.integer(1)],
                    &algebra.copy_all(list(0)?)?,
                    data.integer(0)?,
                    mul,
                )?
            }
            (Op::Entry, _) => {
                let (entries, i) = (list(0)?, data.index(0)?);
                let exists = i < entries.len()
                    || program.instruction(operands[0]).ty.shape() == Shape::Polynomial;
                vec![copy(entries, i).filter(|_| exists)?]
            }
            (Op::Div, _) => vec![algebra.mul(number(0)?, &algebra.invert(number(1)?)?)?],
            (Op::Shift, _) => {
                let prime = Formal::Scalar(program.prime().into());
                let uniformizer = self
                    .outline
                    .uniformizer(ty.field())
                    .map_or(Some(&prime), |step| self.number(step))?;
                vec![algebra.mul(number(0)?, &self.pow(uniformizer, data.integer(0)?)?)?]
            }

            (Op::Gather | Op::Matrix, _) => numbers(operands)?,
            (Op::Slice, _) => {
                let kept = list(0)?.iter().skip(data.index(0)?).take(data.index(1)?);
                kept.map(|c| algebra.copy(c)).collect::<Option<_>>()?
            }
            (Op::Reverse, _) => algebra.copy_all(dense(0)?)?.into_iter().rev().collect(),
            (Op::Derivative, _) => algebra.derivative(list(0)?)?,
            (Op::Evaluate | Op::Compose, _) => algebra.compose(list(0)?, list(1)?)?,
            (Op::Quotient | Op::Remainder, _) => {
                let [quotient, remainder] = algebra.div_rem(list(0)?, dense(1)?)?;
                if op == Op::Quotient { quotient } else { remainder }
            }
            (Op::Resultant, _) => vec![algebra.resultant(dense(0)?, dense(1)?)?],

            (Op::Select, _) => {
                let (a, (height, width), indices) =
                    (dense(0)?, dimensions(0)?, extent::indices(data)?);
                let (rows, columns) = indices.split_at(data.index(0)?);
                if rows.iter().any(|&i| i >= height) || columns.iter().any(|&j| j >= width) {
                    return None;
                }
                rows.iter()
                    .flat_map(|i| columns.iter().map(move |j| copy(a, i * width + j)))
                    .collect::<Option<_>>()?
            }
            (Op::Transpose, _) => {
                let (a, (rows, columns)) = (dense(0)?, dimensions(0)?);
                (0..a.len())
                    .map(|k| copy(a, k % rows * columns + k / rows))
                    .collect::<Option<_>>()?
            }
            (Op::Det, _) => vec![algebra.determinant(dense(0)?, dimensions(0)?.0)?],
            (Op::Solve, _) => {
                algebra.solve(dense(0)?, dense(1)?, dimensions(1)?.0, dimensions(1)?.1)?
            }
            (Op::Charpoly, _) => algebra.characteristic_polynomial(dense(0)?, dimensions(0)?.0)?,
            (Op::Substitute, _) => {
                vec![algebra.substitute(
                    self.values[operands[0].index()].as_ref()?,
                    &numbers(&operands[1..])?,
                )?]
            }
            _ => return None,
        })
    }

    /// The instructions that give a sparse polynomial.
    fn sparse(&self, Instruction { op, data, operands, .. }: Instruction) -> Option<Entries> {
        let algebra = &self.algebra;
        let f = |i: usize| self.values[operands[i].index()].as_deref();
        let [one, minus_one] = [1, -1].map(|n| algebra.integer(n));
        match op {
            Op::Terms => {
                let terms = extent::monomials(data, operands.len())?.into_iter().zip(operands);
                algebra.collect(
                    terms.map(|(monomial, &c)| Some((monomial, algebra.copy(self.number(c)?)?))),
                )
            }
            Op::Add => algebra.sparse_sum(&[(&one, f(0)?), (&one, f(1)?)]),
            Op::Sub => algebra.sparse_sum(&[(&one, f(0)?), (&minus_one, f(1)?)]),
            Op::Neg => algebra.sparse_sum(&[(&minus_one, f(0)?)]),
            Op::Scale => algebra.sparse_sum(&[(self.number(operands[0])?, f(1)?)]),
            Op::Mul => algebra.sparse_product(f(0)?, f(1)?),
            Op::Pow => {
                let unit = algebra.collect(std::iter::once(Some((Vec::new(), one))))?;
                power(unit, f(0)?, data.integer(0)?, |f, g| algebra.sparse_product(f, g))
            }
            Op::Partial => algebra.partial(f(0)?, data.index(0)?),
            _ => None,
        }
    }

    /// A power, refused at once if it is a rational that is too long.
    fn pow(&self, base: &Number, exponent: &Integer) -> Option<Number> {
        let short =
            base.scalar().is_none_or(|base| self.algebra.scalars.admits_power(base, exponent));
        if short { self.algebra.pow(base, exponent) } else { None }
    }

    /// The number with these coordinates. Degrees are at least 2, so a tower has at most 32 steps.
    fn literal(&self, coordinates: &[Rational], field: FieldId) -> Option<Number> {
        let program = self.outline.program;
        let Some(last @ 1..) = coordinates.iter().rposition(|c| *c != 0) else {
            return Some(Formal::Scalar(coordinates.first().cloned().unwrap_or_default()));
        };
        let base = program.extension(field)?.base();
        let blocks = coordinates[..=last].chunks(program.dimension(base));
        let mut coefficients =
            blocks.map(|block| self.literal(block, base)).collect::<Option<Vec<_>>>()?;
        if coefficients.len() > 1 {
            coefficients =
                self.algebra.compose(&coefficients, self.dense(program.definition(field)?)?)?;
        }
        coefficients.pop()
    }

    /// The coordinates of `x` over the base, if it is a polynomial in the generator whose other
    /// variables all stand for elements of lower fields.
    fn coordinates(&self, x: Value) -> Option<Vec<Number>> {
        let (program, field, number) =
            (self.outline.program, self.outline.field(x), self.number(x)?);
        let origin = (program.definition(field)?, 0);
        let generator = self.origins.iter().position(|&other| other == origin);
        let generator = generator.filter(|&t| self.algebra.relations[t].is_some());
        self.algebra.scalars.visit(self.origins.len())?;
        if !number.all_variables(&|t| {
            Some(t) == generator || self.outline.field(self.origins[t].0) != field
        }) {
            return None;
        }
        let Some(t) = generator else { return Some(vec![self.algebra.copy(number)?]) };
        (0..program.extension(field)?.degree())
            .map(|i| self.algebra.coefficient(number, t, i))
            .collect()
    }
}
