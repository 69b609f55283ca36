//! The epoch loop: takes a node and a question, runs its program until the question is answered.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xpadic_ir::Shape;

use super::callee::pack;
use super::node::{self, Cache, Extra};
use super::plan::Plan;
use super::{Callee, Graph, NodeId, Role, Verdict, digits_of, epoch_of};
use crate::approx::{Ball, Ring};
use crate::error::Stop;
use crate::exec::{Halt, Value};
use crate::{Error, Progress, Result, Undecided, budget};

/// From this many limbs, a run at one limb goes first to learn what precision the program loses.
const PROBE_FROM: usize = 24;
/// No memory holds a number of this many digits, and counts of digits stay far from overflow.
const MAX_DIGITS: usize = usize::MAX >> 24;

/// An approximation of a node, with its field at the same precision.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub ring: Ring,
    pub value: Arc<Value>,
    /// The working precision.
    pub digits: usize,
}

impl Deref for Snapshot {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.value
    }
}

/// One question about one held node.
pub(crate) struct Query<'a> {
    graph: &'a Graph,
    root: NodeId,
    question: &'a str,
    /// The highest working precision allowed.
    limit: usize,
    /// The precision that the query expects to reach.
    goal: usize,
    /// Whether leading digits are wanted, rather than an absolute precision.
    relative: bool,
    plan: Option<Arc<Plan>>,
    verdicts: FxHashMap<NodeId, Verdict>,
}

/// A value that is weakly zero, and that the query needs to be zero or not.
#[derive(Clone, Copy)]
struct Suspect {
    id: NodeId,
    valuation: i64,
    e: i64,
}

impl<'a> Query<'a> {
    pub fn new(graph: &'a Graph, root: NodeId, question: &'a str) -> Self {
        let limit = budget::max_precision(graph.prime()).min(MAX_DIGITS);
        let verdicts = FxHashMap::default();
        Self { graph, root, question, limit, goal: 0, relative: true, plan: None, verdicts }
    }

    /// The best approximation so far, without a run.
    pub fn cached(&self) -> Option<Snapshot> {
        self.snapshot(0)
    }

    /// An approximation from a working precision of at least `digits`.
    pub fn at(mut self, digits: usize) -> Result<Snapshot> {
        self.relative = false;
        self.ask_for(digits)?;
        self.run(digits)
    }

    /// An approximation whose entries have absolute precision `k`, in a field with ramification
    /// index `e`.
    pub fn absolute(mut self, k: i64, e: i64) -> Result<Snapshot> {
        self.relative = false;
        self.reach(k, e, Ball::precision)
    }

    /// An approximation of a number with relative precision `k`, or the precise zero.
    pub fn relative(mut self, k: i64, e: i64) -> Result<Snapshot> {
        self.settle(false)?;
        self.reach(k, e, |ball| match ball.is_precise_zero() {
            true => i64::MAX,
            false => ball.precision() - ball.valuation(),
        })
    }

    /// An approximation of a number that shows its valuation, or that this is greater than `v`.
    pub fn beyond(mut self, v: i64, e: i64) -> Result<Snapshot> {
        let usual = self.limit;
        self.limit = usual.saturating_add(in_digits(v, e)).min(MAX_DIGITS);
        let mut snapshot = self.start()?;
        while let Some(valuation) =
            snapshot.vanishing().filter(|&bound| bound <= v && bound < i64::MAX)
        {
            let suspect = Suspect { id: self.root, valuation, e };
            // A proof of zero is worth its cost only against a long climb.
            if self.graph.radix().limbs(in_digits(v, e)) >= PROBE_FROM
                && self.is_proven_zero(suspect)?
            {
                return Ok(self.become_zero(snapshot));
            }
            let enough = snapshot.digits.saturating_add(in_digits(v.saturating_sub(valuation), e));
            if snapshot.digits >= usual {
                // No digit is in sight, so a climb that could not finish is refused now.
                self.graph.ring.with_digits(enough.min(MAX_DIGITS)).reserve(1)?;
            }
            let next = self.climb(snapshot.digits, Some(suspect))?;
            snapshot = self.run(next.min(enough.saturating_add(enough / 8 + 1)))?;
        }
        Ok(snapshot)
    }

    /// Climbs the epochs until `answer` gives one.
    pub fn search<T>(
        mut self,
        mut answer: impl FnMut(&Snapshot) -> Result<Option<T>>,
    ) -> Result<T> {
        let mut snapshot = self.start()?;
        loop {
            if let Some(answer) = answer(&snapshot)? {
                return Ok(answer);
            }
            snapshot = self.run(self.climb(snapshot.digits, None)?)?;
        }
    }

    /// An approximation that has a nonzero entry or is precisely zero. If `hasty`, a proof that
    /// the value is nonzero will do instead, and the approximation is then weakly zero.
    pub fn settle(&mut self, hasty: bool) -> Result<Snapshot> {
        let mut snapshot = self.start()?;
        loop {
            let Some(valuation) = snapshot.vanishing().filter(|&bound| bound < i64::MAX) else {
                return Ok(snapshot);
            };
            let suspect = Suspect { id: self.root, valuation, e: snapshot.ring.e() as i64 };
            if self.is_proven_zero(suspect)? {
                return Ok(self.become_zero(snapshot));
            }
            if hasty && self.verdicts[&self.root] == Verdict::Nonzero {
                return Ok(snapshot);
            }
            snapshot = self.run(self.climb(snapshot.digits, Some(suspect))?)?;
        }
    }

    fn become_zero(&self, snapshot: Snapshot) -> Snapshot {
        let zero = snapshot.map(|_| Ball::zero());
        self.graph.lock().keep(self.root, Cache::EXACT, zero.clone());
        Snapshot { value: Arc::new(zero), ..snapshot }
    }

    /// Digits that are asked for outright do not count against the budget.
    fn ask_for(&mut self, digits: usize) -> Result<()> {
        if digits > MAX_DIGITS {
            return Err(Error::limit(format!("a precision of {digits} digits"), MAX_DIGITS));
        }
        self.goal = digits;
        self.limit = self.limit.saturating_add(digits);
        Ok(())
    }

    /// The cache, or else the last epoch that fits one limb.
    fn start(&mut self) -> Result<Snapshot> {
        match self.cached() {
            Some(snapshot) => Ok(snapshot),
            None => self.run(digits_of(self.graph.radix().round_up(1).ilog2()).min(self.limit)),
        }
    }

    /// The precision of the next epoch, or the error for a question that has used its budget.
    fn climb(&self, digits: usize, suspect: Option<Suspect>) -> Result<usize> {
        if digits < self.limit {
            return Ok(digits_of(epoch_of(digits + 1)).min(self.limit));
        }
        let precision_needed =
            suspect.and_then(|suspect| match self.verdicts.get(&suspect.id)? {
                Verdict::ZeroBeyond(bound) => Some((bound + 1.0) as u64),
                _ => None,
            });
        Err(Error::Undecided(Box::new(Undecided {
            question: self.question.into(),
            precision: digits,
            valuation_at_least: suspect.map(|suspect| suspect.valuation),
            precision_needed,
        })))
    }

    /// Runs until `measure` is at least `k` on every entry, going straight to the digits that k
    /// takes plus the loss seen so far.
    fn reach(&mut self, k: i64, e: i64, measure: fn(&Ball) -> i64) -> Result<Snapshot> {
        let radix = self.graph.radix();
        let least =
            |snapshot: &Snapshot| snapshot.entries().iter().map(measure).min().unwrap_or(i64::MAX);
        let (cached, wanted) = (self.cached(), in_digits(k, e));
        if let Some(snapshot) = cached.as_ref().filter(|snapshot| least(snapshot) >= k) {
            return Ok(snapshot.clone());
        }
        self.ask_for(wanted)?;
        let mut snapshot = match cached {
            Some(snapshot) => snapshot,
            None if radix.limbs(wanted) >= PROBE_FROM => self.start()?,
            None => self.run(radix.round_up(wanted).min(self.limit))?,
        };
        for attempt in 0.. {
            if least(&snapshot) >= k {
                break;
            }
            let mut digits =
                snapshot.digits.saturating_add(in_digits(k.saturating_sub(least(&snapshot)), e));
            if digits > self.limit && snapshot.vanishing().is_some() && !self.relative {
                // The loss may be that of a hidden zero, which has every precision.
                self.relative = true;
                snapshot = self.settle(false)?;
                continue;
            }
            if digits > self.limit {
                return self.climb(self.limit, None).map(|_| snapshot);
            }
            // The loss is rounded up to a power of 2, so that a loop whose loss grows with each
            // step runs from its start only a logarithmic number of times.
            if let Some(loss) = digits.checked_sub(wanted).filter(|&loss| loss > 0) {
                digits = wanted + (loss << attempt.min(2)).next_power_of_two();
            }
            snapshot = self.run(radix.round_up(digits).min(self.limit))?;
        }
        Ok(snapshot)
    }

    fn snapshot(&self, digits: usize) -> Option<Snapshot> {
        let store = self.graph.lock();
        let Cache { digits: reached, value } = store[self.root].cache(digits)?.clone();
        let field = if store[self.root].shape == Shape::Field {
            Some(self.root)
        } else {
            store.field(self.root)
        };
        let field = field.and_then(|field| store[field].cache(0).cloned());
        drop(store);
        let digits = if reached == Cache::EXACT { digits.max(1) } else { reached };
        let ring = field.as_ref().map_or(&self.graph.ring, |field| field.value.field());
        let ring = ring.with_digits(digits);
        // A closure may give more digits than the ring carries, and the ring would drop them later.
        let excess = value.entries().iter().any(|ball| ball.relative_precision() > ring.cap());
        let value = if excess { Arc::new(value.coerced(&ring)) } else { value };
        Some(Snapshot { ring, value, digits })
    }

    /// Gets the root an approximation at `digits` or more, climbing for as long as an instruction
    /// cannot run. Each such instruction learns its `min_epoch`.
    fn run(&mut self, mut digits: usize) -> Result<Snapshot> {
        let mut learnt: Vec<(NodeId, usize)> = Vec::new();
        loop {
            if let Some(snapshot) = self.snapshot(digits) {
                learnt.into_iter().for_each(|(id, digits)| self.graph.require_digits(id, digits));
                return Ok(snapshot);
            }
            budget::poll()?;
            let (plan, inputs) = self.prepare(&mut digits)?;
            let instructions = plan.program().len();
            budget::report(Progress { epoch: epoch_of(digits), precision: digits, instructions });
            let ring = self.graph.ring.with_digits(digits);
            match plan.run(&ring, &inputs, self.relative) {
                Ok(outputs) => plan.commit(self.graph, &ring, outputs)?,
                Err(Halt { stop: Stop::Failed(error), .. }) => return Err(error),
                Err(Halt { at, stop, suspect }) => {
                    let id = at.map_or(self.root, |at| plan.node(at));
                    let suspect = match (stop, suspect) {
                        (Stop::MaybeZero(i), Some((valuation, e))) if valuation < i64::MAX => {
                            let operand = self.graph.lock().operands(id).nth(i);
                            operand.map(|id| Suspect { id, valuation, e })
                        }
                        (Stop::MaybeZero(_), None) if self.expand_call(id, digits)? => continue,
                        _ => None,
                    };
                    if let Some(suspect) = suspect
                        && self.is_proven_zero(suspect)?
                    {
                        self.graph.lock().keep(suspect.id, digits, Value::Number(Ball::zero()));
                        self.drop_plan();
                    } else {
                        digits = self.climb(digits, suspect)?;
                        learnt.push((id, digits));
                    }
                }
            }
        }
    }

    /// A plan and its inputs for a run at `digits`, which is raised to the plan's `min_epoch`.
    fn prepare(&mut self, digits: &mut usize) -> Result<(Arc<Plan>, Vec<Cache>)> {
        if self.plan.is_none() {
            let store = self.graph.lock();
            self.plan = store[self.root].extra.as_ref().and_then(|extra| extra.plan.clone());
        }
        loop {
            if let Some(plan) = &self.plan {
                *digits = digits_of(plan.program().min_epoch()).min(self.limit).max(*digits);
                if let Some(inputs) = plan.inputs(self.graph, *digits) {
                    *digits = keep_up(*digits, &inputs);
                    return Ok((Arc::clone(plan), inputs));
                }
            }
            self.drop_plan();
            let plan = Arc::new(Plan::new(self.graph, self.root, *digits, self.goal.max(*digits))?);
            if plan.is_worth_storing() {
                self.store_plan(Some(Arc::clone(&plan)));
            }
            self.plan = Some(plan);
        }
    }

    fn drop_plan(&mut self) {
        if self.plan.take().is_some() {
            self.store_plan(None);
        }
    }

    fn store_plan(&self, plan: Option<Arc<Plan>>) {
        let old = std::mem::replace(&mut self.graph.lock()[self.root].extra_mut().plan, plan);
        node::bury(vec![Extra { plan: old, ..Extra::default() }]);
    }

    /// The zero test: the verdict on the suspect's program, found once, against its valuation.
    fn is_proven_zero(&mut self, suspect: Suspect) -> Result<bool> {
        if !self.verdicts.contains_key(&suspect.id) {
            let program = self.graph.whole(&[suspect.id])?.optimized();
            self.verdicts.insert(suspect.id, (self.graph.zero_test)(&program));
            budget::poll()?;
        }
        Ok(match self.verdicts[&suspect.id] {
            Verdict::Zero => true,
            // The cast saturates, and for an integer n, n > floor(b) implies n > b.
            Verdict::ZeroBeyond(bound) => {
                !bound.is_nan() && suspect.valuation.div_euclid(suspect.e) > bound.floor() as i64
            }
            Verdict::Nonzero | Verdict::Unbounded => false,
        })
    }

    /// If `id` calls a compiled function, evaluates the call as nodes of their own, which the zero
    /// test can see.
    fn expand_call(&mut self, id: NodeId, digits: usize) -> Result<bool> {
        let store = self.graph.lock();
        let Some(Role::Call(callee)) = store[id].role() else { return Ok(false) };
        let (callee, inputs) = (Arc::clone(callee), store.operands(id).collect::<Vec<_>>());
        drop(store);
        let Callee::Compiled(body) = &*callee else { return Ok(false) };
        let program = body.executable.program();
        let nodes = self.graph.raise(program, &inputs, &body.callees)?;
        let mut outputs = Vec::new();
        for output in program.outputs() {
            let mut query = Query::new(self.graph, nodes[output.index()].id, self.question);
            (query.limit, query.relative) = (self.limit, self.relative);
            outputs.push(query.run(digits)?);
        }
        let digits = outputs.iter().map(|output| output.digits).min().unwrap_or(digits);
        self.graph.lock().keep(id, digits, pack(outputs.iter().map(|output| &**output)));
        self.drop_plan();
        Ok(true)
    }
}

/// The base-p digits that hold `k` powers of a uniformizer, and at least 1.
fn in_digits(k: i64, e: i64) -> usize {
    usize::try_from(k.max(1).cast_unsigned().div_ceil(e.cast_unsigned())).unwrap_or(usize::MAX)
}

/// The precision for a run that needs `digits`, on cached inputs that may have more.
///
/// An input that has lost precision got its digits from a run well above them. Staying at that
/// precision hands them on, so the next step of a loop need not start from the beginning.
fn keep_up(digits: usize, inputs: &[Cache]) -> usize {
    let loss = |input: &Cache| match &*input.value {
        Value::Number(ball) if !ball.is_weakly_zero() => {
            let known = ball.precision().min(ball.precision() - ball.valuation());
            input.digits.saturating_add_signed(-known as isize)
        }
        _ => 0,
    };
    let available = inputs.iter().map(|input| input.digits).min().unwrap_or(digits);
    let loss = inputs.iter().map(loss).max().unwrap_or(0).min(available);
    available.min(digits.saturating_add(loss.saturating_mul(4))).min(MAX_DIGITS).max(digits)
}
