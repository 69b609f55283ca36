//! Exact sparse polynomials in several variables. Each is one node of the graph.

use std::fmt;

use xpadic_ir::{Data, Op, Program, Shape};

use super::overload::{operator, scalar_operator};
use super::{Element, Exact, Field, Matrix};
use crate::{Error, Result, budget};

/// An exact polynomial in the variables x_0, x_1, ... over a p-adic field.
///
/// There is no ring to declare: any two of them over related fields can be combined.
///
/// ```
/// use xpadic::{Field, MultivariatePolynomial};
///
/// let q5 = Field::new(5)?;
/// let [x, y] = [0, 1].map(|i| MultivariatePolynomial::variable(&q5, i));
/// let f = (&x + &y).pow(3) - 3 * &x * &y;
/// assert!(f.evaluate(&[q5.one(), q5.element(2)])?.equals(21)?);
/// assert!(f.partial_derivative(1).equals(&(3 * (&x + &y).pow(2) - 3 * &x))?);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct MultivariatePolynomial {
    pub(crate) exact: Exact,
    /// A bound on the number of variables.
    variables: usize,
}

impl MultivariatePolynomial {
    pub(crate) fn wrap(exact: Exact, variables: usize) -> Self {
        Self { exact, variables }
    }

    /// The sum of the terms, each a list of exponents and a coefficient from `field` or a field
    /// below it. A short list is padded with zeros.
    pub fn new(field: &Field, terms: impl IntoIterator<Item = (Vec<u32>, Element)>) -> Self {
        let (exponents, coefficients): (Vec<_>, Vec<_>) =
            terms.into_iter().map(|(exponents, c)| (exponents, c.0.promoted(field))).unzip();
        let variables = exponents.iter().map(Vec::len).max().unwrap_or(0);
        let padded =
            exponents.iter().flat_map(|row| (0..variables).map(|i| *row.get(i).unwrap_or(&0)));
        let data = [variables].into_iter().chain(padded.map(|e| e as usize)).collect();
        let operands = Vec::from_iter(&coefficients);
        Self::wrap(Exact::node(field, Shape::Sparse, Op::Terms, data, &operands), variables)
    }

    /// The variable x_i. An index past the budget's limit on degrees gives that error to queries.
    pub fn variable(field: &Field, i: usize) -> Self {
        match budget::check_degree(i) {
            Ok(()) => Self::new(field, [([vec![0; i], vec![1]].concat(), field.one())]),
            Err(error) => Self::wrap(Exact::failed(field, Shape::Sparse, error), 0),
        }
    }

    /// The polynomial whose only term is the constant `c`.
    pub fn constant(c: &Element) -> Self {
        Self::new(c.field(), [(Vec::new(), c.clone())])
    }

    /// The field of the coefficients.
    pub fn field(&self) -> &Field {
        self.exact.field()
    }

    /// The number of values that a point needs: those up to the last variable that was used in
    /// building it.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The nonzero terms in increasing lexicographic order, each as the exponents of all
    /// [`variables`](Self::variables) and a coefficient.
    pub fn terms(&self) -> Result<Vec<(Vec<u32>, Element)>> {
        let question = "the terms of a polynomial";
        let snapshot = self.exact.search(question, |snapshot| Ok(Some(snapshot.clone())))?;
        let mut terms = Vec::new();
        for (i, (monomial, ball)) in snapshot.sparse().terms().enumerate() {
            let c = self.apply(Shape::Number, Op::Entry, Data::one(i));
            if !ball.is_weakly_zero() || !(ball.is_precise_zero() || c.is_zero(question)?) {
                let mut exponents = monomial.clone();
                exponents.resize(self.variables, 0);
                terms.push((exponents, Element(c)));
            }
        }
        Ok(terms)
    }

    fn apply(&self, shape: Shape, op: Op, data: Data) -> Exact {
        Exact::node(self.field(), shape, op, data, &[&self.exact])
    }

    fn unary(&self, op: Op, data: Data) -> Self {
        Self::wrap(self.apply(Shape::Sparse, op, data), self.variables)
    }

    fn binary(&self, op: Op, other: &Self) -> Self {
        let exact = Exact::combine(Shape::Sparse, op, Data::NONE, &[&self.exact, &other.exact]);
        Self::wrap(exact, self.variables.max(other.variables))
    }

    fn scaled(&self, c: &Element) -> Self {
        let exact = Exact::combine(Shape::Sparse, Op::Scale, Data::NONE, &[&c.0, &self.exact]);
        Self::wrap(exact, self.variables)
    }

    /// The n-th power. Past the budget's limit on degrees, queries of it give that error.
    pub fn pow(&self, n: usize) -> Self {
        self.unary(Op::Pow, Data::one(n))
    }

    /// The derivative with respect to x_i.
    pub fn partial_derivative(&self, i: usize) -> Self {
        self.unary(Op::Partial, Data::one(i.min(self.variables)))
    }

    /// The value at a point, which has a coordinate for each of the [`variables`](Self::variables)
    /// and may have more.
    pub fn evaluate(&self, point: &[Element]) -> Result<Element> {
        let (needed, given) = (self.variables, point.len());
        if given < needed {
            return Err(Error::Shape(format!(
                "a polynomial in {needed} variables was given {given} values"
            )));
        }
        let operands =
            Vec::from_iter([&self.exact].into_iter().chain(point[..needed].iter().map(|x| &x.0)));
        Ok(Element(Exact::combine(Shape::Number, Op::Substitute, Data::NONE, &operands)))
    }

    /// The Jacobian matrix at a point: a row for each polynomial, a column for each coordinate.
    pub fn jacobian(polynomials: &[Self], point: &[Element]) -> Result<Matrix> {
        let field = Self::common_field(polynomials, point)?;
        let row = |f: &Self| {
            Vec::from_iter((0..point.len()).map(|i| f.partial_derivative(i).evaluate(point)))
        };
        let entries: Vec<Element> = polynomials.iter().flat_map(row).collect::<Result<_>>()?;
        Matrix::new(field, polynomials.len(), point.len(), entries)
    }

    /// The one of their fields that holds all the others.
    pub(crate) fn common_field<'a>(
        polynomials: &'a [Self],
        point: &'a [Element],
    ) -> Result<&'a Field> {
        let mut fields =
            polynomials.iter().map(Self::field).chain(point.iter().map(Element::field));
        let first = fields.next().ok_or_else(|| Error::Shape("the system is empty".into()))?;
        let top =
            fields.clone().fold(first, |top, field| if field.contains(top) { field } else { top });
        fields.all(|field| top.contains(field)).then_some(top).ok_or(Error::UnrelatedFields)
    }

    /// Whether every coefficient is zero.
    pub fn is_zero(&self) -> Result<bool> {
        self.exact.is_zero("whether a polynomial is zero")
    }

    /// Whether the two have the same coefficients.
    pub fn equals(&self, other: &Self) -> Result<bool> {
        (self - other).exact.is_zero("whether two polynomials are equal")
    }

    /// The program that computes it, before any pass.
    pub fn program(&self) -> Result<Program> {
        self.exact.program()
    }
}

impl fmt::Debug for MultivariatePolynomial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "MultivariatePolynomial({} variables over {})", self.variables, self.field())
    }
}

type Multivariate = MultivariatePolynomial;

operator!(Neg |f: Multivariate| f.unary(Op::Neg, Data::NONE));
operator!(Add add -> Multivariate, |f: Multivariate, g: Multivariate| f.binary(Op::Add, g));
operator!(Sub sub -> Multivariate, |f: Multivariate, g: Multivariate| f.binary(Op::Sub, g));
operator!(Mul mul -> Multivariate, |f: Multivariate, g: Multivariate| f.binary(Op::Mul, g));
scalar_operator!(Add add |f: Multivariate, c| f + Multivariate::constant(c));
scalar_operator!(Add add |c, f: Multivariate| f + c);
scalar_operator!(Sub sub |f: Multivariate, c| f - Multivariate::constant(c));
scalar_operator!(Sub sub |c, f: Multivariate| -f + c);
scalar_operator!(Mul mul |f: Multivariate, c| f.scaled(c));
scalar_operator!(Mul mul |c, f: Multivariate| f * c);
scalar_operator!(Div div |f: Multivariate, c| f * c.pow(-1));
