//! Exact values of any type, and their programs.

use xpadic_ir::Program;

use super::{Element, Exact, Field, Matrix, MultivariatePolynomial, Polynomial, Vector};
use crate::exec::Value;
use crate::{Error, Result};

macro_rules! objects {
    ($($(#[$doc:meta])* $variant:ident($type:ty), $exact:tt;)*) => {
        /// An exact value of any type.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Object {
            $($(#[$doc])* $variant($type),)*
        }

        impl Object {
            pub(super) fn exact(&self) -> &Exact {
                match self {
                    $(Self::$variant(value) => &value.$exact,)*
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
    Element(Element), 0;
    /// A polynomial in one variable.
    Polynomial(Polynomial), exact;
    /// A matrix.
    Matrix(Matrix), exact;
    /// A polynomial in several variables.
    MultivariatePolynomial(MultivariatePolynomial), exact;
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
        Ok(Exact::lowered(&objects.iter().map(Self::exact).collect::<Vec<_>>())?.program)
    }

    /// Wraps a node, after a run that shows that it exists and what its sizes are.
    pub(super) fn from_exact(exact: Exact) -> Result<Self> {
        let snapshot =
            exact.search("whether the value exists", |snapshot| Ok(Some(snapshot.clone())))?;
        Ok(match &*snapshot {
            Value::Number(_) => Element(exact).into(),
            Value::Polynomial(f) => Polynomial::wrap(exact, f.len()).into(),
            Value::Matrix(m) => Matrix::wrap(exact, m.rows, m.columns).into(),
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
