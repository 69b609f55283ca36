//! The three tables of Doris's *Exact p-adic computation in Magma*, with FLINT and PARI in the
//! place of Magma's inexact arithmetic.

use xpadic::{Field, Integer, Polynomial};

use crate::measure::{Measurement, digest, digest_of_set, time};
use crate::peers::Peers;
use crate::report::{Cell, Report, text};
use crate::workloads::{self, Graph, Mode};
use crate::{Result, factors, graphs};

pub fn reproduce(report: &mut Report, peers: &Peers) -> Result<()> {
    for (section, graph) in [
        ("paper, table 1", Graph::experiment_1(10_000)),
        ("paper, table 1", Graph::experiment_1(100_000)),
        ("paper, table 2", Graph::experiment_2()),
    ] {
        if report.wants(section, "") {
            modes(report, peers, section, &graph)?;
        }
    }
    if report.wants("paper, table 3", "") {
        for (name, f) in workloads::experiment_3() {
            factorization(report, peers, name, f)?;
        }
    }
    Ok(())
}

/// One run in each mode, split into building, all the epochs, and the last epoch alone.
fn modes(report: &mut Report, peers: &Peers, section: &str, graph: &Graph) -> Result<()> {
    let (steps, rivals) = (graph.steps(), graphs::rivals(peers, "first", graph)?);
    for mode in Mode::ALL {
        let (building, sum) = time(|| Ok(Graph::build(&steps, &graph.inputs()?)))?;
        let mut evaluate = mode.evaluator(&sum);
        let (first, last) = graph.epochs.clone().into_inner();
        let (early, ()) = time(|| (first..last).try_for_each(|n| evaluate(n).map(drop)))?;
        let (final_epoch, answer) = time(|| evaluate(last))?;

        let ours =
            Measurement { seconds: building + early + final_epoch, digest: digest(&[answer])? };
        let (peer, theirs) = report.fastest(section, ours, rivals.clone())?;
        let cells = [
            ("nodes", Cell::Number(graph.nodes as f64)),
            ("mode", text(mode.name())),
            ("total", Cell::Seconds(ours.seconds)),
            ("building", Cell::Seconds(building)),
            ("approximating", Cell::Seconds(early + final_epoch)),
            ("last epoch", Cell::Seconds(final_epoch)),
            ("fastest peer", text(peer)),
            ("peer", Cell::Seconds(theirs.seconds)),
        ];
        report.row(section, &cells);
    }
    Ok(())
}

/// Our time is cumulative: the factorization, then its factors at every epoch so far.
fn factorization(report: &mut Report, peers: &Peers, name: &str, f: Vec<Integer>) -> Result<()> {
    let q2 = Field::new(2)?;
    let factor = || Polynomial::from_rationals(&q2, &f).factor();
    let suffices = |epoch: &u32| workloads::budget().max_precision(1 << epoch).run(factor).is_ok();
    let needed = (1..=16).find(suffices).ok_or("no epoch up to 16 gives the factorization")?;
    let (mut seconds, factorization) = time(factor)?;
    for epoch in 1..=16 {
        let (lifting, answer) = time(|| factorization.to_absolute_precision(1 << epoch))?;
        seconds += lifting;
        if epoch >= 8 {
            let ours = Measurement { seconds, digest: digest_of_set(&answer)? };
            let pari = factors::pari(peers, &[(2.into(), f.clone())], 1 << epoch, ours)?;
            let (_, theirs) = report.fastest(name, ours, vec![pari])?;
            let cells = [
                ("polynomial", text(name)),
                ("factored at epoch", Cell::Number(needed.into())),
                ("epoch", Cell::Number(epoch.into())),
                ("xpadic, up to this epoch", Cell::Seconds(seconds)),
                ("PARI, this epoch alone", Cell::Seconds(theirs.seconds)),
            ];
            report.row("paper, table 3", &cells);
        }
    }
    Ok(())
}
