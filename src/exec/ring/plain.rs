//! The loop that does each step by itself, and the kinds of value that it runs on.

use super::{Step, Tape};
use crate::limbs::{Fixed, Int, Radix};
use crate::{Result, budget};

/// About how many operations on limbs go between two polls of the budget.
const POLL_INTERVAL: usize = 1 << 16;

/// A ring that maps onto the integers modulo p^n. `None` means that a value does not fit.
pub(super) trait Arithmetic: Copy {
    type Value: Clone;
    const ZERO: Self::Value;

    fn load(&self, a: &Int) -> Option<Self::Value>;
    fn store(&self, a: &Self::Value) -> Int;
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Option<Self::Value>;
    fn sub(&self, a: &Self::Value, b: &Self::Value) -> Option<Self::Value>;
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Option<Self::Value>;

    /// The most limbs in a value.
    fn limbs(&self) -> usize {
        1
    }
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
        let batch = POLL_INTERVAL.div_ceil(ring.limbs().max(1));
        for (steps, targets) in self.steps.chunks(batch).zip(targets.chunks(batch)) {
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
}

#[inline(never)]
fn run_steps<A: Arithmetic>(
    ring: A,
    steps: &[Step],
    targets: &[u32],
    slots: &mut [A::Value],
) -> Option<()> {
    for (&step, &target) in steps.iter().zip(targets) {
        let at = |slot: u32| &slots[slot as usize];
        slots[target as usize] = match step {
            Step::Add(a, b) => ring.add(at(a), at(b)),
            Step::Mul(a, b) => ring.mul(at(a), at(b)),
            Step::Sub(a, b) => ring.sub(at(a), at(b)),
            Step::Neg(a) => ring.sub(&A::ZERO, at(a)),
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

/// Residues with a sign and a used length, whose limbs are blocks of the arena.
#[derive(Clone, Copy)]
pub(super) struct Limbs<'r> {
    pub(super) radix: &'r Radix,
    pub(super) n: usize,
}

impl Arithmetic for Limbs<'_> {
    type Value = Int;
    const ZERO: Int = Int::ZERO;

    fn load(&self, a: &Int) -> Option<Int> {
        Some(self.radix.truncate(a, self.n))
    }

    fn store(&self, a: &Int) -> Int {
        a.clone()
    }

    fn add(&self, a: &Int, b: &Int) -> Option<Int> {
        Some(self.radix.add(a, b, self.n))
    }

    fn sub(&self, a: &Int, b: &Int) -> Option<Int> {
        Some(self.radix.sub(a, b, self.n))
    }

    fn mul(&self, a: &Int, b: &Int) -> Option<Int> {
        Some(self.radix.mul(a, b, self.n))
    }

    fn limbs(&self) -> usize {
        self.radix.limbs(self.n)
    }
}
