//! Lowering's scratch: the value that each node has been given, and immediates that recur.

use std::cell::Cell;
use std::num::NonZeroU32;

use xpadic_ir::{self as ir, Data};

use super::node::Index;

/// Names for more nodes than this are not kept for the next lowering.
const MAX_KEPT: usize = 1 << 18;
const SMALL_SLOTS: usize = 256;

/// The names of one store's nodes. Each carries the number of its lowering, so none is cleared.
pub(super) struct Names {
    round: NonZeroU32,
    names: Vec<Option<(NonZeroU32, ir::Value)>>,
}

/// What a thread keeps from one lowering to the next.
#[derive(Default)]
pub(super) struct Scratch {
    pub names: Names,
    /// Immediates by their low bits, each with its value.
    small: Vec<(i32, Data)>,
}

thread_local! {
    static SPARE: Cell<Scratch> = Cell::default();
}

impl Scratch {
    pub fn take() -> Self {
        let mut scratch = SPARE.try_with(Cell::take).unwrap_or_default();
        scratch.names.round = scratch.names.round.checked_add(1).unwrap_or_else(|| {
            scratch.names.names.clear();
            NonZeroU32::MIN
        });
        scratch
    }

    pub fn keep(mut self) {
        if self.names.names.len() > MAX_KEPT {
            self.names = Names::default();
        }
        _ = SPARE.try_with(|spare| spare.set(self));
    }

    /// The immediates `[n]`.
    pub fn data(&mut self, n: i32) -> &Data {
        self.small.resize(SMALL_SLOTS, (0, Data::NONE));
        let slot = &mut self.small[n as usize % SMALL_SLOTS];
        if slot.0 != n || slot.1.is_empty() {
            *slot = (n, Data::one(n));
        }
        &slot.1
    }
}

impl Default for Names {
    fn default() -> Self {
        Self { round: NonZeroU32::MIN, names: Vec::new() }
    }
}

impl Names {
    /// Makes room for indices below `bound`.
    pub fn cover(&mut self, bound: usize) {
        if self.names.len() < bound {
            self.names.resize(bound, None);
        }
    }

    #[inline(always)]
    pub fn get(&self, index: Index) -> Option<ir::Value> {
        self.names[index.index()].filter(|name| name.0 == self.round).map(|name| name.1)
    }

    #[inline(always)]
    pub fn set(&mut self, index: Index, name: ir::Value) {
        self.names[index.index()] = Some((self.round, name));
    }
}
