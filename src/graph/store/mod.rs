//! One DAG: adds nodes, counts references to them, and keeps their caches.
//!
//! Edges go from a node to its field, then to its operands in order. A node of another store is
//! reached through a *link*, a leaf that holds it.

mod reclaim;

use std::ops::{Index as Indexing, IndexMut};
use std::sync::Arc;

use petgraph::Direction::Outgoing;
use petgraph::graph::{DiGraph, EdgeIndex};
use rustc_hash::FxHashMap;
use slab::Slab;
use xpadic_ir::{Data, Op};

use super::node::{Cache, Extra, Form, Index, Kept, Node, NodeId, Role, Seat};
use super::plan::Plan;
use super::shelf::Shelf;
use crate::exec::Value;
use crate::limbs::prefetch;

/// The most nodes whose edges wait.
const MAX_UNLINKED: usize = 256;

/// A part of a freed node that must be dropped with no lock held.
pub(super) enum Remnant {
    /// Dropping it can run a user's code.
    Role(#[expect(dead_code, reason = "it is kept to be dropped")] Role),
    Plan(#[expect(dead_code, reason = "it is kept to be dropped")] Arc<Plan>),
    /// A link's hold on its target.
    Hold(NodeId),
}

#[derive(Default)]
pub(super) struct Store {
    pub seat: Seat,
    dag: DiGraph<Node, (), u32>,
    extras: Slab<Extra>,
    caches: Shelf,
    /// The target of each link, and the link to each target.
    targets: Slab<NodeId>,
    links: FxHashMap<NodeId, Index>,
    /// The nodes that have died since the last sweep, and still have edges.
    dead: usize,
    /// The dead nodes that have no edges, whose places new nodes take.
    vacant: Vec<Index>,
    /// The nodes that have just died, and whose operands are still to be told.
    dying: Vec<Index>,
    /// The holds on all nodes together.
    holds: usize,
    /// The newest nodes, each with the field and the operands that it has no edges to yet.
    unlinked: Vec<[Index; 4]>,
    /// How much of that list is in use.
    waiting: usize,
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
        let index = self.place(node);
        let depth = link_each(&mut self.dag, index, operands.rev().chain(field));
        self.dag[index].depth = depth.map_or(0, |depth| depth.saturating_add(1));
        index
    }

    /// Adds an operation on two numbers, whose edges wait for [`flush`](Self::flush), if that takes
    /// no allocation.
    #[inline(always)]
    pub fn add_unlinked(
        &mut self,
        op: Op,
        field: Option<Index>,
        a: Index,
        b: Index,
    ) -> Option<Index> {
        let (waiting, node) =
            (self.unlinked.get_mut(self.waiting)?, Node::binary(op, field.is_some()));
        let index = match self.vacant.last() {
            None if self.dag.node_count() == self.dag.capacity().0 => return None,
            None => self.dag.try_add_node(node).ok()?,
            Some(&index) => {
                *self.dag.node_weight_mut(index)? = node;
                self.vacant.pop()?
            }
        };
        *waiting = [index, field.unwrap_or(Index::end()), a, b];
        (self.waiting, self.holds) = (self.waiting + 1, self.holds + 1);
        let nodes = self.dag.raw_nodes().as_ptr();
        prefetch(nodes.wrapping_add(a.index()), 1);
        prefetch(nodes.wrapping_add(b.index()), 1);
        Some(index)
    }

    /// Makes sure that [`add_unlinked`](Self::add_unlinked) succeeds.
    pub fn make_room(&mut self) {
        if self.waiting == self.unlinked.len() {
            self.flush();
            self.unlinked.resize(MAX_UNLINKED, [Index::end(); 4]);
        }
        if self.vacant.is_empty() {
            self.dag.reserve_nodes(1);
        }
    }

    /// Lays the edges that wait. Operands are often far apart in memory, and in one short loop
    /// their cache misses overlap.
    #[inline(always)]
    pub fn flush(&mut self) {
        link_all(&mut self.dag, &self.unlinked[..std::mem::take(&mut self.waiting)]);
    }

    #[inline]
    pub fn is_linked(&self) -> bool {
        self.waiting == 0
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
    #[inline(always)]
    pub fn cache(&self, index: Index, digits: usize) -> Option<&Cache> {
        let entry = self.caches.get(self[index].cache)?;
        Some(&entry.cache).filter(|cache| cache.digits >= digits)
    }

    /// Caches an approximation from a run at `digits`, unless a better one is there.
    #[inline(always)]
    pub fn keep(&mut self, index: Index, digits: usize, value: Value) {
        let exact = matches!(&value, Value::Number(ball) if ball.is_precise_zero());
        let digits = if exact { Cache::EXACT } else { digits };
        self.set_cache(index, Cache { digits, value: value.into() });
    }

    /// As [`keep`](Self::keep).
    #[inline]
    pub fn set_cache(&mut self, index: Index, cache: Cache) {
        self.set_cache_with(index, cache.digits, || cache.value);
    }

    /// As [`keep`](Self::keep). The value is made in its place, since moving it costs as much.
    #[inline(always)]
    pub fn set_cache_with(&mut self, index: Index, digits: usize, value: impl FnOnce() -> Kept) {
        let cache = &mut self.caches.entry(&mut self.dag[index].cache).cache;
        if cache.digits < digits {
            cache.digits = digits;
            cache.value = value();
        }
    }

    /// Drops the cache of a node that only the latest program read, and that no handle holds. A
    /// loop that queries each step then keeps one approximation, not all.
    #[inline(always)]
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

    #[inline(always)]
    fn forget(&mut self, index: Index) {
        let key = std::mem::replace(&mut self.dag[index].cache, Node::NO_CACHE);
        if let Some(plan) = self.caches.remove(key) {
            self.remnants.push(Remnant::Plan(plan));
        }
    }

    #[inline(always)]
    pub fn plan(&self, index: Index) -> Option<&Arc<Plan>> {
        self.caches.get(self[index].cache)?.plan.as_ref()
    }

    /// Stores a plan beside the node's cache, if it has one, or drops the stored one.
    #[inline(never)]
    pub fn set_plan(&mut self, index: Index, mut plan: Option<Arc<Plan>>) {
        if let Some(entry) = self.caches.get_mut(self.dag[index].cache) {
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
}

#[inline(never)]
fn link_all(dag: &mut DiGraph<Node, (), u32>, nodes: &[[Index; 4]]) {
    for &[index, field, a, b] in nodes {
        dag[index].depth = link(dag, index, b).max(link(dag, index, a)).saturating_add(1);
        if field != Index::end() {
            link(dag, index, field);
        }
    }
}

/// Lays edges from one node, and returns the greatest depth of their targets.
#[inline(always)]
fn link_each(
    dag: &mut DiGraph<Node, (), u32>,
    source: Index,
    targets: impl Iterator<Item = Index>,
) -> Option<u16> {
    targets.map(|target| link(dag, source, target)).reduce(u16::max)
}

/// Lays an edge, and returns the depth of its target.
#[inline(always)]
fn link(dag: &mut DiGraph<Node, (), u32>, source: Index, target: Index) -> u16 {
    let node = &mut dag[target];
    node.parents += 1;
    let depth = node.depth;
    dag.try_add_edge(source, target, ()).expect("a graph has under 2^32 edges");
    depth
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
