//! Taylor's expansion at an element of a large tower, with few products of two such elements.
//!
//! Coefficient j of f(x + a) is the sum of C(i, j) f_i a^(i-j). All of them are taken by Horner's
//! rule in a^m from one table of powers, so the products that remain have a coefficient of f as a
//! factor, which is cheap if that lies in a subfield.

use rug::Integer;

use super::Tower;
use super::tower::is_zero;
use crate::budget;
use crate::error::Result;
use crate::limbs::Int;

impl Tower {
    /// The first `count` coefficients of f(x + a) modulo p^n, from the terms of f, lowest first.
    pub(crate) fn taylor<'a>(
        &self,
        f: impl Iterator<Item = (usize, &'a [Int])>,
        a: &[Int],
        count: usize,
        n: usize,
    ) -> Result<Vec<Int>> {
        let terms: Vec<_> = f.filter(|(_, c)| !is_zero(c)).collect();
        let (radix, dim, len) = (self.radix(), self.dim(), terms.last().map_or(0, |t| t.0 + 1));
        // With few terms, the powers that they need are fewer than a table and its strides.
        let balanced = (len * count).isqrt().max(1);
        let is_sparse = terms.len() * (count + len.max(1).ilog2() as usize) <= 2 * balanced;
        let m = if is_sparse { len } else { balanced.min(len) };
        let mut powers = vec![Vec::new(); m.max(1) + 1];
        (powers[0], powers[1]) = (self.one(), a.to_vec());
        let mut expansion = self.zeros(count);
        for (j, out) in expansion.chunks_mut(dim).enumerate().take(len).rev() {
            let (mut rest, mut value) =
                (&terms[terms.partition_point(|t| t.0 < j)..], self.zeros(1));
            for block in (0..=(len - 1 - j) / m).rev() {
                budget::poll()?;
                let first = j + block * m;
                let (lower, own) = rest.split_at(rest.partition_point(|t| t.0 < first));
                let scaled = |&(i, c): &(usize, &[Int])| -> Vec<Int> {
                    let binomial = radix.int(&Integer::binomial_u(i as u32, j as u32).into(), n);
                    let times =
                        |c: &Int| if c.is_zero() { Int::ZERO } else { radix.mul(c, &binomial, n) };
                    c.iter().map(times).collect()
                };
                let mut factors: Vec<_> = own.iter().map(|t| (scaled(t), t.0 - first)).collect();
                factors.push((value, m));
                factors.retain(|(c, _)| !is_zero(c));
                factors.iter().for_each(|&(_, k)| self.tabulate(&mut powers, k, n));
                value = self.dot(factors.iter().map(|(c, k)| (&c[..], &powers[*k][..])), n);
                rest = lower;
            }
            out.swap_with_slice(&mut value);
        }
        Ok(expansion)
    }

    /// Fills in power k, from the one before if that is there, and else from two halves.
    fn tabulate(&self, powers: &mut [Vec<Int>], k: usize, n: usize) {
        if powers[k].is_empty() {
            let i = if powers[k - 1].is_empty() { k / 2 } else { 1 };
            self.tabulate(powers, i, n);
            self.tabulate(powers, k - i, n);
            powers[k] = self.mul(&powers[i], &powers[k - i], n);
        }
    }
}
