//! The kernel of an integral matrix of balls whose nonzero elementary divisors are bounded.

use crate::approx::{Ball, Ring};
use crate::budget;
use crate::error::{Error, Result};

pub(super) type Row = Vec<Ball>;

pub(super) fn identity(ring: &Ring, n: usize) -> Vec<Row> {
    let entry = |is_one: bool| if is_one { ring.one() } else { Ball::zero() };
    (0..n).map(|i| (0..n).map(|j| entry(i == j)).collect()).collect()
}

/// The valuation, if it is at most `bound`.
pub(super) fn valuation_within(x: &Ball, bound: i64) -> Result<Option<i64>> {
    match x.valuation() {
        v if v > bound => Ok(None),
        _ => x.exact_valuation().map(Some).ok_or(Error::Imprecise),
    }
}

/// A basis of the integral combinations of `basis` whose image is zero, if the nonzero elementary
/// divisors of `images` have valuation at most `bound`.
///
/// Pivots of least valuation are the elementary divisors in order, so what is left when none is
/// within the bound is zero. The images lose no precision, and the basis at most `bound`.
pub(super) fn kernel(
    ring: &Ring,
    mut basis: Vec<Row>,
    mut images: Vec<Row>,
    bound: i64,
) -> Result<Vec<Row>> {
    loop {
        let mut least = None;
        'search: for (i, row) in images.iter().enumerate() {
            for (j, x) in row.iter().enumerate() {
                let bound = least.map_or(bound, |(v, _, _)| v - 1);
                if let Some(v) = valuation_within(x, bound)? {
                    least = Some((v, i, j));
                    if v == 0 {
                        break 'search;
                    }
                }
            }
        }
        let Some((_, i, j)) = least else { return Ok(basis) };
        let (member, image) = (basis.remove(i), images.remove(i));
        let inverse = ring.invert(&image[j]).ok_or(Error::Imprecise)?;
        for (other, row) in basis.iter_mut().zip(&mut images) {
            budget::poll()?;
            let multiple = ring.mul(&row[j], &inverse);
            for (x, y) in other.iter_mut().zip(&member).chain(row.iter_mut().zip(&image)) {
                if !y.is_precise_zero() {
                    *x = ring.sub(x, &ring.mul(&multiple, y));
                }
            }
        }
    }
}
