//! The stages of the zero test, each alone, against p-adic runs of the same programs.

mod random;
mod tightness;

use xpadic_ir::Program;

use super::evaluate::{Effort, Evaluation};
use super::outline::Outline;
use super::{TEST, bound};
use crate::{Field, Polynomial};

/// No exact arithmetic at all, which leaves every instruction to its rule for heights.
const IDLE: Effort = Effort { fuel: 0, max_bits: 0, free_variables: true };

/// The separation bound without the exact stage and with it.
fn bounds(program: &Program) -> [f64; 2] {
    let outline = Outline::new(program);
    [IDLE, TEST].map(|effort| {
        let evaluation = Evaluation::new(&outline, effort, None).unwrap();
        bound::separation(&evaluation, program.outputs()[0], &Default::default())
            .expect("the value is algebraic")
    })
}

#[test]
fn elements_are_read_in_powers_of_a_root() {
    let q2 = Field::new(2).unwrap();
    let base = q2.extension(&Polynomial::from_rationals(&q2, [-3, 0, 1])).unwrap();
    let field = base
        .extension(&Polynomial::new(&base, [base.generator() * -8, base.zero(), base.one()]))
        .unwrap();
    let (a, b) = (base.generator(), field.generator());
    let g = ((&b + &a).pow(2) / &b).in_powers_of_generator().unwrap();
    assert!(g.equals(&Polynomial::new(&base, [&a * 2, &a / 8 + 1])).unwrap());

    // This root does not exist, which the polynomial 5 + x would hide.
    assert!(
        (b + (field.element(2).shift(1).sqrt().pow(2) * field.zero() + 5))
            .in_powers_of_generator()
            .is_none()
    );
}
