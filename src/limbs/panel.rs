//! The product of matrices with short entries, by blocks that stay in vector registers.
//!
//! An entry is cut into *places*, digits in a base b = p^k of at most 2^28, so that 256 products of
//! places sum within a word. Place c of the product is the sum over i + j = c of the products of the
//! matrices of places i and j, and its carries are taken once.

use super::Int;
use super::cpu::has_vectors;
use super::packed::{Packed, Packing};
use super::word::{Divisor, Wide, wide_mul};

const MAX_BASE: u64 = 1 << 28;
const RUN: usize = 256;
/// The rows and the columns of a block.
pub(crate) const BLOCK_ROWS: usize = 4;
const BLOCK_COLUMNS: usize = 8;
/// The least number of columns, and of terms in an entry, that repays the change to places.
const MIN_SIZE: usize = 24;

/// The right factor of a product.
pub(crate) struct Panel<'a> {
    packing: &'a Packing<'a>,
    /// k and b.
    digits: usize,
    base: Divisor,
    places: usize,
    inner: usize,
    columns: usize,
    blocks: Vec<Vec<[u64; BLOCK_COLUMNS]>>,
}

impl<'a> Panel<'a> {
    /// The matrix with these columns of `inner` entries, if places are faster than limbs.
    pub(crate) fn new(packing: &'a Packing, columns: &[&Packed], inner: usize) -> Option<Self> {
        if !packing.is_short() || inner.min(columns.len()) < MIN_SIZE || !has_vectors() {
            return None;
        }
        let (radix, limbs) = (packing.radix, packing.width.limbs);
        let digits = (1..radix.per_limb).take_while(|&k| radix.limb_power(k) <= MAX_BASE).last()?;
        let (base, places) = (Divisor::new(radix.limb_power(digits)), packing.n.div_ceil(digits));
        // A product of limbs costs as much as about eight of places.
        if places * (places + 1) > 8 * limbs * (limbs + 1) {
            return None;
        }
        let blocks = Vec::new();
        let panel = Self { packing, digits, base, places, inner, columns: columns.len(), blocks };
        let blocks = columns.chunks(BLOCK_COLUMNS).map(|columns| panel.cut(columns)).collect();
        Some(Self { blocks, ..panel })
    }

    /// At index i `inner` + j, place i of entry j of each vector.
    fn cut<const LANES: usize>(&self, vectors: &[&Packed]) -> Vec<[u64; LANES]> {
        let (radix, mut block) = (self.packing.radix, vec![[0; LANES]; self.places * self.inner]);
        for (lane, vector) in vectors.iter().enumerate() {
            for (j, entry) in vector.limbs.chunks(self.packing.width.limbs).enumerate() {
                // `rest` has `held` digits that are in no place yet.
                let (mut limbs, mut rest, mut held) = (entry.iter(), 0, 0);
                for i in 0..self.places {
                    let mut digits = u128::from(rest);
                    if held < self.digits {
                        digits += wide_mul(*limbs.next().unwrap_or(&0), radix.limb_power(held));
                        held += radix.per_limb;
                    }
                    (rest, block[i * self.inner + j][lane]) = self.base.div_rem(digits);
                    held -= self.digits;
                }
            }
        }
        block
    }

    /// The products of at most [`BLOCK_ROWS`] rows with every column, row by row.
    pub(crate) fn multiply(&self, rows: &[&Packed]) -> Vec<Int> {
        let (left, inner) = (self.cut::<BLOCK_ROWS>(rows), self.inner);
        let mut product = vec![Int::ZERO; rows.len() * self.columns];
        let mut sums = vec![[[0u128; BLOCK_COLUMNS]; BLOCK_ROWS]; self.places];
        for (right, first) in self.blocks.iter().zip((0..).step_by(BLOCK_COLUMNS)) {
            sums.fill(Default::default());
            for (j, right) in right.chunks(inner).enumerate() {
                for (left, sums) in left.chunks(inner).zip(&mut sums[j..]) {
                    for (left, right) in left.chunks(RUN).zip(right.chunks(RUN)) {
                        let block = block_product(left, right);
                        let sums = sums.as_flattened_mut().iter_mut();
                        sums.zip(block.as_flattened()).for_each(|(sum, &x)| *sum += u128::from(x));
                    }
                }
            }
            for (i, row) in product.chunks_mut(self.columns).enumerate() {
                for (j, entry) in row[first..].iter_mut().take(BLOCK_COLUMNS).enumerate() {
                    *entry = self.join(sums.iter().map(|sums| sums[i][j]));
                }
            }
        }
        product
    }

    /// The integer with these places, whose carries are still to be taken.
    fn join(&self, mut sums: impl Iterator<Item = u128>) -> Int {
        let (radix, mut carry, mut rest, mut held) = (self.packing.radix, 0, 0, 0);
        radix.build(usize::MAX, self.packing.width, |limbs| {
            for limb in limbs {
                let mut digits = u128::from(rest);
                while held < radix.per_limb {
                    if let Some(sum) = sums.next() {
                        let (high, place) = self.base.div_rem_wide(Wide::new(sum + carry, 0));
                        (carry, digits) = (high, digits + wide_mul(place, radix.limb_power(held)));
                    }
                    held += self.digits;
                }
                ((rest, *limb), held) = (radix.base.split(digits), held - radix.per_limb);
            }
            false
        })
    }
}

type Block = [[u64; BLOCK_COLUMNS]; BLOCK_ROWS];

/// The product of at most [`RUN`] columns of places with as many rows.
fn block_product(left: &[[u64; BLOCK_ROWS]], right: &[[u64; BLOCK_COLUMNS]]) -> Block {
    #[cfg(target_arch = "x86_64")]
    if has_vectors() {
        // SAFETY: the processor has AVX2.
        return unsafe { block_product_avx2(left, right) };
    }
    let mut sums = Block::default();
    for (x, y) in left.iter().zip(right) {
        for (sums, &x) in sums.iter_mut().zip(x) {
            // The casts show that one product of halves will do.
            let product = |y: u64| u64::from(x as u32) * u64::from(y as u32);
            sums.iter_mut().zip(y).for_each(|(sum, &y)| *sum += product(y));
        }
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn block_product_avx2(left: &[[u64; BLOCK_ROWS]], right: &[[u64; BLOCK_COLUMNS]]) -> Block {
    use std::arch::x86_64::*;
    use std::mem::transmute;
    let mut sums = [[_mm256_setzero_si256(); 2]; BLOCK_ROWS];
    for k in 0..left.len().min(right.len()) {
        // SAFETY: both types are eight words, and any bits are a value of either.
        let [low, high] = unsafe { transmute::<[u64; BLOCK_COLUMNS], [__m256i; 2]>(right[k]) };
        for i in 0..BLOCK_ROWS {
            let x = _mm256_set1_epi64x(left[k][i] as i64);
            sums[i][0] = _mm256_add_epi64(sums[i][0], _mm256_mul_epu32(x, low));
            sums[i][1] = _mm256_add_epi64(sums[i][1], _mm256_mul_epu32(x, high));
        }
    }
    // SAFETY: as above, for each row.
    unsafe { transmute::<[[__m256i; 2]; BLOCK_ROWS], Block>(sums) }
}
