//! Cuts a program into a prelude, which runs on balls, and a tail for the ring machine.

use std::hint::select_unpredictable;

use xpadic_ir::{self as ir, Instruction, Op, Program, Slots, Type};

use super::interpreter::Interpreter;
use super::ring::{Step, Tape};
use super::{Halt, Run, Value};
use crate::{Result, budget};

/// A shorter tail does not repay its conversions.
const MIN_TAIL: usize = 12;

/// Where an instruction runs, and who reads it.
#[derive(Clone, Copy, Default)]
struct Part {
    in_prelude: bool,
    read_by_tail: bool,
}

impl Part {
    fn is_boundary(self) -> bool {
        self.in_prelude && self.read_by_tail
    }
}

pub(super) struct Split {
    parts: Vec<Part>,
    /// Its outputs are the boundary, then the program's other outputs that are not in the tail.
    prelude: Program,
    prelude_slots: Slots,
    /// For each instruction of the prelude, the program's.
    origins: Vec<ir::Value>,
    boundary: usize,
    /// Its inputs are the boundary, and its outputs those of the program that are in the tail.
    tape: Tape,
}

fn exponent(instruction: Instruction) -> Option<u16> {
    instruction.data.integer(0)?.to_u16().filter(|&n| n >= 2)
}

fn is_ring_operation(instruction: Instruction) -> bool {
    instruction.ty == Type::PRIME_NUMBER
        && match instruction.op {
            Op::Add | Op::Sub | Op::Mul | Op::Neg => true,
            op => op == Op::Pow && exponent(instruction).is_some(),
        }
}

/// The part of each instruction, and the length of the tail.
fn partition(program: &Program) -> (Vec<Part>, usize) {
    let mut parts = vec![Part::default(); program.len()];
    let mut length = 0;
    for instruction in program.instructions().rev() {
        let part = &mut parts[instruction.value.index()];
        part.in_prelude |= !is_ring_operation(instruction);
        let operands = instruction.operands.iter().map(|operand| operand.index());
        if part.in_prelude {
            operands.for_each(|i| parts[i].in_prelude = true);
        } else {
            length += 1;
            operands.for_each(|i| parts[i].read_by_tail = true);
        }
    }
    (parts, length)
}

impl Split {
    /// The split of a program whose tail is worth it.
    pub fn of(program: &Program) -> Option<Self> {
        let (parts, length) = (program.len() >= MIN_TAIL).then(|| partition(program))?;
        if length < MIN_TAIL {
            return None;
        }
        let boundary = parts.iter().filter(|part| part.is_boundary()).count();
        let mut prelude = program.header();
        let mut origins: Vec<ir::Value> = Vec::new();
        let mut names: Vec<ir::Value> = Vec::new();
        let renamed = |origins: &[ir::Value], names: &[ir::Value], old: &ir::Value| {
            names[origins.partition_point(|origin| origin < old)]
        };
        let mut steps = Vec::with_capacity(length);
        // For each value of the boundary and the tail, its number on the tape.
        let mut on_tape = vec![0; program.len()];
        for instruction in program.instructions() {
            let Instruction { value, op, ty, data, operands, .. } = instruction;
            if !parts[value.index()].in_prelude {
                on_tape[value.index()] = record(instruction, &on_tape, &mut steps, boundary);
                continue;
            }
            let operands: Vec<_> =
                operands.iter().map(|old| renamed(&origins, &names, old)).collect();
            let name = prelude.push(op, ty, data, &operands);
            origins.push(value);
            names.push(name);
            if parts[value.index()].is_boundary() {
                on_tape[value.index()] = prelude.outputs().len() as u32;
                prelude.push_output(name);
            }
        }
        let mut outputs = Vec::new();
        for output in program.outputs() {
            match parts[output.index()].in_prelude {
                true => prelude.push_output(renamed(&origins, &names, output)),
                false => outputs.push(on_tape[output.index()]),
            }
        }
        let tape = Tape::new(boundary, steps, outputs);
        Some(Self {
            parts,
            prelude_slots: Slots::allocate(&prelude),
            prelude,
            origins,
            boundary,
            tape,
        })
    }

    pub fn run<'a>(
        &self,
        program: &'a Program,
        slots: impl FnOnce() -> &'a Slots,
        run: Run<'a>,
    ) -> Result<Vec<Value>, Halt> {
        let prelude = Interpreter::new(&self.prelude, &self.prelude_slots, run)?.run();
        let relocate = |halt: Halt| Halt { at: halt.at.map(|at| self.origins[at.index()]), ..halt };
        let mut boundary = prelude.map_err(relocate)?;
        let mut early = boundary.split_off(self.boundary).into_iter();
        let mut late = match self.run_tape(&boundary, run)? {
            Some(outputs) => outputs.into_iter(),
            None => self.run_balls(program, slots(), boundary, run)?.into_iter(),
        };
        let next = |output: &ir::Value| {
            if self.parts[output.index()].in_prelude { early.next() } else { late.next() }
        };
        let outputs = program.outputs().iter().filter_map(next);
        Ok(outputs.collect())
    }

    /// The tail's outputs, if the ring machine can give them. Sums and products of integers that
    /// are known mod p^n are known mod p^n.
    fn run_tape(&self, boundary: &[Value], run: Run) -> Result<Option<Vec<Value>>> {
        let (ring, balls) = (run.ring, boundary.iter().map(Value::number));
        let digits = balls.clone().fold(ring.digits() as i64, |n, ball| n.min(ball.precision()));
        if digits < 1 || balls.clone().any(|ball| ball.valuation() < 0) {
            return Ok(None);
        }
        let n = digits as usize;
        budget::reserve(ring.radix().limbs(n).saturating_mul(8 * boundary.len()))?;
        let inputs: Vec<_> = balls.flat_map(|ball| ring.to_integral(ball, n)).collect();
        let outputs = self.tape.run(ring.radix(), &inputs, n)?;
        let outputs: Vec<_> =
            outputs.chunks(1).map(|int| Value::Number(ring.from_integral(int, digits))).collect();
        let blind = run.relative && outputs.iter().any(|output| output.vanishing().is_some());
        Ok((!blind).then_some(outputs))
    }

    /// The tail's outputs, by ball arithmetic.
    fn run_balls(
        &self,
        program: &Program,
        slots: &Slots,
        boundary: Vec<Value>,
        run: Run,
    ) -> Result<Vec<Value>, Halt> {
        let mut interpreter = Interpreter::new(program, slots, run)?;
        let mut boundary = boundary.into_iter();
        for instruction in program.instructions() {
            let part = self.parts[instruction.value.index()];
            if !part.in_prelude {
                interpreter.step(instruction)?;
            } else if let Some(value) = part.read_by_tail.then(|| boundary.next()).flatten() {
                interpreter.set(instruction.value, value);
            }
        }
        let late = program.outputs().iter().filter(|output| !self.parts[output.index()].in_prelude);
        Ok(late.map(|&output| interpreter.get(output).clone()).collect())
    }
}

/// Appends the steps of a ring operation, and returns the number of its value on the tape.
#[inline]
fn record(instruction: Instruction, on_tape: &[u32], steps: &mut Vec<Step>, inputs: usize) -> u32 {
    let mut push = |step| {
        steps.push(step);
        (inputs + steps.len() - 1) as u32
    };
    let operand = |i: usize| on_tape[instruction.operands[i].index()];
    let x = operand(0);
    match instruction.op {
        // Which of these two comes next is often unpredictable, so there is no branch on it.
        op @ (Op::Add | Op::Mul) => push(select_unpredictable(
            op == Op::Add,
            Step::Add(x, operand(1)),
            Step::Mul(x, operand(1)),
        )),
        Op::Sub => push(Step::Sub(x, operand(1))),
        Op::Neg => push(Step::Neg(x)),
        _ => {
            let n = exponent(instruction).unwrap_or(1);
            (0..n.ilog2()).rev().fold(x, |power, bit| {
                let square = push(Step::Mul(power, power));
                if n >> bit & 1 == 1 { push(Step::Mul(square, x)) } else { square }
            })
        }
    }
}
