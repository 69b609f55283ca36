//! Adds nodes to the calling thread's store, with links to operands that are in others.

use smallvec::SmallVec;
use xpadic_ir::{Op, Shape};

use super::node::{Form, Index, Node, NodeId, Recipe, Seat};
use super::seats::{if_own, lock, lock_unlinked, own};
use super::store::Store;

/// The operands of a new node, in order.
pub(crate) trait Operands: DoubleEndedIterator<Item = NodeId> + Clone {}

impl<T: DoubleEndedIterator<Item = NodeId> + Clone> Operands for T {}

/// Adds a held node.
#[inline]
pub(crate) fn add(recipe: Recipe, operands: impl Operands) -> NodeId {
    let Recipe { op, shape, field, data, role } = recipe;
    insert(field, operands, |store| {
        Node::new(op, shape, field.is_some(), store.form_for(data, role))
    })
}

/// Adds a held number whose one immediate is `n`.
#[inline]
pub(crate) fn add_small(op: Op, field: Option<NodeId>, n: i32, operand: Option<NodeId>) -> NodeId {
    #[inline(always)]
    fn node(op: Op, has_field: bool, n: i32) -> Node {
        Node::new(op, Shape::Number, has_field, (Form::Small, n as u32))
    }
    #[inline(never)]
    fn leaf(op: Op, n: i32) -> NodeId {
        let seat = own();
        let index = if_own(
            seat,
            #[inline(always)]
            |store| Some(store.add(node(op, false, n), None, std::iter::empty())),
        );
        index.map_or_else(|| any(op, None, n, None), |index| NodeId { seat, index })
    }
    #[inline(never)]
    fn any(op: Op, field: Option<NodeId>, n: i32, operand: Option<NodeId>) -> NodeId {
        insert(field, operand.into_iter(), |_| node(op, field.is_some(), n))
    }
    if field.is_none() && operand.is_none() { leaf(op, n) } else { any(op, field, n, operand) }
}

/// Adds a held operation on two numbers: the case that must be cheapest.
#[inline(always)]
pub(crate) fn add_binary(op: Op, field: Option<NodeId>, a: NodeId, b: NodeId) -> NodeId {
    /// With no field to look at and no call but the last, it keeps all in registers.
    #[inline(never)]
    fn in_prime_field(op: Op, a: NodeId, b: NodeId) -> NodeId {
        add_own_binary(op, None, a, b).unwrap_or_else(|| add_any_binary(op, a, b, &None))
    }
    #[inline(never)]
    fn in_extension(op: Op, a: NodeId, b: NodeId, field: NodeId) -> NodeId {
        add_own_binary(op, Some(field), a, b)
            .unwrap_or_else(|| add_any_binary(op, a, b, &Some(field)))
    }
    match field {
        None => in_prime_field(op, a, b),
        Some(field) => in_extension(op, a, b, field),
    }
}

#[inline(always)]
fn add_own_binary(op: Op, field: Option<NodeId>, a: NodeId, b: NodeId) -> Option<NodeId> {
    let seat = a.seat;
    if b.seat != seat || field.is_some_and(|field| field.seat != seat) {
        return None;
    }
    let field = field.map(|field| field.index);
    let index = if_own(
        seat,
        #[inline(always)]
        |store| store.add_unlinked(op, field, a.index, b.index),
    )?;
    Some(NodeId { seat, index })
}

#[cold]
#[inline(never)]
fn add_any_binary(op: Op, a: NodeId, b: NodeId, &field: &Option<NodeId>) -> NodeId {
    let seat = own();
    if a.seat != seat || b.seat != seat || field.is_some_and(|field| field.seat != seat) {
        return insert_linked(field, [a, b].into_iter(), |_| Node::binary(op, field.is_some()));
    }
    let (mut store, field) = (lock_unlinked(seat), field.map(|field| field.index));
    store.make_room();
    NodeId { seat, index: store.add_unlinked(op, field, a.index, b.index).expect("it has room") }
}

/// Adds a held number with no immediate.
pub(crate) fn add_plain(op: Op, field: Option<NodeId>, operands: impl Operands) -> NodeId {
    insert(field, operands, |_| Node::new(op, Shape::Number, field.is_some(), (Form::Plain, 0)))
}

/// Takes another hold on a live node.
#[inline]
pub(crate) fn retain(id: NodeId) -> NodeId {
    lock_unlinked(id.seat).retain(id.index);
    id
}

#[inline]
fn insert(
    field: Option<NodeId>,
    operands: impl Operands,
    node: impl FnOnce(&mut Store) -> Node,
) -> NodeId {
    let seat = own();
    if operands.clone().any(|id| id.seat != seat) || field.is_some_and(|field| field.seat != seat) {
        return insert_linked(field, operands, node);
    }
    let store =
        &mut *if operands.clone().next().is_none() { lock_unlinked(seat) } else { lock(seat) };
    let (node, field) = (node(store), field.map(|field| field.index));
    NodeId { seat, index: store.add(node, field, operands.map(|id| id.index)) }
}

#[inline(never)]
fn insert_linked(
    field: Option<NodeId>,
    operands: impl Operands,
    node: impl FnOnce(&mut Store) -> Node,
) -> NodeId {
    let seat = own();
    let field = field.map(|field| hold_locally(seat, field));
    let operands: SmallVec<[Index; 4]> = operands.map(|id| hold_locally(seat, id)).collect();
    let store = &mut *lock(seat);
    let node = node(store);
    let index = store.add(node, field, operands.iter().copied());
    // The new node keeps them, so none is freed here.
    operands.into_iter().chain(field).for_each(|dependency| store.release(dependency));
    NodeId { seat, index }
}

/// A hold on a node of the store at `seat` that has the value of `id`.
#[inline(never)]
fn hold_locally(seat: Seat, id: NodeId) -> Index {
    if id.seat == seat {
        return retain(id).index;
    }
    if let Some(link) = lock(seat).retain_link(id) {
        return link;
    }
    let mut home = lock(id.seat);
    let original = home[id.index];
    let is_rational = original.shape == Shape::Number && !original.has_field();
    if original.op == Op::Const && original.form() == Form::Small && is_rational {
        drop(home);
        return add_small(Op::Const, None, original.payload as i32, None).index;
    }
    home.retain(id.index);
    let cache = home.cache(id.index, 0).cloned();
    drop(home);
    lock(seat).add_link(id, &original, cache)
}
