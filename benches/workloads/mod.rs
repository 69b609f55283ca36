//! The workloads that the criterion benchmarks and the comparison share.

mod factors;
mod graphs;

pub use factors::*;
pub use graphs::*;
