//! The library's polynomials, with the names that the user gave their variables.

use crate::{Element, Field, MultivariatePolynomial, Polynomial};

use super::terms::Terms;
use super::{Context, Name, Scalar, Value};
use super::{Result, TextError};

/// A polynomial with so few terms and so high a degree is built from powers of x, and stays sparse.
const FEW_TERMS: usize = 64;
const HIGH_DEGREE: usize = 4096;

#[derive(Clone)]
pub struct Univariate {
    pub polynomial: Polynomial,
    /// `None` for a number that stands where a polynomial is wanted.
    pub variable: Option<Name>,
    /// Whether the coefficient at the bound on the degree is known to be 1.
    pub is_monic: bool,
}

impl From<Univariate> for Value {
    fn from(f: Univariate) -> Self {
        if f.variable.is_some() { Self::Polynomial(f) } else { f.polynomial.coefficient(0).into() }
    }
}

impl Univariate {
    pub fn new(polynomial: Polynomial, variable: Option<Name>) -> Self {
        Self { polynomial, variable, is_monic: false }
    }

    /// A polynomial that came with no name for its variable.
    pub fn unnamed(polynomial: Polynomial) -> Self {
        Self::new(polynomial, Some("x".into()))
    }

    /// `value` as a polynomial in one variable, over the smallest field that holds it.
    pub fn of(value: &Value, cx: &Context) -> Result<Self> {
        let (elements, variable) = match value {
            Value::Polynomial(f) => return Ok(f.clone()),
            Value::Terms(terms) if !cx.is_eager() && as_variable(value).is_some() => {
                let polynomial = Polynomial::variable(&cx.prime_field);
                return Ok(Self::new(polynomial, terms.variables().pop()));
            }
            Value::Terms(terms)
                if terms.len() <= FEW_TERMS
                    && terms.degree() >= HIGH_DEGREE
                    && let [variable] = &terms.variables()[..] =>
            {
                return Ok(Self::new(sum_of_terms(terms, cx), Some(variable.clone())));
            }
            _ => (dense(value, cx, |c| c.element(cx))?, value.variables().pop()),
        };
        Ok(Self::new(Polynomial::new(&cx.common_field(&elements), elements), variable))
    }

    /// Two polynomials in the same variable.
    pub fn pair(f: &Value, g: &Value, cx: &Context) -> Result<(Self, Self)> {
        let (mut f, mut g) = (Self::of(f, cx)?, Self::of(g, cx)?);
        if let (Some(x), Some(y)) = (&f.variable, &g.variable)
            && x != y
        {
            return Err(several(&[x.clone(), y.clone()]));
        }
        f.variable = f.variable.or(g.variable.take());
        g.variable.clone_from(&f.variable);
        Ok((f, g))
    }

    /// Another polynomial in the same variable.
    pub fn with(&self, polynomial: Polynomial) -> Value {
        Self::new(polynomial, self.variable.clone()).into()
    }

    /// Another, which is monic and whose degree is known.
    pub fn monic(&self, polynomial: Polynomial) -> Value {
        Self { polynomial, variable: self.variable.clone(), is_monic: true }.into()
    }

    pub fn over(&self, field: &Field) -> Result<Polynomial> {
        Ok(field.coerce_polynomial(&self.polynomial)?)
    }

    /// A bound on the degree that costs no evaluation.
    pub fn bound(&self) -> usize {
        self.polynomial.degree_bound().unwrap_or(0)
    }

    pub fn terms(&self) -> Terms {
        let coefficients = (0..=self.bound()).map(|i| match self.is_monic && i == self.bound() {
            true => Scalar::of(1),
            false => Scalar::Lazy(self.polynomial.coefficient(i)),
        });
        Terms::dense(&self.variable.clone().unwrap_or_default(), coefficients)
    }
}

fn sum_of_terms(terms: &Terms, cx: &Context) -> Polynomial {
    let (degrees, elements): (Vec<_>, Vec<_>) =
        terms.iter().map(|(monomial, c)| (monomial.degree(), c.element(cx))).unzip();
    let field = cx.common_field(&elements);
    let (x, zero) = (Polynomial::variable(&field), Polynomial::new(&field, []));
    degrees.into_iter().zip(elements).fold(zero, |sum, (degree, c)| sum + x.pow(degree) * c)
}

/// The name of `value`, if it is a bare variable.
pub fn as_variable(value: &Value) -> Option<Name> {
    let Value::Terms(terms) = value else { return None };
    let bare = terms.len() == 1 && terms.degree() == 1 && terms.iter().all(|(_, c)| c.is(1));
    terms.variables().pop().filter(|_| bare)
}

/// The coefficients of a polynomial in one variable, constant first. The last may be a lazy zero.
pub fn coefficients(value: &Value, cx: &Context) -> Result<Vec<Scalar>> {
    dense(value, cx, Scalar::clone)
}

/// The images of those coefficients. The missing terms share one image of zero.
fn dense<T: Clone>(value: &Value, cx: &Context, image: impl Fn(&Scalar) -> T) -> Result<Vec<T>> {
    let names = value.variables();
    if names.len() > 1 {
        return Err(several(&names));
    }
    let terms = value.clone().into_terms()?;
    let length = if terms.len() == 0 { 0 } else { terms.degree() + 1 };
    cx.limits.charge_nodes(length)?;
    let mut dense = vec![image(&Scalar::of(0)); length];
    for (monomial, c) in terms.iter() {
        dense[monomial.degree()] = image(c);
    }
    Ok(dense)
}

/// `terms` as a polynomial whose variable number i is `names[i]`.
pub fn multivariate(terms: &Terms, names: &[Name], cx: &Context) -> Result<MultivariatePolynomial> {
    if let Some(name) = terms.variables().iter().find(|name| !names.contains(name)) {
        return Err(TextError::syntax(format!(
            "`{name}` has no value and is not among the unknowns"
        )));
    }
    cx.limits.charge(terms.len().saturating_mul(names.len() * size_of::<u32>()))?;
    let elements: Vec<Element> = terms.iter().map(|(_, c)| c.element(cx)).collect();
    let field = cx.common_field(&elements);
    let exponents = terms.iter().map(|(monomial, _)| {
        // The limit on the degree is itself a `u32`.
        names.iter().map(|name| monomial.exponent(name) as u32).collect::<Vec<_>>()
    });
    Ok(MultivariatePolynomial::new(&field, exponents.zip(elements)))
}

fn several(names: &[Name]) -> TextError {
    let names = names.join("`, `");
    TextError::syntax(format!("expected a polynomial in one variable, but `{names}` have no value"))
}
