//! Powers with p-adic exponents, the gamma function and L-functions.

mod common;

use common::{config, lift, opaque};
use proptest::prelude::*;
use proptest::sample::select;
use rug::ops::Pow;
use xpadic::{Element, Error, Field, Integer, Object, Polynomial, Rational, Result};

fn agree(x: &Element, y: &Element, k: i64) -> Result<bool> {
    Ok((x - y).valuation_cmp(k)?.is_ge())
}

fn is_domain_error(x: Element) -> bool {
    matches!(x.checked(), Err(Error::Domain { .. }))
}

/// Q_p(t), where t^e = p.
fn ramified(qp: &Field, e: usize) -> Result<Field> {
    qp.totally_ramified(&(Polynomial::variable(qp).pow(e) - qp.element(qp.prime())))
}

/// The ball about x with this precision, whatever the working precision.
fn rough(field: &Field, x: i64, k: i64) -> Element {
    field.custom("rough", &[], move |given| Ok(given.constant(x).truncated(k)))
}

/// B_0 to B_n, from the sum of C(m + 1, j) B_j.
fn bernoulli(n: u32) -> Vec<Rational> {
    let mut numbers = vec![Rational::from(1)];
    for m in 1..=n {
        let terms =
            numbers.iter().zip(0..).map(|(b, j)| b.clone() * Integer::from(m + 1).binomial(j));
        numbers.push(-terms.sum::<Rational>() / (m + 1));
    }
    numbers
}

#[test]
fn values_are_those_of_gp() -> Result<()> {
    let third = |p: u32| Field::new(p).map(|field| field.element((1, 3)));
    let number = |text: &str| text.parse::<Rational>().unwrap();
    assert_eq!(third(7)?.gamma().lift(30)?, number("2162015121584166619345901"));
    assert_eq!(third(7)?.zeta().lift(30)?, number("38670372715136667654954411/7"));
    assert_eq!(third(2)?.gamma().lift(40)?, number("778397670671"));
    assert_eq!(third(2)?.zeta().lift(40)?, number("870057606473/4"));
    assert_eq!(third(300007)?.gamma().lift(3)?, number("23553988601461126"));
    Ok(())
}

#[test]
fn gamma_of_an_integer_is_a_product() -> Result<()> {
    for (p, digits, last) in
        [(2i64, 5u32, 600), (2, 70, 200), (3, 4, 600), (5, 30, 300), (1_000_003, 2, 2_700_000)]
    {
        let (field, modulus) = (Field::new(p)?, Integer::from(p).pow(digits));
        let mut product = Integer::from(1);
        for n in 0i64..=last {
            if n % (last / 200) == 0 && (last < 1000 || n % (last / 2) == 0) {
                assert_eq!(field.element(n).gamma().lift(digits.into())?, product, "{p} {n}");
            }
            product = (product * if n % p == 0 { -1 } else { -n }).modulo(&modulus);
        }
    }
    Ok(())
}

#[test]
fn a_rough_argument_gives_a_ball_with_every_value() -> Result<()> {
    type Function = fn(&Element) -> Element;
    let power: Function = |s| (s.field().uniformizer() + 1).pow_element(s);
    for (p, k) in [(2i64, 1), (2, 2), (2, 3), (2, 6), (3, 1), (3, 4), (5, 2)] {
        let field = Field::new(p)?;
        for (x, function) in (0..8).flat_map(|x| [Element::gamma, power].map(|f| (x, f))).chain(
            (0..8).filter(|x| (x - 1) % p.pow(k) != 0).map(|x| (x, Element::zeta as Function)),
        ) {
            let ball = function(&rough(&field, x, k.into())).best_approximation()?;
            for member in (0..4).map(|i| x + i * p.pow(k)) {
                let value = function(&field.element(member)).to_absolute_precision(20)?;
                assert!(ball.is_weakly_equal(&value)?, "{p} {k} {member}: {ball} {value}");
            }
        }
    }
    Ok(())
}

#[test]
fn zeta_interpolates_bernoulli_numbers() -> Result<()> {
    let numbers = bernoulli(40);
    for (p, digits) in [(2u32, 300), (3, 200), (5, 7), (11, 90), (41, 12)] {
        let field = Field::new(p)?;
        for n in (2..=40).filter(|n| n % 2 == 0 && n % (p - 1) == 0) {
            let value = (Integer::from(p).pow(n - 1) - 1) * numbers[n as usize].clone() / n;
            let zeta = field.element(1 - n as i32).zeta();
            assert_eq!(zeta.lift(digits)?, lift(&value, field.prime(), digits), "{p} {n}");
        }
    }
    Ok(())
}

/// The cubic character modulo 7 and modulo 9, with values in an extension or in Q_7.
#[test]
fn l_functions_interpolate_generalized_bernoulli_numbers() -> Result<()> {
    let numbers = bernoulli(12);
    for (p, m, generator) in [(2, 7, 3), (5, 7, 3), (3, 9, 2), (7, 7, 3), (7, 9, 2usize)] {
        let qp = Field::new(p)?;
        let cyclotomic = Polynomial::from_rationals(&qp, [1, 1, 1]);
        let root = match cyclotomic.roots()?.first() {
            Some(root) => root.value().clone(),
            None => qp.extension(&cyclotomic)?.generator(),
        };
        let mut character = vec![qp.zero(); m];
        (0..6).for_each(|i| character[generator.pow(i) % m] = root.pow(i));
        // ω^12 is trivial. B_(n,ψ) is F^(n-1) times the sum of ψ(a) B_n(a/F).
        let (n, f) = (12u32, m * p);
        let term = |a: usize| {
            let part = |j: u32| {
                let power = Rational::from((a, f)).pow(n - j);
                power * &numbers[j as usize] * Integer::from(n).binomial(j)
            };
            &character[a % m] * qp.element((0..=n).map(part).sum::<Rational>())
        };
        let terms: Vec<_> = (1..f).filter(|a| a % p != 0).map(term).collect();
        let expected = -root.field().sum(&terms) * qp.element(f).pow(n - 1) / n;
        assert!(agree(&qp.element(-11).dirichlet_l(&character)?, &expected, 80)?, "{p} {m}");
    }
    Ok(())
}

/// Leopoldt's formula for Q(sqrt(5)), at s = 1 and near it.
#[test]
fn the_value_at_one_is_a_regulator() -> Result<()> {
    for (p, at_p) in [(2, -1), (3, -1), (5, 0), (11, 1)] {
        let qp = Field::new(p)?;
        let five = Polynomial::from_rationals(&qp, [-5, 0, 1]);
        let root = if at_p == 1 { qp.element(5).sqrt() } else { qp.extension(&five)?.generator() };
        let expected = (1 - qp.element((at_p, p))) * 2 * ((&root + 1) / 2).log() / &root;
        let character = [0, 1, -1, -1, 1].map(|c| qp.element(c));
        let e = root.field().absolute_ramification_index() as i64;
        assert!(agree(&qp.one().dirichlet_l(&character)?, &expected, 100)?, "{p}");
        let near = (qp.element(p).pow(40) + 1).dirichlet_l(&character)?;
        assert!(agree(&near, &expected, 38 * e)? && !agree(&near, &expected, 60 * e)?, "{p}");
    }
    Ok(())
}

#[test]
fn bad_arguments_get_typed_errors() -> Result<()> {
    let q5 = Field::new(5)?;
    let (fifth, t) = (q5.element((1, 5)), ramified(&q5, 4)?.generator());
    assert!(is_domain_error(fifth.gamma()) && is_domain_error(t.gamma()));
    assert!(is_domain_error(fifth.zeta()) && is_domain_error(t.zeta()));
    assert!(is_domain_error(q5.element(2).pow_element(&q5.one())));
    assert!(is_domain_error(q5.element(6).pow_element(&fifth)));
    assert!(is_domain_error((&t + 1).pow_element(&t)));
    assert!(agree(&q5.element(6).pow_element(&t), &(q5.element(6).log() * &t).exp(), 50)?);
    assert!(matches!(q5.one().zeta().checked(), Err(Error::DivisionByZero)));
    assert!(matches!(q5.one().dirichlet_l(&[q5.one()])?.checked(), Err(Error::DivisionByZero)));
    assert!(matches!(q5.one().dirichlet_l(&[]), Err(Error::Shape(_))));
    let other = Field::new(7)?.one();
    assert!(matches!(q5.one().pow_element(&other).checked(), Err(Error::UnrelatedFields)));

    for p in ["2305843009213693951", "170141183460469231731687303715884105727"] {
        let field = Field::new(p.parse::<Integer>().unwrap())?;
        for value in [field.element((1, 3)).gamma(), field.element(3).zeta()] {
            assert!(matches!(value.lift(5), Err(Error::Limit { .. })));
        }
        assert_eq!(field.element(6).gamma().lift(50)?, 120);
    }
    Ok(())
}

#[test]
fn programs_dump_and_load() -> Result<()> {
    let q5 = Field::new(5)?;
    let (s, t) = (q5.element((1, 3)), ramified(&q5, 2)?.generator());
    let x = (&t + 1).pow_element(&s) + s.gamma() * s.zeta() + s.dirichlet_l(&[q5.zero(), t])?;
    let outputs = xpadic::load(&x.program()?.optimized().to_string().parse()?, &[])?;
    let [Object::Element(y)] = &outputs[..] else { panic!("{outputs:?}") };
    let coordinates = |x: &Element| x.to_absolute_precision(40)?.coordinates();
    assert_eq!(coordinates(&x)?, coordinates(y)?);
    Ok(())
}

fn integral() -> impl Strategy<Value = (i64, Rational)> {
    let fraction = |(p, a, b): (i64, i64, i64)| (p, Rational::from((a, b * p + 1)));
    (select(&[2i64, 3, 5, 7, 13, 101][..]), -500..500i64, 0..50i64).prop_map(fraction)
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn gamma_has_its_functional_equations((p, x) in integral(), digits in 1..150i64) {
        let field = Field::new(p)?;
        let z = opaque(&field, x);
        let factor = if z.lift(1)? == 0 { field.one() } else { z.clone() };
        prop_assert!(agree(&(&z + 1).gamma(), &(-factor * z.gamma()), digits)?);
        // The sign is given by the first digit, from 1 to p, or for p = 2 by the second.
        let digit = |k| z.lift(k).map(|a| a.numer().to_i64().unwrap());
        let exponent = if p == 2 { digit(2)? / 2 + 1 } else { (digit(1)? + p - 1) % p + 1 };
        let sign = field.element(-1).pow(exponent);
        prop_assert!(agree(&(z.gamma() * (1 - &z).gamma()), &sign, digits)?);
    }

    #[test]
    fn powers_add_and_multiply_exponents((p, s) in integral(), n in -9..9i64, e in 1..7usize, c in 1..50i64) {
        let qp = Field::new(p)?;
        let field = if e == 1 { qp.clone() } else { ramified(&qp, e)? };
        let (z, exponent) = (1 + field.uniformizer() * c, qp.element(&s));
        let power = z.pow_element(&exponent);
        prop_assert!(agree(&power.pow(s.denom()), &z.pow(s.numer()), 90)?);
        prop_assert!(agree(&z.pow_element(&(exponent + n)), &(power * z.pow(n)), 90)?);
    }

    #[test]
    fn each_ball_contains_the_next((p, x) in integral()) {
        prop_assume!(x != 1);
        let field = Field::new(p)?;
        let values = || {
            let z = field.element(&x);
            [z.gamma(), z.zeta(), field.element(p + 1).pow_element(&z)]
        };
        for epoch in 0..7 {
            for (coarse, fine) in values().iter().zip(values()) {
                let (coarse, fine) = (coarse.approximation(epoch)?, fine.approximation(epoch + 1)?);
                prop_assert!(coarse.is_weakly_equal(&fine)?);
                prop_assert!(coarse.absolute_precision() <= fine.absolute_precision());
            }
        }
    }
}
