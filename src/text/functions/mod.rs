//! The functions of the language, in tables by topic, which also serve help and completion.

mod analysis;
mod basic;
mod eigen;
mod fields;
mod galois;
mod inexact;
mod numbers;

use std::ops::RangeInclusive;

use super::polynomial::as_variable;
use super::{Context, Name, Result, TextError, Univariate, Value};
use crate::{Element, Polynomial};

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    [
        basic::TABLE,
        eigen::TABLE,
        inexact::TABLE,
        numbers::TABLE,
        analysis::TABLE,
        fields::TABLE,
        galois::TABLE,
    ]
    .into_iter()
    .flatten()
}

type Body = fn(&[Value], &Context) -> Result<Value>;

/// A function of the language.
#[derive(Debug)]
pub struct Builtin {
    usage: &'static str,
    summary: &'static str,
    /// Whether the name can mean nothing else. Any other is the function only where it is called
    /// and has no value, so that a new function breaks no program.
    reserved: bool,
    arguments: RangeInclusive<usize>,
    body: Body,
}

const fn function(usage: &'static str, n: usize, summary: &'static str, body: Body) -> Builtin {
    Builtin { usage, summary, reserved: false, arguments: n..=n, body }
}

const fn reserved(usage: &'static str, n: usize, summary: &'static str, body: Body) -> Builtin {
    Builtin { reserved: true, ..function(usage, n, summary, body) }
}

/// The function that a call of `name` means.
pub fn called(name: &str, has_value: bool) -> Option<&'static Builtin> {
    let named = |f: &&Builtin| f.usage.strip_prefix(name).is_some_and(|rest| rest.starts_with('('));
    all().find(named).filter(|f| f.reserved || !has_value)
}

/// Whether `name` cannot be a variable.
pub fn is_reserved(name: &str) -> bool {
    matches!(name, "true" | "false" | "oo") || called(name, true).is_some()
}

impl Builtin {
    /// How it is called, such as `lift(z, N)`.
    pub fn usage(&self) -> &'static str {
        self.usage
    }

    /// What it gives.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or_default()
    }

    pub(super) fn accepts(&self, count: usize) -> Result<()> {
        if self.arguments.contains(&count) { Ok(()) } else { Err(self.misuse()) }
    }

    pub(super) fn misuse(&self) -> TextError {
        TextError::syntax(format!(
            "`{}` is called as {}: {}",
            self.name(),
            self.usage,
            self.summary
        ))
    }

    pub(super) fn call(&self, arguments: &[Value], cx: &Context) -> Result<Value> {
        self.accepts(arguments.len())?;
        (self.body)(arguments, cx)
    }
}

/// An integer that counts digits.
fn digits(value: &Value, what: &str, cx: &Context) -> Result<i64> {
    let too_large = || TextError::past_fixed_limit(format!("{what} does not fit in 64 bits"));
    value.number()?.integer(what, cx)?.to_i64().ok_or_else(too_large)
}

fn variable(value: &Value) -> Result<Name> {
    as_variable(value).map_or_else(|| value.mismatch("a name with no value"), Ok)
}

fn over_current_field(f: &Value, cx: &Context) -> Result<Polynomial> {
    Univariate::of(f, cx)?.over(cx.field())
}

/// `z`, once it is proven to exist.
fn existing(z: Element, cx: &Context) -> Result<Value> {
    if cx.is_eager() {
        return Ok(z.checked()?.into());
    }
    Ok(z.into())
}

fn each(a: &[Value], cx: &Context, f: fn(&Element) -> Element) -> Result<Value> {
    a[0].map_leaves(cx, |z| existing(f(&z.number()?.element(cx)), cx))
}

fn down(a: &[Value], cx: &Context, f: fn(&Element) -> Element) -> Result<Value> {
    a[0].map_leaves(cx, |z| Ok(f(&z.number()?.promoted(cx)?).into()))
}
