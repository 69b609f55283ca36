//! The machine for ring operations on integral values modulo p^n.

use crate::limbs::{Int, Radix};

/// An operation on earlier values. The inputs come first, and each step defines the next value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Add(u32, u32),
    Sub(u32, u32),
    Mul(u32, u32),
    Neg(u32),
}

/// A program of ring operations, ready to run at any prime and precision.
#[derive(Debug)]
pub(crate) struct Tape {
    inputs: usize,
    steps: Vec<Step>,
    outputs: Vec<u32>,
}

impl Tape {
    pub(crate) fn new(inputs: usize, steps: Vec<Step>, outputs: Vec<u32>) -> Tape {
        Tape { inputs, steps, outputs }
    }

    /// The most memory that a run needs.
    pub(crate) fn bytes(&self, radix: &Radix, n: usize) -> usize {
        (self.inputs + self.steps.len()).saturating_mul(8 * radix.limbs(n))
    }

    /// The outputs modulo p^n.
    pub(crate) fn run(&self, radix: &Radix, inputs: &[Int], n: usize) -> crate::Result<Vec<Int>> {
        let mut values = inputs.to_vec();
        for &step in &self.steps {
            let at = |i: u32| &values[i as usize];
            values.push(match step {
                Step::Add(a, b) => radix.add(at(a), at(b), n),
                Step::Sub(a, b) => radix.sub(at(a), at(b), n),
                Step::Mul(a, b) => radix.mul(at(a), at(b), n),
                Step::Neg(a) => at(a).negated(),
            });
        }
        Ok(self.outputs.iter().map(|&i| radix.truncate(&values[i as usize], n)).collect())
    }
}
