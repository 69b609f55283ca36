use xpadic::{Error, Field, Polynomial};

use crate::random::{Random, close, congruent, polynomial, product};

#[test]
fn a_point_lifts_exactly_when_one_root_is_nearest() {
    let mut lifted = 0;
    for seed in 0..300 {
        let mut random = Random(seed);
        let field = random.field(2);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let a = random.integer(&field) * pi.pow(random.below(9) as i64 - 4);
        let distances: Vec<_> =
            (0..2 + random.below(3)).map(|_| random.below(8) as i64 - 4).collect();
        let roots: Vec<_> = distances
            .iter()
            .map(|&v| &a + (random.integer(&field) * &pi + 1) * pi.pow(v))
            .collect();
        let factors: Vec<_> = roots.iter().map(|root| &x - root).collect();
        let f = product(&field, &factors) * pi.pow(random.below(9) as i64 - 4);
        let nearest = distances.iter().max().unwrap();
        let winners: Vec<_> = roots.iter().zip(&distances).filter(|(_, v)| *v == nearest).collect();
        match (f.hensel_root(&a), &winners[..]) {
            (Ok(root), [(winner, _)]) => {
                assert!(close(&root, winner, 200), "seed {seed}");
                lifted += 1;
            }
            (Err(Error::NotLiftable { .. }), [_, _, ..]) => {}
            (result, _) => panic!("seed {seed}: {result:?} for distances {distances:?}"),
        }
    }
    assert!((150..290).contains(&lifted));
}

#[test]
fn a_point_that_is_a_root_lifts_only_if_it_is_simple() {
    let field = Field::new(7).unwrap();
    let (f, a) = (polynomial(&field, &[-2, 0, 1]), field.element(2).sqrt());
    assert!(close(&f.hensel_root(&a).unwrap(), &a, 500));
    assert!(matches!(f.pow(2).hensel_root(&a), Err(Error::NotLiftable { .. })));
    assert!(matches!(polynomial(&field, &[5]).hensel_root(&a), Err(Error::NotLiftable { .. })));
}

#[test]
fn approximate_factors_lift_when_they_are_close_enough() {
    for seed in 0..40 {
        let mut random = Random(seed);
        let field = random.field(2);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        // The cofactor of either is a unit times pi^d modulo it.
        let d = random.below(5);
        let g = x.pow(3) + &x * random.integer(&field) + random.integer(&field);
        let exact = [&g + pi.pow(d), g];
        let f = product(&field, &exact);
        let off_by = |k: usize| exact.clone().map(|g| g + &x * pi.pow(k));
        let lifted = f.hensel_factors(&off_by(d + 1)).unwrap();
        assert!(lifted.iter().zip(&exact).all(|(g, h)| congruent(g, h, 200)), "seed {seed}");
    }
    let field = Field::new(5).unwrap();
    let f = polynomial(&field, &[1, 0, 0, 0, 1]);
    for g in [&[1, 0, 1][..], &[2, 0, 2], &[1], &[0, 0, 0, 0, 0, 1]] {
        let result = f.hensel_factors(&[polynomial(&field, g)]);
        assert!(matches!(result, Err(Error::NotLiftable { .. })), "{g:?}");
    }
}

#[test]
fn faces_split_off_with_their_repeated_factors() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let field = random.field(2);
        let (x, pi) = (Polynomial::variable(&field), field.uniformizer());
        let mut known = vec![x.pow(1 + random.below(2))];
        for (width, height) in [(1, 5), (2, 3), (3, 4), (1, 0), (2, -1), (1, -6)] {
            if random.below(3) > 0 {
                let constant = (random.integer(&field) * &pi + 1) * pi.pow(height);
                known.push((x.pow(width) + constant).pow(1 + random.below(2)));
            }
        }
        let parts = (product(&field, &known) * pi.pow(3)).split_by_faces().unwrap();
        assert_eq!(parts.len(), known.len(), "seed {seed}");
        assert!(parts.iter().zip(&known).all(|(g, h)| congruent(g, h, 100)), "seed {seed}");
    }
}

#[test]
fn a_coefficient_far_above_a_face_is_not_written_out() -> xpadic::Result<()> {
    let k = Field::new(5)?;
    let f = polynomial(&k, &[0, 1, 1, 5]) + k.one().shift(10_000_000_000);
    let parts = f.split_by_faces()?;
    assert_eq!(parts.len(), 3);
    assert_eq!(parts[1].coefficient(0).lift(1)?, 1);
    Ok(())
}

#[test]
fn quadratics_have_their_two_roots_in_every_field() -> xpadic::Result<()> {
    for seed in 0..60 {
        let mut random = Random(seed);
        let k = random.field(2);
        let (x, a) = (Polynomial::variable(&k), random.integer(&k) / 11);
        let b = &a + 1 + random.integer(&k) * k.uniformizer();
        let f = (&x - &a) * (&x - &b);
        for root in [a, b] {
            let found = f.hensel_root(&(&root + k.uniformizer()))?;
            assert!(close(&found, &root, 300), "seed {seed}");
        }
    }
    Ok(())
}
