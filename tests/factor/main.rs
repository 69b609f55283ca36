//! Factorization, roots, Hensel lifting and fields from polynomials, through the public API.

mod extension;
mod factors;
mod hensel;
mod random;
mod roots;
mod sparse;
