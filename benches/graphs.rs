//! Criterion benchmarks of random graphs: the paper's Experiments 1 and 2 in each mode of
//! evaluation, and graphs of sums and products.

#[path = "workloads/graphs.rs"]
mod graphs;

use criterion::{Criterion, criterion_group, criterion_main};
use graphs::{Graph, Mode, budget};

fn paper(c: &mut Criterion) {
    for (name, graph) in
        [("experiment 1", Graph::experiment_1(100_000)), ("experiment 2", Graph::experiment_2())]
    {
        let (mut group, steps) = (c.benchmark_group(name), graph.steps());
        for mode in Mode::ALL {
            let run = || budget().run(|| graph.first_run(&steps, mode).unwrap());
            group.bench_function(mode.name(), |b| b.iter(run));
        }
    }
}

fn mixed(c: &mut Criterion) {
    for (p, nodes, epoch) in
        [(7, 100_000, 4), (7, 100_000, 6), (7, 100_000, 10), (2, 100_000, 10), (7, 1000, 16)]
    {
        let graph = Graph::mixed(p, nodes, epoch);
        let (steps, function) = (graph.steps(), graph.compile().unwrap());
        let mut group = c.benchmark_group(format!("mixed, p = {p}, {} digits", 1 << epoch));
        budget().run(|| {
            let first_run = || graph.first_run(&steps, Mode::Compiled).unwrap();
            group.bench_function("first run", |b| b.iter(first_run));
            group.bench_function("rerun", |b| b.iter(|| graph.rerun(&function).unwrap()));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = paper, mixed
}
criterion_main!(benches);
