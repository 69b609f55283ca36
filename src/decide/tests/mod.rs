//! The stages of the zero test, each alone, against p-adic runs of the same programs.

mod random;
mod tightness;

use xpadic_ir::Program;

use super::evaluate::{Effort, Evaluation};
use super::extent::Outline;
use super::{TEST, bound};

/// No exact arithmetic at all, which leaves every instruction to its rule for heights.
const IDLE: Effort = Effort { fuel: 0, max_bits: 0, free_variables: true };

/// The separation bound without the exact stage and with it.
fn bounds(program: &Program) -> [f64; 2] {
    let outline = Outline::new(program);
    [IDLE, TEST].map(|effort| {
        let evaluation = Evaluation::new(&outline, effort).unwrap();
        bound::separation(&evaluation, program.outputs()[0]).expect("the value is algebraic")
    })
}
