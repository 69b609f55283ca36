//! Exact evaluation: takes a program that has run without error, and gives its outputs as elements
//! of a formal algebra.
//!
//! Sums and products are worked out (`arithmetic`), and the other instructions add to the [`Point`]
//! (`adjoin`). A number that neither can describe, such as p^(10^9), becomes a free variable.

use std::rc::Rc;

use rug::Rational;
use rustc_hash::{FxHashMap, FxHashSet};
use xpadic_ir::{Instruction, Op, Shape, Value};

use super::algebra::{Algebra, Formal};
use super::modular::Power;
use super::outline::{Extent, Outline};
use super::point::{Number, Origin, Point, Source};
use super::scalars::Rationals;
use super::sparse::Entries;
use crate::graph::Witness;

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

/// The most fuel that is left once a variable is free, with no digits. Expanding in those seldom ends in zero.
const FUEL_WITH_FREE_VARIABLES: u64 = 1 << 24;

pub(super) struct Evaluation<'a> {
    pub outline: &'a Outline<'a>,
    pub point: Point<'a>,
    /// The exponent of ζ in each Teichmüller lift that is a power of it.
    pub lifts: FxHashMap<Value, usize>,
    /// The `coordinates` whose operand is proven to lie in the base.
    pub descended: FxHashSet<Value>,
    /// The free variables that stand for long rationals.
    pub powers: Vec<Power>,
    /// The outputs, and the rational sources of values that are not rational. The rest is dropped.
    values: Vec<Option<Rc<Entries>>>,
}

impl<'a> Evaluation<'a> {
    /// Evaluates what the outputs need. It is `None` only if that takes a forbidden free variable.
    pub fn new(
        outline: &'a Outline<'a>,
        effort: Effort,
        witness: Option<&'a Witness<'a>>,
    ) -> Option<Self> {
        const KEPT: u32 = u32::MAX;
        let program = outline.program;
        let needed = outline.needed(program.outputs(), |_| false);
        let mut uses = vec![0; program.len()];
        for instruction in needed.clone() {
            outline.sources(instruction).iter().for_each(|source| uses[source.index()] += 1);
        }
        program.outputs().iter().for_each(|output| uses[output.index()] = KEPT);

        let mut point = Point::new(program, witness, Rationals::new(effort.fuel, effort.max_bits));
        let lifts = point.adjoin_unity(needed.clone()).into_iter().flatten().collect();
        let (descended, powers, values) =
            (FxHashSet::default(), Vec::new(), vec![None; program.len()]);
        let mut this = Self { outline, point, lifts, descended, powers, values };
        for instruction in needed {
            this.point.algebra.scalars.refuel(|fuel| fuel + FUEL_PER_INSTRUCTION);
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

    /// For each variable, the entry that it stands for, if it is one.
    pub fn origins(&self) -> Vec<Option<Origin>> {
        let sources = self.point.variables.iter().map(|variable| &variable.source);
        sources
            .map(|it| if let Source::Entry(origin) = it { Some(*origin) } else { None })
            .collect()
    }

    pub fn value(&self, value: Value) -> Option<&Entries> {
        self.values[value.index()].as_deref()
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
    pub fn dense(&self, value: Value) -> Option<&[Number]> {
        self.entries(value)
            .filter(|list| Some(list.len()) == self.outline.extent(value).and_then(Extent::entries))
    }

    pub fn number(&self, value: Value) -> Option<&Number> {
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
            Op::Log if self.outline.is_root_of_unity(operands[0]) => Vec::new(),
            _ => self.arithmetic(instruction).or_else(|| self.adjoin(instruction))?,
        };
        if let Some(len) = self.outline.extent(value).and_then(Extent::entries) {
            Algebra::<Rationals>::trim(&mut list);
            list.extend(self.point.algebra.zeros(len.checked_sub(list.len())?)?);
        }
        Some(Rc::new(list.into()))
    }

    /// Names the entries of a value that could not be worked out.
    fn free_variables(&mut self, instruction: Instruction) -> Option<Rc<Entries>> {
        let Instruction { value, op, ty, .. } = instruction;
        if self.point.witness.is_none() {
            self.point.algebra.scalars.refuel(|fuel| fuel.min(FUEL_WITH_FREE_VARIABLES));
        }
        let monic = (op == Op::Factor).then(|| self.point.algebra.integer(1));
        let unknown = self.outline.extent(value)?.entries()?.checked_sub(monic.iter().len())?;
        if unknown > self.point.algebra.room() {
            return None;
        }
        self.powers.extend(self.long_power(instruction));
        let variables: Option<Vec<_>> = (0..unknown)
            .map(|i| self.point.adjoin(Source::entry(value, i), ty.field()))
            .chain(monic.map(Some))
            .collect();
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
            variable: self.point.variables.len(),
            factor,
            base,
            exponent: data.integer(0)?.clone(),
        })
    }
}
