//! Reads the formula of a map from the graph that its closure builds on placeholders.

use std::ops::{Add, Mul, Sub};

use rug::Integer;
use xpadic_ir::{Instruction, Op, Shape};

use crate::approx::contraction::{Formula, Step};
use crate::exact::Exact;
use crate::{Element, Error, Field, Polynomial, Result, budget};

/// A formula, with the values of its constants.
pub(super) struct Map {
    pub field: Field,
    pub formula: Formula,
    pub constants: Vec<Element>,
}

impl Map {
    /// The map that takes the `unknowns` to the `images`, all of which lie in `field`.
    pub fn read(field: &Field, unknowns: &[Element], images: &[Element]) -> Result<Self> {
        let outputs: Vec<&Exact> = images.iter().map(|y| &y.0).collect();
        let lowered = Exact::lowered(&outputs)?;
        let program = &lowered.program;
        let unknown = |at: Instruction| {
            let node = (at.op == Op::Call).then(|| lowered.node(at.value))??;
            unknowns.iter().position(|x| x.0.is(&node))
        };
        let mut varies = Vec::with_capacity(program.len());
        for at in program.instructions() {
            varies.push(unknown(at).is_some() || at.operands.iter().any(|x| varies[x.index()]));
        }
        // A node that does not vary is a constant, and what lies below it is not read.
        let constant =
            |at: Instruction| (!varies[at.value.index()]).then(|| lowered.node(at.value))?;
        let mut needed = vec![false; program.len()];
        program.outputs().iter().for_each(|y| needed[y.index()] = true);
        let instructions: Vec<_> = program.instructions().collect();
        for &at in instructions.iter().rev() {
            if needed[at.value.index()] && constant(at).is_none() {
                at.operands.iter().for_each(|x| needed[x.index()] = true);
            }
        }

        let mut map =
            Self { field: field.clone(), formula: Formula::default(), constants: Vec::new() };
        let mut steps = vec![0; program.len()];
        let top = program.instruction(program.outputs()[0]).ty.field();
        for &at in instructions.iter().filter(|at| needed[at.value.index()]) {
            budget::poll()?;
            let Instruction { op, ty, data, operands, .. } = at;
            let x = |i: usize| steps[operands[i].index()];
            let unsupported = || {
                Error::not_liftable(format!(
                    "`{}` of an unknown is not proven to contract",
                    op.name()
                ))
            };
            steps[at.value.index()] = match (unknown(at), constant(at), op) {
                (Some(i), ..) => map.push(Step::Unknown(i)),
                (_, Some(_), _) if ty.shape() != Shape::Number => continue,
                (_, Some(node), _) => map.constant(field.coerce(&Element(node))?),
                _ if ty.shape() != Shape::Number => return Err(unsupported()),
                (.., Op::Const) if data.len() <= 1 => {
                    map.constant(field.element(data.first().cloned().unwrap_or_default()))
                }
                (.., Op::Embed) => x(0),
                (.., Op::Add) => map.push(Step::Add(x(0), x(1))),
                (.., Op::Sub) => map.push(Step::Sub(x(0), x(1))),
                (.., Op::Mul) => map.push(Step::Mul(x(0), x(1))),
                (.., Op::Div) => map.push(Step::Div(x(0), x(1))),
                (.., Op::Neg) => map.times(x(0), field.element(-1)),
                (.., Op::Pow) => map.power(x(0), data[0].numer()),
                _ if ty.field() != top => return Err(unsupported()),
                (.., Op::Shift) => map.times(x(0), field.uniformizer().pow(data[0].numer())),
                (.., Op::Sqrt) => map.push(Step::Sqrt(x(0))),
                (.., Op::Exp) => map.push(Step::Exp(x(0))),
                (.., Op::Log) => map.push(Step::Log(x(0))),
                (.., Op::Evaluate) => {
                    let f = constant(program.instruction(operands[0])).ok_or_else(unsupported)?;
                    let len = f.at(1)?.polynomial().len();
                    map.horner(&Polynomial::wrap(f, len), x(1))
                }
                _ => return Err(unsupported()),
            };
        }
        map.formula.outputs = program.outputs().iter().map(|y| steps[y.index()]).collect();
        Ok(map)
    }

    fn push(&mut self, step: Step) -> usize {
        self.formula.steps.push(step);
        self.formula.steps.len() - 1
    }

    fn constant(&mut self, c: Element) -> usize {
        self.constants.push(c);
        self.push(Step::Constant(self.constants.len() - 1))
    }

    fn times(&mut self, x: usize, c: Element) -> usize {
        let c = self.constant(c);
        self.push(Step::Mul(x, c))
    }

    fn power(&mut self, x: usize, n: &Integer) -> usize {
        let (one, size) = (self.constant(self.field.one()), n.as_abs());
        let mut power = one;
        for bit in (0..size.significant_bits()).rev() {
            power = self.push(Step::Mul(power, power));
            if size.get_bit(bit) {
                power = self.push(Step::Mul(power, x));
            }
        }
        if *n < 0 { self.push(Step::Div(one, power)) } else { power }
    }

    fn horner(&mut self, f: &Polynomial, x: usize) -> usize {
        let zero = self.constant(self.field.zero());
        f.entries().into_iter().rev().fold(zero, |sum, c| {
            let (product, c) = (self.push(Step::Mul(sum, x)), self.constant(c));
            self.push(Step::Add(product, c))
        })
    }

    /// A bound on the total degree of every step, if all are polynomial.
    pub fn degree(&self) -> Option<usize> {
        let mut degrees: Vec<usize> = Vec::new();
        for &step in &self.formula.steps {
            degrees.push(match step {
                Step::Unknown(_) => 1,
                Step::Constant(_) => 0,
                Step::Add(a, b) | Step::Sub(a, b) => degrees[a].max(degrees[b]),
                Step::Mul(a, b) => degrees[a].checked_add(degrees[b])?,
                Step::Div(a, b) if matches!(self.formula.steps[b], Step::Constant(_)) => degrees[a],
                _ => return None,
            });
        }
        degrees.into_iter().max()
    }

    /// The polynomials x_i - Phi_i(x), if the map is polynomial.
    pub fn equations<T: Clone>(&self, x: &[T], constant: fn(&Element) -> T) -> Option<Vec<T>>
    where
        for<'a> &'a T: Add<&'a T, Output = T> + Sub<&'a T, Output = T> + Mul<&'a T, Output = T>,
    {
        let mut values: Vec<T> = Vec::new();
        for &step in &self.formula.steps {
            values.push(match step {
                Step::Unknown(i) => x[i].clone(),
                Step::Constant(i) => constant(&self.constants[i]),
                Step::Add(a, b) => &values[a] + &values[b],
                Step::Sub(a, b) => &values[a] - &values[b],
                Step::Mul(a, b) => &values[a] * &values[b],
                Step::Div(a, b) if let Step::Constant(i) = self.formula.steps[b] => {
                    &values[a] * &constant(&self.constants[i].pow(-1))
                }
                _ => return None,
            });
        }
        Some(x.iter().zip(&self.formula.outputs).map(|(x, &i)| x - &values[i]).collect())
    }
}
