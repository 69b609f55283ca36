//! The resultant of two polynomials, as the determinant of their Sylvester matrix.

use super::{Matrix, det};
use crate::approx::{Ball, Ring};
use crate::budget;
use crate::error::Outcome;

/// The resultant at the formal degrees, which are one less than the lengths. It is zero if either
/// polynomial has no coefficients.
///
/// Euclid's algorithm is elimination on the Sylvester matrix in quadratic time, but it loses
/// digits when it divides by a small leading coefficient. So it runs only while no coefficient of
/// the divisor is larger than the leading one, and the rest is left to pivoting.
pub(crate) fn resultant(ring: &Ring, f: &[Ball], g: &[Ball]) -> Outcome<Ball> {
    if f.is_empty() || g.is_empty() {
        return Ok(Ball::zero());
    }
    let (mut f, mut g) = (f.to_vec(), g.to_vec());
    let mut factor = ring.one();
    loop {
        budget::poll()?;
        let (m, n) = (f.len() - 1, g.len() - 1);
        let odd = if m < n {
            // Res(f, g) = (-1)^(mn) Res(g, f).
            std::mem::swap(&mut f, &mut g);
            m & n & 1 == 1
        } else if n == 0 {
            return Ok(ring.mul(&factor, &ring.pow(&g[0], &m.into())?));
        } else if let Some(quotient) = stable_quotient(ring, &f[m], &g) {
            // Res(f, g) = (-1)^n g_n Res(f - q x^(m-n) g, g), at the degrees m - 1 and n.
            f.pop();
            for (a, b) in f[m - n..].iter_mut().zip(&g) {
                *a = ring.sub(a, &ring.mul(&quotient, b));
            }
            factor = ring.mul(&factor, &g[n]);
            n & 1 == 1
        } else {
            return Ok(ring.mul(&factor, &det(ring, &sylvester(&f, &g)?)?));
        };
        if odd {
            factor = ring.neg(&factor);
        }
    }
}

/// The quotient of c by the leading coefficient of g, if none of g's has a lower valuation.
fn stable_quotient(ring: &Ring, c: &Ball, g: &[Ball]) -> Option<Ball> {
    let lead = g.last().filter(|lead| g.iter().all(|b| b.valuation() >= lead.valuation()))?;
    ring.div(c, lead)
}

fn sylvester(f: &[Ball], g: &[Ball]) -> Outcome<Matrix> {
    let (m, n) = (f.len() - 1, g.len() - 1);
    Matrix::from_fn(m + n, m + n, |i, j| {
        let (row, end) = if i < n { (f, m + i) } else { (g, i) };
        end.checked_sub(j).and_then(|k| row.get(k)).cloned().unwrap_or_else(Ball::zero)
    })
}
