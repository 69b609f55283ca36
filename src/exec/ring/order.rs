//! A second order for the steps of a tape that runs often on short values.
//!
//! There a mispredicted branch costs more than a product does. Bringing the products together, and
//! the sums, leaves few to mispredict, and puts independent steps side by side.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Tape;
use crate::limbs::Once;

/// Steps move only within windows of this many, so that few more values are live.
const WINDOW: usize = 2048;
/// The runs that cost about as much as reordering does.
const BREAK_EVEN: usize = 8;

/// A tape's reordered copy, made once it has run often enough.
#[derive(Debug, Default)]
pub(super) struct Reordered {
    runs: AtomicUsize,
    tape: Once<Tape>,
}

impl Tape {
    /// The tape to run on short values: this one, or its reordered copy.
    pub(super) fn for_short_values(&self) -> &Tape {
        let Reordered { runs, tape } = &self.reordered;
        // A processor learns the branches of a short program by heart.
        if self.products < WINDOW || runs.fetch_add(1, Relaxed) < BREAK_EVEN {
            return self;
        }
        tape.get_or_init(|| self.reorder())
    }

    /// Puts each step in the first phase of its window that is not before its operands', with
    /// products in the odd phases and all else in the even ones.
    pub(super) fn reorder(&self) -> Tape {
        let (inputs, (mut steps, outputs)) = (self.inputs.len(), self.unallocated());
        let mut phases = vec![0; inputs];
        for window in steps.chunks(WINDOW) {
            let first = phases.iter().rev().take(WINDOW).max().map_or(0, |last| last + 1);
            for step in window {
                let earliest =
                    step.operands().iter().fold(first, |phase, &value| phase.max(phases[value]));
                phases.push(earliest + (earliest + u32::from(step.is_product())) % 2);
            }
        }
        for window in steps.chunks_mut(WINDOW) {
            window.sort_by_key(|step| phases[step.target as usize]);
        }
        Tape::new(inputs, &steps, &outputs)
    }
}
