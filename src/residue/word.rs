//! Finite fields whose characteristic fits a machine word: F_p on `u64`, and products in towers
//! over it on slices of `u64`.

use std::ops::Range;

use rug::Integer;
use smallvec::{SmallVec, smallvec};

use super::poly::{self, Arithmetic, Random};
use super::{binary, divisor};
use crate::limbs::{Transformed, WordModulus, convolve_words};

/// From this degree, a product in an extension of F_p is one of polynomials and a division.
pub(super) const LONG_DEGREE: usize = 32;

/// The digits of an element of a tower, each in `0..p`.
pub(super) type Words = SmallVec<[u64; 8]>;

/// F_p, for p below 2^63.
#[derive(Clone, Debug)]
pub(super) struct WordField {
    p: u64,
    modulus: WordModulus,
    prime: Integer,
}

impl WordField {
    pub(super) fn new(prime: &Integer) -> Option<Self> {
        let p = prime.to_i64()?.unsigned_abs();
        Some(Self { p, modulus: WordModulus::new(p), prime: prime.clone() })
    }

    #[inline]
    fn reduce(&self, n: u128) -> u64 {
        self.modulus.double_word(n)
    }

    /// Brings a number below 2p below p.
    #[inline]
    fn fold(&self, n: u64) -> u64 {
        n.min(n.wrapping_sub(self.p))
    }

    /// Adds a product to a sum below p 2^64, and keeps it there.
    #[inline]
    fn accumulate(&self, sum: u128, x: u64, y: u64) -> u128 {
        let sum = sum + u128::from(x) * u128::from(y);
        sum.min(sum.wrapping_sub(u128::from(self.p) << 64))
    }

    /// A sum of products of remainders modulo a monic polynomial, with each digit reduced once.
    pub(super) fn dot_modulo<'a>(
        &self,
        monic: &[u64],
        pairs: impl IntoIterator<Item = (&'a [u64], &'a [u64])>,
    ) -> Words {
        let d = monic.len() - 1;
        let mut sums: SmallVec<[u128; 16]> = smallvec![0; 2 * d - 1];
        let sums = &mut sums[..];
        let add_multiple = |sums: &mut [u128], x: u64, row: &[u64]| {
            if x != 0 {
                sums.iter_mut().zip(row).for_each(|(sum, &y)| *sum = self.accumulate(*sum, x, y));
            }
        };
        for (a, b) in pairs {
            a.iter().enumerate().for_each(|(i, &x)| add_multiple(&mut sums[i..], x, b));
        }
        for i in (0..d - 1).rev() {
            let top = self.sub(&0, &self.reduce(sums[i + d]));
            add_multiple(&mut sums[i..], top, &monic[..d]);
        }
        let mut digits = Words::from_elem(0, d);
        digits.iter_mut().zip(sums).for_each(|(digit, sum)| *digit = self.reduce(*sum));
        digits
    }

    /// The inverse of a nonzero remainder modulo an irreducible monic polynomial of degree below
    /// [`LONG_DEGREE`], by Euclid's algorithm in place.
    pub(super) fn invert_modulo(&self, monic: &[u64], a: &[u64]) -> Words {
        // Each row is a remainder, and the cofactor whose product with `a` is congruent to it.
        let (d, mut rows) = (a.len(), [[[0; LONG_DEGREE]; 2]; 2]);
        let [mut long, mut short] = rows.each_mut();
        long[0][..=d].copy_from_slice(monic);
        short[0][..d].copy_from_slice(a);
        short[1][0] = 1;
        let mut top = d;
        loop {
            let degree = short[0][..top].iter().rposition(|&c| c != 0).expect("they are coprime");
            let inverse = self.reciprocal(&short[0][degree]);
            if degree == 0 {
                return short[1][..d].iter().map(|c| self.mul(c, &inverse)).collect();
            }
            for shift in (0..=top - degree).rev() {
                let c = self.mul(&long[0][degree + shift], &inverse);
                self.sub_multiple(&mut long[0][shift..=shift + degree], &c, &short[0][..=degree]);
                self.sub_multiple(&mut long[1][shift..=shift + d - top], &c, &short[1][..=d - top]);
            }
            (long, short, top) = (short, long, degree);
        }
    }

    /// The product of two elements of the tower with these monic relations, lowest step first.
    pub(super) fn mul_in_tower(&self, relations: &[Vec<u64>], a: &[u64], b: &[u64]) -> Words {
        let Some((relation, lower)) = relations.split_last() else {
            return smallvec![self.mul(&a[0], &b[0])];
        };
        if lower.is_empty() && a.len() >= LONG_DEGREE {
            let [a, b] = [a, b].map(|x| poly::trim(self, x.to_vec()));
            let mut digits = divisor::rem(self, poly::mul(self, &a, &b), relation);
            digits.resize(relation.len() - 1, 0);
            return digits.into();
        }
        if lower.is_empty() {
            return self.dot_modulo(relation, [(a, b)]);
        }
        let mut product: SmallVec<[u64; 32]> = smallvec![0; 2 * a.len()];
        let dim = relation.len() - a.len();
        // Adds or subtracts x times the polynomial y.
        let accumulate =
            |sum: &mut [u64], x: &[u64], y: &[u64], op: fn(&Self, &u64, &u64) -> u64| {
                let nonzero = |c: &[u64]| c.iter().any(|&digit| digit != 0);
                for (sum, y) in sum.chunks_mut(dim).zip(y.chunks(dim)) {
                    if nonzero(x) && nonzero(y) {
                        let term = self.mul_in_tower(lower, x, y);
                        sum.iter_mut().zip(&term).for_each(|(s, t)| *s = op(self, s, t));
                    }
                }
            };
        for (i, x) in a.chunks(dim).enumerate() {
            accumulate(&mut product[i * dim..], x, b, Self::add);
        }
        for start in (0..a.len() - dim).step_by(dim).rev() {
            let (low, top) = product[start..].split_at_mut(a.len());
            accumulate(low, &top[..dim], relation, Self::sub);
        }
        Words::from_slice(&product[..a.len()])
    }
}

impl Arithmetic for WordField {
    type Element = u64;

    fn characteristic(&self) -> &Integer {
        &self.prime
    }

    fn order(&self) -> &Integer {
        &self.prime
    }

    #[inline]
    fn small(&self, n: u64) -> u64 {
        self.modulus.word(n)
    }

    fn random(&self, source: &mut Random) -> u64 {
        self.small(source.word())
    }

    #[inline]
    fn is_zero(&self, a: &u64) -> bool {
        *a == 0
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.fold(a + b)
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        self.fold(a + (self.p - b))
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.reduce(u128::from(*a) * u128::from(*b))
    }

    fn reciprocal(&self, a: &u64) -> u64 {
        // Euclid's algorithm. The cofactors alternate in sign and stay within p.
        let (mut r0, mut r1, mut s0, mut s1) = (self.p, *a, 0i64, 1i64);
        while r1 > 1 {
            (r0, r1, s0, s1) = (r1, r0 % r1, s1, s0 - (r0 / r1) as i64 * s1);
        }
        if s1 < 0 { self.p - s1.unsigned_abs() } else { s1.unsigned_abs() }
    }

    #[inline]
    fn cross(&self, a: &[u64], b: &[u64]) -> u64 {
        self.modulus.cross(a, b)
    }

    fn sub_multiple(&self, a: &mut [u64], c: &u64, b: &[u64]) {
        self.modulus.add_multiple(a, self.sub(&0, c), b);
    }

    fn long_terms(&self) -> usize {
        // A larger p takes more primes in the transform.
        match self.p.ilog2() {
            _ if self.p == 2 => 8,
            ..20 => 24,
            _ => 64,
        }
    }

    fn transform(&self, b: &[u64], len: usize, wraps: bool) -> Option<Transformed> {
        let bits = self.p.ilog2() + 1;
        (self.p > 2).then(|| Transformed::new(b, 1, bits, len, wraps))?
    }

    fn long_product(
        &self,
        a: &[u64],
        b: &[u64],
        known: Option<&Transformed>,
        range: Range<usize>,
    ) -> Vec<u64> {
        if self.p == 2 && a.len().min(b.len()) < binary::PACKED_TERMS {
            return binary::product(a, b, range);
        }
        let make = || Transformed::new(b, 1, self.p.ilog2() + 1, a.len() + b.len() - 1, false);
        let own = known.is_none().then(make).flatten();
        match known.or(own.as_ref()) {
            Some(known) => known.residues((!std::ptr::eq(a, b)).then_some(a), range, &self.modulus),
            None => {
                let product = convolve_words(a, b, 1, range);
                let residue = |c: &[u64]| {
                    let step = |r, &word| self.reduce(u128::from(r) << 64 | u128::from(word));
                    c.iter().rfold(0u64, step)
                };
                product.chunks(3).map(residue).collect()
            }
        }
    }

    fn own_gcd(&self, a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        (self.p == 2 && a.len().max(b.len()) < binary::PACKED_TERMS).then(|| binary::gcd(a, b))
    }
}
