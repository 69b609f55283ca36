//! Multivariate polynomials against rationals, and systems whose solutions are known.

mod common;

use common::{config, contains, lift, opaque, prime};
use proptest::prelude::*;
use rug::ops::Pow;
use xpadic::{
    Budget, Element, Error, Field, MultivariatePolynomial, Polynomial, Rational, hensel_system,
    hensel_system_scaled,
};

type Terms = Vec<(Vec<u32>, i32)>;

fn terms() -> impl Strategy<Value = Terms> {
    prop::collection::vec((prop::collection::vec(0..4u32, 0..=3), -9..10), 0..5)
}

fn build(field: &Field, terms: &Terms) -> MultivariatePolynomial {
    MultivariatePolynomial::new(field, terms.iter().map(|(m, c)| (m.clone(), field.element(*c))))
}

fn value(terms: &Terms, point: &[Rational]) -> Rational {
    let monomial =
        |m: &[u32]| m.iter().zip(point).map(|(&e, x)| x.clone().pow(e)).product::<Rational>();
    terms.iter().map(|(m, c)| monomial(m) * c).sum()
}

fn variables<const N: usize>(field: &Field) -> [MultivariatePolynomial; N] {
    std::array::from_fn(|i| MultivariatePolynomial::variable(field, i))
}

/// Three equations with the given zero. In the variables u_i = (x_i - zero_i) / π^scale_i, they are
/// triangular combinations, of very different sizes, of u_i + π (a polynomial that vanishes at 0).
fn system_at(zero: &[Element], scales: &[i64], noise: &[Terms]) -> Vec<MultivariatePolynomial> {
    let field = zero[0].field();
    let x: [_; 3] = variables(field);
    let u = Vec::from_iter((0..3).map(|i| (&x[i] - &zero[i]) * field.one().shift(-scales[i])));
    let mut sum = MultivariatePolynomial::constant(&field.zero());
    let mut equation = |i: usize| {
        let mut f = u[i].clone();
        for (m, c) in &noise[i] {
            let term = m
                .iter()
                .zip(&u)
                .fold(&u[(i + 1) % 3] * c, |term, (&e, u)| term * u.pow(e as usize));
            f = f + term * field.uniformizer();
        }
        sum = &sum + f * field.one().shift(4 - 3 * i as i64);
        sum.clone()
    };
    (0..3).map(&mut equation).collect()
}

fn reason<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result {
        Err(Error::NotLiftable { reason, .. }) => reason,
        other => panic!("expected a refusal, got {other:?}"),
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn evaluation_is_a_homomorphism(p in prime(), f in terms(), g in terms(), point in [(-9..10, 1..9), (-9..10, 1..9), (-9..10, 1..9)]) {
        let (field, point) = (Field::new(&p)?, point.map(Rational::from));
        let h = (build(&field, &f) - 2).pow(3) * build(&field, &g) / 5 + (1 - build(&field, &g));
        let expected = (value(&f, &point) - 2u8).pow(3) * value(&g, &point) / 5u8 + 1u8 - value(&g, &point);
        let found = h.evaluate(&point.each_ref().map(|x| opaque(&field, x)))?;
        prop_assert_eq!(found.lift(40)?, lift(&expected, &p, 40));
    }

    #[test]
    fn derivatives_follow_leibniz_and_terms_rebuild(p in prime(), f in terms(), g in terms(), i in 0..4usize) {
        let field = Field::new(&p)?;
        let (f, g) = (build(&field, &f), build(&field, &g));
        let h = &f * &g;
        prop_assert!(h.partial_derivative(i).equals(&(f.partial_derivative(i) * &g + &f * g.partial_derivative(i)))?);
        prop_assert!(MultivariatePolynomial::new(&field, h.terms()?).equals(&h)?);
        prop_assert!((&h - g * f).terms()?.is_empty());
    }

    #[test]
    fn lifting_finds_a_planted_zero(
        p in prime(),
        zero in [(-50..50, 1..9), (-50..50, 1..9), (-50..50, 1..9)],
        scales in [-4..12i64, -4..12i64, -4..12i64],
        offsets in [-3..4, -3..4, -3..4],
        noise in [terms(), terms(), terms()],
    ) {
        let (field, zero) = (Field::new(&p)?, zero.map(Rational::from));
        let equations = system_at(&zero.each_ref().map(|x| field.element(x)), &scales, &noise);
        let start = Vec::from_iter((0..3).map(|i| field.element(offsets[i]).shift(scales[i]) + &zero[i]));
        let digits = 100 + 1500 / i64::from(p.significant_bits());
        for solution in [hensel_system(&equations, &start)?, hensel_system_scaled(&equations, &start, &scales)?] {
            for epoch in 0..9 {
                prop_assert!(solution.approximation(epoch)?.iter().zip(&zero).all(|(ball, x)| contains(ball, x)));
            }
            for (ball, x) in solution.to_absolute_precision(digits)?.iter().zip(&zero) {
                prop_assert_eq!(ball.lift()?, lift(x, &p, digits));
            }
        }
    }
}

proptest! {
    #![proptest_config(config(10))]

    #[test]
    fn lifting_works_over_towers(p in 2..4, scales in [-4..9i64, -4..9i64, -4..9i64], noise in [terms(), terms(), terms()]) {
        let middle = Field::new(p)?.unramified_of_degree(2)?;
        let field = middle.totally_ramified(&(Polynomial::variable(&middle).pow(3) - middle.generator() * p))?;
        let (pi, t) = (field.uniformizer(), field.coerce(&middle.generator())?);
        let zero = [&t / &pi, (&pi + &t).log(), field.zero()];
        let start = Vec::from_iter((0..3).map(|i| &zero[i] + t.shift(scales[i])));
        let solution = hensel_system(&system_at(&zero, &scales, &noise), &start)?;
        for (x, z) in solution.entries().iter().zip(&zero) {
            prop_assert!((x - z).valuation_cmp(400)?.is_gt());
        }
    }
}

#[test]
fn one_equation_lifts_just_where_one_root_is_strictly_nearest() {
    let field = Field::new(2).unwrap();
    let ([x], roots) = (variables(&field), [1, 9, 12]);
    let f = [(&x - roots[0]) * (&x - roots[1]) * (&x - roots[2])];
    for a in -20..40i32 {
        let mut by_distance = roots.map(|root| ((a - root).trailing_zeros(), root));
        by_distance.sort();
        let result = hensel_system(&f, &[field.element(a)]);
        match by_distance {
            [_, (second, _), (first, root)] if first > second => {
                assert_eq!(result.unwrap().entries()[0].lift(90).unwrap(), root);
            }
            _ => assert!(matches!(result, Err(Error::NotLiftable { .. })), "{a}"),
        }
    }
}

#[test]
fn a_point_that_is_secretly_a_solution_lifts_to_itself() {
    let field = Field::new(5).unwrap();
    let ([x, y], log) = (variables(&field), field.element(6).log());
    let equations = [x.pow(2) - log.pow(2), &y * (&x + &y)];
    let solution = hensel_system(&equations, &[log.clone(), field.zero()]).unwrap().entries();
    assert_eq!(solution[0].lift(500).unwrap(), log.lift(500).unwrap());
    assert_eq!(solution[1].lift(500).unwrap(), 0);
}

#[test]
fn refusals_name_the_condition() {
    let field = Field::new(7).unwrap();
    let [x, y] = variables(&field);
    let point = [field.element(3), field.one()];
    let dependent = [&x * &y - 10, (&x * &y).pow(2) - 2];
    assert!(reason(hensel_system(&dependent, &point)).contains("singular"));
    assert!(reason(hensel_system(&[x.pow(2) - 3, &y - 1], &point)).contains("x0^2"));

    let equations = [x.pow(2) - 2, &y - &x + 2];
    assert!(hensel_system_scaled(&equations, &point, &[1, 1]).is_ok());
    assert!(reason(hensel_system_scaled(&equations, &point, &[1, 2])).contains("takes x1 out"));
    assert!(reason(hensel_system_scaled(&equations, &point, &[0, 0])).contains("contract"));
    assert!(hensel_system_scaled(&equations, &point, &[i64::MIN, i64::MAX]).is_err());
}

#[test]
fn wrong_shapes_and_sizes_are_typed_errors() {
    let field = Field::new(7).unwrap();
    let [x, y] = variables(&field);
    let (f, one) = ([&x - 1], [field.one()]);
    let errors = [
        hensel_system(&f, &[field.one(), field.one()]).err(),
        hensel_system(&[&x + &y], &one).err(),
        hensel_system(&[], &[]).err(),
        hensel_system_scaled(&f, &one, &[]).err(),
        y.evaluate(&one).err(),
    ];
    errors.iter().for_each(|error| assert!(matches!(error, Some(Error::Shape(_))), "{error:?}"));
    assert!(matches!(
        hensel_system(&f, &[Field::new(5).unwrap().one()]),
        Err(Error::UnrelatedFields)
    ));

    let huge = [
        x.pow(1 << 40),
        (&x + &y).pow(1 << 40),
        MultivariatePolynomial::variable(&field, usize::MAX),
    ];
    huge.iter().for_each(|f| assert!(matches!(f.is_zero(), Err(Error::Limit { .. }))));
    let dense = Budget::new().max_memory(1 << 18).run(|| (&x + &y + 1).pow(200).is_zero());
    assert!(matches!(dense, Err(Error::Limit { .. })));
}

#[test]
fn the_jacobian_has_a_row_for_each_polynomial() {
    let field = Field::new(11).unwrap();
    let [x, y, _] = variables(&field);
    let point = [2, 3, 5].map(|n| field.element(n));
    let jacobian =
        MultivariatePolynomial::jacobian(&[x.pow(3) * &y, y.pow(2) - &x], &point).unwrap();
    let entries =
        Vec::from_iter(jacobian.entries().iter().map(|x| x.to_rational().unwrap().unwrap()));
    assert_eq!((jacobian.rows(), entries), (2, [36, 8, 0, -1, 6, 0].map(Rational::from).to_vec()));
}
