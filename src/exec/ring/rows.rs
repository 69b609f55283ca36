//! Runs a tape on several rows of inputs at once, one in each lane.

use super::Tape;
use super::registers::Registers;
use crate::limbs::{Int, Lanes, Radix};
use crate::{Result, budget};

/// The registers of a tape for rows of numbers of Z_p modulo p^n.
pub(crate) struct Rows<'a> {
    tape: &'a Tape,
    lanes: Lanes<'a>,
    /// A bit for each lane that has met a divisor that is not a unit.
    failed: u32,
}

impl<'a> Rows<'a> {
    /// The registers, if lanes suit the prime and the precision, and the budget has room.
    pub(crate) fn new(tape: &'a Tape, radix: &'a Radix, n: usize, vectors: bool) -> Option<Self> {
        let count = tape.slots + tape.inputs.len();
        budget::reserve(count.saturating_mul(Lanes::REGISTER_BYTES)).ok()?;
        Some(Self { tape, lanes: Lanes::new(radix, n, count, vectors)?, failed: 0 })
    }

    /// Sets input `i` of the first rows, for the runs from now on. A single value goes to every row.
    pub(crate) fn load(&mut self, i: usize, values: &[Int]) {
        self.lanes.load(self.tape.slots + i, values);
    }

    pub(crate) fn run(&mut self) -> Result<()> {
        self.failed = 0;
        for (&home, input) in self.tape.inputs.iter().zip(self.tape.slots..) {
            self.lanes.copy(home as usize, input);
        }
        self.tape.run_steps(self).map(drop)
    }

    /// The outputs of a row, unless it has failed a guard.
    pub(crate) fn outputs(&self, row: usize) -> Option<impl Iterator<Item = Int>> {
        let store = move |&slot: &u32| self.lanes.store(slot as usize, row);
        (self.failed >> row & 1 == 0).then(|| self.tape.outputs.iter().map(store))
    }
}

impl Registers for Rows<'_> {
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.lanes.add(target, Some(a), b, false);
        true
    }

    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.lanes.add(target, Some(a), b, true);
        true
    }

    fn neg(&mut self, target: usize, a: usize) -> bool {
        self.lanes.add(target, None, a, true);
        true
    }

    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.lanes.mul(target, a, b);
        true
    }

    fn div(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.failed |= self.lanes.div(target, a, b);
        true
    }

    fn limbs(&self) -> usize {
        crate::limbs::LANES
    }
}
