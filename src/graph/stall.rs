//! Tells when a query has met the precision of inexact input, which no epoch raises.
//!
//! A ball's precision is the least of what its inexact inputs leave and what the working precision
//! leaves. The second grows with each epoch. So if a doubling has gained nothing, no more will.

use rustc_hash::FxHashSet;
use xpadic_ir::Op;

use super::seats::lock;
use super::{NodeId, Snapshot};
use crate::approx::Ball;

/// Where no gain can be measured, a precision is ample from this many digits, and this many times
/// those of the inexact inputs.
const AMPLE_DIGITS: usize = 1 << 11;
const AMPLE_FACTOR: usize = 8;

#[derive(Default)]
pub(super) struct Stall {
    /// A node, what was known of it, and the least working precision that showed so much.
    last: Option<(NodeId, Knowledge, usize)>,
    /// A node, and the greatest precision of an inexact input under it.
    finest: Option<(NodeId, Option<usize>)>,
}

/// What some balls know.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Knowledge {
    total: i128,
    /// The least precision, in base-p digits.
    least: i64,
}

impl Knowledge {
    /// From precisions in a field with ramification index `e`.
    pub fn of(precisions: impl IntoIterator<Item = i64>, e: i64) -> Self {
        precisions.into_iter().fold(Self { total: 0, least: i64::MAX }, |it, k| Self {
            total: it.total + i128::from(k),
            least: it.least.min(k / e),
        })
    }
}

impl From<&Snapshot> for Knowledge {
    fn from(snapshot: &Snapshot) -> Self {
        Self::of(snapshot.held().iter().map(Ball::precision), snapshot.ring.e() as i64)
    }
}

impl Stall {
    /// Notes what a run at `digits` has shown of a node, or `None` if it could not compute it, and
    /// says whether its inputs are too coarse for any run to show more.
    pub fn note(&mut self, id: NodeId, known: Option<Knowledge>, digits: usize) -> bool {
        let is_ample =
            |this: &mut Self| this.finest(id).is_some_and(|k| digits / AMPLE_FACTOR >= k);
        let Some(known) = known else { return digits >= AMPLE_DIGITS && is_ample(self) };
        if let Some((_, _, since)) = self.last.filter(|it| (it.0, it.1) == (id, known)) {
            return digits / 2 >= since && self.finest(id).is_some();
        }
        // If earlier queries have climbed this far, each further one must not double that.
        let is_first = self.last.replace((id, known, digits)).is_none();
        is_first
            && digits >= AMPLE_DIGITS
            && known.least < (digits / AMPLE_FACTOR) as i64
            && is_ample(self)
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
