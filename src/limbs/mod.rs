//! Integers modulo powers of a prime, as limbs.
//!
//! A [`Radix`] fixes the prime and with it the meaning of a limb; an [`Int`] is a sign and limbs.
//! Limbs are base 2^64 for p = 2 and base p^e < 2^63 for odd primes of one word, so that reduction
//! is truncation and a product is a low half. For larger primes they are binary, and reduction
//! divides by a cached power. This is the only layer with `unsafe` code.

#![allow(unsafe_code)]

pub(crate) mod arena;
mod barrier;
mod base;
mod biased;
mod carry;
mod carryless;
mod cells;
mod convert;
mod convolve;
mod cpu;
mod cutoffs;
mod digits;
mod dot;
mod fixed;
mod fork;
mod formula;
mod functions;
mod int;
mod invert;
mod kronecker;
mod lanes;
mod large;
mod list;
pub(crate) mod memory;
mod mpn;
mod ntt;
mod packed;
mod panel;
mod product;
mod radix;
mod relations;
mod residual;
mod residues;
mod row;
mod schoolbook;
mod shared;
mod sum;
#[cfg(test)]
mod tests;
mod toom;
mod transformed;
mod unrolled;
mod vector;
mod word;

pub(crate) use biased::{Biased, Guard};
pub(crate) use carryless::add_carryless;
pub(crate) use cpu::{accelerated, prefetch};
pub(crate) use fixed::{Fixed, with_fixed};
pub(crate) use fork::guard_forks;
pub(crate) use formula::{Formula, Multiplier};
pub(crate) use int::{Int, Limb};
pub(crate) use lanes::{LANES, Lanes};
pub(crate) use list::List;
pub(crate) use ntt::{Job, Spectrum};
pub(crate) use packed::{Packed, Packing};
pub(crate) use panel::{BLOCK_ROWS, Panel};
pub(crate) use radix::Radix;
pub(crate) use relations::{Products, Relations};
pub(crate) use residues::WordModulus;
pub(crate) use row::Row;
pub(crate) use shared::{Once, Shared, lock};
pub(crate) use sum::{Sum, Sums};
pub(crate) use transformed::{Transformed, convolve_words};
pub(crate) use unrolled::Unrolled;
