//! `O(p^n)`.

use super::{Builtin, function};
use crate::text::{Context, Result, Scalar, TextError, Value};

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[
    function("O(p^n)", 1, "an unknown multiple of p^n, or of a power of a uniformiser", ball),
];

fn ball(a: &[Value], cx: &Context) -> Result<Value> {
    let radius = a[0].number()?;
    let z = radius.element(cx);
    let is_power = |r: &crate::Rational| {
        [r.numer(), r.denom()].iter().all(|&n| n.clone().remove_factor(z.field().prime()).0 == 1)
    };
    match z.valuation()?.finite() {
        Some(k) if !matches!(&radius, Scalar::Rational(r) if !is_power(r)) => {
            Ok(z.field().zero().inexact(k).into())
        }
        _ => Err(TextError::syntax(format!("`O(...)` takes a power of {}", z.field().prime()))),
    }
}
