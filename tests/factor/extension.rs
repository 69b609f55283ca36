use xpadic::{Error, Field};

use crate::random::{Random, close, congruent, polynomial};

#[test]
fn any_irreducible_polynomial_defines_its_field() {
    for seed in 0..80 {
        let mut random = Random(seed);
        let base = random.field(1);
        let (centre, depth) = (random.integer(&base), random.below(8) as i64 - 3);
        let (g, e, f) = random.irreducible(&centre, depth);
        let field = base.extension(&(&g * base.element(6))).unwrap();
        assert_eq!((field.ramification_index(), field.residue_degree()), (e, f), "seed {seed}");
        let root = field.generator();
        assert!(close(&g.evaluate(&root), &field.zero(), 200), "seed {seed}");
        assert!(congruent(&root.characteristic_polynomial().unwrap(), &g, 50), "seed {seed}");
    }
}

#[test]
fn a_reducible_polynomial_is_refused_with_its_degrees() {
    let field = Field::new(5).unwrap();
    let f = polynomial(&field, &[-2, 0, 0, 1]) * polynomial(&field, &[5, 0, 1]).pow(2);
    let Err(Error::Reducible { degrees, .. }) = field.extension(&f) else { panic!("accepted") };
    assert_eq!(degrees, [1, 2, 2, 2]);
    assert!(matches!(field.extension(&polynomial(&field, &[2])), Err(Error::Domain { .. })));
}

#[test]
fn splitting_fields_have_the_order_of_the_galois_group() {
    let cases: [(u32, &[i64], usize); 5] = [
        (2, &[-2, 0, 0, 0, 1], 8),
        (2, &[2, 2, 0, 0, 1], 24),
        (3, &[-3, 0, 0, 1], 6),
        (5, &[-2, 0, 0, 1], 2),
        (7, &[-2, 0, 1], 1),
    ];
    for (p, coefficients, order) in cases {
        let f = polynomial(&Field::new(p).unwrap(), coefficients);
        let field = f.splitting_field().unwrap();
        assert_eq!(field.absolute_degree(), order);
        let roots = field.coerce_polynomial(&f).unwrap().roots().unwrap();
        assert_eq!(roots.len(), coefficients.len() - 1);
    }
}

#[test]
fn local_norms_multiply_to_the_global_norm() {
    // The norm of 3 - x in Q[x] / (f) is f(3).
    let coefficients = [-8, -2, -1, 1, 0, 0, 1];
    for p in [2, 3, 5, 7, 11] {
        let field = Field::new(p).unwrap();
        let (f, g) = (polynomial(&field, &coefficients), polynomial(&field, &[3, -1]));
        let completions = field.completions(&f).unwrap();
        assert_eq!(completions.iter().map(Field::degree).sum::<usize>(), 6);
        let norms = completions.iter().map(|local| g.evaluate(&local.generator()).norm());
        let norm = norms.fold(field.one(), |a, b| a * b);
        assert!(close(&norm, &f.evaluate(&field.element(3)), 100), "p = {p}");
        assert!(matches!(field.completions(&f.pow(2)), Err(Error::Domain { .. })));
    }
}

#[test]
fn a_huge_valuation_is_never_written_out() -> xpadic::Result<()> {
    let k = Field::new(5)?;
    let f = xpadic::Polynomial::variable(&k).pow(2) - k.one().shift(1_000_000_001);
    assert_eq!(k.extension(&f)?.generator().valuation()?.finite(), Some(1_000_000_001));
    Ok(())
}
