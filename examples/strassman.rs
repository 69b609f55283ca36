//! The Ramanujan-Nagell equation x^2 + 7 = 2^(n+2), by Skolem's method and Strassman's bound.
//!
//! Its solutions are the n with a(n) = ±1, where a(n) = (α^n - β^n)/(α - β) for the roots of
//! t^2 - t + 2. These lie in Q_11, where their tenth powers are 1 modulo 11. So a(r + 10 s) is a power
//! series in s that converges on Z_11, and all its zeros there can be found.

use xpadic::{Element, Field, Polynomial, PowerSeries, Result};

fn main() -> Result<()> {
    for n in solutions()? {
        println!("n = {}", n.to_absolute_precision(20)?);
    }
    Ok(())
}

/// Every n = r + 10 s, with s in Z_11, at which a(n) = ±1.
pub fn solutions() -> Result<Vec<Element>> {
    let q11 = Field::new(11)?;
    let roots = Polynomial::from_rationals(&q11, [2, -1, 1]).roots()?;
    let (alpha, beta, s) = (roots[0].value(), roots[1].value(), PowerSeries::variable(&q11));
    let [alpha_10s, beta_10s] = [alpha, beta].map(|root| (root.pow(10).log() * &s).exp());

    let mut solutions = Vec::new();
    for r in 0..10 {
        let a = (alpha.pow(r) * &alpha_10s - beta.pow(r) * &beta_10s) / (alpha - beta);
        for sign in [1, -1] {
            solutions.extend((&a - sign).zeros(0)?.iter().map(|zero| 10 * zero.value() + r));
        }
    }
    Ok(solutions)
}
