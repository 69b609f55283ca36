//! Spreads work over threads that last only as long as it does.
//!
//! There is no pool. The caller does its share and waits only for its own helpers, so it never
//! runs another caller's job, and nothing is left to go missing in the child of a `fork`.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use crate::budget::{self, Budget};
use crate::limbs::{Job, lock, memory};

/// The mapped memory allowed for a thread. The C library alone maps 128 MiB to start its heap.
const THREAD_SPACE: usize = 512 << 20;

/// The threads that work may be spread over: the budget's, as far as the process has room.
pub(crate) fn count() -> usize {
    static CORES: AtomicUsize = AtomicUsize::new(0);
    let wanted = match (budget::threads(), CORES.load(Relaxed)) {
        (1, _) => return 1,
        (0, 0) => {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            CORES.store(cores, Relaxed);
            cores
        }
        (0, count) | (count, _) => count,
    };
    let limits = memory::mapping_limits().into_iter().flatten();
    limits.fold(wanted, |count, bytes| count.min(bytes / THREAD_SPACE)).max(1)
}

/// Runs every job, as [`map`] does. Each lock is taken once, so none is waited on.
pub(crate) fn run(jobs: Vec<Job>) {
    let jobs: Vec<_> = jobs.into_iter().map(|job| Mutex::new(Some(job))).collect();
    map(&jobs, |job| lock(job).take().map(|job| job()));
}

/// Maps `items` in order, under the caller's budget. Calls of `work` that share the threads keep
/// to one each. Starting a thread takes some tens of microseconds.
pub(crate) fn map<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let helpers = if items.len() > 1 { count().min(items.len()) - 1 } else { 0 };
    if helpers == 0 {
        return items.iter().map(work).collect();
    }
    let (budget, next) = (Budget::current().threads(1), AtomicUsize::new(0));
    let share = || {
        let claim = || Some(next.fetch_add(1, Relaxed)).filter(|&i| i < items.len());
        budget.run(|| std::iter::from_fn(claim).map(|i| (i, work(&items[i]))).collect::<Vec<_>>())
    };
    let mut results = thread::scope(|scope| {
        // The work of a thread that the system refuses falls to the others.
        let start = |_| thread::Builder::new().spawn_scoped(scope, share).ok();
        let helpers: Vec<_> = (0..helpers).map_while(start).collect();
        let mut results = share();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
