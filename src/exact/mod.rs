//! The exact layer.
