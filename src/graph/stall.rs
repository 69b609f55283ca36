//! Tells when a query has met the precision of inexact input, which no epoch raises.
//!
//! A ball's precision is the least of what its inexact inputs leave and what the working precision
//! leaves. The second grows with each epoch. So if a doubling has gained nothing, no more will.

use rustc_hash::FxHashSet;
use xpadic_ir::Op;

use super::NodeId;
use super::seats::lock;
use crate::approx::Ball;

/// An instruction that cannot run shows no gain. It is given this many digits, and this many times
/// those of the inexact inputs.
const HALTED_DIGITS: usize = 256;
const HALTED_FACTOR: usize = 8;

#[derive(Default)]
pub(super) struct Stall {
    /// A node, what was known of it, and the least working precision that showed so much.
    last: Option<(NodeId, i128, usize)>,
    /// A node, and the greatest precision of an inexact input under it.
    finest: Option<(NodeId, Option<usize>)>,
}

/// A measure of what some balls know.
pub(super) fn knowledge(balls: &[Ball]) -> i128 {
    balls.iter().map(|ball| i128::from(ball.precision())).sum()
}

impl Stall {
    /// Notes what a run at `digits` has shown of a node, or `None` if it could not compute it, and
    /// says whether its inputs are too coarse for any run to show more.
    pub fn note(&mut self, id: NodeId, known: Option<i128>, digits: usize) -> bool {
        let Some(known) = known else {
            return digits >= HALTED_DIGITS
                && self.finest(id).is_some_and(|k| digits / HALTED_FACTOR >= k);
        };
        match self.last {
            Some((last, before, since)) if (last, before) == (id, known) => {
                digits / 2 >= since && self.finest(id).is_some()
            }
            _ => {
                self.last = Some((id, known, digits));
                false
            }
        }
    }

    fn finest(&mut self, root: NodeId) -> Option<usize> {
        if let Some((_, finest)) = self.finest.filter(|&(id, _)| id == root) {
            return finest;
        }
        let (mut seen, mut pending, mut finest) = (FxHashSet::default(), vec![root], None);
        while let Some(id) = pending.pop() {
            let store = lock(id.seat);
            if store[id.index].op == Op::Inexact {
                let k = store.extra(id.index).and_then(|extra| extra.data.index(0));
                finest = finest.max(Some(k.unwrap_or(0)));
            }
            let below = store.operands(id.index).chain(store.field(id.index));
            pending.extend(below.map(|at| store.resolve(at)).filter(|&id| seen.insert(id)));
        }
        self.finest.insert((root, finest)).1
    }
}
