//! Residue fields.

use pyo3::prelude::*;

use crate::convert::{Int, ToPython};
use crate::query::lazy;

class! {
    /// A finite field. Calling it makes an element from an integer.
    FiniteField(xpadic::FiniteField)
}

methods! {
    FiniteField as k;
    lazy __call__(n: Int) = k.element(&n.0);
    lazy __eq__(other: FiniteField) = *k == other.0;
    lazy __repr__() = k.to_string();

    /// The number of its elements.
    lazy order() = k.order().clone();

    /// The degree over F_p.
    lazy absolute_degree() = k.absolute_degree();

    /// The root of its defining polynomial.
    lazy generator() = k.generator();

    {}
}

class! {
    /// An element of a finite field.
    FiniteElement(xpadic::FiniteElement)
}

methods! {
    FiniteElement as x;
    lazy __add__(other: FiniteElement) = (x + &other.0)?;
    lazy __sub__(other: FiniteElement) = (x - &other.0)?;
    lazy __mul__(other: FiniteElement) = (x * &other.0)?;
    lazy __truediv__(other: FiniteElement) = (x / &other.0)?;
    lazy __neg__() = -x;
    lazy __eq__(other: FiniteElement) = *x == other.0;
    lazy __repr__() = x.to_string();

    /// Its field.
    lazy field() = x.field().clone();

    /// Whether it is zero.
    lazy is_zero() = x.is_zero();

    /// The integer below p that it is, if it lies in F_p.
    lazy to_integer() = x.to_integer();

    /// The coordinates over the base.
    lazy coordinates() = x.coordinates();

    {
        fn __pow__(&self, py: Python<'_>, n: Int, modulus: Option<Int>) -> PyResult<Py<PyAny>> {
            if modulus.is_some() {
                return Ok(py.NotImplemented());
            }
            lazy(py, || Ok(self.0.pow(&n.0)?))?.to_python(py)
        }
    }
}
