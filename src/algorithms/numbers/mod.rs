//! The multiplicative group of a field and what rests on it, and numbers known by their digits.

mod classes;
mod cyclic;
mod units;

pub use classes::PowerClasses;
