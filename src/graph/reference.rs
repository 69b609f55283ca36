//! The paper's Algorithm 1: a walk of the graph that keeps every node's approximation at every
//! epoch. It shares only the kernels with the compiled path, and none of the caches.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xpadic_ir::Op;

use super::caches::inconsistent;
use super::lower::unbound_input;
use super::seats::lock;
use super::{Graph, NodeId, Recipe, Role, digits_of};
use crate::approx::Ring;
use crate::error::{Outcome, Stop};
use crate::exec::{self, Operand, Value};
use crate::{Error, Result, Undecided, budget};

/// The memory that one kernel may need, for each limb of its numbers.
const SCRATCH_BYTES: usize = 512;

/// The approximations of the nodes below one held root. Epoch n is at index n - 1.
#[derive(Default)]
pub(crate) struct Walk {
    nodes: FxHashMap<NodeId, Visited>,
    /// Q_p at each epoch.
    rings: Vec<Ring>,
}

struct Visited {
    recipe: Recipe,
    operands: SmallVec<[NodeId; 2]>,
    min_epoch: usize,
    approximations: Vec<Value>,
}

impl Walk {
    /// The approximation of `root` at an epoch from 1 up, with its ring.
    pub fn approximation(
        &mut self,
        graph: &Graph,
        root: NodeId,
        epoch: usize,
    ) -> Result<(Ring, Value)> {
        let limit = graph.max_precision().max(digits_of(epoch as u32));
        let mut stack = vec![(root, epoch)];
        while let Some(&(id, wanted)) = stack.last() {
            let node = self.visit(id);
            if node.approximations.len() >= wanted {
                stack.pop();
                continue;
            }
            let next = node.min_epoch.max(node.approximations.len() + 1);
            let node = &self.nodes[&id];
            let known =
                |id: &NodeId| self.nodes.get(id).map_or(0, |node| node.approximations.len());
            let waiting = stack.len();
            let missing =
                node.operands.iter().chain(&node.recipe.field).filter(|id| known(id) < next);
            stack.extend(missing.map(|&id| (id, next)));
            if stack.len() > waiting {
                continue;
            }
            budget::poll()?;
            let digits = digits_of(next as u32);
            budget::reserve(graph.radix().limbs(digits).saturating_mul(SCRATCH_BYTES))?;
            while self.rings.len() < next {
                self.rings.push(graph.ring.with_digits(2 << self.rings.len()));
            }
            match self.evaluate(id, next) {
                Ok(value) => self.append(id, next, value)?,
                Err(Stop::Failed(error)) => return Err(error),
                Err(_) if digits < limit => self.visit(id).min_epoch = next + 1,
                Err(_) => {
                    let question =
                        format!("whether `{}` can be applied", self.nodes[&id].recipe.op.name());
                    let known = Undecided {
                        question,
                        precision: digits,
                        valuation_at_least: None,
                        precision_needed: None,
                        is_input_too_coarse: false,
                    };
                    return Err(Error::Undecided(Box::new(known)));
                }
            }
        }
        let Operand { ring, value } = self.operand(root, epoch);
        Ok((ring.clone(), value.clone()))
    }

    fn visit(&mut self, id: NodeId) -> &mut Visited {
        self.nodes.entry(id).or_insert_with(|| {
            let store = lock(id.seat);
            let node = &store[id.index];
            let (data, role) =
                (store.data(id.index), store.role(id.index).cloned().unwrap_or_default());
            Visited {
                recipe: Recipe {
                    op: node.op,
                    shape: node.shape,
                    field: store.field(id.index).map(|field| store.resolve(field)),
                    data,
                    role,
                },
                operands: store.operands(id.index).map(|operand| store.resolve(operand)).collect(),
                min_epoch: node.min_epoch.into(),
                approximations: Vec::new(),
            }
        })
    }

    fn ring(&self, id: NodeId, epoch: usize) -> &Ring {
        match self.nodes[&id].recipe.field {
            Some(field) => self.nodes[&field].approximations[epoch - 1].field(),
            None => &self.rings[epoch - 1],
        }
    }

    fn operand(&self, id: NodeId, epoch: usize) -> Operand<'_> {
        Operand { ring: self.ring(id, epoch), value: &self.nodes[&id].approximations[epoch - 1] }
    }

    /// The paper's `GetApprox`.
    fn evaluate(&self, id: NodeId, epoch: usize) -> Outcome<Value> {
        let Visited { recipe: Recipe { op, shape, data, role, .. }, operands, .. } =
            &self.nodes[&id];
        let ring = self.ring(id, epoch);
        let x: SmallVec<[Operand; 2]> =
            operands.iter().map(|&id| self.operand(id, epoch)).collect();
        let apply = |x: &[Operand]| exec::apply(*op, *shape, data, ring, x);
        match (role, op) {
            (Role::Failed(error), _) => Err(Error::clone(error).into()),
            (Role::Call(callee), _) => callee.call((&self.rings[epoch - 1], true), ring, &x),
            (&Role::Step { degree, ramified }, _) => exec::extend(x[0], degree, ramified),
            (_, Op::Input) => Err(unbound_input().into()),
            (_, Op::Add | Op::Mul) => x[2..].iter().try_fold(apply(&x[..2])?, |total, &next| {
                apply(&[Operand { ring, value: &total }, next])
            }),
            _ => apply(&x),
        }
    }

    /// Checks and keeps an approximation, after coercing it to the epochs that were skipped.
    fn append(&mut self, id: NodeId, epoch: usize, value: Value) -> Result<()> {
        let Visited { recipe, approximations, .. } = &self.nodes[&id];
        if budget::checks()
            && approximations.last().is_some_and(|last| !last.agrees(&value, self.ring(id, epoch)))
        {
            return Err(inconsistent(
                recipe.op,
                Some(&recipe.role),
                1 << approximations.len(),
                1 << epoch,
            ));
        }
        let coerce = |epoch: usize| match &value {
            Value::Field(ring) => Value::Field(ring.with_digits(1 << epoch)),
            value => value.coerced(self.ring(id, epoch)),
        };
        let skipped: Vec<Value> = (approximations.len() + 1..epoch).map(coerce).collect();
        if let Some(node) = self.nodes.get_mut(&id) {
            node.approximations.extend(skipped.into_iter().chain([value]));
        }
        Ok(())
    }
}
