//! The operators, on every kind of value.

mod matrices;

use std::cmp::Ordering;

use crate::{Element, Error, Integer, Vector};

pub use matrices::Table;

use super::lexer::Operator;
use super::scalar::{Operation, Scalar};
use super::terms::{Monomial, Terms};
use super::{Context, Name, Univariate, Value};
use super::{Result, TextError};

/// Rational polynomials are multiplied term by term while the product of their sizes, in words, is
/// at most this. Beyond it the library's subquadratic product at the working precision is quicker.
const EXPANSION_WORK: usize = 1 << 20;

/// The same for the product of their numbers of terms.
const EXPANSION_TERMS: usize = 1 << 16;

/// A power in several variables that takes more products of terms than this would take many minutes.
const MAX_EXPANSION: f64 = 2.5e8;

pub fn binary(operator: Operator, a: Value, b: Value, cx: &Context) -> Result<Value> {
    let operation = match operator {
        Operator::Add => Operation::Add,
        Operator::Subtract => Operation::Subtract,
        Operator::Multiply => Operation::Multiply,
        Operator::Divide => Operation::Divide,
        Operator::Power => return any_power(a, &b.number()?, cx),
        Operator::Equal => return equal(&a, &b, cx).map(Value::Boolean),
        Operator::Unequal => return equal(&a, &b, cx).map(|equal| Value::Boolean(!equal)),
        Operator::Less => return compare(&a, &b, Ordering::is_lt, cx),
        Operator::AtMost => return compare(&a, &b, Ordering::is_le, cx),
        Operator::Greater => return compare(&a, &b, Ordering::is_gt, cx),
        Operator::AtLeast => return compare(&a, &b, Ordering::is_ge, cx),
    };
    combine(operation, a, b, cx)
}

pub fn negate(value: Value, cx: &Context) -> Result<Value> {
    match value {
        Value::Number(z) => Ok(Value::Number(z.negated(cx))),
        Value::Terms(terms) if cx.is_eager() || terms.variables().len() > 1 => {
            Ok(terms.map(|c| Ok(c.clone().negated(cx)))?.into())
        }
        Value::Terms(_) | Value::Polynomial(_) => {
            let f = Univariate::of(&value, cx)?;
            Ok(f.with(-&f.polynomial))
        }
        Value::Matrix(grid) => Ok((-&grid.matrix).into()),
        Value::Table(table) => table.map(cx, |entry| negate(entry.clone(), cx)),
        Value::List(list) => list.map(cx, |leaf| negate(leaf.clone(), cx)).map(Value::List),
        _ => value.mismatch("a number"),
    }
}

pub fn combine(operation: Operation, a: Value, b: Value, cx: &Context) -> Result<Value> {
    use Operation::{Add, Divide, Multiply, Subtract};
    use Value::{List, Matrix, Number, Polynomial, Terms};
    match (operation, &a, &b) {
        (_, Number(y), Number(z)) => y.combine(operation, z, cx).map(Number),
        (Divide, Terms(_) | Polynomial(_) | Matrix(_), Number(z)) => {
            combine(Multiply, a, Number(Scalar::of(1).combine(Divide, z, cx)?), cx)
        }
        (_, Number(_) | Terms(_) | Polynomial(_), Number(_) | Terms(_) | Polynomial(_)) => {
            polynomials(operation, a, b, cx)
        }
        (Multiply, Matrix(m), Number(z)) | (Multiply, Number(z), Matrix(m)) => {
            Ok((&m.matrix * z.element(cx)).into())
        }
        (Add | Subtract, Matrix(m), Matrix(n)) if shape(&m.matrix) == shape(&n.matrix) => {
            let (m, n) = (&m.matrix, &n.matrix);
            Ok(if operation == Add { m + n } else { m - n }.into())
        }
        (Multiply, Matrix(m), Matrix(n)) if m.matrix.columns() == n.matrix.rows() => {
            cx.limits.charge_nodes(m.matrix.rows() * n.matrix.columns())?;
            Ok((&m.matrix * &n.matrix).into())
        }
        (Multiply, Matrix(m), List(list)) if m.matrix.columns() == list.members().len() => {
            Value::list((&m.matrix * &vector(&b, cx)?).entries(), cx)
        }
        (Multiply, List(list), Matrix(m)) if m.matrix.rows() == list.members().len() => {
            Value::list((&m.matrix.transpose() * &vector(&a, cx)?).entries(), cx)
        }
        (Add | Subtract, List(left), List(right)) if left.has_shape_of(right) => {
            let mut others = right.leaves().cloned();
            a.map_leaves(cx, |leaf| {
                combine(operation, leaf.clone(), others.next().expect("the shapes agree"), cx)
            })
        }
        (Multiply | Divide, List(_), Number(_) | Terms(_) | Polynomial(_)) => {
            a.map_leaves(cx, |leaf| combine(operation, leaf.clone(), b.clone(), cx))
        }
        (Multiply, Number(_) | Terms(_) | Polynomial(_), List(_)) => combine(Multiply, b, a, cx),
        _ => matrices::combined(operation, &a, &b, cx).unwrap_or_else(|| {
            let (a, b) = (sized(&a), sized(&b));
            Err(TextError::syntax(match operation {
                Add => format!("cannot add {a} and {b}"),
                Subtract => format!("cannot subtract {b} from {a}"),
                Multiply => format!("cannot multiply {a} by {b}"),
                Divide => format!("cannot divide {a} by {b}"),
            }))
        }),
    }
}

pub fn vector(list: &Value, cx: &Context) -> Result<Vector> {
    let entries = list.elements(cx)?;
    Ok(Vector::new(&cx.common_field(&entries), entries))
}

fn shape(matrix: &crate::Matrix) -> (usize, usize) {
    (matrix.rows(), matrix.columns())
}

fn sized(value: &Value) -> String {
    match value {
        Value::Matrix(m) => format!("a {} by {} matrix", m.matrix.rows(), m.matrix.columns()),
        Value::Table(m) => format!("a {} by {} matrix of polynomials", m.rows, m.columns),
        Value::List(list) => format!("a list of length {}", list.members().len()),
        _ => value.described(),
    }
}

/// A bound on the total degree of a number or a polynomial.
fn degree_bound(value: &Value) -> usize {
    match value {
        Value::Terms(terms) => terms.degree(),
        Value::Polynomial(f) => f.bound(),
        _ => 0,
    }
}

/// Whether an operation on `a` and `b` is better done on their terms than by the library.
fn is_termwise(operation: Operation, a: &Value, b: &Value, cx: &Context) -> bool {
    let cheap = match (a, b) {
        (Value::Polynomial(_), _) | (_, Value::Polynomial(_)) => false,
        (Value::Terms(f), Value::Terms(g)) if operation == Operation::Multiply => {
            let work = f.words().zip(g.words()).map(|(m, n)| m.saturating_mul(n));
            f.len().min(g.len()) == 1
                || (f.len() * g.len() <= EXPANSION_TERMS
                    && work.is_some_and(|w| w <= EXPANSION_WORK))
        }
        _ => true,
    };
    (cheap && cx.is_eager()) || {
        let names = [a.variables(), b.variables()].concat();
        names.iter().any(|name| *name != names[0])
    }
}

fn polynomials(operation: Operation, a: Value, b: Value, cx: &Context) -> Result<Value> {
    if operation == Operation::Multiply {
        cx.limits.degree(&(degree_bound(&a) + degree_bound(&b)).into())?;
    }
    if operation != Operation::Divide && is_termwise(operation, &a, &b, cx) {
        let (f, mut g) = (a.into_terms()?, b.into_terms()?);
        if operation == Operation::Subtract {
            g = g.map(|c| Ok(c.clone().negated(cx)))?;
        }
        let terms = if operation == Operation::Multiply { f.times(&g, cx) } else { f.plus(g, cx) };
        return terms.map(Value::from);
    }
    let (f, g) = Univariate::pair(&a, &b, cx)?;
    let (left, right) = (&f.polynomial, &g.polynomial);
    Ok(f.with(match (operation, &a, &b) {
        (Operation::Add, ..) => left + right,
        (Operation::Subtract, ..) => left - right,
        (Operation::Multiply, Value::Number(z), _) => right * z.element(cx),
        (Operation::Multiply, _, Value::Number(z)) => left * z.element(cx),
        (Operation::Multiply, ..) => left * right,
        (Operation::Divide, ..) => {
            let (quotient, remainder) = left.div_rem(right)?;
            if !remainder.is_zero()? {
                return Err(TextError::no_value("the quotient is not a polynomial"));
            }
            quotient
        }
    }))
}

/// A square root in the argument's own field is the same root whatever is adjoined above it.
pub fn square_root(z: &Scalar, cx: &Context) -> Result<Element> {
    let own = z.element(cx);
    let stays = own.field() == cx.field() || own.is_square()?;
    existing(if stays { own } else { z.promoted(cx)? }.sqrt(), cx)
}

/// The principal `n`-th root in the current field.
pub fn root(z: &Scalar, n: &Integer, cx: &Context) -> Result<Element> {
    if *n == 2 { square_root(z, cx) } else { Ok(z.promoted(cx)?.nth_root(n)?) }
}

fn existing(z: Element, cx: &Context) -> Result<Element> {
    Ok(if cx.is_eager() { z.checked()? } else { z })
}

/// Only a number has powers with fractional and p-adic exponents.
fn any_power(base: Value, exponent: &Scalar, cx: &Context) -> Result<Value> {
    let Value::Number(z) = &base else {
        return power(base, &exponent.integer("the exponent", cx)?, cx);
    };
    match exponent.rational("the exponent", cx)? {
        Some(r) if r.is_integer() => power(base, r.numer(), cx),
        Some(r) if *r.numer() == 1 => Ok(root(z, r.denom(), cx)?.into()),
        Some(r) => power(root(z, r.denom(), cx)?.into(), r.numer(), cx),
        None => {
            // An exponent that is written in an extension may yet lie in Z_p, which allows more bases.
            let (z, s) = (z.element(cx), exponent.element(cx));
            let in_z_p = |error: TextError| match cx.prime_field.coerce(&s) {
                Ok(s) => existing(z.pow_element(&s), cx),
                Err(Error::Domain { .. }) => Err(error),
                Err(other) => Err(other.into()),
            };
            Ok(existing(z.pow_element(&s), cx).or_else(in_z_p)?.into())
        }
    }
}

pub fn power(base: Value, n: &Integer, cx: &Context) -> Result<Value> {
    match &base {
        Value::Table(table) => table.pow(n, cx),
        Value::Number(z) => z.pow(n, cx).map(Value::Number),
        Value::Matrix(grid) => {
            let long =
                || TextError::past_fixed_limit("the exponent of a matrix must fit in 64 bits");
            Ok(grid.matrix.pow(n.to_i64().ok_or_else(long)?)?.into())
        }
        Value::Terms(_) | Value::Polynomial(_) if n.is_negative() => {
            Err(TextError::no_value("a negative power of a polynomial is not a polynomial"))
        }
        Value::Terms(_) | Value::Polynomial(_) => {
            let degree = degree_bound(&base).max(1);
            let exponent = cx.limits.degree(&(n.clone() * degree))? / degree;
            polynomial_power(base, exponent, cx)
        }
        _ => base.mismatch("a number, a polynomial or a matrix"),
    }
}

/// About how many products of terms the `n`-th power takes. Its terms are no more than the ways to
/// choose `n` of the base's, and no more than its degrees allow.
fn expansion_work(f: &Terms, n: usize) -> f64 {
    let choose = |k: usize, n: usize| (1..=k).map(|i| (n + i) as f64 / i as f64).product::<f64>();
    let k = f.variables().len();
    let (terms, dimension) = match (choose(f.len() - 1, n), choose(k, n * f.degree())) {
        (choices, all) if choices <= all => (choices, f.len() - 1),
        (_, all) => (all, k),
    };
    terms * (f.len() * n) as f64 / (dimension + 1) as f64
}

fn polynomial_power(base: Value, n: usize, cx: &Context) -> Result<Value> {
    if let Value::Terms(terms) = &base {
        let several = terms.variables().len() > 1;
        if terms.len() == 1 && (several || cx.is_eager()) {
            let power = |(m, c): (&Monomial, &Scalar)| Ok((m.pow(n), c.pow(&n.into(), cx)?));
            return terms.iter().map(power).collect::<Result<Terms>>().map(Value::from);
        }
        if several {
            if expansion_work(terms, n) > MAX_EXPANSION {
                return Err(TextError::past_fixed_limit("this power has too many terms to expand"));
            }
            // In several variables a square has so many terms that it costs more than all the steps.
            let step = |f, _| combine(Operation::Multiply, f, base.clone(), cx);
            return (0..n).try_fold(Value::rational(1), step);
        }
        if cx.is_eager() && terms.words().is_some() {
            // Squaring hands over to the library by itself once the terms grow.
            return (0..usize::BITS - n.leading_zeros()).rev().try_fold(
                Value::rational(1),
                |f, bit| {
                    let square = combine(Operation::Multiply, f.clone(), f, cx)?;
                    match n >> bit & 1 {
                        1 => combine(Operation::Multiply, square, base.clone(), cx),
                        _ => Ok(square),
                    }
                },
            );
        }
    }
    let f = Univariate::of(&base, cx)?;
    Ok(f.with(f.polynomial.pow(n)))
}

/// `f` with `value` in place of the variable `name`.
pub fn substitute(f: &Value, name: &Name, value: &Value, cx: &Context) -> Result<Value> {
    if let (Value::Polynomial(g), Value::Number(z)) = (f, value)
        && g.variable.as_ref() == Some(name)
    {
        return Ok(g.polynomial.evaluate(&z.element(cx)).into());
    }
    if !matrices::is_entry(value) {
        return value.mismatch("a number or a polynomial");
    }
    if let Value::Table(table) = f {
        return table.map(cx, |entry| substitute(entry, name, value, cx));
    }
    // Horner's rule, over the powers of `name` that occur.
    let (mut sum, mut last) = (Value::rational(0), None);
    for (k, coefficient) in f.clone().into_terms()?.by_powers_of(name).into_iter().rev() {
        if let Some(last) = last.replace(k) {
            let gap = power(value.clone(), &(last - k).into(), cx)?;
            sum = combine(Operation::Multiply, sum, gap, cx)?;
        }
        sum = combine(Operation::Add, sum, coefficient.into(), cx)?;
    }
    match last {
        None | Some(0) => Ok(sum),
        Some(k) => combine(Operation::Multiply, sum, power(value.clone(), &k.into(), cx)?, cx),
    }
}

fn compare(a: &Value, b: &Value, holds: fn(Ordering) -> bool, cx: &Context) -> Result<Value> {
    let unordered = || TextError::syntax("only rationals and +oo have an order");
    let key = |value: &Value| -> Result<_> {
        match value {
            Value::Infinity => Ok((true, None)),
            Value::Number(z) => {
                Ok((false, Some(z.rational("the number", cx)?.ok_or_else(unordered)?)))
            }
            _ => Err(unordered()),
        }
    };
    Ok(Value::Boolean(holds(key(a)?.cmp(&key(b)?))))
}

fn equal(a: &Value, b: &Value, cx: &Context) -> Result<bool> {
    use Value::{Boolean, Infinity, List, Matrix, Number};
    let incomparable =
        || TextError::syntax(format!("cannot compare {} with {}", sized(a), sized(b)));
    match (a, b) {
        (Boolean(a), Boolean(b)) => Ok(a == b),
        (Infinity, Infinity) => Ok(true),
        (Infinity, Number(_)) | (Number(_), Infinity) => Ok(false),
        (Number(Scalar::Rational(r)), Number(Scalar::Rational(s))) => Ok(r == s),
        (Number(y), Number(z)) => Ok(y.element(cx).equals(z.element(cx))?),
        (Matrix(m), Matrix(n)) => {
            Ok(shape(&m.matrix) == shape(&n.matrix) && m.matrix.equals(&n.matrix)?)
        }
        (Value::Table(_), _) | (_, Value::Table(_)) => {
            let (m, n) = Table::of(a).zip(Table::of(b)).ok_or_else(incomparable)?;
            let mut pairs = m.entries.iter().zip(&n.entries);
            pairs.try_fold(m.shape() == n.shape(), |so_far, (a, b)| Ok(so_far && equal(a, b, cx)?))
        }
        (List(a), List(b)) => {
            let mut pairs = a.leaves().zip(b.leaves());
            pairs.try_fold(a.has_shape_of(b), |so_far, (a, b)| Ok(so_far && equal(a, b, cx)?))
        }
        (Boolean(_) | Infinity | List(_) | Matrix(_), _)
        | (_, Boolean(_) | Infinity | List(_) | Matrix(_)) => Err(incomparable()),
        _ => match combine(Operation::Subtract, a.clone(), b.clone(), cx)? {
            Value::Polynomial(f) => Ok(f.polynomial.is_zero()?),
            terms => terms.scalars()?.iter().try_fold(true, |so_far, c| Ok(so_far && c.is_zero()?)),
        },
    }
}
