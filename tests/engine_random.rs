//! Random graphs: the compiled result, the result with passes off, the reference evaluator, a
//! compiled function, a reloaded dump and plain rationals all agree.

mod common;

use common::{config, contains, lift, opaque, prime, valuation};
use proptest::prelude::*;
use rug::ops::Pow;
use xpadic::{
    Budget, Element, Error, Field, Function, Integer, Object, Rational, ReferenceEvaluator,
    Valuation,
};

/// A step is skipped if its exact value would be longer than this.
const MAX_BITS: u32 = 6000;

#[derive(Clone, Debug)]
struct Recipe {
    p: Integer,
    /// Numerator, denominator and power of p.
    leaves: Vec<(i64, u32, i32)>,
    /// Operation, and two draws that pick its operands.
    steps: Vec<(u8, usize, usize)>,
}

/// With `ring`, only integral leaves and the operations that the ring machine takes.
fn recipe(ring: bool) -> impl Strategy<Value = Recipe> {
    let numerator = prop_oneof![-3i64..4, any::<i64>()];
    let leaf = (numerator, 1u32..40, if ring { 0..2 } else { -3..4 });
    let step = (0u8..if ring { 7 } else { 11 }, 0usize..1000, 0usize..1000);
    (prime(), prop::collection::vec(leaf, 2..5), prop::collection::vec(step, 1..60))
        .prop_map(|(p, leaves, steps)| Recipe { p, leaves, steps })
}

/// A count of limbs near a cutoff of the kernels, and an offset in digits.
fn size() -> impl Strategy<Value = (u32, i64)> {
    let cutoffs = vec![8u32, 16, 23, 24, 25, 32, 48, 64, 96, 128, 200, 400];
    (prop_oneof![3 => 1u32..6, 1 => prop::sample::select(cutoffs)], -1i64..2)
}

impl Recipe {
    fn digits(&self, (limbs, offset): (u32, i64)) -> i64 {
        let word = if self.p == 2 { 64.0 } else { 63.0 };
        let per_limb = (word / self.p.to_f64().log2()).floor().max(1.0) as i64;
        (per_limb * i64::from(limbs) + offset).max(1)
    }

    fn rationals(&self) -> Vec<Rational> {
        let leaf =
            |&(a, b, k): &(i64, u32, i32)| Rational::from((a, b)) * Rational::from(&self.p).pow(k);
        self.leaves.iter().map(leaf).collect()
    }

    /// The sum of all the steps, exactly and as a graph on `leaves`.
    fn build(&self, leaves: Vec<Element>) -> (Rational, Element) {
        let mut values: Vec<(Rational, Element)> =
            self.rationals().into_iter().zip(leaves).collect();
        for &(op, j, k) in &self.steps {
            let ((a, x), (b, y)) = (&values[j % values.len()], &values[k % values.len()]);
            let (a, small) = (a.clone(), k as i32 % 7 - 3);
            let next = match op {
                0 => (a + b, x + y),
                1 => (a - b, x - y),
                2 | 3 => (a * b, x * y),
                4 => (-a, -x),
                5 => (a.pow(small.abs()), x.pow(small.abs())),
                6 => (a.clone() * b * a, [x, y, x].into_iter().product()),
                7 if *b != 0 => (a / b, x / y),
                8 if a != 0 => (a.pow(small), x.pow(small)),
                9 => (a * Rational::from(&self.p).pow(20 * small), x.shift((20 * small).into())),
                // A cancellation of 40 digits.
                _ => (b * Rational::from(&self.p).pow(40), (x + y.shift(40)) - x),
            };
            if next.0.numer().significant_bits() + next.0.denom().significant_bits() <= MAX_BITS {
                values.push(next);
            }
        }
        (values.iter().map(|(a, _)| a).sum(), values.iter().map(|(_, x)| x).sum())
    }
}

fn check(recipe: &Recipe, size: (u32, i64)) -> Result<(), TestCaseError> {
    let (p, n) = (&recipe.p, recipe.digits(size));
    let field = Field::new(p)?;
    let constants = || recipe.rationals().into_iter().map(|x| field.element(x)).collect::<Vec<_>>();
    let hidden = || recipe.rationals().into_iter().map(|x| opaque(&field, x)).collect::<Vec<_>>();
    let (truth, plain) = recipe.build(constants());
    let expected = lift(&truth, p, n);

    prop_assert_eq!(&plain.lift(n)?, &expected);
    prop_assert_eq!(&recipe.build(hidden()).1.lift(n)?, &expected);
    let unoptimized = Budget::new().optimize(false).run(|| recipe.build(constants()).1.lift(n))?;
    prop_assert_eq!(&unoptimized, &expected);

    let inputs: Vec<Element> = recipe.leaves.iter().map(|_| field.input()).collect();
    let function = Function::compile(&inputs, &[recipe.build(inputs.clone()).1])?;
    prop_assert_eq!(&function.apply(&hidden())?[0].lift(n)?, &expected);

    let applied = function.apply(&constants())?.remove(0);
    for program in [applied.program()?, plain.program()?.optimized()] {
        let text = program.to_string();
        prop_assert_eq!(&text.parse::<xpadic::Program>()?, &program);
        let Some(Object::Element(loaded)) = xpadic::load(&program, &[])?.pop() else {
            panic!("{text}")
        };
        prop_assert_eq!(&loaded.lift(n)?, &expected);
    }

    let fresh = recipe.build(hidden()).1;
    let mut reference = ReferenceEvaluator::new(&fresh);
    for epoch in 1..8 {
        let (slow, fast) = (reference.approximation(epoch)?, fresh.approximation(epoch)?);
        prop_assert!(contains(&slow, &truth) && contains(&fast, &truth), "{slow} and {fast}");
    }
    if truth != 0 {
        let fresh = recipe.build(hidden()).1;
        prop_assert_eq!(fresh.valuation()?, valuation(&truth, p));
        let ball = fresh.to_relative_precision(n as usize)?;
        prop_assert!(contains(&ball, &truth) && ball.relative_precision() == n as usize);
    }
    prop_assert!(recipe.build(constants()).1.equals(&truth)?);
    prop_assert!(!plain.equals(truth + Rational::from(p).pow(n as i32))?);
    Ok(())
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn field_operations_agree(recipe in recipe(false), size in size()) {
        check(&recipe, size)?;
    }

    #[test]
    fn ring_operations_agree(recipe in recipe(true), size in size()) {
        check(&recipe, size)?;
    }

    #[test]
    fn square_roots_are_canonical(p in prime(), a in 1i64.., b in 1u32..1000, k in -4i64..5, n in 1i64..300) {
        let field = Field::new(&p)?;
        let x = opaque(&field, (a, b)).shift(k);
        let root = (&x * &x).sqrt();
        let Valuation::Finite(v) = x.valuation()? else { unreachable!() };
        let first = x.unit_part()?.lift(if p == 2 { 2 } else { 1 })?;
        let canonical = if p == 2 { first == 1 } else { first * 2 < p };
        prop_assert_eq!(root.lift(v + n)?, if canonical { x.clone() } else { -&x }.lift(v + n)?);
        prop_assert!(!(&x * &x).shift(1).is_square()?);
        let odd = (&x * &x).shift(1).sqrt().lift(n);
        prop_assert!(matches!(odd, Err(Error::Domain { .. })), "{odd:?}");
    }

    #[test]
    fn fractions_are_reconstructed(p in prime(), a in -9999i64..9999, b in 1u32..9999, k in -3i32..4) {
        let truth = Rational::from((a, b)) * Rational::from(&p).pow(k);
        prop_assert_eq!(opaque(&Field::new(&p)?, &truth).rational_reconstruction(30)?, Some(truth));
    }
}
