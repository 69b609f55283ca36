use xpadic::{Error, Field, Polynomial};

use crate::random::{Random, close, polynomial, product};

#[test]
fn planted_roots_are_found_among_nonlinear_factors() {
    for seed in 0..100 {
        let mut random = Random(seed);
        let field = random.field(2);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let mut root = random.integer(&field) / pi.pow(random.below(4));
        let (mut planted, mut factors, mut k) = (Vec::new(), Vec::new(), 0);
        for _ in 0..1 + random.below(4) {
            k += 1 + random.below(20);
            root += pi.pow(k);
            planted.push(root.clone());
            factors.push(&x - &root);
        }
        let rootless = (&x - &root).pow(2) - pi.pow(2 * random.below(30) + 1);
        assert!(!rootless.has_root().unwrap(), "seed {seed}");
        let f = product(&field, &factors) * rootless;
        assert!(f.has_root().unwrap(), "seed {seed}");
        let roots = f.roots().unwrap();
        assert_eq!(roots.len(), planted.len(), "seed {seed}");
        for root in &planted {
            assert!(roots.iter().any(|r| close(r.value(), root, 400)), "seed {seed}");
        }
    }
}

#[test]
fn roots_that_agree_to_many_digits_are_separated() {
    let field = Field::new(3).unwrap();
    let (x, a) = (Polynomial::variable(&field), field.element(7).sqrt());
    let planted = [0, 1, 2].map(|c| &a + field.element(c).shift(3000));
    let roots = product(&field, &planted.clone().map(|root| &x - root)).roots().unwrap();
    assert_eq!(roots.len(), 3);
    assert!(planted.iter().all(|a| roots.iter().any(|r| close(r.value(), a, 3100))));
}

#[test]
fn nth_roots_count_the_roots_of_unity() {
    let q3 = Field::new(3).unwrap();
    let cyclotomic = q3.totally_ramified(&polynomial(&q3, &[3, 3, 1])).unwrap();
    for (field, n, count) in [(&q3, 9, 1), (&q3, 6, 2), (&cyclotomic, 9, 3), (&cyclotomic, 6, 6)] {
        let power = (field.uniformizer() + 1).shift(-2).pow(n);
        let roots = power.nth_roots(n).unwrap();
        assert_eq!(roots.len(), count);
        assert!(roots.iter().all(|root| close(&root.pow(n), &power, 100)));
    }
    assert_eq!(q3.zero().nth_roots(4).unwrap().len(), 1);
    assert!(matches!(q3.one().nth_roots(0), Err(Error::Domain { .. })));
    assert!(matches!(q3.one().nth_roots(usize::MAX), Err(Error::Limit { .. })));
}
