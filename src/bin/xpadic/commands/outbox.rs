//! Records that are made in any order, and printed in the order of the input.
//!
//! Whoever files the record that is due prints it, with those waiting behind it. A worker that gets
//! too far ahead waits.

use std::collections::BTreeMap;

use parking_lot::{Condvar, Mutex};

use crate::failure::{Failure, Result, Status};
use crate::{output, progress};

/// How many records, and how many bytes of them, may wait behind a slow one.
const WINDOW_RECORDS: usize = 4096;
const WINDOW_BYTES: usize = 16 << 20;

/// What is printed for one polynomial.
pub struct Record {
    pub line: usize,
    pub text: String,
    pub warnings: Vec<String>,
    pub failure: Option<Failure>,
}

#[derive(Default)]
pub struct Outbox {
    state: Mutex<State>,
    advanced: Condvar,
}

#[derive(Default)]
struct State {
    printed: usize,
    waiting: BTreeMap<usize, Record>,
    waiting_bytes: usize,
    failures: usize,
    worst: Option<Status>,
    /// Why nothing more can be printed.
    stopped: Option<Failure>,
}

impl Outbox {
    /// Files the record with this number, from 0, and says whether more are wanted.
    pub fn file(&self, number: usize, record: Record) -> bool {
        let mut state = self.state.lock();
        state.waiting_bytes += record.text.len();
        state.waiting.insert(number, record);
        if state.stopped.is_none() {
            state.stopped = state.print_due().err();
        }
        self.advanced.notify_all();
        self.advanced.wait_while(&mut state, |state| state.stopped.is_none() && state.is_full());
        state.stopped.is_none()
    }

    /// The number of records, unless some failed.
    pub fn close(self) -> Result<usize> {
        let State { printed, failures, worst, stopped, .. } = self.state.into_inner();
        let failed = |status| Failure::new(status, format!("{failures} of {printed} lines failed"));
        stopped.or(worst.map(failed)).map_or(Ok(printed), Err)
    }
}

impl State {
    fn is_full(&self) -> bool {
        self.waiting.len() >= WINDOW_RECORDS || self.waiting_bytes >= WINDOW_BYTES
    }

    fn print_due(&mut self) -> Result<()> {
        while let Some(record) = self.waiting.remove(&self.printed) {
            self.printed += 1;
            self.waiting_bytes -= record.text.len();
            output::print(record.text)?;
            record.warnings.iter().for_each(output::note);
            if let Some(failure) = record.failure {
                self.failures += 1;
                self.worst = self.worst.max(Some(failure.status));
                output::note(failure);
            }
            progress::reach_line(record.line);
        }
        Ok(())
    }
}
