//! Exact polynomials in one variable, and what rests on them: extensions, coordinates and norms.
//!
//! A polynomial is one node of the graph, whatever its degree. Its handle knows only a bound on
//! its length; the degree itself takes zero tests, and is remembered once found.

mod arithmetic;
mod basis;
mod coordinates;
mod euclid;
mod extension;

use std::sync::{Arc, OnceLock};

use rug::Rational;
use xpadic_ir::{Data, Op, Program, Shape};

use super::{Approximation, Element, Exact, Field, IntegerRing, Snapshot};
use crate::budget;
use crate::error::{Error, Result};

/// An exact polynomial over a p-adic field.
///
/// Arithmetic evaluates nothing. Whatever depends on the degree returns a `Result`, since a leading
/// coefficient that looks like zero has to be proven zero or nonzero.
///
/// ```
/// use xpadic::{Field, Polynomial};
///
/// let q7 = Field::new(7)?;
/// let (x, root) = (Polynomial::variable(&q7), q7.element(2).sqrt());
/// let f = (&x - &root) * (&x + &root);
/// assert!(f.equals(&(x.pow(2) - 2))?);
/// assert_eq!((f - x.pow(2)).degree()?, Some(0));
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Polynomial {
    pub(crate) exact: Exact,
    /// A bound on the number of coefficients.
    pub(crate) len: usize,
    degree: Arc<OnceLock<Option<usize>>>,
}

/// An end of a polynomial.
#[derive(Clone, Copy)]
pub(crate) enum End {
    Constant,
    Leading,
}

impl Polynomial {
    pub(crate) fn wrap(exact: Exact, len: usize) -> Self {
        Self { exact, len, degree: Arc::default() }
    }

    /// Wraps `degree + 1` coefficients, of which the last is known not to be zero.
    pub(crate) fn of_degree(exact: Exact, degree: usize) -> Self {
        Self { exact, len: degree + 1, degree: Arc::new(Some(degree).into()) }
    }

    /// A polynomial whose queries all give `error`.
    fn failed(field: &Field, error: Error) -> Self {
        Self::wrap(Exact::failed(field, Shape::Polynomial, error), 1)
    }

    /// The polynomial that `build` makes, if the budget allows `len` coefficients.
    fn sized(field: &Field, len: usize, build: impl FnOnce() -> Exact) -> Self {
        match budget::check_degree(len.saturating_sub(1)) {
            Ok(()) => Self::wrap(build(), len),
            Err(error) => Self::failed(field, error),
        }
    }

    /// The polynomial with these coefficients, constant first, from `field` or fields below it.
    pub fn new(field: &Field, coefficients: impl IntoIterator<Item = Element>) -> Self {
        let entries: Vec<_> = coefficients.into_iter().map(|c| c.0.promoted(field)).collect();
        let operands: Vec<_> = entries.iter().collect();
        Self::sized(field, entries.len(), || {
            Exact::node(field, Shape::Polynomial, Op::Gather, Data::NONE, &operands)
        })
    }

    /// The polynomial with these rational coefficients, constant first.
    pub fn from_rationals(
        field: &Field,
        coefficients: impl IntoIterator<Item = impl Into<Rational>>,
    ) -> Self {
        let coefficients: Vec<Rational> = coefficients.into_iter().map(Into::into).collect();
        Self::sized(field, coefficients.len(), || {
            let data = coefficients.into_iter().collect();
            Exact::node(field.prime_field(), Shape::Polynomial, Op::Const, data, &[])
                .promoted(field)
        })
    }

    /// The polynomial x.
    pub fn variable(field: &Field) -> Self {
        Self::from_rationals(field, [0, 1])
    }

    /// The polynomial whose only coefficient is `c`.
    pub fn constant(c: &Element) -> Self {
        Self::new(c.field(), [c.clone()])
    }

    /// The field of the coefficients.
    pub fn field(&self) -> &Field {
        self.exact.field()
    }

    /// The same polynomial over a field higher in the tower.
    pub(crate) fn promoted(&self, field: &Field) -> Self {
        Self { exact: self.exact.promoted(field), ..self.clone() }
    }

    /// The coefficient of x^i, which is zero past the degree.
    pub fn coefficient(&self, i: usize) -> Element {
        Element(self.apply(Shape::Number, Op::Entry, &[i.min(self.len)]))
    }

    /// All `len` coefficients, whether or not the last are zero.
    pub(crate) fn entries(&self) -> Vec<Element> {
        (0..self.len).map(|i| self.coefficient(i)).collect()
    }

    /// The coefficients up to the degree, constant first.
    pub fn coefficients(&self) -> Result<Vec<Element>> {
        Ok((0..self.true_len()?).map(|i| self.coefficient(i)).collect())
    }

    /// The degree, or `None` for the zero polynomial.
    pub fn degree(&self) -> Result<Option<usize>> {
        if let Some(&degree) = self.degree.get() {
            return Ok(degree);
        }
        let degree = self.outermost(End::Leading, "the degree of a polynomial")?;
        Ok(*self.degree.get_or_init(|| degree))
    }

    /// A bound on the degree that takes no evaluation; `None` if there is no coefficient at all.
    pub fn degree_bound(&self) -> Option<usize> {
        self.len.checked_sub(1)
    }

    fn true_len(&self) -> Result<usize> {
        Ok(self.degree()?.map_or(0, |degree| degree + 1))
    }

    /// The index nearest to `end` of a nonzero coefficient.
    pub(crate) fn outermost(&self, end: End, question: &str) -> Result<Option<usize>> {
        let snapshot = self.exact.search(question, |snapshot| Ok(Some(snapshot.clone())))?;
        let mut terms = snapshot.support().terms;
        if let End::Leading = end {
            terms.reverse();
        }
        let visible = terms.iter().position(|(_, c)| !c.is_weakly_zero()).unwrap_or(terms.len());
        let indices: Vec<_> = terms.iter().take(visible + 1).map(|term| term.0).collect();

        // One zero test serves a whole run of coefficients, so a long cancellation is bisected.
        let vanish = |run: &[usize]| match run {
            [] => Ok(true),
            &[i] => self.coefficient(i).0.is_zero(question),
            &[i, .., j] => self.slice(i.min(j), i.abs_diff(j) + 1).exact.is_zero(question),
        };
        let mut run = &indices[..visible];
        if vanish(run)? {
            return Ok(indices.get(visible).copied());
        }
        while run.len() > 1 {
            let (outer, inner) = run.split_at(run.len() / 2);
            run = if vanish(outer)? { inner } else { outer };
        }
        Ok(Some(run[0]))
    }

    /// The coefficient at the degree, or zero for the zero polynomial.
    pub fn leading_coefficient(&self) -> Result<Element> {
        Ok(self.degree()?.map_or_else(|| self.field().zero(), |degree| self.coefficient(degree)))
    }

    /// The same polynomial, without the terms above its degree that cancelled.
    pub fn trimmed(&self) -> Result<Self> {
        Ok(match self.true_len()? {
            len if len == self.len => self.clone(),
            len => Self { degree: self.degree.clone(), ..self.slice(0, len) },
        })
    }

    /// The `len` coefficients from that of x^from on.
    pub(crate) fn slice(&self, from: usize, len: usize) -> Self {
        Self::wrap(self.apply(Shape::Polynomial, Op::Slice, &[from, len]), len)
    }

    /// The node that an operation with these immediates makes of this polynomial alone.
    fn apply(&self, shape: Shape, op: Op, immediates: &[usize]) -> Exact {
        let data = immediates.iter().map(|&i| Rational::from(i)).collect();
        Exact::node(self.field(), shape, op, data, &[&self.exact])
    }

    /// Whether every coefficient is zero.
    pub fn is_zero(&self) -> Result<bool> {
        self.exact.is_zero("whether a polynomial is zero")
    }

    /// Whether the two polynomials have the same coefficients.
    pub fn equals(&self, other: &Self) -> Result<bool> {
        (self - other).exact.is_zero("whether two polynomials are equal")
    }

    /// Whether every coefficient lies in the ring of integers.
    pub fn is_integral(&self) -> Result<bool> {
        self.exact.search("whether a polynomial is integral", |snapshot| {
            let mut doubtful = snapshot.held().iter().filter(|c| c.valuation() < 0).peekable();
            Ok(match doubtful.peek() {
                None => Some(true),
                Some(_) => doubtful.any(|c| !c.is_weakly_zero()).then_some(false),
            })
        })
    }

    /// The coefficients at `epoch`, constant first. Terms that cancel may follow the leading one.
    pub fn approximation(&self, epoch: u32) -> Result<Vec<Approximation>> {
        Ok(self.approximations(&self.exact.at_epoch(epoch)?, i64::MAX))
    }

    /// The coefficients modulo π^k, constant first. Terms that cancel may follow the leading one.
    pub fn to_absolute_precision(&self, k: i64) -> Result<Vec<Approximation>> {
        Ok(self.approximations(&self.exact.absolute(k)?, k))
    }

    /// The program that computes it, before any pass.
    pub fn program(&self) -> Result<Program> {
        self.exact.program()
    }

    fn approximations(&self, snapshot: &Snapshot, precision: i64) -> Vec<Approximation> {
        let truncated = snapshot.polynomial().iter().map(|c| snapshot.ring.truncate(c, precision));
        truncated.map(|c| Approximation::new(self.field(), &snapshot.ring, c)).collect()
    }
}

impl IntegerRing {
    /// The polynomial with these coefficients, constant first, after a proof that they lie in this
    /// ring.
    pub fn polynomial(
        &self,
        coefficients: impl IntoIterator<Item = Element>,
    ) -> Result<Polynomial> {
        let f = Polynomial::new(self.field(), coefficients);
        match f.is_integral()? {
            true => Ok(f),
            false => {
                Err(Error::domain("ring of integers", "a coefficient has a negative valuation"))
            }
        }
    }
}

impl From<Element> for Polynomial {
    fn from(c: Element) -> Self {
        Self::constant(&c)
    }
}
