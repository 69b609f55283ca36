//! The low limbs of a product of natural numbers.

use super::arena::Block;
use super::base::Base;
use super::word::{Wide, wide_mul};
use super::{cutoffs, mpn};

/// The sum of a_i b_j over i + j = k.
#[inline(always)]
pub(super) fn column(a: &[u64], b: &[u64], k: usize) -> Wide {
    let (from, to) = ((k + 1).saturating_sub(b.len()), a.len().min(k + 1));
    if from >= to {
        return Wide::default();
    }
    let pairs = a[from..to].iter().zip(b[k + 1 - to..k + 1 - from].iter().rev());
    pairs.fold(Wide::default(), |sum, (&a, &b)| sum.plus_low(wide_mul(a, b)))
}

impl Base {
    /// Sets `out` to a b modulo B^len. The operands are nonempty, neither is longer than `out`,
    /// and together they are at least as long.
    pub(super) fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let (a, b) = if a.len() < b.len() { (b, a) } else { (a, b) };
        match self {
            _ if b.len() == 1 => self.scale(out, a, b[0]),
            Base::Binary => binary(out, a, b),
            Base::Power(_) => self.carry(out, |k| column(a, b, k)),
        }
    }
}

fn binary(out: &mut [u64], a: &[u64], b: &[u64]) {
    if out.len() == a.len() + b.len() {
        return mpn::mul(out, a, b);
    }
    if out.len() < cutoffs::BINARY_SPLIT {
        return Base::Binary.carry(out, |k| column(a, b, k));
    }
    let mut full = Block::new(a.len() + b.len());
    mpn::mul(&mut full, a, b);
    out.copy_from_slice(&full[..out.len()]);
}
