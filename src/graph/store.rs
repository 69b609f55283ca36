//! The DAG itself: adds nodes, counts references to them, and reclaims them.
//!
//! Edges go from a node to its field, then to its operands in order.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use petgraph::Direction::Outgoing;
use petgraph::graph::{DiGraph, EdgeIndex};
use smallvec::SmallVec;
use xpadic_ir::{self as ir, Op, Shape};

use super::node::{Cache, Extra, Node};
use super::{NodeId, Recipe, Role};
use crate::exec::Value;

/// The next of a node's edges.
pub(super) type Cursor = EdgeIndex<u32>;

/// Fewer dead nodes than this are never swept.
const MIN_SWEEP: usize = 1024;

/// The most nodes whose edges wait.
const MAX_UNLINKED: usize = 256;

/// An empty graph keeps its room for at most this many nodes.
const MAX_SPARE: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Store {
    dag: DiGraph<Node, (), u32>,
    /// The nodes that have died since the last sweep, and still have their edges.
    dead: usize,
    /// The dead nodes that have no edges, whose places new nodes take.
    vacant: Vec<NodeId>,
    /// The holds on all nodes together.
    holds: usize,
    /// The newest nodes, with the operands that they have no edges to yet.
    unlinked: Vec<(NodeId, [NodeId; 2])>,
    /// Lowering's name for each node; all `None` between lowerings.
    pub names: Vec<Option<ir::Value>>,
}

impl Store {
    pub fn add(&mut self, recipe: Recipe, operands: &[NodeId]) -> NodeId {
        let Recipe { op, shape, field, data, role } = recipe;
        let plain = data.is_empty() && matches!(role, Role::Plain);
        let extra = (!plain).then(|| Box::new(Extra { data, role, ..Extra::default() }));
        let id = self.add_node(op, shape, field.is_some(), extra);
        self.link(id, operands.iter().rev().copied().chain(field));
        id
    }

    /// Adds a node on two numbers of Q_p, whose edges wait for [`flush`](Self::flush).
    #[inline]
    pub fn add_unlinked(&mut self, op: Op, operands: [NodeId; 2]) -> NodeId {
        let id = self.add_node(op, Shape::Number, false, None);
        self.unlinked.push((id, operands));
        if self.unlinked.len() == MAX_UNLINKED {
            self.flush();
        }
        id
    }

    /// Lays the edges that wait. Operands are often far apart in memory, and in one short loop
    /// their cache misses overlap.
    pub fn flush(&mut self) {
        let mut unlinked = std::mem::take(&mut self.unlinked);
        for (id, [a, b]) in unlinked.drain(..) {
            self.link(id, [b, a].into_iter());
        }
        self.unlinked = unlinked;
    }

    #[inline]
    pub fn is_linked(&self) -> bool {
        self.unlinked.is_empty()
    }

    #[inline(always)]
    fn add_node(
        &mut self,
        op: Op,
        shape: Shape,
        has_field: bool,
        extra: Option<Box<Extra>>,
    ) -> NodeId {
        self.holds += 1;
        let node = Node {
            op,
            shape,
            min_epoch: 0,
            has_field,
            holds: 1,
            parents: 0,
            depth: 0,
            computed_at: 0,
            extra,
        };
        match self.vacant.pop() {
            Some(id) => {
                self.dag[id] = node;
                id
            }
            None => self.dag.add_node(node),
        }
    }

    /// Gives a new node its dependencies, last first: petgraph lists the newest edge first.
    #[inline(always)]
    fn link(&mut self, id: NodeId, targets: impl Iterator<Item = NodeId>) {
        let mut depth = 0;
        targets.for_each(|target| {
            let node = &mut self.dag[target];
            node.parents += 1;
            depth = node.depth.saturating_add(1).max(depth);
            self.dag.try_add_edge(id, target, ()).expect("a graph has under 2^32 edges");
        });
        self.dag[id].depth = depth;
    }

    #[inline]
    pub fn retain(&mut self, id: NodeId) {
        let node = &mut self.dag[id];
        node.holds = node.holds.checked_add(1).expect("a node has under 2^32 handles");
        self.holds += 1;
    }

    /// A cursor over the node's [`dependencies`](Self::dependencies) that borrows nothing.
    #[inline]
    pub fn cursor(&self, id: NodeId) -> Cursor {
        self.dag.raw_nodes()[id.index()].next_edge(Outgoing)
    }

    #[inline]
    pub fn advance(&self, cursor: &mut Cursor) -> Option<NodeId> {
        let edge = self.dag.raw_edges().get(cursor.index())?;
        *cursor = edge.next_edge(Outgoing);
        Some(edge.target())
    }

    /// The node's field, if it has one, and then its operands.
    #[inline]
    pub fn dependencies(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let mut cursor = self.cursor(id);
        std::iter::from_fn(move || self.advance(&mut cursor))
    }

    #[inline]
    pub fn field(&self, id: NodeId) -> Option<NodeId> {
        if self[id].has_field { self.dependencies(id).next() } else { None }
    }

    #[inline]
    pub fn operands(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.dependencies(id).skip(self[id].has_field.into())
    }

    /// Caches an approximation from a run at `digits`, unless a better one is there.
    pub fn keep(&mut self, id: NodeId, digits: usize, value: Value) {
        let exact = matches!(&value, Value::Number(ball) if ball.is_precise_zero());
        let digits = if exact { Cache::EXACT } else { digits };
        if self[id].cache(digits).is_none() {
            self[id].extra_mut().cache = Some(Cache { digits, value: Arc::new(value) });
        }
    }

    /// A bound on the indices in use.
    pub fn bound(&self) -> usize {
        self.dag.node_count()
    }

    /// Gives up a hold, and returns what must be dropped once the lock is released.
    #[inline]
    pub fn release(&mut self, id: NodeId) -> Vec<Extra> {
        let node = &mut self.dag[id];
        node.holds -= 1;
        self.holds -= 1;
        if self.holds > 0 && node.parents > 0 && node.extra.is_none() {
            return Vec::new();
        }
        self.reclaim(id)
    }

    /// Frees whatever the hold that the node has just lost was keeping.
    #[inline(never)]
    fn reclaim(&mut self, id: NodeId) -> Vec<Extra> {
        let (node, mut remains) = (&mut self.dag[id], Vec::new());
        if self.holds == 0 {
            self.clear(&mut remains);
        } else if node.is_dead() {
            self.kill(id, &mut remains);
        } else if node.holds == 0
            && let Some(plan) = node.extra.as_mut().and_then(|extra| extra.plan.take())
        {
            remains.push(Extra { plan: Some(plan), ..Extra::default() });
        }
        remains
    }

    /// With the last hold gone every node is dead, and no edge need be followed.
    fn clear(&mut self, remains: &mut Vec<Extra>) {
        let extras = self.dag.node_weights_mut().filter_map(|node| node.extra.take());
        remains.extend(extras.filter(|extra| extra.owns_foreign_code()).map(|extra| *extra));
        if self.bound() > MAX_SPARE {
            *self = Self::default();
        }
        self.dag.clear();
        self.vacant.clear();
        self.dead = 0;
    }

    fn kill(&mut self, id: NodeId, remains: &mut Vec<Extra>) {
        let mut dying: SmallVec<[NodeId; 16]> = SmallVec::from_slice(&[id]);
        while let Some(id) = dying.pop() {
            self.dead += 1;
            remains.extend(
                self.dag[id]
                    .extra
                    .take()
                    .filter(|extra| extra.owns_foreign_code())
                    .map(|extra| *extra),
            );
            let mut edges = self.cursor(id);
            while let Some(target) = self.advance(&mut edges) {
                let node = &mut self.dag[target];
                node.parents -= 1;
                if node.is_dead() {
                    dying.push(target);
                }
            }
        }
        if self.dead >= MIN_SWEEP.max(self.bound() / 2) {
            self.sweep();
        }
    }

    /// Removes the edges of the dead nodes, so that their places can be used again.
    ///
    /// Removing one edge takes petgraph a walk along its target's incoming edges, which would make
    /// it quadratic to drop the users of one shared node. Laying the live edges anew is linear,
    /// and the dead nodes pay for it.
    fn sweep(&mut self) {
        let (dead, live): (Vec<_>, Vec<_>) =
            self.dag.node_indices().rev().partition(|&id| self[id].is_dead());
        let edges = live.into_iter().flat_map(|id| self.dependencies(id).map(move |to| (id, to)));
        let edges: Vec<_> = edges.collect();
        self.dag.clear_edges();
        self.vacant = dead;
        for (id, target) in edges.into_iter().rev() {
            self.dag.add_edge(id, target, ());
        }
        self.dead = 0;
    }
}

impl Index<NodeId> for Store {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.dag[id]
    }
}

impl IndexMut<NodeId> for Store {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.dag[id]
    }
}
