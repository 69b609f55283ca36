//! Exact values of any type, and their programs.

use xpadic_ir::Program;

use super::{
    Element, Exact, Field, Matrix, MultivariatePolynomial, Polynomial, PowerSeries, Vector,
};
use crate::exec::Value;
use crate::{Error, Result};

macro_rules! objects {
    ($($(#[$doc:meta])* $variant:ident($type:ty), |$value:ident| $exact:expr;)*) => {
        /// An exact value of any type.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Object {
            $($(#[$doc])* $variant($type),)*
        }

        impl Object {
            pub(super) fn exact(&self) -> &Exact {
                match self {
                    $(Self::$variant($value) => $exact,)*
                }
            }
        }

        $(
            impl From<$type> for Object {
                fn from(value: $type) -> Self {
                    Self::$variant(value)
                }
            }

            impl From<&$type> for Object {
                fn from(value: &$type) -> Self {
                    Self::$variant(value.clone())
                }
            }
        )*
    };
}

objects! {
    /// A number.
    Element(Element), |x| &x.0;
    /// A polynomial in one variable.
    Polynomial(Polynomial), |f| &f.exact;
    /// A matrix.
    Matrix(Matrix), |m| &m.exact;
    /// A polynomial in several variables.
    MultivariatePolynomial(MultivariatePolynomial), |f| &f.exact;
    /// A power series.
    PowerSeries(PowerSeries), |f| f.formula();
}

/// A vector becomes a matrix of one column.
impl From<Vector> for Object {
    fn from(vector: Vector) -> Self {
        Self::Matrix(vector.into())
    }
}

impl Object {
    /// The field of the value, or of its entries.
    pub fn field(&self) -> &Field {
        self.exact().field()
    }

    /// One program that has all of `objects` as its outputs, before any pass.
    pub fn program_of(objects: &[Self]) -> Result<Program> {
        let first =
            objects.first().ok_or_else(|| Error::Program("the program has no output".into()))?;
        if objects.iter().any(|object| !object.field().shares_graph(first.field())) {
            return Err(Error::UnrelatedFields);
        }
        first.field().graph().whole(&Vec::from_iter(objects.iter().map(|it| it.exact().id())))
    }

    /// Wraps a node, after a run that shows that it exists and what its sizes are.
    pub(super) fn from_exact(exact: Exact) -> Result<Self> {
        let snapshot =
            exact.search("whether the value exists", |snapshot| Ok(Some(snapshot.clone())))?;
        Ok(match &*snapshot {
            Value::Number(_) => Element(exact).into(),
            Value::Polynomial(f) => Polynomial::wrap(exact, f.len()).into(),
            Value::Matrix(m) => Matrix::wrap(exact, m.rows, m.columns).into(),
            Value::Lacunary(f) => Polynomial::wrap(exact, f.len()).into(),
            Value::Sparse(f) => {
                let variables = f.exponents.iter().map(Vec::len).max().unwrap_or(0);
                MultivariatePolynomial::wrap(exact, variables).into()
            }
            Value::Field(_) | Value::Tuple(_) => {
                return Err(Error::Program("a field or a tuple cannot be an output".into()));
            }
        })
    }
}
