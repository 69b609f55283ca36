//! Reading and showing values from Rust.

use xpadic::text::{Calculator, Format, Limit, Notation, TextErrorKind};
use xpadic::{Budget, Error, Field, Polynomial, Rational, Result};

fn tower() -> Result<Field> {
    Ok(Field::new(2)?.parse_extension("w^2 + w + 1")?.parse_extension("t^2 - 2w")?)
}

#[test]
fn objects_are_read_in_the_generators_names() -> Result<()> {
    let k = tower()?;
    assert_eq!((k.generator_name(), k.base().unwrap().generator_name()), (Some("t"), Some("w")));
    assert!(k.parse_element("t^6")?.equals(8)?);
    assert_eq!(*k.parse_element("3")?.field(), k);
    assert!(k.parse_polynomial("y^2 = 2w")?.evaluate(&k.generator()).is_zero()?);
    assert!(k.parse_matrix("[t, 2; w, t]")?.determinant()?.is_zero()?);
    Ok(())
}

#[test]
fn errors_have_a_kind_and_a_place() -> Result<()> {
    let k = Field::new(5)?;
    let error = k.parse_element("1 +\n  2 $ @").unwrap_err();
    assert_eq!((error.kind(), error.position()), (TextErrorKind::Syntax, Some((2, 7))));
    let error = k.parse_element("1 + 1/(2 - 2)").unwrap_err();
    assert_eq!((error.kind(), error.span()), (TextErrorKind::NoValue, Some(5..6)));
    assert!(matches!(error.into(), Error::DivisionByZero));
    let error = Budget::new().max_degree(3).run(|| k.parse_polynomial("x^4")).unwrap_err();
    assert_eq!(error.kind(), TextErrorKind::Limit(Limit::Degree));
    let error = k.parse_extension("a^2 + 1").unwrap_err();
    assert!(error.message().contains("factors(...)[1]"));
    assert!(matches!(error.cause(), Some(Error::Reducible { .. })));
    assert_eq!(k.parse_matrix("[1, 2]").unwrap_err().span(), Some(0..6));
    Ok(())
}

#[test]
fn a_generator_takes_one_name_that_no_lower_one_has() -> Result<()> {
    let base = Field::new(3)?.unramified_of_degree(2)?.named("b")?;
    let top = base.extension(&Polynomial::from_rationals(&base, [3, 0, 1]))?;
    assert_eq!(Format::new().element(&top.generator())?, "c");
    for name in ["", "2x", "x y", "sqrt", "true"] {
        assert!(matches!(top.clone().named(name), Err(Error::Syntax(_))), "{name}");
    }
    for (field, name) in [(&top, "b"), (&base, "c"), (base.prime_field(), "c")] {
        assert!(matches!(field.clone().named(name), Err(Error::Domain { .. })));
    }
    assert_eq!(Format::new().element(&top.named("pi")?.generator())?, "pi");
    Ok(())
}

#[test]
fn values_are_shown_in_each_notation() -> Result<()> {
    let q5 = Field::new(5)?;
    let shown = |text, notation, latex| -> Result<String> {
        Ok(Format::new()
            .digits(3)
            .notation(notation)
            .latex(latex)
            .element(&q5.parse_element(text)?)?)
    };
    assert_eq!(
        shown("sqrt(-1)/5", Notation::Series, true)?,
        r"2 \cdot 5^{-1} + 1 + 2 \cdot 5 + O(5^{2})"
    );
    assert_eq!(shown("5 sqrt(-1)", Notation::Integer, false)?, "285 + O(5^4)");
    assert_eq!(shown("sqrt(-1)/5", Notation::Integer, false)?, "57*5^-1 + O(5^2)");
    assert_eq!(shown("5 sqrt(-1)", Notation::Digits, false)?, "...2120");
    assert_eq!(shown("sqrt(-1)/5", Notation::Digits, false)?, "...21.2");
    assert_eq!(shown("sqrt(-1)/5^9", Notation::Digits, false)?, "...212*5^-9");
    let wide = Field::new(13)?.element(-1).sqrt();
    assert_eq!(Format::new().digits(3).notation(Notation::Digits).element(&wide)?, "...1|5|5");

    let (k, latex) = (tower()?, Format::new().latex(true));
    assert_eq!(Format::new().field(&k)?, "Q_2(w, t), w^2 + w + 1 = 0, t^2 - 2*w = 0");
    assert_eq!(
        latex.matrix(&k.parse_matrix("[t/2, 0; 1, w t]")?)?,
        r"\begin{pmatrix} \frac{1}{2} t & 0 \\ 1 & t w \end{pmatrix}"
    );
    let f = k.parse_polynomial("x^10 + (w + 1) x")?;
    assert_eq!(
        latex.variable("alpha_1").polynomial(&f)?,
        r"\alpha_{1}^{10} + \left(w + 1\right) \alpha_{1}"
    );
    assert!(format!("{f:?}").starts_with("Polynomial(x^10 + (w + 1)*x over"));
    Ok(())
}

#[test]
fn approximations_have_coordinates_in_the_users_basis() -> Result<()> {
    let k = Field::new(2)?.parse_extension("z^4 + 1")?;
    assert_eq!(k.generator().to_absolute_precision(12)?.to_string(), "z + O(2^3)");
    assert_eq!(k.generator().to_absolute_precision(13)?.to_string(), "z + O(pi^13)");
    // The powers of these generators do not span the integers.
    for field in [
        k,
        tower()?,
        Field::new(3)?.parse_extension("a^4 - 3a^2 + 18")?,
        Field::new(5)?.parse_extension("a^3 - 1/25")?,
    ] {
        let x = (field.uniformizer() + 7).log() / field.generator();
        for k in [-1, 5, 22] {
            let coordinates = x.to_absolute_precision(k)?.power_coordinates()?;
            let mut text = Format::new().approximation(&x.to_absolute_precision(k)?)?;
            text.replace_range(text.find("O(").unwrap().., "0");
            let member = field.parse_element(&text)?;
            assert!((&member - &x).valuation_cmp(k)?.is_ge(), "{text}");
            for (c, r) in member.absolute_coordinates()?.iter().zip(coordinates) {
                assert!(c.equals(c.field().element(r))?);
            }
        }
    }
    Ok(())
}

#[test]
fn digits_in_an_extension_sum_to_the_element() -> Result<()> {
    let k = tower()?;
    let x = k.parse_element("(1 + w)/(3t^3 + 4)")?;
    let mut rest = x.shift(3);
    for digit in x.residue_digits(25)? {
        rest = (rest - k.lift(&digit)?).shift(-1);
    }
    assert!(rest.is_integral()? && k.zero().residue_digits(3)?.is_empty());

    let third = Field::new(5)?.element(Rational::from((1, 3)));
    assert_eq!(third.lift_integer(3)?, 42);
    assert!(matches!((third / 5).lift_integer(3), Err(Error::Domain { .. })));
    Ok(())
}

#[test]
fn what_may_be_misread_is_refused_or_warned_of() -> Result<()> {
    let start = Calculator::new(&tower()?);
    for text in [
        "f = x^2; f^2(3)",
        "f = x^2; 2f^2(x + 1)",
        "f = x^2; (f + f)(3)",
        "factors(x^2 - 1)[1](0)",
        "deriv(x^3)(x + 1)",
        "e = 3; 2e+1",
        "e^2 + 2e+2",
        "e3 = 1; 2e3",
        "0b12",
        "0x1g",
        "x²^3",
        "sqrt(17) < 5",
    ] {
        assert_eq!(
            start.clone().evaluate(text).unwrap_err().kind(),
            TextErrorKind::Syntax,
            "{text}"
        );
    }
    for (text, warning) in [
        ("valuation(p^2)", Some("prime()")),
        ("(x^2 + 1)(3)", Some("subst")),
        ("wx^2 + 1", Some("w*x")),
        ("x + y + xy", Some("x*y")),
        ("f = x^2\n + 1", Some("new statement")),
        (r"3\frac{1}{2}", Some("mixed")),
        ("x mod q", Some("multiplied")),
        ("p = 3; p^2; x^2(x + 1); f = x; (f + 1)(f - 1); 0x^2; 2e+1; zeta x; t sqrt(4)(3)", None),
    ] {
        let mut calculator = start.clone();
        calculator.evaluate(text)?;
        let found = calculator.warnings().first().map(|warning| &warning.message);
        assert!(
            found.map_or(warning.is_none(), |m| warning.is_some_and(|w| m.contains(w))),
            "{text}"
        );
    }
    let mut calculator = Calculator::new(&Field::new(13)?);
    calculator.adjoin("x^2 + 12x + 2")?;
    calculator.adjoin("pi^2 - 13")?;
    assert!(calculator.warnings().is_empty());
    calculator.adjoin("x^2 + 13t")?;
    assert!(calculator.warnings()[0].message.contains("degree 1"));
    Ok(())
}

#[test]
fn conjugates_are_shown_in_a_generator_that_is_no_uniformizer() -> Result<()> {
    let k = Field::new(3)?.parse_extension("a^4 - 3a^2 + 18")?;
    let shown = Format::new().value(&Calculator::new(&k).evaluate("automorphisms()")?)?;
    assert!(shown.starts_with("[a, ") && shown.contains(", -a"), "{shown}");
    Ok(())
}

#[test]
fn a_long_polynomial_with_few_terms_is_read_as_a_short_program() -> Result<()> {
    let k = tower()?;
    let f = k.parse_polynomial("3x^50000 - t x^7 + w")?;
    assert!(f.program()?.len() < 100 && f.program()?.to_string().len() < 5000);
    assert_eq!(f.degree()?, Some(50_000));
    for (i, c) in [(0, "w"), (1, "0"), (7, "-t"), (49_999, "0"), (50_000, "3")] {
        assert!(f.coefficient(i).equals(k.parse_element(c)?)?, "x^{i}");
    }
    Ok(())
}
