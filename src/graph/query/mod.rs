//! The epoch loop: takes a node and a question, runs its program until the question is answered.

mod judge;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::callee::pack;
use super::lower::{Mode, lower};
use super::node::{Cache, MAX_DIGITS, Snapshot, Supply};
use super::plan::Plan;
use super::seats::lock;
use super::stall::{Knowledge, Stall};
use super::{
    Callee, Graph, NodeId, Role, Verdict, caches, digits_of, epoch_of, learn, raise, short,
};
use crate::approx::{Ball, Ring};
use crate::error::Stop;
use crate::exec::{Halt, Value};
use crate::{Error, Progress, Result, budget};

/// From this many limbs, a run at one limb goes first to learn what precision the program loses.
pub(super) const PROBE_FROM: usize = 24;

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
    /// The latest suspect whose test was put off.
    spared: Option<NodeId>,
    /// Whether it serves the zero test. Its own tests then get no digits, so that none nests deeper.
    is_for_witness: bool,
    stall: Stall,
    /// The digits of the root that answer the question, whether or not it is zero.
    enough: Option<usize>,
}

/// A value that is weakly zero, and that the query needs to be zero or not.
#[derive(Clone, Copy)]
struct Suspect {
    id: NodeId,
    valuation: i64,
    e: i64,
    /// The working precision that showed it.
    digits: usize,
}

impl Graph {
    /// The precision of a query's first run: the digits `wanted` if there are such and they are few,
    /// and else one limb.
    #[inline]
    fn first_digits(&self, wanted: Option<usize>) -> usize {
        match wanted.filter(|&wanted| self.radix().limbs(wanted) < PROBE_FROM) {
            Some(wanted) => self.radix().round_up(wanted),
            None => self.radix().round_up(1),
        }
    }

    /// The start of a [`Query`] on a number, at less cost: `answer` reads the cache or the first run,
    /// if that is small. It must not touch the graph. `wanted` is an absolute precision with the
    /// field's ramification index.
    #[inline]
    pub fn glance<T>(
        &self,
        root: NodeId,
        wanted: Option<(i64, i64)>,
        mut answer: impl FnMut(&Ring, &Ball) -> Option<T>,
    ) -> Option<T> {
        let (wanted, mut result) = (wanted.map(|(k, e)| in_digits(k, e)), None);
        let digits =
            self.first_digits(wanted).min(self.max_precision().saturating_add(wanted.unwrap_or(0)));
        short::run(&self.ring, root, 0, digits, &mut |ring, ball| result = answer(ring, ball));
        result
    }
}

impl<'a> Query<'a> {
    #[inline]
    pub fn new(graph: &'a Graph, root: NodeId, question: &'a str) -> Self {
        let limit = graph.max_precision().min(MAX_DIGITS);
        let (plan, verdicts, spared, is_for_witness, stall) = Default::default();
        Self {
            graph,
            root,
            question,
            limit,
            goal: 0,
            relative: true,
            plan,
            verdicts,
            spared,
            is_for_witness,
            stall,
            enough: None,
        }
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

    pub(super) fn for_witness(self, digits: usize) -> Result<Snapshot> {
        Self { is_for_witness: true, ..self }.at(digits)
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
        self.enough = Some(in_digits(v, e));
        self.limit = usual.saturating_add(in_digits(v, e)).min(MAX_DIGITS);
        let mut snapshot = self.start()?;
        while let Some(valuation) =
            snapshot.vanishing().filter(|&bound| bound <= v && bound < i64::MAX)
        {
            let suspect = Suspect { id: self.root, valuation, e, digits: snapshot.digits };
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
            if let Err(coarse) =
                self.check_gain(self.root, Some((&snapshot).into()), snapshot.digits)
            {
                self.enough = None;
                return self.as_rational(snapshot, 1, |_| true)?.ok_or(coarse);
            }
            // This climb ends at a known precision, so it needs no patience.
            let next =
                self.climb(snapshot.digits, Some(suspect).filter(|it| it.digits >= self.limit))?;
            snapshot = self.run(next.min(enough.saturating_add(enough / 8 + 1)))?;
        }
        Ok(snapshot)
    }

    /// Climbs the epochs until `answer` gives one.
    pub fn search<T>(
        mut self,
        mut answer: impl FnMut(&Snapshot) -> Result<Option<T>>,
    ) -> Result<T> {
        let last_of_one_limb = digits_of(self.graph.first_digits(None).ilog2());
        let mut snapshot = self.cached_or_run(last_of_one_limb.min(self.limit))?;
        loop {
            if let Some(answer) = answer(&snapshot)? {
                return Ok(answer);
            }
            self.check_gain(self.root, Some((&snapshot).into()), snapshot.digits)?;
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
            let (e, digits) = (snapshot.ring.e() as i64, snapshot.digits);
            let suspect = Suspect { id: self.root, valuation, e, digits };
            if self.is_proven_zero(suspect)? {
                return Ok(self.become_zero(snapshot));
            }
            match self.verdicts.get(&self.root) {
                Some(Verdict::Nonzero) if hasty => return Ok(snapshot),
                Some(Verdict::Rational(c)) => {
                    let value = Value::Number(snapshot.ring.rational(c)).into();
                    return Ok(Snapshot { value, ..snapshot });
                }
                _ => {}
            }
            self.check_gain(self.root, Some((&snapshot).into()), digits)?;
            snapshot = self.run(self.climb(snapshot.digits, Some(suspect))?)?;
        }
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

    /// The cache, or else an approximation of one limb.
    #[inline]
    fn start(&mut self) -> Result<Snapshot> {
        self.cached_or_run(self.graph.first_digits(None).min(self.limit))
    }

    /// The cache, or else an approximation at `digits` or more.
    #[inline]
    fn cached_or_run(&mut self, digits: usize) -> Result<Snapshot> {
        match self.run_short(0, digits).or_else(|| self.cached()) {
            Some(snapshot) => Ok(snapshot),
            None => self.run_plan(digits),
        }
    }

    /// Runs until `measure` is at least `k` on every entry, going straight to the digits that k
    /// takes plus the loss seen so far.
    #[inline]
    fn reach(&mut self, k: i64, e: i64, measure: impl Fn(&Ball) -> i64 + Copy) -> Result<Snapshot> {
        let radix = self.graph.radix();
        let least =
            |snapshot: &Snapshot| snapshot.held().iter().map(measure).min().unwrap_or(i64::MAX);
        let wanted = in_digits(k, e);
        if let Err(error) = self.ask_for(wanted) {
            return self.cached().filter(|snapshot| least(snapshot) >= k).ok_or(error);
        }
        let mut snapshot =
            self.cached_or_run(self.graph.first_digits(Some(wanted)).min(self.limit))?;
        for attempt in 0.. {
            if least(&snapshot) >= k {
                break;
            }
            if let Err(coarse) = self.check_gain(
                self.root,
                Some(Knowledge::of([least(&snapshot)], e)),
                snapshot.digits,
            ) {
                return self.as_rational(snapshot, wanted, |it| least(it) >= k)?.ok_or(coarse);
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
        caches::snapshot(&self.graph.ring, self.root, digits)
    }

    /// Gets the root an approximation at `digits` or more, climbing for as long as an instruction
    /// cannot run. Each such instruction learns its `min_epoch`.
    fn run(&mut self, digits: usize) -> Result<Snapshot> {
        match self.run_short(digits, digits) {
            Some(snapshot) => Ok(snapshot),
            None => self.run_plan(digits),
        }
    }

    fn run_short(&self, least: usize, digits: usize) -> Option<Snapshot> {
        let mut snapshot = None;
        short::run(&self.graph.ring, self.root, least, digits, &mut |ring, ball| {
            let value = Value::Number(ball.clone()).into();
            // A field with an inexact polynomial has fewer digits than the run that made it.
            snapshot =
                Some(Snapshot { ring: ring.clone(), value, digits: ring.digits().max(least) });
        });
        snapshot
    }

    fn run_plan(&mut self, mut digits: usize) -> Result<Snapshot> {
        let mut learnt: Vec<(NodeId, usize)> = Vec::new();
        loop {
            if let Some(snapshot) = self.snapshot(digits) {
                learnt.into_iter().for_each(|(id, digits)| super::require_digits(id, digits));
                return Ok(snapshot);
            }
            budget::poll()?;
            let (plan, inputs) = self.prepare(&mut digits)?;
            let instructions = plan.program().len();
            budget::report(Progress { epoch: epoch_of(digits), precision: digits, instructions });
            let ring = self.graph.ring.with_digits(digits);
            match plan.run(&ring, &inputs, self.relative) {
                Ok(outputs) => {
                    caches::commit(&plan, &ring, outputs)?;
                    if plan.is_worth_storing() {
                        self.store_plan(Some(plan));
                    }
                }
                Err(Halt { stop: Stop::Failed(error), .. }) => return Err(error),
                Err(Halt { at, stop, suspect }) => {
                    let id = at.map_or(self.root, |at| plan.nodes[at.index()]);
                    let suspect = match (stop, suspect) {
                        (Stop::MaybeZero(i), Some((valuation, e))) if valuation < i64::MAX => {
                            let store = lock(id.seat);
                            let operand = store.operands(id.index).nth(i);
                            operand.map(|at| Suspect {
                                id: store.resolve(at),
                                valuation,
                                e,
                                digits,
                            })
                        }
                        (Stop::MaybeZero(_), None) if self.expand_call(id, digits)? => continue,
                        _ => None,
                    };
                    if let Some(suspect) = suspect
                        && self.is_proven_zero(suspect)?
                    {
                        learn(suspect.id, digits, Value::Number(Ball::zero()));
                        self.drop_plan();
                    } else {
                        let known = suspect.map(|it| Knowledge::of([it.valuation], it.e));
                        self.check_gain(suspect.map_or(id, |it| it.id), known, digits)?;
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
            self.plan = lock(self.root.seat).plan(self.root.index).cloned();
        }
        loop {
            if let Some(plan) = &self.plan {
                *digits = digits_of(plan.program().min_epoch()).min(self.limit).max(*digits);
                if !plan.is_outgrown(*digits)
                    && let Some(inputs) = caches::inputs(plan, *digits)
                {
                    let mut supply = Supply::new(usize::MAX);
                    inputs
                        .iter()
                        .zip(&plan.ramification)
                        .for_each(|(input, &e)| supply.note(input, e));
                    *digits = supply.keep_up(*digits);
                    return Ok((Arc::clone(plan), inputs));
                }
            }
            self.drop_plan();
            let (graph, goal) = (self.graph, self.goal.max(*digits));
            let lowered = lower(graph.prime(), Mode::Run(*digits), &[], &[self.root])?;
            self.plan = Some(Arc::new(Plan::new(lowered, self.root, graph.radix(), *digits, goal)));
        }
    }

    fn drop_plan(&mut self) {
        if self.plan.take().is_some() {
            self.store_plan(None);
        }
    }

    fn store_plan(&self, plan: Option<Arc<Plan>>) {
        let mut store = lock(self.root.seat);
        store.set_plan(self.root.index, plan);
        store.finish();
    }

    /// If `id` calls a compiled function, evaluates the call as nodes of their own, which the zero
    /// test can see.
    fn expand_call(&mut self, id: NodeId, digits: usize) -> Result<bool> {
        let store = lock(id.seat);
        let Some(Role::Call(callee)) = store.role(id.index) else { return Ok(false) };
        let inputs: Vec<_> = store.operands(id.index).map(|at| store.resolve(at)).collect();
        let callee = Arc::clone(callee);
        drop(store);
        let Callee::Compiled(body) = &*callee else { return Ok(false) };
        let program = body.executable.program();
        let nodes = raise(program, &inputs, &body.callees)?;
        let mut outputs = Vec::new();
        for output in program.outputs() {
            let mut query = Query::new(self.graph, nodes[output.index()].0, self.question);
            (query.limit, query.relative) = (self.limit, self.relative);
            outputs.push(query.run(digits)?);
        }
        let digits = outputs.iter().map(|output| output.digits).min().unwrap_or(digits);
        learn(id, digits, pack(outputs.iter().map(|output| &**output)));
        self.drop_plan();
        Ok(true)
    }
}

/// The base-p digits that hold `k` powers of a uniformizer, and at least 1.
#[inline]
pub(super) fn in_digits(k: i64, e: i64) -> usize {
    if e == 1 {
        return usize::try_from(k.max(1)).unwrap_or(usize::MAX);
    }
    usize::try_from(k.max(1).cast_unsigned().div_ceil(e.cast_unsigned())).unwrap_or(usize::MAX)
}
