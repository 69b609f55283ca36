//! The loop over the stages of a schedule, for one row of inputs.

use std::borrow::Cow;

use smallvec::SmallVec;
use xpadic_ir::{self as ir, FieldId, Instruction, Op, Program, Shape};

use super::region::Region;
use super::schedule::{Schedule, Stage};
use super::{Caller, Halt, Operand, Run, Value, kernels};
use crate::approx::{Ball, Ring};
use crate::error::{Outcome, Stop};
use crate::{Error, budget};

/// The values that a stage can read, and what else a kernel needs.
pub(super) struct Scope<'a, F> {
    pub program: &'a Program,
    /// Q_p at the working precision.
    pub prime: &'a Ring,
    pub caller: Caller<'a>,
    pub get: F,
}

impl<'a, F: Fn(ir::Value) -> &'a Value> Scope<'a, F> {
    pub fn ring(&self, field: FieldId) -> &'a Ring {
        self.program.definition(field).map_or(self.prime, |name| (self.get)(name).field())
    }

    fn operand(&self, name: ir::Value) -> Operand<'a> {
        let ring = self.ring(self.program.instruction(name).ty.field());
        Operand { ring, value: (self.get)(name) }
    }

    /// Computes any instruction but `input`.
    #[inline]
    pub fn evaluate(&self, instruction: Instruction) -> Outcome<Value> {
        let Instruction { op, ty, data, .. } = instruction;
        let operands: SmallVec<[Operand; 3]> =
            instruction.operands.iter().map(|&name| self.operand(name)).collect();
        if let (Shape::Field, Some(step)) = (ty.shape(), self.program.extension(ty.field())) {
            return kernels::extend(operands[0], step.degree(), step.is_ramified());
        }
        let ring = self.ring(ty.field());
        match op {
            Op::Call => (self.caller)(data.index(0).unwrap_or(0), ring, &operands),
            _ => kernels::apply(op, ty.shape(), data, ring, &operands),
        }
    }

    /// The inputs of a region's tape.
    pub fn inputs(&self, region: &Region, constants: &'a [Ball]) -> SmallVec<[&'a Ball; 8]> {
        region.inputs.iter().map(|&name| (self.get)(name).number()).chain(constants).collect()
    }

    #[cold]
    fn halt(&self, instruction: Instruction, stop: Stop) -> Halt {
        let suspect = match stop {
            Stop::MaybeZero(i) if instruction.op != Op::Call => instruction.operands.get(i),
            _ => None,
        };
        let suspect = suspect.map(|&name| self.operand(name));
        let suspect = suspect.and_then(|it| Some((it.value.vanishing()?, it.ring.e() as i64)));
        Halt { at: Some(instruction.value), stop, suspect }
    }
}

/// An input as a run at the precision of `prime` reads it. It is borrowed, so that reading one
/// entry of a long cached polynomial is cheap.
pub(super) fn as_input<'a>(prime: &Ring, value: &'a Value) -> Cow<'a, Value> {
    match value {
        Value::Field(ring) => Cow::Owned(Value::Field(ring.with_digits(prime.digits()))),
        value => Cow::Borrowed(value),
    }
}

/// Fails unless the budget has room for `rows` copies of the slots, and for the temporaries of a
/// kernel in the program's largest field.
pub(super) fn reserve(
    program: &Program,
    schedule: &Schedule,
    prime: &Ring,
    rows: usize,
) -> Result<(), Error> {
    let dimension = program.fields().map(|field| program.dimension(field)).max().unwrap_or(1);
    // Many slots may hold numbers of Q_p, such as the coordinates of a few large values.
    let large = if dimension == 1 { 0 } else { schedule.values_in_extensions(program) };
    let large = large.min(schedule.slot_count());
    let small = prime.bytes((schedule.slot_count() - large) * rows) - prime.bytes(0);
    budget::reserve(prime.bytes(large * rows).saturating_mul(dimension).saturating_add(small))
}

/// Runs every stage, and returns the outputs.
pub(super) fn run(program: &Program, schedule: &Schedule, run: Run) -> Result<Vec<Value>, Halt> {
    reserve(program, schedule, run.ring, 1)?;
    let mut values = vec![Cow::Owned(Value::Number(Ball::zero())); schedule.slot_count()];
    for stage in &schedule.stages {
        budget::poll()?;
        let get = |name| &*values[schedule.slot(name)];
        let scope = Scope { program, prime: run.ring, caller: run.caller, get };
        match stage {
            Stage::Single(name) => {
                let instruction = program.instruction(*name);
                values[schedule.slot(*name)] = if instruction.op == Op::Input {
                    let input = instruction.data.index(0).and_then(|i| run.inputs.get(i));
                    as_input(run.ring, input.ok_or_else(missing_input)?)
                } else {
                    let value = scope.evaluate(instruction);
                    Cow::Owned(value.map_err(|stop| scope.halt(instruction, stop))?)
                };
            }
            Stage::Region(region) => {
                let ring = scope.ring(region.field);
                let constants = region.constants(ring);
                let inputs = scope.inputs(region, &constants);
                let outputs = region.run(ring, &inputs, run.relative)?;
                drop(inputs);
                for (&name, ball) in region.outputs.iter().zip(outputs) {
                    values[schedule.slot(name)] = Cow::Owned(Value::Number(ball));
                }
            }
        }
    }
    let output = |&name: &ir::Value| Value::clone(&values[schedule.slot(name)]);
    Ok(crate::limbs::arena::outside(|| program.outputs().iter().map(output).collect()))
}

fn missing_input() -> Error {
    Error::Program("an input is not given".into())
}
