//! The columns of a product, in quadratic time.

use super::arena::Block;
use super::word::{Wide, wide_mul};

/// The limbs of one operand that stay in registers while the other goes by.
const STRIP: usize = 4;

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

/// Signed sums of products of limbs below 2^63, with no carry taken.
pub(super) struct Columns(Block);

impl Columns {
    pub(super) fn zeroed(len: usize) -> Self {
        Columns(Block::zeroed(3 * len))
    }

    #[inline(always)]
    pub(super) fn get(&self) -> impl Fn(usize) -> Wide {
        let columns = self.0.as_chunks().0;
        |k| Wide(columns[k])
    }

    /// Adds or subtracts columns of the same length.
    pub(super) fn add(&mut self, other: &Columns, negate: bool) {
        for (sum, &other) in self.0.as_chunks_mut().0.iter_mut().zip(other.0.as_chunks().0) {
            *sum =
                if negate { Wide(*sum).minus(Wide(other)) } else { Wide(*sum).plus(Wide(other)) }.0;
        }
    }

    /// Adds or subtracts the columns of a b, moved up by `shift`, as far as there is room.
    pub(super) fn add_product(&mut self, shift: usize, a: &[u64], b: &[u64], negate: bool) {
        let columns = &mut self.0.as_chunks_mut().0[shift..];
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let mut padded = Block::new(long.len() + 2 * (STRIP - 1));
        padded[..STRIP - 1].fill(0);
        padded[STRIP - 1..][..long.len()].copy_from_slice(long);
        padded[STRIP - 1 + long.len()..].fill(0);
        if negate {
            strips(columns, short, &padded, Wide::minus);
        } else {
            strips(columns, short, &padded, Wide::plus);
        }
    }
}

#[inline(always)]
fn strips(
    columns: &mut [[u64; 3]],
    a: &[u64],
    padded: &[u64],
    combine: impl Fn(Wide, Wide) -> Wide,
) {
    for start in (0..a.len().min(columns.len())).step_by(STRIP) {
        let strip: [u64; STRIP] = std::array::from_fn(|i| a.get(start + i).copied().unwrap_or(0));
        for (column, window) in columns[start..].iter_mut().zip(padded.array_windows::<STRIP>()) {
            // Four products below 2^126 fit in two words.
            let mut sum = 0;
            for i in 0..STRIP {
                sum += wide_mul(strip[i], window[STRIP - 1 - i]);
            }
            *column = combine(Wide(*column), Wide::new(sum, 0)).0;
        }
    }
}
