//! The characteristic polynomial, by Berkowitz's algorithm. It never divides, so an integral
//! matrix loses no digit, whatever its rank.

use super::Matrix;
use crate::approx::{Ball, Ring};
use crate::budget;
use crate::error::Outcome;

/// The coefficients of det(x - A), constant first.
///
/// Border the leading k x k block M of A by a column C, a row R and a corner a. The new block's
/// polynomial is the polynomial part of det(x - M) (x - a - sum of R M^i C / x^(i+1)).
pub(crate) fn charpoly(ring: &Ring, a: &Matrix) -> Outcome<Vec<Ball>> {
    // Both `chi` and `series` run from the highest power of x down.
    let mut chi = vec![ring.one()];
    for k in 0..a.order()? {
        let mut series = vec![ring.one(), ring.neg(a.at(k, k))];
        let mut krylov: Vec<Ball> = a.column(k).take(k).cloned().collect();
        for power in 1..=k {
            budget::poll()?;
            let times_row = |i| ring.dot(a.row(i).iter().zip(&krylov));
            series.push(ring.neg(&times_row(k)));
            if power < k {
                krylov = (0..k).map(times_row).collect();
            }
        }
        chi = (0..k + 2).map(|i| ring.dot(chi.iter().zip(series[..=i].iter().rev()))).collect();
    }
    chi.reverse();
    Ok(chi)
}
