//! Tate's parameter of an elliptic curve with multiplicative reduction, from its j-invariant.
//!
//! The series 1/j = Δ/E4^3 = q - 744 q^2 + .. has integral coefficients, and so has its reversion,
//! which therefore converges at 1/j. The library derives that from the bounds on E4 and E6.

use xpadic::{Element, Field, Integer, PowerSeries, Result};

fn main() -> Result<()> {
    // The curve y^2 + y = x^3 - x^2 - 10 x - 20, of conductor 11.
    let j = Field::new(11)?.element((-122023936, 161051));
    let q = tate_parameter(&j)?;
    println!("q = {}", q.to_absolute_precision(20)?);
    println!("the L-invariant log(q)/v(q) = {}", (q.log() / 5).to_absolute_precision(10)?);
    Ok(())
}

/// The q with j(q) = j, for p >= 5 and v(j) < 0.
pub fn tate_parameter(j: &Element) -> Result<Element> {
    let (e4, e6) = (eisenstein(j.field(), 4, 240), eisenstein(j.field(), 6, -504));
    let reciprocal = (1 - e6.pow(2) / e4.pow(3)) / 1728;
    reciprocal.reversion().evaluate(&j.pow(-1))
}

/// 1 + c times the sum of σ_(k-1)(n) q^n.
fn eisenstein(field: &Field, weight: u32, c: i64) -> PowerSeries {
    let k = field.clone();
    let sigma = move |n: usize| {
        let divisors = (1..=n).filter(|&d| n.is_multiple_of(d));
        let power = |d: usize| Integer::from(Integer::u_pow_u(d as u32, weight - 1));
        k.element(divisors.map(power).sum::<Integer>())
    };
    1 + c * PowerSeries::from_fn(field, sigma).with_valuation_bound(0, 0)
}
