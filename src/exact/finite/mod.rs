//! Finite fields, and the passage between a p-adic field and its residue field.
//!
//! Unlike p-adic values, these are computed at once and can be compared with `==`.

mod element;
mod field;
mod reduction;

pub use element::FiniteElement;
pub use field::FiniteField;
