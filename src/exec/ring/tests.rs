//! One suite of random programs, on every kind of value, against GMP's integers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rug::Integer;
use rug::ops::Pow;

use super::fused::Fused;
use super::registers::Integers;
use super::{Kind, Rows, Step, Tape, parallel};
use crate::approx::{Ball, Ring};
use crate::limbs::{Int, LANES, Radix, Sums, arena};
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

/// The program with some of its products made quotients: those whose divisor `allows` it.
fn with_quotients(steps: &mut [Step], mut allows: impl FnMut(&[Step], usize) -> bool) {
    for i in (0..steps.len()).step_by(3) {
        if steps[i].is_product() && allows(&steps[..i], steps[i].operands()[1]) {
            steps[i].kind = Kind::Div;
        }
    }
}

fn prime_field(p: &str, digits: usize) -> Ring {
    Ring::new(Arc::new(Radix::new(&p.parse().unwrap())), digits)
}

/// The integral mode in Q_p, whose guards must hold.
fn run(tape: &Tape, ring: &Ring, inputs: &[Int], n: usize) -> crate::Result<Vec<Int>> {
    tape.run_integral(ring, inputs, n).map(Option::unwrap)
}

/// Every value, unless a divisor is not a unit.
fn reference(steps: &[Step], mut values: Vec<Integer>, modulus: &Integer) -> Option<Vec<Integer>> {
    for step in steps {
        let [a, b] = step.operands().map(|i| values[i].clone());
        let value = match step.kind {
            Kind::Add => a + b,
            Kind::Sub => a - b,
            Kind::Mul => a * b,
            Kind::Neg => -a,
            Kind::Div => a * b.invert(modulus).ok()?,
        };
        values.push(value % modulus);
    }
    Some(values)
}

#[test]
fn every_machine_agrees_with_integers() {
    let mut state = 1;
    for p in ["2", "7", "3037000507", "9223372036854775783", "18446744073709551629"] {
        let ring = prime_field(p, 1);
        let radix = &**ring.radix();
        for (limbs, len) in [1, 2, 3, 4, 5, 6, 7, 9, 13, 16, 17, 300]
            .into_iter()
            .flat_map(|limbs| [0, 8, 90].map(|len| (limbs, len)))
        {
            let n = (1..).find(|&n| radix.limbs(n + 1) > limbs).unwrap();
            let n = n - below(&mut state, n.min(3)) as usize;
            let modulus = radix.prime().clone().pow(n as u32);
            let long = |d: u32| Integer::from(d).invert(&modulus).unwrap();
            let shifted = long(11) * radix.prime().clone().pow(n as u32 / 3);
            for values in [[1, -2, 3].map(Integer::from), [long(3), -long(5), shifted]] {
                let (mut steps, outputs) = program(&mut state, len);
                with_quotients(&mut steps, |earlier, divisor| {
                    reference(earlier, values.to_vec(), radix.prime()).unwrap()[divisor] != 0
                        && !values.get(divisor).is_some_and(|it| it.is_divisible(radix.prime()))
                });
                let inputs = values.each_ref().map(|value| radix.int(value, 2 * n));
                let expected = reference(&steps, values.to_vec(), &modulus).unwrap();
                let tape = Tape::new(3, &steps, &outputs);
                let fused = Fused::new(&tape, Sums::new(radix, n));
                let results = arena::scope(|| {
                    [
                        run(&tape, &ring, &inputs, n),
                        tape.run_residues(Integers::new(radix, n, tape.slots), &inputs, 1)
                            .map(Option::unwrap),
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

#[test]
fn a_divisor_that_is_not_a_unit_fails_the_guard_at_every_length() {
    let tape = chain(3, Kind::Div);
    for (p, n) in
        ["2", "7", "18446744073709551629"].into_iter().flat_map(|p| [(p, 1), (p, 100), (p, 9000)])
    {
        let ring = prime_field(p, n);
        let multiple = ring.radix().int(&Integer::from(ring.radix().prime() * 3), n + 1);
        assert!(tape.run_integral(&ring, &[multiple], n).unwrap().is_none(), "p = {p}, n = {n}");
    }
}

#[test]
fn lanes_agree_with_integers_with_vectors_and_without() {
    let (mut state, mut failures, mut successes) = (5, 0, 0);
    for (p, most) in
        [("2", 1472), ("3", 896), ("7", 512), ("101", 192), ("8191", 64), ("33554393", 15)]
    {
        let radix = Radix::new(&p.parse().unwrap());
        for (n, vectors) in [1, 2, 9, 22, 23, 64, 100, most]
            .into_iter()
            .flat_map(|n| [(n.min(most), true), (n.min(most), false)])
        {
            let modulus = radix.prime().clone().pow(n as u32);
            let (mut steps, outputs) = program(&mut state, 40);
            with_quotients(&mut steps, |_, divisor| divisor < 3);
            // Halves have every place at its greatest size.
            let value = |state: &mut u64| match below(state, 5) {
                0 => Integer::from(below(state, 50)) - 25,
                1 => Integer::from(&modulus / 2) + below(state, 2),
                2 => Integer::from(&modulus - 1),
                _ => {
                    (Integer::from(below(state, 1 << 30) + 2).pow(n as u32) % &modulus)
                        * (1 - 2 * below(state, 2) as i32)
                }
            };
            let shared = value(&mut state);
            let rows: Vec<_> = (0..LANES)
                .map(|_| vec![value(&mut state), shared.clone(), value(&mut state)])
                .collect();
            let tape = Tape::new(3, &steps, &outputs);
            let mut lanes = Rows::new(&tape, &radix, n, vectors).unwrap();
            for (i, count) in [(0, LANES), (1, 1), (2, LANES)] {
                let values = Vec::from_iter(rows[..count].iter().map(|row| radix.int(&row[i], n)));
                lanes.load(i, values.iter());
            }
            assert!(lanes.run().unwrap());
            for (lane, row) in rows.into_iter().enumerate() {
                let all = reference(&steps, row, &modulus);
                let pick = |all: Vec<Integer>| {
                    Vec::from_iter(
                        outputs.iter().map(|&i| all[i as usize].clone().modulo(&modulus)),
                    )
                };
                let output = |i| {
                    let (whole, limb) = (lanes.output(i, lane), lanes.output_limb(i, lane));
                    assert_eq!(limb.is_some(), radix.is_word(n));
                    assert!(limb.is_none_or(|limb| radix.canonical(&limb.int(), n) == whole));
                    radix.to_integer(&whole)
                };
                let got = lanes.holds(lane).then(|| Vec::from_iter((0..outputs.len()).map(output)));
                *if got.is_some() { &mut successes } else { &mut failures } += 1;
                assert_eq!(got, all.map(pick), "p = {p}, n = {n}, vectors: {vectors}");
            }
        }
    }
    assert!(failures > 50 && successes > 500, "{failures} and {successes}");
}

#[test]
fn lanes_hold_short_integers_at_any_precision_and_say_when_those_outgrow_them() {
    let (mut state, mut fitted, mut outgrown) = (3, 0, 0);
    for (p, n) in [("2", 1600), ("7", 600), ("7", 3000), ("8191", 70)] {
        let radix = Radix::new(&p.parse().unwrap());
        let modulus = radix.prime().clone().pow(n as u32);
        for size in [1, 2, 4, 8, 16, 32, 50, 64, 100] {
            let (mut steps, outputs) = program(&mut state, 12);
            with_quotients(&mut steps, |_, _| false);
            let mut value = || 99u32 - Integer::from(below(&mut state, 1 << 24)).pow(size);
            let rows = Vec::from_iter((0..LANES).map(|_| vec![value(), -value(), value()]));
            let tape = Tape::new(3, &steps, &outputs);
            let mut lanes = Rows::new(&tape, &radix, n, true).unwrap();
            for i in 0..3 {
                lanes.load(i, Vec::from_iter(rows.iter().map(|row| radix.int(&row[i], n))).iter());
            }
            if !lanes.run().unwrap() {
                outgrown += 1;
                continue;
            }
            fitted += 1;
            for (lane, row) in rows.into_iter().enumerate() {
                let all = reference(&steps, row, &modulus).unwrap();
                for (i, &output) in outputs.iter().enumerate() {
                    let got = radix.to_integer(&lanes.output(i, lane));
                    assert!(got.is_congruent(&all[output as usize], &modulus), "p = {p}, n = {n}");
                }
            }
        }
    }
    assert!(fitted >= 8 && outgrown >= 8, "{fitted} and {outgrown}");
}

#[test]
fn the_scaled_mode_gives_the_very_balls_that_balls_do() {
    let (mut state, mut compared) = (9, 0);
    let towers: [&[(bool, &[i64])]; 4] = [
        &[],
        &[(false, &[1, 1, 1])],
        &[(true, &[1, -3, 0, 1])],
        &[(false, &[1, 1, 1]), (true, &[-1, 1, 1])],
    ];
    // Each of these primes leaves x^2 + x + 1 irreducible.
    for (p, tower) in
        ["2", "5", "3037000493"].into_iter().flat_map(|p| towers.map(|tower| (p, tower)))
    {
        for (limbs, less) in
            [1, 2, 5, 7, 14].into_iter().flat_map(|limbs| [0, 1, 2].map(|less| (limbs, less)))
        {
            let prime = prime_field(p, 1);
            let digits = (prime.radix().round_up(1) * limbs).saturating_sub(less);
            let ring = tower.iter().fold(prime.with_digits(digits), |base, &(ramified, f)| {
                let scale = |i: usize| i64::from(ramified && i + 1 < f.len());
                let f = f.iter().enumerate().map(|(i, &c)| base.shift(&base.small(c), scale(i)));
                base.extend(ramified, &Vec::from_iter(f)).unwrap()
            });
            let (mut steps, outputs) = program(&mut state, 30);
            with_quotients(&mut steps, |_, divisor| divisor % 2 == 0);
            let inputs = [3, 7, 11].map(|d| {
                let x = ring
                    .div(&ring.add(&ring.generator(), &ring.small(d + 6)), &ring.small(d))
                    .unwrap();
                let x = ring.shift(&x, i64::from(below(&mut state, 7)) - 3);
                match below(&mut state, 12) {
                    0 => Ball::zero(),
                    1..4 => ring.truncate(&x, x.valuation() + i64::from(below(&mut state, 9))),
                    _ => x,
                }
            });
            let (tape, inputs) = (Tape::new(3, &steps, &outputs), inputs.each_ref());
            let (balls, scaled) =
                (tape.run_balls(&ring, &inputs).unwrap(), tape.run_scaled(&ring, &inputs).unwrap());
            assert_eq!(balls.is_ok(), scaled.is_some(), "{ring:?}");
            for (ball, scaled) in balls.iter().flatten().zip(scaled.iter().flatten()) {
                let shape = |x: &Ball| (x.valuation(), x.precision());
                assert!(
                    shape(ball) == shape(scaled) && ring.agree(ball, scaled),
                    "{ring:?}: {ball:?}, {scaled:?}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 500, "{compared}");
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
    let (ring, (steps, outputs)) = (prime_field("1000003", 3), program(&mut 3, 7_000));
    let radix = ring.radix();
    let tape = Tape::new(3, &steps, &outputs);
    let inputs = [2, -3, 5].map(|a| radix.small(a, 3));
    let first = run(&tape, &ring, &inputs, 3).unwrap();
    let changes =
        |tape: &Tape| tape.steps.chunk_by(|a, b| a.is_product() == b.is_product()).count();
    assert!(2 * changes(&tape.reorder()) < changes(&tape));
    for _ in 0..12 {
        assert_eq!(run(&tape, &ring, &inputs, 3).unwrap(), first);
    }
    assert!(!std::ptr::eq(tape.for_short_values(), &tape));
}

#[test]
fn a_run_stays_within_its_stated_memory() {
    let (ring, n) = (prime_field("7", 1), 20_000);
    let radix = ring.radix();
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
            arena::scope(|| drop(run(&tape, &ring, &inputs, n)));
            assert!((1..=tape.bytes(radix, n)).contains(&arena::peak_bytes()));
        });
    }
}

#[test]
fn only_long_values_need_memory() {
    let (ring, n) = (prime_field("7", 1), 1 << 30);
    let radix = ring.radix();
    Budget::new().max_memory(1 << 20).run(|| {
        let outputs = run(&chain(100, Kind::Sub), &ring, &[Int::ONE], n).unwrap();
        assert_eq!(outputs, [radix.small(-99, n)]);
        let refused = run(&chain(100, Kind::Mul), &ring, &[radix.small(3, n)], n);
        assert!(matches!(refused, Err(Error::Limit { .. })));
    });
}

#[test]
fn every_machine_can_be_cancelled() {
    let ring = prime_field("7", 1);
    let radix = ring.radix();
    for (n, threads) in [(1, 1), (200, 1), (20_000, 1), (20_000, 2)] {
        let inputs = [radix.invert(&radix.small(3, n), n)];
        let budget = Budget::new().threads(threads).cancel(Arc::new(AtomicBool::new(true)));
        let result = budget.run(|| run(&chain(100, Kind::Mul), &ring, &inputs, n));
        assert!(matches!(result, Err(Error::Cancelled)));
    }
}
