//! Matrices over a formal algebra, as lists of entries row by row.

use super::algebra::{Algebra, Formal, In};
use super::scalars::Scalars;

impl<K: Scalars> Algebra<K> {
    pub fn identity(&self, n: usize) -> Option<Vec<In<K>>> {
        let mut entries = self.zeros(n.checked_mul(n)?)?;
        entries.iter_mut().step_by(n + 1).for_each(|entry| *entry = self.integer(1));
        Some(entries)
    }

    /// The product of a `rows` by `inner` matrix and an `inner` by `columns` one.
    pub fn matrix_product(
        &self,
        a: &[In<K>],
        b: &[In<K>],
        [rows, inner, columns]: [usize; 3],
    ) -> Option<Vec<In<K>>> {
        self.scalars.visit(rows.checked_mul(columns)?)?;
        let entry = |i: usize, j: usize| {
            self.dot((0..inner).map(|k| (&a[i * inner + k], &b[k * columns + j])))
        };
        (0..rows * columns).map(|k| entry(k / columns, k % columns)).collect()
    }

    /// Bareiss's elimination on the first columns of `rows`, which makes them upper triangular and
    /// gives their determinant. Every entry is a minor throughout, so nothing swells.
    fn eliminate(&self, rows: &mut [Vec<In<K>>]) -> Option<In<K>> {
        let (mut previous, mut sign) = (self.integer(1), 1);
        for k in 0..rows.len() {
            // What remains has the determinant times a power of the last pivot for its own. That
            // pivot may be a zero divisor, so nothing follows until it is inverted.
            let is_last = k + 1 == rows.len();
            let inverse = if is_last { Formal::default() } else { self.invert(&previous)? };
            let candidates = (k..rows.len()).filter(|&i| !Self::is_zero(&rows[i][k]));
            let Some(i) = candidates.min_by_key(|&i| rows[i][k].scalar().is_none()) else {
                return Some(Formal::default());
            };
            if i != k {
                rows.swap(i, k);
                sign = -sign;
            }
            let (pivot, below) = rows[k..].split_first_mut()?;
            for row in below {
                let factor = self.neg(&row[k])?;
                for j in k + 1..row.len() {
                    let cross =
                        self.dot([(&pivot[k], &row[j]), (&factor, &pivot[j])].into_iter())?;
                    row[j] = self.mul(&cross, &inverse)?;
                }
            }
            previous = self.copy(&pivot[k])?;
        }
        self.mul(&previous, &self.integer(sign))
    }

    /// The determinant of order `n`. It needs no division where elimination finds no inverse.
    pub fn determinant(&self, a: &[In<K>], n: usize) -> Option<In<K>> {
        let mut rows =
            a.chunks(n.max(1)).map(|row| self.copy_all(row)).collect::<Option<Vec<_>>>()?;
        self.eliminate(&mut rows).or_else(|| {
            let constant = self.characteristic_polynomial(a, n)?.swap_remove(0);
            if n.is_multiple_of(2) { Some(constant) } else { self.neg(&constant) }
        })
    }

    /// The X with AX = B, for A of order `n` and B with `columns` columns.
    pub fn solve(&self, a: &[In<K>], b: &[In<K>], n: usize, columns: usize) -> Option<Vec<In<K>>> {
        let row = |i: usize| {
            a[i * n..][..n]
                .iter()
                .chain(&b[i * columns..][..columns])
                .map(|c| self.copy(c))
                .collect()
        };
        let mut rows = (0..n).map(row).collect::<Option<Vec<Vec<_>>>>()?;
        let determinant = self.eliminate(&mut rows)?;
        let inverse = self.invert(&determinant)?;
        // Back substitution finds det(A) X, whose entries are minors too.
        let mut x = self.zeros(n * columns)?;
        for (i, row) in rows.iter().enumerate().rev() {
            let pivot_inverse = self.invert(&row[i])?;
            for j in 0..columns {
                let mut sum =
                    self.neg(&self.dot((i + 1..n).map(|k| (&row[k], &x[k * columns + j])))?)?;
                self.add_product(&mut sum, &determinant, &row[n + j])?;
                x[i * columns + j] = self.mul(&sum, &pivot_inverse)?;
            }
        }
        self.scale(&inverse, &x)
    }

    /// The X with AX = B, as numerators and a denominator. If det(x - A) = x g(x) + c, then by
    /// Cayley and Hamilton X = g(A) B / -c.
    pub fn solve_without_division(
        &self,
        a: &[In<K>],
        b: &[In<K>],
        n: usize,
    ) -> Option<(Vec<In<K>>, In<K>)> {
        let (f, mut sum) = (self.characteristic_polynomial(a, n)?, self.zeros(b.len())?);
        for c in f[1..].iter().rev() {
            sum = self.matrix_product(a, &sum, [n, n, b.len() / n])?;
            self.accumulate_all(&mut sum, &self.scale(c, b)?)?;
        }
        Some((sum, self.neg(&f[0])?))
    }

    /// det(x - A), by Berkowitz's method, which does not divide.
    ///
    /// If a leading block is M bordered by a column C, a row R and a corner a, its polynomial is
    /// that of M times x - a - R (x - M)^-1 C, which is expanded here in powers of 1/x.
    pub fn characteristic_polynomial(&self, a: &[In<K>], n: usize) -> Option<Vec<In<K>>> {
        let mut descending = vec![self.integer(1)];
        for k in 0..n {
            let mut series = vec![self.integer(1), self.neg(&a[k * n + k])?];
            let mut column = (0..k).map(|i| self.neg(&a[i * n + k])).collect::<Option<Vec<_>>>()?;
            for _ in 0..k {
                let times_row = |i: usize| self.dot(a[i * n..].iter().zip(&column));
                series.push(times_row(k)?);
                column = (0..k).map(times_row).collect::<Option<_>>()?;
            }
            descending = self.convolve(&descending, &series)?;
            descending.truncate(k + 2);
        }
        descending.reverse();
        Some(descending)
    }

    /// The determinant of Sylvester's matrix, for the degrees that the lengths give.
    pub fn resultant(&self, f: &[In<K>], g: &[In<K>]) -> Option<In<K>> {
        self.resultant_by_euclid(f, g).or_else(|| self.resultant_by_determinant(f, g))
    }

    /// It needs an inverse of the last entry of `f`, and of each remainder's leading coefficient.
    ///
    /// For a monic h of degree n, Res(h, g) is the norm of g modulo h. If g is c times a monic r of
    /// degree k modulo h, that is c^n (-1)^(nk) Res(r, h).
    fn resultant_by_euclid(&self, f: &[In<K>], g: &[In<K>]) -> Option<In<K>> {
        let (mut h, _) = self.monic(f).filter(|(monic, _)| monic.len() == f.len())?;
        let mut product = self.pow(f.last()?, &g.len().checked_sub(1)?.into())?;
        let mut g = self.copy_all(g)?;
        while let n @ 1.. = h.len() - 1 {
            self.divide_by_monic(&mut g, &h)?;
            let Some(lead) = g.last() else { return Some(Formal::default()) };
            let sign = self.integer(if n & (g.len() - 1) & 1 == 1 { -1 } else { 1 });
            product = self.mul(&self.mul(&product, &sign)?, &self.pow(lead, &n.into())?)?;
            (h, g) = (self.monic(&g)?.0, h);
        }
        Some(product)
    }

    fn resultant_by_determinant(&self, f: &[In<K>], g: &[In<K>]) -> Option<In<K>> {
        let (m, n) = (f.len().checked_sub(1)?, g.len().checked_sub(1)?);
        let mut sylvester = self.zeros((m + n).checked_pow(2)?)?;
        let rows = (0..n).map(|shift| (f, shift)).chain((0..m).map(|shift| (g, shift)));
        for (i, (polynomial, shift)) in rows.enumerate() {
            for (j, c) in polynomial.iter().rev().enumerate() {
                sylvester[i * (m + n) + shift + j] = self.copy(c)?;
            }
        }
        self.determinant(&sylvester, m + n)
    }
}
