//! Small library calls over Q_7, the same as the peers make in `peers/everyday.h`.

use xpadic::{Approximation, Element, Field, Function, Integer, Polynomial, Rational};

use crate::Result;
use crate::measure::{best, measure};
use crate::peers::Peers;
use crate::report::{Cell, Report, text};
use crate::workloads::{self, Graph, Step, opaque};

const NODES: usize = 20_000;
const ROWS: i64 = 10_000;
const HORNER_STEPS: i64 = 20;

/// A row's name, the peers' name for it, and its targets at 20 and at 100 digits.
const WORKLOADS: [(&str, &str, [f64; 2]); 8] = [
    ("a graph with quotients", "quotients", [1.0, 2.5]),
    ("a graph in an unramified quartic field", "unramified", [2.5, 3.0]),
    ("a graph in a ramified quartic field", "ramified", [2.5, 3.0]),
    ("a loop that asks at each step", "loop", [0.25, 0.6]),
    ("a function of 40 operations on 10,000 rows", "batch", [5.0, 3.0]),
    ("10,000 square roots", "sqrt", [0.7, 1.0]),
    ("10,000 logarithms", "log", [3.0, 5.0]),
    ("10,000 exponentials", "exp", [2.0, 3.0]),
];

pub fn compare(report: &mut Report, peers: &Peers) -> Result<()> {
    let (q7, steps) = (Field::new(7)?, Graph::mixed(7, NODES, 0).steps());
    for (name, workload, targets) in WORKLOADS {
        let programs =
            &["padic", "padic_radix"][..if workload.ends_with("ramified") { 1 } else { 2 }];
        for (digits, target) in [20, 100].into_iter().zip(targets) {
            report.compare(("everyday", &format!("{name}, {digits} digits")), target, || {
                let ours = measure(|| Ok(vec![work(&q7, workload, &steps, digits)?]))?;
                Ok((ours, peers.run(programs, &format!("everyday 7 {workload} {digits}"))?))
            })?;
        }
    }
    threads(report, &q7)
}

fn work(q7: &Field, workload: &str, steps: &[Step], digits: i64) -> xpadic::Result<Approximation> {
    let [a, b] = [3, 5].map(|denominator| opaque(q7, (1, denominator)));
    let in_field =
        |field: Field| Graph::build(steps, &[field.generator() + &a, field.generator() * &b]);
    let value = match workload {
        "quotients" => with_quotients(steps, [a, b]),
        "unramified" => {
            in_field(q7.unramified(&Polynomial::from_rationals(q7, [3, 4, 5, 0, 1]))?).trace()
        }
        "ramified" => {
            in_field(q7.totally_ramified(&Polynomial::from_rationals(q7, [7, 14, 7, 0, 1]))?)
                .trace()
        }
        "loop" => {
            let (mut x, mut units) = (a, 0);
            for _ in 0..NODES {
                x = &x * &x + &b;
                units += i32::from(x.is_unit()?);
            }
            x + units
        }
        "batch" => {
            let results = horner(q7)?.run_batch(&rows(q7, ROWS), digits);
            q7.element(total(results.into_iter().map(|row| row?[0].lift()))?)
        }
        "sqrt" => q7.element(calls(q7, 1, digits, Element::sqrt)?),
        "log" => q7.element(calls(q7, 1, digits, Element::log)?),
        _ => q7.element(calls(q7, 0, digits, Element::exp)?),
    };
    value.to_absolute_precision(digits)
}

/// A mixed graph in which a quarter of the products are quotients by units instead.
fn with_quotients(steps: &[Step], inputs: [Element; 2]) -> Element {
    let mut x = Vec::from(inputs);
    for &Step { j, k, product } in steps {
        x.push(match product {
            true if x.len() % 4 == 0 => &x[j] / (&x[k] * 7 + 1),
            true => &x[j] * &x[k],
            false => &x[j] + &x[k],
        });
    }
    x.into_iter().sum()
}

fn horner(q7: &Field) -> xpadic::Result<Function> {
    let t = [q7.input()];
    Function::compile(&t, &[(0..HORNER_STEPS).fold(t[0].clone(), |y, i| y * &t[0] + i)])
}

fn rows(q7: &Field, count: i64) -> Vec<[Element; 1]> {
    (1..=count).map(|n| [q7.element(1 + 7 * n)]).collect()
}

/// The sum of `f` at `offset` + 7n, each value asked for by itself.
fn calls(
    q7: &Field,
    offset: i64,
    digits: i64,
    f: fn(&Element) -> Element,
) -> xpadic::Result<Integer> {
    total((1..=ROWS).map(|n| f(&q7.element(offset + 7 * n)).lift(digits)))
}

fn total(mut lifts: impl Iterator<Item = xpadic::Result<Rational>>) -> xpadic::Result<Integer> {
    lifts.try_fold(Integer::new(), |sum, lift| Ok(sum + lift?.numer()))
}

/// The time on two threads over that on one.
fn threads(report: &mut Report, q7: &Field) -> Result<()> {
    let queries = |threads: usize| {
        let share = || (0..8 / threads).try_for_each(|_| calls(q7, 1, 20, Element::sqrt).map(drop));
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..threads).map(|_| scope.spawn(share)).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("queries do not panic"))
        })
    };
    let (function, rows) = (horner(q7)?, rows(q7, 10 * ROWS));
    let batch =
        |threads| Ok(workloads::budget().threads(threads).run(|| function.run_batch(&rows, 100)));
    let times: [(&str, &dyn Fn(usize) -> Result<f64>); 2] = [
        ("separate queries on one prime", &|threads| Ok(best(|| queries(threads))?.0)),
        ("a batch of 100,000 rows", &|threads| Ok(best(|| batch(threads))?.0)),
    ];
    for (name, time) in times {
        if report.wants("threads", name) {
            let ratio = time(2)? / time(1)?;
            let cells = [("workload", text(name)), ("two threads over one", Cell::Ratio(ratio))];
            report.row("threads", &cells);
        }
    }
    Ok(())
}
