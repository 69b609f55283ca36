//! Eigenvalues and eigenvectors.

use super::{Builtin, function};
use crate::text::{Context, Result, Value};
use crate::{Matrix, Root, Vector};

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[
    function("eigenvalues(M)", 1, "the distinct eigenvalues in the current field", eigenvalues),
    function("eigenspaces(M)", 1, "[eigenvalue, multiplicity, a basis of its eigenvectors] for each", eigenspaces),
];

fn promoted(value: &Value, cx: &Context) -> Result<Matrix> {
    let m = value.matrix(cx)?;
    if m.field() == cx.field() {
        return Ok(m);
    }
    Ok(Matrix::new(cx.field(), m.rows(), m.columns(), m.entries())?)
}

fn eigenvalues(a: &[Value], cx: &Context) -> Result<Value> {
    Value::list(promoted(&a[0], cx)?.eigenvalues()?.iter().map(|root| root.value().clone()), cx)
}

fn eigenspaces(a: &[Value], cx: &Context) -> Result<Value> {
    let space = |(root, basis): &(Root, Vec<Vector>)| {
        let basis =
            basis.iter().map(|v| Value::list(v.entries(), cx)).collect::<Result<Vec<_>>>()?;
        let multiplicity = Value::rational(root.multiplicity());
        Value::list([root.value().clone().into(), multiplicity, Value::list(basis, cx)?], cx)
    };
    Value::list(
        promoted(&a[0], cx)?.eigenspaces()?.iter().map(space).collect::<Result<Vec<_>>>()?,
        cx,
    )
}
