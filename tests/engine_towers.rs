//! Random graphs in random towers: the ring machine, batches, small queries and the reference
//! evaluator, which is arithmetic on balls, all agree.

mod common;

use common::{config, opaque, prime};
use proptest::prelude::*;
use xpadic::{
    Approximation, Budget, Element, Error, Field, Function, Integer, Polynomial,
    ReferenceEvaluator, Result,
};

/// Degrees of steps, positive for Eisenstein and negative for unramified. The last two stand on
/// each side of the largest degree that has a formula.
const TOWERS: [&[i64]; 11] =
    [&[], &[], &[], &[2], &[-2], &[5], &[-2, 2], &[3, -2], &[2, 2, 2], &[32], &[33]];

/// An operation, and two draws that pick its operands.
type Step = (u8, usize, usize);

/// The kinds below this keep values integral and divide only by units.
const INTEGRAL_KINDS: u8 = 8;
const KINDS: u8 = 15;

fn tower(p: &Integer, steps: &[i64], is_dense: bool) -> Result<Field> {
    steps.iter().try_fold(Field::new(p)?, |base, &step| {
        let d = step.unsigned_abs() as usize;
        if step < 0 {
            return base.unramified_of_degree(d);
        }
        let unit = |i: i64| match is_dense {
            true => opaque(&base, (-1, Integer::from(p * i) + 1)) + base.uniformizer(),
            false => base.element(if i <= 2 { 3 - 2 * i } else { 0 }),
        };
        let lower = (1..=step).map(|i| unit(i) * base.uniformizer());
        base.totally_ramified(&Polynomial::new(&base, lower.chain([base.one()])))
    })
}

/// The sum of all the steps, and the last of them. `visit` sees each as it is made.
fn build(
    field: &Field,
    leaves: &[Element],
    steps: &[Step],
    visit: impl Fn(&Element),
) -> [Element; 2] {
    let mut values = [leaves, &[field.generator() + &leaves[0]]].concat();
    for &(kind, j, k) in steps {
        let (x, y, small) =
            (&values[j % values.len()], &values[k % values.len()], k as i64 % 7 - 3);
        let unit = || y.shift(1) + 1;
        let next = match kind {
            0 | 1 => x + y,
            2 => x - y,
            3 | 4 => x * y,
            5 => -x.pow(2 + small.abs() % 2),
            6 => x / unit(),
            7 => x * unit().pow(-1 - small.abs()),
            8 => x / y,
            9 => x.shift(small),
            10 => x.pow(small),
            11 => (x + y.shift(9)) - x,
            12 => (x * y - y * x) + y,
            13 => (x - x.clone()) * y + x,
            _ => (x * x).sqrt() + y.trace(),
        };
        visit(&next);
        values.push(next);
    }
    [values.iter().sum(), values[values.len() - 1].clone()]
}

fn leaves(field: &Field, row: i64, lowest: i64) -> Vec<Element> {
    let leaf = |i: i64| opaque(field, (row * 5 - 11 * i, Integer::from(field.prime() * i) + 1));
    vec![leaf(1), leaf(2).shift(lowest * (row % 2)), field.element(row)]
}

/// The digits, or `None` for a division by zero and for a zero that cannot be proven.
fn digits(result: Result<Approximation>) -> Option<String> {
    match result {
        Err(Error::DivisionByZero | Error::Undecided(_)) => None,
        result => Some(result.unwrap().to_string()),
    }
}

fn check(p: &Integer, field: &Field, steps: &[Step], lowest: i64, (limbs, offset): (u32, i64)) {
    let per_limb = (if *p == 2 { 64.0 } else { 63.0 } / p.to_f64().log2()).floor().max(1.0) as i64;
    let k =
        (per_limb * i64::from(limbs) + offset).max(1) * field.absolute_ramification_index() as i64;
    let graph = |row| build(field, &leaves(field, row, lowest), steps, |_| {});
    let answer = |x: &Element| digits(x.to_absolute_precision(k));
    let expected = graph(1).each_ref().map(answer);

    for (x, expected) in graph(1).iter().zip(&expected) {
        let mut reference = ReferenceEvaluator::new(x);
        let precise =
            |ball: &Approximation| ball.absolute_precision() >= xpadic::Valuation::Finite(k);
        let found = (1..12).map_while(|epoch| reference.approximation(epoch).ok()).find(precise);
        if let Some(ball) = found.filter(|_| expected.is_some()) {
            assert_eq!(Some(ball.truncated(k).to_string()), *expected, "the reference");
        }
    }
    let asked = build(field, &leaves(field, 1, lowest), steps, |x| _ = answer(x));
    assert_eq!(asked.each_ref().map(answer), expected, "asked at each step");

    let inputs = [field.input(), field.input(), field.input()];
    let function = Function::compile(&inputs, &build(field, &inputs, steps, |_| {})).unwrap();
    let count = if field.absolute_degree() == 1 { 21 } else { 2 };
    let rows: Vec<_> = (0..count).map(|row| leaves(field, row, lowest)).collect();
    for (row, result) in (0..).zip(function.run_batch(&rows, k)) {
        let alone: Option<Vec<String>> = graph(row).iter().map(answer).collect();
        let together: Option<Vec<String>> = match result {
            Ok(outputs) => outputs.into_iter().map(|x| digits(Ok(x))).collect(),
            Err(error) => digits(Err(error)).map(|text| vec![text]),
        };
        assert_eq!(together, alone, "row {row}");
    }
}

fn steps(kinds: u8) -> impl Strategy<Value = Vec<Step>> {
    prop::collection::vec((0..kinds, 0usize..1000, 0usize..1000), 1..30)
}

/// A count of limbs near a change of registers, and an offset in digits.
fn size() -> impl Strategy<Value = (u32, i64)> {
    (prop::sample::select(vec![1u32, 1, 1, 2, 3, 4, 5, 6, 8, 12, 16, 24]), -3i64..2)
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn every_way_to_run_agrees(
        p in prime(),
        degrees in prop::sample::select(&TOWERS[..]),
        is_dense: bool,
        (steps, lowest) in prop_oneof![(steps(INTEGRAL_KINDS), Just(0)), (steps(KINDS), -2i64..1)],
        size in size(),
    ) {
        let field = tower(&p, degrees, is_dense)?;
        let size = if field.absolute_degree() > 8 { (size.0.min(3), size.1) } else { size };
        Budget::new().max_precision(400).run(|| check(&p, &field, &steps, lowest, size));
    }
}
