//! Writes a tape from its last step to its first, and gives slots by liveness on the way: a value
//! takes one at its last use and gives it up at its definition.

use std::cell::Cell;
use std::hint::select_unpredictable;
use std::sync::OnceLock;

use super::{Kind, Reordered, Step, Tape};
use crate::exec::spare;

const NO_SLOT: u32 = u32::MAX;

thread_local! {
    static STEPS: Cell<Option<Vec<Step>>> = const { Cell::new(None) };
}

impl Drop for Tape {
    fn drop(&mut self) {
        self.steps.clear();
        spare::keep(&STEPS, self.steps.capacity(), std::mem::take(&mut self.steps));
    }
}

/// A tape in the making, on values that the caller numbers.
pub(crate) struct Recorder {
    /// The slot of each value that a step or an output so far has used.
    slots: Vec<u32>,
    /// How many slots hold a value.
    busy: usize,
    /// The most that were busy before any release so far.
    peak: usize,
    /// From index `busy` on, the slots that hold nothing.
    free: Vec<u32>,
    steps: Vec<Step>,
    products: usize,
}

impl Recorder {
    /// For values below `values`, of which `outputs` must last to the end.
    #[inline(always)]
    pub(crate) fn new(values: usize, outputs: impl Iterator<Item = usize>) -> Self {
        let fits = |steps: &Vec<Step>| (values..4 * values).contains(&steps.capacity());
        let mut recorder = Recorder {
            slots: vec![NO_SLOT; values],
            busy: 0,
            peak: 0,
            free: Vec::new(),
            steps: spare::take(&STEPS).filter(fits).unwrap_or_else(|| Vec::with_capacity(values)),
            products: 0,
        };
        outputs.for_each(|value| _ = recorder.slot(value));
        recorder
    }

    /// Whether a use is the last is unpredictable, so there is no branch on it.
    #[inline(always)]
    fn slot(&mut self, value: usize) -> u32 {
        let free = self.free.get(self.busy).copied().unwrap_or_else(|| {
            std::hint::cold_path();
            self.free.push(self.busy as u32);
            self.busy as u32
        });
        let slot = &mut self.slots[value];
        let is_last = *slot == NO_SLOT;
        *slot = select_unpredictable(is_last, free, *slot);
        self.busy += usize::from(is_last);
        *slot
    }

    #[inline(always)]
    fn release(&mut self, slot: u32) {
        self.peak = self.peak.max(self.busy);
        self.busy -= 1;
        self.free[self.busy] = slot;
    }

    #[inline(always)]
    fn push(&mut self, step: Step) {
        self.products += usize::from(step.is_product());
        self.steps.push(step);
    }

    /// Puts the step that defines `value` before all those so far.
    #[inline(always)]
    pub(crate) fn step(&mut self, value: usize, kind: Kind, [a, b]: [usize; 2]) {
        let target = match self.slots[value] {
            NO_SLOT => self.slot(value),
            slot => slot,
        };
        self.release(target);
        let operands = [self.slot(a), self.slot(b)];
        self.push(Step { kind, operands, target });
    }

    /// Likewise for the squares and products that make `value` = `base`^n, where n >= 2.
    pub(crate) fn power(&mut self, value: usize, base: usize, n: u16) {
        let (target, base) = (self.slot(value), self.slot(base));
        let product = |a, b| Step { kind: Kind::Mul, operands: [a, b], target };
        for bit in 0..n.ilog2() {
            if n >> bit & 1 == 1 {
                self.push(product(target, base));
            }
            let earlier = if bit + 1 == n.ilog2() { base } else { target };
            self.push(product(earlier, earlier));
        }
        self.release(target);
    }

    /// The tape. Every value that a step uses and none defines must be among the `inputs`.
    pub(crate) fn finish(
        mut self,
        inputs: impl Iterator<Item = usize>,
        outputs: impl Iterator<Item = usize>,
    ) -> Tape {
        self.steps.reverse();
        Tape {
            inputs: inputs.map(|value| self.slot(value)).collect(),
            outputs: outputs.map(|value| self.slots[value]).collect(),
            steps: self.steps,
            slots: self.peak.max(self.busy),
            products: self.products,
            futures: OnceLock::new(),
            reordered: Reordered::default(),
        }
    }
}

impl Tape {
    /// The tape of steps on values rather than slots. The inputs are the first values.
    pub(super) fn new(inputs: usize, steps: &[Step], outputs: &[u32]) -> Tape {
        let outputs = outputs.iter().map(|&value| value as usize);
        let mut recorder = Recorder::new(inputs + steps.len(), outputs.clone());
        for step in steps.iter().rev() {
            recorder.step(step.target as usize, step.kind, step.operands());
        }
        recorder.finish(0..inputs, outputs)
    }
}
