//! Runs every benchmark beside FLINT and PARI, checks that the answers agree, and prints the ratios.
//!
//! ```text
//! cargo bench --bench compare -- [--json] [--data FOLDER] [--svg FILE] [FILTER]
//! ```
//!
//! A row runs if its section or name contains FILTER. The sections are `everyday`, `threads`,
//! `graphs`, `factors`, `finite`, `polynomials`,
//! `functions`, `products`, `matrices`, `extensions`, `growth`, `paper` and `precision`. FOLDER holds the public
//! tables of polynomials, and FILE receives the plot of ratio against precision. The peers are
//! built once, in `$XPADIC_PEERS` or else `target/peers`.

mod algebra;
mod analysis;
mod everyday;
mod factors;
mod fields;
mod galois;
mod graphs;
mod growth;
mod lists;
mod measure;
mod numbers;
mod paper;
mod peers;
mod plot;
mod polynomials;
mod report;
#[path = "../workloads/mod.rs"]
mod workloads;

use std::path::PathBuf;
use std::process::ExitCode;

use peers::Peers;
use report::Report;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "usage: compare [--json] [--data FOLDER] [--svg FILE] [FILTER]";

#[derive(Default)]
struct Options {
    json: bool,
    data: Option<PathBuf>,
    svg: Option<PathBuf>,
    filter: String,
    probe: Option<String>,
}

fn options() -> Result<Options> {
    let mut options = Options::default();
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--json" => options.json = true,
            "--data" => options.data = Some(arguments.next().ok_or(USAGE)?.into()),
            "--svg" => options.svg = Some(arguments.next().ok_or(USAGE)?.into()),
            "--probe" => options.probe = Some(arguments.next().ok_or(USAGE)?),
            flag if flag.starts_with('-') => return Err(USAGE.into()),
            _ => options.filter = argument,
        }
    }
    Ok(options)
}

fn run() -> Result<()> {
    let options = options()?;
    if let Some(probe) = &options.probe {
        return growth::probe(probe);
    }
    let peers = Peers::build()?;
    let report = &mut Report::new(options.json, options.filter);
    everyday::compare(report, &peers)?;
    graphs::compare(report, &peers)?;
    factors::compare(report, &peers, options.data.as_deref())?;
    algebra::compare(report, &peers)?;
    polynomials::compare(report, &peers)?;
    fields::compare(report, &peers)?;
    analysis::compare(report, &peers, options.data.as_deref())?;
    numbers::compare(report, &peers, options.data.as_deref())?;
    galois::compare(report, &peers, options.data.as_deref())?;
    lists::compare(report, &peers, options.data.as_deref())?;
    growth::check(report, &peers)?;
    paper::reproduce(report, &peers)?;
    graphs::sweep(report, &peers, &options.svg.unwrap_or_else(|| peers.path("ratios.svg")))?;
    report.finish()
}

fn main() -> ExitCode {
    match workloads::budget().run(run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
