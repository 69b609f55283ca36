//! The random graphs, beside FLINT's two p-adic modules and PARI's library.

use std::path::Path;

use crate::measure::{Measurement, measure};
use crate::peers::{Peers, Rival};
use crate::report::{Cell, Report, in_rounds, text};
use crate::workloads::{self, Graph, Mode};
use crate::{Result, plot};

pub fn rivals(peers: &Peers, run: &str, graph: &Graph) -> Result<Vec<Rival>> {
    let Graph { p, nodes, inputs: [x, y], epochs, .. } = graph;
    let kind = if graph.mixed { "mixed" } else { "add" };
    let workload = format!("{run} {kind} {p} {nodes} {x} {y} {} {}", epochs.start(), epochs.end());
    // PARI's precision has 18 bits.
    let pari = usize::from(*epochs.end() < 18);
    peers.run(&["padic", "padic_radix", "pari"][..2 + pari], &workload)
}

fn first_run(graph: &Graph) -> Result<Measurement> {
    let steps = graph.steps();
    measure(|| Ok(vec![graph.first_run(&steps, Mode::Compiled)?]))
}

fn rerun(graph: &Graph) -> Result<Measurement> {
    let function = graph.compile()?;
    measure(|| Ok(vec![graph.rerun(&function)?]))
}

pub fn compare(report: &mut Report, peers: &Peers) -> Result<()> {
    let large = Graph::mixed(7, 1000, 16);
    let rows = [
        ("Experiment 1", Graph::experiment_1(100_000), 2.0, None),
        ("Experiment 2", Graph::experiment_2(), 2.5, None),
        ("one word: p = 7, 16 digits", Graph::mixed(7, 100_000, 4), 0.8, Some(8.0)),
        ("three words: p = 7, 64 digits", Graph::mixed(7, 100_000, 6), 2.5, Some(2.0)),
        ("middle: p = 7, 1,024 digits", Graph::mixed(7, 100_000, 10), 2.5, None),
        ("middle: p = 2, 1,024 digits", Graph::mixed(2, 100_000, 10), 2.5, None),
        ("large: p = 7, 65,536 digits", large.clone(), 3.0, None),
    ];
    for (name, graph, target, rerun_target) in &rows {
        report.compare(("graphs", &format!("{name}, first run")), *target, || {
            Ok((first_run(graph)?, rivals(peers, "first", graph)?))
        })?;
        if let Some(target) = rerun_target {
            report.compare(("graphs", &format!("{name}, rerun")), *target, || {
                Ok((rerun(graph)?, rivals(peers, "rerun", graph)?))
            })?;
        }
    }
    report.compare(("graphs", "large: p = 7, 65,536 digits, two threads"), 1.6, || {
        let ours = workloads::budget().threads(2).run(|| first_run(&large))?;
        Ok((ours, rivals(peers, "first", &large)?))
    })
}

/// The first run of mixed graphs at precisions from 16 to 65,536 digits, as a table and a plot.
pub fn sweep(report: &mut Report, peers: &Peers, svg: &Path) -> Result<()> {
    if !report.wants("precision", "") {
        return Ok(());
    }
    let mut curves = Vec::new();
    for p in [2, 7] {
        let mut points = Vec::new();
        for epoch in (4..=16).step_by(2) {
            let graph = Graph::mixed(p, if epoch <= 10 { 10_000 } else { 1000 }, epoch);
            let (ours, rivals) =
                in_rounds(|| Ok((first_run(&graph)?, rivals(peers, "first", &graph)?)))?;
            let (peer, theirs) = report.fastest("precision", ours, rivals)?;
            let ratio = theirs.seconds / ours.seconds;
            points.push((epoch, ratio));
            let cells = [
                ("p", Cell::Number(p.into())),
                ("nodes", Cell::Number(graph.nodes as f64)),
                ("digits", Cell::Number((1 << epoch).into())),
                ("fastest peer", text(peer)),
                ("peer", Cell::Seconds(theirs.seconds)),
                ("xpadic", Cell::Seconds(ours.seconds)),
                ("ratio", Cell::Ratio(ratio)),
            ];
            report.row("precision", &cells);
        }
        curves.push((format!("p = {p}"), points));
    }
    std::fs::write(svg, plot::ratios(&curves)?)?;
    eprintln!("The plot is in {}", svg.display());
    Ok(())
}
