//! Galois groups.

use super::Builtin;

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[];
