//! A plan: the compiled program of one node, with the way back from its values to the graph.

use std::cell::Cell;
use std::sync::Arc;

use smallvec::SmallVec;
use xpadic_ir::{self as ir, Pass, Program};

use super::callee::Callee;
use super::node::{Cache, NodeId, is_dear};
use crate::approx::Ring;
use crate::budget;
use crate::exec::{Executable, Halt, Operand, Run, Value, spare};
use crate::limbs::Radix;

/// The bytes that one run may spend on caching nodes that a second program needed.
const REPEATED_BYTES: usize = 128 << 20;
/// A shorter program is lowered again rather than stored.
const MIN_STORED: usize = 64;
/// Ten times what the passes cost for one instruction, in products of two limbs. Most programs have
/// little for them to remove, so they wait until they add at most a tenth to a run.
const PASS_COST: usize = 4096;

/// What lowering gives.
pub(super) struct Lowered {
    pub program: Program,
    /// For each instruction, the node that it computes or is a part of.
    pub nodes: Vec<NodeId>,
    /// The calls whose functions are written out, and the projections from them.
    pub written_out: Vec<NodeId>,
    pub inputs: Vec<NodeId>,
    /// For each input that is not a placeholder, the ramification index of its field.
    pub ramification: Vec<i64>,
    pub callees: Vec<Arc<Callee>>,
    /// The nodes that every run keeps.
    pub dear: Vec<ir::Value>,
    /// The nodes that a later program may well want.
    pub repeated: Vec<ir::Value>,
    /// The links on the way, each with its target.
    pub links: Vec<[NodeId; 2]>,
}

pub(super) struct Plan {
    executable: Executable,
    /// For each instruction, the node that it computes or is a part of.
    pub nodes: Vec<NodeId>,
    pub inputs: Vec<NodeId>,
    pub ramification: Vec<i64>,
    callees: Vec<Arc<Callee>>,
    /// The nodes to cache, with the plan's own first.
    pub outputs: Vec<NodeId>,
    pub links: Vec<[NodeId; 2]>,
    /// The precision from which the passes pay, unless they have run.
    optimize_from: Option<usize>,
    /// Whether the outputs suit any precision.
    reusable: bool,
}

thread_local! {
    static NODES: Cell<Option<Vec<NodeId>>> = const { Cell::new(None) };
}

/// An empty list of nodes, with the room of this thread's last long one.
pub(super) fn new_nodes() -> Vec<NodeId> {
    spare::take(&NODES).unwrap_or_default()
}

impl Drop for Plan {
    fn drop(&mut self) {
        spare::keep_list(&NODES, std::mem::take(&mut self.nodes));
    }
}

impl Plan {
    /// Compiles `root` for a run at `digits`, and perhaps a later one at `goal`.
    pub fn new(lowered: Lowered, root: NodeId, radix: &Radix, digits: usize, goal: usize) -> Self {
        let Lowered { mut program, mut nodes, inputs, callees, dear, repeated, .. } = lowered;
        let Lowered { ramification, links, .. } = lowered;

        let bytes = radix.limbs(digits).saturating_mul(8).saturating_add(size_of::<Value>());
        let stride = repeated.len().saturating_mul(bytes).div_ceil(REPEATED_BYTES).max(1);
        let mut outputs = vec![root];
        for value in dear.into_iter().chain(repeated.into_iter().step_by(stride)) {
            if nodes[value.index()] != root {
                outputs.push(nodes[value.index()]);
                program.push_output(value);
            }
        }
        let reusable =
            program.outputs()[1..].iter().all(|&output| is_dear(program.instruction(output).op));

        let mut executable = Executable::new(program);
        let mut optimize_from =
            break_even(&executable).map(|limbs| limbs.saturating_mul(radix.round_up(1)));
        if budget::optimize() && optimize_from.is_some_and(|from| from <= goal) {
            let (optimized, origins) = executable.program().transformed(Pass::DEFAULT);
            nodes = origins.into_iter().map(|origin| nodes[origin.index()]).collect();
            (executable, optimize_from) = (Executable::new(optimized), None);
        }
        nodes.shrink_to(4 * nodes.len() + 64);
        Self {
            executable,
            nodes,
            inputs,
            ramification,
            callees,
            outputs,
            links,
            optimize_from,
            reusable,
        }
    }

    pub fn program(&self) -> &Program {
        self.executable.program()
    }

    /// Whether the plan should stay with its node for later queries.
    pub fn is_worth_storing(&self) -> bool {
        self.reusable && self.program().len() >= MIN_STORED
    }

    /// Whether a run at `digits` calls for a new plan, which has been through the passes.
    pub fn is_outgrown(&self, digits: usize) -> bool {
        budget::optimize() && self.optimize_from.is_some_and(|from| from <= digits)
    }

    /// Runs the program, with no lock held.
    pub fn run(&self, ring: &Ring, inputs: &[Cache], relative: bool) -> Result<Vec<Value>, Halt> {
        let inputs: SmallVec<[&Value; 8]> = inputs.iter().map(|cache| &*cache.value).collect();
        let caller = |i: usize, field: &Ring, x: &[Operand]| {
            self.callees[i].call((ring, relative), field, x)
        };
        self.executable.run(Run { ring, inputs: &inputs, caller: &caller, relative })
    }
}

/// The length of numbers, in limbs, from which the passes are worth running, if there is one.
/// A product is taken to be quadratic.
fn break_even(executable: &Executable) -> Option<usize> {
    let passes = PASS_COST * executable.program().len();
    passes.checked_div(executable.work()).map(|square| square.isqrt() + 1)
}
