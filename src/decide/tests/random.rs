//! Random programs of every arithmetic instruction, over Q_7 and a tower above it.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rug::{Integer, Rational};
use rustc_hash::FxHashSet;
use xpadic_ir::{Data, Op, Shape};

use super::bounds;
use crate::Budget;
use crate::decide::outline::Outline;
use crate::decide::rationals_after_run;
use crate::exact::{Exact, Field};
use crate::graph::Verdict;

use Shape::{Matrix as M, Number as N, Polynomial as P, Sparse as S};

const DIGITS: usize = 150;

/// The instructions that stay in one field, with the shapes of their result and operands.
#[rustfmt::skip]
const MENU: &[(Op, Shape, &[Shape])] = &[
    (Op::Add, N, &[N, N]), (Op::Sub, N, &[N, N]), (Op::Mul, N, &[N, N]), (Op::Div, N, &[N, N]),
    (Op::Neg, N, &[N]), (Op::Pow, N, &[N]), (Op::Shift, N, &[N]), (Op::Generator, N, &[]),
    (Op::Entry, N, &[P]), (Op::Entry, N, &[M]), (Op::Entry, N, &[S]), (Op::Evaluate, N, &[P, N]),
    (Op::Resultant, N, &[P, P]), (Op::Det, N, &[M]), (Op::Substitute, N, &[S, N, N]),
    (Op::Gather, P, &[N, N]), (Op::Gather, P, &[N, N, N, N]), (Op::Add, P, &[P, P]), (Op::Sub, P, &[P, P]),
    (Op::Mul, P, &[P, P]), (Op::Pow, P, &[P]), (Op::Scale, P, &[N, P]), (Op::Slice, P, &[P]),
    (Op::Reverse, P, &[P]), (Op::Derivative, P, &[P]), (Op::Compose, P, &[P, P]), (Op::Quotient, P, &[P, P]),
    (Op::Remainder, P, &[P, P]), (Op::Charpoly, P, &[M]),
    (Op::Matrix, M, &[N; 6]), (Op::Add, M, &[M, M]), (Op::Sub, M, &[M, M]), (Op::Mul, M, &[M, M]),
    (Op::Pow, M, &[M]), (Op::Scale, M, &[N, M]), (Op::Select, M, &[M]), (Op::Transpose, M, &[M]),
    (Op::Solve, M, &[M, M]),
    (Op::Terms, S, &[N, N, N]), (Op::Add, S, &[S, S]), (Op::Sub, S, &[S, S]), (Op::Mul, S, &[S, S]),
    (Op::Neg, S, &[S]), (Op::Pow, S, &[S]), (Op::Scale, S, &[N, S]), (Op::Partial, S, &[S]),
    (Op::Sqrt, N, &[N]), (Op::Teichmuller, N, &[N]),
];

struct Generator {
    random: TestRng,
    /// Q_7, an unramified step and an Eisenstein step, or the first of them.
    fields: Vec<Field>,
    /// The values so far, with the number of their field.
    pool: Vec<(usize, Shape, Exact)>,
}

impl Generator {
    fn new(seed: u32) -> Self {
        let mut fields = vec![Field::new(7).unwrap()];
        let steps: [(&[i32], _, _); 2] =
            [(&[2, 1, 3], 2, false), (&[7, 14, 0, 7, 21, 0, 2, 0], 3, true)];
        for (coordinates, degree, ramified) in steps.into_iter().take(seed as usize % 3) {
            let base = fields.last().unwrap();
            let polynomial =
                Exact::node(base, P, Op::Const, coordinates.iter().copied().collect(), &[]);
            fields.push(Field::step(base, &polynomial, degree, ramified).unwrap());
        }
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8));
        Self { random, fields, pool: Vec::new() }
    }

    fn below(&mut self, n: usize) -> usize {
        self.random.next_u32() as usize % n
    }

    fn indices(&mut self, head: &[usize], count: usize, limit: usize) -> Data {
        head.iter().copied().chain((0..count).map(|_| self.below(limit))).collect()
    }

    /// A recent value, perhaps from a lower field, or a new literal.
    fn operand(&mut self, level: usize, shape: Shape) -> Exact {
        let (skip, field) = (self.below(4), self.fields[level].clone());
        if let Some((.., x)) =
            self.pool.iter().rev().filter(|x| x.0 <= level && x.1 == shape).nth(skip)
        {
            return x.promoted(&field);
        }
        let (head, entries) = match (shape, self.below(4)) {
            (S, _) => return self.instruction(level, (Op::Terms, S, &[N, N, N])),
            (M, n) => (vec![n.max(2); 2], n.max(2).pow(2)),
            (P, n) => (vec![], n + 1),
            _ => (vec![], 1),
        };
        let fraction =
            |_| Rational::from((self.below(19) as i32 - 4, 1 + self.below(4) / 3 * self.below(8)));
        let coordinates = (0..entries * field.absolute_degree()).map(fraction);
        Exact::node(
            &field,
            shape,
            Op::Const,
            head.into_iter().map(Rational::from).chain(coordinates).collect(),
            &[],
        )
    }

    fn instruction(&mut self, level: usize, (op, shape, operands): (Op, Shape, &[Shape])) -> Exact {
        let data = match op {
            Op::Pow | Op::Shift if shape == N => Data::one(self.below(7) as i32 - 3),
            Op::Pow | Op::Entry | Op::Partial => self.indices(&[], 1, 3),
            Op::Slice => self.indices(&[], 2, 5),
            Op::Matrix => self.indices(&[2, 3], 0, 0),
            Op::Select => self.indices(&[2], 4, 2),
            Op::Terms => self.indices(&[2], 6, 3),
            _ => Data::NONE,
        };
        let operands: Vec<_> = operands.iter().map(|&shape| self.operand(level, shape)).collect();
        Exact::node(&self.fields[level], shape, op, data, &operands.iter().collect::<Vec<_>>())
    }

    fn next(&mut self, menu: &[(Op, Shape, &[Shape])]) -> (usize, Op, Shape, Exact) {
        let level = self.below(self.fields.len());
        if level > 0 && self.below(6) == 0 {
            let x = self.operand(level, N);
            return (
                level - 1,
                Op::Coordinates,
                P,
                Exact::node(&self.fields[level - 1], P, Op::Coordinates, Data::NONE, &[&x]),
            );
        }
        let choice @ (op, shape, _) = menu[self.below(menu.len())];
        (level, op, shape, self.instruction(level, choice))
    }
}

/// Calls `check` on each random value that exists, and makes sure that every instruction occurs.
fn for_random_values(menu: &[(Op, Shape, &[Shape])], check: impl Fn(&Exact)) {
    let mut seen = FxHashSet::default();
    for seed in 0..120 {
        let mut generator = Generator::new(seed);
        for _ in 0..25 {
            let (level, op, shape, x) = generator.next(menu);
            match Budget::new().max_precision(DIGITS).run(|| x.at(DIGITS)) {
                Ok(snapshot) if snapshot.entries().len() <= 12 => check(&x),
                _ => continue,
            }
            seen.insert((op, shape));
            generator.pool.push((level, shape, x));
        }
    }
    assert!(menu.iter().all(|&(op, shape, _)| seen.contains(&(op, shape))));
}

#[test]
fn verdicts_extents_and_rationals_agree_with_runs() {
    for_random_values(MENU, |x| {
        let (program, snapshot) = (x.program().unwrap(), x.at(DIGITS).unwrap());
        let (ring, balls) = (&snapshot.ring, snapshot.entries());
        let extent = Outline::new(&program).extent(program.outputs()[0]).unwrap();
        assert!(extent.entries().is_none_or(|len| len == balls.len()), "{program}");

        let visible = balls.iter().filter(|ball| !ball.is_weakly_zero());
        let valuation =
            visible.map(|ball| ball.valuation() as f64 / ring.e() as f64).reduce(f64::max);
        match x.verdict(DIGITS).unwrap() {
            Verdict::Zero => assert_eq!(valuation, None, "{program}"),
            Verdict::Nonzero => assert_ne!(valuation, None, "{program}"),
            Verdict::Rational(c) => assert!(ring.agree(&ring.rational(&c), &balls[0]), "{program}"),
            Verdict::Open { bound, .. } => {
                assert!(bound.is_some_and(|it| valuation.is_none_or(|v| v <= it)), "{program}");
            }
        }
        assert!(
            bounds(&program).iter().all(|&bound| valuation.is_none_or(|v| v <= bound)),
            "{program}"
        );
        if let Some(entries) = rationals_after_run(&program) {
            assert_eq!(entries.len(), balls.len(), "{program}");
            assert!(
                entries.iter().zip(balls).all(|(c, ball)| ring.agree(&ring.rational(c), ball)),
                "{program}"
            );
        }
    });
}

/// A rational value has degree 1, and its bound must hold at every prime at once. So the bound
/// covers the whole size of its numerators, which is a far closer test than one valuation.
#[test]
fn heights_cover_the_numerators_of_rational_values() {
    for_random_values(&MENU[..MENU.len() - 2], |x| {
        let program = x.program().unwrap();
        let Some(entries) = rationals_after_run(&program) else {
            return assert!(x.field().base().is_some() || program.len() > 20);
        };
        let denominator = entries.iter().fold(Integer::from(1), |lcm, c| lcm.lcm(c.denom()));
        let size: Rational = entries.iter().map(|c| c.clone().abs() * &denominator).sum();
        let dropped = size.numer().significant_bits().saturating_sub(64);
        let digits = ((size >> dropped).to_f64().log2() + f64::from(dropped)) / 7f64.log2();
        assert!(bounds(&program).iter().all(|&bound| digits <= bound), "{program}");
    });
}
