//! One question for each line of a file or row of a table: all cores, and constant memory.

use std::collections::HashMap;
use std::iter::Enumerate;
use std::path::Path;
use std::sync::Once;
use std::thread;

use parking_lot::Mutex;
use serde_json::{Map, Value as Json, json};
use xpadic::text::Calculator;

use super::answers::Answer;
use super::outbox::{Outbox, Record};
use super::{Question, Settings};
use crate::args::{BatchArgs, FieldArgs};
use crate::failure::{Failure, Result, Source};
use crate::input::{self, Lines};
use crate::output;
use crate::progress::Progress;
use crate::table::{Row, Table};

/// The towers over this many primes are kept for later rows.
const KEPT_TOWERS: usize = 256;
/// The address space allowed for a thread. The C library alone maps 128 MiB to start its heap.
const THREAD_SPACE: usize = 512 << 20;

/// Each with the number of its line.
type Rows = Box<dyn Iterator<Item = (usize, Result<Row>)> + Send>;

struct Batch<'a> {
    name: String,
    question: Question,
    args: &'a BatchArgs,
    settings: &'a Settings<'a>,
    rows: Mutex<Enumerate<Rows>>,
    /// By the text of the prime.
    calculators: Mutex<HashMap<String, Calculator>>,
    undecoded: Once,
    outbox: Outbox,
}

pub fn run(args: &BatchArgs, question: Question, settings: &Settings) -> Result<()> {
    let file = args.file.clone().unwrap_or_default();
    let mut calculators = HashMap::new();
    if let Some(prime) = &args.prime {
        calculators.insert(prime.clone(), settings.query(|| settings.calculator(&args.field()))?);
    }
    let lines = Lines::open(&file, settings.options.max_file_size, args.encoding)?;
    let rows: Rows = match &args.column {
        Some(column) => Box::new(Table::open(lines, column, args.prime.is_none())?),
        None => {
            Box::new((1..).zip(lines).filter_map(|(number, line)| Some((number, plain(line)?))))
        }
    };
    let batch = Batch {
        name: input::name_of(&file),
        question,
        args,
        settings,
        rows: Mutex::new(rows.enumerate()),
        calculators: Mutex::new(calculators),
        undecoded: Once::new(),
        outbox: Outbox::default(),
    };

    // Only a regular file can be read a second time to count its lines.
    let regular = (file != Path::new("-") && file.is_file()).then_some(file);
    let bar =
        Progress::of_batch(move || Some(Lines::open(&regular?, 0, None).ok()?.count() as u64));
    let budget = settings.budget.clone().threads(1);
    thread::scope(|scope| {
        let work = || budget.run(|| batch.work());
        for _ in 1..settings.options.threads().min(max_threads()) {
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    drop(bar);
    if batch.outbox.close()? == 0 {
        output::note(format_args!("{} holds no polynomial", batch.name));
    }
    Ok(())
}

/// The row that a line of a plain file is, unless it is blank.
fn plain(line: Result<String>) -> Option<Result<Row>> {
    let is_word = |word: &str| word.chars().count() > 1 && word.chars().all(char::is_alphabetic);
    let is_heading = |line: &str| line.trim().trim_matches('"').split('_').all(is_word);
    Some(match line {
        Ok(line) if Calculator::is_blank(&line) => return None,
        Ok(line) if is_heading(&line) => {
            let word = line.trim();
            Err(Failure::usage(format!("`{word}` looks like a header; give --column {word}")))
        }
        line => line.map(|polynomial| Row { polynomial, ..Row::default() }),
    })
}

/// The threads that leave room for work under `ulimit -v` and `ulimit -d`.
fn max_threads() -> usize {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let bytes = limits.lines().filter_map(|line| {
        let rest = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"))?;
        rest.split_whitespace().next()?.parse::<usize>().ok()
    });
    bytes.min().map_or(usize::MAX, |bytes| bytes / THREAD_SPACE)
}

impl Batch<'_> {
    fn work(&self) {
        loop {
            let Some((number, (line, row))) = self.rows.lock().next() else { return };
            if !self.outbox.file(number, self.record(line, row)) {
                // What the other workers have in hand is no longer wanted.
                return self.settings.interrupt(true);
            }
        }
    }

    fn calculator(&self, prime: &str) -> Result<Calculator> {
        if let Some(calculator) = self.calculators.lock().get(prime) {
            return Ok(calculator.clone());
        }
        let field = FieldArgs { prime: prime.into(), ext: self.args.ext.clone() };
        let calculator = self.settings.calculator(&field)?;
        let mut calculators = self.calculators.lock();
        if calculators.len() >= KEPT_TOWERS {
            calculators.clear();
        }
        Ok(calculators.entry(field.prime).or_insert(calculator).clone())
    }

    fn answer(&self, line: usize, row: &Row, warnings: &mut Vec<String>) -> Result<Answer> {
        let source = Source { name: &self.name, first_line: line, text: &row.polynomial };
        let prime = row.prime.as_ref().or(self.args.prime.as_ref());
        let answer =
            self.calculator(prime.map_or("", String::as_str)).and_then(|mut calculator| {
                let f = calculator.polynomial(source.text);
                warnings
                    .extend(calculator.warnings().iter().map(|warning| source.warning(warning)));
                (self.question)(&f?, &self.settings.format)
            });
        answer.map_err(|failure| failure.at(Some(0..source.text.len())).within(source))
    }

    fn record(&self, line: usize, row: Result<Row>) -> Record {
        let (mut warnings, mut others) = (Vec::new(), Vec::new());
        let answer = row.and_then(|mut row| {
            others = std::mem::take(&mut row.others);
            self.answer(line, &row, &mut warnings)
        });
        if others.iter().any(|(name, cell)| [name, &**cell].concat().contains('\u{fffd}')) {
            let message = "has bytes that are not UTF-8; name its --encoding, such as windows-1252";
            self.undecoded.call_once(|| warnings.push(format!("warning: {} {message}", self.name)));
        }
        let text = if self.settings.options.json {
            let mut object = Map::from_iter([("line".to_owned(), line.into())]);
            if let Json::Object(fields) = as_json(&answer) {
                object.extend(fields);
            }
            if self.args.column.is_some() {
                let cells = others.iter().map(|(name, cell)| (name.to_string(), json!(cell)));
                object.insert("row".into(), Json::Object(cells.collect()));
            }
            Json::Object(object).to_string()
        } else {
            let cells = others
                .iter()
                .map(|(name, cell)| format!("\t{name}={}", cell.replace(['\t', '\n'], " ")));
            as_text(&answer, line) + &cells.collect::<String>()
        };
        Record { line, text, warnings, failure: answer.err() }
    }
}

fn as_text(answer: &Result<Answer>, line: usize) -> String {
    match answer {
        Ok(answer) if answer.lines.is_empty() => answer.if_none.into(),
        Ok(answer) => answer.lines.join("; "),
        Err(failure) => format!("error: line {line}: {}", failure.message),
    }
}

fn as_json(answer: &Result<Answer>) -> Json {
    match answer {
        Ok(answer) => answer.json.clone(),
        Err(failure) => json!({
            "error": failure.message, "status": failure.status as u8, "column": failure.column(),
        }),
    }
}
