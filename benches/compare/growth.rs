//! How time and memory grow.
//!
//! Memory is measured on a *probe*: this program run again on one workload, with `peers/heap.c`
//! preloaded to count the heaps of Rust and GMP together.

use std::process::Command;

use xpadic::{Element, Field};

use crate::Result;
use crate::measure::{best, time};
use crate::peers::{Peers, output};
use crate::report::{Cell, Report, text};
use crate::workloads::{Graph, opaque};

/// What a probe used.
struct Usage {
    seconds: f64,
    arena_bytes: f64,
    allocations: f64,
    heap_bytes: f64,
}

fn usage(peers: &Peers, workload: &str, size: usize) -> Result<Usage> {
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["--probe", &format!("{workload}:{size}")])
        .env("LD_PRELOAD", peers.path("heap.so"));
    let printed = output(&mut command)?;
    match printed.split_whitespace().flat_map(str::parse).collect::<Vec<f64>>()[..] {
        [seconds, arena_bytes, allocations, heap_bytes] => {
            Ok(Usage { seconds, arena_bytes, allocations, heap_bytes })
        }
        _ => Err(format!("a probe printed {printed:?}").into()),
    }
}

/// The first `n` partial sums of a constant sequence.
fn chain(step: &Element, n: usize) -> impl Iterator<Item = Element> {
    std::iter::successors(Some(step.clone()), move |x| Some(x + step)).take(n)
}

/// Runs the workload `name:size`, and prints its time and the largest arena that it needed.
pub fn probe(workload: &str) -> Result<()> {
    let (name, size) = workload.split_once(':').ok_or("a probe is name:size")?;
    let n: usize = size.parse()?;
    let third = opaque(&Field::new(2)?, (1, 3));
    let query = |digits| move |x: Element| x.to_absolute_precision(digits).map(drop);
    let (seconds, ()) = time(|| match name {
        "build" => Ok(drop(chain(&third, n).last())),
        "at the end" => chain(&third, n).last().map_or(Ok(()), query(64)),
        "at each step" => chain(&third, n).try_for_each(query(64)),
        "in reverse order" => {
            let held: Vec<_> = chain(&third, n).collect();
            held.iter().rev().cloned().try_for_each(query(64))
        }
        "long" => chain(&third, n).last().map_or(Ok(()), query(65_536)),
        "rerun" => {
            let graph = Graph::mixed(7, RERUN_NODES, 10);
            let function = graph.compile()?;
            (0..n).try_for_each(|_| graph.rerun(&function).map(drop))
        }
        _ => (0..n).try_for_each(|_| query(16)(&third * &third)),
    })?;
    println!("{seconds} {}", xpadic::arena_peak_bytes());
    Ok(())
}

const RERUN_NODES: usize = 10_000;

fn row(report: &mut Report, name: &str, cell: fn(f64) -> Cell, measured: f64, most: f64) {
    let met = Cell::Met(measured <= most);
    let cells = [
        ("check", text(name)),
        ("measured", cell(measured)),
        ("at most", cell(most)),
        ("met", met),
    ];
    report.row("growth", &cells);
}

pub fn check(report: &mut Report, peers: &Peers) -> Result<()> {
    let name = "time for 1,025 digits over that of one run at 1,024";
    if report.wants("growth", name) {
        let graph = Graph::mixed(7, 10_000, 10);
        let (steps, inputs) = (graph.steps(), graph.inputs()?);
        let (asked, _) = best(|| Graph::build(&steps, &inputs).to_absolute_precision(1025))?;
        let (one_run, _) = best(|| Graph::build(&steps, &inputs).approximation(10))?;
        row(report, name, Cell::Ratio, asked / one_run, 1.25);
    }
    for queries in ["at the end", "at each step", "in reverse order"] {
        let name = format!("10^6 nodes over 10^5, queried {queries}");
        if report.wants("growth", &name) {
            let (small, large) =
                (usage(peers, queries, 100_000)?, usage(peers, queries, 1_000_000)?);
            row(report, &format!("{name}: time"), Cell::Ratio, large.seconds / small.seconds, 15.0);
            row(
                report,
                &format!("{name}: memory"),
                Cell::Ratio,
                large.heap_bytes / small.heap_bytes,
                11.0,
            );
        }
    }
    let name = "10^6 additions at 65,536 digits";
    if report.wants("growth", name) {
        let arena = usage(peers, "long", 1_000_000)?.arena_bytes;
        row(report, &format!("{name}: arena, kB"), Cell::Number, arena / 1e3, 1e3);
        let graph =
            usage(peers, "build", 1_000_000)?.heap_bytes - usage(peers, "build", 1)?.heap_bytes;
        row(report, &format!("{name}: graph, bytes a node"), Cell::Number, graph / 1e6, 128.0);
    }
    let name = "allocations in a warm rerun of 20,000 operations";
    if report.wants("growth", name) {
        let extra = usage(peers, "rerun", 20)?.allocations - usage(peers, "rerun", 10)?.allocations;
        // The inputs, the result and the arena take a few; one for every hundred operations is none each.
        row(report, name, Cell::Number, extra / 10.0, (2 * RERUN_NODES / 100) as f64);
    }
    let name = "memory for 10^7 queried temporaries over that for 10^5";
    if report.wants("growth", name) {
        let heap = |n| usage(peers, "temporaries", n).map(|usage| usage.heap_bytes);
        row(report, name, Cell::Ratio, heap(10_000_000)? / heap(100_000)?, 1.01);
    }
    Ok(())
}
