//! What a query does when digits do not answer it: asks the zero test, climbs, or gives up.

use super::{Query, Suspect};
use crate::approx::Ball;
use crate::exec::Value;
use crate::graph::node::Cache;
use crate::graph::stall::Knowledge;
use crate::graph::{NodeId, Snapshot, Verdict, Witness, digits_of, epoch_of, learn};
use crate::{Error, Result, Undecided, budget};

/// However heavy a program is, a search for a nonzero digit goes this far.
const LEAST_PATIENCE: usize = 1 << 10;

impl Query<'_> {
    /// The zero test: the verdict on the suspect's program against its valuation.
    ///
    /// A value that has lost most of the working precision is more likely hidden by that loss than
    /// zero, and its program may be long. It is tested only if the next epoch leaves it hidden.
    pub(super) fn is_proven_zero(&mut self, suspect: Suspect) -> Result<bool> {
        if !self.verdicts.contains_key(&suspect.id) {
            let is_lost = suspect.valuation / suspect.e < (suspect.digits / 2) as i64;
            if is_lost && suspect.digits < self.limit && self.spared != Some(suspect.id) {
                self.spared = Some(suspect.id);
                return Ok(false);
            }
        }
        Ok(match *self.verdict(suspect.id)? {
            Verdict::Zero => true,
            // The cast saturates, and for an integer n, n > floor(b) implies n > b.
            Verdict::Open { bound: Some(bound), .. } => {
                !bound.is_nan() && suspect.valuation.div_euclid(suspect.e) > bound.floor() as i64
            }
            _ => false,
        })
    }

    /// The zero test's verdict on a node, found once.
    pub(super) fn verdict(&mut self, id: NodeId) -> Result<&Verdict> {
        if !self.verdicts.contains_key(&id) {
            let digits = if self.is_for_witness { 0 } else { self.limit };
            let mut witness = Witness::new(self.graph, id, digits)?;
            witness.enough =
                self.enough.filter(|_| id == self.root).map_or(f64::INFINITY, |it| it as f64);
            self.verdicts.insert(id, (self.graph.zero_test)(&witness));
            budget::poll()?;
        }
        Ok(&self.verdicts[&id])
    }

    /// The precision of the next epoch, or the error for a question that has used its budget.
    pub(super) fn climb(&self, digits: usize, suspect: Option<Suspect>) -> Result<usize> {
        let (bound, patience) = match suspect.and_then(|suspect| self.verdicts.get(&suspect.id)) {
            Some(&Verdict::Open { bound, patience }) => (bound, patience),
            _ => (None, usize::MAX),
        };
        // Unless the caller has chosen the budget, a heavy program is not run for nothing.
        let is_hopeless = bound.is_none_or(|bound| bound >= self.limit as f64)
            && digits >= patience.max(LEAST_PATIENCE).saturating_add(self.goal)
            && budget::max_precision().is_none();
        if digits < self.limit && !is_hopeless {
            return Ok(digits_of(epoch_of(digits + 1)).min(self.limit));
        }
        let precision_needed = bound.map(|bound| (bound + 1.0) as u64);
        Err(Error::Undecided(Box::new(Undecided {
            question: self.question.into(),
            precision: digits,
            valuation_at_least: suspect.map(|suspect| suspect.valuation),
            precision_needed,
            is_input_too_coarse: false,
        })))
    }

    /// Fails if what is `known` of a node at `digits` is all that its inexact inputs allow.
    pub(super) fn check_gain(
        &mut self,
        id: NodeId,
        known: Option<Knowledge>,
        digits: usize,
    ) -> Result<()> {
        let awaits_test = self.spared == Some(id) && !self.verdicts.contains_key(&id);
        if awaits_test || !self.stall.note(id, known, digits) {
            return Ok(());
        }
        Err(Error::Undecided(Box::new(Undecided {
            question: self.question.into(),
            precision: digits,
            valuation_at_least: None,
            precision_needed: None,
            is_input_too_coarse: true,
        })))
    }

    /// A ball that `suffices`, if the inexact inputs cancel and leave a rational.
    pub(super) fn as_rational(
        &mut self,
        snapshot: Snapshot,
        digits: usize,
        suffices: impl Fn(&Snapshot) -> bool,
    ) -> Result<Option<Snapshot>> {
        let value = match self.verdict(self.root)?.clone() {
            Verdict::Zero => return Ok(Some(self.become_zero(snapshot))),
            Verdict::Rational(c) => c,
            _ => return Ok(None),
        };
        let loss =
            snapshot.entries().iter().map(|it| it.valuation().min(0).unsigned_abs()).sum::<u64>();
        let ring = snapshot.ring.with_digits(digits.saturating_add(loss as usize));
        ring.reserve(1)?;
        let value = Value::Number(ring.rational(&value)).into();
        Ok(Some(Snapshot { value, digits: ring.digits(), ring }).filter(suffices))
    }

    pub(super) fn become_zero(&self, snapshot: Snapshot) -> Snapshot {
        let zero = snapshot.map(|_| Ball::zero());
        learn(self.root, Cache::EXACT, zero.clone());
        Snapshot { value: zero.into(), ..snapshot }
    }
}
