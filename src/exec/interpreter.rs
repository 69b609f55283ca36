//! The loop over instructions on balls, with slots reused by liveness.

use std::borrow::Cow;

use smallvec::SmallVec;
use xpadic_ir::{self as ir, FieldId, Instruction, Op, Program, Shape, Slots};

use super::{Halt, Operand, Run, Value, kernels};
use crate::approx::{Ball, Ring};
use crate::error::{Outcome, Stop};
use crate::{Error, budget};

/// How many instructions on short numbers run between two looks at the cancellation flag.
const POLL_INTERVAL: usize = 256;
/// The temporaries of one kernel, in numbers: a product by transforms holds the most.
const SCRATCH_NUMBERS: usize = 48;

pub(super) struct Interpreter<'a> {
    program: &'a Program,
    slots: &'a Slots,
    run: Run<'a>,
    /// Inputs are borrowed, so that reading one entry of a long cached polynomial is cheap.
    values: Vec<Cow<'a, Value>>,
    poll_mask: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program, slots: &'a Slots, run: Run<'a>) -> Result<Self, Halt> {
        let limbs = run.ring.radix().limbs(run.ring.digits());
        let dimension = program.fields().map(|field| program.dimension(field)).max().unwrap_or(1);
        let number = limbs.saturating_mul(8).saturating_mul(dimension);
        budget::reserve(number.saturating_mul(slots.count() + SCRATCH_NUMBERS))?;
        let values = vec![Cow::Owned(Value::Number(Ball::zero())); slots.count()];
        let poll_mask = if limbs < 64 { POLL_INTERVAL - 1 } else { 0 };
        Ok(Self { program, slots, run, values, poll_mask })
    }

    /// Runs every instruction, and returns the outputs.
    pub fn run(mut self) -> Result<Vec<Value>, Halt> {
        self.program.instructions().try_for_each(|instruction| self.step(instruction))?;
        Ok(self.program.outputs().iter().map(|&output| self.get(output).clone()).collect())
    }

    pub fn set(&mut self, name: ir::Value, value: Value) {
        self.values[self.slots.of(name)] = Cow::Owned(value);
    }

    pub fn step(&mut self, instruction: Instruction) -> Result<(), Halt> {
        if instruction.value.index() & self.poll_mask == 0
            || instruction.ty != ir::Type::PRIME_NUMBER
        {
            budget::poll()?;
        }
        if instruction.op == Op::Input {
            self.values[self.slots.of(instruction.value)] = self.input(instruction)?;
            return Ok(());
        }
        match self.evaluate(instruction) {
            Ok(value) => {
                self.set(instruction.value, value);
                Ok(())
            }
            Err(stop) => Err(self.halt(instruction, stop)),
        }
    }

    pub fn get(&self, name: ir::Value) -> &Value {
        &self.values[self.slots.of(name)]
    }

    fn ring(&self, field: FieldId) -> &Ring {
        self.program.definition(field).map_or(self.run.ring, |name| self.get(name).field())
    }

    fn operand(&self, name: ir::Value) -> Operand<'_> {
        Operand {
            ring: self.ring(self.program.instruction(name).ty.field()),
            value: self.get(name),
        }
    }

    fn input(&self, instruction: Instruction) -> Result<Cow<'a, Value>, Error> {
        let input = instruction.data.index(0).and_then(|i| self.run.inputs.get(i));
        match *input.ok_or_else(|| Error::Program("an input is not given".into()))? {
            Value::Field(ring) => {
                Ok(Cow::Owned(Value::Field(ring.with_digits(self.run.ring.digits()))))
            }
            value => Ok(Cow::Borrowed(value)),
        }
    }

    fn evaluate(&self, instruction: Instruction) -> Outcome<Value> {
        let Instruction { op, ty, data, .. } = instruction;
        let operands: SmallVec<[Operand; 3]> =
            instruction.operands.iter().map(|&name| self.operand(name)).collect();
        if let (Shape::Field, Some(step)) = (ty.shape(), self.program.extension(ty.field())) {
            return kernels::extend(operands[0], step.degree(), step.is_ramified());
        }
        let ring = self.ring(ty.field());
        match op {
            Op::Call => (self.run.caller)(data.index(0).unwrap_or(0), ring, &operands),
            _ => kernels::apply(op, ty.shape(), data, ring, &operands),
        }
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
