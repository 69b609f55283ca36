//! Exact p-adic computation.

mod algorithms;
mod approx;
mod budget;
mod decide;
mod error;
mod exact;
mod exec;
mod graph;
mod limbs;
mod residue;

pub use rug::{Integer, Rational};
pub use xpadic_ir::{self as ir, Program};

pub use algorithms::*;
pub use budget::{Budget, Progress, arena_peak_bytes};
pub use error::{Error, Result, Undecided};
pub use exact::*;
