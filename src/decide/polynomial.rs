//! Lists of formal elements, and polynomials as such lists with the constant term first.

use super::algebra::{Algebra, Formal, In};
use super::scalars::Scalars;
use crate::budget;

impl<K: Scalars> Algebra<K> {
    pub fn trim(f: &mut Vec<In<K>>) {
        while f.pop_if(|c| Self::is_zero(c)).is_some() {}
    }

    pub fn zeros(&self, len: usize) -> Option<Vec<In<K>>> {
        self.scalars.visit(len)?;
        Some(vec![Formal::default(); len])
    }

    pub fn copy_all(&self, f: &[In<K>]) -> Option<Vec<In<K>>> {
        f.iter().map(|c| self.copy(c)).collect()
    }

    pub fn neg_all(&self, f: &[In<K>]) -> Option<Vec<In<K>>> {
        self.scale(&self.integer(-1), f)
    }

    pub fn scale(&self, a: &In<K>, f: &[In<K>]) -> Option<Vec<In<K>>> {
        f.iter().map(|c| self.mul(a, c)).collect()
    }

    /// Adds `f` to `sum`, which grows as needed.
    pub fn accumulate_all(&self, sum: &mut Vec<In<K>>, f: &[In<K>]) -> Option<()> {
        sum.resize(sum.len().max(f.len()), Formal::default());
        sum.iter_mut().zip(f).try_for_each(|(sum, c)| self.accumulate(sum, c))
    }

    /// Adds `a * f` to the first entries of `sum`.
    fn add_multiple(&self, sum: &mut [In<K>], a: &In<K>, f: &[In<K>]) -> Option<()> {
        if Self::is_zero(a) {
            return self.scalars.visit(1);
        }
        sum.iter_mut().zip(f).try_for_each(|(sum, c)| self.add_product(sum, a, c))
    }

    pub fn convolve(&self, f: &[In<K>], g: &[In<K>]) -> Option<Vec<In<K>>> {
        if f.is_empty() || g.is_empty() {
            return Some(Vec::new());
        }
        let mut product = self.zeros(f.len() + g.len() - 1)?;
        for (i, c) in f.iter().enumerate() {
            self.add_multiple(&mut product[i..], c, g)?;
        }
        Some(product)
    }

    /// Replaces `f` by its trimmed remainder modulo the monic `g`, and gives the quotient.
    pub fn divide_by_monic(&self, f: &mut Vec<In<K>>, g: &[In<K>]) -> Option<Vec<In<K>>> {
        let (_, tail) = g.split_last()?;
        let mut quotient = Vec::new();
        while f.len() > tail.len() {
            let lead = f.pop()?;
            let shift = f.len() - tail.len();
            self.add_multiple(&mut f[shift..], &self.neg(&lead)?, tail)?;
            quotient.push(lead);
        }
        quotient.reverse();
        Self::trim(f);
        Some(quotient)
    }

    /// `f` trimmed and divided by its leading coefficient, and the inverse of that coefficient.
    pub fn monic(&self, f: &[In<K>]) -> Option<(Vec<In<K>>, In<K>)> {
        let degree = f.iter().rposition(|c| !Self::is_zero(c))?;
        let inverse = self.invert(&f[degree])?;
        Some((self.scale(&inverse, &f[..=degree])?, inverse))
    }

    /// The quotient and the remainder, if the last entry of `g` is invertible.
    pub fn div_rem(&self, f: &[In<K>], g: &[In<K>]) -> Option<[Vec<In<K>>; 2]> {
        let (monic, inverse) = self.monic(g).filter(|(monic, _)| monic.len() == g.len())?;
        let mut remainder = self.copy_all(f)?;
        let quotient = self.divide_by_monic(&mut remainder, &monic)?;
        Some([self.scale(&inverse, &quotient)?, remainder])
    }

    /// The q and r with c^k f = q g + r, where c is the last entry of `g` and r is shorter than `g`.
    pub fn pseudo_divide(&self, f: &[In<K>], g: &[In<K>]) -> Option<[Vec<In<K>>; 2]> {
        let ((c, tail), mut r) = (g.split_last()?, self.copy_all(f)?);
        if *c == self.integer(1) {
            return Some([self.divide_by_monic(&mut r, g)?, r]);
        }
        let mut q = Vec::new();
        while r.len() > tail.len() {
            let (lead, shift) = (r.pop()?, r.len() - tail.len());
            (q, r) = (self.scale(c, &q)?, self.scale(c, &r)?);
            self.add_multiple(&mut r[shift..], &self.neg(&lead)?, tail)?;
            q.push(lead);
        }
        q.reverse();
        Self::trim(&mut r);
        Some([q, r])
    }

    /// The trace of `g` modulo the monic `f`: by Euler's lemma, the last coordinate of g f'.
    pub fn trace(&self, f: &[In<K>], g: &[In<K>]) -> Option<In<K>> {
        let mut product = self.convolve(g, &self.derivative(f)?)?;
        self.divide_by_monic(&mut product, f)?;
        Some(product.into_iter().nth(f.len() - 2).unwrap_or_default())
    }

    pub fn evaluate(&self, f: &[In<K>], x: &In<K>) -> Option<In<K>> {
        Some(self.compose(f, std::slice::from_ref(x))?.pop().unwrap_or_default())
    }

    /// The monic generator of the ideal of `f` and the monic `g`, by Euclid's algorithm.
    pub fn euclid(&self, mut f: Vec<In<K>>, mut g: Vec<In<K>>) -> Option<Vec<In<K>>> {
        loop {
            budget::poll().ok()?;
            self.divide_by_monic(&mut f, &g)?;
            if f.is_empty() {
                return Some(g);
            }
            (f, g) = (g, self.monic(&f)?.0);
        }
    }

    pub fn derivative(&self, f: &[In<K>]) -> Option<Vec<In<K>>> {
        f.iter().zip(0..).skip(1).map(|(c, i)| self.mul(c, &self.integer(i))).collect()
    }

    /// f(g), by Horner's rule.
    pub fn compose(&self, f: &[In<K>], g: &[In<K>]) -> Option<Vec<In<K>>> {
        f.chunks(1).rev().try_fold(Vec::new(), |sum, c| {
            let mut sum = self.convolve(&sum, g)?;
            self.accumulate_all(&mut sum, c)?;
            Some(sum)
        })
    }
}
