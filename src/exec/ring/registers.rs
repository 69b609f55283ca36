//! The loop that does each step by itself, and the simplest registers that it runs on.

use super::{Kind, Step, Tape};
use crate::approx::Coords;
use crate::limbs::arena::Block;
use crate::limbs::{Fixed, Int, Radix, prefetch};
use crate::{Result, budget};

/// About how many operations on limbs go between two polls of the budget.
const POLL_INTERVAL: usize = 1 << 16;

/// The values of a tape's slots, with their arithmetic. Each operation takes the target and then
/// the operands, which may be the same slots, and returns `false` if its guard fails.
pub(in crate::exec) trait Registers {
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool;
    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool;
    fn neg(&mut self, target: usize, a: usize) -> bool;
    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool;
    fn div(&mut self, target: usize, a: usize, b: usize) -> bool;

    /// The limbs of a value.
    fn limbs(&self) -> usize;

    /// A hint that a later step reads this slot.
    #[inline(always)]
    fn prefetch(&self, _slot: usize) {}
}

/// Registers for a ring that maps onto the integers of a field modulo p^n. A divisor must be a unit.
pub(super) trait Residues: Registers {
    /// Sets a slot from its first coordinates.
    fn load(&mut self, target: usize, coordinates: &[Int]);
    fn store(&self, a: usize) -> Coords;
}

/// Residues from which powers of p can be moved in and out.
pub(super) trait Valued: Residues {
    /// The valuation, unless the residue is zero.
    fn order(&self, a: usize) -> Option<i64>;
    /// a p^k.
    fn raise(&mut self, target: usize, a: usize, k: usize);
    /// Divides by a power p^k that divides it.
    fn lower(&mut self, target: usize, k: usize);
}

impl Tape {
    /// Does the steps, and returns the number of the first whose guard fails, if one does.
    #[inline(always)]
    pub(in crate::exec) fn run_steps(
        &self,
        registers: &mut impl Registers,
    ) -> Result<Option<usize>> {
        let interval = (POLL_INTERVAL / registers.limbs().saturating_pow(2).max(1)).max(1);
        for start in (0..self.steps.len()).step_by(interval) {
            budget::poll()?;
            let steps = &self.steps[start..self.steps.len().min(start + interval)];
            if let Some(i) = first_failure(registers, steps) {
                return Ok(Some(start + i));
            }
        }
        Ok(None)
    }

    /// The outputs' coordinates, end to end, unless a guard fails. Inputs have `dim` each.
    pub(super) fn run_residues(
        &self,
        mut registers: impl Residues,
        inputs: &[Int],
        dim: usize,
    ) -> Result<Option<Vec<Int>>> {
        for (&home, input) in self.inputs.iter().zip(inputs.chunks(dim)) {
            registers.load(home as usize, input);
        }
        let outputs = |registers: &dyn Residues| {
            let mut flat = Vec::with_capacity(self.outputs.len() * dim);
            for &slot in &self.outputs {
                flat.extend(registers.store(slot as usize).iter_mut().map(std::mem::take));
            }
            flat
        };
        Ok(self.run_steps(&mut registers)?.is_none().then(|| outputs(&registers)))
    }
}

#[inline(never)]
fn first_failure(registers: &mut impl Registers, steps: &[Step]) -> Option<usize> {
    for (i, step) in steps.iter().enumerate() {
        if let Some(later) = steps.get(i + 6) {
            later.operands().into_iter().for_each(|slot| registers.prefetch(slot));
        }
        let (target, [a, b]) = (step.target as usize, step.operands());
        // Two tests are predicted better than a jump through a table.
        let holds = if step.kind == Kind::Add {
            registers.add(target, a, b)
        } else if step.kind == Kind::Mul {
            registers.mul(target, a, b)
        } else {
            rarer_step(registers, step.kind, target, a, b)
        };
        if !holds {
            return Some(i);
        }
    }
    None
}

#[inline(never)]
fn rarer_step(
    registers: &mut impl Registers,
    kind: Kind,
    target: usize,
    a: usize,
    b: usize,
) -> bool {
    match kind {
        Kind::Sub => registers.sub(target, a, b),
        Kind::Neg => registers.neg(target, a),
        _ => registers.div(target, a, b),
    }
}

/// Numbers of Z_p as arrays of `W` limbs, in the arena.
pub(super) struct Arrays<'a, const W: usize, const BINARY: bool> {
    ring: Fixed<'a, W, BINARY>,
    cells: &'a mut [[u64; W]],
}

impl<'a, const W: usize, const BINARY: bool> Arrays<'a, W, BINARY> {
    pub(super) fn new(
        ring: Fixed<'a, W, BINARY>,
        storage: &'a mut Option<Block>,
        slots: usize,
    ) -> Self {
        Self { ring, cells: storage.insert(Block::new(slots * W)).as_chunks_mut().0 }
    }
}

impl<const W: usize, const BINARY: bool> Registers for Arrays<'_, W, BINARY> {
    #[inline(always)]
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.cells[target] = self.ring.sum(self.cells[a], self.cells[b]);
        true
    }

    #[inline(always)]
    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.cells[target] = self.ring.difference(self.cells[a], self.cells[b]);
        true
    }

    fn neg(&mut self, target: usize, a: usize) -> bool {
        self.cells[target] = self.ring.difference([0; W], self.cells[a]);
        true
    }

    #[inline(always)]
    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.cells[target] = self.ring.product(&self.cells[a], &self.cells[b]);
        true
    }

    fn div(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.ring.quotient(self.cells[a], self.cells[b]).map(|q| self.cells[target] = q).is_some()
    }

    fn limbs(&self) -> usize {
        W
    }

    #[inline(always)]
    fn prefetch(&self, slot: usize) {
        if W > 1 {
            prefetch(self.cells.as_ptr().wrapping_add(slot), 8 * W + if W > 2 { 56 } else { 0 });
        }
    }
}

impl<const W: usize, const BINARY: bool> Residues for Arrays<'_, W, BINARY> {
    fn load(&mut self, target: usize, coordinates: &[Int]) {
        self.cells[target] = coordinates.first().map_or([0; W], |c| self.ring.residue(c));
    }

    fn store(&self, a: usize) -> Coords {
        Coords::One(self.ring.int(self.cells[a]))
    }
}

impl<const W: usize, const BINARY: bool> Valued for Arrays<'_, W, BINARY> {
    #[inline(always)]
    fn order(&self, a: usize) -> Option<i64> {
        self.ring.valuation(&self.cells[a]).map(|order| order as i64)
    }

    fn raise(&mut self, target: usize, a: usize, k: usize) {
        self.cells[target] = self.ring.shifted_up(&self.cells[a], k);
    }

    fn lower(&mut self, target: usize, k: usize) {
        self.cells[target] = self.ring.shifted_down(&self.cells[target], k);
    }
}

/// The integers themselves, as long as they fit in a word.
pub(super) struct Words(pub(super) Vec<i64>);

impl Words {
    #[inline(always)]
    fn set(&mut self, target: usize, value: Option<i64>) -> bool {
        value.map(|value| self.0[target] = value).is_some()
    }
}

impl Registers for Words {
    #[inline(always)]
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.set(target, self.0[a].checked_add(self.0[b]))
    }

    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.set(target, self.0[a].checked_sub(self.0[b]))
    }

    fn neg(&mut self, target: usize, a: usize) -> bool {
        self.set(target, self.0[a].checked_neg())
    }

    #[inline(always)]
    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.set(target, self.0[a].checked_mul(self.0[b]))
    }

    fn div(&mut self, _: usize, _: usize, _: usize) -> bool {
        false
    }

    fn limbs(&self) -> usize {
        1
    }
}

/// Numbers of Z_p modulo p^n with a sign and a used length, whose limbs are in the arena.
pub(super) struct Integers<'a> {
    radix: &'a Radix,
    n: usize,
    values: Vec<Int>,
}

impl<'a> Integers<'a> {
    pub(super) fn new(radix: &'a Radix, n: usize, slots: usize) -> Self {
        Self { radix, n, values: vec![Int::ZERO; slots] }
    }

    #[inline(always)]
    fn apply(
        &mut self,
        [target, a, b]: [usize; 3],
        operation: impl Fn(&Radix, &Int, &Int, usize) -> Int,
    ) -> bool {
        self.values[target] = operation(self.radix, &self.values[a], &self.values[b], self.n);
        true
    }
}

impl Registers for Integers<'_> {
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.apply([target, a, b], Radix::add)
    }

    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.apply([target, a, b], Radix::sub)
    }

    fn neg(&mut self, target: usize, a: usize) -> bool {
        self.apply([target, a, a], |_, a, _, _| a.negated())
    }

    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.apply([target, a, b], Radix::mul)
    }

    fn div(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.radix.is_unit(&self.values[b]) && self.apply([target, a, b], Radix::div)
    }

    fn limbs(&self) -> usize {
        self.radix.limbs(self.n)
    }

    #[inline(always)]
    fn prefetch(&self, slot: usize) {
        self.values[slot].prefetch();
    }
}

impl Residues for Integers<'_> {
    fn load(&mut self, target: usize, coordinates: &[Int]) {
        self.values[target] = self.radix.truncate(&coordinates[0], self.n);
    }

    fn store(&self, a: usize) -> Coords {
        Coords::One(self.values[a].clone())
    }
}
