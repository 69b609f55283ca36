//! The residue layer.
