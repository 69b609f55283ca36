//! The multiplicative group of a field and what rests on it, and numbers known by their digits.

mod classes;
mod cyclic;
mod cyclotomic;
mod guess;
mod hilbert;
mod minimal;
mod norms;
mod powers;
mod units;

pub use classes::PowerClasses;
pub(crate) use cyclotomic::cyclotomic_coefficients;
