//! Division by a fixed monic polynomial over a [`Tower`].
//!
//! A small or sparse divisor is removed one coefficient at a time, each by one dot product. A large
//! one is removed by two products, with the power series inverse of its reversal, which is cached.

use std::iter::once;
use std::sync::{Arc, Mutex};

use super::Tower;
use super::tower::is_zero;
use crate::limbs::{Int, arena};

/// Division goes by the inverse when the quotient and the divisor both have this many terms.
const NEWTON_TERMS: usize = 48;

/// A monic divisor f, prepared for repeated use at any precision.
#[derive(Debug)]
pub(crate) struct Modulus {
    tower: Tower,
    /// x^d - f, so that x^d is congruent to it.
    tail: Vec<Int>,
    /// The indices of the nonzero coefficients of `tail`, increasing.
    support: Vec<usize>,
    one: Vec<Int>,
    inverse: Mutex<Option<Arc<Inverse>>>,
}

/// The first coefficients of 1 / (x^d f(1/x)), modulo p^digits.
#[derive(Debug)]
struct Inverse {
    series: Vec<Int>,
    digits: usize,
}

impl Modulus {
    /// Prepares a divisor, given with its leading coefficient, which is taken to be 1.
    pub(crate) fn new(tower: &Tower, monic: &[Int]) -> Self {
        let lower = &monic[..monic.len() - tower.dim()];
        let tail: Vec<Int> = arena::outside(|| lower.iter().map(Int::negated).collect());
        let nonzero = tail.chunks(tower.dim()).enumerate().filter(|(_, c)| !is_zero(c));
        let support = nonzero.map(|(i, _)| i).collect();
        Self { tower: tower.clone(), tail, support, one: tower.one(), inverse: Mutex::new(None) }
    }

    /// The ring of coefficients.
    pub(crate) fn tower(&self) -> &Tower {
        &self.tower
    }

    /// The polynomial of lower degree that x^d is congruent to.
    pub(super) fn tail(&self) -> &[Int] {
        &self.tail
    }

    pub(crate) fn degree(&self) -> usize {
        self.tail.len() / self.tower.dim()
    }

    /// The remainder, with exactly `degree()` coefficients.
    pub(crate) fn rem(&self, a: &[Int], n: usize) -> Vec<Int> {
        self.div_rem(a, n).1
    }

    /// The remainder of a product.
    pub(crate) fn mul_mod(&self, a: &[Int], b: &[Int], n: usize) -> Vec<Int> {
        self.reduce(self.tower.mul(a, b, n), n)
    }

    /// The quotient, empty if `a` is shorter than the divisor, and the remainder, with exactly
    /// `degree()` coefficients.
    pub(crate) fn div_rem(&self, a: &[Int], n: usize) -> (Vec<Int>, Vec<Int>) {
        let len = a.len().saturating_sub(self.tail.len()) / self.tower.dim();
        if len == 0 {
            let reduced = a.iter().map(|c| self.tower.radix().truncate(c, n)).collect();
            (Vec::new(), self.reduce(reduced, n))
        } else if len.min(self.support.len()) < self.newton_terms(n) {
            self.div_rem_by_dots(a, len, n)
        } else {
            self.div_rem_by_inverse(a, len, n)
        }
    }

    /// Transforms pay sooner when the coefficients are long.
    fn newton_terms(&self, n: usize) -> usize {
        NEWTON_TERMS / (self.tower.radix().limbs(n) / 8).clamp(1, 4)
    }

    /// The remainder of a polynomial whose integers are already below p^n.
    pub(super) fn reduce(&self, mut a: Vec<Int>, n: usize) -> Vec<Int> {
        if a.len() > self.tail.len() {
            return self.rem(&a, n);
        }
        a.resize(self.tail.len(), Int::ZERO);
        a
    }

    /// From a + q (x^d - f) = q x^d + r, coefficient k of the right side is a_k plus a dot product
    /// of the tail with higher coefficients of q. The quotient is found from the top down.
    pub(super) fn div_rem_by_dots(&self, a: &[Int], len: usize, n: usize) -> (Vec<Int>, Vec<Int>) {
        let (dim, d) = (self.tower.dim(), self.degree());
        let (mut quotient, mut out) = (self.tower.zeros(len), Vec::with_capacity(d * dim));
        let at = |i: usize| i * dim..(i + 1) * dim;
        for k in (d..d + len).rev().chain(0..d) {
            let from = self.support.partition_point(|&j| j + len <= k);
            let to = self.support.partition_point(|&j| j <= k);
            let carried = self.support[from..to].iter();
            let carried = carried.map(|&j| (&quotient[at(k - j)], &self.tail[at(j)]));
            self.tower.push_dot(&mut out, once((&a[at(k)], &self.one[..])).chain(carried), n);
            if k >= d {
                quotient[at(k - d)].swap_with_slice(&mut out);
                out.clear();
            }
        }
        (quotient, out)
    }

    /// The reversed quotient is the reversed dividend over the reversed divisor, as power series.
    pub(super) fn div_rem_by_inverse(
        &self,
        a: &[Int],
        len: usize,
        n: usize,
    ) -> (Vec<Int>, Vec<Int>) {
        let tower = &self.tower;
        let (low, high) = a.split_at(self.tail.len());
        let inverse = self.inverse(len, n);
        let quotient = self.reverse(&tower.mul_low(&self.reverse(high), &inverse.series, len, n));
        let remainder = tower.add(low, &tower.mul_low(&quotient, &self.tail, self.degree(), n), n);
        (quotient, remainder)
    }

    /// The inverse to at least `len` coefficients and `n` digits.
    fn inverse(&self, len: usize, n: usize) -> Arc<Inverse> {
        let (tower, dim) = (&self.tower, self.tower.dim());
        let cached = self.inverse.try_lock().ok().and_then(|cached| cached.clone());
        if let Some(known) = cached.filter(|c| c.digits >= n && c.series.len() >= len * dim) {
            return known;
        }
        // The reversed divisor is 1 - x t. If g is its inverse modulo x^k, then
        // (1 - x t) g = 1 - x^k h, where h is t g from coefficient k - 1 on, and g (1 + x^k h) is
        // the inverse modulo x^2k.
        let t = self.reverse(&self.tail);
        let mut series = tower.one();
        while series.len() < len * dim {
            let k = series.len() / dim;
            let more = k.min(len - k);
            let product = tower.mul_low(&t, &series, k - 1 + more, n);
            series.extend(tower.mul_low(&series, &product[(k - 1) * dim..], more, n));
        }
        let inverse = Arc::new(Inverse { series: arena::outside(|| series.clone()), digits: n });
        if let Ok(mut cached) = self.inverse.try_lock() {
            *cached = Some(inverse.clone());
        }
        inverse
    }

    fn reverse(&self, a: &[Int]) -> Vec<Int> {
        a.chunks(self.tower.dim()).rev().flatten().cloned().collect()
    }
}
