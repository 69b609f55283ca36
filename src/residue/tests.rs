//! Towers against schoolbook arithmetic on integers, and factorisation against counting.

use std::sync::Arc;

use rug::Integer;
use rug::ops::{Pow, RemRounding};

use super::poly::{self, Arithmetic};
use super::{Fq, Modulus, Random, Residue, Tower};
use crate::limbs::{Int, Radix};

/// The largest prime below 2^63 and the least above it are among them.
const PRIMES: [u128; 8] = [2, 3, 7, 65521, 65537, (1 << 63) - 25, (1 << 63) + 29, (1 << 89) - 1];

fn radix(p: u128) -> Arc<Radix> {
    Arc::new(Radix::new(&p.into()))
}

/// The product of polynomials over the tower with these relations, with no reduction modulo p.
fn schoolbook(relations: &[(usize, Vec<Integer>)], a: &[Integer], b: &[Integer]) -> Vec<Integer> {
    let dim = relations.last().map_or(1, |(below, f)| f.len() - below);
    let mut product = vec![Integer::new(); a.len() + b.len() - dim];
    for (i, x) in a.chunks(dim).enumerate() {
        for (j, y) in b.chunks(dim).enumerate() {
            let Some(((below, f), lower)) = relations.split_last() else {
                product[i + j] += &x[0] * &y[0];
                continue;
            };
            let mut term = schoolbook(lower, x, y);
            while term.len() > dim {
                let multiple = schoolbook(lower, &term[term.len() - below..], f);
                term.iter_mut().rev().zip(multiple.iter().rev()).for_each(|(t, m)| *t -= m);
                term.truncate(term.len() - below);
            }
            product[(i + j) * dim..].iter_mut().zip(term).for_each(|(c, t)| *c += t);
        }
    }
    product
}

/// Both sides of each choice: words, columns and long sums; terms and convolutions; a sparse relation,
/// a dense one, and one that is divided by its inverse.
#[test]
fn large_towers_agree_with_schoolbook_arithmetic() {
    let mut random = Random::default();
    let towers = [(&[3, 2, 2][..], 1), (&[23, 2], 1), (&[70], 20), (&[150], 1), (&[2, 9], 3)];
    let limbs = [2, 20, 40, 64, 100, 180, 250, 330, 500, 900];
    for (p, bits) in
        [2, 7, (1 << 63) - 25, (1 << 89) - 1].into_iter().flat_map(|p| limbs.map(|n| (p, n)))
    {
        let (radix, n) = (radix(p), usize::div_ceil(bits, p.ilog2() as usize));
        let power = Integer::from(p).pow(n as u32);
        let ints = |a: &[Integer]| a.iter().map(|c| radix.int(c, n)).collect::<Vec<Int>>();
        let residues =
            |a: &[Int]| Vec::from_iter(a.iter().map(|c| radix.to_integer(c).rem_euc(&power)));
        for (degrees, gap) in towers {
            let mut draw = |len: usize, gap: u64, bound: &Integer| -> Vec<Integer> {
                let mut entry = || match random.word() % (2 * gap) {
                    0 => random.below(bound),
                    1 => -random.below(bound),
                    _ => Integer::new(),
                };
                (0..len).map(|_| entry()).collect()
            };
            let (mut tower, mut relations) = (Tower::new(radix.clone()), Vec::new());
            for &d in degrees {
                let bound = if d < 10 { power.clone() } else { 4.into() };
                let mut f = draw(d * tower.dim(), gap, &bound);
                f.extend((0..tower.dim()).map(|i| Integer::from(i == 0)));
                relations.push((tower.dim(), f.clone()));
                tower = tower.extend(&ints(&f));
            }
            let dim = tower.dim();
            let len = if dim > 50 { 1 } else { 3 };
            let (a, b) = (draw(len * dim, 1, &power), draw(len * dim, gap, &power));
            let (x, y, product) =
                (ints(&a), ints(&b), residues(&ints(&schoolbook(&relations, &a, &b))));
            assert_eq!(residues(&tower.mul(&x, &y, n)), product, "{p}^{n}, {degrees:?}");
            let dot = tower.dot(x.chunks(dim).zip(y.chunks(dim).rev()), n);
            assert_eq!(residues(&dot), product[(len - 1) * dim..len * dim]);
        }
    }
}

#[test]
fn taylor_coefficients_are_those_of_horners_rule() {
    let mut random = Random::default();
    for (p, len, gap, count) in
        [(2, 30, 1, 30), (3, 40, 1, 3), (7, 90, 40, 4), (5, 2, 1, 3), (2, 65, 64, 65)]
    {
        let (radix, n) = (radix(p), 9);
        let mut draw =
            |len: usize| Vec::from_iter((0..len).map(|_| radix.small(random.word() as i64, n)));
        let tower = Tower::new(radix.clone()).extend(&[draw(3), vec![Int::ONE]].concat());
        let f: Vec<_> =
            (0..len).flat_map(|i| if i % gap == 0 { draw(3) } else { tower.zeros(1) }).collect();
        let linear = [draw(3), tower.one()].concat();
        let step = |sum: Vec<Int>, c: &[Int]| tower.add(&tower.mul(&sum, &linear, n), c, n);
        let mut shifted = f.chunks(3).rev().fold(Vec::new(), step);
        shifted.resize(3 * count, Int::ZERO);
        let difference = tower.sub(
            &tower.taylor(f.chunks(3).enumerate(), &linear[..3], count, n).unwrap(),
            &shifted,
            n,
        );
        assert!(difference.iter().all(Int::is_zero), "{p}, {len}, {count}");
    }
}

#[test]
fn towers_agree_with_schoolbook_arithmetic() {
    let mut random = Random::default();
    for p in PRIMES {
        for degrees in [&[][..], &[2], &[11], &[3, 2], &[2, 1, 3]] {
            let (radix, n) = (radix(p), 1 + random.word() as usize % 70);
            let power = Integer::from(p).pow(n as u32);
            let mut draw = |len: usize| -> Vec<Integer> {
                (0..len).map(|_| random.below(&power) * (random.word() as i64 % 2)).collect()
            };
            let ints = |a: &[Integer]| a.iter().map(|c| radix.int(c, n)).collect::<Vec<Int>>();
            let same = |a: &[Int], b: &[Integer]| {
                let pairs = a.iter().zip(b).map(|(x, y)| radix.to_integer(x) - y);
                a.len() == b.len() && pairs.map(|c| c.rem_euc(&power)).all(|c| c == 0)
            };
            let (mut tower, mut relations) = (Tower::new(radix.clone()), Vec::new());
            for &d in degrees {
                let mut f = draw(d * tower.dim());
                f.extend((0..tower.dim()).map(|i| Integer::from(i == 0)));
                relations.push((tower.dim(), f.clone()));
                tower = tower.extend(&ints(&f));
            }
            let dim = tower.dim();
            for (len_a, len_b) in [(1, 1), (1, 3), (4, 5)] {
                let (a, b) = (draw(len_a * dim), draw(len_b * dim));
                assert!(same(&tower.mul(&ints(&a), &ints(&b), n), &schoolbook(&relations, &a, &b)));
            }
            let (a, b) = (draw(3 * dim), draw(3 * dim));
            let (x, y) = (ints(&a), ints(&b));
            let dot = tower.dot(x.chunks(dim).zip(y.chunks(dim).rev()), n);
            assert!(same(&dot, &schoolbook(&relations, &a, &b)[2 * dim..3 * dim]));

            for (d, len) in [(1, 1), (5, 2), (3, 9), (7, 7)] {
                let (q, r, mut f) = (draw(len * dim), draw(d * dim), draw(d * dim));
                f.extend((0..dim).map(|i| Integer::from(i == 0)));
                let a = tower.add(&ints(&schoolbook(&relations, &q, &f)), &ints(&r), n);
                let modulus = Modulus::new(&tower, &ints(&f));
                // The inverse cached at one digit must not serve a higher precision.
                modulus.div_rem_by_inverse(&a, len, 1);
                for (quotient, remainder) in
                    [modulus.div_rem_by_dots(&a, len, n), modulus.div_rem_by_inverse(&a, len, n)]
                {
                    assert!(same(&quotient, &q) && same(&remainder, &r), "p = {p}, {degrees:?}");
                }
            }
        }
    }
}

fn field(p: u128, degrees: &[usize]) -> Fq {
    degrees.iter().fold(Fq::new(radix(p)), |k, &d| k.extend(&k.irreducible(d).unwrap()))
}

#[test]
fn finite_fields_have_inverses_roots_and_the_right_order() {
    let mut random = Random::default();
    for p in PRIMES {
        for degrees in [&[][..], &[3], &[2, 2]] {
            let k = field(p, degrees);
            let (a, b) = (k.random(&mut random), k.random(&mut random));
            assert_eq!(k.power(&a, k.order()).unwrap(), a);
            assert_eq!(
                k.invert(&a).map(|inverse| k.mul(&a, &inverse)),
                (!a.is_zero()).then(|| k.one())
            );
            assert_eq!(k.sqrt(&k.mul(&b, &b)).unwrap(), Some(k.neg(&b).min(b.clone())));
            assert_eq!(k.compose(&k.coordinates(&a)), a);
            assert_eq!(k.reduce(&Vec::from_iter(k.lift(&a))), a);
        }
    }
}

/// x^(q^d) - x is the product of the irreducibles of degree dividing d, which Gauss counted.
#[test]
fn every_irreducible_is_found_once() {
    for (p, degrees, d, count) in [
        (2, &[][..], 6, 14),
        (3, &[], 4, 24),
        (2, &[2], 3, 24),
        (3, &[2], 2, 45),
        (2, &[2, 2], 1, 16),
    ] {
        let k = field(p, degrees);
        let mut f = vec![k.zero(); k.order().to_usize().unwrap().pow(d) + 1];
        (f[1], *f.last_mut().unwrap()) = (k.neg(&k.one()), k.one());
        let factors = k.factor(&f).unwrap();
        assert_eq!(factors.len(), count);
        assert!(factors.iter().all(|(g, m)| *m == 1 && k.is_irreducible(g).unwrap()));
        assert_eq!(k.roots(&f).unwrap().len(), *k.order());
    }
}

#[test]
fn products_of_irreducibles_come_apart() {
    let mut random = Random::default();
    for p in PRIMES {
        for degrees in [&[][..], &[2]] {
            let k = field(p, degrees);
            let mut expected: Vec<(Vec<Residue>, usize)> = Vec::new();
            for (d, multiplicity) in [(1, 6), (1, 1), (2, 4), (2, 4), (3, 3), (3, 1)] {
                let candidates = std::iter::repeat_with(|| {
                    (0..d).map(|_| k.random(&mut random)).chain([k.one()]).collect::<Vec<_>>()
                });
                let g = { candidates }.find(|g| k.is_irreducible(g).unwrap()).unwrap();
                if expected.iter().all(|(h, _)| *h != g) {
                    expected.push((g, multiplicity));
                }
            }
            expected.sort_by_key(|(g, _)| (g.len(), g.clone()));
            let powers = expected.iter().flat_map(|(g, m)| std::iter::repeat_n(g, *m));
            let f = powers.fold(vec![k.neg(&k.one())], |f, g| poly::mul(&k, &f, g));
            assert_eq!(k.factor(&f).unwrap(), expected, "p = {p}");
            assert!(!k.is_irreducible(&f).unwrap());
        }
    }
}
