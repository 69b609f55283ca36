//! Runs the library's work under a budget, with the interpreter free, and turns errors into
//! exceptions.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use xpadic::Error;
use xpadic::text::{TextError, TextErrorKind};

pub type Outcome<T> = Result<T, TextError>;

/// How often a waiting thread looks for a signal.
const TICK: Duration = Duration::from_millis(20);
/// Python closures run on the worker, and need as much stack as on the main thread.
const STACK_BYTES: usize = 16 << 20;
/// Work within these limits is over in moments, and needs no worker.
const QUICK_BYTES: usize = 1 << 18;
const QUICK_DIGITS: usize = 16;

thread_local! {
    /// The budgets of the open `with` blocks.
    static BUDGETS: RefCell<Vec<Budget>> = const { RefCell::new(Vec::new()) };
    static KEPT: Cell<Option<PyErr>> = const { Cell::new(None) };
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Limits for the queries that this thread makes inside a `with` block. What is not given stays as
/// it was.
///
/// `max_precision` is the base-p digits that an open question may use, `max_memory` is in bytes,
/// and `threads=0` is one for each core.
#[pyclass(frozen, name = "budget", module = "xpadic")]
#[derive(Clone, Copy, Default)]
pub struct Budget([Option<usize>; 4]);

#[pymethods]
impl Budget {
    #[new]
    #[pyo3(signature = (*, max_precision=None, max_memory=None, max_degree=None, threads=None))]
    fn new(
        max_precision: Option<usize>,
        max_memory: Option<usize>,
        max_degree: Option<usize>,
        threads: Option<usize>,
    ) -> Self {
        Self([max_precision, max_memory, max_degree, threads])
    }

    fn __enter__(&self) {
        let outer = Self::innermost().0;
        BUDGETS.with_borrow_mut(|open| {
            open.push(Self(std::array::from_fn(|i| self.0[i].or(outer[i]))))
        });
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, pyo3::types::PyTuple>) {
        BUDGETS.with_borrow_mut(Vec::pop);
    }
}

impl Budget {
    fn innermost() -> Self {
        BUDGETS.with_borrow(|open| open.last().copied().unwrap_or_default())
    }

    fn current() -> xpadic::Budget {
        use xpadic::Budget as B;
        let setters = [B::max_precision, B::max_memory, B::max_degree, B::threads];
        let given = setters.into_iter().zip(Self::innermost().0);
        given.fold(B::current(), |budget, (set, value)| value.into_iter().fold(budget, set))
    }
}

/// For work that only builds nodes or reads what is there.
pub fn lazy<T>(py: Python<'_>, work: impl FnOnce() -> Outcome<T>) -> PyResult<T> {
    work().map_err(|error| exception(py, &error))
}

/// For a query that is often small, and whose answer does not depend on the budget.
pub fn quick<T: Send>(py: Python<'_>, work: impl Fn() -> Outcome<T> + Send + Sync) -> PyResult<T> {
    if Budget::innermost().0[..2] == [None; 2] {
        let small = Budget::current().max_memory(QUICK_BYTES).max_precision(QUICK_DIGITS);
        match py.detach(|| small.run(&work)) {
            Err(error) if matches!(error.kind(), TextErrorKind::Limit(_)) => drop(KEPT.take()),
            outcome => return lazy(py, || outcome),
        }
    }
    query(py, work)
}

/// For any query. A worker does it, so that this thread can take a signal and cancel it.
pub fn query<T: Send>(py: Python<'_>, work: impl FnOnce() -> Outcome<T> + Send) -> PyResult<T> {
    let budget = Budget::current();
    if IS_WORKER.get() {
        let outcome = py.detach(|| budget.run(work));
        return lazy(py, || outcome);
    }
    let stop = Arc::new(AtomicBool::new(false));
    let (budget, (sender, receiver)) = (budget.cancel(stop.clone()), mpsc::channel());
    let (receiver, mut signal) = (Mutex::new(receiver), None);
    let outcome = py.detach(|| {
        thread::scope(|scope| {
            let worker =
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                    IS_WORKER.set(true);
                    sender
                        .send((catch_unwind(AssertUnwindSafe(|| budget.run(work))), KEPT.take()))
                        .ok()
                });
            let receiver = worker.ok().and(receiver.into_inner().ok())?;
            loop {
                match receiver.recv_timeout(TICK) {
                    Err(mpsc::RecvTimeoutError::Timeout) if signal.is_none() => {
                        signal = Python::attach(|py| py.check_signals().err());
                        stop.store(signal.is_some(), Ordering::Relaxed);
                    }
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    outcome => return outcome.ok(),
                }
            }
        })
    });
    match (signal, outcome) {
        (Some(signal), _) => Err(signal),
        (_, Some((Ok(Err(_)), Some(own)))) => Err(own),
        (_, Some((Ok(outcome), _))) => lazy(py, || outcome),
        (_, Some((Err(_), _))) => Err(raise(py, "Error", "an internal error stopped the query")),
        (_, None) => Err(raise(py, "LimitError", "the system refuses a thread for the query")),
    }
}

/// An exception of the class with this name in `xpadic.errors`.
pub fn raise(py: Python<'_>, class: &str, message: &str) -> PyErr {
    let instance =
        py.import("xpadic.errors").and_then(|errors| errors.call_method1(class, (message,)));
    instance.map_or_else(|error| error, PyErr::from_value)
}

/// Keeps the exception of a closure that has no way to fail, for the query that fails because of it.
pub fn keep_exception(error: PyErr) {
    KEPT.set(Some(error));
}

pub fn exception(py: Python<'_>, error: &TextError) -> PyErr {
    if let Some(own) = KEPT.take() {
        return own;
    }
    let class = match (error.cause(), error.kind()) {
        (Some(Error::Custom { source, .. }), _) => match source.downcast_ref::<PyErr>() {
            Some(own) => return own.clone_ref(py),
            None => "Error",
        },
        (Some(Error::DivisionByZero | Error::Singular), _) => "DivisionByZero",
        (Some(Error::UnrelatedFields), _) => "UnrelatedFields",
        (Some(Error::Undecided(_)), _) => "Undecided",
        (Some(Error::Imprecise), _) => "Imprecise",
        (Some(Error::NotPrime(_) | Error::Shape(_)), _) => "DomainError",
        (_, TextErrorKind::Syntax) => "ParseError",
        (_, TextErrorKind::Limit(_)) => "LimitError",
        _ => "DomainError",
    };
    raise(py, class, &error.to_string())
}

/// What a closure's exception is to the library. `Imprecise` asks for more digits.
pub fn from_closure(py: Python<'_>, error: PyErr) -> xpadic::CustomError {
    let class = py.import("xpadic.errors").and_then(|errors| errors.getattr("Imprecise"));
    match class.is_ok_and(|class| error.is_instance(py, &class)) {
        true => Error::Imprecise.into(),
        false => error.into(),
    }
}

/// A text for `repr`, which takes little work and never raises.
pub fn shown(
    py: Python<'_>,
    latex: bool,
    show: impl FnOnce(xpadic::text::Format) -> Outcome<String> + Send,
) -> String {
    const DIGITS: usize = 6;
    const PRECISION: usize = 256;
    const BYTES: usize = 64 << 20;
    let format = xpadic::text::Format::new().digits(DIGITS).latex(latex);
    let little = || {
        xpadic::Budget::current().max_precision(PRECISION).max_memory(BYTES).run(|| show(format))
    };
    match (query(py, little), latex) {
        (Ok(text), true) => format!("${text}$"),
        (Ok(text), false) => text,
        (Err(error), _) => format!("<{}>", error.value(py)),
    }
}
