//! The executor: takes a program and a working precision, gives a ball for each output.
//!
//! A program is cut into stages (`schedule`). Its arithmetic on numbers forms regions (`region`),
//! which run on the ring machine (`ring`). Each other instruction is a kernel on balls (`kernels`).
//! The stages run for one row of inputs (`interpreter`) or for many (`batch`). A small query needs no
//! stages (`scalars`).

mod batch;
pub(crate) mod extent;
mod interpreter;
mod kernels;
mod region;
mod ring;
mod scalars;
mod schedule;
pub(crate) mod spare;
mod value;

use rug::Integer;
use xpadic_ir::{self as ir, Program};

use crate::approx::Ring;
use crate::error::{Outcome, Stop};
use crate::limbs::arena;
pub(crate) use batch::Batch;
pub(crate) use kernels::{apply, extend, is_scalar};
pub(crate) use scalars::Scalars;
use schedule::Schedule;
pub(crate) use spare::new_program;
pub(crate) use value::{Operand, Value};

/// A program with what has been worked out to run it, at any precision.
pub(crate) struct Executable {
    program: Program,
    schedule: Schedule,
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
    /// Whether leading digits are wanted, rather than an absolute precision.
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
        Self { schedule: Schedule::new(&program), program }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// A rough measure of a run, in products of numbers.
    pub fn work(&self) -> usize {
        self.schedule.work(&self.program)
    }

    /// Runs the program in the thread's arena. Only the outputs leave it.
    pub fn run(&self, run: Run) -> Result<Vec<Value>, Halt> {
        arena::scope(|| interpreter::run(&self.program, &self.schedule, run))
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
