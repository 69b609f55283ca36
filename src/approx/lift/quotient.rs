//! Arithmetic modulo a monic polynomial, on elements that share a denominator `p^d`.

use super::Terms;
use crate::budget;
use crate::error::Result;
use crate::limbs::Int;
use crate::residue::{Modulus, Tower};

/// The fewest terms of a quotient that are found at once.
const SHORTEST_BLOCK: usize = 24;

/// The rings `O[x] / (phi, p^n)`; each call is given its `n`.
pub(crate) struct Quotient<'a> {
    tower: &'a Tower,
    phi: Vec<Int>,
    modulus: Modulus,
}

impl<'a> Quotient<'a> {
    pub(crate) fn new(tower: &'a Tower, phi: &[Int]) -> Self {
        Self { tower, phi: phi.to_vec(), modulus: Modulus::new(tower, phi) }
    }

    /// The first two coefficients of the `phi`-adic expansion of `f`, modulo `p^n` and `p^n1`,
    /// for `n1 <= n`.
    pub(crate) fn expand(&self, f: &Terms, n: usize, n1: usize) -> Result<(Vec<Int>, Vec<Int>)> {
        let (tower, degree) = (self.tower, self.modulus.degree());
        if degree == 1 {
            let root: Vec<Int> = self.phi[..tower.dim()].iter().map(Int::negated).collect();
            return f.evaluate(&root, n, n1);
        }
        if !f.is_sparse_for(2 * degree) {
            let (quotient, remainder) = self.div_rem(&f.dense()?, n)?;
            return Ok((remainder, self.div_rem(&quotient, n1)?.1));
        }
        let square = Modulus::new(tower, &tower.mul(&self.phi, &self.phi, n1));
        let (second, first) = self.modulus.div_rem(&f.rem(&square, n1), n1);
        Ok((if n == n1 { first } else { f.rem(&self.modulus, n) }, second))
    }

    /// Quotient and remainder. The dividend is taken in blocks about as long as `phi`, so that only
    /// that many terms of a series inverse are needed.
    fn div_rem(&self, a: &[Int], n: usize) -> Result<(Vec<Int>, Vec<Int>)> {
        let (degree, dim) = (self.modulus.degree(), self.tower.dim());
        let (low, top) = a.split_at(a.len().saturating_sub(degree * dim));
        let (mut quotients, mut remainder) = (Vec::new(), self.modulus.rem(top, n));
        for block in low.rchunks(degree.max(SHORTEST_BLOCK) * dim) {
            budget::poll()?;
            let dividend: Vec<Int> = block.iter().cloned().chain(remainder).collect();
            let quotient;
            (quotient, remainder) = self.modulus.div_rem(&dividend, n);
            quotients.push(quotient);
        }
        Ok((quotients.into_iter().rev().flatten().collect(), remainder))
    }

    /// Whether `p^n` divides `a`.
    pub(crate) fn vanishes(&self, a: &[Int], n: usize) -> bool {
        self.content(a).is_none_or(|content| content >= n)
    }

    fn content(&self, a: &[Int]) -> Option<usize> {
        a.iter().filter_map(|c| self.tower.radix().valuation(c)).min()
    }

    /// `a s / p^d` modulo `p^n`, which must be integral. The power of `p` that divides `a` is
    /// taken out first, so a small `a` makes a short product.
    pub(crate) fn product(&self, a: &[Int], s: &[Int], d: usize, n: usize) -> Vec<Int> {
        let radix = self.tower.radix();
        let Some(content) = self.content(a).filter(|&content| content < n + d) else {
            return Vec::new();
        };
        let a: Vec<Int> = a.iter().map(|c| radix.shift_down(c, content)).collect();
        let product = self.modulus.mul_mod(&a, s, n + d - content);
        let restore = |c: &Int| match content.checked_sub(d) {
            Some(excess) => radix.shift_up(c, excess, n),
            None => radix.shift_down(&radix.canonical(c, n + d - content), d - content),
        };
        product.iter().map(restore).collect()
    }

    /// `p^d - s a` modulo `p^n`: how far `s / p^d` is from the inverse of `a`.
    pub(crate) fn defect(&self, s: &[Int], a: &[Int], d: usize, n: usize) -> Vec<Int> {
        let power = [self.tower.radix().shift_up(&Int::ONE, d, n)];
        self.tower.sub(&power, &self.modulus.mul_mod(s, a, n), n)
    }

    /// Newton's step for an inverse `s / p^d`, which squares its relative defect.
    pub(crate) fn refine(&self, s: &[Int], defect: &[Int], d: usize, n: usize) -> Vec<Int> {
        self.tower.add(s, &self.product(defect, s, d, n), n)
    }
}
