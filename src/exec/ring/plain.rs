//! The loop that does each step by itself, and the kinds of value that it runs on.

use super::{Step, Tape};
use crate::limbs::{Fixed, Int, Radix};
use crate::{Result, budget};

/// About how many operations on limbs go between two polls of the budget.
const POLL_INTERVAL: usize = 1 << 16;

/// A ring that maps onto the integers modulo p^n. `None` means that a value does not fit.
pub(super) trait Arithmetic: Copy {
    type Value: Copy;
    const ZERO: Self::Value;

    fn load(&self, a: &Int) -> Option<Self::Value>;
    fn store(&self, a: &Self::Value) -> Int;
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Option<Self::Value>;
    fn sub(&self, a: &Self::Value, b: &Self::Value) -> Option<Self::Value>;
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Option<Self::Value>;
}

impl Tape {
    /// The outputs, unless some value does not fit.
    #[inline(never)]
    pub(super) fn run_plain<A: Arithmetic>(
        &self,
        ring: A,
        inputs: &[Int],
    ) -> Result<Option<Vec<Int>>> {
        let (homes, targets) = self.targets();
        let mut slots = vec![A::ZERO; self.slots];
        for (&home, input) in homes.iter().zip(inputs) {
            let Some(value) = ring.load(input) else { return Ok(None) };
            slots[home as usize] = value;
        }
        for (steps, targets) in self.steps.chunks(POLL_INTERVAL).zip(targets.chunks(POLL_INTERVAL))
        {
            budget::poll()?;
            if run_steps(ring, steps, targets, &mut slots).is_none() {
                return Ok(None);
            }
        }
        Ok(Some(self.outputs.iter().map(|&slot| ring.store(&slots[slot as usize])).collect()))
    }

    /// The outputs, in a ring where every value fits.
    pub(super) fn run_total(&self, ring: impl Arithmetic, inputs: &[Int]) -> Result<Vec<Int>> {
        Ok(self.run_plain(ring, inputs)?.expect("residues do not overflow"))
    }

    /// The outputs, on residues with a sign and a used length, whose limbs are in the arena.
    pub(super) fn run_limbs(&self, radix: &Radix, inputs: &[Int], n: usize) -> Result<Vec<Int>> {
        let (homes, targets) = self.targets();
        let mut slots = vec![Int::ZERO; self.slots];
        for (&home, input) in homes.iter().zip(inputs) {
            slots[home as usize] = radix.truncate(input, n);
        }
        let mut work = POLL_INTERVAL;
        for (i, (&step, &target)) in self.steps.iter().zip(targets).enumerate() {
            if work >= POLL_INTERVAL {
                budget::poll()?;
                work = 0;
            }
            self.prefetch(i, &slots, |int| int);
            let [a, b] = step.operands().map(|slot| &slots[slot]);
            work += 1 + a.len() + b.len();
            slots[target as usize] = match step {
                Step::Add(..) => radix.add(a, b, n),
                Step::Sub(..) => radix.sub(a, b, n),
                Step::Mul(..) => radix.mul(a, b, n),
                Step::Neg(_) => a.negated(),
            };
        }
        Ok(self.outputs.iter().map(|&slot| slots[slot as usize].clone()).collect())
    }
}

#[inline(never)]
fn run_steps<A: Arithmetic>(
    ring: A,
    steps: &[Step],
    targets: &[u32],
    slots: &mut [A::Value],
) -> Option<()> {
    for (&step, &target) in steps.iter().zip(targets) {
        // Two tests are predicted better than one jump through a table.
        let [a, b] = step.operands().map(|slot| &slots[slot]);
        slots[target as usize] = if let Step::Add(..) = step {
            ring.add(a, b)
        } else if step.is_product() {
            ring.mul(a, b)
        } else {
            std::hint::cold_path();
            if let Step::Neg(_) = step { ring.sub(&A::ZERO, a) } else { ring.sub(a, b) }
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

impl Arithmetic for Unreduced<'_> {
    type Value = i64;
    const ZERO: i64 = 0;

    fn load(&self, a: &Int) -> Option<i64> {
        self.radix.to_i64(a)
    }

    fn store(&self, a: &i64) -> Int {
        self.radix.small(*a, self.n)
    }

    fn add(&self, a: &i64, b: &i64) -> Option<i64> {
        a.checked_add(*b)
    }

    fn sub(&self, a: &i64, b: &i64) -> Option<i64> {
        a.checked_sub(*b)
    }

    fn mul(&self, a: &i64, b: &i64) -> Option<i64> {
        a.checked_mul(*b)
    }
}

impl<const W: usize, const BINARY: bool> Arithmetic for Fixed<'_, W, BINARY> {
    type Value = [u64; W];
    const ZERO: [u64; W] = [0; W];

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
