//! The Gross-Koblitz formula: a Gauss sum is a value of Morita's gamma function.
//!
//! Let π^(p-1) = -p, and let ζ be the p-th root of unity that is 1 + π modulo π^2. For 0 <= a < p - 1,
//! the sum of ω(x)^-a ζ^x over the units x modulo p is -π^a Γ_p(a/(p - 1)).

use xpadic::{Element, Field, Polynomial, PowerSeries, Result};

fn main() -> Result<()> {
    for (a, [sum, gamma]) in both_sides(7)?.iter().enumerate() {
        assert!((sum - gamma).valuation_cmp(100)?.is_gt());
        println!("a = {a}: both are {}", sum.to_absolute_precision(18)?);
    }
    Ok(())
}

/// The Gauss sum and the value of the formula, for each a. The prime is odd.
pub fn both_sides(p: i64) -> Result<Vec<[Element; 2]>> {
    let qp = Field::new(p)?;
    let field = qp.totally_ramified(&(Polynomial::variable(&qp).pow(p as usize - 1) + p))?;
    let (pi, x) = (field.generator(), PowerSeries::variable(&field));

    // Dwork's series converges beyond the unit disc, by a cancellation that only his theorem shows.
    let dwork = (&pi * (&x - x.pow(p))).exp().with_valuation_bound(0, ((p - 1) * (p - 1), p * p));
    let zeta = dwork.evaluate(&field.one())?;

    let sides = |a: i64| {
        let terms: Vec<_> =
            (1..p).map(|x| qp.element(x).teichmuller().pow(-a) * zeta.pow(x)).collect();
        [field.sum(&terms), -pi.pow(a) * qp.element((a, p - 1)).gamma()]
    };
    Ok((0..p - 1).map(sides).collect())
}
