//! A node: an operation, its counts, and the rarer parts that it keeps out of line.

use std::cell::RefCell;
use std::sync::Arc;

use xpadic_ir::{Data, Op, Shape};

use super::Callee;
use super::plan::Plan;
use crate::Error;
use crate::exec::Value;

pub(crate) type NodeId = petgraph::graph::NodeIndex<u32>;

/// What a new node computes. A sum or product of numbers may have any number of operands.
pub(crate) struct Recipe {
    pub op: Op,
    pub shape: Shape,
    /// The field's node, or `None` for Q_p. For a field, its base's.
    pub field: Option<NodeId>,
    pub data: Data,
    pub role: Role,
}

/// What an operation alone does not say.
#[derive(Clone, Default)]
pub(crate) enum Role {
    #[default]
    Plain,
    /// The node is a field.
    Step {
        degree: usize,
        ramified: bool,
    },
    Call(Arc<Callee>),
    /// Every query that reaches the node gives this error.
    Failed(Box<Error>),
}

pub(super) struct Node {
    pub op: Op,
    pub shape: Shape,
    pub min_epoch: u8,
    /// Whether the first edge goes to a field rather than an operand.
    pub has_field: bool,
    pub holds: u32,
    /// The number of edges from live nodes.
    pub parents: u32,
    /// The length of the longest path from the node, saturating.
    pub depth: u16,
    /// The highest precision for which a program has included the node, as a [`stamp`].
    pub computed_at: u16,
    pub extra: Option<Box<Extra>>,
}

const _: () = assert!(size_of::<Node>() <= 24);

#[derive(Default)]
pub(super) struct Extra {
    pub data: Data,
    pub role: Role,
    pub cache: Option<Cache>,
    /// The program of the last query, while the node is held.
    pub plan: Option<Arc<Plan>>,
}

/// A node's best approximation.
#[derive(Clone)]
pub(super) struct Cache {
    /// The working precision that gave it, or [`Cache::EXACT`] for a proven zero.
    pub digits: usize,
    pub value: Arc<Value>,
}

impl Cache {
    pub const EXACT: usize = usize::MAX;
}

impl Extra {
    /// Whether dropping it can run a user's code, which must not happen under the lock.
    pub fn owns_foreign_code(&self) -> bool {
        self.plan.is_some() || matches!(self.role, Role::Call(_) | Role::Failed(_))
    }
}

impl Node {
    pub fn is_dead(&self) -> bool {
        self.holds == 0 && self.parents == 0
    }

    pub fn data(&self) -> &Data {
        static NONE: Data = Data::NONE;
        self.extra.as_ref().map_or(&NONE, |extra| &extra.data)
    }

    pub fn role(&self) -> Option<&Role> {
        self.extra.as_ref().map(|extra| &extra.role)
    }

    /// The cache, if it is from a working precision of at least `digits`.
    pub fn cache(&self, digits: usize) -> Option<&Cache> {
        self.extra.as_ref()?.cache.as_ref().filter(|cache| cache.digits >= digits)
    }

    pub fn extra_mut(&mut self) -> &mut Extra {
        self.extra.get_or_insert_default()
    }

    /// Drops the cache, and the box with it if that holds nothing else.
    pub fn forget(&mut self) {
        let extra = self.extra_mut();
        extra.cache = None;
        if extra.data.is_empty() && extra.plan.is_none() && matches!(extra.role, Role::Plain) {
            self.extra = None;
        }
    }
}

/// A precision in 16 bits that keep its order: the exponent and 8 leading bits of a float.
pub(super) fn stamp(digits: usize) -> u16 {
    ((digits as f32).to_bits() >> 15) as u16
}

/// Drops parts of freed nodes, with no lock held.
///
/// A closure may own handles whose nodes own closures in turn. Those are queued for the outermost
/// call on this thread, so a chain of any length drops without recursion.
pub(super) fn bury(remains: Vec<Extra>) {
    thread_local! {
        static QUEUE: RefCell<Option<Vec<Extra>>> = const { RefCell::new(None) };
    }
    struct Close;
    impl Drop for Close {
        fn drop(&mut self) {
            drop(QUEUE.take());
        }
    }
    let outermost = QUEUE.try_with(|queue| {
        let mut queue = queue.borrow_mut();
        let outermost = queue.is_none();
        queue.get_or_insert_default().extend(remains);
        outermost
    });
    if outermost == Ok(true) {
        let _close = Close;
        while let Some(extra) = QUEUE.with_borrow_mut(|queue| queue.as_mut()?.pop()) {
            drop(extra);
        }
    }
}
