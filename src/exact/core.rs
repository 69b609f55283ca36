//! The handle inside every exact type: a held node and its field.

use std::fmt;

use rug::Rational;
use xpadic_ir::{Data, Op, Program, Shape};

use super::Field;
use crate::approx::Ring;
use crate::exec::Value;
use crate::graph::{self, NodeId, Query, Recipe, Role, Snapshot, digits_of};
use crate::{Error, Result};

pub(crate) struct Exact {
    field: Field,
    id: NodeId,
}

impl Exact {
    /// Takes over a hold on a node over `field`.
    #[inline]
    pub(super) fn adopt(field: &Field, id: NodeId) -> Self {
        Self { field: field.clone(), id }
    }

    /// Takes a new hold on a live node over `field`.
    pub(super) fn retained(field: &Field, id: NodeId) -> Self {
        Self::adopt(field, graph::retain(id))
    }

    #[inline]
    pub(super) fn with_role(
        field: &Field,
        shape: Shape,
        op: Op,
        data: Data,
        role: Role,
        operands: &[&Self],
    ) -> Self {
        if operands.iter().any(|operand| !operand.field.shares_graph(field)) {
            return Self::failed(field, shape, Error::UnrelatedFields);
        }
        let ids = operands.iter().map(|operand| operand.id);
        Self::adopt(field, graph::add(Recipe { op, shape, field: field.node(), data, role }, ids))
    }

    /// A node over `field`, whose operands already have the types that `op` takes.
    #[inline]
    pub fn node(field: &Field, shape: Shape, op: Op, data: Data, operands: &[&Self]) -> Self {
        Self::with_role(field, shape, op, data, Role::Plain, operands)
    }

    /// A number with one immediate, which needs no allocation if it is a small primitive.
    #[inline]
    pub(super) fn with_immediate<T: Into<Rational>>(
        field: &Field,
        op: Op,
        immediate: T,
        operand: Option<&Self>,
    ) -> Self {
        match small(&immediate) {
            Some(n) => {
                let operand = operand.map(Self::id);
                Self::adopt(field, graph::add_small(op, field.node(), n, operand))
            }
            None => Self::node(field, Shape::Number, op, Data::one(immediate), operand.as_slice()),
        }
    }

    /// A node over the field that holds all its operands, of which there is at least one.
    #[inline]
    pub fn combine(shape: Shape, op: Op, data: Data, operands: &[&Self]) -> Self {
        let first = &operands[0].field;
        if operands.iter().all(|operand| operand.field == *first) {
            return Self::node(first, shape, op, data, operands);
        }
        let highest =
            operands.iter().map(|operand| &operand.field).max_by_key(|field| field.height());
        let field = highest.unwrap_or(first);
        let promoted: Vec<Self> = operands.iter().map(|operand| operand.promoted(field)).collect();
        Self::node(field, shape, op, data, &promoted.iter().collect::<Vec<_>>())
    }

    /// A node that gives `error` to every query that reaches it.
    pub fn failed(field: &Field, shape: Shape, error: Error) -> Self {
        Self::with_role(field, shape, Op::Const, Data::NONE, Role::Failed(Box::new(error)), &[])
    }

    /// The centres of a number, polynomial or matrix of balls, as exact constants.
    pub fn literal(field: &Field, ring: &Ring, value: &Value) -> Self {
        let (shape, header) = match value {
            Value::Matrix(matrix) => (Shape::Matrix, vec![matrix.rows, matrix.columns]),
            Value::Polynomial(_) | Value::Lacunary(_) => (Shape::Polynomial, Vec::new()),
            _ => (Shape::Number, Vec::new()),
        };
        let mut data: Vec<Rational> = header.into_iter().map(Rational::from).collect();
        for ball in value.entries() {
            match ring.centre_coordinates(ball) {
                Ok(coordinates) => data.extend(coordinates),
                Err(error) => return Self::failed(field, shape, error),
            }
        }
        Self::node(field, shape, Op::Const, data.into_iter().collect(), &[])
    }

    #[inline]
    pub fn field(&self) -> &Field {
        &self.field
    }

    #[inline]
    pub(super) fn id(&self) -> NodeId {
        self.id
    }

    /// Whether the two are one node.
    pub fn is(&self, other: &Self) -> bool {
        self.id == other.id
    }

    /// Whether it depends on at most this many nodes, beside those of fields.
    pub fn has_at_most(&self, nodes: usize) -> bool {
        graph::has_at_most(self.id, nodes)
    }

    /// The same object over a field that is built on its own; otherwise a node that fails.
    pub fn promoted(&self, field: &Field) -> Self {
        let shape = || graph::describe(self.id).shape;
        if !field.contains(&self.field) {
            Self::failed(field, shape(), Error::UnrelatedFields)
        } else if field.node() == self.field.node() {
            Self::retained(field, self.id)
        } else {
            Self::node(field, shape(), Op::Embed, Data::NONE, &[self])
        }
    }

    /// The same node, as an object over another field with the same [`level`](Field::level).
    pub fn relabeled(&self, field: &Field) -> Self {
        debug_assert!(field.level() == self.field.level());
        Self::retained(field, self.id)
    }

    /// Raises the node's `min_epoch` to one that has `digits` digits.
    pub fn require_epoch(&self, digits: usize) {
        graph::require_digits(self.id, digits);
    }

    #[inline]
    pub(super) fn query<'a>(&'a self, question: &'a str) -> Query<'a> {
        Query::new(self.field.graph(), self.id, question)
    }

    /// An approximation from a working precision of at least `digits`.
    pub fn at(&self, digits: usize) -> Result<Snapshot> {
        self.query("whether the value exists").at(digits)
    }

    /// The approximation at an epoch, coerced down if it was computed at a later one.
    pub fn at_epoch(&self, epoch: u32) -> Result<Snapshot> {
        let digits = digits_of(epoch);
        let snapshot = self.at(digits)?;
        let ring = snapshot.ring.with_digits(digits);
        Ok(Snapshot { value: snapshot.coerced(&ring).into(), ring, digits })
    }

    /// An approximation whose entries all have absolute precision at least `k`.
    pub fn absolute(&self, k: i64) -> Result<Snapshot> {
        self.query("the digits asked for")
            .absolute(k, self.field.absolute_ramification_index() as i64)
    }

    /// Whether the cache has every entry to absolute precision `k`. Nothing is run.
    pub fn is_known_to(&self, k: i64) -> bool {
        let cached = self.query("the digits asked for").cached();
        cached.is_some_and(|snapshot| snapshot.held().iter().all(|ball| ball.precision() >= k))
    }

    /// Caches an approximation of another node that has the same value, field and size.
    pub fn learn(&self, snapshot: &Snapshot) {
        graph::learn(self.id, snapshot.digits, Value::clone(snapshot));
    }

    /// Climbs the epochs until `answer` gives one. `question` names it in an error.
    pub fn search<T>(
        &self,
        question: &str,
        answer: impl FnMut(&Snapshot) -> Result<Option<T>>,
    ) -> Result<T> {
        self.query(question).search(answer)
    }

    /// Whether every entry is zero.
    pub fn is_zero(&self, question: &str) -> Result<bool> {
        Ok(self.query(question).settle(true)?.is_precise_zero())
    }

    /// What the zero test makes of a value that has run, with at most this many digits.
    #[cfg(test)]
    pub fn verdict(&self, digits: usize) -> Result<graph::Verdict> {
        Ok(crate::decide::analyze(&graph::Witness::new(self.field.graph(), self.id, digits)?))
    }

    /// The whole program of the value, with no pass applied.
    pub fn program(&self) -> Result<Program> {
        self.field.graph().whole(&[self.id])
    }

    /// The whole program of several values with one prime, and the way back from it to nodes.
    pub fn lowered<'a>(outputs: &'a [&'a Self]) -> Result<Lowered<'a>> {
        let first =
            outputs.first().ok_or_else(|| Error::Program("the program has no output".into()))?;
        if outputs.iter().any(|output| !output.field.shares_graph(&first.field)) {
            return Err(Error::UnrelatedFields);
        }
        let ids: Vec<NodeId> = outputs.iter().map(|output| output.id).collect();
        let (program, nodes) = first.field.graph().whole_with_nodes(&ids)?;
        Ok(Lowered { program, nodes, outputs })
    }
}

/// The value, if it is a primitive integer that fits.
#[inline(always)]
pub(super) fn small<T>(value: &T) -> Option<i32> {
    macro_rules! first_of {
        ($($primitive:ty),*) => {$(
            if let Ok(&n) = castaway::cast!(value, &$primitive) {
                return i32::try_from(n).ok();
            }
        )*};
    }
    first_of!(i64, u32, u64, usize, isize, i128, u128);
    castaway::cast!(value, &i32).ok().copied()
}

/// A program whose instructions can be traced back to nodes.
pub(crate) struct Lowered<'a> {
    pub program: Program,
    nodes: Vec<Option<NodeId>>,
    outputs: &'a [&'a Exact],
}

impl Lowered<'_> {
    /// The node that computes `value`, if it is a whole node over an output's field or one below.
    pub fn node(&self, value: xpadic_ir::Value) -> Option<Exact> {
        let id = self.nodes[value.index()]?;
        let over = graph::describe(id).field;
        let mut fields = self.outputs.iter().flat_map(|output| output.field.lineage());
        Some(Exact::retained(fields.find(|field| field.node() == over)?.level(), id))
    }
}

impl Clone for Exact {
    #[inline]
    fn clone(&self) -> Self {
        Self::retained(&self.field, self.id)
    }
}

impl Drop for Exact {
    #[inline]
    fn drop(&mut self) {
        graph::release(self.id);
    }
}

impl fmt::Debug for Exact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let node = graph::describe(self.id);
        write!(f, "{} {} over {}", node.op.name(), node.shape.name(), self.field)
    }
}
