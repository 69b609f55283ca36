//! The executor: takes a program and a working precision, gives a ball for each output.
//!
//! A run has up to two parts. The *tail* is the ring operations in Q_p that feed only each other
//! and the outputs. When its inputs are integral it loses no absolute precision, so it runs on the
//! ring machine, with no valuation or error bound per value. All else runs on balls.

mod interpreter;
mod kernels;
mod ring;
mod spare;
mod split;
mod value;

use std::sync::OnceLock;

use rug::Integer;
use xpadic_ir::{self as ir, Op, Program, Shape, Slots, Type};

use crate::approx::Ring;
use crate::error::{Outcome, Stop};
use crate::limbs::arena;
use interpreter::Interpreter;
pub(crate) use kernels::{apply, extend};
pub(crate) use spare::new_program;
use split::Split;
pub(crate) use value::{Operand, Value};

/// A program with what has been worked out to run it, at any precision.
pub(crate) struct Executable {
    program: Program,
    split: Option<Split>,
    slots: OnceLock<Slots>,
}

/// The body of `call [i]`: takes i, the ring of the result, and the operands.
pub(crate) type Caller<'a> = &'a dyn Fn(usize, &Ring, &[Operand]) -> Outcome<Value>;

/// What one run is given.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    /// Q_p at the working precision.
    pub ring: &'a Ring,
    pub inputs: &'a [&'a Value],
    pub caller: Caller<'a>,
    /// Whether leading digits are wanted. The ring machine sees none past the working precision,
    /// so where it finds only zeros the tail is run again on balls.
    pub relative: bool,
}

/// Where and why a run ended early.
pub(crate) struct Halt {
    /// The instruction, unless the cause is the budget.
    pub at: Option<ir::Value>,
    pub stop: Stop,
    /// For [`Stop::MaybeZero`], the operand's weak valuation and its field's ramification index.
    pub suspect: Option<(i64, i64)>,
}

impl From<crate::Error> for Halt {
    fn from(error: crate::Error) -> Self {
        Self { at: None, stop: Stop::Failed(error), suspect: None }
    }
}

impl Executable {
    pub fn new(mut program: Program) -> Self {
        program.shrink();
        debug_assert_eq!(program.verify(), Ok(()));
        Self { split: Split::of(&program), program, slots: OnceLock::new() }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// A rough measure of a run, in products of numbers.
    pub fn work(&self) -> usize {
        self.split.as_ref().map_or_else(|| work(&self.program), Split::work)
    }

    /// Runs the program in the thread's arena. Only the outputs leave it.
    pub fn run(&self, run: Run) -> Result<Vec<Value>, Halt> {
        arena::scope(|| {
            let slots = || self.slots.get_or_init(|| Slots::allocate(&self.program));
            let outputs = match &self.split {
                Some(split) => split.run(&self.program, slots, run)?,
                None => Interpreter::new(&self.program, slots(), run)?.run()?,
            };
            Ok(arena::outside(|| outputs.clone()))
        })
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        let mut program = std::mem::replace(&mut self.program, Program::new(Integer::new()));
        let len = program.len();
        program.reset(&Integer::ZERO);
        spare::keep(&spare::PROGRAM, len, program);
    }
}

/// A sum is taken to be free, and any kernel but a product of numbers to be dear.
fn work(program: &Program) -> usize {
    let weight = |ir::Instruction { op, ty, .. }| match op {
        Op::Const | Op::Input | Op::Call | Op::Project | Op::Entry => 0,
        Op::Add | Op::Sub | Op::Neg => 0,
        Op::Mul if ty == Type::PRIME_NUMBER => 1,
        _ if ty.shape() == Shape::Number => 64,
        _ => 1024,
    };
    program.instructions().map(weight).sum()
}
