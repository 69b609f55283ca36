//! Subfields and canonical polynomials.

use super::{Builtin, function};
use crate::text::terms::Terms;
use crate::text::{Context, Name, Result, Scalar, Univariate, Value};

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[
    function("subfields()", 0, "a polynomial over Q_p for each subfield of the current field, by degree", subfields),
    function("canonical(f)", 1, "the integer polynomial that stands for the isomorphism class of f's field over Q_p", canonical),
];

fn subfields(_: &[Value], cx: &Context) -> Result<Value> {
    let mut values = Vec::new();
    for f in cx.field().subfield_polynomials(&cx.prime_field)? {
        let mut coefficients = Vec::new();
        for c in f.entries() {
            coefficients.push(c.to_rational()?.map_or(Scalar::Lazy(c), Scalar::of));
        }
        values.push(Terms::dense(&Name::from("x"), coefficients));
    }
    Value::list(values, cx)
}

fn canonical(a: &[Value], cx: &Context) -> Result<Value> {
    a[0].map_leaves(cx, |f| {
        let f = Univariate::of(f, cx)?;
        let field = cx.prime_field.extension(&f.over(&cx.prime_field)?)?;
        let coefficients = field.canonical_coefficients()?.into_iter().map(Scalar::of);
        Ok(Terms::dense(&f.variable.unwrap_or_else(|| "x".into()), coefficients).into())
    })
}
