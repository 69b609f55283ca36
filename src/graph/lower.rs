//! Lowering: takes nodes, gives the straight-line program that computes them.
//!
//! The walk starts from the outputs, so it costs only what they reach. It is depth first with the
//! deeper operand first, which is a topological order that keeps few values alive.

use std::sync::Arc;

use rug::Integer;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xpadic_ir::{self as ir, Data, Extension, FieldId, Op, Shape, Type};

use super::callee::{Body, Callee};
use super::names::{Names, Scratch};
use super::node::{Cache, Form, Index, NodeId, Role, Seat, is_dear, stamp};
use super::plan::Lowered;
use super::seats::lock;
use super::store::Store;
use crate::{Error, Result, budget, exec};

/// The instructions between two polls of the budget, and the most operands of a fold in one task.
const POLL_INTERVAL: usize = 1 << 14;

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

enum Task {
    /// Lowers a node; `under_new` if its parent is in a program for the first time.
    Visit { index: Index, under_new: bool },
    /// Emits a node whose dependencies are done.
    Emit { index: Index, keep: bool },
    /// Emits arithmetic on two numbers that are done.
    Binary { index: Index, under_new: bool },
    /// Emits an input for a node whose field is done.
    Cut(Index),
    /// Goes on with the latest of the folds under way.
    Fold,
    /// Goes over to the store that the next tasks are in.
    Enter(Seat),
    /// Gives a link the name of its target, which is done.
    Follow(Index),
}

/// A long sum or product, whose operands join the total one by one as they are lowered.
struct Fold {
    index: Index,
    keep: bool,
    under_new: bool,
    total: Option<ir::Value>,
    operands: Vec<Index>,
    /// How many have joined.
    done: usize,
}

struct Lowering {
    mode: Mode,
    out: Lowered,
    tasks: Vec<Task>,
    folds: Vec<Fold>,
    /// The length of the program at which the budget is polled.
    next_poll: usize,
    /// The [`stamp`] of the run.
    stamp: u16,
    /// The store that the walk is in. Its names are in `scratch`, and those of the others wait.
    seat: Seat,
    scratch: Scratch,
    waiting: FxHashMap<Seat, Names>,
    /// In a run, the small constants so far.
    constants: FxHashMap<(i32, FieldId), ir::Value>,
    /// The outputs of each call that is written out.
    tuples: FxHashMap<NodeId, Vec<ir::Value>>,
    placeholders: FxHashMap<NodeId, usize>,
    callee_numbers: FxHashMap<*const Callee, usize>,
}

/// Lowers `outputs`, with the placeholders `inputs` as the program's first inputs.
pub(super) fn lower(
    prime: &Integer,
    mode: Mode,
    inputs: &[NodeId],
    outputs: &[NodeId],
) -> Result<Lowered> {
    let mut this = Lowering {
        mode,
        out: Lowered {
            program: exec::new_program(prime),
            nodes: super::plan::new_nodes(),
            written_out: Vec::new(),
            inputs: inputs.to_vec(),
            ramification: Vec::new(),
            callees: Vec::new(),
            dear: Vec::new(),
            repeated: Vec::new(),
            links: Vec::new(),
        },
        tasks: Vec::new(),
        folds: Vec::new(),
        next_poll: POLL_INTERVAL,
        stamp: if let Mode::Run(digits) = mode { stamp(digits) } else { 0 },
        seat: outputs.first().map_or(0, |output| output.seat),
        scratch: Scratch::take(),
        waiting: FxHashMap::default(),
        constants: FxHashMap::default(),
        tuples: FxHashMap::default(),
        placeholders: inputs.iter().copied().zip(0..).collect(),
        callee_numbers: FxHashMap::default(),
    };
    let home = this.seat;
    let result = outputs.iter().try_for_each(|&id| this.walk(id));
    this.enter(home);
    this.scratch.keep();
    result.map(|()| this.out)
}

impl Lowering {
    /// A held output keeps all that it reaches, so the walk may let go of a store and come back.
    fn walk(&mut self, output: NodeId) -> Result<()> {
        self.tasks.push(Task::Visit { index: output.index, under_new: false });
        let mut next = Some(output.seat);
        while let Some(seat) = next {
            self.enter(seat);
            next = self.walk_within(&mut lock(seat))?;
        }
        let name = self.name(output.index);
        self.out.program.push_output(name);
        Ok(())
    }

    fn enter(&mut self, seat: Seat) {
        if seat != self.seat {
            let names = self.waiting.remove(&seat).unwrap_or_default();
            self.waiting.insert(self.seat, std::mem::replace(&mut self.scratch.names, names));
            self.seat = seat;
        }
    }

    /// Does the tasks until one is in another store, which it returns.
    #[inline(never)]
    fn walk_within(&mut self, store: &mut Store) -> Result<Option<Seat>> {
        self.scratch.names.cover(store.bound());
        while let Some(task) = self.tasks.pop() {
            if self.out.program.len() >= self.next_poll {
                self.next_poll += POLL_INTERVAL;
                budget::poll()?;
            }
            match task {
                Task::Visit { index, .. } if self.is_done(index) => {}
                Task::Visit { index, under_new } => self.descend(store, index, under_new)?,
                Task::Emit { index, keep } => {
                    let operands: SmallVec<[_; 4]> =
                        store.operands(index).map(|index| self.name(index)).collect();
                    self.emit(store, index, &operands, keep)?;
                }
                Task::Binary { index, under_new } => _ = self.emit_binary(store, index, under_new),
                Task::Cut(index) => self.cut(store, index)?,
                Task::Fold => self.fold(store)?,
                Task::Enter(seat) => return Ok(Some(seat)),
                Task::Follow(link) => {
                    let target = store.resolve(link);
                    let name = self.waiting[&target.seat].get(target.index).expect(IN_ORDER);
                    self.scratch.names.set(link, name);
                    self.out.links.push([self.id(link), target]);
                }
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn id(&self, index: Index) -> NodeId {
        NodeId { seat: self.seat, index }
    }

    #[inline]
    fn is_done(&self, index: Index) -> bool {
        self.scratch.names.get(index).is_some()
    }

    /// Whether a node is done, or is a small constant of Q_p that the program has and is done now.
    #[inline(always)]
    fn is_ready(&mut self, store: &Store, index: Index) -> bool {
        if self.is_done(index) {
            return true;
        }
        let node = &store[index];
        if node.op != Op::Const || node.form() != Form::Small || node.has_field() {
            return false;
        }
        let name = self.constants.get(&(node.payload as i32, FieldId::PRIME));
        let name = name.filter(|_| node.shape == Shape::Number);
        name.map(|&name| self.scratch.names.set(index, name)).is_some()
    }

    #[inline]
    fn name(&self, index: Index) -> ir::Value {
        self.scratch.names.get(index).expect(IN_ORDER)
    }

    /// The field that an instruction is over, or that it defines.
    #[inline]
    fn field_of(&self, name: ir::Value) -> FieldId {
        self.out.program.instruction(name).ty.field()
    }

    /// Emits the commonest node, arithmetic on two numbers, once its dependencies are done.
    #[inline(always)]
    fn emit_binary(
        &mut self,
        store: &mut Store,
        index: Index,
        under_new: bool,
    ) -> Option<ir::Value> {
        let ((field, a, b), names) = (store.binary(index), &self.scratch.names);
        let operands = [names.get(a)?, names.get(b)?];
        let field =
            if let Some(field) = field { self.field_of(names.get(field)?) } else { FieldId::PRIME };
        let node = &mut store[index];
        let name =
            self.out.program.push(node.op, Type::new(Shape::Number, field), &Data::NONE, &operands);
        if node.include(self.stamp, under_new) {
            self.out.repeated.push(name);
        }
        self.out.nodes.push(self.id(index));
        self.scratch.names.set(index, name);
        Some(name)
    }

    /// Goes down through arithmetic on two numbers, and leaves tasks for the way back.
    #[inline(always)]
    fn descend(&mut self, store: &mut Store, mut index: Index, mut under_new: bool) -> Result<()> {
        while store[index].is_bare_binary() {
            let ((field, a, b), is_new) = (store.binary(index), store[index].is_new(self.stamp));
            let ready = (self.is_ready(store, a), self.is_ready(store, b));
            let next = match ready {
                _ if let Some(field) = field.filter(|&field| !self.is_done(field)) => {
                    self.tasks.push(Task::Visit { index, under_new });
                    return self.visit(store, field, is_new);
                }
                (true, true) => {
                    self.emit_binary(store, index, under_new);
                    return Ok(());
                }
                (false, true) => a,
                (true, false) => b,
                (false, false) if store[a].depth < store[b].depth => b,
                (false, false) => a,
            };
            self.tasks.push(Task::Binary { index, under_new });
            if ready == (false, false) && a != b {
                let other = if next == a { b } else { a };
                self.tasks.push(Task::Visit { index: other, under_new: is_new });
            }
            (index, under_new) = (next, is_new);
        }
        self.visit(store, index, under_new)
    }

    #[inline(never)]
    fn visit(&mut self, store: &mut Store, index: Index, under_new: bool) -> Result<()> {
        if store[index].form() == Form::Link {
            let (NodeId { seat, index: target }, back) = (store.resolve(index), self.seat);
            self.tasks.extend([Task::Follow(index), Task::Enter(back)]);
            self.tasks.extend([Task::Visit { index: target, under_new }, Task::Enter(seat)]);
            return Ok(());
        }
        if self.is_ready(store, index) {
            return Ok(());
        }
        let node = &store[index];
        let is_new = node.is_new(self.stamp);
        let keep = store[index].include(self.stamp, under_new);
        let node = &store[index];
        if let Some(Role::Failed(error)) = store.role(index) {
            return Err(Error::clone(error));
        }
        let stops = match self.mode {
            Mode::Run(digits) => store.cache(index, digits).is_some(),
            Mode::Function => node.shape == Shape::Field,
            Mode::Whole => {
                node.shape == Shape::Number && store.cache(index, Cache::EXACT).is_some()
            }
        };
        let (visit, operands) =
            (|index| Task::Visit { index, under_new: is_new }, store.operands(index));
        if stops || node.op == Op::Input {
            self.tasks.push(Task::Cut(index));
        } else if matches!(node.op, Op::Add | Op::Mul) && operands.clone().nth(2).is_some() {
            let operands = operands.collect();
            self.folds.push(Fold {
                index,
                keep,
                under_new: is_new,
                total: None,
                operands,
                done: 0,
            });
            self.tasks.push(Task::Fold);
        } else {
            self.tasks.push(Task::Emit { index, keep });
            let (start, names) = (self.tasks.len(), &self.scratch.names);
            self.tasks.extend(operands.filter(|&operand| names.get(operand).is_none()).map(visit));
            match self.tasks[start..] {
                [Task::Visit { index: a, .. }, Task::Visit { index: b, .. }]
                    if store[a].depth < store[b].depth => {}
                _ => self.tasks[start..].reverse(),
            }
        }
        if let Some(field) = store.field(index).filter(|&field| !self.is_done(field)) {
            self.tasks.push(visit(field));
        }
        Ok(())
    }

    /// The node's type. For a field, this declares it.
    #[inline]
    fn ty(&mut self, store: &Store, index: Index) -> Result<Type> {
        let over = store.field(index).map(|field| self.field_of(self.name(field)));
        let mut field = over.unwrap_or(FieldId::PRIME);
        if let Some(&Role::Step { degree, ramified }) = store.role(index) {
            let declared = self.out.program.declare(Extension::new(field, degree, ramified));
            field = declared
                .ok_or_else(|| Error::limit("the number of fields in a program", u16::MAX))?;
        }
        Ok(Type::new(store[index].shape, field))
    }

    #[inline]
    fn define(&mut self, index: Index, name: ir::Value) {
        let id = self.id(index);
        self.out.nodes.resize(self.out.program.len(), id);
        self.scratch.names.set(index, name);
    }

    #[inline(never)]
    fn emit(
        &mut self,
        store: &Store,
        index: Index,
        operands: &[ir::Value],
        keep: bool,
    ) -> Result<()> {
        let (ty, node) = (self.ty(store, index)?, &store[index]);
        self.out.program.require_epoch(node.min_epoch.into());
        let tuple = || self.tuples.get(&store.resolve(store.operands(index).next()?));
        let name = if let Some(outputs) = (node.op == Op::Project).then(tuple).flatten() {
            let name = outputs[store.data(index).index(0).unwrap_or(0)];
            self.out.written_out.push(self.id(index));
            name
        } else if node.form() == Form::Small {
            let n = node.payload as i32;
            let mut push = || self.out.program.push(node.op, ty, self.scratch.data(n), operands);
            match (node.op, self.mode) {
                (Op::Const, Mode::Run(_)) if ty.shape() == Shape::Number => {
                    *self.constants.entry((n, ty.field())).or_insert_with(push)
                }
                _ => push(),
            }
        } else {
            match store.extra(index).map(|extra| (&extra.role, &extra.data)) {
                Some((Role::Call(callee), _)) => self.call(self.id(index), callee, ty, operands),
                Some((_, data)) => self.out.program.push(node.op, ty, data, operands),
                None => self.out.program.push(node.op, ty, &Data::NONE, operands),
            }
        };
        self.define(index, name);
        if is_dear(node.op) {
            self.out.dear.push(name);
        } else if keep {
            self.out.repeated.push(name);
        }
        Ok(())
    }

    fn cut(&mut self, store: &Store, index: Index) -> Result<()> {
        let (ty, id) = (self.ty(store, index)?, self.id(index));
        let placeholder = store[index].op == Op::Input;
        let name = if self.mode == Mode::Whole && !placeholder {
            self.out.program.push(Op::Const, ty, &Data::NONE, &[])
        } else {
            let declared = self.placeholders.get(&id).copied();
            if placeholder && declared.is_none() && self.mode != Mode::Whole {
                return Err(unbound_input());
            }
            let number = declared.unwrap_or_else(|| {
                let program = &self.out.program;
                let steps = program.tower(ty.field()).filter_map(|field| program.extension(field));
                let ramified = steps.filter(|step| step.is_ramified());
                self.out.ramification.push(ramified.map(|step| step.degree() as i64).product());
                self.out.inputs.push(id);
                self.out.inputs.len() - 1
            });
            self.out.program.push(Op::Input, ty, self.scratch.data(number as i32), &[])
        };
        self.define(index, name);
        Ok(())
    }

    #[inline(never)]
    fn fold(&mut self, store: &mut Store) -> Result<()> {
        let Some(mut fold) = self.folds.pop() else { return Ok(()) };
        let (op, ty, id) = (store[fold.index].op, self.ty(store, fold.index)?, self.id(fold.index));
        for _ in 0..POLL_INTERVAL {
            let next = fold.operands[fold.done];
            let operand = match self.scratch.names.get(next) {
                None if store[next].is_bare_binary() => {
                    self.emit_binary(store, next, fold.under_new)
                }
                done => done,
            };
            let Some(operand) = operand else { break };
            fold.done += 1;
            fold.total = Some(match fold.total {
                Some(total) if fold.done == fold.operands.len() => {
                    return self.emit(store, fold.index, &[total, operand], fold.keep);
                }
                Some(total) => {
                    self.out.nodes.push(id);
                    self.out.program.push(op, ty, &Data::NONE, &[total, operand])
                }
                None => operand,
            });
        }
        let next = Task::Visit { index: fold.operands[fold.done], under_new: fold.under_new };
        self.tasks.extend([Task::Fold, next]);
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
                let number = self.callee_number(callee);
                self.out.program.push(Op::Call, ty, &number, operands)
            }
        }
    }

    fn callee_number(&mut self, callee: &Arc<Callee>) -> Data {
        let number = *self.callee_numbers.entry(Arc::as_ptr(callee)).or_insert_with(|| {
            self.out.callees.push(Arc::clone(callee));
            self.out.callees.len() - 1
        });
        self.scratch.data(number as i32).clone()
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

const IN_ORDER: &str = "a node is lowered after its dependencies";

pub(super) fn unbound_input() -> Error {
    Error::Program("an input has no value outside a function that declares it".into())
}
