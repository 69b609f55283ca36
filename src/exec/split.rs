//! Cuts a program into a prelude, which runs on balls, and a tail for the ring machine.

use smallvec::SmallVec;
use xpadic_ir::{self as ir, Instruction, Op, Program, Slots, Type};

use super::interpreter::Interpreter;
use super::ring::{Kind, Recorder, Tape};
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

/// Records the instruction if it is a ring operation in Q_p, and returns its operands.
#[inline(always)]
fn record(recorder: &mut Recorder, instruction: Instruction) -> Option<[usize; 2]> {
    // A table, because which operation comes next is often unpredictable.
    const KINDS: [Option<Kind>; 256] = {
        let mut kinds = [None; 256];
        kinds[Op::Add as usize] = Some(Kind::Add);
        kinds[Op::Sub as usize] = Some(Kind::Sub);
        kinds[Op::Mul as usize] = Some(Kind::Mul);
        kinds[Op::Neg as usize] = Some(Kind::Neg);
        kinds
    };
    let Instruction { value, op, ty, data, operands, .. } = instruction;
    let read = match operands {
        _ if ty != Type::PRIME_NUMBER => return None,
        [a, b] => [a.index(), b.index()],
        [a] => [a.index(); 2],
        _ => return None,
    };
    match KINDS[op as usize] {
        Some(kind) => recorder.step(value.index(), kind, read),
        None if op == Op::Pow => {
            let n = data.integer(0)?.to_u16().filter(|&n| n >= 2)?;
            recorder.power(value.index(), read[0], n);
        }
        None => return None,
    }
    Some(read)
}

/// The tail, the part of each instruction, and the instructions of the prelude from the last.
#[inline(never)]
fn partition(program: &Program) -> (Recorder, Vec<Part>, Vec<ir::Value>) {
    let mut recorder = Recorder::new(program.len(), program.outputs().iter().map(|at| at.index()));
    let (mut parts, mut prelude) = (vec![Part::default(); program.len()], Vec::new());
    for instruction in program.instructions().rev() {
        let Instruction { value, operands, .. } = instruction;
        if !parts[value.index()].in_prelude
            && let Some(read) = record(&mut recorder, instruction)
        {
            read.into_iter().for_each(|i| parts[i].read_by_tail = true);
        } else {
            std::hint::cold_path();
            prelude.push(value);
            operands.iter().chain([&value]).for_each(|at| parts[at.index()].in_prelude = true);
        }
    }
    (recorder, parts, prelude)
}

impl Split {
    /// The split of a program whose tail is worth it.
    pub fn of(program: &Program) -> Option<Self> {
        if program.len() < MIN_TAIL {
            return None;
        }
        let outputs = program.outputs().iter().map(|output| output.index());
        let (recorder, parts, mut origins) = partition(program);
        if program.len() - origins.len() < MIN_TAIL {
            return None;
        }
        origins.reverse();
        let boundary = origins.iter().filter(|origin| parts[origin.index()].read_by_tail);
        let early = program.outputs().iter().filter(|output| parts[output.index()].in_prelude);
        let prelude = extract(program, &origins, boundary.clone().chain(early));
        let late = outputs.filter(|&output| !parts[output].in_prelude);
        Some(Self {
            tape: recorder.finish(boundary.clone().map(|value| value.index()), late),
            boundary: boundary.count(),
            parts,
            prelude_slots: Slots::allocate(&prelude),
            prelude,
            origins,
        })
    }

    /// See [`Executable::work`](super::Executable::work).
    pub fn work(&self) -> usize {
        self.tape.products() + super::work(&self.prelude)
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

/// The program of the instructions `kept`, which are in order and need no others.
fn extract<'a>(
    program: &Program,
    kept: &[ir::Value],
    outputs: impl Iterator<Item = &'a ir::Value>,
) -> Program {
    let (mut part, mut names) = (program.header(), Vec::with_capacity(kept.len()));
    let place = |old: &ir::Value| kept.partition_point(|value| value < old);
    for &value in kept {
        let Instruction { op, ty, data, operands, .. } = program.instruction(value);
        let operands: SmallVec<[_; 4]> = operands.iter().map(|old| names[place(old)]).collect();
        names.push(part.push(op, ty, data, &operands));
    }
    outputs.for_each(|old| part.push_output(names[place(old)]));
    part
}
