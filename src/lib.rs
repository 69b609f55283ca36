//! Exact p-adic computation.

mod algorithms;
mod approx;
mod decide;
mod exact;
mod exec;
mod graph;
mod limbs;
mod residue;
