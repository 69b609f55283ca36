//! Permutation groups: order and membership by a stabilizer chain, orbits, blocks and cycle types.
//!
//! Points are numbered from 0. Nothing here is random, and nothing knows about p-adic numbers.

mod chain;
mod group;
mod label;
mod partition;
mod permutation;

pub use group::PermutationGroup;
pub use permutation::Permutation;
