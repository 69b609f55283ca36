//! An integral polynomial as a list of terms, so that those which are missing cost nothing.

use std::borrow::Cow;
use std::cell::RefCell;

use crate::budget;
use crate::error::Result;
use crate::limbs::Int;
use crate::residue::{Modulus, Tower};

/// A division or an expansion holds up to about this many times its dividend.
const FILLED: usize = 12;

/// A polynomial over a tower. One with few terms lists only those, and any other lists them all.
pub(crate) struct Terms<'a> {
    tower: &'a Tower,
    /// The number of coefficients.
    len: usize,
    /// Increasing.
    exponents: Vec<usize>,
    coefficients: Vec<Int>,
    /// The digits to which they are known.
    digits: usize,
    /// Some digits, and each coefficient times its exponent to those.
    slopes: RefCell<(usize, Vec<Int>)>,
}

impl<'a> Terms<'a> {
    /// The polynomial of `len` coefficients that has these, end to end, at increasing exponents.
    pub(crate) fn new(
        tower: &'a Tower,
        len: usize,
        exponents: Vec<usize>,
        coefficients: Vec<Int>,
        digits: usize,
    ) -> Self {
        let terms =
            Self { tower, len, exponents, coefficients, digits, slopes: RefCell::default() };
        if terms.exponents.len() == len || 2 * terms.exponents.len() <= len {
            return terms;
        }
        Self::from_dense(tower, terms.filled(), digits)
    }

    pub(crate) fn from_dense(tower: &'a Tower, coefficients: Vec<Int>, digits: usize) -> Self {
        let len = coefficients.len() / tower.dim();
        Self::new(tower, len, (0..len).collect(), coefficients, digits)
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The terms, lowest first.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &[Int])> {
        self.exponents.iter().copied().zip(self.coefficients.chunks(self.tower.dim()))
    }

    /// All the coefficients, end to end.
    pub(crate) fn dense(&self) -> Result<Cow<'_, [Int]>> {
        if self.exponents.len() == self.len {
            return Ok(Cow::Borrowed(&self.coefficients));
        }
        // What asks for them all goes on to fill in the zeros.
        let entry = 8 * self.tower.radix().limbs(self.digits) + size_of::<Int>();
        budget::reserve(entry.saturating_mul(self.len * self.tower.dim()).saturating_mul(FILLED))?;
        Ok(Cow::Owned(self.filled()))
    }

    fn filled(&self) -> Vec<Int> {
        let mut dense = self.tower.zeros(self.len);
        self.iter().for_each(|(i, c)| dense[i * c.len()..][..c.len()].clone_from_slice(c));
        dense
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
    /// Both go by Horner's rule in x^m, on the blocks of exponents from b m + 1 to b m + m, each
    /// block one dot product with a table of powers (Paterson and Stockmeyer). Empty blocks are
    /// crossed by powering.
    pub(super) fn evaluate(&self, x: &[Int], n: usize, n1: usize) -> Result<(Vec<Int>, Vec<Int>)> {
        let (tower, radix, dim) = (self.tower, self.tower.radix(), self.tower.dim());
        let m = self.exponents.len().isqrt().max(1);
        let mut powers = vec![tower.one(), x.to_vec()];
        for i in 2..=m {
            budget::poll()?;
            powers.push(tower.mul(&powers[i / 2], &powers[i - i / 2], n));
        }
        let shorten = |a: &Vec<Int>| Vec::from_iter(a.iter().map(|c| radix.truncate(c, n1)));
        let short: Vec<_> = powers[..m].iter().map(shorten).collect();
        let (known, slopes) = &mut *self.slopes.borrow_mut();
        if *known < n1 {
            // Newton's iteration asks for at most half of the digits.
            let n = n1.max(self.digits.div_ceil(2));
            let times = move |c, i: usize| radix.mul(c, &radix.small(i as i64, n), n);
            let all = self.iter().flat_map(|(i, c)| c.iter().map(move |c| times(c, i)));
            (*known, *slopes) = (n, all.collect());
        }

        let first = usize::from(self.exponents.first() == Some(&0));
        let index = |i: usize| (i - 1) / m;
        let (mut value, mut slope, mut end) =
            (tower.zeros(1), tower.zeros(1), self.exponents.len());
        for block in self.exponents[first..].chunk_by(|&i, &j| index(i) == index(j)).rev() {
            budget::poll()?;
            let start = end - block.len();
            let range = start * dim..end * dim;
            value =
                self.add_block(&value, block, &self.coefficients[range.clone()], &powers[1..], n);
            slope = self.add_block(&slope, block, &slopes[range], &short, n1);
            let next = self.exponents[first..start].last().map_or(0, |&i| index(i));
            if next < index(block[0]) {
                let stride = self.power(&powers[m], index(block[0]) - next, n)?;
                (value, slope) =
                    (tower.mul(&value, &stride, n), tower.mul(&slope, &shorten(&stride), n1));
            }
            end = start;
        }
        Ok((tower.add(&value, &self.coefficients[..first * dim], n), slope))
    }

    /// `sum` plus the dot product of a block of coefficients with their entries in the table.
    fn add_block(
        &self,
        sum: &[Int],
        exponents: &[usize],
        coefficients: &[Int],
        table: &[Vec<Int>],
        n: usize,
    ) -> Vec<Int> {
        let (tower, radix) = (self.tower, self.tower.radix());
        let offset = (exponents[0] - 1) / table.len() * table.len() + 1;
        let entries = exponents.iter().map(|i| &table[i - offset][..]);
        let pairs = coefficients.chunks(tower.dim()).zip(entries);
        if !pairs.clone().all(|(c, _)| c[1..].iter().all(Int::is_zero)) {
            return tower.add(sum, &tower.dot(pairs, n), n);
        }
        // Coefficients in Z_p act on each coordinate alone.
        let dot = |j: usize| radix.dot(pairs.clone().map(|(c, x)| (&c[0], &x[j])), n);
        sum.iter().enumerate().map(|(j, c)| radix.add(c, &dot(j), n)).collect()
    }

    /// A positive power of an element.
    fn power(&self, x: &[Int], exponent: usize, n: usize) -> Result<Vec<Int>> {
        (0..exponent.ilog2()).try_rfold(x.to_vec(), |power, bit| {
            budget::poll()?;
            let square = self.tower.mul(&power, &power, n);
            Ok(if exponent >> bit & 1 == 1 { self.tower.mul(&square, x, n) } else { square })
        })
    }
}
