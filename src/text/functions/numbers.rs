//! Roots, symbols and recognition.

use super::Builtin;

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[];
