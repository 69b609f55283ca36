//! Reduction in floating point, a few leading bits at a time.
//!
//! A round reads the leading bits of the rows, reduces those, and applies the change of basis to the
//! integers. That change is exactly unimodular, so rounding can cost time but never the lattice.
//!
//! Row b is read as (b, ε |b| e), with a unit vector e of its own. The extra coordinate hides what
//! rounding has made meaningless, and keeps the change of basis small. Where a few directions
//! dominate, as in a lattice of relations, a round shortens the rows by nearly a factor of ε.

use rug::Integer;

use crate::{Result, budget};

/// -log2 ε, and Lovász's constant while more bits are to come. The next pair, which is slower and
/// more stable, is tried when a round makes no progress.
const SETTINGS: [(i32, f64); 4] = [(40, 0.75), (32, 0.9), (24, THOROUGH), (16, THOROUGH)];
/// Lovász's constant for the last round.
const THOROUGH: f64 = 0.992;
/// A sum of integers in floating point that is below this, as its first term is, was not rounded.
const EXACT: f64 = (1u64 << 51) as f64;
/// A rise of more bits than this among the orthogonal vectors splits the basis into blocks.
const GAP: i64 = 4;
/// A row moves ahead of those that are this many bits longer.
const DISORDER: i64 = 8;
/// Rows whose sizes differ by more bits than this would overflow a sum of squares.
const RANGE: i64 = 400;

/// Brings a basis near to a reduced one.
pub(super) fn shorten(rows: &mut Vec<Vec<Integer>>) -> Result<()> {
    let total = |rows: &[Vec<Integer>]| rows.iter().map(|row| size(row)).sum::<i64>();
    let mut spare = rows.clone();
    for (window, delta) in SETTINGS {
        loop {
            for k in 1..rows.len() {
                let bound = size(&rows[k]) + DISORDER;
                let place = rows[..k].iter().rposition(|row| size(row) <= bound);
                rows[place.map_or(0, |i| i + 1)..=k].rotate_right(1);
            }
            let Some(mut round) = Round::new(rows, window)? else { break };
            if !round.reduce(if round.is_last { THOROUGH } else { delta })? {
                break;
            }
            round.apply(rows, &mut spare)?;
            if !round.is_last && total(&spare) >= total(rows) {
                break;
            }
            std::mem::swap(rows, &mut spare);
            if round.is_last {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// The bits of the largest entry.
fn size(row: &[Integer]) -> i64 {
    row.iter().map(|c| c.significant_digits::<bool>() as i64).max().unwrap_or(0)
}

/// 2^k, for k at most 0.
fn two_to(k: i64) -> f64 {
    f64::from_bits(((1023 + k).max(0) as u64) << 52)
}

struct Round {
    /// The rows in an orthonormal basis that makes them lower triangular.
    triangle: Vec<Vec<f64>>,
    /// The change of basis, whose entries are integers.
    change: Vec<Vec<f64>>,
    /// Row i stands for 2^`shifts[i]` times itself, which brings short blocks within range of later
    /// ones. No row leaves its block, so the change is block triangular and stays integral.
    shifts: Vec<i64>,
    /// Whether every row's orthogonal part shows above ε.
    is_last: bool,
}

impl Round {
    fn new(rows: &[Vec<Integer>], window: i32) -> Result<Option<Self>> {
        let (n, epsilon) = (rows.len(), two_to(-i64::from(window)));
        let sizes: Vec<i64> = rows.iter().map(|row| size(row)).collect();
        let (mut triangle, mut frame) = (vec![vec![0.0; n]; n], Vec::<Vec<f64>>::with_capacity(n));
        for (i, row) in rows.iter().enumerate() {
            budget::poll()?;
            let leading = row.iter().map(Integer::to_f64_exp);
            let mut v: Vec<_> = leading.map(|(c, k)| c * two_to(i64::from(k) - sizes[i])).collect();
            v.extend((0..=i).map(|j| if j == i { epsilon } else { 0.0 }));
            for (c, unit) in triangle[i].iter_mut().zip(&frame) {
                *c = v.iter().zip(unit).map(|(a, b)| a * b).sum();
                v.iter_mut().zip(unit).for_each(|(a, b)| *a -= *c * b);
            }
            triangle[i][i] = v.iter().map(|a| a * a).sum::<f64>().sqrt();
            frame.push(v.into_iter().map(|a| a / triangle[i][i]).collect());
        }
        let is_last = (0..n).all(|i| triangle[i][i] > 256.0 * epsilon);
        let profile: Vec<i64> = (0..n).map(|i| sizes[i] + triangle[i][i].log2() as i64).collect();
        let mut shifts = vec![0; n];
        for i in (1..n).rev() {
            let (before, after) = profile.split_at(i);
            let rise = after.iter().min().unwrap_or(&0) - before.iter().max().unwrap_or(&0);
            shifts[i - 1] = shifts[i] + (rise - GAP).max(0);
        }
        let top = (0..n).map(|i| sizes[i] + shifts[i]).max().unwrap_or(0);
        for (i, row) in triangle.iter_mut().enumerate() {
            let depth = top - sizes[i] - shifts[i];
            if depth > RANGE {
                return Ok(None);
            }
            row.iter_mut().for_each(|c| *c *= two_to(-depth));
        }
        let change = (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect();
        Ok(Some(Self { triangle, change, shifts, is_last }))
    }

    /// The LLL algorithm, with a Givens rotation after each swap. False if the change outgrew the
    /// integers that floating point holds.
    ///
    /// It ends, since each swap lowers the product of the Gram determinants by a fixed factor, and
    /// keeps the diagonal within its first bounds.
    fn reduce(&mut self, delta: f64) -> Result<bool> {
        let n = self.triangle.len();
        let (mut k, mut steps) = (1, 0usize);
        while k < n {
            steps += 1;
            if steps.is_multiple_of(1024) {
                budget::poll()?;
            }
            if !self.subtract(k, k - 1) {
                return Ok(false);
            }
            let (a, b) = (self.triangle[k][k - 1], self.triangle[k][k]);
            let (square, earlier) = (a * a + b * b, self.triangle[k - 1][k - 1]);
            if square < delta * earlier * earlier && self.shifts[k] == self.shifts[k - 1] {
                self.triangle.swap(k - 1, k);
                self.change.swap(k - 1, k);
                let (cos, sin) = (a / square.sqrt(), b / square.sqrt());
                for row in &mut self.triangle[k - 1..] {
                    let (x, y) = (row[k - 1], row[k]);
                    (row[k - 1], row[k]) = (cos * x + sin * y, sin * x - cos * y);
                }
                self.triangle[k - 1][k] = 0.0;
                k = (k - 1).max(1);
            } else if (0..k - 1).rev().all(|j| self.subtract(k, j)) {
                k += 1;
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes from row k the nearest multiple of row j. False if that was not exact.
    #[inline]
    fn subtract(&mut self, k: usize, j: usize) -> bool {
        let (entry, pivot) = (self.triangle[k][j], self.triangle[j][j]);
        if entry.abs() <= 0.5 * pivot.abs() {
            return true;
        }
        let q = entry / pivot;
        let q = (q + 0.5f64.copysign(q)) as i64 as f64;
        let (lower, upper) = self.triangle.split_at_mut(k);
        upper[0].iter_mut().zip(&lower[j][..=j]).for_each(|(a, b)| *a -= q * b);
        let (lower, upper) = self.change.split_at_mut(k);
        upper[0].iter_mut().zip(&lower[j]).fold(true, |is_exact, (a, b)| {
            *a -= q * b;
            is_exact & (a.abs() < EXACT)
        })
    }

    /// Writes the new basis to `out`, by Horner's rule over the shifts.
    fn apply(&self, rows: &[Vec<Integer>], out: &mut [Vec<Integer>]) -> Result<()> {
        for ((new, change), &own) in out.iter_mut().zip(&self.change).zip(&self.shifts) {
            budget::poll()?;
            new.iter_mut().for_each(|a| rug::Assign::assign(a, 0));
            let mut shift = self.shifts[0];
            for ((row, &c), &next) in rows.iter().zip(change).zip(&self.shifts) {
                if next < own {
                    break;
                }
                if next < shift {
                    new.iter_mut().for_each(|a| *a <<= (shift - next) as usize);
                    shift = next;
                }
                if c != 0.0 {
                    new.iter_mut().zip(row).for_each(|(a, b)| *a += b * c as i64);
                }
            }
        }
        Ok(())
    }
}
