//! Ramification invariants, embeddings and automorphisms.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xpadic::{Element, Error, Field, Polynomial, Rational, Result, Valuation};

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn congruent(a: &Element, b: &Element) -> bool {
    (a - b).valuation_cmp(100).unwrap().is_ge()
}

fn extension(base: &Field, coefficients: &[i32]) -> Result<Field> {
    base.extension(&Polynomial::from_rationals(base, coefficients.iter().copied()))
}

/// The field of x^e + π(1 + Σ c_i π^k_i x^i), with one pair (c_i, k_i) for each 0 < i < e.
fn eisenstein(base: &Field, terms: &[(i32, i64)]) -> Result<Field> {
    let middle = terms.iter().map(|&(c, k)| base.element(c).shift(k + 1));
    let coefficients = [base.uniformizer()].into_iter().chain(middle).chain([base.one()]);
    base.totally_ramified(&Polynomial::new(base, coefficients))
}

/// Q_p(ζ) for ζ of order p^n, by one Eisenstein step for each p-th root.
fn cyclotomic_tower(p: usize, n: usize) -> Result<Field> {
    let qp = Field::new(p)?;
    let mut field =
        qp.totally_ramified(&Polynomial::from_rationals(&qp, vec![1; p]).taylor_shift(&qp.one()))?;
    for _ in 1..n {
        let root = Polynomial::variable(&field) + 1i32;
        field = field.totally_ramified(&(root.pow(p) - (field.generator() + 1)))?;
    }
    Ok(field)
}

fn terms() -> impl Strategy<Value = Vec<(i32, i64)>> {
    prop::sample::select(vec![2usize, 3, 4, 6]).prop_flat_map(|e| vec((0..3, 0..3i64), e - 1))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_tower_has_the_polygon_of_its_flattened_polynomial(p in 2..4, lower in terms(), upper in terms()) {
        let qp = Field::new(p)?;
        let middle = eisenstein(&qp, &lower)?;
        let field = eisenstein(&middle, &upper)?;
        let (pi, ramification) = (field.generator(), field.ramification(&qp)?);

        // The minimal polynomial of π over Q_p, from its power sums by Newton's identities.
        let e = field.absolute_degree();
        let sums: Vec<_> = (0..=e).map(|k| pi.pow(k).absolute_trace()).collect();
        let mut c = vec![qp.one()];
        for k in 1..=e {
            c.push(-(0..k).map(|i| &c[i] * &sums[k - i]).sum::<Element>() / qp.element(k));
        }
        let f = Polynomial::new(&qp, c.into_iter().rev());

        let different = f.derivative().evaluate(&pi).valuation()?;
        prop_assert_eq!(different, Valuation::Finite(ramification.different_exponent() as i64));
        let g = f.compose(&((Polynomial::variable(&field) + 1) * &pi)) / pi.pow(e);
        let without_constant = [field.zero()].into_iter().chain((1..=e).map(|i| g.coefficient(i)));
        let polygon = Polynomial::new(&field, without_constant).newton_polygon()?;
        prop_assert_eq!(polygon.vertices(), ramification.polygon());
        for u in (-2..40).map(|n| Rational::from((n, 2))) {
            prop_assert_eq!(ramification.inverse_herbrand(&ramification.herbrand(&u)), u);
        }
    }
}

/// Serre, Local Fields, IV §4: the lower breaks are p^k - 1 and the upper breaks k, for k < n.
#[test]
fn cyclotomic_fields_break_at_the_integers() -> Result<()> {
    let field = cyclotomic_tower(3, 3)?;
    let ramification = field.ramification(field.prime_field())?;
    assert_eq!(ramification.lower_breaks(), [0, 2, 8]);
    assert_eq!(ramification.upper_breaks(), [0, 1, 2]);
    assert_eq!(ramification.wild_slopes(), [2, 3]);
    assert_eq!(ramification.discriminant_exponent(), 45);
    assert_eq!(field.ramification(field.base().unwrap())?.lower_breaks(), [8]);
    assert_eq!(field.ramification(&field)?.polygon(), [(1, 0)]);
    Ok(())
}

#[test]
fn unramified_steps_multiply_the_discriminant() -> Result<()> {
    let q2 = Field::new(2)?;
    let field = eisenstein(&q2, &[(1, 0), (0, 0), (0, 0)])?.unramified_of_degree(3)?;
    let ramification = field.ramification(&q2)?;
    assert_eq!((ramification.different_exponent(), ramification.discriminant_exponent()), (4, 12));
    assert_eq!(ramification.wild_slopes(), [Rational::from((4, 3)), Rational::from((4, 3))]);
    Ok(())
}

#[test]
fn automorphisms_form_the_galois_group() -> Result<()> {
    // The splitting field of x^3 - 2 over Q_2 has the group S_3.
    let q2 = Field::new(2)?;
    let base = q2.unramified_of_degree(2)?;
    let field = extension(&base, &[-2, 0, 0, 1])?;
    let group = field.automorphisms(&q2)?;
    assert_eq!((group.len(), field.automorphisms(&base)?.len()), (6, 3));

    let (a, b) =
        (field.generator() + base.generator(), field.generator().pow(2) - base.generator() / 6);
    assert!(group[0].apply(&a)?.equals(&a)?);
    let mut commuting = 0;
    for s in &group {
        assert!(congruent(&s.apply(&(&a * &b))?, &(s.apply(&a)? * s.apply(&b)?)));
        for t in &group {
            let product = s.compose(t)?;
            assert!(congruent(&product.apply(&a)?, &s.apply(&t.apply(&a)?)?));
            assert_eq!(group.iter().filter(|g| g.equals(&product).unwrap()).count(), 1);
            commuting += usize::from(product.equals(&t.compose(s)?)?);
        }
    }
    assert_eq!(commuting, 18);
    let conjugates = group.iter().map(|s| s.apply(&a)).collect::<Result<Vec<_>>>()?;
    assert!(congruent(&conjugates.into_iter().product(), &a.absolute_norm()));
    Ok(())
}

#[test]
fn wild_automorphisms_are_told_apart() -> Result<()> {
    let field = cyclotomic_tower(3, 2)?;
    let group = field.automorphisms(field.prime_field())?;
    let zeta = field.generator() + 1i32;
    let mut exponents = Vec::new();
    for (i, s) in group.iter().enumerate() {
        let image = s.apply(&zeta)?;
        exponents.extend((0..9).filter(|&k| congruent(&image, &zeta.pow(k))));
        for (j, t) in group.iter().enumerate() {
            assert_eq!(s.equals(t)?, i == j);
        }
    }
    exponents.sort();
    assert_eq!(exponents, [1, 2, 4, 5, 7, 8]);
    Ok(())
}

#[test]
fn images_of_a_generator_are_proven_conjugates() -> Result<()> {
    let q2 = Field::new(2)?;
    let field = extension(&q2, &[1, 0, 0, 0, 1])?;
    let (zeta, mut exponents) = (field.generator(), Vec::new());
    for s in field.automorphisms(&q2)? {
        let image = s.apply(&zeta)?;
        assert!(image.pow(4).equals(-1)?);
        exponents.extend((0..8).filter(|&k| image.equals(zeta.pow(k)).unwrap()));
    }
    exponents.sort();
    assert_eq!(exponents, [1, 3, 5, 7]);
    Ok(())
}

#[test]
fn quadratic_fields_are_isomorphic_when_their_radicands_differ_by_a_square() -> Result<()> {
    let q2 = Field::new(2)?;
    let radicands = [-1, 7, 3, 5, -3, 2, -14, 8, 6, 10];
    let fields =
        radicands.iter().map(|d| extension(&q2, &[-d, 0, 1])).collect::<Result<Vec<_>>>()?;
    for (a, k) in radicands.iter().zip(&fields) {
        for (b, l) in radicands.iter().zip(&fields) {
            assert_eq!(k.is_isomorphic(l, &q2)?, q2.element(a * b).is_square()?, "{a} and {b}");
        }
    }
    Ok(())
}

#[test]
fn a_subfield_embeds() -> Result<()> {
    let q2 = Field::new(2)?;
    let (gaussian, eighth_roots) = (extension(&q2, &[1, 0, 1])?, extension(&q2, &[1, 0, 0, 0, 1])?);
    let embeddings = gaussian.embeddings(&eighth_roots, &q2)?;
    assert_eq!(embeddings.len(), 2);
    for embedding in &embeddings {
        assert_eq!((embedding.domain(), embedding.codomain()), (&gaussian, &eighth_roots));
        assert!(congruent(&embedding.apply(&gaussian.generator())?.pow(2), &q2.element(-1)));
    }
    let conjugation = &gaussian.automorphisms(&q2)?[1];
    assert!(embeddings[0].compose(conjugation)?.equals(&embeddings[1])?);
    assert!(eighth_roots.embeddings(&gaussian, &q2)?.is_empty());
    assert!(extension(&q2, &[-3, 0, 1])?.embeddings(&eighth_roots, &q2)?.is_empty());

    assert!(matches!(conjugation.compose(&embeddings[0]), Err(Error::UnrelatedFields)));
    assert!(matches!(conjugation.apply(&eighth_roots.generator()), Err(Error::UnrelatedFields)));
    assert!(matches!(gaussian.ramification(&eighth_roots), Err(Error::UnrelatedFields)));
    assert!(matches!(q2.automorphisms(&gaussian), Err(Error::UnrelatedFields)));
    Ok(())
}

#[test]
fn frobenius_raises_roots_of_unity_to_the_power_q() -> Result<()> {
    let base = eisenstein(&Field::new(3)?.unramified_of_degree(2)?, &[(1, 0)])?;
    let field = base.unramified_of_degree(3)?;
    let zeta = (field.generator() + 1i32).teichmuller();
    let x = &zeta + base.generator();
    assert!(congruent(&x.frobenius()?, &(zeta.pow(9) + base.generator())));
    assert!(congruent(&x.frobenius()?.frobenius()?.frobenius()?, &x));
    assert!(matches!(base.generator().frobenius(), Err(Error::Domain { .. })));
    Ok(())
}

#[test]
fn extensions_of_degree_one_are_passed_over() -> Result<()> {
    let q5 = Field::new(5)?;
    let field = extension(&extension(&extension(&q5, &[-3, 1])?, &[-5, 0, 1])?, &[-2, 1])?;
    assert_eq!(field.automorphisms(&q5)?.len(), 2);
    let other = extension(&q5, &[-20, 0, 1])?;
    let embeddings = field.embeddings(&other, &q5)?;
    assert_eq!(embeddings.len(), 2);
    assert_eq!(q5.coerce(&embeddings[1].apply(&field.generator())?)?.lift(9)?, 2);
    assert_eq!(field.generator().absolute_norm().lift(9)?, 4);
    Ok(())
}
