//! Nonzero values whose valuations come close to their bounds. Each test says how close, so a bound
//! that is smaller by that much, in its height or in its degree, fails it.

use rug::Integer;
use rug::integer::IsPrime;
use rug::ops::Pow;

use super::{Evaluation, Outline, TEST, bounds};
use crate::decide::structure;
use crate::{Element, Field, Polynomial};

/// Checks that the bound holds for `x`, and that `share` of it would not.
#[track_caller]
fn assert_tight(x: &Element, share: f64) {
    let valuation = x.valuation().unwrap().finite().expect("the value is not zero") as f64;
    let valuation = valuation / x.field().absolute_ramification_index() as f64;
    let bounds = bounds(&x.program().unwrap());
    assert!(bounds.iter().all(|&bound| valuation <= bound), "{valuation} exceeds {bounds:?}");
    assert!(
        bounds.iter().any(|&bound| valuation > share * bound),
        "{valuation} is far from {bounds:?}"
    );
}

/// The large a for which `norm(a)` is a prime p, each with its Q_p.
fn prime_values(norm: impl Fn(&Integer) -> Integer) -> impl Iterator<Item = (Element, Field)> {
    (1u64 << 40..).map(Integer::from).filter_map(move |a| {
        let p = Some(norm(&a)).filter(|p| p.is_probably_prime(20) != IsPrime::No)?;
        let field = Field::new(p).unwrap();
        Some((field.element(a), field))
    })
}

/// x - a/b for the shortest fraction that has the first `digits` digits of the unit x.
fn approximation_error(x: &Element, digits: u32) -> Element {
    let (mut a, mut b) = (x.field().prime().clone().pow(digits), Integer::new());
    let (mut next_a, mut next_b) =
        (x.lift(digits.into()).unwrap().numer().clone(), Integer::from(1));
    while next_a > *next_b.as_abs() {
        let (quotient, remainder) = a.div_rem(next_a.clone());
        (a, b, next_a, next_b) = (next_a, next_b.clone(), remainder, b - quotient * next_b);
    }
    x - x.field().element((next_a, next_b))
}

fn is_small(x: &Element) -> bool {
    x.checked().is_ok() && x.valuation_cmp(0).unwrap().is_gt()
}

#[test]
fn powers_of_the_prime() {
    for p in [2, 7, 65537] {
        let field = Field::new(p).unwrap();
        assert_tight(&field.element(p).pow(1_000_000_000), 0.999_999);
        assert_tight(&field.one().shift(1_000_000_000), 0.999_999);
        assert_tight(&(1 / field.element((1, p)).pow(77)), 0.999_999);
    }
}

#[test]
fn best_rational_approximations() {
    for (p, n) in [(7, 2), (2, 17), (5, -1), (65537, 13)] {
        let field = Field::new(p).unwrap();
        let root = field.element(n).sqrt();
        (400..420).for_each(|digits| assert_tight(&approximation_error(&root, digits), 0.96));
    }
}

/// If p = a^d - 2, then a - 2^(1/d) has norm p, and all its conjugates are about as large as a.
#[test]
fn roots_of_each_degree() {
    for d in 2..=7 {
        let (a, field) = prime_values(|a| a.clone().pow(d) - 2).next().unwrap();
        let f = Polynomial::variable(&field).pow(d as usize) - field.element(2);
        let small = &a - f.hensel_root(&a).unwrap();
        assert_tight(&small.pow(9), 0.999);
        assert_tight(&(field.one() / small.pow(-1).pow(3)), 0.999);
        let x = Polynomial::variable(&field);
        assert_tight(&(&x * &x * &x).evaluate(&small), 0.999);
    }
}

/// The norm of a + sqrt(2) + sqrt(3), and of a + sqrt(1 + sqrt(2)).
#[test]
fn several_square_roots() {
    let (a, field) = prime_values(|a| a.clone().pow(4) - 10 * a.clone().pow(2) + 1).next().unwrap();
    let (s, t) = (field.element(2).sqrt(), field.element(3).sqrt());
    let conjugates = [&a + &s + &t, &a + &s - &t, &a - &s + &t, &a - &s - &t];
    assert_tight(&conjugates.into_iter().find(is_small).unwrap().pow(5), 0.999);

    let (a, field) = prime_values(|a| (a.clone().pow(2) - 1i32).pow(2) - 2).next().unwrap();
    let s = field.element(2).sqrt();
    let roots = [field.one() + &s, field.one() - &s].map(|c| c.sqrt());
    let mut conjugates = roots.iter().flat_map(|root| [&a + root, &a - root]);
    assert_tight(&conjugates.find(is_small).unwrap().pow(5), 0.999);
}

/// The middle coefficient b of a quadratic factor of x^4 - x - 1 has b^6 + 4b^2 = 1, of degree C(4, 2).
#[test]
fn coefficients_of_factors() {
    let mut primes = prime_values(|a| a.clone().pow(6) + 4 * a.clone().pow(2) - 1);
    let small = primes.find_map(|(a, field)| {
        let factorization = Polynomial::from_rationals(&field, [-1, -1, 0, 0, 1]).factor().unwrap();
        let quadratics = factorization.factors().iter().filter(|factor| factor.degree() == 2);
        quadratics.map(|factor| &a - factor.polynomial().coefficient(1)).find(is_small)
    });
    assert_tight(&small.unwrap().pow(4), 0.95);
}

/// The generator t of Q_p(sqrt(-1)) counts even where the value it gives lies in Q_p.
#[test]
fn generators_and_coordinates() {
    let mut primes =
        prime_values(|a| a.clone().pow(2) - 2).filter(|(_, field)| field.prime().mod_u(4) == 3);
    let (a, base) = primes.next().unwrap();
    let field = base.unramified(&Polynomial::from_rationals(&base, [1, 0, 1])).unwrap();
    let root = field.element(-2).sqrt() * field.generator();
    let small = [&a + &root, &a - &root].into_iter().find(is_small).unwrap();
    // The degree is 2, and the bound on it is 4.
    assert_tight(&small.pow(5), 0.49);
    assert_tight(&small.pow(5).flat_coordinates(&base)[0], 0.12);
}

/// The fourth roots of unity of Q_5 have degree 2, and the bound on it is 4.
#[test]
fn teichmuller_lifts() {
    let field = Field::new(5).unwrap();
    assert_tight(&approximation_error(&field.element(2).teichmuller(), 400), 0.49);
}

#[test]
fn close_factors_stay_within_the_bound_for_products() {
    // The factor of degree 2 differs from x^2 + 1 only at 3^k.
    let q3 = Field::new(3).unwrap();
    let x = Polynomial::variable(&q3);
    for k in [5, 100, 2000] {
        let f = (x.pow(2) + 1) * &x + q3.one().shift(k);
        let difference = f.factor().unwrap().factors()[1].polynomial() - (x.pow(2) + 1);
        let program = difference.program().unwrap().optimized();
        let outline = Outline::new(&program);
        let evaluation = Evaluation::new(&outline, TEST, None).unwrap();
        let bound = structure::separation(&evaluation, program.outputs()[0]).unwrap();
        assert!((k as f64..100.0 * k as f64).contains(&bound), "{bound} for {k}");
    }
}
