//! Adds a kind of element that the library lacks: the dilogarithm, the sum of x^n / n^2.

use xpadic::{Element, Field, Result};

/// The dilogarithm of an element of Q_p that has positive valuation.
fn dilogarithm(x: &Element) -> Result<Element> {
    let converges = x.valuation_cmp(0)?.is_gt();
    Ok(x.field().custom("dilogarithm", &[x.into()], move |given| {
        if !converges {
            return Err("the series needs an argument of positive valuation".into());
        }
        // The closure answers for its own error. Term n has valuation at least n - 2 log2(n), which
        // is at least n/2 from n = 16 on. So the terms that are left out vanish to this precision.
        let (x, precision) = (given.get(0)?, given.precision());
        let (mut sum, mut power) = (given.constant(0), given.constant(1));
        for n in 1..(2 * precision).max(16) {
            power = (power * &x)?;
            sum = (sum + (&power * given.constant((1, n * n)))?)?;
        }
        Ok(sum.truncated(precision))
    }))
}

fn main() -> Result<()> {
    let q7 = Field::new(7)?;
    let x = q7.element(2).sqrt() * 7;
    println!("Li2(x) = {}", dilogarithm(&x)?.to_absolute_precision(8)?);

    // The new kind mixes with all others. Landen's identity says that this is zero.
    let landen = dilogarithm(&x)? + dilogarithm(&(&x / (&x - 1)))? + (-&x + 1).log().pow(2) / 2;
    assert!(landen.valuation_cmp(300)?.is_gt());
    println!("Landen's identity holds to 300 digits");

    if let Err(error) = dilogarithm(&q7.element(3))?.valuation() {
        println!("{error}");
    }
    Ok(())
}
