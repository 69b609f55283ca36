//! The ramification polygon of an Eisenstein step, from the valuations of its coefficients.

use crate::approx::{Ball, hull};
use crate::error::Result;
use crate::exact::Field;

/// The vertices of the Newton polygon of f(θx + θ)/θ^e, where θ is the root of the Eisenstein
/// polynomial f = Σ a_i x^i of degree e that defines `step`.
///
/// The coefficient of x^j is Σ C(i, j) a_i θ^(i-e) over j ≤ i ≤ e. Its terms have distinct
/// valuations modulo e, so its valuation is the least of theirs. The embeddings that move θ by
/// less than a given amount are a power of p in number, unless they are all e of them, so the
/// vertices lie over the powers of p that divide e, and over e.
pub(super) fn polygon(step: &Field) -> Result<Vec<(usize, i64)>> {
    let e = step.degree();
    let p = step.prime().to_usize().unwrap_or(usize::MAX);
    let valuation_of_p = step.absolute_ramification_index() as i64;
    let abscissae =
        || std::iter::successors(Some(1), |&j| (e / j).is_multiple_of(p).then(|| j * p));

    step.defining_polynomial().exact.search("a ramification polygon", |snapshot| {
        let f: &[Ball] = snapshot.polynomial();
        if f[e].is_weakly_zero() {
            return Ok(None);
        }
        let mut points = Vec::new();
        for j in abscissae().filter(|&j| j < e) {
            let term = |i: usize| {
                let coefficient = f[i].valuation().saturating_sub(f[e].valuation());
                let rest = valuation_of_p * binomial_valuation(i, j, p) - (e - i) as i64;
                (coefficient.saturating_mul(e as i64).saturating_add(rest), f[i].is_weakly_zero())
            };
            match (j..e).map(term).fold(term(e), Ord::min) {
                (valuation, false) => points.push((j, valuation)),
                (_, true) => return Ok(None),
            }
        }
        points.push((e, 0));
        Ok(Some(hull::lower_hull(points)))
    })
}

/// The valuation of C(n, k) at p, by Legendre's formula.
fn binomial_valuation(n: usize, k: usize, p: usize) -> i64 {
    let factorial = |n: usize| -> usize {
        std::iter::successors(Some(n / p), |&n| (n > 0).then_some(n / p)).sum()
    };
    (factorial(n) - factorial(k) - factorial(n - k)) as i64
}
