//! The DAG itself: adds nodes, counts references to them, and reclaims them.
//!
//! Edges go from a node to its field, then to its operands in order.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use petgraph::stable_graph::StableDiGraph;
use smallvec::SmallVec;
use xpadic_ir as ir;

use super::node::{Cache, Extra, Node};
use super::{NodeId, Recipe, Role};
use crate::exec::Value;

/// Fewer dead nodes than this are never swept.
const MIN_SWEEP: usize = 1024;

#[derive(Default)]
pub(super) struct Store {
    dag: StableDiGraph<Node, (), u32>,
    /// The nodes that nothing refers to, which stay in the DAG until a sweep.
    dead: usize,
    /// Lowering's name for each node; all `None` between lowerings.
    pub names: Vec<Option<ir::Value>>,
}

impl Store {
    #[inline]
    pub fn add(&mut self, recipe: Recipe, operands: &[NodeId]) -> NodeId {
        let Recipe { op, shape, field, data, role } = recipe;
        let plain = data.is_empty() && matches!(role, Role::Plain);
        let mut depth = 0;
        for &target in operands.iter().chain(&field) {
            let target = &mut self.dag[target];
            target.parents += 1;
            depth = depth.max(target.depth + 1);
        }
        let id = self.dag.add_node(Node {
            op,
            shape,
            min_epoch: 0,
            has_field: field.is_some(),
            holds: 1,
            parents: 0,
            depth,
            computed_at: 0,
            extra: (!plain).then(|| Box::new(Extra { data, role, ..Extra::default() })),
        });
        // petgraph lists a node's edges newest first.
        for &target in operands.iter().rev().chain(&field) {
            self.dag.add_edge(id, target, ());
        }
        id
    }

    /// The node's field, if it has one, and then its operands.
    #[inline]
    pub fn dependencies(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.dag.neighbors(id)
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
        self.dag.capacity().0
    }

    /// Gives up a hold, and returns what must be dropped once the lock is released.
    #[inline]
    pub fn release(&mut self, id: NodeId) -> Vec<Extra> {
        let mut remains = Vec::new();
        let node = &mut self.dag[id];
        node.holds -= 1;
        if node.is_dead() {
            self.kill(id, &mut remains);
        } else if node.holds == 0
            && let Some(plan) = node.extra.as_mut().and_then(|extra| extra.plan.take())
        {
            remains.push(Extra { plan: Some(plan), ..Extra::default() });
        }
        remains
    }

    fn kill(&mut self, id: NodeId, remains: &mut Vec<Extra>) {
        let mut dying: SmallVec<[NodeId; 16]> = SmallVec::from_slice(&[id]);
        while let Some(id) = dying.pop() {
            self.dead += 1;
            if let Some(extra) = self.dag[id].extra.take()
                && (extra.plan.is_some() || matches!(extra.role, Role::Call(_) | Role::Failed(_)))
            {
                remains.push(*extra);
            }
            let mut edges = self.dag.neighbors(id).detach();
            while let Some(target) = edges.next_node(&self.dag) {
                let node = &mut self.dag[target];
                node.parents -= 1;
                if node.is_dead() {
                    dying.push(target);
                }
            }
        }
        if self.dead == self.dag.node_count() {
            self.dag.clear();
            self.dead = 0;
        } else if self.dead >= MIN_SWEEP.max(self.bound() / 2) {
            self.sweep();
        }
    }

    /// Removes the dead nodes, so that their indices are used again.
    ///
    /// Removing one edge takes petgraph a walk along its target's incoming edges, which would make
    /// it quadratic to drop the users of one shared node. Laying the live edges anew is linear,
    /// and the dead nodes pay for it.
    fn sweep(&mut self) {
        let (dead, live): (Vec<_>, Vec<_>) =
            self.dag.node_indices().partition(|&id| self[id].is_dead());
        let edges = live.into_iter().flat_map(|id| self.dependencies(id).map(move |to| (id, to)));
        let edges: Vec<_> = edges.collect();
        self.dag.clear_edges();
        for id in dead.into_iter().rev() {
            self.dag.remove_node(id);
        }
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
