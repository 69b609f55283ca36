//! Exact values of any type, and their way to and from programs.

use xpadic_ir::{FieldId, Instruction, Op, Program, Shape};

use super::{Element, Exact, Field, Matrix, MultivariatePolynomial, Polynomial, Vector};
use crate::exec::Value;
use crate::graph::{self, NodeId, digits_of};
use crate::{Error, Result, budget};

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
    fn from_exact(exact: Exact) -> Result<Self> {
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

/// Rebuilds the outputs of a program as exact values, over new copies of its fields.
///
/// The program is verified, and run once at a low precision to show that its values exist. Its
/// inputs must be over Q_p, and it cannot call a user-defined kind.
///
/// ```
/// use xpadic::{Field, Object};
///
/// let text = Field::new(7)?.element(2).sqrt().program()?.to_string();
/// let outputs = xpadic::load(&text.parse()?, &[])?;
/// assert!(matches!(&outputs[..], [Object::Element(root)] if root.pow(2).equals(2)?));
/// # Ok::<(), xpadic::Error>(())
/// ```
pub fn load(program: &Program, inputs: &[Object]) -> Result<Vec<Object>> {
    program.verify()?;
    let prime = Field::new(program.prime())?;
    for Instruction { op, ty, data, .. } in program.instructions() {
        if let Some(input) = data.index(0).filter(|_| op == Op::Input).and_then(|i| inputs.get(i)) {
            let fits = *input.field() == prime && ty.field() == FieldId::PRIME;
            if !fits || graph::describe(input.exact().id()).shape != ty.shape() {
                return Err(Error::Program(format!(
                    "input {} is not a {ty} for p = {}",
                    data[0],
                    prime.prime()
                )));
            }
        }
    }
    let ids: Vec<NodeId> = inputs.iter().map(|input| input.exact().id()).collect();
    let nodes = graph::raise(program, &ids, &[])?;

    let mut fields = vec![prime.clone(); program.fields().len()];
    for Instruction { value, ty, operands, .. } in
        program.instructions().filter(|at| at.ty.shape() == Shape::Field)
    {
        if let Some(step) = program.extension(ty.field()) {
            let base = fields[step.base().index()].clone();
            budget::check_degree(program.dimension(ty.field()))?;
            let polynomial = Exact::retained(&base, nodes[operands[0].index()].0);
            let node = graph::retain(nodes[value.index()].0);
            fields[ty.field().index()] =
                Field::adopt_step(&base, polynomial, node, step.degree(), step.is_ramified())?;
        }
    }
    let output = |&value: &xpadic_ir::Value| {
        let Instruction { op, ty, .. } = program.instruction(value);
        let exact = Exact::retained(&fields[ty.field().index()], nodes[value.index()].0);
        if op != Op::Input {
            exact.require_epoch(digits_of(program.min_epoch()));
        }
        Object::from_exact(exact)
    };
    program.outputs().iter().map(output).collect()
}
