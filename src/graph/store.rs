//! One DAG: adds nodes, counts references to them, keeps their caches, and reclaims them.
//!
//! Edges go from a node to its field, then to its operands in order. A node of another store is
//! reached through a *link*, a leaf that holds it.

use std::ops::{Index as Indexing, IndexMut};
use std::sync::Arc;

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, EdgeIndex};
use rustc_hash::FxHashMap;
use slab::Slab;
use smallvec::SmallVec;
use xpadic_ir::{Data, Op};

use super::node::{Cache, Extra, Form, Index, Node, NodeId, Role, Seat};
use super::plan::Plan;
use crate::exec::Value;

/// Fewer dead nodes than this are never swept.
const MIN_SWEEP: usize = 1024;

/// The most nodes whose edges wait.
const MAX_UNLINKED: usize = 256;

/// The most edges that are removed at once when a node dies. A sweep is cheaper for more.
const MAX_TIDIED: usize = 64;

/// An empty store keeps its room for at most this many nodes.
const MAX_SPARE: usize = 1 << 18;

/// A part of a freed node that must be dropped with no lock held.
pub(super) enum Remnant {
    /// Dropping it can run a user's code.
    Role(#[expect(dead_code, reason = "it is kept to be dropped")] Role),
    Plan(#[expect(dead_code, reason = "it is kept to be dropped")] Arc<Plan>),
    /// A link's hold on its target.
    Hold(NodeId),
}

struct Entry {
    cache: Cache,
    /// The program of the last query, while the node is held.
    plan: Option<Arc<Plan>>,
}

#[derive(Default)]
pub(super) struct Store {
    pub seat: Seat,
    dag: DiGraph<Node, (), u32>,
    extras: Slab<Extra>,
    caches: Slab<Entry>,
    /// The target of each link, and the link to each target.
    targets: Slab<NodeId>,
    links: FxHashMap<NodeId, Index>,
    /// The nodes that have died since the last sweep, and still have edges.
    dead: usize,
    /// The dead nodes that have no edges, whose places new nodes take.
    vacant: Vec<Index>,
    /// The holds on all nodes together.
    holds: usize,
    /// The newest nodes, each with the field and the operands that it has no edges to yet.
    unlinked: Vec<[Index; 4]>,
    /// What freeing has left for the holder of the lock to take away.
    pub remnants: Vec<Remnant>,
}

impl Store {
    pub fn new(seat: Seat) -> Self {
        Self { seat, ..Self::default() }
    }

    /// The form of a node with these immediates and this role.
    pub fn form_for(&mut self, data: Data, role: Role) -> (Form, u32) {
        let small = data.integer(0).filter(|_| data.len() == 1).and_then(|n| n.to_i32());
        match (&role, small) {
            (Role::Plain, _) if data.is_empty() => (Form::Plain, 0),
            (Role::Plain, Some(n)) => (Form::Small, n as u32),
            _ => (Form::Extra, self.extras.insert(Extra { data, role }) as u32),
        }
    }

    /// Adds a node, whose edges go to its field and its operands.
    #[inline(always)]
    pub fn add(
        &mut self,
        node: Node,
        field: Option<Index>,
        operands: impl DoubleEndedIterator<Item = Index>,
    ) -> Index {
        // petgraph lists the newest edge first.
        let (index, mut depth) = (self.place(node), 0);
        for operand in operands.rev() {
            depth = depth.max(link(&mut self.dag, index, operand));
        }
        if let Some(field) = field {
            depth = depth.max(link(&mut self.dag, index, field));
        }
        self.dag[index].depth = depth;
        index
    }

    /// Adds an operation on two numbers, whose edges wait for [`flush`](Self::flush).
    #[inline(always)]
    pub fn add_unlinked(&mut self, op: Op, field: Option<Index>, a: Index, b: Index) -> Index {
        let index = self.place(Node::binary(op, field.is_some()));
        self.unlinked.push([index, field.unwrap_or(Index::end()), a, b]);
        if self.unlinked.len() == MAX_UNLINKED {
            self.flush();
        }
        index
    }

    /// Lays the edges that wait. Operands are often far apart in memory, and in one short loop
    /// their cache misses overlap.
    #[inline(never)]
    pub fn flush(&mut self) {
        let dag = &mut self.dag;
        for &[index, field, a, b] in &self.unlinked {
            dag[index].depth = link(dag, index, b).max(link(dag, index, a));
            if field != Index::end() {
                link(dag, index, field);
            }
        }
        self.unlinked.clear();
    }

    #[inline]
    pub fn is_linked(&self) -> bool {
        self.unlinked.is_empty()
    }

    #[inline(always)]
    fn place(&mut self, node: Node) -> Index {
        self.holds += 1;
        match self.vacant.pop() {
            Some(index) => {
                self.dag[index] = node;
                index
            }
            None => self.dag.add_node(node),
        }
    }

    /// A new hold on the link to a node of another store, if there is one.
    pub fn retain_link(&mut self, target: NodeId) -> Option<Index> {
        let link = self.links.get(&target).copied()?;
        self.retain(link);
        Some(link)
    }

    /// Adds a held link, which takes over a hold on its target and starts with a copy of its cache.
    pub fn add_link(&mut self, target: NodeId, original: &Node, cache: Option<Cache>) -> Index {
        let form = (Form::Link, self.targets.insert(target) as u32);
        let link = self.place(Node::new(original.op, original.shape, false, form));
        self[link].depth = original.depth;
        self.links.insert(target, link);
        cache.into_iter().for_each(|cache| self.set_cache(link, cache));
        link
    }

    /// The node itself, or the one that it is a link to.
    #[inline]
    pub fn resolve(&self, index: Index) -> NodeId {
        match self[index].form() {
            Form::Link => self.targets[self[index].payload as usize],
            _ => NodeId { seat: self.seat, index },
        }
    }

    #[inline]
    pub fn retain(&mut self, index: Index) {
        let node = &mut self.dag[index];
        node.holds = node.holds.checked_add(1).expect("a node has under 2^32 handles");
        self.holds += 1;
    }

    #[inline]
    fn edges(&self, index: Index) -> impl Iterator<Item = (EdgeIndex, Index)> + Clone {
        let mut next = self.dag.raw_nodes()[index.index()].next_edge(Outgoing);
        std::iter::from_fn(move || {
            let edge = self.dag.raw_edges().get(next.index())?;
            Some((std::mem::replace(&mut next, edge.next_edge(Outgoing)), edge.target()))
        })
    }

    /// The node's field, if it has one, and then its operands.
    #[inline]
    pub fn dependencies(&self, index: Index) -> impl Iterator<Item = Index> + Clone {
        self.edges(index).map(|edge| edge.1)
    }

    #[inline]
    pub fn field(&self, index: Index) -> Option<Index> {
        if self[index].has_field() { self.dependencies(index).next() } else { None }
    }

    #[inline]
    pub fn operands(&self, index: Index) -> impl Iterator<Item = Index> + Clone {
        let mut dependencies = self.dependencies(index);
        if self[index].has_field() {
            dependencies.next();
        }
        dependencies
    }

    /// The field, if there is one, and the operands of a [binary](Node::binary) node.
    #[inline(always)]
    pub fn binary(&self, index: Index) -> (Option<Index>, Index, Index) {
        let (node, edges) = (&self.dag.raw_nodes()[index.index()], self.dag.raw_edges());
        let first = node.next_edge(Outgoing).index();
        // A node's edges are laid one after another, and a sweep keeps them so.
        let field = node.weight.has_field().then(|| edges[first].target());
        let a = first - usize::from(field.is_some());
        (field, edges[a].target(), edges[a - 1].target())
    }

    #[inline]
    pub fn extra(&self, index: Index) -> Option<&Extra> {
        let node = &self[index];
        (node.form() == Form::Extra).then(|| &self.extras[node.payload as usize])
    }

    pub fn role(&self, index: Index) -> Option<&Role> {
        self.extra(index).map(|extra| &extra.role)
    }

    pub fn data(&self, index: Index) -> Data {
        match self[index].form() {
            Form::Small => Data::one(self[index].payload as i32),
            _ => self.extra(index).map_or(Data::NONE, |extra| extra.data.clone()),
        }
    }

    /// The node's cache, if it is from a working precision of at least `digits`.
    #[inline]
    pub fn cache(&self, index: Index, digits: usize) -> Option<&Cache> {
        let entry = self.caches.get(self[index].cache as usize)?;
        Some(&entry.cache).filter(|cache| cache.digits >= digits)
    }

    /// Caches an approximation from a run at `digits`, unless a better one is there.
    #[inline]
    pub fn keep(&mut self, index: Index, digits: usize, value: Value) {
        let exact = matches!(&value, Value::Number(ball) if ball.is_precise_zero());
        let digits = if exact { Cache::EXACT } else { digits };
        self.set_cache(index, Cache { digits, value: value.into() });
    }

    /// As [`keep`](Self::keep).
    #[inline]
    pub fn set_cache(&mut self, index: Index, cache: Cache) {
        match self.caches.get_mut(self.dag[index].cache as usize) {
            Some(entry) if entry.cache.digits >= cache.digits => {}
            Some(entry) => entry.cache = cache,
            None => self.dag[index].cache = self.caches.insert(Entry { cache, plan: None }) as u32,
        }
    }

    /// Drops the cache of a node that only the latest program read, and that no handle holds. A
    /// loop that queries each step then keeps one approximation, not all.
    #[inline]
    pub fn evict(&mut self, index: Index, uses: u32, digits: usize) {
        let node = &self[index];
        if node.holds == 0
            && node.parents == uses
            && !super::node::is_dear(node.op)
            && self.cache(index, digits.saturating_add(1)).is_none()
        {
            self.forget(index);
        }
    }

    #[inline]
    fn forget(&mut self, index: Index) {
        let key = std::mem::replace(&mut self.dag[index].cache, Node::NO_CACHE);
        if let Some(Entry { plan: Some(plan), .. }) = self.caches.try_remove(key as usize) {
            self.remnants.push(Remnant::Plan(plan));
        }
    }

    pub fn plan(&self, index: Index) -> Option<&Arc<Plan>> {
        self.caches.get(self[index].cache as usize)?.plan.as_ref()
    }

    /// Stores a plan beside the node's cache, if it has one, or drops the stored one.
    #[inline]
    pub fn set_plan(&mut self, index: Index, mut plan: Option<Arc<Plan>>) {
        if let Some(entry) = self.caches.get_mut(self.dag[index].cache as usize) {
            std::mem::swap(&mut entry.plan, &mut plan);
        }
        if let Some(plan) = plan {
            self.remnants.push(Remnant::Plan(plan));
        }
    }

    /// A bound on the indices in use.
    pub fn bound(&self) -> usize {
        self.dag.node_count()
    }

    /// Gives up a hold, and frees whatever only that was keeping.
    #[inline]
    pub fn release(&mut self, index: Index) {
        let node = &mut self.dag[index];
        node.holds -= 1;
        self.holds -= 1;
        if self.holds == 0 {
            self.clear();
        } else if node.is_dead() {
            self.kill(index);
        } else if node.has_cache() && node.holds == 0 {
            self.set_plan(index, None);
        }
    }

    /// Gives back the room of a store that has no node.
    pub fn shrink(&mut self) {
        if self.holds == 0 {
            *self = Self::new(self.seat);
        }
    }

    /// With the last hold gone every node is dead, and no edge need be followed.
    #[inline(never)]
    fn clear(&mut self) {
        self.remnants.extend(self.caches.drain().filter_map(|entry| entry.plan.map(Remnant::Plan)));
        if !self.extras.is_empty() || !self.targets.is_empty() {
            self.remnants.extend(self.extras.drain().filter_map(remnant));
            self.remnants.extend(self.targets.drain().map(Remnant::Hold));
            self.links.clear();
        }
        if self.bound() > MAX_SPARE {
            *self = Self { remnants: std::mem::take(&mut self.remnants), ..Self::new(self.seat) };
        }
        self.dag.clear();
        self.vacant.clear();
        self.dead = 0;
    }

    #[inline(never)]
    fn kill(&mut self, index: Index) {
        let mut dying: SmallVec<[Index; 16]> = SmallVec::new();
        let (mut first, mut tidy) = (Some(index), MAX_TIDIED);
        while let Some(index) = first.take().or_else(|| dying.pop()) {
            if self[index].has_cache() {
                self.forget(index);
            }
            let key = self[index].payload as usize;
            match self[index].form() {
                Form::Extra => self.remnants.extend(remnant(self.extras.remove(key))),
                Form::Link => {
                    let target = self.targets.remove(key);
                    self.links.remove(&target);
                    self.remnants.push(Remnant::Hold(target));
                }
                Form::Plain | Form::Small => {}
            }
            let mut next = self.dag.raw_nodes()[index.index()].next_edge(Outgoing);
            while let Some(edge) = self.dag.raw_edges().get(next.index()) {
                let (this, target) = (next, edge.target());
                next = edge.next_edge(Outgoing);
                // The newest edge of all heads both of its lists, so a temporary leaves no trace.
                if tidy > 0 && this.index() + 1 == self.dag.edge_count() {
                    self.dag.remove_edge(this);
                    tidy -= 1;
                }
                self.dag[target].parents -= 1;
                if self.dag[target].is_dead() {
                    dying.extend(first.replace(target));
                }
            }
            let has_edge = |direction| self.dag.first_edge(index, direction).is_some();
            match has_edge(Outgoing) || has_edge(Incoming) {
                true => self.dead += 1,
                false => self.vacant.push(index),
            }
        }
        if self.dead >= MIN_SWEEP.max(self.bound() / 2) {
            self.sweep();
        }
    }

    /// Removes the edges of the dead nodes, so that their places can be used again.
    ///
    /// Removing an old edge takes petgraph a walk along its target's incoming edges, which would
    /// make it quadratic to drop the users of one shared node. Laying the live edges anew is
    /// linear, and the dead nodes pay for it.
    fn sweep(&mut self) {
        let indices = self.dag.node_indices().rev();
        let live = indices.clone().filter(|&index| !self[index].is_dead());
        let edges = live.flat_map(|index| self.dependencies(index).map(move |to| (index, to)));
        let edges: SmallVec<[_; 256]> = edges.collect();
        self.dag.clear_edges();
        self.vacant.clear();
        self.vacant.extend(indices.filter(|&index| self.dag[index].is_dead()));
        for (index, target) in edges.into_iter().rev() {
            self.dag.add_edge(index, target, ());
        }
        self.dead = 0;
    }
}

/// Lays an edge, and returns the depth that it gives its source.
#[inline(always)]
fn link(dag: &mut DiGraph<Node, (), u32>, source: Index, target: Index) -> u16 {
    dag.try_add_edge(source, target, ()).expect("a graph has under 2^32 edges");
    let node = &mut dag[target];
    node.parents += 1;
    node.depth.saturating_add(1)
}

fn remnant(extra: Extra) -> Option<Remnant> {
    matches!(extra.role, Role::Call(_) | Role::Failed(_)).then(|| Remnant::Role(extra.role))
}

impl Indexing<Index> for Store {
    type Output = Node;

    #[inline(always)]
    fn index(&self, index: Index) -> &Node {
        &self.dag[index]
    }
}

impl IndexMut<Index> for Store {
    #[inline(always)]
    fn index_mut(&mut self, index: Index) -> &mut Node {
        &mut self.dag[index]
    }
}
