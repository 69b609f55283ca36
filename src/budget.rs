//! The resources that queries may use, set for a stretch of code on one thread.

use std::cell::RefCell;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rug::Integer;

use crate::{Error, Result};

/// The default precision of an open question holds about this many bits...
const DEFAULT_BITS: usize = 1 << 20;
/// ...and at least this many digits.
const DEFAULT_DIGITS: usize = 1 << 14;
const DEFAULT_MEMORY: u64 = 8 << 30;
const DEFAULT_DEGREE: usize = 1 << 20;
const MAX_THREADS: usize = 1024;
/// A need below this many bytes is not worth asking the system about.
const SMALL_NEED: usize = 4 << 20;

type Callback = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Limits and settings for the queries made inside [`run`](Self::run).
///
/// ```
/// use xpadic::{Budget, Error, Field};
///
/// let x = Field::new(5)?.element(6);
/// let zero = (&x * &x).log() - 2 * x.log();
/// let answer = Budget::new().max_precision(500).run(|| zero.is_zero());
/// assert!(matches!(answer, Err(Error::Undecided(_))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Budget {
    max_precision: Option<usize>,
    max_memory: usize,
    max_degree: usize,
    threads: usize,
    checks: bool,
    optimize: bool,
    cancel: Option<Arc<AtomicBool>>,
    progress: Option<Callback>,
}

/// What a query is about to do.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The least epoch that has the run's precision.
    pub epoch: u32,
    /// The working precision of the run, in base-p digits.
    pub precision: usize,
    /// The length of the program.
    pub instructions: usize,
}

/// The most bytes that the arena held during this thread's latest run of a program.
pub fn arena_peak_bytes() -> usize {
    crate::limbs::arena::peak_bytes()
}

thread_local! {
    static CURRENT: RefCell<Budget> = const { RefCell::new(Budget::new()) };
}

impl Budget {
    /// The defaults, which each setter names.
    pub const fn new() -> Self {
        Self {
            max_precision: None,
            max_memory: if usize::BITS < 64 { usize::MAX } else { DEFAULT_MEMORY as usize },
            max_degree: DEFAULT_DEGREE,
            threads: 0,
            checks: true,
            optimize: true,
            cancel: None,
            progress: None,
        }
    }

    /// The budget in force on this thread.
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// The base-p digits that a question which might not end may use, beyond those asked for.
    /// The default is the greater of 2^14 and 2^20 / log2(p), rounded down.
    pub fn max_precision(self, digits: usize) -> Self {
        Self { max_precision: Some(digits.max(1)), ..self }
    }

    /// The bytes that one run may need; 8 GiB by default. The limits of the process apply too.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// The greatest degree of a polynomial or field; 2^20 by default.
    pub fn max_degree(self, degree: usize) -> Self {
        Self { max_degree: degree.min(u32::MAX as usize - 1), ..self }
    }

    /// The threads for large programs and batches; 0, the default, is one for each core.
    /// Results do not depend on it.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: count.min(MAX_THREADS), ..self }
    }

    /// Whether each new approximation is checked against the one before; on by default.
    pub fn checks(self, on: bool) -> Self {
        Self { checks: on, ..self }
    }

    /// Whether programs go through the passes where that pays; on by default.
    pub fn optimize(self, on: bool) -> Self {
        Self { optimize: on, ..self }
    }

    /// A flag that, once raised from any thread, ends queries with [`Error::Cancelled`].
    pub fn cancel(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// A function to call before each run of a program, with no lock held.
    pub fn progress(self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    /// Runs `work` with this budget in force on this thread, and on the threads that the library
    /// starts for it.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Budget);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.with_borrow_mut(|current| std::mem::swap(current, &mut self.0));
            }
        }
        let _restore = Restore(CURRENT.replace(self.clone()));
        work()
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Budget")
            .field("max_precision", &self.max_precision)
            .field("max_memory", &self.max_memory)
            .field("max_degree", &self.max_degree)
            .field("threads", &self.threads)
            .field("checks", &self.checks)
            .field("optimize", &self.optimize)
            .finish_non_exhaustive()
    }
}

/// The digits that an open question over Q_p may use.
pub(crate) fn max_precision(prime: &Integer) -> usize {
    let default = || ((DEFAULT_BITS as f64 / prime.to_f64().log2()) as usize).max(DEFAULT_DIGITS);
    CURRENT.with_borrow(|budget| budget.max_precision).unwrap_or_else(default)
}

pub(crate) fn checks() -> bool {
    CURRENT.with_borrow(|budget| budget.checks)
}

pub(crate) fn optimize() -> bool {
    CURRENT.with_borrow(|budget| budget.optimize)
}

/// Fails once the work is cancelled.
pub(crate) fn poll() -> Result<()> {
    let raised = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
    match CURRENT.with_borrow(|budget| budget.cancel.as_ref().is_some_and(raised)) {
        true => Err(Error::Cancelled),
        false => Ok(()),
    }
}

pub(crate) fn report(progress: Progress) {
    if let Some(callback) = CURRENT.with_borrow(|budget| budget.progress.clone()) {
        callback(&progress);
    }
}

/// Fails if work that needs `bytes` would pass the budget or what the process can still allocate.
pub(crate) fn reserve(bytes: usize) -> Result<()> {
    let mut limit = CURRENT.with_borrow(|budget| budget.max_memory);
    if bytes >= SMALL_NEED {
        limit = limit.min(crate::limbs::memory_limit().unwrap_or(usize::MAX));
    }
    if bytes > limit {
        return Err(Error::limit(format!("a need of {bytes} bytes"), format!("{limit} bytes")));
    }
    Ok(())
}

pub(crate) fn check_degree(degree: usize) -> Result<()> {
    let limit = CURRENT.with_borrow(|budget| budget.max_degree);
    if degree > limit {
        return Err(Error::limit(format!("a degree of {degree}"), limit));
    }
    Ok(())
}

/// The threads that work may be spread over.
pub(crate) fn threads() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    match CURRENT.with_borrow(|budget| budget.threads) {
        0 => *CORES,
        count => count,
    }
}

/// A pool of [`threads`] threads, or `None` if that is one or the system refuses to start them.
pub(crate) fn pool() -> Option<Arc<ThreadPool>> {
    static LATEST: Mutex<Option<Arc<ThreadPool>>> = Mutex::new(None);
    let count = Some(threads()).filter(|&count| count > 1)?;
    let mut latest = LATEST.lock();
    if latest.as_ref().is_none_or(|pool| pool.current_num_threads() != count) {
        *latest = ThreadPoolBuilder::new().num_threads(count).build().ok().map(Arc::new);
    }
    latest.clone()
}

/// Maps `items` in order, on the budget's threads. Each call of `work` keeps to one thread.
pub(crate) fn parallel_map<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    match (items.len() > 1).then(pool).flatten() {
        Some(pool) => {
            let budget = Budget::current().threads(1);
            pool.install(|| items.par_iter().map(|item| budget.run(|| work(item))).collect())
        }
        None => items.iter().map(work).collect(),
    }
}
