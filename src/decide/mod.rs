//! The decide layer.
