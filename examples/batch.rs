//! Compiles the invariants of the curve y^2 = x (x - 1) (x - t) once, and runs them on many t.

use xpadic::{Field, Function, Result, Valuation};

fn main() -> Result<()> {
    let q5 = Field::new(5)?;
    let t = q5.input();
    let discriminant = (&t * (&t - 1)).pow(2) * 16;
    let j = ((t.pow(2) - &t + 1) * 16).pow(3) / &discriminant;
    let invariants = Function::compile(&[t], &[discriminant, j])?;
    println!("{}", invariants.program());

    // A batch gives approximations, on all cores. A row that fails leaves the others alone.
    let rows: Vec<_> = (1..=1000).map(|t| [q5.element(t)]).collect();
    let mut multiplicative = 0;
    for (t, row) in (1..).zip(invariants.run_batch(&rows, 8)) {
        match row {
            Ok(values) if values[1].weak_valuation() < Valuation::Finite(0) => multiplicative += 1,
            Ok(_) => {}
            Err(error) => println!("t = {t}: {error}"),
        }
    }
    println!("j is not integral for {multiplicative} of the {} curves", rows.len());

    // Applying the function gives exact elements, which can be refined and compared.
    let values = invariants.apply(&[q5.element(-1).sqrt()])?;
    println!("at t = sqrt(-1), j = {}", values[1].to_absolute_precision(8)?);
    assert!(values[1].equals(128)?);
    Ok(())
}
