//! The loop that does each step by itself, and the kinds of value that it runs on.

use super::{Kind, Step, Tape};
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
        let mut slots = vec![A::ZERO; self.slots];
        for (&home, input) in self.inputs.iter().zip(inputs) {
            let Some(value) = ring.load(input) else { return Ok(None) };
            slots[home as usize] = value;
        }
        for steps in self.steps.chunks(POLL_INTERVAL) {
            budget::poll()?;
            if run_steps(ring, steps, &mut slots).is_none() {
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
fn run_steps<A: Arithmetic>(ring: A, steps: &[Step], slots: &mut [A::Value]) -> Option<()> {
    for step in steps {
        let [a, b] = step.operands().map(|slot| &slots[slot]);
        slots[step.target as usize] = match step.kind {
            Kind::Add => ring.add(a, b),
            Kind::Mul => ring.mul(a, b),
            kind => subtract(ring, kind, a, b),
        }?;
    }
    Some(())
}

/// It is apart from the loop because two tests are predicted better than a jump through a table.
#[inline(always)]
fn subtract<A: Arithmetic>(ring: A, kind: Kind, a: &A::Value, b: &A::Value) -> Option<A::Value> {
    ring.sub(std::hint::select_unpredictable(kind == Kind::Neg, &A::ZERO, a), b)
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
