//! Tables with a header, as spreadsheets and databases save them, read a row at a time.

use std::io::{self, Read};
use std::sync::Arc;

use csv::{ReaderBuilder, StringRecord};

use crate::failure::{Failure, Result};
use crate::input::Lines;

const SEPARATORS: [u8; 4] = [b'\t', b',', b';', b'|'];
/// The header is sought among this many lines.
const TITLE_LINES: usize = 100;

/// One polynomial of a batch.
#[derive(Default)]
pub struct Row {
    pub polynomial: String,
    pub prime: Option<String>,
    /// The other cells, each with the name of its column.
    pub others: Vec<(Arc<str>, String)>,
}

/// The rows under a header, each with the number of its first line.
pub struct Table {
    reader: csv::Reader<Feed>,
    header: Vec<Arc<str>>,
    header_line: usize,
    polynomial: usize,
    prime: Option<usize>,
    failed: bool,
}

impl Table {
    /// Skips to the first line that has a cell `column`. If `needs_prime`, it must have a `p` too.
    pub fn open(mut lines: Lines, column: &str, needs_prime: bool) -> Result<Self> {
        let (file, column) = (lines.name().to_owned(), column.trim());
        let (mut widest, mut lacking) = (Vec::new(), None);
        for header_line in 1..=TITLE_LINES {
            let Some(line) = lines.next().transpose()? else { break };
            let splits =
                SEPARATORS.iter().rev().map(|&separator| (separator, cells(&line, separator)));
            let (matching, rest): (Vec<_>, Vec<_>) =
                splits.partition(|(_, cells)| cells.iter().any(|cell| is_named(cell, column)));
            let Some((separator, header)) =
                matching.into_iter().max_by_key(|(_, cells)| cells.len())
            else {
                let candidates = rest.into_iter().map(|(_, cells)| cells).chain([widest]);
                widest = candidates.max_by_key(Vec::len).unwrap_or_default();
                continue;
            };
            let prime = if needs_prime { find(&header, "p", &file)? } else { None };
            let (Some(polynomial), true) =
                (find(&header, column, &file)?, prime.is_some() == needs_prime)
            else {
                // This may be a title that is the column's name.
                lacking.get_or_insert(header);
                continue;
            };
            let feed = Feed { lines, pending: io::Cursor::default(), row_bytes: 0, failure: None };
            let reader = dialect(separator).from_reader(feed);
            return Ok(Self {
                reader,
                header: unique(header),
                header_line,
                polynomial,
                prime,
                failed: false,
            });
        }
        let (wanted, advice) =
            if lacking.is_some() { ("p", ", and -p is not given") } else { (column, "") };
        let found = lacking.unwrap_or(widest).join("`, `");
        let found: String = found.chars().take(300).collect();
        Err(Failure::usage(format!("{file} has no column `{wanted}`{advice}; it has `{found}`")))
    }

    /// `None` for a row that is blank, a comment or the header again.
    fn row(&self, record: &StringRecord) -> Option<Result<Row>> {
        let cells: Vec<&str> = record.iter().map(str::trim).collect();
        let used = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
        let width = self.header.len();
        let is_comment = cells[0].starts_with('#') && (cells.len() != width || used == 1);
        if is_comment || cells.iter().zip(&self.header).all(|(a, b)| is_named(a, b)) && width > 1 {
            return None;
        }
        if used > width {
            return Some(Err(Failure::usage(format!(
                "the row has {used} cells, but the header has {width}; put a list in quotes"
            ))));
        }
        let cell = |i: usize| match cells.get(i).map(|cell| unguarded(cell)) {
            Some("") | None => {
                Err(Failure::usage(format!("the cell `{}` is empty", self.header[i])))
            }
            Some(cell) => Ok(cell.to_owned()),
        };
        let others = self.header.iter().zip(&cells).enumerate();
        let others = others.filter(|(i, (name, cell))| {
            *i != self.polynomial && !(name.starts_with(UNNAMED) && cell.is_empty())
        });
        let others = others.map(|(_, (name, cell))| (name.clone(), (*cell).to_owned())).collect();
        let row =
            |polynomial| Ok(Row { polynomial, prime: self.prime.map(cell).transpose()?, others });
        Some(cell(self.polynomial).and_then(row))
    }
}

impl Iterator for Table {
    type Item = (usize, Result<Row>);

    fn next(&mut self) -> Option<Self::Item> {
        let mut record = StringRecord::new();
        while !self.failed {
            self.reader.get_mut().row_bytes = 0;
            let start = self.header_line + self.reader.position().line() as usize;
            match self.reader.read_record(&mut record) {
                Ok(false) => break,
                Ok(true) => {}
                Err(error) => {
                    self.failed = true;
                    let failure = self.reader.get_mut().failure.take();
                    return Some((
                        start,
                        Err(failure.unwrap_or_else(|| Failure::usage(error.to_string()))),
                    ));
                }
            }
            // Every line is fed with its end, so only an open quote can run into the end of input.
            let is_open =
                self.reader.get_ref().lines.is_exhausted() && record.as_slice().ends_with('\n');
            let spanned = record.as_slice().matches('\n').count() + usize::from(!is_open);
            let line = self.header_line + self.reader.position().line() as usize - spanned;
            if is_open {
                return Some((line, Err(Failure::usage("a quote in this row is never closed"))));
            }
            if let Some(row) = self.row(&record) {
                return Some((line, row));
            }
        }
        None
    }
}

fn dialect(separator: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder
}

fn cells(line: &str, separator: u8) -> Vec<String> {
    let record = dialect(separator).from_reader(line.as_bytes()).into_records().next();
    let record = record.and_then(|record| record.ok()).unwrap_or_default();
    record.iter().map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect()
}

fn is_named(cell: &str, name: &str) -> bool {
    cell.to_lowercase() == name.to_lowercase()
}

/// The column called `name`: in that letter case if there is one, and else in any.
fn find(header: &[String], name: &str, file: &str) -> Result<Option<usize>> {
    let exact = header.iter().any(|cell| cell == name);
    let fits = |&i: &usize| if exact { header[i] == name } else { is_named(&header[i], name) };
    match (0..header.len()).filter(fits).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [i] => Ok(Some(i)),
        _ => Err(Failure::usage(format!("{file} has more than one column `{name}`"))),
    }
}

const UNNAMED: &str = "column ";

/// The names, with the number of its column for one that is empty or repeated.
fn unique(header: Vec<String>) -> Vec<Arc<str>> {
    let mut seen = std::collections::HashSet::new();
    let name = |(name, number): (String, usize)| match name.is_empty() {
        true => format!("{UNNAMED}{number}").into(),
        false if seen.insert(name.clone()) => name.into(),
        false => format!("{name} ({UNNAMED}{number})").into(),
    };
    header.into_iter().zip(1..).map(name).collect()
}

/// A cell without the marks that keep a spreadsheet from taking it for a formula or a number.
fn unguarded(cell: &str) -> &str {
    let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"');
    quoted.and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).trim_start_matches('\'')
}

/// Decoded lines as bytes, one line at a time.
struct Feed {
    lines: Lines,
    pending: io::Cursor<String>,
    /// What the row in hand has taken.
    row_bytes: usize,
    failure: Option<Failure>,
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.position() == self.pending.get_ref().len() as u64 {
            let Some(line) = self.lines.next() else { return Ok(0) };
            let line = line.and_then(|line| {
                self.row_bytes += line.len();
                self.lines.check_length("the row", self.row_bytes).map(|()| line)
            });
            let line = line.map_err(|failure| {
                self.failure = Some(failure);
                io::ErrorKind::InvalidData
            })?;
            self.pending = io::Cursor::new(line + "\n");
        }
        self.pending.read(buffer)
    }
}
