//! The machine for ring operations on integral values: takes inputs modulo p^n, gives outputs
//! modulo p^n, and keeps no valuation or error bound in between.
//!
//! One [`Tape`] runs on whichever values suit the precision: machine integers while nothing
//! overflows, arrays of up to 16 limbs, integers with a used length, or sums of long products.

mod fused;
mod order;
mod parallel;
mod plain;
mod record;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use crate::limbs::{Fixed, Int, Radix, Sums, prefetch};
use crate::{Result, budget};
use fused::{Fused, Future};
use order::Reordered;
use plain::Unreduced;
pub(crate) use record::Recorder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Add,
    Sub,
    Mul,
    Neg,
}

/// An operation on two slots, whose result goes to a third.
#[derive(Clone, Copy, Debug)]
struct Step {
    kind: Kind,
    /// A negation has its operand twice.
    operands: [u32; 2],
    target: u32,
}

impl Step {
    #[inline(always)]
    fn operands(self) -> [usize; 2] {
        self.operands.map(|operand| operand as usize)
    }

    fn is_product(self) -> bool {
        self.kind == Kind::Mul
    }
}

/// A program of ring operations, ready to run at any prime and precision.
#[derive(Debug)]
pub(crate) struct Tape {
    steps: Vec<Step>,
    /// The slot of each input.
    inputs: Vec<u32>,
    /// The slot of each output.
    outputs: Vec<u32>,
    slots: usize,
    products: usize,
    /// What becomes of each step's values, worked out when a run first has long products.
    futures: OnceLock<Vec<Future>>,
    reordered: Reordered,
}

impl Tape {
    pub(crate) fn products(&self) -> usize {
        self.products
    }

    /// The steps and the outputs as [`Tape::new`] takes them, with each step defining the next value.
    fn unallocated(&self) -> (Vec<Step>, Vec<u32>) {
        let mut held = vec![0; self.slots];
        self.inputs.iter().zip(0..).for_each(|(&slot, value)| held[slot as usize] = value);
        let steps = self.steps.iter().zip(self.inputs.len() as u32..).map(|(step, target)| {
            let operands = step.operands().map(|slot| held[slot]);
            held[step.target as usize] = target;
            Step { kind: step.kind, operands, target }
        });
        (steps.collect(), self.outputs.iter().map(|&slot| held[slot as usize]).collect())
    }

    /// Brings into the cache what the steps soon after step i read: first slots, then their limbs.
    #[inline(always)]
    fn prefetch<V>(&self, i: usize, slots: &[V], int: impl Fn(&V) -> &Int) {
        if let Some([near, .., far]) = self.steps.get(i + 3..i + 8) {
            for (near, far) in near.operands().into_iter().zip(far.operands()) {
                prefetch(&slots[far], size_of::<V>() + 56);
                int(&slots[near]).prefetch();
            }
        }
    }

    /// The most memory that a run needs, which it reaches only if every value has full length.
    pub(crate) fn bytes(&self, radix: &Radix, n: usize) -> usize {
        let limbs = radix.limbs(n);
        let threads = self.threads(limbs);
        let values = self.slots + self.outputs.len() + 1 + parallel::window(threads);
        // A block has up to a quarter to spare. A product takes three spectra, each of up to
        // 3 primes times 3 words a limb.
        let scratch = if self.products > 0 { 27 * threads } else { 0 };
        let spare = if self.products > 0 { fused::spare_bytes(self.slots, limbs) } else { 0 };
        limbs.saturating_mul(10 * (values + scratch)).saturating_add(128 * values + spare)
    }

    /// The threads worth using at this length.
    fn threads(&self, limbs: usize) -> usize {
        if parallel::is_worthwhile(self, limbs) { budget::threads() } else { 1 }
    }

    /// The outputs modulo p^n. Call it inside an arena's scope. It reserves its own memory, once it
    /// finds that it has long values.
    pub(crate) fn run(&self, radix: &Radix, inputs: &[Int], n: usize) -> Result<Vec<Int>> {
        assert_eq!(inputs.len(), self.inputs.len());
        macro_rules! try_fixed {
            ($tape:expr; $($limbs:literal),*) => {$(
                if let Some(ring) = Fixed::<$limbs, true>::new(radix, n) {
                    return $tape.run_total(ring, inputs);
                }
                if let Some(ring) = Fixed::<$limbs, false>::new(radix, n) {
                    return $tape.run_total(ring, inputs);
                }
            )*};
        }
        try_fixed!(self.for_short_values(); 1, 2, 3, 4);
        if let Some(outputs) = self.run_plain(Unreduced { radix, n }, inputs)? {
            return Ok(outputs);
        }
        try_fixed!(self; 6, 8, 12, 16);
        budget::reserve(self.bytes(radix, n))?;
        let (sums, threads) = (Sums::new(radix, n), self.threads(radix.limbs(n)));
        if threads > 1 {
            parallel::run(self, &Fused::new(self, sums), inputs, threads)
        } else if self.products > 1 && sums.saves_work() {
            Fused::new(self, sums).run(inputs)
        } else {
            self.run_limbs(radix, inputs, n)
        }
    }
}
