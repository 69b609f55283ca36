//! Gives up holds, and takes back the nodes that nothing needs any more.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::EdgeIndex;
use smallvec::SmallVec;

use super::{Remnant, Store};
use crate::graph::node::{Extra, Form, Index, Role};

/// Fewer dead nodes than this are never swept.
const MIN_SWEEP: usize = 1024;

/// The most edges that are removed at once when a node dies. A sweep is cheaper for more.
const MAX_TIDIED: usize = 64;

/// An empty store keeps its room for at most this many nodes.
const MAX_SPARE: usize = 1 << 18;

impl Store {
    /// Gives up a hold if that plainly frees nothing. Edges may still wait.
    #[inline(always)]
    pub fn release_needed(&mut self, index: Index) -> Option<()> {
        let node = self.dag.node_weight(index)?;
        // A temporary is dropped just after the node that uses it is made.
        let last = || self.unlinked.get(self.waiting.wrapping_sub(1));
        let is_operand = || last().is_some_and(|&[.., a, b]| a == index || b == index);
        let has_plan =
            || node.has_cache() && self.caches.get(node.cache).is_some_and(|it| it.plan.is_some());
        if node.holds == 1 && (node.parents == 0 && !is_operand() || has_plan()) {
            return None;
        }
        self.dag.node_weight_mut(index)?.holds -= 1;
        self.holds -= 1;
        Some(())
    }

    /// Gives up a hold, and frees whatever only that was keeping. Edges may still wait.
    #[inline(always)]
    pub fn release(&mut self, index: Index) {
        if self.release_needed(index).is_some() {
            return;
        }
        self.dag[index].holds -= 1;
        self.holds -= 1;
        if self.holds == 0 {
            return self.clear();
        }
        if !self.is_linked() {
            self.flush();
        }
        let node = &self.dag.raw_nodes()[index.index()];
        let is_lone = [Outgoing, Incoming].iter().all(|&it| node.next_edge(it) == EdgeIndex::end());
        if is_lone && node.weight.form() == Form::Small && !node.weight.has_cache() {
            self.vacant.push(index);
        } else if node.weight.is_dead() {
            self.kill(index);
        } else {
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
        self.remnants.extend(self.caches.drain().map(Remnant::Plan));
        if !self.extras.is_empty() || !self.targets.is_empty() {
            self.remnants.extend(self.extras.drain().filter_map(remnant));
            self.remnants.extend(self.targets.drain().map(Remnant::Hold));
            self.links.clear();
        }
        if self.bound() > MAX_SPARE {
            *self = Self { remnants: std::mem::take(&mut self.remnants), ..Self::new(self.seat) };
        }
        self.dag.clear();
        self.waiting = 0;
        self.vacant.clear();
        self.dead = 0;
    }

    #[inline(never)]
    fn kill(&mut self, index: Index) {
        let (mut dying, mut tidy) = (Some(index), MAX_TIDIED);
        while let Some(index) = dying.take().or_else(|| self.dying.pop()) {
            if self[index].has_cache() {
                self.forget(index);
            }
            if matches!(self[index].form(), Form::Extra | Form::Link) {
                self.remove_payload(index);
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
                let node = &mut self.dag[target];
                node.parents -= 1;
                if node.is_dead()
                    && let Some(other) = dying.replace(target)
                {
                    self.dying.push(other);
                }
            }
            let node = &self.dag.raw_nodes()[index.index()];
            let has_edge = |direction| node.next_edge(direction) != EdgeIndex::end();
            match has_edge(Outgoing) || has_edge(Incoming) {
                true => self.dead += 1,
                false => self.vacant.push(index),
            }
        }
        if self.dead >= MIN_SWEEP.max(self.bound() / 2) {
            self.sweep();
        }
    }

    #[inline(never)]
    fn remove_payload(&mut self, index: Index) {
        let key = self[index].payload as usize;
        if self[index].form() == Form::Extra {
            return self.remnants.extend(remnant(self.extras.remove(key)));
        }
        let target = self.targets.remove(key);
        self.links.remove(&target);
        self.remnants.push(Remnant::Hold(target));
    }

    /// Removes the edges of the dead nodes, so that their places can be used again.
    ///
    /// Removing an old edge takes petgraph a walk along its target's incoming edges, which would
    /// make it quadratic to drop the users of one shared node. Laying the live edges anew is
    /// linear, and the dead nodes pay for it.
    #[inline(never)]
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

fn remnant(extra: Extra) -> Option<Remnant> {
    matches!(extra.role, Role::Call(_) | Role::Failed(_)).then(|| Remnant::Role(extra.role))
}
