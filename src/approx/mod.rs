//! Finite-precision values with proven error bounds.
//!
//! A [`Ball`] is a set of elements of a p-adic field, and a [`Ring`] is that field at a working
//! precision. Every operation takes balls and gives a ball that contains the result for every
//! choice of elements from its operands.

mod analytic;
mod arithmetic;
mod ball;
pub(crate) mod contraction;
mod convert;
mod coords;
mod gamma;
mod guess;
pub(crate) mod hull;
mod lacunary;
mod lead;
pub(crate) mod lift;
pub(crate) mod matrix;
mod norm;
pub(crate) mod poly;
mod power;
mod reciprocal;
pub(crate) mod reversion;
mod ring;
mod rising;
pub(crate) mod series;
mod span;
pub(crate) mod sparse;
mod sqrt;
#[cfg(test)]
mod tests;
mod word;
mod work;
mod zeta;

pub(crate) use ball::{Ball, MAX_VALUATION};
pub(crate) use coords::Coords;
pub(crate) use lacunary::{Lacunary, Support};
pub(crate) use ring::Ring;
pub(crate) use span::Span;
pub(crate) use word::Word;
