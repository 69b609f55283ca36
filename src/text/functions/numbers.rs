//! Roots, symbols and recognition.

use super::basic::by_coordinates;
use super::{Builtin, digits, function};
use crate::algorithms::cyclotomic_coefficients;
use crate::text::arithmetic::{combine, root};
use crate::text::scalar::{Operation, bits};
use crate::text::terms::Terms;
use crate::text::{Context, Result, Scalar, TextError, Univariate, Value};
use crate::{Integer, Rational};

/// A binomial coefficient of a rational is written out up to this index.
const EXPANDED_INDEX: usize = 1 << 10;

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[
    function("sqrtn(z, n)", 2, "an n-th root: sqrt for n = 2, else the one strictly nearest to 1, or the first", nth_root),
    function("binomial(z, k)", 2, "z (z - 1) ... (z - k + 1) / k!", binomial),
    function("polcyclo(n)", 1, "the n-th cyclotomic polynomial, in x", cyclotomic),
    function("rootsof1()", 0, "[order, generator] of the current field's roots of unity", roots_of_unity),
    function("coordinates(z)", 1, "the coordinates over Q_p in powers of the generators, constant first", coordinates),
    function("minpoly(z)", 1, "the minimal polynomial over Q_p, in x", minimal_polynomial),
    function("conjugates(z)", 1, "the images of z under automorphisms(), in that order", conjugates),
    Builtin { arguments: 2..=3, ..function("hilbert(a, b)", 2, "the quadratic Hilbert symbol of the current field; hilbert(a, b, n) has order n", hilbert) },
    function("bestappr(z, N)", 2, "a guess: the fraction with terms below sqrt(p^N / 2) that is z mod p^N", best_fraction),
    function("algdep(z, d, N)", 3, "a guess: a short integer polynomial of degree at most d that vanishes at z mod p^N", algebraic_dependence),
    function("lindep(list, N)", 2, "a guess: short integers that combine the list to 0 mod p^N", linear_dependence),
];

/// An integer that must not be negative.
fn count(value: &Value, what: &str, cx: &Context) -> Result<usize> {
    let negative = |_| TextError::no_value(format!("{what} must not be negative"));
    digits(value, what, cx)?.try_into().map_err(negative)
}

fn in_x(coefficients: Vec<Integer>, cx: &Context) -> Result<Value> {
    cx.limits.charge_nodes(coefficients.len())?;
    Ok(Terms::dense(&"x".into(), coefficients.into_iter().map(Scalar::of)).into())
}

fn nth_root(a: &[Value], cx: &Context) -> Result<Value> {
    let n = a[1].number()?.integer("the order of a root", cx)?;
    a[0].map_leaves(cx, |z| Ok(root(&z.number()?, &n, cx)?.into()))
}

fn binomial(a: &[Value], cx: &Context) -> Result<Value> {
    let k = digits(&a[1], "the index", cx)?;
    a[0].map_leaves(cx, |z| {
        let Ok(mut k) = usize::try_from(k) else { return Ok(Value::rational(0)) };
        let rational = if let Value::Number(Scalar::Rational(r)) = z { Some(r) } else { None };
        if let Some(n) = rational.filter(|r| r.is_integer()).map(Rational::numer) {
            match Integer::from(n - k) {
                rest if rest < 0 && *n >= 0 => return Ok(Value::rational(0)),
                rest => k = rest.to_usize().map_or(k, |rest| rest.min(k)),
            }
            // It is below (e (|n| + k) / k)^k.
            let each = (n.clone().abs() / k.max(1)).significant_digits::<bool>() + 2;
            if let Ok(short) = u32::try_from(k)
                && k.saturating_mul(each) <= cx.limits.max_bits
            {
                cx.limits.charge(k * each)?;
                return Ok(Value::rational(n.clone().binomial(short)));
            }
        }
        let is_short = |r| k <= EXPANDED_INDEX && k * bits(r) <= cx.limits.max_bits;
        if let Value::Number(z) = z
            && !rational.is_some_and(is_short)
        {
            return Ok(z.element(cx).binomial(k)?.into());
        }
        cx.limits.degree(&k.into())?;
        (0..k).try_fold(Value::rational(1), |product, i| {
            let factor = combine(Operation::Subtract, z.clone(), Value::rational(i), cx)?;
            let factor = combine(Operation::Divide, factor, Value::rational(i + 1), cx)?;
            combine(Operation::Multiply, product, factor, cx)
        })
    })
}

fn cyclotomic(a: &[Value], cx: &Context) -> Result<Value> {
    in_x(cyclotomic_coefficients(count(&a[0], "the order", cx)?)?, cx)
}

fn roots_of_unity(_: &[Value], cx: &Context) -> Result<Value> {
    let (order, generator) = cx.field().roots_of_unity()?;
    Value::list([Value::rational(order), generator.into()], cx)
}

fn coordinates(a: &[Value], cx: &Context) -> Result<Value> {
    a[0].map_leaves(cx, |z| Value::list(z.number()?.promoted(cx)?.absolute_coordinates()?, cx))
}

fn minimal_polynomial(a: &[Value], cx: &Context) -> Result<Value> {
    a[0].map_leaves(cx, |z| {
        let f = z.number()?.element(cx).minimal_polynomial(&cx.prime_field)?.trimmed()?;
        Ok(Univariate::unnamed(f.clone()).monic(f))
    })
}

fn conjugates(a: &[Value], cx: &Context) -> Result<Value> {
    let maps = cx.field().automorphisms(&cx.prime_field)?;
    a[0].map_leaves(cx, |z| {
        let z = z.number()?.promoted(cx)?;
        Value::list(maps.iter().map(|map| map.apply(&z)).collect::<crate::Result<Vec<_>>>()?, cx)
    })
}

fn hilbert(a: &[Value], cx: &Context) -> Result<Value> {
    let (x, y) = (a[0].number()?.element(cx), a[1].number()?.element(cx));
    Ok(match a.get(2).map_or(Ok(2), |n| count(n, "the order", cx))? {
        2 => Value::rational(cx.field().hilbert_symbol(&x, &y)?),
        n => cx.field().norm_residue_symbol(&x, &y, n)?.into(),
    })
}

fn best_fraction(a: &[Value], cx: &Context) -> Result<Value> {
    let n = digits(&a[1], "the precision", cx)?;
    let none = || TextError::no_value("no short fraction has these digits");
    by_coordinates(&a[0], cx, |c| c.guess_rational(n)?.ok_or_else(none))
}

/// The powers of the uniformizer of `field` in p^N.
fn precision(n: &Value, field: &crate::Field, cx: &Context) -> Result<i64> {
    Ok(digits(n, "the precision", cx)?.saturating_mul(field.absolute_ramification_index() as i64))
}

fn algebraic_dependence(a: &[Value], cx: &Context) -> Result<Value> {
    let (z, degree) = (a[0].number()?.element(cx), count(&a[1], "the degree", cx)?);
    let none = || TextError::no_value("no primitive polynomial of this degree has such a root");
    in_x(z.guess_polynomial(degree, precision(&a[2], z.field(), cx)?)?.ok_or_else(none)?, cx)
}

fn linear_dependence(a: &[Value], cx: &Context) -> Result<Value> {
    let numbers = a[0].elements(cx)?;
    let field = cx.common_field(&numbers);
    let relation = field.guess_relation(&numbers, precision(&a[1], &field, cx)?)?;
    let none = || TextError::no_value("the numbers have no primitive relation");
    Value::list(relation.ok_or_else(none)?.into_iter().map(Value::rational), cx)
}
