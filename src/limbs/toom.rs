//! The columns of a product in quadratic time, on vectors of doubles.
//!
//! A limb below 2^63 is x0 + x1 T + x2 T^2 with T = 2^21, |x0|, |x1| <= 2^20 and 0 <= x2 <= 2^21. A
//! column is then a quartic in T, which Toom's method finds from its values at five points: five
//! fused multiply-adds for four products of limbs. No value of a limb exceeds 2^23 in size, so with
//! at most 2^7 terms every sum below is an integer of at most 2^53, and exact.

use super::arena::Block;
use super::vector::{ROUNDER, Vector, doubles_mut, vectorized, vectors_mut};

const MAX_TERMS: usize = 1 << 7;
const POINTS: usize = 5;
const PIECE: u32 = 21;
const MASK: u64 = (1 << PIECE) - 1;
/// The limbs and the columns that go together.
const TILE: usize = 16;

/// The values of a tile of limbs at each point.
type Tile = [[f64; TILE]; POINTS];

/// Adds or subtracts the columns of a b, as far as there is room. The processor must have vectors.
pub(super) fn add_product(columns: &mut [[u64; 3]], a: &[u64], b: &[u64], negate: bool) {
    let b = &b[..b.len().min(columns.len())];
    // The row of b's values at one point has a tile of zeros at each end.
    let stride = b.len().next_multiple_of(TILE) + 2 * TILE;
    let mut block = Block::new(POINTS * (stride + MAX_TERMS) + 3);
    let (rows, rest) = doubles_mut(vectors_mut(&mut block)).split_at_mut(POINTS * stride);
    let tiles: &mut [Tile] = rest.as_chunks_mut().0.as_chunks_mut().0;
    vectorized(
        #[inline(always)]
        move || {
            for (i, limbs) in b.chunks(TILE).enumerate() {
                for (point, values) in evaluate(limbs, 1.0).into_iter().enumerate() {
                    rows[point * stride + (i + 1) * TILE..][..TILE].copy_from_slice(&values);
                }
            }
            for row in rows.chunks_exact_mut(stride) {
                row[..TILE].fill(0.0);
                row[stride - TILE..][..TILE].fill(0.0);
            }
            let a = &a[..a.len().min(columns.len())];
            for (i, a) in a.chunks(MAX_TERMS).enumerate() {
                for (tile, limbs) in tiles.iter_mut().zip(a.chunks(TILE)) {
                    *tile = evaluate(limbs, if negate { -1.0 } else { 1.0 });
                }
                let columns = &mut columns[i * MAX_TERMS..];
                let end = columns.len().min(a.len() + b.len() - 1);
                convolve(&mut columns[..end], &tiles[..a.len().div_ceil(TILE)], rows, stride);
            }
        },
    );
}

/// x0, x2, and the values at 1, -1 and, times 4, at 1/2; all times `sign`.
#[inline(always)]
fn evaluate(limbs: &[u64], sign: f64) -> Tile {
    const HALF: u64 = 1 << (PIECE - 1);
    let (mut padded, mut tile) = ([0; TILE], [[0.0; TILE]; POINTS]);
    let limbs: &[u64; TILE] = limbs.try_into().unwrap_or_else(|_| {
        padded[..limbs.len()].copy_from_slice(limbs);
        &padded
    });
    for (i, limb) in limbs.iter().enumerate() {
        let biased = limb + HALF + (HALF << PIECE);
        let piece = |bits: u64, bias: u64| {
            (f64::from_bits(ROUNDER.to_bits() | bits) - (ROUNDER + bias as f64)) * sign
        };
        let (x0, x1) = (piece(biased & MASK, HALF), piece(biased >> PIECE & MASK, HALF));
        let x2 = piece(biased >> (2 * PIECE), 0);
        (tile[0][i], tile[1][i]) = (x0, x2);
        (tile[2][i], tile[3][i]) = (x0 + x2 + x1, x0 + x2 - x1);
        tile[4][i] = x0.mul_add(4.0, x1.mul_add(2.0, x2));
    }
    tile
}

#[inline(always)]
fn convolve(columns: &mut [[u64; 3]], a: &[Tile], rows: &[f64], stride: usize) {
    for (k, columns) in columns.chunks_mut(TILE).enumerate() {
        let mut sums = [[0.0; TILE]; POINTS];
        for (point, (out, row)) in sums.iter_mut().zip(rows.chunks_exact(stride)).enumerate() {
            let mut halves = [[Vector::splat(0.0); 4]; 2];
            for i in (k + 2).saturating_sub(stride / TILE)..a.len().min(k) {
                add_tile::<3>(&mut halves, &a[i][point], &row[(k - i) * TILE..][..2 * TILE]);
            }
            if let Some(tile) = a.get(k) {
                add_tile::<0>(&mut halves, &tile[point], &row[..2 * TILE]);
            }
            for (j, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                *out = halves[0][j].add(halves[1][j]).lanes();
            }
        }
        add_words(columns, &interpolate(&sums));
    }
}

/// It stands apart because vectors, which have no carry flag, would make it slower.
#[inline(never)]
fn add_words(columns: &mut [[u64; 3]], words: &[[u64; TILE]; 3]) {
    for (i, column) in (0..TILE).zip(columns) {
        let mut carry = false;
        for (word, row) in column.iter_mut().zip(words) {
            (*word, carry) = word.carrying_add(row[i], carry);
        }
    }
}

/// Adds x_i y_(TILE + k - i) to sum k, which is kept in two halves so that more additions overlap.
/// Of the vectors of y below its second tile, only the last `BELOW` are read.
#[inline(always)]
fn add_tile<const BELOW: usize>(halves: &mut [[Vector; 4]; 2], x: &[f64; TILE], y: &[f64]) {
    let [even, odd] = halves;
    add_quarter::<BELOW>(even, x, y, 0);
    add_quarter::<BELOW>(odd, x, y, 1);
    add_quarter::<BELOW>(even, x, y, 2);
    add_quarter::<BELOW>(odd, x, y, 3);
}

/// The terms with i = r modulo 4, in which one vector of y serves up to four of x.
#[inline(always)]
fn add_quarter<const BELOW: usize>(sums: &mut [Vector; 4], x: &[f64; TILE], y: &[f64], r: usize) {
    for j in 4 - BELOW..8 {
        let at = 4 * j - r;
        let y = Vector::load(&y[at..]);
        for i in 0..4 {
            if let Some(sum) = sums.get_mut((i + j).wrapping_sub(4)) {
                *sum = Vector::splat(x[4 * i + r]).mul_add(y, *sum);
            }
        }
    }
}

/// The three words of each column. The quartic's coefficients are below 2^50 in size.
#[inline(always)]
fn interpolate([low, high, plus, minus, half]: &Tile) -> [[u64; TILE]; 3] {
    let mut words = [[0; TILE]; 3];
    for i in 0..TILE {
        let (c0, c4, odd) = (low[i], high[i], (plus[i] - minus[i]) * 0.5);
        let c2 = (plus[i] + minus[i]).mul_add(0.5, -(c0 + c4));
        let six_c1 = odd.mul_add(-2.0, c2.mul_add(-4.0, c0.mul_add(-16.0, half[i] - c4)));
        let c1 = six_c1.mul_add(1.0 / 6.0, ROUNDER) - ROUNDER;
        // Each digit has 2^51 added, and takes that of the one below away again. The last adds 2^135.
        let digit = |c: f64, below: u64| {
            ((c + ROUNDER).to_bits() & ((1 << 52) - 1)) + (below >> PIECE) - (1 << (51 - PIECE))
        };
        let d0 = digit(c0, 1 << 51);
        let d1 = digit(c1, d0);
        let d2 = digit(c2, d1);
        let d3 = digit(odd - c1, d2);
        let d4 = digit(c4, d3);
        words[0][i] = d0 & MASK | (d1 & MASK) << 21 | (d2 & MASK) << 42 | d3 << 63;
        words[1][i] = (d3 & MASK) >> 1 | d4 << 20;
        words[2][i] = (d4 >> 44).wrapping_sub(1 << 7);
    }
    words
}
