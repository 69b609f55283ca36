//! Common-subexpression removal by hashing each instruction after renaming its operands.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Rewrite;
use crate::{Instruction, Op, Shape};

pub(super) fn run(rewrite: &mut Rewrite) {
    let mut seen = FxHashMap::with_capacity_and_hasher(rewrite.old.len(), FxBuildHasher);
    for old in rewrite.old.instructions() {
        let operands = rewrite.operands(old);
        let mut key = operands.clone();
        if old.op == Op::Add || (old.op == Op::Mul && old.ty.shape() != Shape::Matrix) {
            key.sort_unstable();
        }
        // Two unknown numbers with the same digits are not one.
        let own = (old.op == Op::Inexact).then_some(old.value);
        let value = *seen
            .entry((old.op, old.ty, old.data, key, own))
            .or_insert_with(|| rewrite.emit(Instruction { operands: &operands, ..old }));
        rewrite.renamed[old.value.index()] = value;
    }
}
