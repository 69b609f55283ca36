//! Values to text and to JSON.
//!
//! A number that is known to be rational is written out. Any other is shown to a number of
//! significant digits, as PARI shows it; in an extension, each coordinate is.

use serde_json::json;
use xpadic::{Element, Rational};

use super::list::Item;
use super::recognize::{Recognized, Recognizer};
use super::scalar::bits;
use super::terms::{Monomial, Terms};
use super::value::Grid;
use super::{Context, Scalar, Value};
use crate::failure::Result;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub cx: &'a Context,
    pub digits: usize,
}

impl<'a> Printer<'a> {
    pub fn text(self, value: &Value) -> Result<String> {
        let mut page = self.page();
        nested(value, ", ", |leaf| page.leaf(leaf))
    }

    /// An object with the value's `type`, and its `value`: a boolean, a string, or arrays of those.
    pub fn json(self, value: &Value) -> Result<String> {
        let mut page = self.page();
        let body = nested(value, ",", |leaf| {
            let json = match leaf {
                Value::Boolean(truth) => json!(truth),
                Value::Matrix(grid) => json!(page.rows(grid)?),
                _ => json!(page.leaf(leaf)?),
            };
            Ok(json.to_string())
        })?;
        Ok(format!(r#"{{"type":"{}","value":{body}}}"#, value.kind()))
    }

    fn page(self) -> Page<'a> {
        Page { cx: self.cx, digits: self.digits, recognizer: Recognizer::new(self.cx) }
    }
}

/// The printing of one value.
struct Page<'a> {
    cx: &'a Context,
    digits: usize,
    recognizer: Recognizer<'a>,
}

/// A number or a polynomial as text. Zero has no terms.
#[derive(Default)]
struct Sum {
    text: String,
    /// Whether it needs brackets to be a factor.
    loose: bool,
}

impl Page<'_> {
    fn leaf(&mut self, value: &Value) -> Result<String> {
        match value {
            Value::Number(z) => self.scalar(z).map(Sum::finish),
            Value::Boolean(truth) => Ok(truth.to_string()),
            Value::Infinity => Ok("+oo".into()),
            Value::Matrix(grid) => {
                let rows: Vec<_> = self.rows(grid)?.iter().map(|row| row.join(", ")).collect();
                Ok(format!("[{}{}]", rows.join("; "), if rows.len() == 1 { ";" } else { "" }))
            }
            _ => self.terms(&value.clone().into_terms()?).map(Sum::finish),
        }
    }

    fn rows(&mut self, grid: &Grid) -> Result<Vec<Vec<String>>> {
        let row = |row: &[Scalar]| row.iter().map(|z| self.scalar(z).map(Sum::finish)).collect();
        grid.entries.chunks(grid.matrix.columns().max(1)).map(row).collect()
    }

    fn scalar(&mut self, z: &Scalar) -> Result<Sum> {
        match z {
            Scalar::Rational(r) => self.rational(r),
            Scalar::Lifted(_, terms) => self.terms(terms),
            Scalar::Unexpanded(z) | Scalar::Lazy(z) if *z.field() == self.cx.prime_field => {
                self.expansion(z)
            }
            Scalar::Unexpanded(z) | Scalar::Lazy(z) => {
                self.terms(&self.cx.expand(z, |c| Ok(Scalar::Lazy(c.clone())))?)
            }
        }
    }

    fn rational(&self, r: &Rational) -> Result<Sum> {
        // Decimal takes 0.3 bytes a bit, and is copied on its way out.
        self.cx.limits.charge(bits(r))?;
        Ok(if r.is_zero() { Sum::default() } else { Sum { text: r.to_string(), loose: false } })
    }

    /// An element of Q_p.
    fn expansion(&mut self, z: &Element) -> Result<Sum> {
        let recognized = self.recognizer.examine(z)?;
        if let Recognized::Rational(r) = &recognized {
            return self.rational(r);
        }
        // Each digit is written with its power of p, and the text is copied on its way out.
        let width = 2 * (self.cx.prime_field.prime().significant_bits() as usize / 3) + 16;
        self.cx.limits.charge(self.digits.saturating_mul(3 * width))?;
        let approximation = match recognized {
            Recognized::Small => {
                z.to_absolute_precision(self.digits.try_into().unwrap_or(i64::MAX))
            }
            _ => z.to_relative_precision(self.digits),
        }?;
        Ok(Sum { text: approximation.to_string(), loose: !approximation.is_weakly_zero() })
    }

    /// Highest terms first.
    fn terms(&mut self, terms: &Terms) -> Result<Sum> {
        let mut sum = Sum::default();
        for (monomial, c) in terms.iter().rev() {
            sum.add(self.scalar(c)?, monomial);
        }
        Ok(sum)
    }
}

impl Sum {
    fn add(&mut self, coefficient: Self, monomial: &Monomial) {
        if coefficient.text.is_empty() {
            return;
        }
        if self.text.is_empty() && monomial.degree() == 0 {
            *self = coefficient;
            return;
        }
        let (negative, factor) = match coefficient.text.strip_prefix('-') {
            _ if coefficient.loose => (false, format!("({})", coefficient.text)),
            Some(magnitude) => (true, magnitude.into()),
            None => (false, coefficient.text),
        };
        self.loose = !self.text.is_empty();
        self.text += match (self.loose, negative) {
            (false, false) => "",
            (false, true) => "-",
            (true, false) => " + ",
            (true, true) => " - ",
        };
        let factor = (factor != "1" || monomial.degree() == 0).then_some(factor);
        let power = |(x, k)| if k == 1 { format!("{x}") } else { format!("{x}^{k}") };
        let factors: Vec<_> = factor.into_iter().chain(monomial.powers().map(power)).collect();
        self.text += &factors.join("*");
    }

    fn finish(self) -> String {
        if self.text.is_empty() { "0".into() } else { self.text }
    }
}

/// `value` with its brackets, if it is a list, and with each leaf as `leaf` writes it.
fn nested(
    value: &Value,
    comma: &str,
    mut leaf: impl FnMut(&Value) -> Result<String>,
) -> Result<String> {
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
