//! The limbs layer.
