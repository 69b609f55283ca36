//! Dead-code removal and scheduling: both keep only what the outputs reach.

use super::Rewrite;

/// Keeps the order.
pub(super) fn prune(rewrite: &mut Rewrite) {
    let old = rewrite.old;
    let mut live = vec![false; old.len()];
    old.outputs().iter().for_each(|output| live[output.index()] = true);
    for instruction in old.instructions().rev() {
        if live[instruction.value.index()] {
            old.dependencies(instruction.value).for_each(|value| live[value.index()] = true);
        }
    }
    old.instructions().filter(|at| live[at.value.index()]).for_each(|at| rewrite.copy(at));
}

/// Emits depth first from the outputs, the deepest operand first: a shallow operand is then
/// computed just before its use, rather than waiting in a slot while a long chain runs.
pub(super) fn run(rewrite: &mut Rewrite) {
    let old = rewrite.old;
    let depths = old.depths();
    let mut stack: Vec<_> = old.outputs().iter().rev().map(|&output| (output, false)).collect();
    while let Some((value, ready)) = stack.pop() {
        if ready {
            rewrite.copy(old.instruction(value));
        } else if !rewrite.is_done(value) {
            stack.push((value, true));
            let start = stack.len();
            let missing = old.dependencies(value).filter(|&value| !rewrite.is_done(value));
            stack.extend(missing.map(|value| (value, false)));
            stack[start..].reverse();
            stack[start..].sort_by_key(|(value, _)| depths[value.index()]);
        }
    }
}
