//! The way between a plan and the caches: reads a run's inputs, and checks and keeps its outputs.

use rustc_hash::FxHashMap;
use xpadic_ir::{Op, Shape};

use super::callee::Callee;
use super::node::{Cache, NodeId, Role, Snapshot, is_dear};
use super::plan::Plan;
use super::seats::{Tour, lock};
use crate::approx::Ring;
use crate::exec::Value;
use crate::{Error, Result, budget};

/// A node's cache, if it is from `digits` or more. `prime` is Q_p.
pub(super) fn snapshot(prime: &Ring, id: NodeId, digits: usize) -> Option<Snapshot> {
    let mut tour = Tour::default();
    let store = tour.at(id);
    let cache = store.cache(id.index, digits)?.clone();
    let is_field = store[id.index].shape == Shape::Field;
    let field = if is_field { Some(id) } else { store.field(id.index).map(|at| store.resolve(at)) };
    let field = field.and_then(|field| tour.at(field).cache(field.index, 0));
    Some(cache.into_snapshot(field.map_or(prime, |field| field.value.field()), digits))
}

/// The inputs of a plan for a run at `digits`, if they are all still there.
pub(super) fn inputs(plan: &Plan, digits: usize) -> Option<Vec<Cache>> {
    let mut tour = Tour::default();
    plan.inputs.iter().map(|&id| tour.at(id).cache(id.index, digits).cloned()).collect()
}

/// Caches the outputs of a run in `prime`. If one contradicts its node's cache, none is kept.
pub(super) fn commit(plan: &Plan, prime: &Ring, values: Vec<Value>) -> Result<()> {
    let tour = &mut Tour::default();
    if budget::checks() {
        check(tour, plan, prime, &values)?;
    }
    evict(tour, plan, prime.digits());
    for (&id, value) in plan.outputs.iter().zip(values) {
        tour.at(id).keep(id.index, prime.digits(), value);
    }
    for &[link, target] in &plan.links {
        if let Some(cache) = tour.at(target).cache(target.index, 0).cloned() {
            tour.at(link).set_cache(link.index, cache);
        }
    }
    Ok(())
}

/// Caches an approximation that is known to be of the node's value, unless a better is there.
pub(crate) fn learn(id: NodeId, digits: usize, value: Value) {
    lock(id.seat).keep(id.index, digits, value);
}

fn check(tour: &mut Tour, plan: &Plan, prime: &Ring, values: &[Value]) -> Result<()> {
    let pairs = || plan.outputs.iter().copied().zip(values);
    // Sources come before the root, so that the error names the first node at fault.
    for (id, value) in pairs().skip(1).chain(pairs().take(1)) {
        let store = tour.at(id);
        let Some(earlier) = store.cache(id.index, 0).cloned() else { continue };
        let over = store.field(id.index).map(|field| store.resolve(field));
        let field = over.and_then(|field| tour.at(field).cache(field.index, 0));
        let fresh = || pairs().find(|&(other, _)| Some(other) == over);
        let ring = match field {
            Some(field) if field.digits < prime.digits() => {
                fresh().map_or(&*field.value, |(_, it)| it).field()
            }
            Some(field) => field.value.field(),
            None => prime,
        };
        if !earlier.value.agrees(value, ring) {
            let store = tour.at(id);
            let (op, role) = (store[id.index].op, store.role(id.index));
            return Err(inconsistent(op, role, earlier.digits, prime.digits()));
        }
    }
    Ok(())
}

/// Drops the caches of the inputs that no other node reads.
fn evict(tour: &mut Tour, plan: &Plan, digits: usize) {
    let mut uses = FxHashMap::default();
    for &id in &plan.inputs {
        let node = &tour.at(id)[id.index];
        if node.holds == 0 && !is_dear(node.op) {
            uses.insert(id, 0);
        }
    }
    if uses.is_empty() {
        return;
    }
    let mut readers = plan.nodes.clone();
    readers.sort_unstable();
    readers.dedup();
    for reader in readers {
        for index in tour.at(reader).operands(reader.index) {
            uses.entry(NodeId { index, ..reader }).and_modify(|count| *count += 1);
        }
    }
    uses.into_iter().for_each(|(id, count)| tour.at(id).evict(id.index, count, digits));
}

pub(super) fn inconsistent(op: Op, role: Option<&Role>, earlier: usize, later: usize) -> Error {
    let what = match role {
        Some(Role::Call(callee)) if let Callee::Custom { name, .. } = &**callee => {
            format!("the user-defined kind `{name}`")
        }
        _ => format!("the result of `{}`", op.name()),
    };
    Error::Inconsistent { what, earlier, later }
}
