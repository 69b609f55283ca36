//! Exact numbers, and balls around them.

use pyo3::prelude::*;
use pyo3::types::PyFloat;
use xpadic::text::Format;

use crate::convert::elements;
use crate::convert::{Int, Scalar, ToPython};
use crate::field::{Field, below};
use crate::pickle::reduce_value;
use crate::query::query;
use crate::query::{quick, shown};

class! {
    /// An exact element of a p-adic field. Operators record what to compute, and queries compute it.
    /// `==` and `bool` are proofs, so it is not hashable.
    ///
    /// >>> s = xpadic.Qp(7)(2).sqrt()
    /// >>> s * s == 2, s.lift(4)
    /// (True, 2166)
    Element(xpadic::Element)
}

methods! {
    Element as x;
    lazy __add__(other: Scalar) = x + other.over(x.field());
    lazy __radd__(other: Scalar) = other.over(x.field()) + x;
    lazy __sub__(other: Scalar) = x - other.over(x.field());
    lazy __rsub__(other: Scalar) = other.over(x.field()) - x;
    lazy __mul__(other: Scalar) = x * other.over(x.field());
    lazy __rmul__(other: Scalar) = other.over(x.field()) * x;
    lazy __truediv__(other: Scalar) = x / other.over(x.field());
    lazy __rtruediv__(other: Scalar) = other.over(x.field()) / x;
    lazy __neg__() = -x;
    lazy __pos__() = x.clone();

    /// The field that it is an element of.
    lazy field() = x.field().clone();

    /// The product with the k-th power of the uniformizer.
    lazy shift(k: i64) = x.shift(k);

    /// An unknown number within valuation k of this one.
    lazy inexact(k: i64) = x.inexact(k);

    /// A square root. In Q_p, the one with the smaller first digit.
    lazy sqrt() = x.sqrt();

    /// The logarithm, with log(p) = 0.
    lazy log() = x.log();

    /// The exponential, inside its disc of convergence.
    lazy exp() = x.exp();

    /// The root of unity of order prime to p with the same residue.
    lazy teichmuller() = x.teichmuller();

    /// The norm to the base field.
    query norm() = x.norm();

    /// The trace to the base field.
    query trace() = x.trace();

    /// The norm to Q_p.
    query absolute_norm() = x.absolute_norm();

    /// The trace to Q_p.
    query absolute_trace() = x.absolute_trace();

    /// The same element, once it is proven to exist.
    quick checked() = x.checked()?;

    /// The valuation, in powers of the uniformizer; `math.inf` for zero.
    quick valuation() = x.valuation()?;

    /// The sign of the valuation less v. This always ends.
    quick valuation_cmp(v: i64) = x.valuation_cmp(v)? as i8;

    /// Whether it is zero.
    quick is_zero() = x.is_zero()?;

    /// Whether its valuation is not negative.
    quick is_integral() = x.is_integral()?;

    /// Whether its valuation is 0.
    quick is_unit() = x.is_unit()?;

    /// Whether it is a square in its field.
    query is_square() = x.is_square()?;

    /// It over the power of the uniformizer that has its valuation.
    query unit_part() = x.unit_part()?;

    /// In Q_p, the r in Z[1/p] with 0 <= r < p^n that it is congruent to modulo p^n.
    quick lift(n: i64) = x.lift(n)?;

    /// In Q_p, the first digits from the leading one on.
    query digits(count: usize) = x.digits(count)?;

    /// The first digits in powers of the uniformizer.
    query residue_digits(count: usize) = x.residue_digits(count)?;

    /// The image in the residue field.
    query residue() = x.residue()?;

    /// The value, if a little exact arithmetic shows it to be rational.
    query to_rational() = x.to_rational()?;

    /// A guess: the short fraction that has its first digits.
    query rational_reconstruction(count: usize) = x.rational_reconstruction(count)?;

    /// A ball around it, modulo the k-th power of the uniformizer.
    quick to_absolute_precision(k: i64) = x.to_absolute_precision(k)?;

    /// A ball around it, with k significant digits.
    query to_relative_precision(k: usize) = x.to_relative_precision(k)?;

    /// The coordinates over the base, in powers of the generator.
    query coordinates() = x.coordinates()?;

    /// The coordinates over Q_p, with the lowest generator varying fastest.
    query absolute_coordinates() = x.absolute_coordinates()?;

    /// That of multiplication by it, over the base.
    query characteristic_polynomial() = x.characteristic_polynomial()?;

    /// All its n-th roots in its field.
    query nth_roots(n: usize) = x.nth_roots(n)?;

    /// Its image under the Frobenius automorphism of an unramified extension.
    query frobenius() = x.frobenius()?;

    /// The text of the program that computes it, which `load` reads.
    query program() = x.program()?.to_string();

    /// The only n-th root, or the one nearest to 1, or the first.
    query nth_root(n: Int) = x.nth_root(&n.0)?;

    /// The binomial coefficient.
    query binomial(k: usize) = x.binomial(k)?;

    /// That over a field below; Q_p unless it is given.
    #[pyo3(signature = (base=None))]
    query minimal_polynomial(base: Option<Field>) = x.minimal_polynomial(below(&base, x.field()))?;

    /// Morita's gamma function, on Z_p.
    lazy gamma() = x.gamma();

    /// The Kubota-Leopoldt zeta function, on Z_p.
    lazy zeta() = x.zeta();

    /// The L-function of the character with these values at 0, 1, ..., m - 1.
    query dirichlet_l(character: Vec<Scalar>) = x.dirichlet_l(&elements(&character, x.field()))?;

    /// A guess: the short fraction that it is modulo p^n.
    query guess_rational(n: i64) = x.guess_rational(n)?;

    /// A guess: a short integer polynomial, constant first, that vanishes at it to valuation k.
    query guess_polynomial(degree: usize, k: i64) = x.guess_polynomial(degree, k)?;

    /// The text, with this many significant digits (20) in each inexact coordinate.
    #[pyo3(signature = (digits=None, latex=None))]
    query show(digits: Option<usize>, latex: Option<bool>) =
        Format::new().digits(digits.unwrap_or(20)).latex(latex == Some(true)).element(x)?;

    {
        /// The exponent is an integer, a fraction whose denominator takes `nth_root`, or in Z_p.
        fn __pow__(&self, py: Python<'_>, n: Scalar, modulus: Option<Int>) -> PyResult<Py<PyAny>> {
            match n {
                _ if modulus.is_some() => return Ok(py.NotImplemented()),
                Scalar::Element(s) => self.0.pow_element(&s),
                Scalar::Rational(n) if n.is_integer() => self.0.pow(n.numer()),
                Scalar::Rational(n) => query(py, || Ok(self.0.nth_root(n.denom())?.pow(n.numer())))?,
            }
            .to_python(py)
        }

        /// A float is refused, since `False` would claim that the two differ.
        fn __eq__(&self, py: Python<'_>, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
            match other.extract::<Scalar>() {
                Ok(other) => quick(py, || Ok(self.0.equals(other.over(self.0.field()))?))?.to_python(py),
                Err(error) if other.is_instance_of::<PyFloat>() => Err(error),
                Err(_) => Ok(py.NotImplemented()),
            }
        }

        fn __bool__(&self, py: Python<'_>) -> PyResult<bool> {
            quick(py, || Ok(!self.0.is_zero()?))
        }

        fn __repr__(&self, py: Python<'_>) -> String {
            shown(py, false, |format| format.element(&self.0))
        }

        fn _repr_latex_(&self, py: Python<'_>) -> String {
            shown(py, true, |format| format.element(&self.0))
        }

        fn __reduce__(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
            reduce_value(py, self.0.clone().into())
        }

        /// The same value in Sage, to this absolute precision.
        fn to_sage<'py>(this: &Bound<'py, Self>, digits: i64) -> PyResult<Bound<'py, PyAny>> {
            this.py().import("xpadic.sage")?.call_method1("to_sage", (this, digits))
        }
    }
}

class! {
    /// A ball that is proven to contain an exact value. Its arithmetic is for user-defined kinds.
    Approximation(xpadic::Approximation)
}

methods! {
    Approximation as x;
    lazy __add__(other: Approximation) = (x + &other.0)?;
    lazy __sub__(other: Approximation) = (x - &other.0)?;
    lazy __mul__(other: Approximation) = (x * &other.0)?;
    lazy __truediv__(other: Approximation) = (x / &other.0)?;
    lazy __neg__() = -x;

    /// The field of the value.
    lazy field() = x.field().clone();

    /// The least valuation of a member.
    lazy weak_valuation() = x.weak_valuation();

    /// The valuation of its radius.
    lazy absolute_precision() = x.absolute_precision();

    /// The number of known digits from the leading one on.
    lazy relative_precision() = x.relative_precision();

    /// Whether it contains zero.
    lazy is_weakly_zero() = x.is_weakly_zero();

    /// Whether the two balls meet.
    lazy is_weakly_equal(other: Approximation) = x.is_weakly_equal(&other.0)?;

    /// The same value with absolute precision at most k.
    lazy truncated(k: i64) = x.truncated(k);

    /// The product with the k-th power of the uniformizer.
    lazy shift(k: i64) = x.shift(k)?;

    /// The square root.
    query sqrt() = x.sqrt()?;

    /// The logarithm.
    query log() = x.log()?;

    /// The exponential.
    query exp() = x.exp()?;

    /// In Q_p, its least member in Z[1/p] that is not negative.
    lazy lift() = x.lift()?;

    /// The coordinates of a member, in powers of the generators.
    query power_coordinates() = x.power_coordinates()?;

    {
        fn __pow__(&self, py: Python<'_>, n: Int, modulus: Option<Int>) -> PyResult<Py<PyAny>> {
            if modulus.is_some() {
                return Ok(py.NotImplemented());
            }
            quick(py, || Ok(self.0.pow(&n.0)?))?.to_python(py)
        }

        fn __repr__(&self, py: Python<'_>) -> String {
            shown(py, false, |format| format.approximation(&self.0))
        }

        fn _repr_latex_(&self, py: Python<'_>) -> String {
            shown(py, true, |format| format.approximation(&self.0))
        }
    }
}
