//! What the engine's tests share: seeded settings, primes, and p-adic facts about rationals.

#![allow(dead_code, reason = "each test crate uses a part")]

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rug::ops::Pow;
use xpadic::{Approximation, Element, Field, Integer, Rational, Valuation};

/// A fixed seed, with `cases` scaled by the variable `XPADIC_TEST_SCALE`.
pub fn config(cases: u32) -> ProptestConfig {
    let scale = std::env::var("XPADIC_TEST_SCALE").ok().and_then(|scale| scale.parse().ok());
    ProptestConfig {
        cases: cases * scale.unwrap_or(1),
        rng_seed: RngSeed::Fixed(0x7061_6469),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Primes of each representation, and on both sides of the boundaries between them.
pub fn prime() -> impl Strategy<Value = Integer> {
    const PRIMES: &[&str] = &[
        "2",
        "2",
        "3",
        "5",
        "7",
        "7",
        "251",
        "65537",
        "2147483647",
        "3037000493",
        "3037000507",
        "2305843009213693951",
        "9223372036854775783",
        "9223372036854775837",
        "18446744073709551557",
        "18446744073709551629",
        "170141183460469231731687303715884105727",
    ];
    proptest::sample::select(PRIMES).prop_map(|p| p.parse().unwrap())
}

pub fn valuation(x: &Rational, p: &Integer) -> Valuation {
    let order = |n: &Integer| i64::from(n.clone().remove_factor(p).1);
    if *x == 0 {
        Valuation::Infinite
    } else {
        Valuation::Finite(order(x.numer()) - order(x.denom()))
    }
}

/// The r in Z[1/p] with 0 <= r < p^n that is congruent to x.
pub fn lift(x: &Rational, p: &Integer, n: i64) -> Rational {
    let Some(v) = valuation(x, p).finite().filter(|&v| v < n) else { return Rational::new() };
    let scale = Rational::from(p).pow(v as i32);
    let (numerator, denominator) = (x / scale.clone()).into_numer_denom();
    let modulus = p.clone().pow((n - v) as u32);
    (numerator * denominator.invert(&modulus).unwrap()).modulo(&modulus) * scale
}

pub fn contains(ball: &Approximation, x: &Rational) -> bool {
    valuation(&(ball.lift().unwrap() - x), ball.field().prime()) >= ball.absolute_precision()
}

/// A rational that neither the passes nor the zero test can see into.
pub fn opaque(field: &Field, value: impl Into<Rational>) -> Element {
    let value = value.into();
    field.custom("opaque", &[], move |given| Ok(given.constant(&value)))
}

/// Runs `work` on a thread with a 2 MB stack.
pub fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}
