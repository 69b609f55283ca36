//! Matrices whose entries are polynomials, and the sum of a matrix and a scalar.

use std::sync::Arc;

use super::Operation::{self, Add, Divide, Multiply, Subtract};
use super::{combine, degree_bound, negate, substitute};
use crate::text::{Context, Name, Result, Scalar, TextError, Value};
use crate::{Integer, Matrix, Rational};

/// Beyond this size, a determinant in one variable is interpolated from its values.
const EXPANDED_SIZE: usize = 12;

/// Numbers and polynomials, row by row.
#[derive(Clone)]
pub struct Table {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<Value>,
}

pub fn is_entry(value: &Value) -> bool {
    matches!(value, Value::Number(_) | Value::Terms(_) | Value::Polynomial(_))
}

impl Value {
    /// The matrix of these numbers and polynomials.
    pub fn table(rows: usize, columns: usize, entries: Vec<Self>, cx: &Context) -> Result<Self> {
        if let Some(other) = entries.iter().find(|entry| !is_entry(entry)) {
            return other.mismatch("a number");
        }
        if entries.iter().all(|entry| matches!(entry, Self::Number(_))) {
            let numbers = entries.iter().map(Self::number).collect::<Result<_>>()?;
            return Self::grid(rows, columns, numbers, cx);
        }
        Ok(Self::Table(Arc::new(Table { rows, columns, entries })))
    }
}

impl Table {
    /// A matrix of either kind.
    pub fn of(value: &Value) -> Option<Arc<Self>> {
        match value {
            Value::Table(table) => Some(table.clone()),
            Value::Matrix(grid) => Some(Arc::new(Self {
                rows: grid.matrix.rows(),
                columns: grid.matrix.columns(),
                entries: grid.entries().iter().cloned().map(Value::Number).collect(),
            })),
            _ => None,
        }
    }

    fn from_fn(
        (rows, columns): (usize, usize),
        cx: &Context,
        entry: impl Fn(usize, usize) -> Result<Value>,
    ) -> Result<Value> {
        cx.limits.charge_nodes(rows.saturating_mul(columns))?;
        let entries = (0..rows * columns).map(|k| entry(k / columns, k % columns));
        Value::table(rows, columns, entries.collect::<Result<_>>()?, cx)
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    fn at(&self, i: usize, j: usize) -> &Value {
        &self.entries[i * self.columns + j]
    }

    fn row(&self, i: usize) -> &[Value] {
        &self.entries[i * self.columns..][..self.columns]
    }

    pub fn map(&self, cx: &Context, f: impl Fn(&Value) -> Result<Value>) -> Result<Value> {
        Self::from_fn(self.shape(), cx, |i, j| f(self.at(i, j)))
    }

    pub fn transpose(&self, cx: &Context) -> Result<Value> {
        Self::from_fn((self.columns, self.rows), cx, |i, j| Ok(self.at(j, i).clone()))
    }

    pub fn variables(&self) -> Vec<Name> {
        let mut names: Vec<_> = self.entries.iter().flat_map(Value::variables).collect();
        names.sort();
        names.dedup();
        names
    }

    fn size(&self) -> Result<usize> {
        let oblong = || TextError::syntax("the matrix must be square");
        (self.rows == self.columns).then_some(self.rows).ok_or_else(oblong)
    }

    pub fn pow(self: &Arc<Self>, n: &Integer, cx: &Context) -> Result<Value> {
        let size = self.size()?;
        if n.is_negative() {
            return Err(TextError::no_value("a matrix of polynomials has no negative powers"));
        }
        let identity = Matrix::identity(&cx.prime_field, size)?.into();
        (0..n.significant_bits())
            .rev()
            .try_fold(None, |power: Option<Value>, bit| {
                let base = Value::Table(self.clone());
                let Some(power) = power else { return Ok(Some(base)) };
                let square = combine(Multiply, power.clone(), power, cx)?;
                match n.get_bit(bit) {
                    true => combine(Multiply, square, base, cx).map(Some),
                    false => Ok(Some(square)),
                }
            })
            .map(|power| power.unwrap_or(identity))
    }

    pub fn determinant(&self, cx: &Context) -> Result<Value> {
        let n = self.size()?;
        let degree = (0..n).filter_map(|i| self.row(i).iter().map(degree_bound).max()).sum();
        match &self.variables()[..] {
            [x] if n > EXPANDED_SIZE && degree <= n * n => self.interpolated(x, degree, cx),
            _ => self.expanded(cx),
        }
    }

    /// Berkowitz's algorithm, which never divides. When a leading block A gains a row R, a column C
    /// and a corner a, det(1 - t A) is multiplied by the series 1 - a t - Σ R A^i C t^(i + 2).
    fn expanded(&self, cx: &Context) -> Result<Value> {
        let mut f = vec![Value::rational(1)];
        for k in 0..self.rows {
            let mut series = vec![Value::rational(1), negate(self.at(k, k).clone(), cx)?];
            let mut column: Vec<Value> = (0..k).map(|i| self.at(i, k).clone()).collect();
            for left in (0..k).rev() {
                series.push(negate(dot(self.row(k), &column, cx)?, cx)?);
                let rows = 0..if left > 0 { k } else { 0 };
                column = rows.map(|i| dot(self.row(i), &column, cx)).collect::<Result<_>>()?;
            }
            let wanted = if k + 1 == self.rows { k + 1 } else { 0 }..=k + 1;
            f = wanted.map(|i| dot(&f, series[..=i].iter().rev(), cx)).collect::<Result<_>>()?;
        }
        let top = f.swap_remove(f.len() - 1);
        if self.rows % 2 == 1 { negate(top, cx) } else { Ok(top) }
    }

    /// Newton's formula f(x) = Σ Δ^k f(0) binomial(x, k), for a determinant of at most this degree.
    fn interpolated(&self, x: &Name, degree: usize, cx: &Context) -> Result<Value> {
        cx.limits.degree(&degree.into())?;
        let mut values = Vec::new();
        for point in (0..=degree).map(Value::rational) {
            let numbers = self.map(cx, |entry| substitute(entry, x, &point, cx))?;
            values.push(match rational_determinant(&numbers, cx)? {
                Some(determinant) => Value::rational(determinant),
                None => numbers.matrix(cx)?.determinant()?.into(),
            });
        }
        for k in 1..=degree {
            for i in (k..=degree).rev() {
                values[i] = combine(Subtract, values[i].clone(), values[i - 1].clone(), cx)?;
            }
        }
        values.into_iter().enumerate().rev().try_fold(Value::rational(0), |f, (k, difference)| {
            let factor = combine(Subtract, Value::variable(x), Value::rational(k), cx)?;
            let factor = combine(Divide, factor, Value::rational(k + 1), cx)?;
            combine(Add, combine(Multiply, f, factor, cx)?, difference, cx)
        })
    }
}

/// The determinant, if the entries are rationals and it is short enough to write out. In Bareiss's
/// elimination each entry is a minor, so the division by the last pivot is exact.
fn rational_determinant(matrix: &Value, cx: &Context) -> Result<Option<Rational>> {
    let Value::Matrix(grid) = matrix else { return Ok(None) };
    let (n, mut rows, mut scale, mut bits) = (grid.matrix.rows(), Vec::new(), Integer::from(1), 0);
    for row in grid.entries().chunks(n) {
        let rationals =
            row.iter().map(|c| if let Scalar::Rational(r) = c { Some(r) } else { None });
        let Some(row) = rationals.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let common = row.iter().fold(Integer::from(1), |lcm, r| lcm.lcm(r.denom()));
        let row: Vec<Integer> =
            row.iter().map(|r| common.clone() / r.denom() * r.numer()).collect();
        bits += row.iter().map(Integer::significant_digits::<bool>).max().unwrap_or(0);
        if bits > cx.limits.max_bits {
            return Ok(None);
        }
        rows.push(row);
        scale *= common;
    }
    cx.limits.charge((n * n).saturating_mul(bits / 8 + n))?;
    let mut last = Integer::from(1);
    for k in 0..n {
        let Some(i) = rows.iter().position(|row| row[k] != 0) else {
            return Ok(Some(Rational::new()));
        };
        let mut pivot = rows.remove(i);
        if i % 2 == 1 {
            scale = -scale;
        }
        for row in &mut rows {
            cx.limits.charge(0)?;
            let (done, rest) = row.split_at_mut(k + 1);
            for (a, b) in rest.iter_mut().zip(&pivot[k + 1..]) {
                *a *= &pivot[k];
                *a -= &done[k] * b;
                a.div_exact_mut(&last);
            }
        }
        last = pivot.swap_remove(k);
    }
    Ok(Some((last, scale).into()))
}

/// The sum of products, as far as both sequences go.
fn dot<'a>(a: &[Value], b: impl IntoIterator<Item = &'a Value>, cx: &Context) -> Result<Value> {
    a.iter().zip(b).try_fold(Value::rational(0), |sum, (a, b)| {
        combine(Add, sum, combine(Multiply, a.clone(), b.clone(), cx)?, cx)
    })
}

/// An operation with a matrix, entry by entry, if the shapes allow it. In a sum, a number or a
/// polynomial stands for its product with the identity.
pub fn combined(operation: Operation, a: &Value, b: &Value, cx: &Context) -> Option<Result<Value>> {
    let apply = |a: &Value, b: &Value| combine(operation, a.clone(), b.clone(), cx);
    let zero = Value::rational(0);
    Some(match (operation, Table::of(a), Table::of(b)) {
        (Add | Subtract, Some(m), Some(n)) if m.shape() == n.shape() => {
            Table::from_fn(m.shape(), cx, |i, j| apply(m.at(i, j), n.at(i, j)))
        }
        (Add | Subtract, Some(m), None) if m.rows == m.columns && is_entry(b) => {
            Table::from_fn(m.shape(), cx, |i, j| apply(m.at(i, j), if i == j { b } else { &zero }))
        }
        (Add | Subtract, None, Some(n)) if n.rows == n.columns && is_entry(a) => {
            Table::from_fn(n.shape(), cx, |i, j| apply(if i == j { a } else { &zero }, n.at(i, j)))
        }
        (Multiply, Some(m), Some(n)) if m.columns == n.rows => {
            let entry = |i, j| dot(m.row(i), (0..n.rows).map(|k| n.at(k, j)), cx);
            Table::from_fn((m.rows, n.columns), cx, entry)
        }
        (Multiply | Divide, Some(m), None) if is_entry(b) => m.map(cx, |entry| apply(entry, b)),
        (Multiply, None, Some(n)) if is_entry(a) => n.map(cx, |entry| apply(a, entry)),
        _ => return None,
    })
}
