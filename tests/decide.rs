//! The zero test, through the queries that rest on it.

mod common;

use common::{on_small_stack, opaque};
use xpadic::{Budget, Element, Error, Field, Integer, Polynomial, Undecided, Valuation};

fn undecided<T: std::fmt::Debug>(
    digits: usize,
    query: impl FnOnce() -> xpadic::Result<T>,
) -> Undecided {
    match Budget::new().max_precision(digits).run(query) {
        Err(Error::Undecided(undecided)) => *undecided,
        other => panic!("expected an undecided question, found {other:?}"),
    }
}

/// sqrt(a) sqrt(b) -+ sqrt(ab), with the sign that makes it zero. Exact arithmetic cannot tell
/// which sign that is, so this zero needs the bound.
fn hidden_zero(field: &Field, a: i64, b: i64) -> Element {
    let (product, root) =
        (field.element(a).sqrt() * field.element(b).sqrt(), field.element(a * b).sqrt());
    if (&product - &root).valuation_cmp(4).unwrap().is_gt() {
        product - root
    } else {
        product + root
    }
}

/// A value that is 1 and that exact arithmetic cannot invert: it would be 0 for the other root.
/// A multiple of it can be told from zero only by its digits.
fn zero_divisor(field: &Field) -> Element {
    (field.one().sqrt() + 1) / 2
}

fn tower() -> Field {
    let q2 = Field::new(2).unwrap();
    let unramified = q2.unramified(&Polynomial::from_rationals(&q2, [1, 1, 1])).unwrap();
    let coefficients = [unramified.element(2), 2 * unramified.generator(), unramified.one()];
    unramified.totally_ramified(&Polynomial::new(&unramified, coefficients)).unwrap()
}

/// Expressions that are zero, each built afresh so that nothing is known of them.
fn identities() -> Vec<Element> {
    let [q2, q7, q13] = [2, 7, 13].map(|p| Field::new(p).unwrap());
    let (s, t) = (q7.element(2).sqrt(), q7.element(11).sqrt());
    let quintic = Polynomial::from_rationals(&q7, [7, -1, 0, 0, 0, 1]);
    let r = quintic.hensel_root(&q7.zero()).unwrap();
    let reducible = Polynomial::from_rationals(&q2, [2, 1, 2, 1]).hensel_root(&q2.zero()).unwrap();
    let w = q13.element(2).teichmuller();
    let field = tower();
    let (a, b) = (field.base().unwrap().generator(), field.generator());
    let root = (&b * 8 + 1).sqrt();
    let quartic = Polynomial::from_rationals(&q7, [1, 0, 0, 0, 1]).factor().unwrap();
    vec![
        (&s + &t) * (&s - &t) + 9,
        1 / (&s + 1) - (&s - 1),
        hidden_zero(&q7, 2, 11),
        hidden_zero(&q2, 17, 41),
        (&s * 2 + 3).sqrt().pow(2) - (&s + 1).pow(2),
        r.pow(5) - &r + 7,
        reducible + 2,
        w.pow(6) + 1,
        q13.element(3).teichmuller() - w.pow(4),
        b.pow(2) + 2 * &a * &b + 2,
        a.teichmuller() - &a,
        root.norm().pow(2) - (&b * 8 + 1).norm(),
        field.one().shift(5) - b.pow(5),
        quartic.factors()[0].polynomial().coefficient(1).pow(2) - 2,
    ]
}

#[test]
fn identities_are_proven_and_then_precise() {
    for (i, zero) in identities().iter().enumerate() {
        assert!(zero.is_zero().unwrap(), "identity {i}");
        assert!(zero.is_definitely_zero().unwrap(), "identity {i}");
    }
}

#[test]
fn identities_disturbed_at_any_depth_are_refuted() {
    for k in (1..70).chain((7..13).flat_map(|n| [(1 << n) - 1, 1 << n, 3 << (n - 1)])) {
        for (i, zero) in identities().iter().enumerate() {
            let field = zero.field();
            let disturbance = field.element(field.prime()).pow(k);
            let expected = Valuation::Finite(k * field.absolute_ramification_index() as i64);
            assert!(!(zero + &disturbance).is_zero().unwrap(), "identity {i}, depth {k}");
            let masked = (zero + disturbance) * zero_divisor(field.prime_field());
            assert_eq!(masked.valuation().unwrap(), expected, "identity {i}, depth {k}");
        }
    }
}

/// If (3 + sqrt(2))^k = a + b sqrt(2), then a/b has k digits of that root in Q_7. The bound here is
/// about 3k, and the epochs double, so a bound of a quarter of the true one gives a false "zero".
#[test]
fn close_rational_approximations_are_not_equal() {
    let field = Field::new(7).unwrap();
    let (mut a, mut b) = (Integer::from(1), Integer::new());
    for k in 1..=1100 {
        (a, b) = (3 * a.clone() + 2 * b.clone(), a + 3 * b);
        let error = (field.element(2).sqrt() - field.element((&a, &b))) * zero_divisor(&field);
        assert_eq!(error.valuation().unwrap(), Valuation::Finite(k));
    }
}

#[test]
fn every_query_sees_through_a_hidden_zero() {
    let field = Field::new(7).unwrap();
    let zero = || hidden_zero(&field, 2, 11);
    let x = Polynomial::variable(&field);
    assert_eq!(zero().valuation().unwrap(), Valuation::Infinite);
    assert!(matches!((field.one() / zero()).lift(3), Err(Error::DivisionByZero)));
    assert!(matches!(zero().pow(-2).lift(3), Err(Error::DivisionByZero)));
    assert!(matches!(zero().log().lift(3), Err(Error::Domain { .. })));
    assert!(zero().sqrt().is_zero().unwrap());
    assert_eq!((x.pow(5) * zero() + &x).degree().unwrap(), Some(1));
    assert_eq!((x.pow(2) + &x + zero()).newton_polygon().unwrap().zero_roots(), 1);
    assert!((x.pow(2) + &x + zero()).hensel_root(&zero()).unwrap().is_zero().unwrap());

    let extension = field.unramified_of_degree(3).unwrap();
    assert!(field.coerce(&(extension.generator() * zero() + 5)).unwrap().equals(5).unwrap());
}

#[test]
fn an_undecided_question_says_what_a_proof_needs() {
    // These roots are too many for Cauchy modules, and their symmetry gives a bound.
    let field = Field::new(31).unwrap();
    let roots = field.parse_polynomial("x^30 + 31x - 1").unwrap().roots().unwrap();
    let zero = field.sum(roots.iter().map(|root| root.value())) * (field.element(3).pow(400) + 1);
    let needed = undecided(100, || zero.is_zero()).precision_needed.unwrap() as usize;
    assert!(undecided(needed - 1, || zero.is_zero()).valuation_at_least.unwrap() >= 100);
    assert!(Budget::new().max_precision(needed).run(|| zero.is_zero()).unwrap());
}

#[test]
fn transcendental_values_have_ring_identities_and_no_bound() {
    let field = Field::new(5).unwrap();
    let (a, b) = (field.element(6), field.element(11));
    assert!((&a * &b).log().equals(a.log() + b.log()).unwrap());
    assert_eq!(
        undecided(300, || opaque(&field, 3).equals(opaque(&field, 3))).precision_needed,
        None
    );
    let e = field.element(5).exp();
    assert!(!e.equals((field.one().shift(200) + 5).exp()).unwrap());
    assert!((&e + 1).pow(2).equals(&e * &e + 2 * &e + 1).unwrap());
    assert!((&e + hidden_zero(&field, 6, 11)).equals(&e).unwrap());
    assert!(matches!((field.zero() * (&e - &e).pow(-1)).is_zero(), Err(Error::DivisionByZero)));
}

#[test]
fn huge_powers_are_not_expanded() {
    let field = Field::new(7).unwrap();
    let (huge, s) = (field.element(7).pow(1_000_000_000), field.element(2).sqrt());
    assert!(((&s + &huge) * (&s - &huge) + &huge * &huge).equals(2).unwrap());
    assert!(!(&s + &huge).equals(&s).unwrap());
    assert!(!(&huge * &s + 1).equals(field.one().shift(1 << 40) + 1).unwrap());
    let shifted = field.element(49).shift(999_999_998);
    assert!(
        undecided(500, || (&s + &huge).equals(&s + shifted)).precision_needed.unwrap()
            >= 1_000_000_000
    );

    let p: Integer = (Integer::from(1) << 127) - 1;
    assert!(Field::new(&p).unwrap().element(3).teichmuller().pow(p - 1).equals(1).unwrap());
}

#[test]
fn a_deep_program_needs_no_stack() {
    on_small_stack(|| {
        let field = Field::new(7).unwrap();
        let s = field.element(2).sqrt();
        let sum = (0..200_000).fold(field.zero(), |sum, _| sum + &s);
        assert!((&sum * &s).equals(400_000).unwrap());

        let nested = (0..300).fold(field.element(8), |x, _| x.sqrt());
        assert!((&nested - &nested).is_zero().unwrap());
        assert!(!nested.equals(&nested + field.one().shift(40)).unwrap());
    });
}

#[test]
fn a_pivot_that_is_a_hidden_zero_proves_nothing() -> xpadic::Result<()> {
    // Formally z w = 0 with neither factor zero, so a pivot z clears the column below it.
    let q7 = Field::new(7)?;
    let root = q7.element(4).sqrt();
    let (z, w, o) = (&root - 2, &root + 2, q7.zero());
    let entries = [&z, &o, &q7.one(), &w, &o, &o, &o, &w, &o].map(Element::clone);
    let small = xpadic::Matrix::new(&q7, 3, 3, entries)?.determinant()?.shift(100);
    let difference = (small + 1) - 1;
    assert!(!difference.is_zero()?);
    assert!(difference.shift(-100).equals(16)?);
    Ok(())
}

#[test]
fn a_polynomial_is_the_product_of_its_factors() -> xpadic::Result<()> {
    let q3 = Field::new(3)?;
    let x = Polynomial::variable(&q3);
    let (g, h) = (x.pow(9) - 6 * &x - 3, x.pow(10) - 3);
    for f in [x.pow(10) - 1, &g * &h + 19_683, (&g * &h + 19_683) / 5] {
        let factorization = f.factor()?;
        let lead = Polynomial::constant(factorization.leading_coefficient());
        let product = factorization.factors().iter().fold(lead, |f, g| f * g.polynomial());
        assert!(product.equals(&f)?);
        for k in [30, 1000, 40_000] {
            assert!(!product.equals(&(&f + q3.one().shift(k)))?);
        }
    }
    assert!((&g * &h).factor()?.factors()[0].polynomial().equals(&g)?);
    let near = &g * &h + q3.one().shift(3000);
    assert!(!near.factor()?.factors()[0].polynomial().equals(&g)?);

    let x = Polynomial::variable(&Field::new(13)?);
    let f = x.pow(12) - 14;
    let roots = f.roots()?;
    assert!(roots.iter().fold(x.pow(0), |g, root| g * (&x - root.value())).equals(&f)?);
    Ok(())
}

#[test]
fn roots_of_unity_are_compared_in_any_residue_field() -> xpadic::Result<()> {
    let k = Field::new((1u64 << 61) - 1)?;
    let lift = |n: i64| k.element(n).teichmuller();
    assert!((lift(3) * lift(5)).equals(lift(15))? && lift(-1).equals(-1)?);
    assert!(!(lift(3) / lift(5)).equals(lift(15))?);
    assert!(lift(3).log().is_zero()? && k.element(k.prime()).log().is_zero()?);
    assert!(k.zero().exp().equals(1)? && !k.element(3).log().is_zero()?);
    assert!(matches!(k.zero().log().is_zero(), Err(Error::Domain { .. })));
    Ok(())
}

#[test]
fn a_hopeless_comparison_of_valuations_is_refused() -> xpadic::Result<()> {
    let k = Field::new(5)?;
    let zero = opaque(&k, 3) - opaque(&k, 3);
    let answer = Budget::new().max_precision(1000).run(|| zero.valuation_cmp(1 << 50));
    assert!(matches!(answer, Err(Error::Limit { .. })));
    Ok(())
}
