//! The expression graph of one prime, and the epoch loop that answers queries on it.
//!
//! Operators add nodes to a petgraph DAG (`store`). A query lowers the nodes it needs to a program
//! (`lower`, `plan`), runs that at rising precision until it can answer (`query`), and caches the
//! outputs. `raise` goes the other way, from a program to nodes.

mod callee;
mod lower;
mod node;
mod plan;
mod query;
mod raise;
mod reference;
mod store;

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};
use rug::Integer;
use xpadic_ir::{Op, Program, Shape};

use crate::approx::Ring;
use crate::limbs::Radix;
pub(crate) use callee::{Body, Callee};
pub(crate) use node::{NodeId, Recipe, Role};
pub(crate) use query::{Query, Snapshot};
pub(crate) use reference::Walk;
use store::Store;

/// What the structure of a program says about whether its output is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Zero,
    Nonzero,
    /// It is zero if its valuation, with v(p) = 1, is greater than this.
    ZeroBeyond(f64),
    /// No precision proves it zero.
    Unbounded,
}

/// Every live node over the extensions of one Q_p.
///
/// A [`NodeId`] is valid while it is *held*: `add` and `retain` take a hold, and `release` gives
/// it up. A held node keeps all that it depends on.
pub(crate) struct Graph {
    /// Q_p, from which the ring of each run is made.
    ring: Ring,
    zero_test: fn(&Program) -> Verdict,
    store: Mutex<Store>,
}

/// The emptied store of the last graph to go. Fresh pages cost more than the nodes that fill them.
static SPARE: Mutex<Option<Store>> = Mutex::new(None);

impl Drop for Graph {
    fn drop(&mut self) {
        *SPARE.lock() = Some(std::mem::take(self.store.get_mut()));
    }
}

impl Graph {
    pub fn new(prime: &Integer, zero_test: fn(&Program) -> Verdict) -> Self {
        let ring = Ring::new(Arc::new(Radix::new(prime)), 1);
        Self { ring, zero_test, store: Mutex::new(SPARE.lock().take().unwrap_or_default()) }
    }

    /// The store, with every edge in place.
    #[inline]
    fn lock(&self) -> MutexGuard<'_, Store> {
        let mut store = self.store.lock();
        if !store.is_linked() {
            store.flush();
        }
        store
    }

    pub fn prime(&self) -> &Integer {
        self.radix().prime()
    }

    pub fn radix(&self) -> &Radix {
        self.ring.radix()
    }

    /// Adds a held node.
    #[inline]
    pub fn add(&self, recipe: Recipe, operands: &[NodeId]) -> NodeId {
        self.lock().add(recipe, operands)
    }

    /// Adds a held node for an operation on two numbers of Q_p: the case that must be cheapest.
    #[inline]
    pub fn add_binary(&self, op: Op, operands: [NodeId; 2]) -> NodeId {
        self.store.lock().add_unlinked(op, operands)
    }

    #[inline]
    pub fn retain(&self, id: NodeId) -> NodeId {
        self.lock().retain(id);
        id
    }

    /// Gives up a hold, and frees the nodes that nothing needs any more.
    #[inline]
    pub fn release(&self, id: NodeId) {
        let remains = self.lock().release(id);
        if !remains.is_empty() {
            node::bury(remains);
        }
    }

    /// Raises the node's `min_epoch` to one that has `digits` digits.
    pub fn require_digits(&self, id: NodeId, digits: usize) {
        let node = &mut self.lock()[id];
        node.min_epoch = node.min_epoch.max(epoch_of(digits) as u8);
    }

    /// Caches an approximation that is known to be of the node's value, unless a better is there.
    pub fn learn(&self, id: NodeId, snapshot: &Snapshot) {
        let mut store = self.lock();
        if store[id].cache(snapshot.digits).is_none() {
            store.keep(id, snapshot.digits, (*snapshot.value).clone());
        }
    }

    pub fn describe(&self, id: NodeId) -> Description {
        let store = self.lock();
        let node = &store[id];
        Description {
            op: node.op,
            shape: node.shape,
            field: store.field(id),
            min_epoch: node.min_epoch.into(),
        }
    }
}

/// The small facts about a node.
pub(crate) struct Description {
    pub op: Op,
    pub shape: Shape,
    pub field: Option<NodeId>,
    pub min_epoch: u32,
}

/// A hold on a node that ends with the value.
pub(crate) struct Held<'g> {
    graph: &'g Graph,
    pub id: NodeId,
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.graph.release(self.id);
    }
}

/// The least epoch n with 2^n >= `digits`.
pub(crate) fn epoch_of(digits: usize) -> u32 {
    digits.checked_next_power_of_two().map_or(usize::BITS, usize::ilog2)
}

/// The 2^n digits of epoch n, saturating.
pub(crate) fn digits_of(epoch: u32) -> usize {
    1usize.checked_shl(epoch).unwrap_or(usize::MAX)
}
