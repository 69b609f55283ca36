use xpadic::{Budget, Element, Error, Field, Polynomial};

use crate::random::{Random, congruent, polynomial, product};

/// The degree, `e`, `f` and multiplicity of each factor.
fn shape(f: &Polynomial) -> Vec<[usize; 4]> {
    let factorization = f.factor().unwrap();
    let factors = factorization.factors().iter();
    factors
        .map(|g| [g.degree(), g.ramification_index(), g.residue_degree(), g.multiplicity()])
        .collect()
}

/// The two factors of a polynomial of degree `2d` over `Q_2` whose roots are all near `u`.
fn twins(u: &Element, d: usize) -> [Polynomial; 2] {
    let (x, two) = (Polynomial::variable(u.field()), u.field().element(2));
    [&x - u, &x - u - two.pow(11)].map(|y| y.pow(d) - two.pow(10 * d + 1))
}

#[test]
fn products_of_irreducibles_with_close_roots_come_back() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let field = random.field(2);
        let pi = field.uniformizer();
        let centre = random.integer(&field) * pi.pow(-(random.below(3) as i64));
        let depth = random.below(12) as i64 - 2;
        // Moving the centres apart, far below the last level, keeps the factors distinct.
        let known: Vec<_> = (0..2 + random.below(2))
            .map(|i| random.irreducible(&(&centre + pi.pow(50 + i)), depth))
            .collect();
        let leading = (random.integer(&field) * &pi + 1) * pi.pow(random.below(7) as i64 - 3);
        let f = product(&field, known.iter().map(|(g, ..)| g)) * &leading;

        let factorization = f.factor().unwrap();
        let factors = factorization.factors();
        assert_eq!(factors.len(), known.len(), "seed {seed}");
        assert!(factors.is_sorted_by_key(|g| (g.degree(), g.ramification_index())), "seed {seed}");
        for (g, e, f) in &known {
            let found = factors.iter().find(|h| congruent(h.polynomial(), g, 150));
            let found = found.unwrap_or_else(|| panic!("seed {seed}: a factor is missing"));
            assert_eq!((found.ramification_index(), found.residue_degree()), (*e, *f));
            assert!(found.certificate().unwrap().verify(g).unwrap(), "seed {seed}");
        }
        let back = product(&field, factors.iter().map(|g| g.polynomial()));
        assert!(congruent(&(back * factorization.leading_coefficient()), &f, 300), "seed {seed}");
    }
}

#[test]
fn random_polynomials_have_certified_factors() {
    for seed in 0..100 {
        let mut random = Random(seed);
        let field = random.field(1);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let mut f = &x + random.integer(&field);
        for _ in 0..3 {
            let noise = &x * random.integer(&field) + random.integer(&field) * &pi + 1;
            let degree = f.degree().unwrap().unwrap();
            let power = if degree > 4 { 2 } else { 2 + random.below(2) };
            f = f.pow(power) + noise * pi.pow(1 + random.below(3 * degree * power));
        }
        let factorization = f.factor().unwrap();
        let factors = factorization.factors();
        for g in factors {
            assert!(g.certificate().unwrap().verify(g.polynomial()).unwrap(), "seed {seed}");
        }
        let powers: Vec<_> = factors.iter().map(|g| g.polynomial().pow(g.multiplicity())).collect();
        assert!(congruent(&product(&field, &powers), &f, 100), "seed {seed}");
    }
}

#[test]
fn twins_of_degree_16_separate_at_256_digits_and_no_sooner() {
    let field = Field::new(2).unwrap();
    let within = |digits| {
        let known = twins(&field.element(449).sqrt(), 8);
        let result = Budget::new().max_precision(digits).run(|| product(&field, &known).factor());
        (known, result)
    };
    assert!(matches!(within(128).1, Err(Error::Undecided(_))));
    let (known, factorization) = within(256);
    let factorization = factorization.unwrap();
    for g in &known {
        assert!(factorization.factors().iter().any(|h| congruent(h.polynomial(), g, 2000)));
    }
}

#[test]
fn the_order_does_not_depend_on_earlier_queries() {
    let field = Field::new(5).unwrap();
    let make = || {
        let near = Polynomial::variable(&field) - field.element(6).sqrt();
        let factors = [3, 1, 4, 0, 2].map(|c| near.pow(2) - field.element(c * 5 + 2).shift(80));
        product(&field, &factors)
    };
    let (cold, warm) = (make(), make());
    warm.to_absolute_precision(3001).unwrap();
    let (cold, warm) = (cold.factor().unwrap(), warm.factor().unwrap());
    assert_eq!(cold.factors().len(), 5);
    for (g, h) in cold.factors().iter().zip(warm.factors()) {
        assert!(congruent(g.polynomial(), h.polynomial(), 200));
    }
}

#[test]
fn exact_keys_and_a_root_at_zero_end_the_search() {
    let field = Field::new(2).unwrap();
    let factors = [&[0, 1][..], &[2, 0, 1], &[1, 1, 1], &[2, 16, 1]].map(|g| polynomial(&field, g));
    let f = product(&field, &factors);
    let found = Budget::new().max_precision(64).run(|| shape(&f));
    assert_eq!(found, [[1, 1, 1, 1], [2, 1, 2, 1], [2, 2, 1, 1], [2, 2, 1, 1]]);
}

#[test]
fn repeated_factors_get_multiplicities() {
    let field = Field::new(7).unwrap();
    let x = Polynomial::variable(&field);
    let f = (&x - field.element(2).sqrt()).pow(3) * polynomial(&field, &[7, 0, 1]).pow(2) * &x;
    assert_eq!(shape(&f), [[1, 1, 1, 1], [1, 1, 1, 3], [2, 2, 1, 2]]);
    assert_eq!(shape(&x.pow(5)), [[1, 1, 1, 5]]);
    assert!(!x.pow(2).is_irreducible().unwrap());
}

#[test]
fn a_transcendental_double_root_is_undecided() {
    let field = Field::new(7).unwrap();
    let (x, a) = (Polynomial::variable(&field), field.element(8));
    let f = (&x - a.log() * 2) * (&x - a.pow(2).log());
    assert_eq!(f.factor().unwrap().factors()[0].multiplicity(), 2);
    let f = (&x - field.custom("one", &[], |given| Ok(given.constant(1)))) * (&x - 1);
    let result = Budget::new().max_precision(1024).run(|| f.factor());
    assert!(matches!(result, Err(Error::Undecided(_))));
}

#[test]
fn huge_valuations_cost_no_precision() {
    let field = Field::new(5).unwrap();
    let x = Polynomial::variable(&field);
    for k in [-1_000_000_000, 1_000_000_000] {
        assert_eq!(shape(&(x.pow(2) - field.one().shift(k))), [[1, 1, 1, 1]; 2]);
        assert_eq!(shape(&(x.pow(2) - field.one().shift(k + 1))), [[2, 2, 1, 1]]);
    }
}

#[test]
fn constants_and_hidden_degrees() {
    let field = Field::new(7).unwrap();
    assert!(matches!(polynomial(&field, &[0]).factor(), Err(Error::Domain { .. })));
    assert!(shape(&polynomial(&field, &[3])).is_empty());
    assert!(!polynomial(&field, &[3]).is_irreducible().unwrap());
    let zero = field.element(2).sqrt().pow(2) - 2;
    let f = Polynomial::new(&field, [zero.clone(), field.element(3), zero]);
    assert_eq!(shape(&f), [[1, 1, 1, 1]]);
}

#[test]
fn a_certificate_proves_nothing_of_other_polynomials() {
    let field = Field::new(3).unwrap();
    for (f, reducible) in [([3, 0, 1], [-9, 0, 1]), ([1, 0, 1], [-1, 0, 1])] {
        let certificate =
            polynomial(&field, &f).factor().unwrap().factors()[0].certificate().unwrap();
        assert!(certificate.verify(&polynomial(&field, &f)).unwrap());
        assert!(!certificate.verify(&polynomial(&field, &reducible)).unwrap());
        assert!(!certificate.verify(&polynomial(&field, &f).pow(2)).unwrap());
    }
}

#[test]
fn factors_lifted_together_are_those_lifted_alone() {
    for seed in 0..12 {
        let mut random = Random(seed);
        let prime = Field::new([101, 1009][random.below(2)]).unwrap();
        let field = if seed % 3 == 0 { prime } else { random.step(&prime, 2) };
        let x =
            Polynomial::variable(&field) * field.element(field.prime()).pow(seed as i64 % 3 - 1);
        let near = |c: usize| &x - c - random.integer(&field) * field.uniformizer();
        let mut known: Vec<_> = (1..40).map(near).collect();
        known.extend([x.pow(2) - field.uniformizer(), x.pow(5) - 2, (&x - 50).pow(2)]);
        let f = product(&field, &known) / 3;

        let together = f.factor().unwrap();
        let lifted = Budget::new().threads(2).run(|| together.to_absolute_precision(150)).unwrap();
        for (alone, lifted) in f.factor().unwrap().factors().iter().zip(lifted) {
            let alone = alone.polynomial().to_absolute_precision(150).unwrap();
            assert_eq!(format!("{alone:?}"), format!("{lifted:?}"), "seed {seed}");
        }
        let no_runs = Budget::new().progress(|_| panic!("the digits are cached"));
        assert!(no_runs.run(|| together.to_absolute_precision(150)).is_ok());
        // Each later approximation is checked against the one that the tree gave.
        assert!(together.factors().iter().all(|g| g.polynomial().approximation(9).is_ok()));
    }
}

#[test]
fn long_expansions_find_a_cluster() {
    let field = Field::new(3).unwrap();
    let y = polynomial(&field, &[1, 0, 1]);
    assert_eq!(shape(&((y.pow(130) - 3) * (y.pow(7) - 9))), [[14, 7, 2, 1], [260, 130, 2, 1]]);
}
