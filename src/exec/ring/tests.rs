//! One suite of random programs, on every kind of value, against GMP's integers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rug::Integer;
use rug::ops::Pow;

use super::fused::Fused;
use super::{Kind, Step, Tape, parallel};
use crate::limbs::{Int, Radix, Sums, arena};
use crate::{Budget, Error};

/// A number below `bound`, from a linear congruential generator.
fn below(state: &mut u64, bound: usize) -> u32 {
    *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    ((*state >> 33) % bound as u64) as u32
}

/// Steps on three inputs, with values that are used once, often and never.
fn program(state: &mut u64, len: usize) -> (Vec<Step>, Vec<u32>) {
    let step = |defined: usize| {
        let [a, b] = [1, 2].map(|back| match below(state, 3) {
            0 => below(state, defined),
            _ => (defined - back) as u32,
        });
        let (c, d) = (below(state, defined), below(state, defined.min(6)));
        let (kind, operands) = [
            (Kind::Add, [a, b]),
            (Kind::Sub, [a, b]),
            (Kind::Sub, [b, a]),
            (Kind::Neg, [a, a]),
            (Kind::Mul, [a, b]),
            (Kind::Mul, [c, d]),
            (Kind::Mul, [d, d]),
        ][below(state, 7) as usize];
        Step { kind, operands, target: defined as u32 }
    };
    let steps = (3..3 + len).map(step).collect();
    let outputs = (0..len / 5).map(|_| below(state, len + 3)).chain([len as u32 + 2]).collect();
    (steps, outputs)
}

fn reference(steps: &[Step], mut values: Vec<Integer>, modulus: &Integer) -> Vec<Integer> {
    for step in steps {
        let [a, b] = step.operands().map(|i| values[i].clone());
        let value = match step.kind {
            Kind::Add => a + b,
            Kind::Sub => a - b,
            Kind::Mul => a * b,
            Kind::Neg => -a,
        };
        values.push(value % modulus);
    }
    values
}

#[test]
fn every_machine_agrees_with_integers() {
    let mut state = 1;
    for p in ["2", "7", "3037000507", "9223372036854775783", "18446744073709551629"] {
        let radix = Radix::new(&p.parse().unwrap());
        for (limbs, len) in [1, 2, 3, 4, 5, 8, 9, 16, 17, 300]
            .into_iter()
            .flat_map(|limbs| [0, 8, 90].map(|len| (limbs, len)))
        {
            let n = (1..).find(|&n| radix.limbs(n + 1) > limbs).unwrap();
            let n = n - below(&mut state, n.min(3)) as usize;
            let modulus = radix.prime().clone().pow(n as u32);
            let long = |d: u32| Integer::from(d).invert(&modulus).unwrap();
            let shifted = long(11) * radix.prime().clone().pow(n as u32 / 3);
            for values in [[1, -2, 3].map(Integer::from), [long(3), -long(5), shifted]] {
                let (steps, outputs) = program(&mut state, len);
                let inputs = values.each_ref().map(|value| radix.int(value, 2 * n));
                let expected = reference(&steps, values.to_vec(), &modulus);
                let tape = Tape::new(3, &steps, &outputs);
                let fused = Fused::new(&tape, Sums::new(&radix, n));
                let results = arena::scope(|| {
                    [
                        tape.run(&radix, &inputs, n),
                        tape.run_limbs(&radix, &inputs, n),
                        fused.run(&inputs),
                        Budget::new().threads(3).run(|| parallel::run(&tape, &fused, &inputs, 3)),
                    ]
                });
                for (machine, result) in results.into_iter().enumerate() {
                    let result = result.unwrap();
                    assert_eq!(result.len(), outputs.len());
                    for (got, &output) in result.iter().zip(&outputs) {
                        let got = radix.to_integer(got);
                        let agrees = got.is_congruent(&expected[output as usize], &modulus);
                        assert!(
                            agrees && got.abs() < modulus,
                            "machine {machine}, p = {p}, n = {n}"
                        );
                    }
                }
            }
        }
    }
}

/// x_(i+1) = x_i op x_0.
fn chain(len: u32, kind: Kind) -> Tape {
    Tape::new(
        1,
        &Vec::from_iter((0..len).map(|i| Step { kind, operands: [i, 0], target: i + 1 })),
        &[len],
    )
}

#[test]
fn reordering_keeps_the_outputs() {
    let (radix, (steps, outputs)) = (Radix::new(&Integer::from(1_000_003)), program(&mut 3, 7_000));
    let tape = Tape::new(3, &steps, &outputs);
    let inputs = [2, -3, 5].map(|a| radix.small(a, 3));
    let first = tape.run(&radix, &inputs, 3).unwrap();
    let changes =
        |tape: &Tape| tape.steps.chunk_by(|a, b| a.is_product() == b.is_product()).count();
    assert!(2 * changes(&tape.reorder()) < changes(&tape));
    for _ in 0..12 {
        assert_eq!(tape.run(&radix, &inputs, 3).unwrap(), first);
    }
    assert!(!std::ptr::eq(tape.for_short_values(), &tape));
}

#[test]
fn a_run_stays_within_its_stated_memory() {
    let (radix, n) = (Radix::new(&Integer::from(7)), 20_000);
    let third = radix.invert(&radix.small(3, n), n);
    let (steps, outputs) = program(&mut 2, 300);
    let cases = [
        (chain(5_000, Kind::Add), 1),
        (chain(50, Kind::Mul), 1),
        (Tape::new(3, &steps, &outputs), 3),
    ];
    assert_eq!(cases[0].0.slots, 2);
    for (tape, inputs) in cases {
        let inputs = vec![third.clone(); inputs];
        Budget::new().threads(1).run(|| {
            arena::scope(|| drop(tape.run(&radix, &inputs, n)));
            assert!((1..=tape.bytes(&radix, n)).contains(&arena::peak_bytes()));
        });
    }
}

#[test]
fn only_long_values_need_memory() {
    let (radix, n) = (Radix::new(&Integer::from(7)), 1 << 30);
    Budget::new().max_memory(1 << 20).run(|| {
        let outputs = chain(100, Kind::Sub).run(&radix, &[Int::ONE], n).unwrap();
        assert_eq!(outputs, [radix.small(-99, n)]);
        let refused = chain(100, Kind::Mul).run(&radix, &[radix.small(3, n)], n);
        assert!(matches!(refused, Err(Error::Limit { .. })));
    });
}

#[test]
fn every_machine_can_be_cancelled() {
    let radix = Radix::new(&Integer::from(7));
    for (n, threads) in [(1, 1), (200, 1), (20_000, 1), (20_000, 2)] {
        let inputs = [radix.invert(&radix.small(3, n), n)];
        let budget = Budget::new().threads(threads).cancel(Arc::new(AtomicBool::new(true)));
        let result = budget.run(|| chain(100, Kind::Mul).run(&radix, &inputs, n));
        assert!(matches!(result, Err(Error::Cancelled)));
    }
}
