//! Galois groups.

use super::{Builtin, Context, Result, Value, function, over_current_field};

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[
    function("galois(f)", 1, "[order, k] for the Galois group nTk; k is 0 if it has no label", galois),
];

fn galois(a: &[Value], cx: &Context) -> Result<Value> {
    let group = over_current_field(&a[0], cx)?.galois_group()?;
    let number = group.transitive_number().unwrap_or(0);
    Value::list([Value::rational(group.order()), Value::rational(number)], cx)
}
