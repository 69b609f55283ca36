//! The resultant of two polynomials, as the determinant of their Sylvester matrix.

use super::{Matrix, det};
use crate::approx::{Ball, Ring};
use crate::budget;
use crate::error::{Outcome, Stop};

/// The resultant at the formal degrees, which are one less than the lengths. It is zero if either
/// polynomial has no coefficients.
///
/// Euclid's algorithm is elimination on the Sylvester matrix in quadratic time, but it loses
/// digits when it divides by a small leading coefficient. So it divides only by *stable*
/// polynomials, whose leading coefficient is their largest, and leaves the rest to pivoting.
pub(crate) fn resultant(ring: &Ring, f: &[Ball], g: &[Ball]) -> Outcome<Ball> {
    if f.is_empty() || g.is_empty() {
        return Ok(Ball::zero());
    }
    let (mut f, mut g) = (f.to_vec(), g.to_vec());
    let mut factor = ring.one();
    loop {
        budget::poll()?;
        let (m, n) = (f.len() - 1, g.len() - 1);
        let odd = if m < n || (m == n && is_stable(&f) && !is_stable(&g)) {
            // Res(f, g) = (-1)^(mn) Res(g, f).
            std::mem::swap(&mut f, &mut g);
            m & n & 1 == 1
        } else if n == 0 {
            return Ok(ring.mul(&factor, &ring.pow(&g[0], &m.into())?));
        } else if is_stable(&g) {
            // Res(f, g) = (-1)^n g_n Res(f - q x^(m-n) g, g), at the degrees m - 1 and n.
            cancel_lead(ring, &mut f, &g)?;
            factor = ring.mul(&factor, &g[n]);
            n & 1 == 1
        } else if is_stable(&f) {
            // Res(f, g) is f_m^n times the norm of g modulo f.
            ring.reserve(m.saturating_mul(m))?;
            let norm = det(ring, &multiplication(ring, &f, g)?)?;
            return Ok(ring.mul(&ring.mul(&factor, &ring.pow(&f[m], &n.into())?), &norm));
        } else {
            ring.reserve((m + n).saturating_pow(2))?;
            return Ok(ring.mul(&factor, &det(ring, &sylvester(&f, &g)?)?));
        };
        if odd {
            factor = ring.neg(&factor);
        }
    }
}

/// Whether the leading coefficient is nonzero, and no other has a lower valuation.
fn is_stable(f: &[Ball]) -> bool {
    f.last().is_some_and(|lead| {
        !lead.is_weakly_zero() && f.iter().all(|c| c.valuation() >= lead.valuation())
    })
}

/// Drops the leading term of f, by subtracting a multiple of a stable g that is no longer.
fn cancel_lead(ring: &Ring, f: &mut Vec<Ball>, g: &[Ball]) -> Outcome<()> {
    let (m, n) = (f.len() - 1, g.len() - 1);
    let quotient = ring.div(&f.remove(m), &g[n]).ok_or(Stop::Imprecise)?;
    for (a, b) in f[m - n..].iter_mut().zip(g) {
        *a = ring.sub(a, &ring.mul(&quotient, b));
    }
    Ok(())
}

/// The rows x^i g modulo f, for a stable f that is longer than g.
fn multiplication(ring: &Ring, f: &[Ball], mut g: Vec<Ball>) -> Outcome<Matrix> {
    let m = f.len() - 1;
    let mut matrix = Matrix::from_fn(m, m, |_, _| Ball::zero())?;
    g.resize(m, Ball::zero());
    for row in matrix.entries.chunks_mut(m) {
        budget::poll()?;
        row.clone_from_slice(&g);
        g.insert(0, Ball::zero());
        cancel_lead(ring, &mut g, f)?;
    }
    Ok(matrix)
}

fn sylvester(f: &[Ball], g: &[Ball]) -> Outcome<Matrix> {
    let (m, n) = (f.len() - 1, g.len() - 1);
    Matrix::from_fn(m + n, m + n, |i, j| {
        let (row, end) = if i < n { (f, m + i) } else { (g, i) };
        end.checked_sub(j).and_then(|k| row.get(k)).cloned().unwrap_or_else(Ball::zero)
    })
}
