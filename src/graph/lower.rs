//! Lowering: takes nodes, gives the straight-line program that computes them.
//!
//! The walk starts from the outputs, so it costs only what they reach. It is depth first with the
//! deeper operand first, which is a topological order that keeps few values alive.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use xpadic_ir::{self as ir, Data, Extension, FieldId, Op, Program, Shape, Type};

use super::node::{Cache, stamp};
use super::plan::is_dear;
use super::store::{Cursor, Store};
use super::{Body, Callee, Graph, NodeId, Role};
use crate::{Error, Result, exec};

/// Where the walk stops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// At caches from at least this precision, which become inputs.
    Run(usize),
    /// At fields, which become inputs. Compiled functions are written out.
    Function,
    /// Nowhere. Compiled functions are written out, and a proven zero is a constant.
    Whole,
}

pub(super) struct Lowered {
    pub program: Program,
    /// For each instruction, the node that it computes or is a part of.
    pub nodes: Vec<NodeId>,
    /// The calls whose functions are written out, and the projections from them.
    written_out: Vec<NodeId>,
    pub inputs: Vec<NodeId>,
    pub callees: Vec<Arc<Callee>>,
    /// The nodes that every run keeps.
    pub dear: Vec<ir::Value>,
    /// The nodes that an earlier program computed too, and that a later one may well want.
    pub repeated: Vec<ir::Value>,
}

enum Task {
    /// Lowers a node; `under_new` if its parent is in a program for the first time.
    Visit { id: NodeId, under_new: bool },
    /// Emits a node whose dependencies are done.
    Emit { id: NodeId, keep: bool },
    /// Emits an input for a node whose field is done.
    Cut(NodeId),
    /// Goes on with the latest of the folds under way.
    Fold,
}

/// A long sum or product, whose operands join the total one by one as they are lowered.
struct Fold {
    id: NodeId,
    keep: bool,
    under_new: bool,
    total: Option<ir::Value>,
    next: NodeId,
    rest: Cursor,
}

pub(super) struct Lowering<'a> {
    store: &'a mut Store,
    mode: Mode,
    out: Lowered,
    tasks: Vec<Task>,
    folds: Vec<Fold>,
    /// The [`stamp`] of the run.
    stamp: u16,
    /// The outputs of each call that is written out.
    tuples: FxHashMap<NodeId, Vec<ir::Value>>,
    placeholders: FxHashMap<NodeId, usize>,
    callee_numbers: FxHashMap<*const Callee, usize>,
}

impl Lowering<'_> {
    /// Lowers `outputs`, with the placeholders `inputs` as the program's first inputs.
    pub fn run(
        graph: &Graph,
        mode: Mode,
        inputs: &[NodeId],
        outputs: &[NodeId],
    ) -> Result<Lowered> {
        let store = &mut *graph.lock();
        if store.names.len() < store.bound() {
            store.names.resize(store.bound(), None);
        }
        let mut this = Lowering {
            store,
            mode,
            out: Lowered {
                program: exec::new_program(graph.prime()),
                nodes: Vec::new(),
                written_out: Vec::new(),
                inputs: inputs.to_vec(),
                callees: Vec::new(),
                dear: Vec::new(),
                repeated: Vec::new(),
            },
            tasks: Vec::new(),
            folds: Vec::new(),
            stamp: if let Mode::Run(digits) = mode { stamp(digits) } else { 0 },
            tuples: FxHashMap::default(),
            placeholders: inputs.iter().copied().zip(0..).collect(),
            callee_numbers: FxHashMap::default(),
        };
        let result = outputs.iter().try_for_each(|&id| {
            this.walk(id)?;
            let name = this.name(id);
            this.out.program.push_output(name);
            Ok(())
        });
        let (names, out) = (&mut this.store.names[..], &this.out);
        out.nodes.iter().chain(&out.written_out).for_each(|id| names[id.index()] = None);
        result.map(|()| this.out)
    }

    fn walk(&mut self, id: NodeId) -> Result<()> {
        self.tasks.push(Task::Visit { id, under_new: false });
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit { id, .. } if self.is_done(id) => {}
                Task::Visit { id, under_new } => self.visit(id, under_new)?,
                Task::Emit { id, keep } => {
                    let operands: SmallVec<[_; 4]> =
                        self.store.operands(id).map(|id| self.name(id)).collect();
                    self.emit(id, &operands, keep)?;
                }
                Task::Cut(id) => self.cut(id)?,
                Task::Fold => self.fold()?,
            }
        }
        Ok(())
    }

    #[inline]
    fn is_done(&self, id: NodeId) -> bool {
        self.store.names[id.index()].is_some()
    }

    #[inline]
    fn name(&self, id: NodeId) -> ir::Value {
        self.store.names[id.index()].expect("a node is lowered after its dependencies")
    }

    /// Notes that the program includes the node. Returns whether it is the first to, at this
    /// precision, and whether the node's value should be kept for a later one.
    #[inline(always)]
    fn include(&mut self, id: NodeId, under_new: bool) -> (bool, bool) {
        let node = &mut self.store[id];
        let new = node.computed_at < self.stamp || self.stamp == 0;
        node.computed_at = node.computed_at.max(self.stamp);
        (new, !new && node.op != Op::Const && (under_new || node.holds > 0 || node.parents > 1))
    }

    /// Lowers the commonest node at once: arithmetic on two numbers of Q_p that are both done.
    #[inline(always)]
    fn try_quickly(&mut self, id: NodeId, under_new: bool) -> Option<ir::Value> {
        let node = &self.store[id];
        let plain = node.extra.is_none() && !node.has_field && node.min_epoch == 0;
        if !plain || node.shape != Shape::Number {
            return None;
        }
        let mut operands = self.store.dependencies(id).map(|id| self.store.names[id.index()]);
        let (Some(a), Some(b), None) = (operands.next()?, operands.next()?, operands.next()) else {
            return None;
        };
        drop(operands);
        let name = self.out.program.push(node.op, Type::PRIME_NUMBER, &Data::NONE, &[a, b]);
        self.out.nodes.push(id);
        self.store.names[id.index()] = Some(name);
        if self.include(id, under_new).1 {
            self.out.repeated.push(name);
        }
        Some(name)
    }

    fn visit(&mut self, id: NodeId, under_new: bool) -> Result<()> {
        if self.try_quickly(id, under_new).is_some() {
            return Ok(());
        }
        let (under_new, keep) = self.include(id, under_new);
        let node = &self.store[id];
        if let Some(Role::Failed(error)) = node.role() {
            return Err(Error::clone(error));
        }
        let stops = match self.mode {
            Mode::Run(digits) => node.cache(digits).is_some(),
            Mode::Function => node.shape == Shape::Field,
            Mode::Whole => node.shape == Shape::Number && node.cache(Cache::EXACT).is_some(),
        };
        let visit = |id| Task::Visit { id, under_new };
        let mut rest = self.store.cursor(id);
        let field = node.has_field.then(|| self.store.advance(&mut rest)).flatten();
        if stops || node.op == Op::Input {
            self.tasks.push(Task::Cut(id));
        } else if matches!(node.op, Op::Add | Op::Mul)
            && self.store.operands(id).nth(2).is_some()
            && let Some(next) = self.store.advance(&mut rest)
        {
            self.folds.push(Fold { id, keep, under_new, total: None, next, rest });
            self.tasks.push(Task::Fold);
        } else {
            self.tasks.push(Task::Emit { id, keep });
            let start = self.tasks.len();
            while let Some(operand) = self.store.advance(&mut rest) {
                if !self.is_done(operand) {
                    self.tasks.push(visit(operand));
                }
            }
            match self.tasks[start..] {
                [Task::Visit { id: a, .. }, Task::Visit { id: b, .. }]
                    if self.store[a].depth < self.store[b].depth => {}
                _ => self.tasks[start..].reverse(),
            }
        }
        self.tasks.extend(field.map(visit));
        Ok(())
    }

    /// The node's type. For a field, this declares it.
    #[inline]
    fn ty(&mut self, id: NodeId) -> Result<Type> {
        let program = &self.out.program;
        let over =
            self.store.field(id).map(|field| program.instruction(self.name(field)).ty.field());
        let mut field = over.unwrap_or(FieldId::PRIME);
        if let Some(&Role::Step { degree, ramified }) = self.store[id].role() {
            let declared = self.out.program.declare(Extension::new(field, degree, ramified));
            field = declared
                .ok_or_else(|| Error::limit("the number of fields in a program", u16::MAX))?;
        }
        Ok(Type::new(self.store[id].shape, field))
    }

    #[inline]
    fn define(&mut self, id: NodeId, name: ir::Value) {
        self.out.nodes.resize(self.out.program.len(), id);
        self.store.names[id.index()] = Some(name);
    }

    #[inline]
    fn emit(&mut self, id: NodeId, operands: &[ir::Value], keep: bool) -> Result<()> {
        let ty = self.ty(id)?;
        let node = &self.store[id];
        let dear = is_dear(node.op);
        self.out.program.require_epoch(node.min_epoch.into());
        let name = match node.role() {
            Some(Role::Call(callee)) => self.call(id, &Arc::clone(callee), ty, operands),
            _ => {
                let written_out = || self.tuples.get(&self.store.operands(id).next()?);
                match (node.op == Op::Project).then(written_out).flatten() {
                    Some(outputs) => {
                        self.out.written_out.push(id);
                        outputs[node.data().index(0).unwrap_or(0)]
                    }
                    None => self.out.program.push(node.op, ty, node.data(), operands),
                }
            }
        };
        self.define(id, name);
        if dear {
            self.out.dear.push(name);
        } else if keep {
            self.out.repeated.push(name);
        }
        Ok(())
    }

    fn cut(&mut self, id: NodeId) -> Result<()> {
        let ty = self.ty(id)?;
        let placeholder = self.store[id].op == Op::Input;
        let name = if self.mode == Mode::Whole && !placeholder {
            self.out.program.push(Op::Const, ty, &Data::NONE, &[])
        } else {
            let declared = self.placeholders.get(&id).copied();
            if placeholder && declared.is_none() && self.mode != Mode::Whole {
                return Err(unbound_input());
            }
            let index = declared.unwrap_or_else(|| {
                self.out.inputs.push(id);
                self.out.inputs.len() - 1
            });
            self.out.program.push(Op::Input, ty, &numbered(index), &[])
        };
        self.define(id, name);
        Ok(())
    }

    fn fold(&mut self) -> Result<()> {
        let Some(mut fold) = self.folds.pop() else { return Ok(()) };
        let (op, ty) = (self.store[fold.id].op, self.ty(fold.id)?);
        while let Some(operand) = self.store.names[fold.next.index()]
            .or_else(|| self.try_quickly(fold.next, fold.under_new))
        {
            fold.total = Some(match (fold.total, self.store.advance(&mut fold.rest)) {
                (total, None) => {
                    return self.emit(fold.id, &[total.unwrap_or(operand), operand], fold.keep);
                }
                (None, Some(next)) => {
                    fold.next = next;
                    operand
                }
                (Some(total), Some(next)) => {
                    fold.next = next;
                    self.out.nodes.push(fold.id);
                    self.out.program.push(op, ty, &Data::NONE, &[total, operand])
                }
            });
        }
        self.tasks.extend([Task::Fold, Task::Visit { id: fold.next, under_new: fold.under_new }]);
        self.folds.push(fold);
        Ok(())
    }

    fn call(
        &mut self,
        id: NodeId,
        callee: &Arc<Callee>,
        ty: Type,
        operands: &[ir::Value],
    ) -> ir::Value {
        match (&**callee, self.mode) {
            (Callee::Compiled(body), Mode::Function | Mode::Whole) => {
                let outputs = self.write_out(body, operands);
                let name = outputs[0];
                self.out.written_out.push(id);
                self.tuples.insert(id, outputs);
                name
            }
            _ => {
                let index = self.callee_number(callee);
                self.out.program.push(Op::Call, ty, &index, operands)
            }
        }
    }

    fn callee_number(&mut self, callee: &Arc<Callee>) -> Data {
        numbered(*self.callee_numbers.entry(Arc::as_ptr(callee)).or_insert_with(|| {
            self.out.callees.push(Arc::clone(callee));
            self.out.callees.len() - 1
        }))
    }

    /// Copies a function's instructions into the program, and returns its outputs.
    fn write_out(&mut self, body: &Body, inputs: &[ir::Value]) -> Vec<ir::Value> {
        let source = body.executable.program();
        let mut names: Vec<ir::Value> = Vec::with_capacity(source.len());
        for ir::Instruction { op, ty, data, operands, .. } in source.instructions() {
            let index = || data.index(0).unwrap_or(0);
            if op == Op::Input {
                names.push(inputs[index()]);
                continue;
            }
            let data = if op == Op::Call {
                self.callee_number(&body.callees[index()])
            } else {
                data.clone()
            };
            let program = &mut self.out.program;
            let field = source.definition(ty.field());
            let field = field
                .map_or(FieldId::PRIME, |at| program.instruction(names[at.index()]).ty.field());
            let operands: SmallVec<[_; 4]> = operands.iter().map(|at| names[at.index()]).collect();
            names.push(program.push(op, Type::new(ty.shape(), field), &data, &operands));
        }
        self.out.program.require_epoch(source.min_epoch());
        source.outputs().iter().map(|at| names[at.index()]).collect()
    }
}

/// The immediate of an `input` or `call`. The first few are shared, since every query needs some.
fn numbered(index: usize) -> Data {
    thread_local! {
        static FIRST: [Data; 8] = std::array::from_fn(Data::one);
    }
    FIRST
        .try_with(|first| first.get(index).cloned())
        .ok()
        .flatten()
        .unwrap_or_else(|| Data::one(index))
}

pub(super) fn unbound_input() -> Error {
    Error::Program("an input has no value outside a function that declares it".into())
}

impl Graph {
    /// The whole program of `outputs`, with no pass applied.
    pub fn whole(&self, outputs: &[NodeId]) -> Result<Program> {
        Ok(Lowering::run(self, Mode::Whole, &[], outputs)?.program)
    }

    /// The whole program of `outputs`, and for each instruction the node that it computes, if any.
    pub fn whole_with_nodes(&self, outputs: &[NodeId]) -> Result<(Program, Vec<Option<NodeId>>)> {
        let Lowered { program, nodes, written_out, .. } =
            Lowering::run(self, Mode::Whole, &[], outputs)?;
        // The last instruction of a long sum or product is its node's, and the others are parts.
        let mut seen: FxHashSet<NodeId> = written_out.into_iter().collect();
        let mut nodes: Vec<_> =
            nodes.into_iter().rev().map(|id| seen.insert(id).then_some(id)).collect();
        nodes.reverse();
        Ok((program, nodes))
    }
}
