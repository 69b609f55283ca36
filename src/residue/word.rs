//! Finite fields whose characteristic fits a machine word: F_p on `u64`, and products in towers
//! over it on slices of `u64`.

use rug::Integer;
use smallvec::{SmallVec, smallvec};

use super::poly::{self, Arithmetic, Random};

/// The digits of an element of a tower, each in `0..p`.
pub(super) type Words = SmallVec<[u64; 4]>;

/// F_p, for p below 2^63.
#[derive(Clone, Debug)]
pub(super) struct WordField {
    p: u64,
    /// floor((2^64 - 1) / p), for Barrett reduction.
    inverse: u64,
    prime: Integer,
}

impl WordField {
    pub(super) fn new(prime: &Integer) -> Option<Self> {
        let p = prime.to_i64()?.unsigned_abs();
        Some(Self { p, inverse: u64::MAX / p, prime: prime.clone() })
    }

    fn reduce(&self, n: u128) -> u64 {
        u64::try_from(n).map_or_else(|_| (n % u128::from(self.p)) as u64, |n| self.small(n))
    }

    /// Brings a number below 2p below p.
    fn fold(&self, n: u64) -> u64 {
        n.min(n.wrapping_sub(self.p))
    }

    /// The product of two elements of the tower with these monic relations, lowest step first.
    pub(super) fn mul_in_tower(&self, relations: &[Vec<u64>], a: &[u64], b: &[u64]) -> Words {
        let Some((relation, lower)) = relations.split_last() else {
            return smallvec![self.mul(&a[0], &b[0])];
        };
        let mut product: SmallVec<[u64; 32]> = smallvec![0; 2 * a.len()];
        if lower.is_empty() {
            let product = &mut product[..2 * a.len() - 1];
            product.iter_mut().zip(0..).for_each(|(c, i)| *c = poly::coefficient(self, a, b, i));
            poly::divide(self, product, relation);
            return Words::from_slice(&product[..a.len()]);
        }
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

    fn small(&self, n: u64) -> u64 {
        // The inverse is within 1 of 2^64 / p, so the quotient falls short by at most 1.
        let quotient = ((u128::from(n) * u128::from(self.inverse)) >> 64) as u64;
        self.fold(n - quotient * self.p)
    }

    fn random(&self, source: &mut Random) -> u64 {
        self.small(source.word())
    }

    fn is_zero(&self, a: &u64) -> bool {
        *a == 0
    }

    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.fold(a + b)
    }

    fn sub(&self, a: &u64, b: &u64) -> u64 {
        self.fold(a + (self.p - b))
    }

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

    fn cross(&self, a: &[u64], b: &[u64]) -> u64 {
        // A product is below p 2^64, and so is the sum after each conditional subtraction.
        let bound = u128::from(self.p) << 64;
        let terms = a.iter().zip(b.iter().rev());
        if self.p < 1 << 16 {
            // Products are below 2^32, and no slice has 2^32 of them.
            return self.small(terms.map(|(&x, &y)| u64::from(x as u32 * y as u32)).sum());
        }
        self.reduce(terms.fold(0, |sum: u128, (&x, &y)| {
            let sum = sum + u128::from(x) * u128::from(y);
            if sum >= bound { sum - bound } else { sum }
        }))
    }
}
