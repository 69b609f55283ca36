//! The approx layer.
