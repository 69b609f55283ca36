//! Factorization beside PARI's `factorpadic`: a hard family, and three public tables.
//!
//! Both sides start from integer coefficients and end with every factor to the same precision.

use std::path::Path;

use xpadic::Integer;

use crate::Result;
use crate::measure::{Measurement, best, digest_of_set};
use crate::peers::{Peers, Rival};
use crate::report::Report;
use crate::workloads::{factors_to, perturbed};

/// A prime, and the coefficients of a polynomial from the constant term up.
pub type Instance = (Integer, Vec<Integer>);

fn ours(instances: &[Instance], digits: i64) -> Result<Measurement> {
    let (seconds, factors) = best(|| {
        instances.iter().map(|(p, f)| factors_to(p, f, digits)).collect::<xpadic::Result<Vec<_>>>()
    })?;
    Ok(Measurement { seconds, digest: digest_of_set(&factors.concat())? })
}

/// Times `factorpadic` at `digits`. Where factors are close, its last digits can be wrong, so if
/// its answer is not `ours`, the one that counts has more digits. The time stays as it was.
pub fn pari(
    peers: &Peers,
    instances: &[Instance],
    digits: i64,
    ours: Measurement,
) -> Result<Rival> {
    let (primes, polynomials): (Vec<_>, Vec<_>) = instances.iter().cloned().unzip();
    let run = |extra: &str| {
        peers.gp(
            &format!("ps = {primes:?}; fs = apply(Polrev, {polynomials:?})"),
            &format!("vector(#ps, i, factorpadic(fs[i], ps[i], {digits} + {extra}))"),
            &format!("digest_factors(answer, ps, {digits})"),
        )
    };
    let (name, mut theirs) = run("0")?;
    if theirs.digest != ours.digest {
        theirs.digest = run("2 * valuation(poldisc(fs[i]) * pollead(fs[i]), ps[i])")?.1.digest;
    }
    Ok((name, theirs))
}

pub fn compare(report: &mut Report, peers: &Peers, data: Option<&Path>) -> Result<()> {
    let both = |instances: &[Instance], digits| {
        let ours = ours(instances, digits)?;
        Ok((ours, vec![pari(peers, instances, digits, ours)?]))
    };
    for (digits, targets) in [(256, [3.0, 10.0, 30.0]), (65_536, [3.0; 3])] {
        for (d, target) in [8, 16, 32].into_iter().zip(targets) {
            let name = format!("G({d}) to {digits} digits");
            report.compare(("factors", &name), target, || {
                both(&[(2.into(), perturbed(d))], digits)
            })?;
        }
    }
    for (table, target) in [("gnp_instances", 10.0), ("pari_round4", 1.5), ("local_fields", 1.5)] {
        let name = format!("{table}.tsv to 20 digits");
        if let Some(folder) = data {
            let file = folder.join(table).with_extension("tsv");
            report.compare(("factors", &name), target, || both(&read_table(peers, &file)?, 20))?;
        } else if report.wants("factors", &name) {
            eprintln!("Skipping {name}: name its folder with --data.");
        }
    }
    Ok(())
}

/// Reads a table with a header line. A row's polynomial is in the column `coeffs`, or is an
/// expression in `polynomial`; its prime is in `p`, or its primes start the words of `local`.
fn read_table(peers: &Peers, file: &Path) -> Result<Vec<Instance>> {
    let table =
        std::fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let column = |name: &str| -> Option<Vec<&str>> {
        let index = rows.first()?.iter().position(|&heading| heading == name)?;
        rows[1..].iter().map(|row| row.get(index).copied()).collect()
    };
    let primes = column("p").or_else(|| column("local")).ok_or("the table names no primes")?;
    let polynomials = match column("coeffs") {
        Some(lists) => lists.join("\n"),
        None => expand(peers, &column("polynomial").ok_or("the table has no polynomials")?)?,
    };
    let mut instances = Vec::new();
    for (primes, list) in primes.iter().zip(polynomials.lines()) {
        let f =
            list.split(',').map(str::parse).collect::<std::result::Result<Vec<Integer>, _>>()?;
        for word in primes.split(' ') {
            instances
                .push((word.split_once(':').map_or(word, |parts| parts.0).parse()?, f.clone()));
        }
    }
    Ok(instances)
}

/// The coefficients of each expression in x, a line for each.
fn expand(peers: &Peers, expressions: &[&str]) -> Result<String> {
    let expressions = expressions.join(",");
    if !expressions.chars().all(|c| c.is_ascii_digit() || "x+-*^(), ".contains(c)) {
        return Err("the table holds something other than polynomials in x".into());
    }
    peers.gp_output(&format!(r#"foreach([{expressions}], f, print(strjoin(Vecrev(f), ",")))"#))
}
