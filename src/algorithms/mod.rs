//! The algorithms layer.

mod linear;
mod system;

pub use linear::{HermiteForm, SmithForm};
pub use system::{hensel_system, hensel_system_scaled};
mod gcd;
mod extension;
mod factor;
mod hensel;

pub use factor::{Certificate, Factor, Factorization, Root};
