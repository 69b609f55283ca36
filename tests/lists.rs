//! Subfields, canonical polynomials and lists of extensions, against root finding and formulas.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use xpadic::text::{Calculator, Format};
use xpadic::{Budget, Embedding, Error, ExtensionClass, Extensions, Field, Integer, Polynomial};

/// Q_p with a root of each polynomial adjoined in turn. They are a, b, ...
fn tower(p: impl Into<Integer>, polynomials: &[&str]) -> Field {
    let adjoin = |base: Field, (name, f): (char, &&str)| {
        let field = base.extension(&base.parse_polynomial(f).unwrap()).unwrap();
        field.named(&name.to_string()).unwrap()
    };
    ('a'..).zip(polynomials).fold(Field::new(p).unwrap(), adjoin)
}

fn list(extensions: &Extensions) -> Vec<ExtensionClass> {
    extensions.classes().collect::<Result<_, _>>().unwrap()
}

fn all(base: &Field, degree: usize) -> Extensions {
    Extensions::new(base, degree).unwrap()
}

fn texts(extensions: &Extensions) -> Vec<String> {
    list(extensions).iter().map(ToString::to_string).collect()
}

fn degrees(subfields: &[Embedding]) -> Vec<usize> {
    subfields.iter().map(|it| it.domain().degree()).collect()
}

/// The field of a class, once its invariants are found again by other means.
fn checked(base: &Field, class: &ExtensionClass) -> Field {
    let field = base.extension(&class.polynomial()).unwrap();
    let c = field.ramification(base).unwrap().discriminant_exponent();
    assert_eq!(field.ramification_index(), class.ramification_index(), "{class:?}");
    assert_eq!(field.residue_degree(), class.residue_degree(), "{class:?}");
    assert_eq!(c, class.discriminant_exponent(), "{class:?}");
    assert_eq!(field.automorphisms(base).unwrap().len(), class.automorphism_count(), "{class:?}");
    let discriminant = class.polynomial().discriminant().unwrap();
    assert_eq!(discriminant.valuation().unwrap().finite(), Some(c as i64), "{class:?}");
    field
}

/// People store these, so they never change.
#[test]
fn canonical_polynomials_are_fixed() {
    let quadratic = [
        "x^2 + x + 1",
        "x^2 + 2*x + 2",
        "x^2 + 2*x + 6",
        "x^2 + 2",
        "x^2 + 10",
        "x^2 + 4*x + 2",
        "x^2 + 4*x + 10",
    ];
    assert_eq!(texts(&all(&tower(2, &[]), 2)), quadratic);
    let cases: &[(u64, &str, &[i64])] = &[
        (5, "x - 7", &[0, 1]),
        (7, "x^2 - 7", &[21, 0, 1]),
        (7, "x^2 - 3", &[1, 0, 1]),
        (3, "x^3 - x - 1", &[1, 2, 0, 1]),
        (3, "x^3 - 3*x + 1", &[3, 0, 6, 1]),
        (2, "x^4 + 1", &[2, 4, 2, 0, 1]),
        (2, "x^4 - x^2 + 1", &[13, 24, 17, 6, 1]),
        (2, "x^8 - x^4 + 1", &[25, 40, 56, 72, 65, 36, 14, 4, 1]),
        (2, "x^8 + 4*x^6 + 12", &[2, 0, 0, 8, 2, 4, 2, 0, 1]),
        (2, "x^6 + 108", &[1, -3, 12, 11, 6, 3, 1]),
        (3, "x^6 + x^3 + 1", &[3, 0, 0, 0, 6, 0, 1]),
        (3, "x^6 + 9", &[10, -18, 3, 6, 3, 0, 1]),
        (5, "x^4 - 50", &[61, 2, 18, 2, 1]),
        (13, "x^6 - 338", &[450, 0, -144, 0, 6, 0, 1]),
    ];
    for (p, f, expected) in cases {
        assert_eq!(tower(*p, &[f]).canonical_coefficients().unwrap(), *expected, "{f}");
    }
}

/// The definition, by trying every Eisenstein polynomial in order until one has a root.
#[test]
fn the_canonical_polynomial_is_the_least_eisenstein_polynomial() {
    for (p, e, digits) in [(2u64, 4, 13), (3, 3, 5)] {
        let qp = tower(p, &[]);
        let classes = list(&all(&qp, e).ramification_index(e));
        let mut fields: Vec<_> = classes.iter().map(|it| (it, checked(&qp, it))).collect();
        for number in p.pow(digits - 1)..p.pow(digits) {
            let mut coefficients = vec![0; e];
            for weight in 0..digits {
                let digit = number / p.pow(digits - 1 - weight) % p;
                coefficients[weight as usize % e] += digit * p.pow(1 + weight / e as u32);
            }
            coefficients.push(1);
            let f = Polynomial::from_rationals(&qp, coefficients.iter().copied());
            let c = f.discriminant().unwrap().valuation().unwrap().finite().unwrap() as u64;
            fields.retain(|(class, field)| {
                let is_first = class.discriminant_exponent() == c
                    && field.coerce_polynomial(&f).unwrap().has_root().unwrap();
                assert!(!is_first || class.coefficients().unwrap() == coefficients, "{class}");
                !is_first
            });
        }
        assert!(fields.is_empty(), "{:?}", fields[0].0);
    }
}

#[test]
fn other_generators_give_the_same_polynomial() {
    for (p, n, stride) in [
        (2, 6, 1),
        (2, 8, 41),
        (2, 12, 173),
        (3, 6, 2),
        (3, 9, 37),
        (5, 10, 11),
        (7, 6, 1),
        (5, 8, 1),
    ] {
        let qp = tower(p, &[]);
        for (i, class) in list(&all(&qp, n)).iter().enumerate().step_by(stride) {
            let field = checked(&qp, class);
            let a = field.generator();
            let other =
                (a.pow(2 + i % 3) * p + &a) * (1 + i % (p - 1)) + field.uniformizer().pow(2) + i;
            let other = qp.extension(&other.characteristic_polynomial().unwrap()).unwrap();
            assert_eq!(other.canonical_coefficients().unwrap(), class.coefficients().unwrap());
            assert!(other.is_isomorphic(&field, &qp).unwrap());
        }
    }
}

#[test]
fn a_tower_has_the_polynomial_of_its_field() {
    let stacked = tower(2, &["x^2 - 2", "x^2 + x + 1", "x^2 + 1"]);
    let simple = tower(2, &["x^8 - x^4 + 1"]);
    assert_eq!(stacked.canonical_coefficients().unwrap(), simple.canonical_coefficients().unwrap());
}

#[test]
fn isomorphism_agrees_with_root_finding() {
    let p = (Integer::from(1) << 89u32) - 1u32;
    for (qp, n) in [(tower(2, &[]), 4), (tower(3, &[]), 4), (tower(p, &[]), 6)] {
        let fields: Vec<_> = list(&all(&qp, n)).iter().map(|it| checked(&qp, it)).collect();
        for (i, a) in fields.iter().enumerate() {
            for (j, b) in fields.iter().enumerate().skip(i).take(4) {
                assert_eq!(a.is_isomorphic(b, &qp).unwrap(), i == j);
                assert_eq!(a.embeddings(b, &qp).unwrap().is_empty(), i != j);
            }
        }
    }
}

fn assert_counts(extensions: &Extensions, n: usize) -> Vec<ExtensionClass> {
    let classes = list(extensions);
    assert_eq!(extensions.count().unwrap(), classes.len(), "{extensions:?}");
    let fields: usize = classes.iter().map(|it| n / it.automorphism_count()).sum();
    assert_eq!(extensions.count_fields().unwrap(), fields, "{extensions:?}");
    classes
}

#[test]
fn formulas_count_the_lists() {
    for (p, most) in [(2, 15), (3, 14), (5, 14), (7, 13), (13, 13)] {
        for n in 1..=most {
            let extensions = all(&tower(p, &[]), n);
            let classes = assert_counts(&extensions, n);
            assert_eq!(
                HashSet::<_>::from_iter(classes.iter().map(|it| it.coefficients())).len(),
                classes.len()
            );
        }
    }
}

#[test]
fn filters_select_from_the_whole_list() {
    let octic = all(&tower(2, &[]), 8);
    let whole = list(&octic);
    let selected = |keep: &dyn Fn(&ExtensionClass) -> bool| -> Vec<_> {
        whole.iter().filter(|it| keep(it)).map(ToString::to_string).collect()
    };
    for e in 0..10 {
        let part = octic.clone().ramification_index(e);
        assert_eq!(texts(&part), selected(&|it| it.ramification_index() == e));
        assert_counts(&part, 8);
    }
    for c in (0..33).chain([u64::MAX]) {
        let part = octic.clone().discriminant_exponent(c);
        assert_eq!(texts(&part), selected(&|it| it.discriminant_exponent() == c));
        assert_counts(&part, 8);
    }
}

#[test]
fn extensions_of_other_fields() {
    let cases: &[(u32, &[&str], usize)] = &[
        (2, &["x^2 + 1"], 2),
        (2, &["x^2 - 2"], 4),
        (2, &["x^2 + 1"], 4),
        (2, &["x^2 + x + 1"], 4),
        (2, &["x^2 + x + 1", "x^2 + 2*a*x + 2*a"], 2),
        (2, &["x^2 - 2", "x^2 + x + 1"], 3),
        (3, &["x^2 + 3"], 3),
        (3, &["x^2 - 3"], 6),
        (3, &["x^4 + 9"], 3),
        (5, &["x^2 - 125"], 4),
        (3, &["x - 1"], 3),
        (3, &["x^2 - 3"], 1),
    ];
    for &(p, polynomials, n) in cases {
        let base = tower(p, polynomials);
        let classes = assert_counts(&all(&base, n), n);
        for pair in classes.chunks(2).step_by(1 + classes.len() / 12) {
            let fields: Vec<_> = pair.iter().map(|it| checked(&base, it)).collect();
            assert!(fields.len() == 1 || !fields[0].is_isomorphic(&fields[1], &base).unwrap());
            assert_eq!(pair[0].coefficients(), None);
            let read = base.parse_polynomial(&pair[0].to_string()).unwrap();
            assert!(read.equals(&pair[0].polynomial()).unwrap(), "{}", pair[0]);
        }
    }
}

#[test]
fn the_order_does_not_depend_on_the_threads() {
    let extensions = all(&tower(2, &[]), 16).ramification_index(16).discriminant_exponent(60);
    let with = |threads| Budget::new().threads(threads).run(|| texts(&extensions));
    let alone = with(1);
    assert!(alone.len() > 2000, "{}", alone.len());
    assert_eq!(alone, with(3));
}

#[test]
fn an_endless_list_starts_and_can_be_cancelled() {
    let flag = Arc::new(AtomicBool::new(false));
    Budget::new().threads(1).cancel(flag.clone()).run(|| {
        let mut classes = all(&tower(2, &[]), 32).discriminant_exponent(191).classes();
        assert_eq!(classes.next().unwrap().unwrap().to_string(), "x^32 + 2");
        flag.store(true, Ordering::Relaxed);
        assert!(matches!(classes.next(), Some(Err(Error::Cancelled))));
        assert!(classes.next().is_none());
    });
}

#[test]
fn bad_requests_are_errors() {
    let q2 = tower(2, &[]);
    assert!(matches!(Extensions::new(&q2, 0), Err(Error::Domain { .. })));
    assert!(matches!(Extensions::new(&q2, usize::MAX), Err(Error::Limit { .. })));
    let wide = all(&tower(1009, &[]), 1009).ramification_index(1009);
    assert!(matches!(wide.classes().next(), Some(Err(Error::Limit { .. }))));
    let (a, b) = (tower(2, &["x^2 - 2"]), tower(2, &["x^2 + 2"]));
    assert!(matches!(a.subfields(&b), Err(Error::UnrelatedFields)));
    let foreign = b.automorphisms(&q2).unwrap();
    assert!(matches!(a.fixed_field(&foreign, &q2), Err(Error::UnrelatedFields)));
    assert!(matches!(b.fixed_field(&foreign, &b), Err(Error::UnrelatedFields)));
}

/// A field of degree d is a subfield once for each of its embeddings, up to its automorphisms.
#[test]
fn subfields_agree_with_root_finding() {
    for (p, n, stride) in [(2, 4usize, 2), (2, 8, 211), (3, 6, 7), (2, 6, 5)] {
        let qp = tower(p, &[]);
        let smaller: Vec<ExtensionClass> =
            (1..n).filter(|d| n % d == 0).flat_map(|d| list(&all(&qp, d))).collect();
        for class in list(&all(&qp, n)).iter().step_by(stride) {
            let field = qp.extension(&class.polynomial()).unwrap();
            let mut expected = vec![class.coefficients().unwrap().to_vec()];
            for it in &smaller {
                let roots = field.coerce_polynomial(&it.polynomial()).unwrap().roots().unwrap();
                let copies = roots.len() / it.automorphism_count();
                expected.extend(vec![it.coefficients().unwrap().to_vec(); copies]);
            }
            let subfields = field.subfields(&qp).unwrap();
            let canonical = |it: &Embedding| it.domain().canonical_coefficients().unwrap();
            let mut found: Vec<_> = subfields.iter().map(canonical).collect();
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "{class}");
        }
    }
}

#[test]
fn subfields_are_embedded() {
    let top = tower(2, &["x^2 - 2", "x^2 + x + 1", "x^2 + 1"]);
    let (q2, middle) = (top.prime_field(), top.base().unwrap().base().unwrap());
    let counts = [vec![1], vec![2; 7], vec![4; 7], vec![8]].concat();
    for (base, expected) in [(q2, counts), (middle, vec![1, 2, 2, 2, 4]), (&top, vec![1])] {
        let subfields = top.subfields(base).unwrap();
        assert_eq!(degrees(&subfields), expected);
        for it in &subfields {
            let x = it.domain().generator() + 3;
            let difference = it.apply(&x.pow(9)).unwrap() - it.apply(&x).unwrap().pow(9);
            assert!(difference.valuation_cmp(200).unwrap().is_gt());
        }
    }
    let p = (Integer::from(1) << 89u32) - 1u32;
    let field = tower(p.clone(), &[&format!("x^6 - {p}")]);
    assert_eq!(degrees(&field.subfields(field.prime_field()).unwrap()), [1, 2, 3, 6]);
}

#[test]
fn fixed_fields_follow_galois_theory() {
    let q2 = tower(2, &[]);
    let field = q2.parse_polynomial("x^4 - 2").unwrap().splitting_field().unwrap();
    let group = field.automorphisms(&q2).unwrap();
    assert_eq!(degrees(&field.subfields(&q2).unwrap()), [1, 2, 2, 2, 4, 4, 4, 4, 4, 8]);
    let mut found = Vec::new();
    for it in &group {
        let fixed = field.fixed_field(std::slice::from_ref(it), &q2).unwrap();
        let x = fixed.apply(&fixed.domain().generator()).unwrap();
        assert!((it.apply(&x).unwrap() - x).valuation_cmp(200).unwrap().is_gt());
        found.push(fixed.domain().degree());
    }
    found.sort();
    assert_eq!(found, [2, 2, 4, 4, 4, 4, 4, 8]);
    assert_eq!(field.fixed_field(&group, &q2).unwrap().domain().degree(), 1);
    assert_eq!(field.fixed_field(&[], &q2).unwrap().domain().degree(), 8);
}

#[test]
fn the_calculator_has_both_functions() {
    let mut calculator = Calculator::new(&tower(2, &["x^4 + 1"]));
    let mut show = |text| calculator.evaluate(text).map(|it| Format::new().value(&it).unwrap());
    assert_eq!(show("length(subfields())").unwrap(), "5");
    assert_eq!(show("canonical(subfields()[5])").unwrap(), "x^4 + 2*x^2 + 4*x + 2");
    assert_eq!(show("canonical(4*y^2 + 1)").unwrap(), "y^2 + 2*y + 2");
    for bad in ["canonical(x^2 - 1)", "canonical(3)", "canonical(0)", "canonical(x^2 - a)"] {
        assert!(show(bad).is_err(), "{bad}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_lists_and_counts() {
    let run = |arguments: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_xpadic"));
        let output = command.arg("extensions").args(arguments.split(' ')).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };
    let lines = texts(&all(&tower(3, &[]), 6)).join("\n") + "\n";
    assert_eq!(run("-p 3 --degree 6"), (0, lines));
    assert_eq!(run("-p 2 --degree 2 --e 2 --disc 2"), (0, "x^2 + 2*x + 2\nx^2 + 2*x + 6\n".into()));
    assert_eq!(run("-p 2 --ext i^2+1 --degree 2 --count"), (0, "15\n".into()));
    assert_eq!(run("-p 3 --degree 3 --count --json").1, "{\"classes\":\"10\",\"fields\":\"22\"}\n");
    let record: serde_json::Value =
        serde_json::from_str(&run("-p 2 --degree 2 --e 1 --json").1).unwrap();
    assert_eq!((&record["polynomial"], &record["f"]), (&"x^2 + x + 1".into(), &2.into()));
    assert_eq!(run("-p 2 --degree 2 --disc 1"), (0, String::new()));
    assert_eq!(run("-p 2 --degree 0").0, 2);
    assert_eq!(run("-p 2 --degree 99999999999").0, 3);
}
