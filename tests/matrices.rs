//! Matrices against exact rational linear algebra, and their identities over towers.

mod common;

use common::{config, contains, lift, opaque, prime, valuation};
use proptest::prelude::*;
use rug::ops::Pow;
use xpadic::{
    Budget, Element, Error, Field, Integer, Matrix, Polynomial, Rational, Valuation, Vector,
};

type Rows = Vec<Vec<Rational>>;

/// A numerator, a denominator and a power of p.
type Entry = (i32, u32, i32);

fn entries(rows: usize, columns: usize) -> impl Strategy<Value = Vec<Vec<Entry>>> {
    let entry = (-6..7, 1..4u32, prop_oneof![6 => Just(0), 3 => -2..4, 1 => -40..90]);
    prop::collection::vec(prop::collection::vec(entry, columns), rows)
}

fn number(p: &Integer, (numerator, denominator, k): Entry) -> Rational {
    Rational::from((numerator, denominator)) * Rational::from(p).pow(k)
}

fn numbers(p: &Integer, entries: Vec<Vec<Entry>>) -> Rows {
    entries.into_iter().map(|row| row.into_iter().map(|x| number(p, x)).collect()).collect()
}

fn product(a: &Rows, b: &Rows) -> Rows {
    let dot = |row: &[Rational], j: usize| row.iter().zip(b).map(|(x, y)| x.clone() * &y[j]).sum();
    a.iter().map(|row| (0..b[0].len()).map(|j| dot(row, j)).collect()).collect()
}

/// A prime and a matrix that is a product through an inner size, and so often has a low rank.
fn matrix(square: bool) -> impl Strategy<Value = (Integer, Rows)> {
    (prime(), 1..5usize, 1..7usize, 1..5usize).prop_flat_map(move |(p, m, inner, n)| {
        (entries(m, inner), entries(inner, if square { m } else { n }))
            .prop_map(move |(a, b)| (p.clone(), product(&numbers(&p, a), &numbers(&p, b))))
    })
}

/// Expansion along the first row.
fn determinant(a: &[Vec<Rational>]) -> Rational {
    let Some((first, rest)) = a.split_first() else { return 1.into() };
    let minor = |j| Vec::from_iter(rest.iter().map(|row| [&row[..j], &row[j + 1..]].concat()));
    let terms = first.iter().enumerate().filter(|(_, x)| **x != 0);
    terms.map(|(j, x)| determinant(&minor(j)) * x * if j % 2 == 0 { 1 } else { -1 }).sum()
}

/// The least valuation of a k x k minor.
fn divisor(a: &Rows, k: usize, p: &Integer) -> Valuation {
    let subsets = |n: usize| {
        let masks = (0..1u32 << n).filter(move |mask| mask.count_ones() as usize == k);
        masks.map(move |mask| Vec::from_iter((0..n).filter(|i| mask >> i & 1 == 1)))
    };
    let minors = subsets(a.len()).flat_map(|rows| {
        subsets(a[0].len()).map(move |columns| {
            let row = |&i: &usize| columns.iter().map(|&j| a[i][j].clone()).collect();
            determinant(&Vec::from_iter(rows.iter().map(row)))
        })
    });
    minors.map(|minor| valuation(&minor, p)).min().unwrap()
}

fn build(field: &Field, a: &Rows, entry: impl Fn(&Field, Rational) -> Element) -> Matrix {
    Matrix::from_fn(field, a.len(), a[0].len(), |i, j| entry(field, a[i][j].clone())).unwrap()
}

fn exact(field: &Field, a: &Rows) -> Matrix {
    build(field, a, Field::element)
}

fn small<const N: usize>(field: &Field, rows: usize, entries: [i64; N]) -> Matrix {
    Matrix::new(field, rows, N / rows, entries.map(|n| field.element(n))).unwrap()
}

fn is_integral(m: &Matrix) -> bool {
    m.to_absolute_precision(0).unwrap().iter().all(|x| x.is_weakly_zero())
}

fn is_unimodular(m: &Matrix) -> bool {
    is_integral(m) && m.determinant().unwrap().is_unit().unwrap()
}

/// Whether it is zero to 150 digits, which needs no proof.
fn vanishes(m: &Matrix) -> bool {
    m.to_absolute_precision(150).unwrap().iter().all(|x| x.is_weakly_zero())
}

fn congruent(a: &Matrix, b: &Matrix) -> bool {
    vanishes(&(a - b))
}

/// Checks the contracts of the kernel and of both normal forms, given the elementary divisors.
fn check_forms(m: &Matrix, divisors: &[Valuation]) {
    let field = m.field();
    let rank = divisors.iter().filter(|v| v.finite().is_some()).count();
    assert_eq!(m.rank().unwrap(), rank);
    assert_eq!(m.smith_valuations().unwrap(), divisors);

    let kernel = m.kernel().unwrap();
    assert_eq!(kernel.len(), m.columns() - rank);
    let basis =
        Matrix::from_fn(field, m.columns(), kernel.len(), |i, j| kernel[j].entry(i).unwrap());
    let basis = basis.unwrap();
    assert!(vanishes(&(m * &basis)));
    assert_eq!(basis.smith_valuations().unwrap(), vec![Valuation::Finite(0); kernel.len()]);

    let smith = m.smith_form().unwrap();
    let diagonal = Matrix::from_fn(field, m.rows(), m.columns(), |i, j| match divisors.get(i) {
        Some(&Valuation::Finite(k)) if i == j => field.uniformizer().pow(k),
        _ => field.zero(),
    });
    assert!(congruent(smith.matrix(), &diagonal.unwrap()));
    assert!(congruent(&(smith.left() * m * smith.right()), smith.matrix()));
    assert!(is_unimodular(smith.left()) && is_unimodular(smith.right()));

    let hermite = m.hermite_form().unwrap();
    assert!(hermite.pivot_columns().len() == rank && hermite.pivot_columns().is_sorted());
    assert!(congruent(&(hermite.left() * m), hermite.matrix()));
    assert!(is_unimodular(hermite.left()));
    let mixed = (smith.left() * m).hermite_form().unwrap();
    assert!(congruent(mixed.matrix(), hermite.matrix()), "the form depends on the basis");
}

/// Towers with both kinds of step, one of them with a lazy coefficient.
fn tower(which: usize) -> Field {
    let eisenstein = |base: &Field, degree, constant: Element| {
        base.totally_ramified(&(Polynomial::variable(base).pow(degree) - constant)).unwrap()
    };
    let base = Field::new([2, 3, 7, 2][which]).unwrap();
    match which {
        0 => base.unramified_of_degree(3).unwrap(),
        1 => eisenstein(&base, 3, base.element(-6)),
        2 => eisenstein(&base, 2, base.element(2).sqrt() * 7),
        _ => {
            let middle = base.unramified_of_degree(2).unwrap();
            eisenstein(&middle, 2, middle.generator() * 2)
        }
    }
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn every_epoch_holds_the_determinant_and_the_characteristic_polynomial((p, a) in matrix(true)) {
        let field = Field::new(&p)?;
        for epoch in 0..8 {
            let m = build(&field, &a, opaque);
            prop_assert!(contains(&m.determinant()?.approximation(epoch)?, &determinant(&a)));
            let chi = m.characteristic_polynomial()?;
            for t in 0..=a.len() {
                let mut shifted = a.clone();
                shifted.iter_mut().flatten().for_each(|x| *x *= -1);
                (0..a.len()).for_each(|i| shifted[i][i] += t);
                let value = chi.evaluate(&field.element(t)).approximation(epoch)?;
                prop_assert!(contains(&value, &determinant(&shifted)));
            }
        }
    }

    #[test]
    fn solve_follows_cramers_rule((p, a) in matrix(true), b in entries(1, 4), k in -5..200i64) {
        let (field, b, det) = (Field::new(&p)?, numbers(&p, b).remove(0), determinant(&a));
        let right = Vector::new(&field, b[..a.len()].iter().map(|x| opaque(&field, x)));
        let x = match exact(&field, &a).solve(&right) {
            Err(Error::Singular) if det == 0 => return Ok(()),
            other => other?,
        };
        for (j, x) in x.entries().iter().enumerate() {
            let mut replaced = a.clone();
            replaced.iter_mut().zip(&b).for_each(|(row, b)| row[j] = b.clone());
            prop_assert_eq!(x.lift(k)?, lift(&(determinant(&replaced) / &det), &p, k));
        }
    }

    #[test]
    fn arithmetic_matches_rationals((p, a) in matrix(true), b in entries(4, 3)) {
        let (field, mut b) = (Field::new(&p)?, numbers(&p, b));
        b.truncate(a.len());
        let (m, n) = (build(&field, &a, opaque), build(&field, &b, opaque));
        let result = (n.transpose() * m.pow(3)?.transpose() * 3 - (&n + &n).transpose() / 4).transpose();
        let cubed = product(&a, &product(&a, &product(&a, &b)));
        let expected = cubed.iter().flatten().zip(b.iter().flatten());
        for (ball, (x, y)) in result.to_absolute_precision(30)?.iter().zip(expected) {
            prop_assert_eq!(ball.lift()?, lift(&(x.clone() * 3 - y.clone() / 2), &p, 30));
        }
    }

    #[test]
    fn resultants_are_sylvester_determinants(p in prime(), both in entries(2, 4), m in 0..5usize, n in 0..4usize) {
        let (field, both) = (Field::new(&p)?, numbers(&p, both));
        let f = [&both[0][..m], &[number(&p, (1, 1, m as i32 % 3))]].concat();
        let g = [&both[1][..n], &[Rational::from(-5)]].concat();
        let zeros = |count| vec![Rational::new(); count];
        let band = |f: &[Rational], count: usize| {
            let f = Vec::from_iter(f.iter().rev().cloned());
            Vec::from_iter((0..count).map(|i| [zeros(i), f.clone(), zeros(count - 1 - i)].concat()))
        };
        let expected = determinant(&[band(&f, n), band(&g, m)].concat());
        let [f, g] = [f, g].map(|f| Polynomial::new(&field, f.iter().map(|c| opaque(&field, c))));
        for epoch in 0..8 {
            prop_assert!(contains(&f.resultant(&g)?.approximation(epoch)?, &expected));
        }
        prop_assert_eq!(f.resultant(&g)?.lift(100)?, lift(&expected, &p, 100));
    }

    #[test]
    fn normal_forms_match_the_minors((p, a) in matrix(false)) {
        let minors = Vec::from_iter((0..=a.len().min(a[0].len())).map(|k| divisor(&a, k, &p).finite()));
        let step = |pair: &[Option<i64>]| pair[1].map_or(Valuation::Infinite, |v| Valuation::Finite(v - pair[0].unwrap()));
        let m = exact(&Field::new(&p)?, &a);
        check_forms(&m, &Vec::from_iter(minors.windows(2).map(step)));

        let hermite = m.hermite_form()?;
        let entry = |i, j| hermite.matrix().entry(i, j).unwrap();
        for (i, &j) in hermite.pivot_columns().iter().enumerate() {
            let k = entry(i, j).valuation()?.finite().unwrap();
            prop_assert!(entry(i, j).equals(Rational::from(&p).pow(k as i32))?);
            for row in 0..a.len() {
                let reduced = if row < i { entry(row, j).lift(k)? } else { Rational::new() };
                prop_assert!(row == i || entry(row, j).equals(reduced)?);
            }
        }
    }

    #[test]
    fn choices_do_not_depend_on_earlier_queries((p, a) in matrix(false)) {
        let field = Field::new(&p)?;
        let (fresh, refined) = (exact(&field, &a), exact(&field, &a));
        refined.to_absolute_precision(700)?;
        let (one, other) = (fresh.smith_form()?, refined.smith_form()?);
        prop_assert!(congruent(one.left(), other.left()) && congruent(one.right(), other.right()));
        prop_assert!(congruent(fresh.hermite_form()?.left(), refined.hermite_form()?.left()));
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn identities_hold_over_towers(
        which in 0..4usize,
        seeds in prop::collection::vec((-4..5i32, -4..5i32, 0..3i64), 18),
        mut orders in prop::collection::vec(-3..9i64, 2..=3),
    ) {
        let field = tower(which);
        let below = field.base().unwrap().generator();
        let random = |k: usize| (field.generator() * seeds[k].0 + &below * seeds[k].1).shift(seeds[k].2);
        // Congruent to the identity, and so unimodular.
        let [p, q] = [0, 9].map(|from| {
            Matrix::from_fn(&field, 3, 3, |i, j| random(from + 3 * i + j).shift(i64::from(i <= j)) + u8::from(i == j)).unwrap()
        });
        let d = Matrix::from_fn(&field, 3, 3, |i, j| match orders.get(i) {
            Some(&k) if i == j => field.one().shift(k),
            _ => field.zero(),
        })?;
        let m = &p * d * q.transpose();

        let identity = Matrix::identity(&field, 3)?;
        let chi = m.characteristic_polynomial()?.coefficients()?;
        let cayley_hamilton = chi[..3].iter().rev().fold(identity.clone(), |sum, c| sum * &m + c * &identity);
        prop_assert!(vanishes(&cayley_hamilton));
        prop_assert!((&chi[0] + m.determinant()?).valuation_cmp(150)?.is_gt());
        prop_assert!((&chi[2] + m.trace()?).valuation_cmp(150)?.is_gt());
        prop_assert!(congruent(&(p.pow(-2)? * &p), &p.inverse()?));
        prop_assert!(congruent(&(&p * p.solve_matrix(&m)?), &m));

        orders.sort();
        let mut divisors = Vec::from_iter(orders.into_iter().map(Valuation::Finite));
        divisors.resize(3, Valuation::Infinite);
        check_forms(&m, &divisors);
    }
}

#[test]
fn a_unimodular_matrix_loses_no_digit() {
    let field = Field::new(3).unwrap();
    // Each diagonal entry is a bad pivot; the units are on the antidiagonal.
    let entry = |i: usize, j: usize| {
        opaque(&field, 3 * (i * i + 5 * j + i * j * j + 1) + usize::from(i + j == 11))
    };
    let m = Matrix::from_fn(&field, 12, 12, entry).unwrap();
    let mut balls = m.inverse().unwrap().approximation(5).unwrap();
    balls.push(m.determinant().unwrap().approximation(5).unwrap());
    assert!(balls.iter().all(|ball| ball.absolute_precision() >= Valuation::Finite(32)));
}

#[test]
fn singularity_is_proven_or_undecided() {
    let field = Field::new(5).unwrap();
    let gram = |x: &Element, error| {
        Matrix::new(&field, 2, 2, [field.one(), x.clone(), x.clone(), x.pow(2) + error]).unwrap()
    };
    let (root, log) = (field.element(6).sqrt(), field.element(6).log());
    assert!(matches!(gram(&root, field.zero()).inverse(), Err(Error::Singular)));
    assert_eq!(gram(&log, field.one().shift(300)).rank().unwrap(), 2);
    let singular = gram(&log, common::opaque(&field, 6) - 6);
    Budget::new().max_precision(256).run(|| {
        assert!(matches!(singular.rank(), Err(Error::Undecided(_))));
        assert!(matches!(singular.inverse(), Err(Error::Undecided(_))));
    });
}

#[test]
fn a_hidden_zero_that_is_no_pivot_needs_no_proof() {
    let field = Field::new(5).unwrap();
    let zero = common::opaque(&field, 3) - common::opaque(&field, 3);
    let m = Matrix::new(&field, 2, 2, [zero.clone(), field.one().shift(70), field.one(), zero])
        .unwrap();
    check_forms(&m, &[0, 70].map(Valuation::Finite));
}

#[test]
fn elementary_divisors_may_be_far_apart() {
    let field = Field::new(7).unwrap();
    let tiny = field.one().shift(1_000_000_000);
    let m = Matrix::new(&field, 2, 2, [field.one(), field.element(3), field.zero(), tiny]).unwrap();
    assert_eq!(m.smith_valuations().unwrap(), [0, 1_000_000_000].map(Valuation::Finite));
}

#[test]
fn empty_and_zero_matrices_have_their_usual_values() {
    let field = Field::new(3).unwrap();
    let empty = Matrix::identity(&field, 0).unwrap();
    assert!(empty.determinant().unwrap().equals(1).unwrap());
    assert_eq!(empty.characteristic_polynomial().unwrap().degree().unwrap(), Some(0));
    assert_eq!(empty.inverse().unwrap().rows(), 0);
    for (rows, columns) in [(0, 0), (0, 2), (2, 0), (2, 3)] {
        let zero = Matrix::from_fn(&field, rows, columns, |_, _| field.zero()).unwrap();
        check_forms(&zero, &vec![Valuation::Infinite; rows.min(columns)]);
    }
}

#[test]
fn wrong_shapes_and_fields_are_typed_errors() {
    let field = Field::new(3).unwrap();
    let (wide, square) = (small(&field, 1, [1, 2]), small(&field, 2, [1, 2, 3, 4]));
    let short = Vector::new(&field, [field.one()]);
    let errors = [
        Matrix::new(&field, 2, 2, [field.one()]).err(),
        wide.determinant().err(),
        wide.trace().err(),
        wide.inverse().err(),
        wide.pow(2).err(),
        wide.characteristic_polynomial().err(),
        wide.submatrix(&[1], &[0]).err(),
        square.solve(&short).err(),
        (&wide + &square).is_zero().err(),
        (&square * &wide).rank().err(),
        short.dot(&square.row(0).unwrap()).valuation().err(),
    ];
    errors.iter().for_each(|error| assert!(matches!(error, Some(Error::Shape(_))), "{error:?}"));
    assert!(wide.entry(1, 0).is_none() && wide.row(1).is_none() && wide.column(2).is_none());
    assert!(!wide.equals(&wide.transpose()).unwrap());
    assert!(matches!(Matrix::identity(&field, usize::MAX), Err(Error::Limit { .. })));

    let other = Field::new(5).unwrap();
    assert!(matches!(Matrix::new(&field, 1, 1, [other.one()]), Err(Error::UnrelatedFields)));
    assert!(matches!(square.solve_matrix(&small(&other, 2, [1, 2])), Err(Error::UnrelatedFields)));
}

#[test]
fn a_normal_form_too_long_to_write_out_is_refused() -> xpadic::Result<()> {
    let k = Field::new(2)?;
    let entries = [k.one(), k.one().shift(1 << 32), k.zero(), k.one().shift((1 << 32) + 1)];
    assert!(matches!(Matrix::new(&k, 2, 2, entries)?.hermite_form(), Err(Error::Limit { .. })));
    Ok(())
}
