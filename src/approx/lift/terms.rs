//! An integral polynomial as a list of terms, so that those which are missing cost nothing.

use std::borrow::Cow;

use crate::budget;
use crate::error::Result;
use crate::limbs::Int;
use crate::residue::{Modulus, Tower};

/// A polynomial over a tower. One with few terms lists only those, and any other lists them all.
pub(crate) struct Terms<'a> {
    tower: &'a Tower,
    /// The number of coefficients.
    len: usize,
    /// Increasing.
    exponents: Vec<usize>,
    coefficients: Vec<Int>,
}

impl<'a> Terms<'a> {
    /// The polynomial of `len` coefficients that has these, end to end, at increasing exponents.
    pub(crate) fn new(
        tower: &'a Tower,
        len: usize,
        exponents: Vec<usize>,
        coefficients: Vec<Int>,
    ) -> Self {
        let terms = Self { tower, len, exponents, coefficients };
        if terms.exponents.len() == len || 2 * terms.exponents.len() <= len {
            return terms;
        }
        Self::from_dense(tower, terms.dense().into_owned())
    }

    pub(crate) fn from_dense(tower: &'a Tower, coefficients: Vec<Int>) -> Self {
        let len = coefficients.len() / tower.dim();
        Self { tower, len, exponents: (0..len).collect(), coefficients }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The terms, lowest first.
    fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &[Int])> {
        self.exponents.iter().copied().zip(self.coefficients.chunks(self.tower.dim()))
    }

    /// All the coefficients, end to end.
    pub(crate) fn dense(&self) -> Cow<'_, [Int]> {
        if self.exponents.len() == self.len {
            return Cow::Borrowed(&self.coefficients);
        }
        let mut dense = self.tower.zeros(self.len);
        self.iter().for_each(|(i, c)| dense[i * c.len()..][..c.len()].clone_from_slice(c));
        Cow::Owned(dense)
    }

    /// Whether [`rem`](Self::rem) by a divisor of this degree is cheaper than a long division. It
    /// takes up to log(len / degree) products for each term, and each costs as much as two
    /// quotients of that degree.
    pub(crate) fn is_sparse_for(&self, degree: usize) -> bool {
        let terms = self.exponents.len().max(2) - 1;
        let products = terms * ((self.len / terms / degree).max(1).ilog2() as usize + 1);
        2 * products * degree < self.len
    }

    /// The remainder modulo `p^n`, by Horner's rule with a power of x for each gap.
    pub(crate) fn rem(&self, modulus: &Modulus, n: usize) -> Vec<Int> {
        let (tower, degree) = (self.tower, modulus.degree());
        let shifted = |a: &[Int], k: usize| modulus.rem(&[&tower.zeros(k), a].concat(), n);
        let times_power = |a: Vec<Int>, gap: usize| {
            if gap <= 2 * degree {
                return shifted(&a, gap);
            }
            let squarings = (gap / degree).ilog2();
            let power = (0..squarings).rfold(shifted(&tower.one(), gap >> squarings), |x, bit| {
                let square = tower.mul(&x, &x, n);
                if gap >> bit & 1 == 1 { shifted(&square, 1) } else { modulus.rem(&square, n) }
            });
            modulus.mul_mod(&a, &power, n)
        };
        let mut terms = self.iter().rev();
        let Some((mut last, leading)) = terms.next() else { return tower.zeros(degree) };
        let mut value = leading.to_vec();
        for (i, c) in terms {
            (value, last) = (tower.add(&times_power(value, last - i), c, n), i);
        }
        times_power(value, last)
    }

    /// The value at `x` modulo `p^n`, and that of the derivative modulo `p^n1`, for `n1 <= n`.
    ///
    /// Both go by Horner's rule in x^m on blocks of m exponents, each block one dot product with a
    /// table of powers (Paterson and Stockmeyer). Empty blocks are crossed by powering.
    pub(super) fn evaluate(&self, x: &[Int], n: usize, n1: usize) -> Result<(Vec<Int>, Vec<Int>)> {
        let (tower, radix) = (self.tower, self.tower.radix());
        let m = self.exponents.len().isqrt().max(1);
        let mut powers = vec![tower.one(), x.to_vec()];
        for i in 2..=m {
            budget::poll()?;
            powers.push(tower.mul(&powers[i / 2], &powers[i - i / 2], n));
        }
        let value = self.horner(&powers, n)?;
        powers.iter_mut().flatten().for_each(|c| *c = radix.truncate(c, n1));
        Ok((value, self.derivative(n1).horner(&powers, n1)?))
    }

    fn derivative(&self, n: usize) -> Self {
        let radix = self.tower.radix();
        let (mut exponents, mut coefficients) = (Vec::new(), Vec::new());
        for (i, c) in self.iter().filter(|&(i, _)| i > 0) {
            let factor = radix.small(i as i64, n);
            exponents.push(i - 1);
            coefficients.extend(c.iter().map(|c| radix.mul(c, &factor, n)));
        }
        Self { tower: self.tower, len: self.len - 1, exponents, coefficients }
    }

    /// The value at x, given its powers up to the m-th.
    fn horner(&self, powers: &[Vec<Int>], n: usize) -> Result<Vec<Int>> {
        let (tower, dim, m) = (self.tower, self.tower.dim(), powers.len() - 1);
        let stride = |blocks: usize| -> Result<Cow<[Int]>> {
            let mut power = Cow::from(&powers[if blocks == 0 { 0 } else { m }]);
            for bit in (0..blocks.max(1).ilog2()).rev() {
                budget::poll()?;
                power = tower.mul(&power, &power, n).into();
                if blocks >> bit & 1 == 1 {
                    power = tower.mul(&power, &powers[m], n).into();
                }
            }
            Ok(power)
        };
        let (mut value, mut end) = (tower.zeros(1), self.exponents.len());
        let mut last = self.exponents.last().map_or(0, |top| top / m);
        for block in self.exponents.chunk_by(|i, j| i / m == j / m).rev() {
            budget::poll()?;
            let (stride, start) = (stride(last - block[0] / m)?, end - block.len());
            let coefficients = self.coefficients[start * dim..end * dim].chunks(dim);
            let pairs = coefficients.zip(block.iter().map(|i| &powers[i % m][..]));
            value = tower.dot(pairs.chain([(&value[..], &stride[..])]), n);
            (last, end) = (block[0] / m, start);
        }
        Ok(if last == 0 { value } else { tower.mul(&value, &stride(last)?, n) })
    }
}
