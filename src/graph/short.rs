//! Small queries: a few operations on numbers of one field, over constants and cached values.
//!
//! The walk from the root writes down the *shape* of the query, and queries of one shape share a
//! program, in which every leaf is an input. Nothing is allocated once the thread is warm. Whatever
//! is larger, halts or fails is left to a plan, which also finds the error.

use std::cell::RefCell;

use rug::Integer;
use xpadic_ir::{Data, Op, Program, Shape, Type};

use super::node::{Form, Index, NodeId, Role, Supply, stamp};
use super::seats::{self, Locked, lock};
use super::store::Store;
use super::{digits_of, epoch_of};
use crate::approx::{Ball, Ring};
use crate::exec::{self, Scalars, Value};
use crate::limbs::arena;
use crate::{Progress, budget};

/// The most leaves, and the most operations.
const MAX_NODES: usize = 24;
/// From more limbs on, a plan's passes and fused sums are worth more than it costs.
const MAX_LIMBS: usize = 256;
/// A run on at most this many limbs keeps the lock of its own thread's store.
const LOCKED_LIMBS: usize = 16;
/// The programs that a thread keeps.
const PROGRAMS: usize = 64;

/// A leaf by its number, or an operation by its number plus [`MAX_NODES`].
type Operand = u8;

/// What reads the result: it gets the field at the working precision, and the ball.
pub(super) type Reader<'a> = &'a mut dyn FnMut(&Ring, &Ball);

/// An operation as far as the program depends on it, in one word. One operand stands twice.
#[derive(Clone, Copy, PartialEq)]
struct Code(u64);

impl Code {
    #[inline(always)]
    fn new(op: Op, [a, b]: [Operand; 2], immediate: u32) -> Self {
        Self(u64::from(u32::from_le_bytes([op as u8, a, b, 0])) | u64::from(immediate) << 32)
    }

    fn parts(self) -> (Op, [Operand; 2], i32) {
        let [op, a, b, ..] = self.0.to_le_bytes();
        (Op::ALL[usize::from(op)], [a, b], (self.0 >> 32) as i32)
    }
}

/// A node that is cached, needs no operand, or embeds such a number of Q_p.
struct Leaf {
    index: Index,
    uses: u32,
    /// Whether its value waits until the precision is known.
    waits: bool,
}

#[derive(Default)]
struct Workspace {
    leaves: Vec<Leaf>,
    shape: Vec<Code>,
    /// For each operation its node, or [`Index::end`] for a partial sum, and that node's parent.
    nodes: Vec<[Index; 2]>,
    /// Those of the leaves, and then those of the operations.
    values: Vec<Ball>,
    /// Shapes with their programs, each at its hash.
    programs: Vec<Option<(Vec<Code>, Scalars)>>,
}

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::default();
}

/// Reads a number's cache if that is from `least` digits or more, and else the result of a small
/// query at `digits` or more, if there is one. `prime` is Q_p. `read` is called under a lock.
pub(super) fn run(prime: &Ring, root: NodeId, least: usize, digits: usize, read: Reader) {
    _ = WORKSPACE.try_with(|workspace| {
        let workspace = &mut *workspace.try_borrow_mut().ok()?;
        workspace.run(prime, root, least, digits, read);
        workspace.values.clear();
        Some(())
    });
}

/// The value of a number whose operation is `const`, unless it is a node that fails.
#[inline]
pub(super) fn constant(store: &Store, index: Index, ring: &Ring) -> Option<Ball> {
    match store.extra(index) {
        _ if store[index].form() == Form::Small => {
            Some(ring.small((store[index].payload as i32).into()))
        }
        Some(extra) => matches!(extra.role, Role::Plain).then(|| ring.literal(&extra.data)),
        None => Some(Ball::zero()),
    }
}

/// The walk from one root.
struct Walk<'a> {
    workspace: &'a mut Workspace,
    store: &'a Store,
    digits: usize,
    e: i64,
    supply: Supply,
    visits: usize,
}

impl Workspace {
    #[inline(always)]
    fn run(
        &mut self,
        prime: &Ring,
        root: NodeId,
        least: usize,
        wanted: usize,
        read: Reader,
    ) -> Option<()> {
        let store = lock(root.seat);
        if store[root.index].shape != Shape::Number {
            return None;
        }
        let (over, reach) = match store.field(root.index) {
            Some(field) => store.cache(field, 0).map(|it| (it.value.field(), it.digits))?,
            None => (prime, usize::MAX),
        };
        if let Some(cache) = store.cache(root.index, least) {
            let (ring, ball) = (over.with_digits(cache.digits_for(wanted)), cache.value.number());
            return (cache.digits <= reach && ball.relative_precision() <= ring.cap())
                .then(|| read(&ring, ball));
        }
        self.leaves.clear();
        self.shape.clear();
        self.nodes.clear();
        self.values.clear();
        let (e, supply) = (over.e() as i64, Supply::new(reach));
        let mut walk =
            Walk { workspace: self, store: &store, digits: wanted, e, supply, visits: 0 };
        walk.visit(root.index, Index::end())?;
        let digits = walk.supply.keep_up(wanted);
        let ring = over.with_digits(digits);
        let limbs = ring.radix().limbs(digits).saturating_mul(ring.dim());
        if digits > reach || ring.digits() < digits || limbs > MAX_LIMBS {
            return None;
        }
        let is_watched = budget::admit(8 * limbs * 4 * MAX_NODES)?;
        for (leaf, value) in self.leaves.iter().zip(&mut self.values).filter(|it| it.0.waits) {
            *value = leaf.value(&store, &ring, prime, wanted)?;
        }
        let keeps_lock = limbs <= LOCKED_LIMBS && root.seat == seats::own() && !is_watched;
        let mut store = self.compute(store, &ring, limbs, keeps_lock)?;
        self.commit(&mut store, root.index, &ring, read)
    }

    #[inline(always)]
    fn compute(
        &mut self,
        store: Locked,
        ring: &Ring,
        limbs: usize,
        keeps_lock: bool,
    ) -> Option<Locked> {
        let (seat, store) = (store.seat, keeps_lock.then_some(store));
        if !keeps_lock {
            let (precision, instructions) = (ring.digits(), self.leaves.len() + self.shape.len());
            budget::report(Progress { epoch: epoch_of(precision), precision, instructions });
        }
        let slot = self.find_program();
        let (program, values) = (&self.programs[slot].as_ref()?.1, &mut self.values);
        if limbs == 1 {
            program.run(ring, values)?;
        } else {
            arena::scope(|| program.run(ring, values))?;
        }
        Some(store.unwrap_or_else(|| lock(seat)))
    }

    /// The slot that has the program of this shape.
    #[inline(always)]
    fn find_program(&mut self) -> usize {
        let mix = |hash: u64, code: &Code| {
            (hash ^ code.0).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(7)
        };
        let slot = self.shape.iter().fold(0, mix) as usize % PROGRAMS;
        let fits = |shape: &[Code]| shape.iter().eq(&self.shape);
        if !matches!(self.programs.get(slot), Some(Some((shape, _))) if fits(shape)) {
            self.compile(slot);
        }
        slot
    }

    /// The program's `K0` stands for the field of any query, at any prime.
    #[cold]
    fn compile(&mut self, slot: usize) {
        let (mut program, ty) = (Program::new(Integer::from(2)), Type::PRIME_NUMBER);
        let input = |i| program.push(Op::Input, ty, &Data::one(i), &[]);
        let mut names: Vec<_> = (0..self.leaves.len()).map(input).collect();
        for (op, operands, immediate) in self.shape.iter().map(|code| code.parts()) {
            let position = |i: usize| i.checked_sub(MAX_NODES).map_or(i, |i| self.leaves.len() + i);
            let operands = operands.map(|operand| names[position(operand.into())]);
            names.push(match op {
                Op::Add | Op::Sub | Op::Mul | Op::Div => {
                    program.push(op, ty, &Data::NONE, &operands)
                }
                Op::Pow | Op::Shift => program.push(op, ty, &Data::one(immediate), &operands[..1]),
                _ => program.push(op, ty, &Data::NONE, &operands[..1]),
            });
        }
        program.push_output(names[names.len() - 1]);
        self.programs.resize_with(PROGRAMS, || None);
        self.programs[slot] = Some((self.shape.clone(), Scalars::new(&program)));
    }

    /// Caches what a plan would, and reads the root's value. If a value contradicts its node's
    /// cache, none is kept.
    #[inline(always)]
    fn commit(&mut self, store: &mut Store, root: Index, ring: &Ring, read: Reader) -> Option<()> {
        let (digits, results) = (ring.digits(), &self.values[self.leaves.len()..]);
        let computed =
            || self.nodes.iter().zip(results).filter(|(node, _)| node[0] != Index::end());
        for (&[index, _], ball) in computed() {
            if let Some(earlier) = store.cache(index, 0)
                && budget::checks()
                && !ring.agree(earlier.value.number(), ball)
            {
                return None;
            }
        }
        let stamp = stamp(digits);
        for (&[index, parent], ball) in computed() {
            let under_new = index != root && store[parent].is_new(stamp);
            if store[index].include(stamp, under_new) && index != root {
                store.keep(index, digits, Value::Number(arena::outside(|| ball.clone())));
            }
        }
        self.leaves.iter().for_each(|leaf| store.evict(leaf.index, leaf.uses, digits));
        let ball = self.values.last_mut()?;
        if ball.relative_precision() > ring.cap() {
            // A negation hands on every digit of a cache, and the ring would drop them later.
            *ball = ring.truncate(ball, i64::MAX);
        }
        arena::outside(|| {
            read(ring, ball);
            store.keep(root, digits, Value::Number(ball.clone()));
        });
        Some(())
    }
}

impl Leaf {
    fn value(&self, store: &Store, ring: &Ring, prime: &Ring, digits: usize) -> Option<Ball> {
        if let Some(cache) = store.cache(self.index, digits) {
            return Some(ring.truncate(cache.value.number(), i64::MAX));
        }
        match store[self.index].op {
            Op::Const => constant(store, self.index, ring),
            Op::Generator => Some(ring.generator()),
            _ => {
                let (below, prime) =
                    (store.operands(self.index).next()?, prime.with_digits(ring.digits()));
                Some(match store.cache(below, digits) {
                    Some(cache) => ring.embed(&prime, cache.value.number()),
                    None => ring.embed(&prime, &constant(store, below, &prime)?),
                })
            }
        }
    }
}

impl Walk<'_> {
    /// The operand that is this node, or `None` if the query is not small. The recursion ends after
    /// [`MAX_NODES`] levels.
    #[inline(always)]
    fn visit(&mut self, index: Index, parent: Index) -> Option<Operand> {
        let Workspace { leaves, values, .. } = &mut *self.workspace;
        if let Some(number) = leaves.iter().position(|leaf| leaf.index == index) {
            leaves[number].uses += 1;
            return Some(number as Operand);
        }
        let Some(cache) = self.store.cache(index, self.digits) else {
            return self.visit_uncached(index, parent);
        };
        self.supply.note(cache, self.e);
        // A far more precise cache is cut once the ring is known, and not copied whole.
        let ball = cache.value.number();
        let waits = ball.relative_precision() > 4 * self.e * self.digits as i64;
        values.push(if waits { Ball::zero() } else { ball.clone() });
        leaves.push(Leaf { index, uses: 1, waits });
        (leaves.len() <= MAX_NODES).then(|| leaves.len() as Operand - 1)
    }

    fn visit_uncached(&mut self, index: Index, parent: Index) -> Option<Operand> {
        let (store, node) = (self.store, &self.store[index]);
        if !exec::is_scalar(node.op) {
            return self.visit_literal(index);
        }
        if node.parents > 1
            && let Some(number) = self.workspace.nodes.iter().position(|node| node[0] == index)
        {
            return Some((MAX_NODES + number) as Operand);
        }
        self.visits += 1;
        let is_inline = matches!(node.form(), Form::Plain | Form::Small);
        if !is_inline || self.visits > MAX_NODES || digits_of(node.min_epoch.into()) > self.digits {
            return None;
        }
        let mut operands = store.operands(index);
        let mut total = self.visit(operands.next()?, index)?;
        let mut next = operands.next();
        loop {
            let other = if let Some(next) = next { self.visit(next, index)? } else { total };
            next = operands.next();
            let Workspace { shape, nodes, .. } = &mut *self.workspace;
            total = (shape.len() < MAX_NODES).then(|| {
                shape.push(Code::new(node.op, [total, other], node.payload));
                nodes.push([if next.is_none() { index } else { Index::end() }, parent]);
                (MAX_NODES + shape.len() - 1) as Operand
            })?;
            if next.is_none() {
                return Some(total);
            }
        }
    }

    fn visit_literal(&mut self, index: Index) -> Option<Operand> {
        let store = self.store;
        match store[index].op {
            _ if store[index].form() == Form::Link => return None,
            Op::Const | Op::Generator => {}
            Op::Embed => {
                let below = store.operands(index).next()?;
                if store[below].has_field() || store[below].form() == Form::Link {
                    return None;
                }
                match store.cache(below, self.digits) {
                    Some(cache) => self.supply.note(cache, 1),
                    None => (store[below].op == Op::Const).then_some(())?,
                }
            }
            _ => return None,
        }
        let Workspace { leaves, values, .. } = &mut *self.workspace;
        values.push(Ball::zero());
        leaves.push(Leaf { index, uses: 1, waits: true });
        (leaves.len() <= MAX_NODES).then(|| leaves.len() as Operand - 1)
    }
}
