//! The Python package's extension module. It converts values and errors, and holds no mathematics.

#[macro_use]
mod methods;

mod convert;
mod element;
mod factors;
mod field;
mod finite;
mod functions;
mod galois;
mod matrix;
mod pickle;
mod polynomial;
mod query;
mod series;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        element::{Approximation, Element},
        factors::{Face, Factor, NewtonPolygon},
        field::{Embedding, Field, Ramification, prime_field},
        finite::{FiniteElement, FiniteField},
        functions::{Function, hensel_system},
        galois::{ExtensionClass, Extensions, GaloisGroup, PermutationGroup, PowerClasses},
        matrix::Matrix,
        pickle::{load, restore_field, restore_value},
        polynomial::{MultivariatePolynomial, Polynomial},
        query::Budget,
        series::PowerSeries,
    };
}
