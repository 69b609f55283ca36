//! Algorithms on the exact types: each proves a discrete fact by queries, and then builds the nodes
//! that rest on it.

mod extension;
mod factor;
mod gcd;
mod hensel;
mod invariants;
mod linear;
mod morphism;
mod newton;
mod system;

pub(crate) use factor::RootSet;
pub use factor::{Certificate, Factor, Factorization, Root};
pub use invariants::Ramification;
pub use linear::{HermiteForm, SmithForm};
pub use morphism::Embedding;
pub use newton::{Face, NewtonPolygon};
pub use system::{hensel_system, hensel_system_scaled};
