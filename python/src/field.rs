//! Fields, their invariants, and the maps between them.

use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::convert::Fraction;
use crate::convert::{Exact, Formula, Int, Scalar, ToPython, elements};
use crate::element::Element;
use crate::finite::FiniteElement;
use crate::functions::custom;
use crate::galois::Classes;
use crate::matrix::read_matrix;
use crate::pickle::reduce_field;
use crate::query::{Outcome, query, quick, shown};
use crate::series::{Callable, Series, fixed_points};

/// The field of p-adic numbers.
///
/// >>> xpadic.Qp(2).extension("a^4 + 1")
/// Q_2(a), a^4 + 1 = 0
#[pyfunction(name = "Qp")]
pub fn prime_field(py: Python<'_>, p: Int) -> PyResult<Field> {
    query(py, || Ok(Field(xpadic::Field::new(p.0)?)))
}

/// The field below `field` that is given, or else Q_p.
pub fn below<'a>(base: &'a Option<Field>, field: &'a xpadic::Field) -> &'a xpadic::Field {
    base.as_ref().map_or(field.prime_field(), |base| &base.0)
}

fn extension(base: &xpadic::Field, f: &Formula, name: Option<&str>) -> Outcome<xpadic::Field> {
    Ok(match (f, name) {
        (Formula::Text(text), None) => base.parse_extension(text)?,
        (_, None) => base.extension(&f.over(base)?)?,
        (_, Some(name)) => base.extension(&f.over(base)?)?.named(name)?,
    })
}

class! {
    /// A finite extension of Q_p. Calling it makes an element from an integer, a fraction, a text or
    /// another element.
    Field(xpadic::Field)
}

methods! {
    Field as k;

    /// The prime p.
    lazy prime() = k.prime().clone();

    /// The field that it was made an extension of.
    lazy base() = k.base().cloned();

    /// The Q_p at the bottom of its tower.
    lazy prime_field() = k.prime_field().clone();

    /// Whether it is the other field, or is built on it.
    lazy contains(other: Field) = k.contains(&other.0);

    /// The degree over the base.
    lazy degree() = k.degree();

    /// e over the base.
    lazy ramification_index() = k.ramification_index();

    /// f over the base.
    lazy residue_degree() = k.residue_degree();

    /// The degree over Q_p.
    lazy absolute_degree() = k.absolute_degree();

    /// e over Q_p.
    lazy absolute_ramification_index() = k.absolute_ramification_index();

    /// f over Q_p.
    lazy absolute_residue_degree() = k.absolute_residue_degree();

    /// The element 0.
    lazy zero() = k.zero();

    /// The element 1.
    lazy one() = k.one();

    /// The root of the defining polynomial.
    lazy generator() = k.generator();

    /// The name that the generator was given.
    lazy generator_name() = k.generator_name().map(String::from);

    /// The element of valuation 1 that shifts and digits refer to.
    lazy uniformizer() = k.uniformizer();

    /// The polynomial over the base whose root is the generator.
    lazy defining_polynomial() = k.defining_polynomial();

    /// A placeholder, for the inputs of a `Function`.
    lazy input() = k.input();

    /// The sum, as one node.
    lazy sum(terms: Vec<Scalar>) = k.sum(&elements(&terms, k));

    /// The product, as one node.
    lazy product(factors: Vec<Scalar>) = k.product(&elements(&factors, k));

    /// The polynomial x or, given i, the i-th variable of a multivariate polynomial.
    #[pyo3(signature = (i=None))]
    lazy variable(i: Option<usize>) = variable(k, i);

    /// A polynomial from its text, or from its coefficients with the constant first.
    query polynomial(f: Formula) = f.over(k)?;

    /// The extension by a root of an irreducible polynomial. The root takes the given name, or else
    /// that of the variable in a text.
    #[pyo3(signature = (f, name=None))]
    query extension(f: Formula, name: Option<String>) = extension(k, &f, name.as_deref())?;

    /// The unramified extension of this degree.
    query unramified_of_degree(degree: usize) = k.unramified_of_degree(degree)?;

    /// The fields whose product is K[x]/(f).
    query completions(f: Formula) = k.completions(&f.over(k)?)?;

    /// The integers modulo the uniformizer.
    query residue_field() = k.residue_field()?;

    /// An integer of the field with this residue.
    query lift(residue: FiniteElement) = k.lift(&residue.0)?;

    /// The invariants over a field below; Q_p unless it is given.
    #[pyo3(signature = (base=None))]
    query ramification(base: Option<Field>) = k.ramification(below(&base, k))?;

    /// Those that fix a field below; Q_p unless it is given. The identity is first.
    #[pyo3(signature = (base=None))]
    query automorphisms(base: Option<Field>) = k.automorphisms(below(&base, k))?;

    /// The embeddings in another field.
    #[pyo3(signature = (target, base=None))]
    query embeddings(target: Field, base: Option<Field>) =
        k.embeddings(&target.0, below(&base, k))?;

    /// Whether the two are isomorphic over a field below both.
    #[pyo3(signature = (other, base=None))]
    query is_isomorphic(other: Field, base: Option<Field>) =
        k.is_isomorphic(&other.0, below(&base, k))?;

    /// The Frobenius automorphism of an unramified extension.
    query frobenius() = k.frobenius()?;

    /// The inclusion of every field between this one and one below.
    #[pyo3(signature = (base=None))]
    query subfields(base: Option<Field>) = k.subfields(below(&base, k))?;

    /// The inclusion of the subfield that some automorphisms fix.
    #[pyo3(signature = (automorphisms, base=None))]
    query fixed_field(automorphisms: Vec<Embedding>, base: Option<Field>) =
        k.fixed_field(&Vec::from_iter(automorphisms.iter().map(|it| it.0.clone())), below(&base, k))?;

    /// That of the normal closure over a field below.
    #[pyo3(signature = (base=None))]
    query galois_group(base: Option<Field>) = k.galois_group(below(&base, k))?;

    /// A polynomial for the field that depends only on its isomorphism class.
    query canonical_coefficients() = k.canonical_coefficients()?;

    /// The isomorphism classes of its extensions of a degree, perhaps with a given ramification
    /// index and discriminant exponent.
    #[pyo3(signature = (degree, e=None, disc=None))]
    query extensions(degree: usize, e: Option<usize>, disc: Option<u64>) =
        Classes::new(k, degree, e, disc)?;

    /// The extension by a primitive n-th root of unity.
    query cyclotomic(n: usize) = k.cyclotomic(n)?;

    /// A primitive n-th root of unity, if it has one.
    query root_of_unity(n: usize) = k.root_of_unity(n)?;

    /// Their number, and a generator.
    query roots_of_unity() = k.roots_of_unity()?;

    /// Its multiplicative group modulo n-th powers.
    query power_classes(n: usize) = k.power_classes(n)?;

    /// The quadratic Hilbert symbol, 1 or -1.
    query hilbert_symbol(a: Scalar, b: Scalar) =
        i64::from(k.hilbert_symbol(&a.over(k), &b.over(k))?);

    /// The Hilbert symbol of order n.
    query norm_residue_symbol(a: Scalar, b: Scalar, n: usize) =
        k.norm_residue_symbol(&a.over(k), &b.over(k), n)?;

    /// Whether an element of a field below is a norm from this one.
    #[pyo3(signature = (x, base=None))]
    query is_norm(x: Scalar, base: Option<Field>) =
        k.is_norm(&x.over(below(&base, k)), below(&base, k))?;

    /// An element with this norm to a field below, if there is one.
    #[pyo3(signature = (x, base=None))]
    query solve_norm(x: Scalar, base: Option<Field>) =
        k.solve_norm(&x.over(below(&base, k)), below(&base, k))?;

    /// A guess: short integers that combine some elements to this valuation.
    query guess_relation(x: Vec<Scalar>, valuation: i64) =
        k.guess_relation(&elements(&x, k), valuation)?;

    /// A polynomial or a number as a power series; x unless one is given.
    #[pyo3(signature = (f=None))]
    lazy series(f: Option<Series>) =
        f.map_or_else(|| xpadic::PowerSeries::variable(k), |f| f.over(k));

    /// The series with the coefficient `coefficient(n)` at x^n.
    lazy series_from_fn(coefficient: Callable) =
        xpadic::PowerSeries::from_fn(k, coefficient.terms(k));

    /// The sum of `term(n)` over n >= 0. Those from n on must have valuation at least `tail(n)`.
    lazy infinite_sum(term: Callable, tail: Callable) =
        k.infinite_sum(term.terms(k), tail.bounds());

    /// The product of `factor(n)`. Those from n on must be within valuation `tail(n)` of 1.
    lazy infinite_product(factor: Callable, tail: Callable) =
        k.infinite_product(factor.terms(k), tail.bounds());

    {
        fn __call__(&self, py: Python<'_>, value: &Bound<'_, PyAny>) -> PyResult<Element> {
            if let Ok(text) = value.cast::<PyString>() {
                let text: String = text.extract()?;
                return query(py, || self.0.parse_element(&text).map(Element));
            }
            match value.extract()? {
                Scalar::Rational(r) => Ok(Element(self.0.element(r))),
                x => quick(py, || x.in_field(&self.0).map(Element)),
            }
        }

        /// A matrix from its text, such as `"[1, 2; 3, 4]"`, or from its rows.
        fn matrix(&self, py: Python<'_>, rows: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
            read_matrix(&self.0, rows)?.to_python(py)
        }

        /// An element of a kind of your own. `approximate(precision, constant, *balls)` is called once
        /// for each precision, and returns a ball that contains the value. `constant` makes a ball
        /// from a rational. There is a ball for each dependency that is an element, and a list of
        /// balls for each other. Raising `Imprecise` asks for more digits.
        fn custom(&self, name: &str, dependencies: Vec<Exact>, approximate: Py<PyAny>) -> Element {
            Element(custom(&self.0, name, dependencies, approximate))
        }

        /// The one solution of x = map(*x) within valuation k of the centre, after a proof that the map
        /// contracts. It is called once, and returns a list.
        fn fixed_points(&self, py: Python<'_>, centre: Vec<Scalar>, k: i64, map: Py<PyAny>) -> PyResult<Py<PyAny>> {
            query(py, || fixed_points(&self.0, &elements(&centre, &self.0), k, &map))?.to_python(py)
        }

        fn __eq__(&self, other: Self) -> bool {
            self.0 == other.0
        }

        fn __hash__(&self) -> u64 {
            use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
            BuildHasherDefault::<DefaultHasher>::default().hash_one(&self.0)
        }

        fn __reduce__(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
            reduce_field(py, &self.0)
        }

        fn __repr__(&self, py: Python<'_>) -> String {
            shown(py, false, |format| format.field(&self.0))
        }

        fn _repr_latex_(&self, py: Python<'_>) -> String {
            shown(py, true, |format| format.field(&self.0))
        }
    }
}

fn variable(field: &xpadic::Field, i: Option<usize>) -> xpadic::Object {
    match i {
        None => xpadic::Polynomial::variable(field).into(),
        Some(i) => xpadic::MultivariatePolynomial::variable(field, i).into(),
    }
}

class! {
    /// A homomorphism of one field into another. Calling it gives the image of an element.
    Embedding(xpadic::Embedding)
}

methods! {
    Embedding as map;
    query __call__(x: Scalar) = map.apply(&x.over(map.domain()))?;
    query __eq__(other: Embedding) = map.equals(&other.0)?;

    /// The field that it takes elements from.
    lazy domain() = map.domain().clone();

    /// The field that the images lie in.
    lazy codomain() = map.codomain().clone();

    /// The image of an element.
    query apply(x: Scalar) = map.apply(&x.over(map.domain()))?;

    /// The map that applies `first`, and then this one.
    query compose(first: Embedding) = map.compose(&first.0)?;

    /// The place among the roots of f of the image of each root.
    query permutation(f: Formula) = map.permutation(&f.over(map.domain())?)?;

    {}
}

class! {
    /// The ramification invariants of an extension.
    Ramification(xpadic::Ramification)
}

methods! {
    Ramification as it;

    /// The vertices of the ramification polygon.
    lazy polygon() = it.polygon();

    /// The valuation of the different.
    lazy different_exponent() = it.different_exponent();

    /// The valuation of the discriminant.
    lazy discriminant_exponent() = it.discriminant_exponent();

    /// The breaks in the lower numbering.
    lazy lower_breaks() = it.lower_breaks();

    /// The breaks in the upper numbering.
    lazy upper_breaks() = it.upper_breaks();

    /// The wild Artin slopes, with multiplicity.
    lazy wild_slopes() = it.wild_slopes();

    /// Herbrand's function, from the lower numbering to the upper.
    lazy herbrand(u: Fraction) = it.herbrand(&u.0);

    /// Its inverse.
    lazy inverse_herbrand(v: Fraction) = it.inverse_herbrand(&v.0);

    {}
}
