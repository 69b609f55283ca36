//! The algorithms layer.

mod linear;
mod system;

pub use linear::{HermiteForm, SmithForm};
pub use system::{hensel_system, hensel_system_scaled};
mod extension;
mod factor;
mod gcd;
mod hensel;

pub use factor::{Certificate, Factor, Factorization, Root};
mod invariants;
mod morphism;
mod newton;

pub use invariants::Ramification;
pub use morphism::Embedding;
pub use newton::{Face, NewtonPolygon};
