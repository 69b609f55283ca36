//! The sizes at which one algorithm takes over from another, measured on x86-64 with AVX2.
//! They affect speed only.

/// Limbs from which conversion to and from binary divides and conquers.
pub(super) const CONVERT_SPLIT: usize = 24;

/// Limbs of the modulus from which reduction for a large prime multiplies by a reciprocal.
pub(super) const BARRETT: usize = 100;

/// Limbs from which a binary low half is cut into a full product and two low halves.
pub(super) const BINARY_SPLIT: usize = 24;
