//! The progress bar, which appears on a terminal once work has gone on for a moment.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use parking_lot::Mutex;

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// The bar of the work in hand.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Shows a bar until it is dropped.
pub struct Progress(Option<(Sender<()>, JoinHandle<()>)>);

impl Progress {
    /// A bar for one query, which shows the precision that it has reached.
    pub fn of_query() -> Self {
        Self::start(|| None, "{spinner} {elapsed} [{bar:24}] {msg}")
    }

    /// A bar for a batch. `total` counts its lines, if they can be counted, and is called only when
    /// the bar appears.
    pub fn of_batch(total: impl FnOnce() -> Option<u64> + Send + 'static) -> Self {
        Self::start(total, "{spinner} {elapsed} line {human_pos}")
    }

    fn start(total: impl FnOnce() -> Option<u64> + Send + 'static, template: &str) -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let bar = ProgressBar::hidden().with_style(style(template));
        bar.set_length(1);
        *BAR.lock() = Some(bar.clone());
        let (stop, stopped) = mpsc::channel();
        let ticker = thread::Builder::new().spawn(move || {
            let running = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if !running(DELAY) {
                return;
            }
            if let Some(total) = total() {
                bar.set_length(total);
                bar.set_style(style("{elapsed} [{bar:24}] line {human_pos} of {human_len}"));
            }
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while running(TICK) {
                bar.tick();
            }
            bar.finish_and_clear();
        });
        Self(ticker.ok().map(|ticker| (stop, ticker)))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.0.take() {
            drop(stop);
            let _ = ticker.join();
        }
        *BAR.lock() = None;
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> ")
}

/// Reports a run at `digits` digits. The bar counts epochs, up to that of the budget.
pub fn reach_precision(digits: usize, max_digits: usize) {
    let epoch = |digits: usize| u64::from(usize::BITS - digits.saturating_sub(1).leading_zeros());
    if let Some(bar) = &*BAR.lock() {
        bar.set_length(epoch(max_digits));
        bar.set_position(epoch(digits));
        bar.set_message(format!("epoch {}, {digits} digits", epoch(digits)));
    }
}

/// Reports that a batch is answered up to `line`.
pub fn reach_line(line: usize) {
    if let Some(bar) = &*BAR.lock() {
        bar.set_position(line as u64);
    }
}

/// Runs `write` with the bar off the screen.
pub fn hidden<T>(write: impl FnOnce() -> T) -> T {
    match &*BAR.lock() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
