//! Polynomials, Newton polygons, and elements seen from the fields below them.

mod common;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xpadic::{Budget, Element, Error, Field, Integer, Polynomial, Rational, Result};

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn prime() -> impl Strategy<Value = Field> {
    prop::sample::select(vec![2u128, 3, 7, (1 << 61) - 1, (1 << 89) - 1])
        .prop_map(|p| Field::new(p).unwrap())
}

fn rationals(len: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Rational>> {
    vec((-40..40i32, 1..13i32).prop_map(Rational::from), len)
}

fn congruent(a: &Element, b: &Element) -> bool {
    (a - b).valuation_cmp(60).unwrap().is_ge()
}

fn value(f: &[Rational], x: &Rational) -> Rational {
    f.iter().rev().fold(Rational::new(), |sum, c| sum * x + c)
}

fn with_roots(field: &Field, roots: &[Rational]) -> Polynomial {
    let x = Polynomial::variable(field);
    roots.iter().fold(x.pow(0), |f, root| f * (&x - root))
}

/// Zero, in a form that no number of digits tells from a small number.
fn hidden_zero(q7: &Field) -> Element {
    q7.element(2).sqrt().pow(2) - 2
}

/// A tower whose steps have these degrees, each Eisenstein if its flag says so.
fn tower(p: u32, steps: &[(usize, bool)]) -> Field {
    steps.iter().fold(Field::new(p).unwrap(), |base, &(degree, ramified)| {
        let x = Polynomial::variable(&base);
        let eisenstein = x.pow(degree) + (&x * base.generator() + 1) * base.uniformizer();
        if ramified {
            base.totally_ramified(&eisenstein)
        } else {
            base.unramified_of_degree(degree)
        }
        .unwrap()
    })
}

fn towers() -> impl Strategy<Value = Field> {
    (prop::sample::select(vec![2, 3, 5]), vec((2..4usize, any::<bool>()), 1..3))
        .prop_map(|(p, steps)| tower(p, &steps))
}

/// An element that involves the generators of the top two steps.
fn element(field: &Field, c: &[Rational]) -> Element {
    let lower = field.base().unwrap().generator();
    Polynomial::from_rationals(field, c).evaluate(&(field.generator() + lower))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn operations_commute_with_evaluation(
        field in prime(), f in rationals(0..9), g in rationals(0..5), points in rationals(2..3),
    ) {
        let (x, a) = (&points[0], &points[1]);
        let (fx, gx) = (value(&f, x), value(&g, x));
        let derivative: Vec<_> = f.iter().enumerate().skip(1).map(|(i, c)| c.clone() * i).collect();
        let (pf, pg) = (Polynomial::from_rationals(&field, &f), Polynomial::from_rationals(&field, &g));
        for (polynomial, expected) in [
            (&pf + &pg, fx.clone() + &gx),
            (&pf - &pg, fx.clone() - &gx),
            (&pf * &pg, fx.clone() * &gx),
            (a - &pf * 3, a - fx.clone() * 3u8),
            (-pg.pow(3) / 6, -gx.clone().square() * &gx / 6u8),
            (pf.derivative(), value(&derivative, x)),
            (pf.compose(&pg), value(&f, &gx)),
            (pf.taylor_shift(&field.element(a)), value(&f, &(x.clone() + a))),
        ] {
            prop_assert!(congruent(&polynomial.evaluate(&field.element(x)), &field.element(expected)));
        }
    }

    #[test]
    fn division_leaves_a_shorter_remainder(field in prime(), f in rationals(0..9), g in rationals(0..6)) {
        let degree = g.iter().rposition(|c| *c != 0);
        let (f, g) = (Polynomial::from_rationals(&field, f), Polynomial::from_rationals(&field, g));
        prop_assert_eq!(g.degree()?, degree);
        if degree.is_none() {
            prop_assert!(matches!(f.div_rem(&g), Err(Error::DivisionByZero)));
        } else {
            let (quotient, remainder) = f.div_rem(&g)?;
            prop_assert!(remainder.degree()? < degree);
            prop_assert!((quotient * g + remainder).equals(&f)?);
        }
    }

    #[test]
    fn resultants_are_products_over_roots(field in prime(), r in rationals(1..6), s in rationals(0..4)) {
        let (f, g) = (with_roots(&field, &r) * 6, with_roots(&field, &s));
        let differences = r.iter().flat_map(|a| s.iter().map(move |b| a.clone() - b));
        let resultant = differences.product::<Rational>() * 6u32.pow(s.len() as u32);
        prop_assert!(congruent(&f.resultant(&g)?, &field.element(resultant)));
        let pairs = (0..r.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let squares = pairs.map(|(i, j)| (r[i].clone() - &r[j]).square());
        let discriminant = squares.product::<Rational>() * 6u32.pow(2 * r.len() as u32 - 2);
        prop_assert!(congruent(&f.discriminant()?, &field.element(discriminant)));
    }

    #[test]
    fn polygons_give_the_valuations_of_roots(roots in vec((1..7i64, -40..40i32), 1..7), zeros in 0..3usize) {
        let q7 = Field::new(7)?;
        let x = Polynomial::variable(&q7);
        let f = roots.iter().fold(x.pow(zeros), |f, &(unit, v)| f * (&x - q7.element(unit).shift(v.into())));
        let polygon = f.newton_polygon()?;
        let mut valuations: Vec<_> = roots.iter().map(|root| root.1).collect();
        valuations.sort_by(|a, b| b.cmp(a));
        prop_assert_eq!(polygon.root_valuations(), valuations);
        prop_assert_eq!(polygon.zero_roots(), zeros);
        for (unit, v) in roots {
            let face = polygon.faces().iter().find(|face| face.slope() == -v).unwrap();
            let lifts = face.residual_polynomial().iter().map(|c| q7.lift(c).unwrap());
            prop_assert!(Polynomial::new(&q7, lifts).evaluate(&q7.element(unit)).valuation_cmp(0)?.is_gt());
        }
    }

    #[test]
    fn norm_and_trace_are_homomorphisms(field in towers(), a in rationals(1..5), b in rationals(1..5)) {
        let (a, b) = (element(&field, &a), element(&field, &b));
        prop_assert!(congruent(&(&a * &b).norm(), &(a.norm() * b.norm())));
        prop_assert!(congruent(&(&a + &b).trace(), &(a.trace() + b.trace())));
        prop_assert!(congruent(&a.absolute_norm(), &a.norm().absolute_norm()));
        prop_assert!(congruent(&field.one().absolute_trace(), &field.element(field.absolute_degree())));
    }

    #[test]
    fn characteristic_polynomials_hold_norm_and_trace(field in towers(), a in rationals(1..5)) {
        check_relative_structure(&element(&field, &a))?;
    }
}

fn check_relative_structure(a: &Element) -> Result<()> {
    let (field, f) = (a.field(), a.characteristic_polynomial()?);
    let n = field.degree();
    assert_eq!((f.degree()?, f.field()), (Some(n), field.base().unwrap()));
    assert!(congruent(&f.evaluate(a), &field.zero()));
    assert!(congruent(&f.coefficient(0), &(-a).norm()));
    assert!(congruent(&f.coefficient(n - 1), &-a.trace()));
    assert!(congruent(&Polynomial::new(field, a.coordinates()?).evaluate(&field.generator()), a));
    Ok(())
}

#[test]
fn a_field_from_any_polynomial_keeps_its_own_basis() -> Result<()> {
    let q2 = Field::new(2)?;
    let x = Polynomial::variable(&q2);
    let f = (x.pow(2) + &x + 1).pow(2) - 8;
    let field = q2.extension(&f)?;
    assert_eq!((field.ramification_index(), field.residue_degree()), (2, 2));
    assert!(field.defining_polynomial().equals(&f)?);
    assert!(field.generator().characteristic_polynomial()?.equals(&f)?);
    let a = field.generator().pow(3) * 5 - 7;
    let coordinates: Vec<_> =
        (&a + 9i32).coordinates()?.iter().map(|c| c.lift(8)).collect::<Result<_>>()?;
    assert_eq!(coordinates, [2, 0, 0, 5]);
    assert!((field.generator() - 1i32).norm().equals(1)? && field.generator().trace().equals(-2)?);
    check_relative_structure(&(field.generator() * 4i32).exp())?;
    check_relative_structure(&a)
}

#[test]
fn leading_coefficients_are_proven_zero_or_not() -> Result<()> {
    let q7 = Field::new(7)?;
    let line = |c: Element| Polynomial::new(&q7, [q7.element(3), q7.element(5), c]);
    let f = line(hidden_zero(&q7));
    assert_eq!(f.degree()?, Some(1));
    assert_eq!(f.coefficients()?.len(), 2);
    assert_eq!(f.leading_coefficient()?.lift(3)?, 5);
    assert!(f.reverse()?.equals(&Polynomial::from_rationals(&q7, [5, 3]))?);
    assert!(f.monic()?.equals(&Polynomial::from_rationals(&q7, [(3, 5), (1, 1)]))?);
    assert_eq!(line(hidden_zero(&q7) + q7.one().shift(500)).degree()?, Some(2));

    let transcendental = line(common::opaque(&q7, 7) - 7);
    let degree = Budget::new().max_precision(256).run(|| transcendental.degree());
    assert!(matches!(degree, Err(Error::Undecided(_))));
    Ok(())
}

#[test]
fn long_cancellations_are_searched_from_both_ends() -> Result<()> {
    let q7 = Field::new(7)?;
    let x = Polynomial::variable(&q7);
    let zero = (&x + 1i32).pow(40) - (x.pow(2) + 2 * &x + 1i32).pow(20);
    assert_eq!(zero.degree()?, None);
    for (low, high) in [(0, 40), (1, 2), (13, 27), (38, 39)] {
        let f = &zero + (x.pow(low) + x.pow(high)) * q7.one().shift(300);
        assert_eq!(f.newton_polygon()?.vertices(), [(low, 300), (high, 300)]);
    }
    Ok(())
}

#[test]
fn polygons_pass_over_undecidable_zeros() -> Result<()> {
    let q7 = Field::new(7)?;
    let undecidable = common::opaque(&q7, 7) - 7;
    let f =
        Polynomial::new(&q7, [hidden_zero(&q7), q7.one().shift(200), undecidable, q7.element(3)]);
    let polygon = f.newton_polygon()?;
    assert_eq!(polygon.vertices(), [(1, 200), (3, 0)]);
    let residual = polygon.faces()[0].residual_polynomial().iter().map(|c| q7.lift(c)?.lift(1));
    assert_eq!(residual.collect::<Result<Vec<_>>>()?, [1, 0, 3]);
    assert!(matches!(
        Polynomial::constant(&hidden_zero(&q7)).newton_polygon(),
        Err(Error::Domain { .. })
    ));
    Ok(())
}

#[test]
fn a_low_epoch_proves_only_some_faces() -> Result<()> {
    let q7 = Field::new(7)?;
    let tiny = hidden_zero(&q7) + q7.one().shift(900);
    let f = Polynomial::new(&q7, [tiny, q7.element(7), q7.zero(), q7.one()]);
    let ends = |epoch| -> Result<Vec<_>> {
        Ok(f.weak_newton_faces(epoch)?.iter().map(|face| (face.start(), face.end())).collect())
    };
    assert_eq!(ends(4)?, [((1, 1), (3, 0))]);
    assert_eq!(ends(10)?, [((0, 900), (1, 1)), ((1, 1), (3, 0))]);
    Ok(())
}

#[test]
fn integrality_is_checked() -> Result<()> {
    let q7 = Field::new(7)?;
    let coefficients = |c: Element| [q7.one(), c.shift(-100)];
    assert!(q7.integers().polynomial(coefficients(hidden_zero(&q7)))?.is_integral()?);
    let fractional = coefficients(hidden_zero(&q7) + q7.one().shift(99));
    assert!(matches!(q7.integers().polynomial(fractional), Err(Error::Domain { .. })));
    Ok(())
}

#[test]
fn bad_input_gives_typed_errors() -> Result<()> {
    let (q5, q7) = (Field::new(5)?, Field::new(7)?);
    let x = Polynomial::variable(&q7);
    for huge in [
        x.pow(1_000_000_000_000),
        x.pow(usize::MAX) * q7.zero(),
        x.pow(60_000).compose(&x.pow(60_000)),
    ] {
        assert!(matches!((huge + 1i32).degree(), Err(Error::Limit { .. })));
    }
    assert!(matches!(q7.unramified_of_degree(usize::MAX), Err(Error::Limit { .. })));
    assert!(matches!((&x + Polynomial::variable(&q5)).degree(), Err(Error::UnrelatedFields)));
    assert!(matches!(Polynomial::new(&q7, [q5.one()]).degree(), Err(Error::UnrelatedFields)));
    assert!(matches!(q5.totally_ramified(&(x.pow(2) - 7)), Err(Error::UnrelatedFields)));
    assert!(matches!((&x / 0i32).pow(0).degree(), Err(Error::DivisionByZero)));
    assert!(x.coefficient(usize::MAX).is_zero()?);
    for f in [x.pow(2) - 2, x.pow(2) - 7, x.pow(0), &x - &x, 7 * &x - 1] {
        assert!(matches!(q7.unramified(&f), Err(Error::Domain { .. })));
    }
    for f in [x.pow(2) - 49, x.pow(2) + &x + 7, x.pow(2) + hidden_zero(&q7), &x - 1] {
        assert!(matches!(q7.totally_ramified(&f), Err(Error::Domain { .. })));
    }
    assert!(matches!(q7.unramified_of_degree(0), Err(Error::Domain { .. })));
    Ok(())
}

#[test]
fn extensions_of_degree_one_are_their_base() -> Result<()> {
    let q7 = Field::new(7)?;
    let field = q7.totally_ramified(&(2 * Polynomial::variable(&q7) - 28))?;
    assert_eq!((field.degree(), q7.unramified_of_degree(1)?.degree()), (1, 1));
    assert_eq!(field.generator().norm().lift(5)?, 14);
    check_relative_structure(&field.generator())
}

#[test]
fn coercion_down_is_proven() -> Result<()> {
    let field = tower(3, &[(2, false), (2, true)]);
    let (pi, q3) = (field.generator(), field.prime_field());
    let five = (&pi + 2i32) * (&pi - 2) - pi.pow(2) + 9;
    assert_eq!(q3.coerce(&five)?.lift(9)?, Integer::from(5));
    assert!(matches!(q3.coerce(&(five + pi.pow(301))), Err(Error::Domain { .. })));
    Ok(())
}

#[test]
fn a_product_with_the_empty_polynomial_has_no_faces() -> xpadic::Result<()> {
    let k = Field::new(5)?;
    assert!((Polynomial::new(&k, []) * Polynomial::variable(&k)).weak_newton_faces(0)?.is_empty());
    Ok(())
}
