//! Lattice reduction, and the integer relations that it finds.
//!
//! The algorithm is that of Lenstra, Lenstra and Lovász, in de Weger's form with integers alone.
//! Floating point does nearly all of its work first, and leaves it to prove the basis reduced.

mod floating;

use rug::Integer;
use rug::ops::RemRounding;

use crate::{Result, budget};

/// A basis with its Gram-Schmidt data: `d[i]` is the Gram determinant of the first i rows, and
/// `lambda[i][j]` is `d[j + 1]` times the coefficient of the j-th orthogonal vector in row i.
struct Basis {
    rows: Vec<Vec<Integer>>,
    d: Vec<Integer>,
    lambda: Vec<Vec<Integer>>,
}

/// A reduced basis of the lattice of some independent rows, with Lovász's constant 99/100. Its
/// first row is within a factor of 1.17^(n - 1) of the shortest.
pub(crate) fn reduce(mut rows: Vec<Vec<Integer>>) -> Result<Vec<Vec<Integer>>> {
    floating::shorten(&mut rows)?;
    let mut basis = Basis { rows, d: vec![1.into()], lambda: Vec::new() };
    let mut k = 0;
    while k < basis.rows.len() {
        budget::poll()?;
        if k == basis.lambda.len() {
            basis.orthogonalize(k)?;
        }
        if k > 0 {
            basis.subtract(k, k - 1);
            if basis.improves_by_swap(k) {
                basis.swap(k);
                k = (k - 1).max(1);
                continue;
            }
            (0..k - 1).rev().for_each(|j| basis.subtract(k, j));
        }
        k += 1;
    }
    Ok(basis.rows)
}

/// A reduced basis of the integer vectors c with Σ c_i x_i = 0 modulo m, for each of some lists x
/// and prime powers m. The vectors have length `n`.
pub(crate) fn relations<'a>(
    n: usize,
    congruences: impl IntoIterator<Item = (&'a [Integer], &'a Integer)>,
) -> Result<Vec<Vec<Integer>>> {
    // The tables hold a few n^2 numbers, none much longer than the square of the lattice's index.
    let congruences: Vec<_> = congruences.into_iter().collect();
    let bytes: usize = congruences.iter().map(|(_, m)| m.significant_digits::<u8>()).sum();
    budget::reserve(n.saturating_mul(n).saturating_mul(4 * (bytes + 2 * size_of::<Integer>())))?;
    let unit = |i| (0..n).map(|j| Integer::from(u8::from(i == j))).collect();
    let mut rows: Vec<Vec<Integer>> = (0..n).map(unit).collect();
    for (values, modulus) in congruences {
        let mut images: Vec<_> = rows.iter().map(|row| dot(row, values).rem_euc(modulus)).collect();
        // The modulus is a prime power, so the image of least valuation divides the others.
        let gcds = images.iter().map(|image| Integer::from(image.gcd_ref(modulus)));
        let Some((gcd, pivot)) = gcds.zip(0..).min() else { break };
        let order = Integer::from(modulus / &gcd);
        images.iter_mut().for_each(|image| *image /= &gcd);
        let Ok(inverse) = images[pivot].clone().invert(&order) else { continue };
        let first = rows[pivot].clone();
        for (i, (row, image)) in rows.iter_mut().zip(images).enumerate() {
            let times = if i == pivot { order.clone() + 1 } else { image * &inverse % &order };
            row.iter_mut().zip(&first).for_each(|(a, b)| *a -= &times * b);
        }
        rows = reduce(rows)?;
    }
    Ok(rows)
}

fn dot(a: &[Integer], b: &[Integer]) -> Integer {
    Integer::dot(a.iter().zip(b)).into()
}

impl Basis {
    fn orthogonalize(&mut self, k: usize) -> Result<()> {
        let mut row: Vec<Integer> = Vec::with_capacity(k + 1);
        for j in 0..=k {
            budget::poll()?;
            let mut u = dot(&self.rows[k], &self.rows[j]);
            let other = self.lambda.get(j).unwrap_or(&row);
            for i in 0..j {
                u = (u * &self.d[i + 1] - &row[i] * &other[i]).div_exact(&self.d[i]);
            }
            row.push(u);
        }
        self.d.extend(row.pop());
        self.lambda.push(row);
        Ok(())
    }

    /// Takes from row k the multiple of row j that leaves it nearest to orthogonal.
    fn subtract(&mut self, k: usize, j: usize) {
        let (q, _) = self.lambda[k][j].clone().div_rem_round(self.d[j + 1].clone());
        if q == 0 {
            return;
        }
        for table in [&mut self.rows, &mut self.lambda] {
            let (lower, upper) = table.split_at_mut(k);
            upper[0].iter_mut().zip(&lower[j]).for_each(|(a, b)| *a -= &q * b);
        }
        self.lambda[k][j] -= &q * &self.d[j + 1];
    }

    /// The product of `d[k]` and what it would be after a swap of rows k - 1 and k.
    fn swapped(&self, k: usize) -> Integer {
        Integer::from(&self.d[k - 1] * &self.d[k + 1]) + self.lambda[k][k - 1].square_ref()
    }

    fn improves_by_swap(&self, k: usize) -> bool {
        100 * self.swapped(k) < 99 * Integer::from(self.d[k].square_ref())
    }

    fn swap(&mut self, k: usize) {
        let new = self.swapped(k).div_exact(&self.d[k]);
        self.rows.swap(k - 1, k);
        self.lambda.swap(k - 1, k);
        let mu = self.lambda[k - 1].pop().unwrap_or_default();
        for row in &mut self.lambda[k + 1..] {
            let t = std::mem::take(&mut row[k]);
            row[k] = (Integer::from(&self.d[k + 1] * &row[k - 1]) - &mu * &t).div_exact(&self.d[k]);
            row[k - 1] = (t * &new + &mu * &row[k]).div_exact(&self.d[k + 1]);
        }
        self.lambda[k].push(mu);
        self.d[k] = new;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

        #[test]
        fn a_planted_relation_comes_first(
            planted in prop::collection::vec(-999..999i32, 1..7),
            seed in 2..1000u32,
        ) {
            let modulus = Integer::from(Integer::u_pow_u(7, 60));
            let noise = |i: usize| Integer::from(seed).pow_mod(&Integer::from(97 + 1000 * i * i), &(modulus.clone() - 2)).unwrap();
            let mut relation: Vec<Integer> = planted.iter().map(|&c| c.into()).collect();
            let columns = [0, 10].map(|shift| {
                let mut values: Vec<_> = (0..planted.len()).map(|i| noise(i + shift) * 7).collect();
                values.push(-dot(&values, &relation));
                values
            });
            relation.push(1.into());
            let rows = relations(relation.len(), columns.iter().map(|c| (&c[..], &modulus))).unwrap();
            prop_assert!(rows.iter().all(|row| columns.iter().all(|c| dot(row, c).is_divisible(&modulus))));
            let negated: Vec<Integer> = relation.iter().map(|c| -c.clone()).collect();
            prop_assert!(rows[0] == relation || rows[0] == negated);
        }
    }
}
