//! Slot allocation: takes a program, gives each value a place that is reused after its last use.

use crate::{Program, Shape, Value};

/// A slot for each value, such that two values that are alive together never share one.
///
/// A result may take the slot of an operand that it uses last. Outputs and fields keep theirs.
#[derive(Clone, Debug)]
pub struct Slots {
    slots: Vec<u32>,
    count: u32,
}

impl Slots {
    /// Allocates in one backward pass: a value takes a slot at its last use, and frees it at its
    /// definition.
    pub fn allocate(program: &Program) -> Self {
        const UNSET: u32 = u32::MAX;
        let mut this = Self { slots: vec![UNSET; program.len()], count: 0 };
        let mut free: Vec<u32> = Vec::new();
        let mut claim = |value: Value, free: &mut Vec<u32>| {
            let slot = &mut this.slots[value.index()];
            if *slot == UNSET {
                *slot = free.pop().unwrap_or_else(|| {
                    this.count += 1;
                    this.count - 1
                });
            }
            *slot
        };
        let fields = program.fields().filter_map(|field| program.definition(field));
        for value in fields.chain(program.outputs().iter().copied()) {
            claim(value, &mut free);
        }
        for instruction in program.instructions().rev() {
            let slot = claim(instruction.value, &mut free);
            if instruction.ty.shape() != Shape::Field {
                free.push(slot);
            }
            for &operand in instruction.operands {
                claim(operand, &mut free);
            }
        }
        this
    }

    /// The number of slots.
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// The slot of a value of the program.
    #[inline]
    pub fn of(&self, value: Value) -> usize {
        self.slots[value.index()] as usize
    }
}
