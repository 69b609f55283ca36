//! Runs the independent steps of a tape on several threads.
//!
//! Each worker takes the earliest step whose operands are ready, within a window that starts at the
//! earliest unfinished step, so that little more is live than on one thread. What a step computes
//! is the same modulo p^n in any order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use smallvec::SmallVec;

use super::Tape;
use super::fused::{Fused, Value};
use crate::limbs::{Int, arena, lock};
use crate::{Result, budget, threads};

/// The additions that cost as much as a long product.
const PRODUCT_COST: usize = 40;
/// The least work, in additions of limbs, of an average step and of a run that are worth sharing.
const STEP_WORK: usize = 4_000;
const RUN_WORK: usize = 1 << 20;

pub(super) fn is_worthwhile(tape: &Tape, limbs: usize) -> bool {
    let work = limbs.saturating_mul(tape.steps.len() + PRODUCT_COST * tape.products);
    tape.steps.len() > 2 && work >= RUN_WORK && work / tape.steps.len() >= STEP_WORK
}

/// How many steps may be started or done beyond the earliest unfinished one.
pub(super) fn window(threads: usize) -> usize {
    48 * (threads - 1)
}

/// The steps as a graph on values, which are numbered as in [`Tape::unallocated`].
struct Graph {
    inputs: usize,
    operands: Vec<[usize; 2]>,
    /// For each value, the steps that use it, once for each use.
    users: Vec<SmallVec<[usize; 2]>>,
    outputs: Vec<usize>,
}

impl Graph {
    fn new(tape: &Tape) -> Graph {
        let (inputs, (steps, outputs)) = (tape.inputs.len(), tape.unallocated());
        let operands: Vec<_> = steps.iter().map(|step| step.operands()).collect();
        let mut users = vec![SmallVec::new(); inputs + steps.len()];
        for (step, pair) in operands.iter().enumerate() {
            pair.iter().for_each(|&operand| users[operand].push(step));
        }
        let outputs = outputs.into_iter().map(|value| value as usize).collect();
        Graph { inputs, operands, users, outputs }
    }
}

struct Progress {
    ready: BinaryHeap<Reverse<usize>>,
    /// For each step, its operands that are still to be computed.
    missing: Vec<u8>,
    /// For each value, the uses still to come.
    uses: Vec<usize>,
    finished: Vec<bool>,
    earliest: usize,
    /// A worker has left: all is done, or the run has failed.
    over: bool,
}

struct Run<'a> {
    machine: &'a Fused<'a>,
    graph: Graph,
    values: Vec<RwLock<Value<'a>>>,
    window: usize,
    progress: Mutex<Progress>,
    changed: Condvar,
}

/// The outputs of the tape that `machine` holds.
pub(super) fn run<'a>(
    tape: &Tape,
    machine: &'a Fused<'a>,
    inputs: &[Int],
    threads: usize,
) -> Result<Vec<Int>> {
    let graph = Graph::new(tape);
    let computed =
        |pair: &[usize; 2]| pair.iter().filter(|&&value| value >= graph.inputs).count() as u8;
    let missing: Vec<u8> = graph.operands.iter().map(computed).collect();
    let ready = (0..missing.len()).filter(|&step| missing[step] == 0).map(Reverse).collect();
    let mut uses: Vec<usize> = graph.users.iter().map(SmallVec::len).collect();
    graph.outputs.iter().for_each(|&output| uses[output] += 1);
    let mut values: Vec<_> = inputs.iter().map(|input| RwLock::new(machine.load(input))).collect();
    values.resize_with(uses.len(), RwLock::default);

    let finished = vec![false; missing.len()];
    let progress =
        Mutex::new(Progress { ready, missing, uses, finished, earliest: 0, over: false });
    let run =
        Run { machine, graph, values, window: window(threads), progress, changed: Condvar::new() };
    let results = threads::map(&vec![(); threads], |()| arena::scope(|| run.work()));
    results.into_iter().collect::<Result<()>>()?;
    Ok(run.graph.outputs.iter().map(|&output| read(&run.values[output]).int.clone()).collect())
}

fn read<T>(cell: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    cell.read().unwrap_or_else(PoisonError::into_inner)
}

fn write<T>(cell: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    cell.write().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the run when its worker leaves, for whatever reason, so that no other waits for it.
struct Leaving<'r, 'a>(&'r Run<'a>);

impl Drop for Leaving<'_, '_> {
    fn drop(&mut self) {
        lock(&self.0.progress).over = true;
        self.0.changed.notify_all();
    }
}

impl Run<'_> {
    fn work(&self) -> Result<()> {
        let _leaving = Leaving(self);
        while let Some(step) = self.next() {
            budget::poll()?;
            let cells = self.graph.operands[step].map(|operand| &self.values[operand]);
            // An open value has no other user, so taking it waits for nobody.
            let open = cells.map(|cell| {
                let is_open = read(cell).open.is_some();
                is_open.then(|| write(cell).open.take()).flatten()
            });
            let result = self.machine.step(step, open, [&read(cells[0]), &read(cells[1])]);
            *write(&self.values[self.graph.inputs + step]) = result;
            self.finish(step);
        }
        Ok(())
    }

    /// Waits for a step to do. The earliest unfinished step is ready or in another worker's hands.
    fn next(&self) -> Option<usize> {
        let mut progress = lock(&self.progress);
        while !progress.over && progress.earliest < progress.finished.len() {
            let limit = progress.earliest + self.window;
            let can_start =
                |progress: &Progress| progress.ready.peek().is_some_and(|step| step.0 <= limit);
            if can_start(&progress) {
                let step = progress.ready.pop()?.0;
                if can_start(&progress) {
                    self.changed.notify_one();
                }
                return Some(step);
            }
            progress = self.changed.wait(progress).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    fn finish(&self, step: usize) {
        let progress = &mut *lock(&self.progress);
        for operand in self.graph.operands[step] {
            progress.uses[operand] -= 1;
            if progress.uses[operand] == 0 {
                *write(&self.values[operand]) = Value::default();
            }
        }
        for &user in &self.graph.users[self.graph.inputs + step] {
            progress.missing[user] -= 1;
            if progress.missing[user] == 0 {
                progress.ready.push(Reverse(user));
            }
        }
        progress.finished[step] = true;
        while progress.finished.get(progress.earliest) == Some(&true) {
            progress.earliest += 1;
        }
    }
}
