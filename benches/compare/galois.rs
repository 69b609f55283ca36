//! Galois groups of tables of fields, and beside the splitting field.

use std::path::Path;

use xpadic::{Budget, Field, Integer, Polynomial};

use crate::Result;
use crate::measure::{best, time};
use crate::peers::Peers;
use crate::report::{Cell, Report, text};

const SECTION: &str = "galois";
/// x^8 + 4x^3 + 2x^2 + 2, whose group over Q_2 has order 384.
const OCTIC: [i32; 9] = [2, 0, 2, 4, 0, 0, 0, 0, 1];

pub fn compare(report: &mut Report, _: &Peers, data: Option<&Path>) -> Result<()> {
    let name = "order 384, beside the splitting field";
    if report.wants(SECTION, name) {
        let q2 = Field::new(2)?;
        let f = || Polynomial::from_rationals(&q2, OCTIC);
        let (seconds, group) = best(|| f().galois_group())?;
        let (baseline, field) = time(|| f().splitting_field())?;
        if group.order() != field.absolute_degree() {
            return Err("the group's order is not the splitting field's degree".into());
        }
        row(report, name, seconds, baseline / 100.0);
    }
    type Summary = fn(&[f64]) -> f64;
    let tables: [(&str, &str, Summary, f64); 2] = [
        ("local_fields.tsv", "in all", |all| all.iter().sum(), 120.0),
        ("galois_high.tsv", "median", |all| all[all.len() / 2], 0.2),
    ];
    for (file, measure, summary, target) in tables {
        let name = format!("{file}, {measure}");
        match data {
            _ if !report.wants(SECTION, &name) => {}
            Some(folder) => row(report, &name, summary(&times(&folder.join(file))?), target),
            None => eprintln!("Skipping {name}: name its folder with --data."),
        }
    }
    Ok(())
}

fn row(report: &mut Report, name: &str, seconds: f64, target: f64) {
    let cells = [
        ("workload", text(name)),
        ("ours", Cell::Seconds(seconds)),
        ("target", Cell::Seconds(target)),
        ("met", Cell::Met(seconds <= target)),
    ];
    report.row(SECTION, &cells);
}

/// The time of each row, increasing. A label must match the column `galois_T`.
fn times(file: &Path) -> Result<Vec<f64>> {
    let table =
        std::fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let mut rows = table.lines().map(|line| Vec::from_iter(line.split('\t')));
    let (header, mut times) = (rows.next().unwrap_or_default(), Vec::new());
    for row in rows {
        let cell = |name: &str| {
            let cell = header.iter().zip(&row).find(|(heading, _)| **heading == name);
            cell.map(|(_, cell)| *cell).ok_or(format!("{}: no column {name}", file.display()))
        };
        let coefficients: Result<Vec<Integer>> =
            cell("coeffs")?.split(',').map(|c| Ok(c.parse()?)).collect();
        let f = Polynomial::from_rationals(&Field::new(cell("p")?.parse::<u64>()?)?, coefficients?);
        let (seconds, group) = time(|| Budget::new().threads(1).run(|| f.galois_group()))?;
        let published: usize = cell("galois_T")?.parse()?;
        if group.transitive_number().is_some_and(|k| k != published) {
            return Err(format!("the group of {} is not the published one", cell("coeffs")?).into());
        }
        times.push(seconds);
    }
    times.sort_by(f64::total_cmp);
    if times.is_empty() { Err(format!("{} has no row", file.display()).into()) } else { Ok(times) }
}
