//! Factors a polynomial over Q_2, builds the field of one factor, and finds a root there, with no
//! precision chosen at any step.

use xpadic::{Field, Polynomial, Result};

fn main() -> Result<()> {
    let q2 = Field::new(2)?;
    let x = Polynomial::variable(&q2);
    let two_to = |k| q2.one().shift(k);

    // Two clusters of four roots that agree to ten digits. Neither factor is rational.
    let cluster = |centre: i32| (&x - centre).pow(4) - two_to(41);
    let f = cluster(12345) * cluster(12345 + 2048) + x.pow(3) * two_to(160);

    let factorization = f.factor()?;
    for factor in factorization.factors() {
        let (e, f) = (factor.ramification_index(), factor.residue_degree());
        let constant = factor.polynomial().coefficient(0).lift(64)?;
        println!("a factor with e = {e}, f = {f} and constant term {constant} + O(2^64)");
    }

    let field = q2.extension(factorization.factors()[0].polynomial())?;
    let ramification = field.ramification(&q2)?;
    println!("the first defines {field}");
    println!("its discriminant has valuation {}", ramification.discriminant_exponent());

    // The roots depend on the field, which depends on the factor, which depends on f. Asking for
    // digits refines that whole chain.
    for root in field.coerce_polynomial(&f)?.roots()? {
        let root = root.value();
        assert!(f.evaluate(root).valuation_cmp(4000)?.is_gt());
        println!("f has there the root {}", root.to_absolute_precision(48)?);
    }
    Ok(())
}
