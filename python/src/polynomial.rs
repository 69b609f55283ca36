//! Polynomials in one variable and in several.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use xpadic::text::Format;

use crate::convert::{Int, Scalar, Term, ToPython, elements};
use crate::factors::Polygon;
use crate::pickle::reduce_value;
use crate::query::{lazy, query, shown};

class! {
    /// An exact polynomial in one variable. `f[i]` is a coefficient, and `f(a)` a value.
    ///
    /// >>> f = xpadic.Qp(7).polynomial("x^3 - 2x")
    /// >>> [(root.lift(2), multiplicity) for root, multiplicity in f.roots()]
    /// [(0, 1), (39, 1), (10, 1)]
    Polynomial(xpadic::Polynomial)
}

methods! {
    Polynomial as x;
    lazy __add__(other: Term) = x + other.over(x.field());
    lazy __radd__(other: Term) = other.over(x.field()) + x;
    lazy __sub__(other: Term) = x - other.over(x.field());
    lazy __rsub__(other: Term) = other.over(x.field()) - x;
    lazy __mul__(other: Term) = x * other.over(x.field());
    lazy __rmul__(other: Term) = other.over(x.field()) * x;
    lazy __neg__() = -x;
    lazy __pos__() = x.clone();
    lazy __truediv__(other: Scalar) = x / other.over(x.field());
    query __floordiv__(other: Term) = x.quotient(&other.over(x.field()))?;
    query __mod__(other: Term) = x.remainder(&other.over(x.field()))?;
    query __divmod__(other: Term) = x.div_rem(&other.over(x.field()))?;
    query __eq__(other: Term) = x.equals(&other.over(x.field()))?;
    lazy __call__(at: Term) = value(x, &at);

    /// The field of the coefficients.
    lazy field() = x.field().clone();

    /// The coefficient of x^i.
    lazy coefficient(i: usize) = x.coefficient(i);

    /// The coefficients up to the leading one, constant first.
    query coefficients() = x.coefficients()?;

    /// The degree; `None` for zero.
    query degree() = x.degree()?;

    /// The last coefficient that is not zero.
    query leading_coefficient() = x.leading_coefficient()?;

    /// Whether it is zero.
    query is_zero() = x.is_zero()?;

    /// It over its leading coefficient.
    query monic() = x.monic()?;

    /// The polynomial with the coefficients in reverse order.
    query reverse() = x.reverse()?;

    /// The derivative.
    lazy derivative() = x.derivative();

    /// The value at a number.
    lazy evaluate(at: Scalar) = x.evaluate(&at.over(x.field()));

    /// f(g).
    lazy compose(g: Term) = x.compose(&g.over(x.field()));

    /// The resultant.
    query resultant(other: Term) = x.resultant(&other.over(x.field()))?;

    /// The discriminant.
    query discriminant() = x.discriminant()?;

    /// The monic greatest common divisor.
    query gcd(other: Term) = x.gcd(&other.over(x.field()))?;

    /// The gcd d, with the s and t for which d = s f + t g.
    query extended_gcd(other: Term) = x.extended_gcd(&other.over(x.field()))?;

    /// The squarefree parts, with their multiplicities.
    query squarefree_decomposition() = x.squarefree_decomposition()?;

    /// The distinct roots in its field, with their multiplicities.
    query roots() = x.roots()?;

    /// Whether it has a root in its field.
    query has_root() = x.has_root()?;

    /// The simple root that is strictly nearest to a number.
    query hensel_root(near: Scalar) = x.hensel_root(&near.over(x.field()))?;

    /// The factors that some coprime approximations lift to.
    query hensel_factors(near: Vec<Polynomial>) =
        x.hensel_factors(&near.iter().map(|g| g.0.clone()).collect::<Vec<_>>())?;

    /// The distinct monic irreducible factors. Each unpacks as a polynomial and its multiplicity.
    query factor() = x.factor()?.factors().to_vec();

    /// Whether it is irreducible over its field.
    query is_irreducible() = x.is_irreducible()?;

    /// The Newton polygon.
    query newton_polygon() = Polygon { of: x.clone(), polygon: x.newton_polygon()? };

    /// A smallest extension over which it is a product of linear factors.
    query splitting_field() = x.splitting_field()?;

    /// Balls around the coefficients, constant first.
    query to_absolute_precision(k: i64) = x.to_absolute_precision(k)?;

    /// The text of the program that computes it.
    query program() = x.program()?.to_string();

    /// The Galois group over its field. It must be squarefree.
    query galois_group() = x.galois_group()?;

    /// The text, with this many significant digits (20) in each inexact coordinate.
    #[pyo3(signature = (digits=None, latex=None))]
    query show(digits: Option<usize>, latex: Option<bool>) =
        Format::new().digits(digits.unwrap_or(20)).latex(latex == Some(true)).polynomial(x)?;

    {
        fn __pow__(&self, py: Python<'_>, n: usize, modulus: Option<Int>) -> PyResult<Py<PyAny>> {
            if modulus.is_some() {
                return Ok(py.NotImplemented());
            }
            lazy(py, || Ok(self.0.pow(n)))?.to_python(py)
        }

        fn __getitem__(&self, py: Python<'_>, i: isize) -> PyResult<Py<PyAny>> {
            let i = usize::try_from(i).map_err(|_| PyIndexError::new_err("the exponent is negative"))?;
            self.0.coefficient(i).to_python(py)
        }

        fn __iter__(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
            self.coefficients(py)?.call_method0(py, "__iter__")
        }

        fn __bool__(&self, py: Python<'_>) -> PyResult<bool> {
            query(py, || Ok(!self.0.is_zero()?))
        }

        fn __repr__(&self, py: Python<'_>) -> String {
            shown(py, false, |format| format.polynomial(&self.0))
        }

        fn _repr_latex_(&self, py: Python<'_>) -> String {
            shown(py, true, |format| format.polynomial(&self.0))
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

fn value(f: &xpadic::Polynomial, at: &Term) -> xpadic::Object {
    match at {
        Term::Scalar(a) => f.evaluate(&a.over(f.field())).into(),
        Term::Polynomial(g) => f.compose(g).into(),
    }
}

/// A polynomial in several variables, or a number.
#[derive(FromPyObject)]
enum Operand {
    Polynomial(MultivariatePolynomial),
    Scalar(Scalar),
}

impl Operand {
    fn over(&self, field: &xpadic::Field) -> xpadic::MultivariatePolynomial {
        match self {
            Self::Polynomial(f) => f.0.clone(),
            Self::Scalar(c) => xpadic::MultivariatePolynomial::constant(&c.over(field)),
        }
    }
}

class! {
    /// An exact polynomial in several variables, from `Field.variable(i)`.
    MultivariatePolynomial(xpadic::MultivariatePolynomial)
}

methods! {
    MultivariatePolynomial as x;
    lazy __add__(other: Operand) = x + other.over(x.field());
    lazy __radd__(other: Operand) = other.over(x.field()) + x;
    lazy __sub__(other: Operand) = x - other.over(x.field());
    lazy __rsub__(other: Operand) = other.over(x.field()) - x;
    lazy __mul__(other: Operand) = x * other.over(x.field());
    lazy __rmul__(other: Operand) = other.over(x.field()) * x;
    lazy __neg__() = -x;
    lazy __pos__() = x.clone();
    query __eq__(other: Operand) = x.equals(&other.over(x.field()))?;

    /// The field of the coefficients.
    lazy field() = x.field().clone();

    /// The derivative in the i-th variable.
    lazy partial_derivative(i: usize) = x.partial_derivative(i);

    /// The value at a point.
    lazy evaluate(point: Vec<Scalar>) = x.evaluate(&elements(&point, x.field()))?;

    /// The exponents and the coefficient of each term that is not zero.
    query terms() = x.terms()?;

    /// The text of the program that computes it.
    query program() = x.program()?.to_string();

    {
        fn __pow__(&self, py: Python<'_>, n: usize, modulus: Option<Int>) -> PyResult<Py<PyAny>> {
            if modulus.is_some() {
                return Ok(py.NotImplemented());
            }
            lazy(py, || Ok(self.0.pow(n)))?.to_python(py)
        }

        fn __reduce__(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
            reduce_value(py, self.0.clone().into())
        }
    }
}
