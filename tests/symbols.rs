//! Power classes, roots, symbols, norms and recognition.

use xpadic::{Element, Field, Integer, Polynomial};

/// Q_p, extended in turn by polynomials with integer coefficients.
fn field(p: u64, polynomials: &[&[i64]]) -> Field {
    polynomials.iter().fold(Field::new(p).unwrap(), |base, f| {
        base.extension(&Polynomial::from_rationals(&base, f.iter().copied())).unwrap()
    })
}

/// Fields of every kind, each with the number of its roots of unity.
fn fields() -> Vec<(Field, usize)> {
    vec![
        (field(2, &[]), 2),
        (field(3, &[]), 2),
        (field(13, &[]), 12),
        (field(2, &[&[1, 1, 1]]), 6),
        (field(2, &[&[1, 0, 1]]), 4),
        (field(2, &[&[-2, 0, 0, 1]]), 2),
        (field(2, &[&[1, 0, 0, 0, 1]]), 8),
        (field(2, &[&[1, 1, 1], &[1, 0, 1]]), 12),
        (field(2, &[&[-2, 0, 1], &[1, 1, 1]]), 6),
        (field(3, &[&[1, 1, 1]]), 6),
        (field(3, &[&[-3, 0, 1]]), 2),
        (field(3, &[&[9, 0, 0, 0, 1]]), 24),
        (field(3, &[&[1, 0, 0, 1, 0, 0, 1]]), 18),
        (field(5, &[&[1, 1, 1, 1, 1]]), 20),
    ]
}

struct Random(u64);

impl Random {
    fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % n
    }

    fn integer(&mut self, field: &Field) -> Element {
        let Some(base) = field.base() else { return field.element(self.below(2000)) - 999 };
        (0..field.degree()).fold(field.zero(), |x, _| x * field.generator() + self.integer(base))
    }

    /// An element that is not zero.
    fn element(&mut self, field: &Field) -> Element {
        (self.integer(field) + field.prime().clone() * 5000u32).shift(self.below(7) as i64 - 3)
    }
}

#[test]
fn logarithms_invert_products_of_generators() {
    let mut random = Random(1);
    for (field, roots) in fields() {
        let p = field.prime().to_usize().unwrap();
        for n in [1, 2, p, 12, p * p, p.pow(4) * 3] {
            let classes = field.power_classes(n).unwrap();
            // The index of the n-th powers is n |μ_n| / |n|.
            let wild = n / Integer::from(n).remove_factor(field.prime()).0;
            let index = (0..field.absolute_degree()).fold(Integer::from(n), |i, _| i * &wild);
            let order = classes.orders().iter().fold(Integer::from(1), |i, &order| i * order);
            assert_eq!(order, index * Integer::from(n).gcd(&roots.into()), "{field}, {n}");
            for _ in 0..4 {
                let exponents: Vec<_> = classes.orders().iter().map(|_| random.below(n)).collect();
                let powers = classes.generators().iter().zip(&exponents);
                let x = powers.fold(random.element(&field).pow(n), |x, (g, &c)| x * g.pow(c));
                let reduced: Vec<_> =
                    exponents.iter().zip(classes.orders()).map(|(c, order)| c % order).collect();
                assert_eq!(classes.log(&x).unwrap(), reduced, "{field}, {n}");
            }
        }
        assert!(field.power_classes(0).is_err());
        assert!(field.power_classes(2).unwrap().log(&field.zero()).is_err());
    }
}

#[test]
fn square_classes_in_degree_110() {
    let base = Field::new(2).unwrap().unramified_of_degree(10).unwrap();
    let field = base.totally_ramified(&(Polynomial::variable(&base).pow(11) - 2)).unwrap();
    let classes = field.power_classes(2).unwrap();
    assert_eq!(classes.orders(), [2; 112]);
    let x = Random(2).element(&field).pow(2) * &classes.generators()[57];
    assert_eq!(classes.log(&x).unwrap(), Vec::from_iter((0..112).map(|i| usize::from(i == 57))));
}
