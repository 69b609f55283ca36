//! The machine for ring operations on integral values: takes inputs modulo p^n, gives outputs
//! modulo p^n, and keeps no valuation or error bound in between.
//!
//! One [`Tape`] runs on whichever values suit the precision: machine integers while nothing
//! overflows, arrays of up to four limbs, integers with a used length, or sums of long products.

mod fused;
mod order;
mod parallel;
mod plain;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use crate::limbs::{Fixed, Int, Radix, Sums, prefetch};
use crate::{Result, budget};
use fused::{Fused, Future};
use order::Reordered;
use plain::Unreduced;

/// An operation on earlier values. The inputs come first, and each step defines the next value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Add(u32, u32),
    Sub(u32, u32),
    Mul(u32, u32),
    Neg(u32),
}

impl Step {
    /// The operands; a negation's twice.
    #[inline(always)]
    fn operands(self) -> [usize; 2] {
        match self {
            Step::Add(a, b) | Step::Sub(a, b) | Step::Mul(a, b) => [a as usize, b as usize],
            Step::Neg(a) => [a as usize; 2],
        }
    }

    #[inline(always)]
    fn map(mut self, mut f: impl FnMut(u32) -> u32) -> Step {
        match &mut self {
            Step::Add(a, b) | Step::Sub(a, b) | Step::Mul(a, b) => (*a, *b) = (f(*a), f(*b)),
            Step::Neg(a) => *a = f(*a),
        }
        self
    }

    fn is_product(self) -> bool {
        matches!(self, Step::Mul(..))
    }
}

/// A program of ring operations, ready to run at any prime and precision.
#[derive(Debug)]
pub(crate) struct Tape {
    /// The steps, with slots for operands.
    steps: Vec<Step>,
    /// The slot of each input, and then of each step's result.
    targets: Vec<u32>,
    /// The slot of each output.
    outputs: Vec<u32>,
    slots: usize,
    products: usize,
    /// What becomes of each step's values, worked out when a run first has long products.
    futures: OnceLock<Vec<Future>>,
    reordered: Reordered,
}

/// Gives slots to values while walking a program backwards: a value takes one at its last use and
/// gives it up at its definition.
struct Allocator {
    targets: Vec<u32>,
    free: Vec<u32>,
    slots: u32,
}

impl Allocator {
    const NONE: u32 = u32::MAX;

    #[inline(always)]
    fn slot(&mut self, value: usize) -> u32 {
        let target = &mut self.targets[value];
        if *target == Self::NONE {
            *target = self.free.pop().unwrap_or_else(|| {
                self.slots += 1;
                self.slots - 1
            });
        }
        *target
    }

    #[inline(always)]
    fn define(&mut self, value: usize) {
        let slot = self.slot(value);
        self.free.push(slot);
    }
}

impl Tape {
    /// Allocates slots by liveness, in linear time. The steps keep their order.
    pub(crate) fn new(inputs: usize, mut steps: Vec<Step>, mut outputs: Vec<u32>) -> Tape {
        let targets = vec![Allocator::NONE; inputs + steps.len()];
        let mut allocator = Allocator { targets, free: Vec::new(), slots: 0 };
        for output in &mut outputs {
            *output = allocator.slot(*output as usize);
        }
        let mut products = 0;
        for (i, step) in steps.iter_mut().enumerate().rev() {
            allocator.define(inputs + i);
            products += usize::from(step.is_product());
            *step = step.map(|value| allocator.slot(value as usize));
        }
        for input in 0..inputs {
            allocator.slot(input);
        }
        let Allocator { targets, slots, .. } = allocator;
        Tape {
            steps,
            targets,
            outputs,
            slots: slots as usize,
            products,
            futures: OnceLock::new(),
            reordered: Reordered::default(),
        }
    }

    /// The slots of the inputs, and those of the steps' results.
    fn targets(&self) -> (&[u32], &[u32]) {
        self.targets.split_at(self.targets.len() - self.steps.len())
    }

    /// The steps and the outputs as [`Tape::new`] took them.
    fn unallocated(&self) -> (Vec<Step>, Vec<u32>) {
        let (inputs, mut held) = (self.targets().0.len(), vec![0; self.slots]);
        let mut steps = Vec::with_capacity(self.steps.len());
        for (value, &target) in self.targets.iter().enumerate() {
            if let Some(i) = value.checked_sub(inputs) {
                steps.push(self.steps[i].map(|slot| held[slot as usize]));
            }
            held[target as usize] = value as u32;
        }
        (steps, self.outputs.iter().map(|&slot| held[slot as usize]).collect())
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
        assert_eq!(inputs.len(), self.targets().0.len());
        macro_rules! try_fixed {
            ($($limbs:literal),*) => {$(
                if let Some(ring) = Fixed::<$limbs, true>::new(radix, n) {
                    return self.for_short_values().run_total(ring, inputs);
                }
                if let Some(ring) = Fixed::<$limbs, false>::new(radix, n) {
                    return self.for_short_values().run_total(ring, inputs);
                }
            )*};
        }
        try_fixed!(1, 2, 3, 4);
        if let Some(outputs) = self.run_plain(Unreduced { radix, n }, inputs)? {
            return Ok(outputs);
        }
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
