//! The passes: each takes a verified program and gives one with the same outputs.
//!
//! No pass uses an identity such as `0 * x = 0` or `x / x = 1`, so an instruction that can fail
//! stays for as long as an output depends on it.

mod fold;
mod merge;
mod schedule;

use smallvec::SmallVec;

use crate::{Instruction, Program, Value};

/// A rewriting of programs that keeps their outputs, and the errors that a run can meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// Replaces arithmetic on short rational constants by its result.
    Fold,
    /// Computes each common subexpression once.
    Merge,
    /// Removes the instructions on which no output depends.
    Prune,
    /// Orders the instructions so that few values are alive at once. It prunes too.
    Schedule,
}

impl Pass {
    /// The passes of [`Program::optimized`], in order.
    pub const DEFAULT: &'static [Self] = &[Self::Fold, Self::Merge, Self::Schedule];
}

impl Program {
    /// The program after the default passes.
    pub fn optimized(&self) -> Self {
        self.transformed(Pass::DEFAULT).0
    }

    /// The program after `passes`, and for each of its values the one of `self` that it came from.
    pub fn transformed(&self, passes: &[Pass]) -> (Self, Vec<Value>) {
        let mut latest: Option<Self> = None;
        let mut origins: Vec<Value> = (0..self.len() as u32).map(Value).collect();
        for pass in passes {
            let mut rewrite = Rewrite::new(latest.as_ref().unwrap_or(self));
            match pass {
                Pass::Fold => fold::run(&mut rewrite),
                Pass::Merge => merge::run(&mut rewrite),
                Pass::Prune => schedule::prune(&mut rewrite),
                Pass::Schedule => schedule::run(&mut rewrite),
            }
            origins = rewrite.origins.iter().map(|value| origins[value.index()]).collect();
            latest = Some(rewrite.finish());
        }
        (latest.unwrap_or_else(|| self.clone()), origins)
    }
}

/// A new program under construction from an old one.
struct Rewrite<'a> {
    old: &'a Program,
    new: Program,
    /// For each old value, the new one that stands for it.
    renamed: Vec<Value>,
    /// For each new value, the old one that it came from.
    origins: Vec<Value>,
}

type Operands = SmallVec<[Value; 4]>;

impl<'a> Rewrite<'a> {
    const UNSET: Value = Value(u32::MAX);

    fn new(old: &'a Program) -> Self {
        let origins = Vec::with_capacity(old.len());
        Self { old, new: old.header(), renamed: vec![Self::UNSET; old.len()], origins }
    }

    fn is_done(&self, old: Value) -> bool {
        self.renamed[old.index()] != Self::UNSET
    }

    /// The new names of an old instruction's operands.
    fn operands(&self, old: Instruction) -> Operands {
        old.operands.iter().map(|operand| self.renamed[operand.index()]).collect()
    }

    /// Appends an instruction that has new operands and stands for the old `instruction.value`.
    fn emit(&mut self, instruction: Instruction) -> Value {
        let Instruction { value: old, op, ty, data, operands } = instruction;
        let value = self.new.push(op, ty, data, operands);
        self.renamed[old.index()] = value;
        self.origins.push(old);
        value
    }

    fn copy(&mut self, old: Instruction) {
        self.emit(Instruction { operands: &self.operands(old), ..old });
    }

    fn finish(mut self) -> Program {
        for output in self.old.outputs() {
            self.new.push_output(self.renamed[output.index()]);
        }
        self.new
    }
}
