//! Finite fields whose characteristic fits a machine word: F_p on `u64`, and products in towers
//! over it on slices of `u64`.

use rug::Integer;
use smallvec::{SmallVec, smallvec};

use super::poly::{Arithmetic, Random};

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
        let mut sums: SmallVec<[u128; 8]> = smallvec![0; 2 * d - 1];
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

    /// The product of two elements of the tower with these monic relations, lowest step first.
    pub(super) fn mul_in_tower(&self, relations: &[Vec<u64>], a: &[u64], b: &[u64]) -> Words {
        let Some((relation, lower)) = relations.split_last() else {
            return smallvec![self.mul(&a[0], &b[0])];
        };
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
        let terms = a.iter().zip(b.iter().rev());
        if self.p < 1 << 16 {
            // Products are below 2^32, and no slice has 2^32 of them.
            return self.small(terms.map(|(&x, &y)| u64::from(x as u32 * y as u32)).sum());
        }
        self.reduce(terms.fold(0, |sum, (&x, &y)| self.accumulate(sum, x, y)))
    }
}
