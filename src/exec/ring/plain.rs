//! The loop that does each step by itself, and the kinds of value that it runs on.

use std::hint::select_unpredictable;

use super::{Kind, Step, Tape};
use crate::limbs::arena::Block;
use crate::limbs::{Fixed, Int, Radix, prefetch};
use crate::{Result, budget};

/// About how many operations on limbs go between two polls of the budget.
const POLL_INTERVAL: usize = 1 << 16;

/// A ring that maps onto the integers modulo p^n, with values of `W` words. `None` means that a
/// value does not fit.
pub(super) trait Arithmetic<const W: usize>: Copy {
    fn load(&self, a: &Int) -> Option<[u64; W]>;
    fn store(&self, a: &[u64; W]) -> Int;
    fn add(&self, a: &[u64; W], b: &[u64; W]) -> Option<[u64; W]>;
    fn sub(&self, a: &[u64; W], b: &[u64; W]) -> Option<[u64; W]>;
    fn mul(&self, a: &[u64; W], b: &[u64; W]) -> Option<[u64; W]>;
}

impl Tape {
    /// The outputs, unless some value does not fit.
    #[inline(never)]
    pub(super) fn run_plain<const W: usize>(
        &self,
        ring: impl Arithmetic<W>,
        inputs: &[Int],
    ) -> Result<Option<Vec<Int>>> {
        budget::reserve(self.slots * 10 * W)?;
        let mut block = Block::new(self.slots * W);
        let slots = block.as_chunks_mut().0;
        for (&home, input) in self.inputs.iter().zip(inputs) {
            let Some(value) = ring.load(input) else { return Ok(None) };
            slots[home as usize] = value;
        }
        for steps in self.steps.chunks(POLL_INTERVAL) {
            budget::poll()?;
            if run_steps(ring, steps, slots).is_none() {
                return Ok(None);
            }
        }
        Ok(Some(self.outputs.iter().map(|&slot| ring.store(&slots[slot as usize])).collect()))
    }

    /// The outputs, in a ring where every value fits.
    pub(super) fn run_total<const W: usize>(
        &self,
        ring: impl Arithmetic<W>,
        inputs: &[Int],
    ) -> Result<Vec<Int>> {
        Ok(self.run_plain(ring, inputs)?.expect("residues do not overflow"))
    }

    /// The outputs, on residues with a sign and a used length, whose limbs are in the arena.
    pub(super) fn run_limbs(&self, radix: &Radix, inputs: &[Int], n: usize) -> Result<Vec<Int>> {
        let mut slots = vec![Int::ZERO; self.slots];
        for (&home, input) in self.inputs.iter().zip(inputs) {
            slots[home as usize] = radix.truncate(input, n);
        }
        let mut work = POLL_INTERVAL;
        for (i, step) in self.steps.iter().enumerate() {
            if work >= POLL_INTERVAL {
                budget::poll()?;
                work = 0;
            }
            self.prefetch(i, &slots, |int| int);
            let [a, b] = step.operands().map(|slot| &slots[slot]);
            work += 1 + a.len() + b.len();
            slots[step.target as usize] = match step.kind {
                Kind::Add => radix.add(a, b, n),
                Kind::Sub => radix.sub(a, b, n),
                Kind::Mul => radix.mul(a, b, n),
                Kind::Neg => a.negated(),
            };
        }
        Ok(self.outputs.iter().map(|&slot| slots[slot as usize].clone()).collect())
    }
}

#[inline(never)]
fn run_steps<const W: usize>(
    ring: impl Arithmetic<W>,
    steps: &[Step],
    slots: &mut [[u64; W]],
) -> Option<()> {
    for (i, step) in steps.iter().enumerate() {
        if let Some(later) = steps.get(i + 6).filter(|_| W > 4) {
            later.operands().into_iter().for_each(|slot| prefetch(&slots[slot], 8 * W + 56));
        }
        let [a, b] = step.operands().map(|slot| &slots[slot]);
        // Two tests are predicted better than a jump through a table.
        slots[step.target as usize] = match step.kind {
            Kind::Add => ring.add(a, b),
            Kind::Mul => ring.mul(a, b),
            kind => ring.sub(select_unpredictable(kind == Kind::Neg, &[0; W], a), b),
        }?;
    }
    Some(())
}

/// The integers themselves, as long as they fit in a word.
#[derive(Clone, Copy)]
pub(super) struct Unreduced<'r> {
    pub(super) radix: &'r Radix,
    pub(super) n: usize,
}

impl Arithmetic<1> for Unreduced<'_> {
    fn load(&self, a: &Int) -> Option<[u64; 1]> {
        Some([self.radix.to_i64(a)? as u64])
    }

    fn store(&self, &[a]: &[u64; 1]) -> Int {
        self.radix.small(a as i64, self.n)
    }

    fn add(&self, &[a]: &[u64; 1], &[b]: &[u64; 1]) -> Option<[u64; 1]> {
        Some([(a as i64).checked_add(b as i64)? as u64])
    }

    fn sub(&self, &[a]: &[u64; 1], &[b]: &[u64; 1]) -> Option<[u64; 1]> {
        Some([(a as i64).checked_sub(b as i64)? as u64])
    }

    fn mul(&self, &[a]: &[u64; 1], &[b]: &[u64; 1]) -> Option<[u64; 1]> {
        Some([(a as i64).checked_mul(b as i64)? as u64])
    }
}

impl<const W: usize, const BINARY: bool> Arithmetic<W> for Fixed<'_, W, BINARY> {
    fn load(&self, a: &Int) -> Option<[u64; W]> {
        Some(self.residue(a))
    }

    fn store(&self, a: &[u64; W]) -> Int {
        self.int(*a)
    }

    #[inline(always)]
    fn add(&self, a: &[u64; W], b: &[u64; W]) -> Option<[u64; W]> {
        Some(self.sum(*a, *b))
    }

    #[inline(always)]
    fn sub(&self, a: &[u64; W], b: &[u64; W]) -> Option<[u64; W]> {
        Some(self.difference(*a, *b))
    }

    #[inline(always)]
    fn mul(&self, a: &[u64; W], b: &[u64; W]) -> Option<[u64; W]> {
        Some(self.product(*a, *b))
    }
}
