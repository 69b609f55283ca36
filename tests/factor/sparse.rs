//! Long polynomials: those with few terms, those with many roots, and their resultants.

use rug::ops::Pow;
use xpadic::{Budget, Element, Error, Field, Integer, Polynomial};

use crate::random::{Random, close, congruent, product};

#[test]
fn a_root_of_high_order_is_found_at_a_long_prime() {
    let p = (Integer::from(1) << 127u32) - 1u32;
    let field = Field::new(&p).unwrap();
    for (n, count) in [(10_007, 1), (7 * 10_007, 7)] {
        let c = Integer::from(5).pow_mod(&n.into(), &p).unwrap();
        let roots = field.element(&c).nth_roots(n as usize).unwrap();
        assert_eq!(roots.len(), count);
        for root in roots {
            let modulus = p.clone().pow(6);
            let root = root.lift(6).unwrap().into_numer_denom().0;
            assert_eq!(root.pow_mod(&n.into(), &modulus).unwrap(), c);
        }
    }
}

#[test]
fn the_factors_of_a_few_terms_multiply_back() {
    for seed in 0..12 {
        let mut random = Random(seed);
        let field = random.field(seed as usize % 2);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let (n, m) = (60 + random.below(60), 1 + random.below(40));
        let f = x.pow(n) + x.pow(m) * pi.pow(1 + random.below(3)) - 1;
        let factorization = f.factor().unwrap();
        let factors = factorization.factors().iter().map(|g| g.polynomial());
        assert!(congruent(&product(&field, factors), &f, 25), "seed {seed}");
    }
}

#[test]
fn the_factors_of_a_polynomial_in_a_power_multiply_back() {
    for seed in 0..10 {
        let mut random = Random(seed);
        let field = random.field(seed as usize % 2);
        let (y, pi) = (Polynomial::variable(&field).pow(2 + random.below(6)), field.uniformizer());
        // The roots in y may be close, so that the lift needs guard digits.
        let near = &y - 1 - pi.pow(1 + random.below(4));
        let f = (&y - 1) * near * (y.pow(2) - &pi) * (&y - pi.pow(-5));
        let factorization = f.factor().unwrap();
        let factors = factorization.factors().iter().map(|g| g.polynomial());
        assert!(congruent(&product(&field, factors), &f, 25), "seed {seed}");
    }
}

/// The roots of f(x + a) near 0 have these valuations, and the others are units.
#[test]
fn a_long_polynomial_lifts_exactly_when_one_root_is_nearest() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let field = random.field(1);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let scale = pi.pow(random.below(5) as i64 - 2);
        let distances = [1 + random.below(6), random.below(4)];
        let [near, other] = distances.map(|v| (pi.pow(v) * (&pi + 1) + 1) * &scale);
        let far = x.pow(9 + random.below(200)) * &pi - scale.pow(-300) * pi.pow(-1500);
        let f = (&x - &near) * (&x - &other) * far;
        match (f.hensel_root(&scale), distances[0].cmp(&distances[1])) {
            (Err(Error::NotLiftable { .. }), std::cmp::Ordering::Equal) => {}
            (Ok(root), std::cmp::Ordering::Greater) => assert!(close(&root, &near, 40)),
            (Ok(root), std::cmp::Ordering::Less) => assert!(close(&root, &other, 40)),
            (result, _) => panic!("seed {seed}: {result:?} for {distances:?}"),
        }
    }
}

#[test]
fn roots_that_are_lifted_together_are_the_same_roots() {
    let field = Field::new(701).unwrap();
    let x = Polynomial::variable(&field);
    for n in [4, 700] {
        let noise = Polynomial::from_rationals(&field, (0..n).map(|i| 701 * i));
        let f = (x.pow(n) + noise - 1) * (&x - 701);
        let (together, alone) = (f.roots_to_precision(9).unwrap(), f.roots().unwrap());
        assert_eq!((together.len(), alone.len()), (n + 1, n + 1));
        for (a, b) in together.iter().zip(&alone) {
            assert_eq!(a.value().lift(9).unwrap(), b.value().lift(9).unwrap());
        }
    }
}

/// The resultant of the product of the x - r with g is the product of the g(r).
#[test]
fn a_long_resultant_is_a_product_of_values() {
    for seed in 0..16 {
        let mut random = Random(seed);
        let field = random.field(seed as usize % 2);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let (m, n) = (17 + random.below(12), 17 + random.below(12));
        let mut draw = |low: i64| random.integer(&field) * pi.pow(low + random.below(2) as i64);
        let roots: Vec<Element> = (0..m).map(|i| draw(-i64::from(i < 2)) + i as i64).collect();
        let g = Polynomial::new(&field, (0..n).map(|_| draw(0)).chain([pi.pow(2)]));
        let f = product(&field, &Vec::from_iter(roots.iter().map(|r| &x - r)));
        let expected = roots.iter().fold(field.one(), |all, r| all * g.evaluate(r));
        assert!(close(&f.resultant(&g).unwrap(), &expected, 150), "seed {seed}");
    }
}

#[test]
fn a_dense_resultant_agrees_with_integers_at_each_width() {
    for (p, per_limb) in [(2, 64), (7, 22), (1009, 6)] {
        let (mut random, field) = (Random(p), Field::new(p).unwrap());
        let g: Vec<Integer> = (0..40).map(|_| (1 + random.below(9000)).into()).collect();
        let roots: Vec<usize> = (0..40).map(|_| random.below(9000)).collect();
        let value = |r: usize| g.iter().rfold(Integer::new(), |value, c| value * r + c);
        let expected: Integer = roots.iter().map(|&r| value(r)).product();
        let linear = |&r: &usize| Polynomial::from_rationals(&field, [-(r as i64), 1]);
        let f = product(&field, &Vec::from_iter(roots.iter().map(linear)));
        for digits in [1, 2, 7, 16, 17].map(|limbs| limbs * per_limb) {
            let resultant = f.resultant(&Polynomial::from_rationals(&field, &g)).unwrap();
            let modulus = Integer::from(p).pow(digits);
            assert_eq!(resultant.lift(digits.into()).unwrap(), expected.clone() % modulus);
        }
    }
}

#[test]
fn a_large_product_is_the_same_on_any_number_of_threads() {
    let field = Field::new(7).unwrap();
    let square = |threads| {
        let f = Polynomial::from_rationals(&field, (1..300).map(|i| (1, 7 * i + 1)));
        let product =
            Budget::new().threads(threads).run(|| (&f * (&f + 1)).to_absolute_precision(1500));
        Vec::from_iter(product.unwrap().iter().map(|c| c.lift().unwrap()))
    };
    assert_eq!(square(1), square(3));
}

/// Written out, this polynomial would take 7 GB.
#[test]
fn a_binomial_needs_no_room_for_its_missing_terms() {
    let (field, n, digits) = (Field::new(7).unwrap(), 1_000_003, 20_000);
    let modulus = Integer::from(7).pow(digits);
    let f = Polynomial::variable(&field).pow(n) - 8;
    let roots = Budget::new().max_memory(300 << 20).run(|| {
        let nearest = f.hensel_root(&field.one()).unwrap();
        let all = f.roots().unwrap().into_iter().map(|root| root.value().clone());
        Vec::from_iter(all.chain([nearest]).map(|root| root.lift(digits.into()).unwrap()))
    });
    assert_eq!(roots.len(), 2);
    for root in roots {
        assert_eq!(root.into_numer_denom().0.pow_mod(&n.into(), &modulus).unwrap(), 8);
    }
}

#[test]
fn a_sparse_polynomial_is_refused_where_its_zeros_would_not_fit() {
    let q7 = Field::new(7).unwrap();
    let field = q7.unramified_of_degree(100).unwrap();
    for base in [&q7, &field] {
        let f = field.coerce_polynomial(&(Polynomial::variable(base).pow(1_000_003) - 7)).unwrap();
        assert!(matches!(f.is_irreducible(), Err(Error::Limit { .. })));
    }
}

#[test]
fn a_polynomial_held_by_its_terms_acts_as_one_that_is_written_out() {
    for seed in 0..24 {
        let mut random = Random(seed);
        let field = random.field(seed as usize % 2);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let mut draw = || {
            let (mut sparse, mut dense) = (Polynomial::new(&field, []), vec![field.zero(); 150]);
            for _ in 0..1 + random.below(4) {
                let (i, c) = (random.below(150), random.integer(&field) * pi.pow(random.below(3)));
                (sparse, dense[i]) = (sparse + x.pow(i) * &c, &dense[i] + c);
            }
            [sparse, Polynomial::new(&field, dense)]
        };
        let (f, g, point) = (draw(), draw(), &pi + 1);
        let [sparse, dense] = [0, 1].map(|i| {
            let h = (&f[i] * &g[i] - &g[i]).derivative() + f[i].pow(3);
            let value = Polynomial::constant(&(h.evaluate(&point) + f[i].coefficient(7)));
            [
                (&f[i] + &g[i] - &g[i]).trimmed().unwrap(),
                h.remainder(&(x.pow(9) - 2)).unwrap(),
                value,
                h,
            ]
        });
        for (a, b) in sparse.iter().zip(&dense) {
            assert!(congruent(a, b, 30), "seed {seed}");
            assert_eq!(a.degree().unwrap(), b.degree().unwrap(), "seed {seed}");
        }
    }
}

#[test]
fn the_roots_of_a_binomial_of_wild_degree_are_counted() {
    for (p, n, c, count) in [(2, 64, 1, 2), (2, 96, 257, 2), (2, 96, 65, 0), (7, 294, 344, 6)] {
        let roots = Field::new(p).unwrap().element(c).nth_roots(n).unwrap();
        assert_eq!(roots.len(), count, "p = {p}, n = {n}, c = {c}");
        assert!(roots.iter().all(|root| root.pow(n).lift(20).unwrap() == c));
    }
}
