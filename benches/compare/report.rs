//! Prints rows as they are measured: as Markdown tables, or as one JSON object a line.

use std::fmt;
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};

use crate::Result;
use crate::measure::Measurement;
use crate::peers::Rival;

pub enum Cell {
    Text(String),
    Seconds(f64),
    Ratio(f64),
    Number(f64),
    Met(bool),
}

pub fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

impl Cell {
    fn to_json(&self) -> Value {
        match self {
            Self::Text(text) => json!(text),
            Self::Seconds(x) | Self::Ratio(x) | Self::Number(x) => json!(x),
            Self::Met(met) => json!(met),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (x, unit) = match *self {
            Self::Text(ref text) => return f.write_str(text),
            Self::Met(met) => return f.write_str(if met { "yes" } else { "**no**" }),
            Self::Seconds(s) if s < 1e-3 => (s * 1e6, " µs"),
            Self::Seconds(s) if s < 1.0 => (s * 1e3, " ms"),
            Self::Seconds(s) => (s, " s"),
            Self::Ratio(ratio) => (ratio, "x"),
            Self::Number(x) => (x, ""),
        };
        let decimals =
            usize::from(x.fract() != 0.0) * (usize::from(x < 100.0) + usize::from(x < 10.0));
        write!(f, "{x:.decimals$}{unit}")
    }
}

/// The best times of up to three rounds. We and the peers take turns, so that a slow spell of the
/// machine does not fall on one side alone.
pub fn in_rounds(
    run: impl Fn() -> Result<(Measurement, Vec<Rival>)>,
) -> Result<(Measurement, Vec<Rival>)> {
    let start = Instant::now();
    let (mut ours, mut rivals) = run()?;
    for _ in (1..3).take_while(|_| start.elapsed() < Duration::from_secs(8)) {
        let (again, theirs) = run()?;
        ours.seconds = ours.seconds.min(again.seconds);
        for ((_, best), (_, again)) in rivals.iter_mut().zip(theirs) {
            best.seconds = best.seconds.min(again.seconds);
        }
    }
    Ok((ours, rivals))
}

pub struct Report {
    json: bool,
    filter: String,
    section: String,
    rows: usize,
    disagreements: usize,
}

impl Report {
    pub fn new(json: bool, filter: String) -> Self {
        Self { json, filter, section: String::new(), rows: 0, disagreements: 0 }
    }

    pub fn wants(&self, section: &str, name: &str) -> bool {
        format!("{section} {name}").contains(&self.filter)
    }

    pub fn row(&mut self, section: &str, cells: &[(&str, Cell)]) {
        self.rows += 1;
        if self.json {
            let cells = cells.iter().map(|(key, cell)| (key.to_string(), cell.to_json()));
            let object: Map<_, _> =
                [("section".into(), json!(section))].into_iter().chain(cells).collect();
            return println!("{}", Value::from(object));
        }
        if self.section != section {
            self.section = section.to_owned();
            let keys: Vec<_> = cells.iter().map(|cell| cell.0).collect();
            println!("\n### {section}\n\n| {} |\n|{}", keys.join(" | "), "---|".repeat(keys.len()));
        }
        let cells: Vec<_> = cells.iter().map(|cell| cell.1.to_string()).collect();
        println!("| {} |", cells.join(" | "));
    }

    /// The fastest rival, once every rival's answer has been checked against ours.
    pub fn fastest(&mut self, name: &str, ours: Measurement, rivals: Vec<Rival>) -> Result<Rival> {
        for (rival, _) in rivals.iter().filter(|rival| rival.1.digest != ours.digest) {
            eprintln!("error: {name}: the answer of {rival} differs from ours");
            self.disagreements += 1;
        }
        Ok(rivals
            .into_iter()
            .min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds))
            .ok_or("no peer")?)
    }

    /// Runs one comparison, if the filter wants it. `target` is the least ratio that is good enough.
    pub fn compare(
        &mut self,
        (section, name): (&str, &str),
        target: f64,
        run: impl Fn() -> Result<(Measurement, Vec<Rival>)>,
    ) -> Result<()> {
        if !self.wants(section, name) {
            return Ok(());
        }
        let (ours, rivals) = in_rounds(run).map_err(|error| format!("{name}: {error}"))?;
        let agreed = rivals.iter().all(|rival| rival.1.digest == ours.digest);
        let (peer, theirs) = self.fastest(name, ours, rivals)?;
        let ratio = theirs.seconds / ours.seconds;
        let cells = [
            ("workload", text(name)),
            ("fastest peer", text(peer)),
            ("peer", Cell::Seconds(theirs.seconds)),
            ("xpadic", Cell::Seconds(ours.seconds)),
            ("ratio", Cell::Ratio(ratio)),
            ("target", Cell::Ratio(target)),
            ("met", Cell::Met(agreed && ratio >= target)),
        ];
        self.row(section, &cells);
        Ok(())
    }

    /// A missed target is reported, but only a wrong answer is a failure.
    pub fn finish(&self) -> Result<()> {
        match (self.rows, self.disagreements) {
            (0, _) => Err(format!("no row matches {:?}", self.filter).into()),
            (_, 0) => Ok(()),
            (_, count) => Err(format!("{count} answers differ").into()),
        }
    }
}
