//! Exact convolution of signed limbs through one product of GMP's, on any processor.

use super::arena::Block;
use super::base::Base;
use super::int::{View, trim};
use super::large::is_less;
use super::mpn;
use super::word::Wide;

/// A sequence of signed columns, as its value at 2^width in two's complement.
pub(super) struct Kronecker {
    value: Block,
    width: usize,
}

impl Kronecker {
    /// The product of two sequences, which have row i from index i `stride`, up to index `len`.
    /// Its columns are below 2^bits in size.
    pub(super) fn mul<'a>(
        a: impl Rows<'a>,
        b: impl Rows<'a>,
        stride: usize,
        len: usize,
        bits: u32,
    ) -> Self {
        let width = bits as usize + 1;
        let ((a, a_negative), (b, b_negative)) = (pack(a, stride, width), pack(b, stride, width));
        let (a, b) = (trim(&a), trim(&b));
        let mut value = Block::zeroed((a.len() + b.len()).max(len * width / 64) + 4);
        if !a.is_empty() && !b.is_empty() {
            mpn::mul(&mut value[..a.len() + b.len()], a, b);
        }
        if a_negative != b_negative {
            Base::Binary.negate(&mut value);
        }
        Kronecker { value, width }
    }

    pub(super) fn column(&self, k: usize) -> Wide {
        let (at, shift) = (k * self.width / 64, k * self.width % 64);
        let words = &self.value[at..at + 4];
        let mut field =
            [0, 1, 2].map(|i| (Wide([words[i], words[i + 1], 0]).low() >> shift) as u64);
        let (top, spare) = ((self.width - 1) / 64, 63 - (self.width - 1) % 64);
        let extended = (field[top] << spare) as i64 >> spare;
        field[top..].fill((extended >> 63) as u64);
        field[top] = extended as u64;
        // The columns below sum to less than half of this one's unit, so they have borrowed from
        // it exactly when the bit below it is set.
        let below = (k * self.width).checked_sub(1);
        Wide(field).plus_low(below.map_or(0, |bit| self.value[bit / 64] >> (bit % 64) & 1).into())
    }
}

/// Signed rows of limbs.
pub(super) trait Rows<'a>: ExactSizeIterator<Item = View<'a>> + Clone {}

impl<'a, T: ExactSizeIterator<Item = View<'a>> + Clone> Rows<'a> for T {}

/// The size and the sign of a sequence's value at 2^width.
fn pack<'a>(rows: impl Rows<'a>, stride: usize, width: usize) -> (Block, bool) {
    let ends = rows.clone().enumerate().map(|(i, row)| i * stride + row.limbs.len());
    let words = ends.max().unwrap_or(0) * width / 64 + 2;
    let mut parts = [Block::zeroed(words), Block::zeroed(words)];
    for (i, row) in rows.enumerate() {
        let part = &mut *parts[usize::from(row.negative)];
        for (j, &limb) in row.limbs.iter().enumerate() {
            let bit = (i * stride + j) * width;
            let shifted = u128::from(limb) << (bit % 64);
            part[bit / 64] |= shifted as u64;
            part[bit / 64 + 1] |= (shifted >> 64) as u64;
        }
    }
    let negative = is_less(trim(&parts[0]), trim(&parts[1]));
    let mut size = Block::new(words);
    mpn::sub(&mut size, &parts[usize::from(negative)], &parts[usize::from(!negative)]);
    (size, negative)
}
