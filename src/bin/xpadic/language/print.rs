//! Values to text and to JSON.
//!
//! A number that is known to be rational is written out. Any other is shown to a number of
//! significant digits, as PARI shows it; in an extension, each coordinate is.

use serde_json::{Value as Json, json};
use xpadic::{Budget, Element, Error, Rational};

use super::list::Item;
use super::terms::{Monomial, Terms};
use super::{Context, Scalar, Value};
use crate::failure::Result;

/// A value that looks like zero is examined to this many digits before it is shown as O(p^N).
const GLANCE: usize = 1 << 12;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub cx: &'a Context,
    pub digits: usize,
}

/// A coefficient on its way to the page.
enum Shown {
    Rational(Rational),
    Text(String),
}

impl Printer<'_> {
    pub fn text(&self, value: &Value) -> Result<String> {
        nested(value, ", ", |leaf| self.leaf(leaf))
    }

    /// An object with the value's `type`, and its `value`: a boolean, a string, or arrays of those.
    pub fn json(&self, value: &Value) -> Result<String> {
        let body = nested(value, ",", |leaf| {
            let json = match leaf {
                Value::Boolean(truth) => json!(truth),
                Value::Matrix(grid) => json!(self.rows(&grid.entries, grid.matrix.columns())?),
                _ => json!(self.leaf(leaf)?),
            };
            Ok(Json::to_string(&json))
        })?;
        Ok(format!(r#"{{"type":"{}","value":{body}}}"#, value.kind()))
    }

    pub fn scalar(&self, z: &Scalar) -> Result<String> {
        self.show(z).map(Shown::into_text)
    }

    fn leaf(&self, value: &Value) -> Result<String> {
        match value {
            Value::Number(z) => self.scalar(z),
            Value::Boolean(truth) => Ok(truth.to_string()),
            Value::Infinity => Ok("+oo".into()),
            Value::Matrix(grid) => {
                let rows = self.rows(&grid.entries, grid.matrix.columns())?;
                let lines: Vec<_> = rows.iter().map(|row| row.join(", ")).collect();
                Ok(format!("[{}{}]", lines.join("; "), if rows.len() == 1 { ";" } else { "" }))
            }
            _ => self.sum(&value.clone().into_terms()?).map(Shown::into_text),
        }
    }

    fn rows(&self, entries: &[Scalar], columns: usize) -> Result<Vec<Vec<String>>> {
        let row = |row: &[Scalar]| row.iter().map(|z| self.scalar(z)).collect();
        entries.chunks(columns.max(1)).map(row).collect()
    }

    fn show(&self, z: &Scalar) -> Result<Shown> {
        self.cx.limits.charge(0)?;
        match z {
            Scalar::Rational(r) => {
                // Decimal takes 0.3 bytes a bit, and is copied on its way out.
                self.cx.limits.charge(super::scalar::bits(r))?;
                Ok(Shown::Rational(r.clone()))
            }
            Scalar::Lifted(_, terms) => self.sum(terms),
            Scalar::Unexpanded(z) | Scalar::Lazy(z) if *z.field() == self.cx.prime_field => {
                self.expansion(z)
            }
            Scalar::Unexpanded(z) | Scalar::Lazy(z) => {
                self.sum(&self.cx.expand(z, |c| Ok(Scalar::Lazy(c.clone())))?)
            }
        }
    }

    /// An element of Q_p.
    fn expansion(&self, z: &Element) -> Result<Shown> {
        if let Some(r) = z.to_rational()? {
            return Ok(Shown::Rational(r));
        }
        let digits = i64::try_from(self.digits).unwrap_or(i64::MAX);
        let glance = self.cx.limits.max_precision.map_or(GLANCE, |budget| budget.min(GLANCE));
        let approximation = match Budget::current().max_precision(glance).run(|| z.is_zero()) {
            Ok(true) => return Ok(Shown::Rational(Rational::new())),
            Ok(false) => z.to_relative_precision(self.digits)?,
            Err(Error::Undecided(_)) => z.to_absolute_precision(digits)?,
            Err(error) => return Err(error.into()),
        };
        // Each digit is written with its power of p.
        let width = 2 * (z.field().prime().significant_bits() as usize / 3 + 12);
        self.cx.limits.charge(self.digits.saturating_mul(2 * width))?;
        Ok(Shown::Text(approximation.to_string()))
    }

    /// A sum of terms, highest first, without those that are zero.
    fn sum(&self, terms: &Terms) -> Result<Shown> {
        let mut text = String::new();
        for (monomial, c) in terms.iter().rev() {
            let (negative, factor) = match self.show(c)? {
                Shown::Rational(r) if r.is_zero() => continue,
                constant if text.is_empty() && monomial.degree() == 0 => return Ok(constant),
                Shown::Rational(r) => (r.is_negative(), r.abs().to_string()),
                Shown::Text(sum) if sum.contains(' ') => (false, format!("({sum})")),
                Shown::Text(term) => match term.strip_prefix('-') {
                    Some(magnitude) => (true, magnitude.into()),
                    None => (false, term),
                },
            };
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &product(factor, monomial);
        }
        Ok(if text.is_empty() { Shown::Rational(Rational::new()) } else { Shown::Text(text) })
    }
}

impl Shown {
    fn into_text(self) -> String {
        match self {
            Self::Rational(r) => r.to_string(),
            Self::Text(text) => text,
        }
    }
}

fn product(coefficient: String, monomial: &Monomial) -> String {
    let coefficient = (coefficient != "1" || monomial.degree() == 0).then_some(coefficient);
    let powers =
        monomial.powers().map(|(x, k)| if k == 1 { x.to_string() } else { format!("{x}^{k}") });
    coefficient.into_iter().chain(powers).collect::<Vec<_>>().join("*")
}

/// `value` with its brackets, if it is a list, and with each leaf as `leaf` writes it.
fn nested(value: &Value, comma: &str, leaf: impl Fn(&Value) -> Result<String>) -> Result<String> {
    let Value::List(list) = value else { return leaf(value) };
    let (mut text, mut first) = (String::new(), true);
    for item in list.items() {
        if !first && !matches!(item, Item::Close) {
            text += comma;
        }
        first = matches!(item, Item::Open);
        match item {
            Item::Open => text.push('['),
            Item::Leaf(value) => text += &leaf(value)?,
            Item::Close => text.push(']'),
        }
    }
    Ok(text)
}
