//! The exact types: thin typed handles on nodes of the graph.

mod approximation;
mod core;
mod custom;
mod digits;
mod element;
mod field;
mod finite;
mod formal;
mod function;
mod integers;
mod matrix;
mod multivariate;
mod object;
mod operators;
mod overload;
mod polynomial;
mod power_basis;
mod reference;
mod special;

pub(crate) use self::core::{Exact, Lowered};
pub(crate) use crate::graph::Snapshot;
pub use approximation::Approximation;
pub use custom::{CustomError, Dependencies};
pub use element::{Element, Valuation};
pub use field::Field;
pub use finite::{FiniteElement, FiniteField};
pub use function::Function;
pub use integers::{IntegerRing, IntegralElement};
pub use matrix::{Matrix, Vector};
pub use multivariate::MultivariatePolynomial;
pub use object::{Object, load};
pub use operators::Operand;
pub(crate) use polynomial::End;
pub use polynomial::Polynomial;
pub use reference::ReferenceEvaluator;
