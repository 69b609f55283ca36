//! Subfields and canonical polynomials.

use super::Builtin;

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[];
