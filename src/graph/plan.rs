//! A plan: the compiled program of one node, with the way back from its values to the graph.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use xpadic_ir::{self as ir, Op, Pass, Program};

use super::lower::{Lowered, Lowering, Mode};
use super::node::Cache;
use super::store::Store;
use super::{Callee, Graph, NodeId, Role};
use crate::approx::Ring;
use crate::exec::{Executable, Halt, Operand, Run, Value};
use crate::{Error, Result, budget};

/// The bytes that one run may spend on caching nodes that a second program needed.
const REPEATED_BYTES: usize = 128 << 20;
/// A shorter program is lowered again rather than stored.
const MIN_STORED: usize = 64;
/// Ten times what the passes cost for one instruction, in products of two limbs. Most programs have
/// little for them to remove, so they wait until they add at most a tenth to a run.
const PASS_COST: usize = 4096;

pub(super) struct Plan {
    executable: Executable,
    /// For each instruction, the node that it computes or is a part of.
    nodes: Vec<NodeId>,
    inputs: Vec<NodeId>,
    callees: Vec<Arc<Callee>>,
    /// The nodes to cache, with the plan's own first.
    outputs: Vec<NodeId>,
    /// The precision from which the passes pay, unless they have run.
    optimize_from: Option<usize>,
    /// Whether the outputs suit any precision.
    reusable: bool,
}

impl Plan {
    /// Compiles `root` for a run at `digits`, and perhaps a later one at `goal`.
    pub fn new(graph: &Graph, root: NodeId, digits: usize, goal: usize) -> Result<Self> {
        let lowered = Lowering::run(graph, Mode::Run(digits), &[], &[root])?;
        let Lowered { mut program, mut nodes, inputs, callees, dear, repeated, .. } = lowered;

        let bytes =
            graph.radix().limbs(digits).saturating_mul(8).saturating_add(size_of::<Value>());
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
            break_even(&executable).map(|limbs| limbs.saturating_mul(graph.radix().round_up(1)));
        if budget::optimize() && optimize_from.is_some_and(|from| from <= goal) {
            let (optimized, origins) = executable.program().transformed(Pass::DEFAULT);
            nodes = origins.into_iter().map(|origin| nodes[origin.index()]).collect();
            (executable, optimize_from) = (Executable::new(optimized), None);
        }
        Ok(Self { executable, nodes, inputs, callees, outputs, optimize_from, reusable })
    }

    pub fn program(&self) -> &Program {
        self.executable.program()
    }

    pub fn node(&self, value: ir::Value) -> NodeId {
        self.nodes[value.index()]
    }

    /// Whether the plan should stay with its node for later queries.
    pub fn is_worth_storing(&self) -> bool {
        self.reusable && self.program().len() >= MIN_STORED
    }

    /// The inputs of a run at `digits`, or `None` if a new plan is called for.
    pub fn inputs(&self, graph: &Graph, digits: usize) -> Option<Vec<Cache>> {
        if budget::optimize() && self.optimize_from.is_some_and(|from| from <= digits) {
            return None;
        }
        let store = graph.lock();
        self.inputs.iter().map(|&id| store[id].cache(digits).cloned()).collect()
    }

    /// Runs the program, with no lock held.
    pub fn run(&self, ring: &Ring, inputs: &[Cache], relative: bool) -> Result<Vec<Value>, Halt> {
        let inputs: Vec<&Value> = inputs.iter().map(|cache| &*cache.value).collect();
        let caller = |i: usize, field: &Ring, x: &[Operand]| {
            self.callees[i].call((ring, relative), field, x)
        };
        self.executable.run(Run { ring, inputs: &inputs, caller: &caller, relative })
    }

    /// Caches the outputs of a run at `digits`. If one contradicts its node's cache, none is kept.
    pub fn commit(&self, graph: &Graph, ring: &Ring, values: Vec<Value>) -> Result<()> {
        let store = &mut *graph.lock();
        if budget::checks() {
            self.check(store, ring, &values)?;
        }
        self.evict(store, ring.digits());
        for (&id, value) in self.outputs.iter().zip(values) {
            store.keep(id, ring.digits(), value);
        }
        Ok(())
    }

    fn check(&self, store: &Store, prime: &Ring, values: &[Value]) -> Result<()> {
        let pairs = || self.outputs.iter().copied().zip(values);
        // Sources come before the root, so that the error names the first node at fault.
        for (id, value) in pairs().skip(1).chain(pairs().take(1)) {
            let Some(earlier) = store[id].cache(0) else { continue };
            let field = store.field(id).and_then(|field| store[field].cache(0));
            let fresh = || pairs().find(|&(other, _)| Some(other) == store.field(id));
            let ring = match field {
                Some(field) if field.digits < prime.digits() => {
                    fresh().map_or(&*field.value, |(_, it)| it).field()
                }
                Some(field) => field.value.field(),
                None => prime,
            };
            if !earlier.value.agrees(value, ring) {
                return Err(inconsistent(
                    store[id].op,
                    store[id].role(),
                    earlier.digits,
                    prime.digits(),
                ));
            }
        }
        Ok(())
    }

    /// Drops the caches that this run makes needless: those of inputs that no handle holds and no
    /// other node reads. A loop that queries each step then keeps one approximation, not all.
    fn evict(&self, store: &mut Store, digits: usize) {
        let needless = |id: &NodeId| {
            let node = &store[*id];
            node.holds == 0 && !is_dear(node.op) && node.cache(digits.saturating_add(1)).is_none()
        };
        let mut uses: FxHashMap<NodeId, u32> =
            self.inputs.iter().copied().filter(needless).map(|id| (id, 0)).collect();
        if uses.is_empty() {
            return;
        }
        let readers: FxHashSet<NodeId> = self.nodes.iter().copied().collect();
        for id in readers.into_iter().flat_map(|reader| store.operands(reader)) {
            uses.entry(id).and_modify(|count| *count += 1);
        }
        for (id, count) in uses {
            if count == store[id].parents {
                store[id].forget();
            }
        }
    }
}

/// Whether every run keeps the result of an operation: it is costly, or it comes from a user's
/// closure and must be checked against the next.
pub(super) fn is_dear(op: Op) -> bool {
    matches!(op, Op::Extend | Op::Call | Op::Root | Op::Factor | Op::Solve | Op::System)
}

/// The length of numbers, in limbs, from which the passes are worth running, if there is one.
/// A product is taken to be quadratic.
fn break_even(executable: &Executable) -> Option<usize> {
    let passes = PASS_COST * executable.program().len();
    passes.checked_div(executable.work()).map(|square| square.isqrt() + 1)
}

pub(super) fn inconsistent(op: Op, role: Option<&Role>, earlier: usize, later: usize) -> Error {
    let what = match role {
        Some(Role::Call(callee)) if let Callee::Custom { name, .. } = &**callee => {
            format!("the user-defined kind `{name}`")
        }
        _ => format!("the result of `{}`", op.name()),
    };
    Error::Inconsistent { what, earlier, later }
}
