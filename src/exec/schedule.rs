//! Takes a program, and gives the order in which it runs: regions for the ring machine, single
//! instructions on balls between them, and slots for the values that pass from one to another.
//!
//! Each instruction gets a *level*, counted from the end. Even levels run on balls. At an odd
//! level, the instructions of each field are one region. An instruction takes the least level of
//! its parity that is not below its users', so regions are few and long.

use std::cell::Cell;

use xpadic_ir::{self as ir, FieldId, Op, Program, Shape, Type};

use super::region::{self, Draft, MIN_STEPS, Region};
use super::ring::Recorder;
use super::spare;

const NO_SLOT: u32 = u32::MAX;

thread_local! {
    static SLOTS: Cell<Option<Vec<u32>>> = const { Cell::new(None) };
}

pub(super) enum Stage {
    Single(ir::Value),
    Region(Box<Region>),
}

pub(super) struct Schedule {
    pub stages: Vec<Stage>,
    /// The slot of each value that is not inside a region. Outputs and fields keep theirs.
    slots: Vec<u32>,
    count: u32,
    /// While it is made, the slots that hold nothing.
    free: Vec<u32>,
}

impl Drop for Schedule {
    fn drop(&mut self) {
        spare::keep_list(&SLOTS, std::mem::take(&mut self.slots));
    }
}

/// An instruction that is not in the last region: its level, and its field if that level is odd.
type Placed = ((u32, FieldId), ir::Value);

impl Schedule {
    /// Works from the end to the start: a value takes a slot at its last use, and frees it at its
    /// definition.
    pub fn new(program: &Program) -> Self {
        let mut slots = spare::list(&SLOTS, program.len());
        slots.resize(program.len(), 0);
        let end = end_of_last_region(program);
        let mut recorder = (end > 0).then(|| Recorder::new(program.len()));
        let split = recorder.as_mut().map(|recorder| split(program, end, recorder, &mut slots));

        slots.fill(NO_SLOT);
        let mut this = Self { stages: Vec::new(), slots, count: 0, free: Vec::new() };
        let fields = program.fields().filter_map(|field| program.definition(field));
        fields.chain(program.outputs().iter().copied()).for_each(|value| _ = this.claim(value));
        for instruction in program.instructions().rev().take(program.len() - end) {
            this.push_single(program, instruction.value);
        }
        if let (Some((last, earlier)), Some(recorder)) = (split, &mut recorder) {
            this.push_region(last);
            for group in earlier.chunk_by(|a, b| a.0 == b.0) {
                this.push_group(program, group, recorder);
            }
        }
        this.stages.reverse();
        this
    }

    pub fn slot_count(&self) -> usize {
        self.count as usize
    }

    #[inline]
    pub fn slot(&self, value: ir::Value) -> usize {
        self.slots[value.index()] as usize
    }

    /// How many of the values that get a slot are over a proper extension.
    pub fn values_in_extensions(&self, program: &Program) -> usize {
        let count = |stage: &Stage| match stage {
            Stage::Region(region) if region.field == FieldId::PRIME => 0,
            Stage::Region(region) => region.outputs.len(),
            Stage::Single(at) => usize::from(program.instruction(*at).ty.field() != FieldId::PRIME),
        };
        self.stages.iter().map(count).sum()
    }

    /// A rough measure of a run, in products of numbers. A sum is taken to be free, and any kernel
    /// but a product to be dear.
    pub fn work(&self, program: &Program) -> usize {
        let weight = |stage: &Stage| match stage {
            Stage::Region(region) => {
                region.tape.products() * program.dimension(region.field).min(64)
            }
            Stage::Single(value) => match program.instruction(*value) {
                at if matches!(at.op, Op::Const | Op::Input | Op::Call | Op::Project) => 0,
                at if matches!(at.op, Op::Entry | Op::Add | Op::Sub | Op::Neg) => 0,
                at if at.op == Op::Mul && at.ty == Type::PRIME_NUMBER => 1,
                at if at.ty.shape() == Shape::Number => 64,
                _ => 1024,
            },
        };
        self.stages.iter().map(weight).sum()
    }

    fn claim(&mut self, value: ir::Value) -> u32 {
        let slot = &mut self.slots[value.index()];
        if *slot == NO_SLOT {
            *slot = self.free.pop().unwrap_or(self.count);
            self.count = self.count.max(*slot + 1);
        }
        *slot
    }

    fn push_single(&mut self, program: &Program, value: ir::Value) {
        let (instruction, slot) = (program.instruction(value), self.claim(value));
        if instruction.ty.shape() != Shape::Field {
            self.free.push(slot);
        }
        instruction.operands.iter().for_each(|&operand| _ = self.claim(operand));
        self.stages.push(Stage::Single(value));
    }

    /// The outputs keep their slots while the inputs claim theirs, for one value may be both.
    fn push_region(&mut self, region: Region) {
        region.inputs.iter().for_each(|&input| _ = self.claim(input));
        let mut inputs = region.inputs.clone();
        inputs.sort_unstable();
        let defined = region.outputs.iter().filter(|output| inputs.binary_search(output).is_err());
        self.free.extend(defined.map(|output| self.slots[output.index()]));
        self.stages.push(Stage::Region(Box::new(region)));
    }

    fn push_group(&mut self, program: &Program, group: &[Placed], recorder: &mut Recorder) {
        let ((level, field), values) = (group[0].0, group.iter().map(|placed| placed.1));
        if level % 2 == 0 || group.len() < MIN_STEPS {
            return values.for_each(|value| self.push_single(program, value));
        }
        let outputs = values.clone().filter(|value| self.slots[value.index()] != NO_SLOT);
        let mut draft = Draft::new(recorder, group.len(), outputs.collect());
        let instructions = values.map(|value| program.instruction(value));
        instructions.clone().for_each(|instruction| _ = draft.record(instruction));
        let operands = instructions.flat_map(|instruction| instruction.operands.iter().copied());
        self.push_region(draft.finish(field, operands, true));
    }
}

/// Where level 0 starts. A short coda in another field, such as a trace, is left to that level, so
/// that the bulk of the program is the last region.
fn end_of_last_region(program: &Program) -> usize {
    let backwards = || program.instructions().rev().filter(|&at| region::admits(at));
    let in_bulk = |at: &ir::Instruction| at.value.index() < program.len() - program.len() / 32;
    let bulk = backwards().find(in_bulk).filter(|_| program.len() > MIN_STEPS);
    bulk.and_then(|bulk| backwards().find(|at| at.ty == bulk.ty))
        .map_or(0, |at| at.value.index() + 1)
}

/// The region of level 1, which ends at `end`, and the earlier instructions from the last to run to
/// the first. That region is most of most programs, so it is recorded in the same pass. `levels`
/// starts as zeros, and gets the highest level of each value's users outside the region.
#[inline(never)]
fn split(
    program: &Program,
    end: usize,
    recorder: &mut Recorder,
    levels: &mut [u32],
) -> (Region, Vec<Placed>) {
    let mut instructions = program.instructions().rev();
    let after = instructions.by_ref().take(program.len() - end).flat_map(|at| at.operands);
    let mut outputs: Vec<ir::Value> = after.chain(program.outputs()).copied().collect();
    let ty = instructions.clone().next().map_or(Type::PRIME_NUMBER, |last| last.ty);
    outputs
        .retain(|&at| program.instruction(at).ty == ty && region::admits(program.instruction(at)));
    outputs.sort_unstable();
    outputs.dedup();

    let (mut draft, mut earlier) = (Draft::new(recorder, end, outputs), Vec::new());
    while let Some(value) = record_plain(&mut draft, &mut instructions, ty, levels) {
        let instruction = program.instruction(value);
        if levels[value.index()] == 0 && instruction.ty == ty && draft.record(instruction) {
            continue;
        }
        let (least, is_odd) = (levels[value.index()].max(2), region::admits(instruction));
        let level = least + (least + u32::from(is_odd)) % 2;
        for dependency in program.dependencies(value) {
            levels[dependency.index()] = levels[dependency.index()].max(level);
        }
        earlier
            .push(((level, if is_odd { instruction.ty.field() } else { FieldId::PRIME }), value));
    }
    earlier.sort_by_key(|placed| placed.0);
    let candidates = earlier.iter().map(|placed| placed.1);
    let feeds =
        program.instructions().rev().take(program.len() - end).any(|at| !at.operands.is_empty());
    (draft.finish(ty.field(), candidates, feeds), earlier)
}

/// Records plain instructions of level 1 for as long as they come, and returns the next.
#[inline(never)]
fn record_plain<'a>(
    draft: &mut Draft,
    instructions: &mut (impl Iterator<Item = ir::Instruction<'a>> + Clone),
    ty: Type,
    levels: &[u32],
) -> Option<ir::Value> {
    // A copy stays in registers.
    let mut rest = instructions.clone();
    let next = loop {
        let at = rest.next()?;
        if at.ty != ty || levels[at.value.index()] != 0 || !draft.record_plain(at) {
            break at.value;
        }
    };
    *instructions = rest;
    Some(next)
}
