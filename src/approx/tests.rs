//! Every operation keeps its promise: move the operands and the relations of the field within
//! their balls, and the result, computed far more precisely, stays within its ball.

use std::sync::Arc;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::{Ball, MAX_VALUATION, Ring, hull, matrix, poly};
use crate::error::{Error, Outcome, Stop};
use crate::limbs::Radix;
use crate::residue::Random;

/// Degrees of steps: positive for Eisenstein, negative for unramified.
const TOWERS: [&[i64]; 8] = [&[], &[], &[2], &[-2], &[3], &[-2, 2], &[2, -2], &[2, 3]];

/// A field at a low precision, and one of the fields that it stands for at a high one.
struct Pair {
    coarse: Ring,
    fine: Ring,
    random: Random,
}

fn prime_field(p: u128, digits: usize) -> Ring {
    Ring::new(Arc::new(Radix::new(&p.into())), digits)
}

fn for_each_field(mut test: impl FnMut(&mut Pair)) {
    let mut random = Random::default();
    for p in [2, 2, 3, 7, (1 << 61) - 1, (1 << 89) - 1] {
        for steps in TOWERS {
            let digits = 1 + random.word() as usize % if p < 10 { 30 } else { 4 };
            let coarse = prime_field(p, digits);
            let mut pair = Pair { fine: coarse.with_digits(2 * digits + 8), coarse, random };
            steps.iter().for_each(|&step| pair.extend(step));
            assert_eq!(pair.coarse.digits(), digits);
            test(&mut pair);
            random = pair.random;
        }
    }
}

impl Pair {
    fn between(&mut self, low: i64, high: i64) -> i64 {
        low + (self.random.word() % (high - low + 1) as u64) as i64
    }

    /// An element of the fine field with this valuation.
    fn point(&mut self, val: i64) -> Ball {
        let bound = self.fine.radix().prime().clone().pow(self.fine.digits() as u32);
        loop {
            let mut draw = || Rational::from(self.random.below(&bound) - (bound.clone() >> 1));
            let x = self
                .fine
                .from_coordinates(&(0..self.fine.dim()).map(|_| draw()).collect::<Vec<_>>());
            if !x.is_weakly_zero() {
                return self.fine.shift(&x, val - x.val);
            }
        }
    }

    /// A coarse ball about x whose centre is far from x.
    fn blur(&mut self, x: &Ball, relative: i64) -> Ball {
        let noise = self.point(x.val + relative);
        self.coarse.truncate(&self.fine.add(x, &noise), x.val + relative)
    }

    /// A coarse ball, now and then weakly zero, and a point of it.
    fn ball(&mut self, low: i64, high: i64) -> (Ball, Ball) {
        let val = self.between(low, high);
        let x = self.point(val);
        let relative = self.between(0, 2 * self.coarse.cap()).min(self.coarse.cap());
        (self.blur(&x, relative), x)
    }

    fn polynomial(&mut self, len: usize, spread: i64) -> (Vec<Ball>, Vec<Ball>) {
        let mut coefficient = || match self.between(0, 7) {
            0 => (Ball::zero(), Ball::zero()),
            _ => self.ball(0, spread),
        };
        (0..len).map(|_| coefficient()).unzip()
    }

    fn extend(&mut self, step: i64) {
        let (d, field) = (step.unsigned_abs() as usize, self.fine.residue_field().clone());
        let mut fine: Vec<Ball> = (0..d).map(|_| self.point(1)).collect();
        if step < 0 {
            for (c, residue) in fine.iter_mut().zip(field.irreducible(d).unwrap()) {
                *c = self.fine.add(c, &self.fine.monomial(0, &residue));
            }
        }
        fine.push(self.fine.one());
        self.adjoin(step > 0, fine);
    }

    fn adjoin(&mut self, ramified: bool, fine: Vec<Ball>) {
        let coarse: Vec<Ball> = fine.iter().map(|c| self.blur(c, self.coarse.cap())).collect();
        let base = self.fine.clone();
        self.coarse = self.coarse.extend(ramified, &coarse).unwrap();
        self.fine = self.fine.extend(ramified, &fine).unwrap();
        let relation: Vec<Ball> = fine.iter().map(|c| self.fine.embed(&base, c)).collect();
        assert!(
            poly::evaluate(&self.fine, &relation, &self.fine.generator()).val >= self.fine.cap()
        );
    }

    #[track_caller]
    fn assert_contains(&self, coarse: &Ball, fine: &Ball) {
        let inside = fine.prec >= coarse.prec && self.fine.agree(coarse, fine);
        assert!(inside, "{:?}: {coarse:?} misses {fine:?}", self.coarse);
    }

    #[track_caller]
    fn assert_all_contain(&self, coarse: &[Ball], fine: &[Ball]) {
        assert_eq!(coarse.len(), fine.len());
        for (coarse, fine) in coarse.iter().zip(fine) {
            assert!(self.fine.agree(coarse, fine), "{:?}: {coarse:?} misses {fine:?}", self.coarse);
        }
    }

    /// A coarse answer or refusal holds for the point too; a request for precision says nothing.
    #[track_caller]
    fn check(&self, (ball, point): &(Ball, Ball), f: impl Fn(&Ring, &Ball) -> Outcome<Ball>) {
        match f(&self.coarse, ball) {
            Ok(coarse) => self.assert_contains(&coarse, &f(&self.fine, point).unwrap()),
            Err(Stop::Failed(_)) => assert!(matches!(f(&self.fine, point), Err(Stop::Failed(_)))),
            Err(_) => {}
        }
    }
}

#[test]
fn field_operations_contain_their_results_and_lose_nothing() {
    for_each_field(|pair| {
        for _ in 0..20 {
            let (x, (b, y)) = (pair.ball(-7, 7), pair.ball(-7, 7));
            let (coarse, fine, a) = (&pair.coarse, &pair.fine, &x.0);
            pair.assert_contains(&coarse.add(a, &b), &fine.add(&x.1, &y));
            pair.assert_contains(&coarse.sub(a, &b), &fine.sub(&x.1, &y));
            pair.assert_contains(&coarse.mul(a, &b), &fine.mul(&x.1, &y));
            let squares = fine.add(&fine.mul(&x.1, &x.1), &fine.mul(&y, &y));
            pair.assert_contains(&coarse.dot([(a, a), (&b, &b)]), &squares);
            if let Some(quotient) = coarse.div(a, &b) {
                pair.assert_contains(&coarse.mul(&quotient, &b), &x.1);
                let relative = a.relative_precision().min(b.relative_precision());
                assert_eq!(quotient.relative_precision(), relative);
            }
            pair.check(&x, |ring, x| ring.pow(x, &(-5).into()));
            pair.check(&x, |ring, x| Ok(ring.shift(x, -11)));
            pair.assert_contains(a, &fine.from_coordinates(&coarse.to_coordinates(a).unwrap()));
            pair.assert_all_contain(
                &coarse.coordinates(a).iter().map(|c| lifted(coarse, c)).collect::<Vec<_>>(),
                &fine.coordinates(&x.1).iter().map(|c| lifted(fine, c)).collect::<Vec<_>>(),
            );

            let (field, lead) = (fine.residue_field(), fine.lead_of(&y).unwrap());
            assert_eq!(fine.residue(&fine.shift(&y, -y.val)), Some(lead.clone()));
            assert!(fine.sub(&y, &fine.monomial(y.val, &lead)).val > y.val);
            let product = fine.lead_of(&fine.mul(&x.1, &y));
            assert_eq!(product, fine.lead_of(&x.1).map(|other| field.mul(&lead, &other)));
        }
    });
}

fn lifted(ring: &Ring, x: &Ball) -> Ball {
    ring.base().map_or_else(|| x.clone(), |base| ring.embed(&base, x))
}

#[test]
fn functions_contain_their_results() {
    for_each_field(|pair| {
        let e = pair.fine.e() as i64;
        for _ in 0..6 {
            let (x, small) = (pair.ball(-2, 2), pair.ball(0, 3 * e));
            pair.check(&x, Ring::log);
            pair.check(&x, Ring::sqrt);
            pair.check(&x, Ring::teichmuller);
            pair.check(&small, Ring::exp);
            let near_one = pair.fine.add(&pair.fine.one(), &small.1);
            let blurred = pair.blur(&near_one, pair.coarse.cap());
            pair.check(&(blurred, near_one), Ring::log);
            let square = pair.fine.mul(&x.1, &x.1);
            let relative = pair.between(1, pair.coarse.cap());
            let blurred = pair.blur(&square, relative);
            pair.check(&(blurred, square), Ring::sqrt);
        }
    });
}

/// In the model of a blurred cyclotomic field, 1 + pi is not quite a root of unity.
#[test]
fn the_logarithm_of_a_root_of_unity_contains_zero() {
    for digits in 3..12 {
        let coarse = prime_field(2, digits);
        let mut pair = Pair { fine: coarse.with_digits(40), coarse, random: Random::default() };
        let cyclotomic = [2, 8, 28, 56, 70, 56, 28, 8, 1].map(|c| pair.fine.small(c));
        pair.adjoin(true, cyclotomic.into());
        let ring = &pair.coarse;
        assert!(ring.log(&ring.add(&ring.one(), &ring.generator())).unwrap().is_weakly_zero());
    }
}

#[test]
fn functions_satisfy_their_identities() {
    for_each_field(|pair| {
        let e = pair.fine.e() as i64;
        let (x, y, small) = (pair.point(-1), pair.point(0), pair.point(e + 1));
        let (ring, cap) = (&pair.fine, pair.fine.cap());
        let equal_to = |a: &Ball, b: &Ball, prec: i64| {
            let difference = ring.sub(a, b);
            assert!(
                difference.is_weakly_zero() && difference.prec >= prec,
                "{ring:?}: {difference:?}"
            );
        };
        let (log, exp) = (|x: &Ball| ring.log(x).unwrap(), |x: &Ball| ring.exp(x).unwrap());
        equal_to(&log(&exp(&small)), &small, cap);
        equal_to(&log(&ring.mul(&x, &y)), &ring.add(&log(&x), &log(&y)), cap - 6 * e);
        // The series itself, term by term.
        let (mut term, mut sum) = (ring.one(), ring.one());
        for n in 1..=cap {
            term = ring.div(&ring.mul(&term, &small), &ring.small(n)).unwrap();
            sum = ring.add(&sum, &term);
        }
        equal_to(&exp(&small), &sum, cap);
        let square = ring.mul(&x, &x);
        let root = ring.sqrt(&square).unwrap();
        equal_to(&ring.mul(&root, &root), &square, cap - 2 - e);
        let lift = ring.teichmuller(&y).unwrap();
        equal_to(&ring.pow(&lift, ring.residue_field().order()).unwrap(), &lift, cap);
        assert_eq!(ring.residue(&lift), ring.residue(&y));
    });
}

/// At these lengths products go by transforms, and the exponential by its iteration.
#[test]
fn long_results_satisfy_their_identities() {
    for (p, digits) in [(2, 40_000), (7, 14_000), ((1 << 89) - 1, 150)] {
        let ring = prime_field(p, digits);
        let third = ring.rational(&(1, 3).into());
        for y in [third.clone(), ring.sqrt(&ring.rational(&(8 * p + 1).into())).unwrap()] {
            let square = ring.mul(&y, &y);
            let root = ring.sqrt(&square).unwrap();
            assert!(ring.agree(&root, &y) || ring.agree(&root, &ring.neg(&y)));
            assert_eq!(root.precision(), square.precision() - i64::from(p == 2));
        }
        let root = ring.sqrt(&ring.rational(&(8 * p + 1).into())).unwrap();
        assert_eq!(root.precision(), ring.cap() - i64::from(p == 2));
        assert!(ring.agree(&ring.mul(&root, &root), &ring.rational(&(8 * p + 1).into())));
        let x = ring.scale(&third, 2);
        let double = ring.exp(&ring.add(&x, &x)).unwrap();
        let exp = ring.exp(&x).unwrap();
        assert!(ring.agree(&ring.mul(&exp, &exp), &double) && double.precision() == ring.cap());
        assert!(ring.agree(&ring.log(&exp).unwrap(), &x));
    }
}

#[test]
fn polynomial_operations_contain_their_results() {
    for_each_field(|pair| {
        for (len, spread) in [(4, 3), (30, 2), (30, 2000)] {
            let ((a, f), (b, g)) = (pair.polynomial(len, spread), pair.polynomial(len - 2, spread));
            let (c, x) = pair.ball(-1, 1);
            let (coarse, fine) = (&pair.coarse, &pair.fine);
            let mut product = vec![Ball::zero(); 2 * len - 3];
            for (i, j) in (0..len).flat_map(|i| (0..len - 2).map(move |j| (i, j))) {
                product[i + j] = fine.add(&product[i + j], &fine.mul(&f[i], &g[j]));
            }
            pair.assert_all_contain(&poly::mul(coarse, &a, &b), &product);
            let horner = |f: &[Ball], x: &Ball| {
                f.iter().rev().fold(Ball::zero(), |value, c| fine.add(&fine.mul(&value, x), c))
            };
            let values = [
                &a[..],
                &poly::compose(coarse, &a[..4], &b).unwrap(),
                &poly::pow(coarse, &b, 2).unwrap(),
            ];
            let at_g = horner(&g, &x);
            let expected = [horner(&f, &x), horner(&f[..4], &at_g), fine.mul(&at_g, &at_g)];
            pair.assert_all_contain(&values.map(|a| poly::evaluate(coarse, a, &c)), &expected);
        }
    });
}

#[test]
fn a_steep_product_keeps_the_precision_of_every_coefficient() {
    let (ring, n) = (prime_field(7, 12), 300);
    for slope in [-1000, 1] {
        let power = poly::pow(&ring, &[ring.one(), ring.scale(&ring.one(), slope)], n).unwrap();
        for (k, c) in power.iter().enumerate() {
            let binomial = ring.integer(&Integer::from(n).binomial(k as u32));
            assert!(ring.agree(c, &ring.scale(&binomial, slope * k as i64)));
            assert!(c.precision() >= slope * k as i64 + 12);
        }
    }
}

#[test]
fn division_undoes_a_product_at_full_precision() {
    for (p, len) in [(2, 5), (7, 40), (3, 130)] {
        let coarse = prime_field(p, 20);
        let mut pair = Pair { fine: coarse.clone(), coarse, random: Random::default() };
        pair.extend(2);
        let [q, r, b] =
            [len + 3, len - 1, len].map(|len| (0..len).map(|_| pair.point(0)).collect::<Vec<_>>());
        let ring = &pair.fine;
        let (quotient, remainder) =
            poly::div_rem(ring, &poly::add(ring, &poly::mul(ring, &q, &b), &r), &b).unwrap();
        pair.assert_all_contain(&quotient, &q);
        pair.assert_all_contain(&remainder, &r);
        assert!(quotient.iter().chain(&remainder).all(|c| c.prec == ring.cap()));
        let unsure = poly::div_rem(ring, &q, &[ring.one(), Ball::unknown(9)]);
        assert!(matches!(unsure, Err(Stop::Imprecise)));
    }
}

#[test]
fn extreme_valuations_and_exponents_are_cheap_and_never_wrap() {
    let ring = prime_field(7, 10);
    let (one, three) = (ring.one(), ring.small(3));
    assert_eq!(ring.add(&one, &ring.scale(&three, 1_000_000_000)).precision(), 10);
    for k in [i64::MAX, i64::MIN, MAX_VALUATION + 1] {
        let x = ring.shift(&three, k);
        assert!(!x.in_range() && !ring.mul(&x, &x).in_range() && !ring.dot([(&x, &x)]).in_range());
    }
    let lost = ring.shift(&three, i64::MIN);
    assert!(!ring.shift(&ring.shift(&lost, MAX_VALUATION), MAX_VALUATION).in_range());

    let (huge, modulus) = (Integer::from(10).pow(500), Integer::from(7).pow(10));
    let expected = Integer::from(3).pow_mod(&huge, &modulus).unwrap();
    assert_eq!(ring.to_coordinates(&ring.pow(&three, &huge).unwrap()).unwrap(), [expected]);
    assert!(matches!(ring.pow(&ring.small(7), &huge), Err(Stop::Failed(Error::Limit { .. }))));
}

#[test]
fn a_norm_by_the_logarithm_contains_the_resultant_and_loses_nothing() {
    let mut random = Random::default();
    for p in [2, 3, (1 << 89) - 1] {
        for steps in [&[-2][..], &[-5], &[-2, -3]] {
            let coarse = prime_field(p, if p < 10 { 24 } else { 3 });
            let mut pair = Pair { fine: coarse.with_digits(60), coarse, random };
            steps.iter().for_each(|&step| pair.extend(step));
            for _ in 0..12 {
                let [val, gap, relative] =
                    [(-3, 3), (1, 4), (2, pair.coarse.cap())].map(|(a, b)| pair.between(a, b));
                let (large, small, fine) = (pair.point(val), pair.point(val + gap), &pair.fine);
                let base = fine.base().unwrap();
                let c = fine.coordinates(&large).into_iter().min_by_key(Ball::valuation).unwrap();
                let x = fine.add(&fine.embed(&base, &c), &small);
                let (expected, ball) = (fine.norm(&x).unwrap(), pair.blur(&x, relative));
                let norm = pair.coarse.norm_by_logarithm(&ball).unwrap().unwrap();
                assert!(base.agree(&norm, &expected), "{norm:?} misses {expected:?}");
                assert_eq!(norm.relative_precision(), relative);
            }
            random = pair.random;
        }
    }
}

#[test]
fn powers_agree_with_integers_at_every_width_of_window() {
    let (ring, modulus, mut random) =
        (prime_field(7, 99), Integer::from(7).pow(99), Random::default());
    let (x, one) = (random.below(&modulus) * 7u32 + 3u32, Integer::from(1));
    for bits in (1..40).chain([64, 65, 255u32]) {
        let top = one.clone() << (bits - 1);
        for k in [top.clone(), top.clone() + 1, top.clone() * 2 - 1, random.below(&top) + &top] {
            let power = ring.pow(&ring.integer(&x), &k).unwrap();
            assert_eq!(ring.lift(&power, 99).unwrap(), x.clone().pow_mod(&k, &modulus).unwrap());
        }
    }
}

#[test]
fn enormous_work_on_a_matrix_is_refused_by_the_size_of_its_entries() {
    // With so many zeros the characteristic polynomial takes quartic time.
    let ring = prime_field(7, 10);
    let entry = |i, j| if (i + j) % 3 == 0 { Ball::zero() } else { ring.one() };
    let a = matrix::Matrix::from_fn(1700, 1700, entry).unwrap();
    assert!(matches!(matrix::charpoly(&ring, &a), Err(Stop::Failed(Error::Limit { .. }))));

    let ring = prime_field(7, 100_000);
    let (short, long) = ([ring.small(3)], [ring.invert(&ring.small(3)).unwrap()]);
    assert!(ring.allow_products("a test", 1e9, &[&short, &long]).is_ok());
    assert!(ring.allow_products("a test", 1e9, &[&long, &long]).is_err());
    let generous = crate::Budget::new().max_memory(usize::MAX);
    assert!(generous.run(|| ring.allow_products("a test", 1e9, &[&long, &long])).is_ok());
}

#[test]
fn a_step_is_proven_or_refused() {
    let ring = prime_field(3, 5);
    let attempt =
        |ramified, constant: Ball| ring.extend(ramified, &[constant, Ball::zero(), ring.small(2)]);
    assert!(attempt(true, ring.small(3)).is_ok() && attempt(false, ring.small(2)).is_ok());
    for (ramified, constant) in [(true, 9), (true, 1), (true, 0), (false, 1), (false, 3)] {
        assert!(matches!(attempt(ramified, ring.small(constant)), Err(Stop::Failed(_))));
    }
    assert!(matches!(attempt(true, Ball::unknown(1)), Err(Stop::Imprecise)));
    assert!(matches!(attempt(false, Ball::unknown(0)), Err(Stop::Imprecise)));
    assert_eq!(attempt(true, ring.truncate(&ring.small(3), 3)).unwrap().with_digits(9).digits(), 2);
}

#[test]
fn hulls_add_by_merging_faces() {
    let a = hull::lower_hull([(0, 4), (1, 9), (2, 2), (4, 0), (5, 3)]);
    assert_eq!(a, [(0, 4), (4, 0), (5, 3)]);
    let sum = hull::minkowski_sum(&a, &[(1, 0), (3, 1)]);
    assert_eq!(sum, [(1, 4), (5, 0), (7, 1), (8, 4)]);
    assert_eq!(hull::ceilings(&sum), [4, 3, 2, 1, 0, 1, 1, 4]);
}
