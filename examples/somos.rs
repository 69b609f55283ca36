//! A Somos-4 sequence in Q_2: a(n) a(n-4) = a(n-1) a(n-3) + a(n-2)^2.
//!
//! Every term is a 2-adic integer, but some are even, and each division by one costs digits. Fixed
//! precision runs out of them; exact arithmetic finds out how many it takes.

use xpadic::{Approximation, Element, Field, Result};

const START: [i32; 4] = [1, 1, 1, 3];
const INDEX: usize = 500;

fn main() -> Result<()> {
    let q2 = Field::new(2)?;
    let start = START.map(|a| q2.element(a));

    for digits in [20, 50, 100] {
        let rounded = start.iter().map(|a| a.to_absolute_precision(digits));
        let terms = at_fixed_precision(rounded.collect::<Result<_>>()?);
        println!(
            "from {digits} digits, the last term with a known digit is a({})",
            terms.len() - 1
        );
    }

    let term = exactly(start);
    println!("a({INDEX}) = {}", term.to_absolute_precision(20)?);
    Ok(())
}

/// The terms, for as long as they can be told from zero.
fn at_fixed_precision(mut terms: Vec<Approximation>) -> Vec<Approximation> {
    let next = |[a, b, c, d]: &[Approximation; 4]| ((b * d)? + (c * c)?)? / a;
    while let Some(Ok(term)) = terms.last_chunk().map(next)
        && !term.is_weakly_zero()
        && terms.len() <= INDEX
    {
        terms.push(term);
    }
    terms
}

/// The term at `INDEX`. This only records the recurrence.
fn exactly(mut window: [Element; 4]) -> Element {
    for _ in 0..INDEX {
        let [a, b, c, d] = window;
        let next = (&b * &d + c.pow(2)) / a;
        window = [b, c, d, next];
    }
    window[0].clone()
}
