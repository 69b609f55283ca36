//! One question for each line of a file: all cores, constant memory, answers in input order.
//!
//! Each worker takes the next line, answers it and files the record. Whoever files the record that
//! is due prints it, with those waiting behind it. A worker that gets too far ahead waits.

use std::collections::BTreeMap;
use std::iter::Zip;
use std::ops::RangeFrom;
use std::path::Path;
use std::thread;

use parking_lot::{Condvar, Mutex};
use serde_json::{Value as Json, json};

use super::{Question, Settings};
use crate::failure::{Failure, Result, Source, Status};
use crate::input::{self, Lines};
use crate::language::{Context, Interpreter, is_blank};
use crate::output;
use crate::progress::{self, Progress};

/// How many lines, and how many bytes of answers, may wait behind a slow line.
const WINDOW_LINES: usize = 4096;
const WINDOW_BYTES: usize = 16 << 20;

/// What is printed for a line. A blank line has none.
struct Record {
    text: String,
    failure: Option<Failure>,
}

#[derive(Default)]
struct Outbox {
    printed: usize,
    waiting: BTreeMap<usize, Option<Record>>,
    waiting_bytes: usize,
    questions: usize,
    failures: usize,
    worst: Option<Status>,
    /// Why nothing more can be printed.
    stopped: Option<Failure>,
}

struct Batch<'a> {
    name: String,
    question: Question,
    cx: &'a Context,
    settings: &'a Settings<'a>,
    lines: Mutex<Zip<RangeFrom<usize>, Lines>>,
    outbox: Mutex<Outbox>,
    advanced: Condvar,
}

pub fn run(file: &Path, question: Question, cx: &Context, settings: &Settings) -> Result<()> {
    let max_bytes = cx.limits.max_file_size;
    let lines = Mutex::new((1..).zip(Lines::open(file, max_bytes)?));
    let (outbox, advanced) = Default::default();
    let batch =
        Batch { name: input::name_of(file), question, cx, settings, lines, outbox, advanced };

    // Only a regular file can be read a second time to count its lines.
    let regular = (file != Path::new("-") && file.is_file()).then(|| file.to_owned());
    let bar = Progress::of_batch(move || Some(Lines::open(&regular?, 0).ok()?.count() as u64));
    let budget = settings.budget.clone().threads(1);
    thread::scope(|scope| {
        let work = || budget.run(|| batch.work());
        for _ in 1..settings.options.threads().min(cx.limits.max_threads()) {
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    drop(bar);

    let Outbox { questions, failures, worst, stopped, .. } = batch.outbox.into_inner();
    if questions == 0 {
        output::note(format_args!("{} holds no polynomial", batch.name));
    }
    match (stopped, worst) {
        (Some(failure), _) => Err(failure),
        (_, Some(status)) => {
            Err(Failure::new(status, format!("{failures} of {questions} lines failed")))
        }
        _ => Ok(()),
    }
}

impl Batch<'_> {
    fn work(&self) {
        loop {
            let Some((number, line)) = self.lines.lock().next() else { return };
            let record = self.record(number, line);
            let mut outbox = self.outbox.lock();
            outbox.waiting_bytes += record.as_ref().map_or(0, |record| record.text.len());
            outbox.waiting.insert(number, record);
            if outbox.stopped.is_none() {
                outbox.stopped = outbox.print_due().err();
            }
            if outbox.stopped.is_some() {
                // What the other workers have in hand is no longer wanted.
                self.cx.limits.interrupt(true);
            }
            self.advanced.notify_all();
            self.advanced
                .wait_while(&mut outbox, |outbox| outbox.stopped.is_none() && outbox.is_full());
            if outbox.stopped.is_some() {
                return;
            }
        }
    }

    fn record(&self, number: usize, line: Result<String>) -> Option<Record> {
        if line.as_deref().is_ok_and(is_blank) {
            return None;
        }
        let answer = line.and_then(|text| {
            let source = Source { name: &self.name, first_line: number, text: &text };
            let f = Interpreter::new(self.cx).polynomial(source, "x")?;
            let answer = (self.question)(&f, self.settings.printer(self.cx));
            answer.map_err(|failure| failure.at(0..text.len()).within(source))
        });
        let text = match (&answer, self.settings.options.json) {
            (Ok(answer), false) if answer.lines.is_empty() => answer.if_none.into(),
            (Ok(answer), false) => answer.lines.join("; "),
            (Err(failure), false) => format!("error: line {number}: {}", failure.message),
            (Ok(answer), true) => numbered(number, answer.json.clone()),
            (Err(failure), true) => {
                let (message, status) = (&failure.message, failure.status as u8);
                numbered(
                    number,
                    json!({"error": message, "status": status, "column": failure.column()}),
                )
            }
        };
        Some(Record { text, failure: answer.err() })
    }
}

fn numbered(line: usize, mut object: Json) -> String {
    if let Json::Object(fields) = &mut object {
        fields.shift_insert(0, "line".into(), line.into());
    }
    object.to_string()
}

impl Outbox {
    fn is_full(&self) -> bool {
        self.waiting.len() >= WINDOW_LINES || self.waiting_bytes >= WINDOW_BYTES
    }

    fn print_due(&mut self) -> Result<()> {
        while let Some(record) = self.waiting.remove(&(self.printed + 1)) {
            self.printed += 1;
            let Some(Record { text, failure }) = record else { continue };
            self.questions += 1;
            self.waiting_bytes -= text.len();
            output::print(text)?;
            if let Some(failure) = failure {
                self.failures += 1;
                self.worst = self.worst.max(Some(failure.status));
                output::note(failure);
            }
        }
        progress::reach_line(self.printed);
        Ok(())
    }
}
