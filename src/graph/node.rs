//! A node: an operation, its counts, and the rarer parts that its store keeps out of line.

use std::ops::Deref;
use std::sync::Arc;

use xpadic_ir::{Data, Op, Shape};

use super::callee::Callee;
use crate::Error;
use crate::approx::Ring;
use crate::exec::Value;

/// A number with at most this many coordinates and limbs is copied out of a cache, and not shared.
const COPIED: (usize, usize) = (32, 96);
/// No memory holds a number of this many digits, and counts of digits stay far from overflow.
pub(super) const MAX_DIGITS: usize = usize::MAX >> 24;

/// A node's place in its store.
pub(super) type Index = petgraph::graph::NodeIndex<u32>;

/// The number of a store.
pub(super) type Seat = u32;

/// A node of any store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId {
    pub(super) seat: Seat,
    pub(super) index: Index,
}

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

/// What a node's `payload` is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// Nothing.
    Plain,
    /// The bits of its one immediate, an `i32`.
    Small,
    /// The key of its [`Extra`].
    Extra,
    /// The key of the node of another store that it stands for.
    Link,
}

/// It owns nothing, so a store is emptied with no look at its nodes.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub op: Op,
    pub shape: Shape,
    pub min_epoch: u8,
    /// The [`Form`], then whether the first edge goes to a field rather than an operand, and then
    /// whether it is an operation on two numbers.
    flags: u8,
    pub holds: u32,
    /// The number of edges from live nodes.
    pub parents: u32,
    /// The length of the longest path from the node, saturating.
    pub depth: u16,
    /// The highest precision for which a program has included the node, as a [`stamp`].
    pub computed_at: u16,
    pub payload: u32,
    /// The key of its [`Cache`], or [`Node::NO_CACHE`].
    pub cache: u32,
}

const _: () = assert!(size_of::<Node>() <= 24);

pub(super) struct Extra {
    pub data: Data,
    pub role: Role,
}

impl Node {
    pub const NO_CACHE: u32 = u32::MAX;

    /// A node with one hold.
    #[inline(always)]
    pub fn new(op: Op, shape: Shape, has_field: bool, (form, payload): (Form, u32)) -> Self {
        Self {
            op,
            shape,
            min_epoch: 0,
            flags: form as u8 | u8::from(has_field) << 2,
            holds: 1,
            parents: 0,
            depth: 0,
            computed_at: 0,
            payload,
            cache: Self::NO_CACHE,
        }
    }

    /// An operation on two numbers, with one hold.
    #[inline(always)]
    pub fn binary(op: Op, has_field: bool) -> Self {
        let node = Self::new(op, Shape::Number, has_field, (Form::Plain, 0));
        Self { flags: node.flags | 8, ..node }
    }

    /// Whether it is [`binary`](Self::binary), and has neither a cache nor a `min_epoch`.
    #[inline(always)]
    pub fn is_bare_binary(&self) -> bool {
        self.flags >= 8 && self.min_epoch == 0 && !self.has_cache()
    }

    #[inline(always)]
    pub fn form(&self) -> Form {
        match self.flags % 4 {
            0 => Form::Plain,
            1 => Form::Small,
            2 => Form::Extra,
            _ => Form::Link,
        }
    }

    #[inline(always)]
    pub fn has_field(&self) -> bool {
        self.flags & 4 != 0
    }

    #[inline(always)]
    pub fn has_cache(&self) -> bool {
        self.cache != Self::NO_CACHE
    }

    #[inline(always)]
    pub fn is_dead(&self) -> bool {
        self.holds == 0 && self.parents == 0
    }

    /// Whether the program of this [`stamp`] is the first to include the node at its precision.
    #[inline(always)]
    pub fn is_new(&self, stamp: u16) -> bool {
        self.computed_at < stamp
    }

    /// Notes that a program includes the node, and returns whether its value should be cached.
    /// `under_new` says that its parent is new.
    ///
    /// A second program that needs a node at one precision keeps it if a third may well. A held
    /// node that has a cache has been asked about, and the next step of a loop is built on it.
    #[inline(always)]
    pub fn include(&mut self, stamp: u16, under_new: bool) -> bool {
        let is_repeated = !self.is_new(stamp) && (under_new || self.holds > 0 || self.parents > 1);
        self.computed_at = self.computed_at.max(stamp);
        (is_repeated || self.has_cache() && self.holds > 0) && self.op != Op::Const
    }
}

/// A precision in 16 bits that keep its order: the exponent and 8 leading bits of a float.
#[inline]
pub(super) fn stamp(digits: usize) -> u16 {
    ((digits as i64 as f32).to_bits() >> 15) as u16
}

/// Whether every run keeps the result of an operation: it is costly, or it comes from a user's
/// closure and must be checked against the next.
pub(super) fn is_dear(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Extend | Call | Root | Factor | Solve | System | Gamma | LFunction | Composite | Revert
    )
}

/// A value outside the arena. A short number needs no allocation, and all else is shared.
#[derive(Clone)]
pub(crate) enum Kept {
    Copied(Value),
    Shared(Arc<Value>),
}

impl From<Value> for Kept {
    #[inline(always)]
    fn from(value: Value) -> Self {
        match &value {
            Value::Number(ball) if ball.coords().len() <= COPIED.0 && ball.limbs() <= COPIED.1 => {
                Self::Copied(value)
            }
            _ => Self::Shared(Arc::new(value)),
        }
    }
}

impl Deref for Kept {
    type Target = Value;

    #[inline]
    fn deref(&self) -> &Value {
        match self {
            Self::Copied(value) => value,
            Self::Shared(value) => value,
        }
    }
}

/// A node's best approximation.
#[derive(Clone)]
pub(super) struct Cache {
    /// The working precision that gave it, or [`Cache::EXACT`] for a proven zero.
    pub digits: usize,
    pub value: Kept,
}

impl Cache {
    pub const EXACT: usize = usize::MAX;

    /// The working precision that it stands for in a request for `digits`.
    #[inline]
    pub fn digits_for(&self, digits: usize) -> usize {
        if self.digits == Self::EXACT { digits.max(1) } else { self.digits }
    }

    /// The cache as the answer to a request for `digits`, given its field at any precision.
    #[inline]
    pub fn into_snapshot(self, field: &Ring, digits: usize) -> Snapshot {
        let digits = self.digits_for(digits);
        let (ring, value) = (field.with_digits(digits), self.value);
        // A closure may give more digits than the ring carries, and the ring would drop them later.
        let excess = value.held().iter().any(|ball| ball.relative_precision() > ring.cap());
        Snapshot { value: if excess { value.coerced(&ring).into() } else { value }, ring, digits }
    }
}

/// An approximation of a node, with its field at the same precision.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub ring: Ring,
    pub value: Kept,
    /// The working precision.
    pub digits: usize,
}

impl Deref for Snapshot {
    type Target = Value;

    #[inline]
    fn deref(&self) -> &Value {
        &self.value
    }
}

/// What the cached inputs of a run have: the least working precision, and the greatest loss.
#[derive(Default)]
pub(super) struct Supply {
    available: usize,
    loss: usize,
}

impl Supply {
    #[inline]
    pub fn new(available: usize) -> Self {
        Self { available, loss: 0 }
    }

    /// Takes in an input from a field with ramification index `e`.
    #[inline(always)]
    pub fn note(&mut self, input: &Cache, e: i64) {
        self.available = self.available.min(input.digits);
        if let Value::Number(ball) = &*input.value
            && !ball.is_weakly_zero()
        {
            let known = ball.precision().min(ball.relative_precision());
            let known = if e == 1 { known } else { known / e };
            self.loss = self.loss.max(input.digits.saturating_add_signed(-known as isize));
        }
    }

    /// The precision for a run that needs `digits`.
    ///
    /// An input that has lost precision got its digits from a run well above them. Staying at that
    /// precision hands them on, so the next step of a loop need not start from the beginning.
    #[inline]
    pub fn keep_up(&self, digits: usize) -> usize {
        let wanted = digits.saturating_add(self.loss.saturating_mul(4));
        wanted.min(self.available).min(MAX_DIGITS).max(digits)
    }
}
