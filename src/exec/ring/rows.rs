//! Runs a tape on several rows of inputs at once, one in each lane.

use super::Tape;
use super::registers::Registers;
use crate::limbs::{Int, Lanes, Limb, Radix};
use crate::{Result, budget};

/// The registers of a tape for rows of numbers of Z_p modulo p^n.
pub(crate) struct Rows<'a> {
    tape: &'a Tape,
    lanes: Lanes<'a>,
    /// A bit for each lane that has met a divisor that is not a unit.
    failed: u32,
    /// The target and the factors of a product that waits to see if the next step adds to it.
    waiting: Option<[usize; 3]>,
}

impl<'a> Rows<'a> {
    /// The registers, if lanes suit the prime and the precision, and the budget has room.
    pub(crate) fn new(tape: &'a Tape, radix: &'a Radix, n: usize, vectors: bool) -> Option<Self> {
        let count = tape.slots + tape.inputs.len();
        budget::reserve(count.saturating_mul(Lanes::REGISTER_BYTES)).ok()?;
        Some(Self { tape, lanes: Lanes::new(radix, n, count, vectors)?, failed: 0, waiting: None })
    }

    /// Sets input `i` of the first rows, for the runs from now on. A single value goes to every row.
    #[inline(always)]
    pub(crate) fn load<'v>(&mut self, i: usize, values: impl Iterator<Item = &'v Int>) {
        self.lanes.load(self.tape.slots + i, values);
    }

    /// Runs the tape, and returns whether the values fit their lanes. Once they do not, no later run
    /// is of any use.
    pub(crate) fn run(&mut self) -> Result<bool> {
        self.failed = 0;
        for (&home, input) in self.tape.inputs.iter().zip(self.tape.slots..) {
            self.lanes.copy(home as usize, input);
        }
        let outcome = self.tape.run_steps(self);
        let fits = !self.settled().has_overflowed();
        outcome.map(|_| fits)
    }

    /// The lanes, with no product waiting.
    fn settled(&mut self) -> &mut Lanes<'a> {
        if let Some([target, a, b]) = self.waiting.take() {
            self.lanes.mul_add(target, a, b, None);
        }
        &mut self.lanes
    }

    /// Whether a row has passed every guard.
    #[inline(always)]
    pub(crate) fn holds(&self, row: usize) -> bool {
        self.failed >> row & 1 == 0
    }

    /// Output `i` of a row.
    pub(crate) fn output(&self, i: usize, row: usize) -> Int {
        self.lanes.store(self.tape.outputs[i] as usize, row)
    }

    /// The same, if the precision is within one limb.
    #[inline(always)]
    pub(crate) fn output_limb(&self, i: usize, row: usize) -> Option<Limb> {
        self.lanes.store_limb(self.tape.outputs[i] as usize, row)
    }
}

impl Registers for Rows<'_> {
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool {
        // A sum that overwrites the product is its only user.
        let other = if a == target { b } else { a };
        match self.waiting.take_if(|it| it[0] == target && (a == target) != (b == target)) {
            Some([_, x, y]) => self.lanes.mul_add(target, x, y, Some(other)),
            None => self.settled().add(target, Some(a), b, false),
        }
        true
    }

    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.settled().add(target, Some(a), b, true);
        true
    }

    fn neg(&mut self, target: usize, a: usize) -> bool {
        self.settled().add(target, None, a, true);
        true
    }

    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.settled();
        self.waiting = Some([target, a, b]);
        !self.lanes.has_overflowed()
    }

    fn div(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.failed |= self.settled().div(target, a, b);
        !self.lanes.has_overflowed()
    }

    fn limbs(&self) -> usize {
        crate::limbs::LANES
    }
}
