//! Criterion benchmarks of factorization: the paper's Experiment 3, and the family G(d).

#[path = "workloads/factors.rs"]
mod factors;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use factors::{experiment_3, factors_to, perturbed};
use xpadic::{Field, Polynomial, Result};

fn paper(c: &mut Criterion) {
    let mut group = c.benchmark_group("experiment 3");
    for (name, f) in experiment_3() {
        let up_to = |last: u32| -> Result<()> {
            let factorization = Polynomial::from_rationals(&Field::new(2)?, &f).factor()?;
            (1..=last)
                .try_for_each(|epoch| factorization.to_absolute_precision(1 << epoch).map(drop))
        };
        for last in [8, 12, 16] {
            group.bench_function(BenchmarkId::new(name, last), |b| b.iter(|| up_to(last).unwrap()));
        }
    }
}

fn family(c: &mut Criterion) {
    let mut group = c.benchmark_group("factors");
    for d in [8, 16, 32] {
        let g = perturbed(d);
        for digits in [256, 65_536] {
            let id = BenchmarkId::new(format!("G({d})"), digits);
            group.bench_function(id, |b| b.iter(|| factors_to(&2.into(), &g, digits).unwrap()));
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = paper, family
}
criterion_main!(benches);
