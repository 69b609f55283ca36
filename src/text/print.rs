//! Values to text and to JSON, as a [`Format`] says.

use serde_json::json;

use super::arithmetic::Table;
use super::list::Item;
use super::recognize::{Recognized, Recognizer, or_best};
use super::scalar::bits;
use super::script::Script;
use super::terms::{Monomial, Terms};
use super::{Context, Format, Name, Result, Scalar, Value};
use crate::{Element, Rational};

/// The printing of one value.
pub struct Page<'a> {
    cx: &'a Context,
    format: &'a Format,
    recognizer: Recognizer<'a>,
}

/// A number or a polynomial as text. Zero has no terms.
#[derive(Default)]
struct Sum {
    text: String,
    /// Whether it needs brackets to be a factor.
    loose: bool,
}

impl<'a> Page<'a> {
    pub fn new(cx: &'a Context, format: &'a Format) -> Self {
        Self { cx, format, recognizer: Recognizer::new(cx) }
    }

    pub fn text(mut self, value: &Value) -> Result<String> {
        let marks = self.format.script.pick(["[", ", ", "]"], [r"\left[", ", ", r"\right]"]);
        nested(value, marks, |leaf| self.leaf(leaf))
    }

    pub fn json(mut self, value: &Value) -> Result<String> {
        nested(value, ["[", ",", "]"], |leaf| {
            let json = match leaf {
                Value::Boolean(truth) => json!(truth),
                Value::Matrix(_) | Value::Table(_) => json!(self.rows(leaf)?),
                _ => json!(self.leaf(leaf)?),
            };
            Ok(json.to_string())
        })
    }

    pub fn leaf(&mut self, value: &Value) -> Result<String> {
        let script = self.format.script;
        match value {
            Value::Number(z) => self.scalar(z).map(Sum::finish),
            Value::Boolean(truth) => {
                Ok(script.pick(truth.to_string(), format!(r"\mathrm{{{truth}}}")))
            }
            Value::Infinity => Ok(script.pick("+oo", r"+\infty").into()),
            Value::Matrix(_) | Value::Table(_) => {
                let join = |row: &Vec<String>| row.join(script.pick(", ", " & "));
                let rows: Vec<_> = self.rows(value)?.iter().map(join).collect();
                let plain = ["[", "; ", if rows.len() == 1 { ";]" } else { "]" }];
                let [open, between, close] =
                    script.pick(plain, [r"\begin{pmatrix} ", r" \\ ", r" \end{pmatrix}"]);
                Ok([open, &rows.join(between), close].concat())
            }
            _ => self.terms(&value.clone().into_terms()?).map(Sum::finish),
        }
    }

    fn rows(&mut self, matrix: &Value) -> Result<Vec<Vec<String>>> {
        let Some(table) = Table::of(matrix) else { return matrix.mismatch("a matrix") };
        let row = |row: &[Value]| row.iter().map(|entry| self.leaf(entry)).collect();
        table.entries.chunks(table.columns.max(1)).map(row).collect()
    }

    fn scalar(&mut self, z: &Scalar) -> Result<Sum> {
        match z {
            Scalar::Rational(r) => self.rational(r),
            Scalar::Lifted(_, terms) => self.terms(terms),
            Scalar::Unexpanded(z) | Scalar::Lazy(z) if *z.field() == self.cx.prime_field => {
                self.expansion(z)
            }
            Scalar::Unexpanded(z) | Scalar::Lazy(z) => match self.recognizer.examine_whole(z)? {
                Some(r) => self.rational(&r),
                None => {
                    let lazy = self.cx.expand(z, |c| Ok(Scalar::Lazy(c.clone())))?;
                    let exact = self.recognizer.examine_coordinates(z, &lazy)?;
                    self.terms(&exact.unwrap_or(lazy))
                }
            },
        }
    }

    fn rational(&self, r: &Rational) -> Result<Sum> {
        // Decimal takes 0.3 bytes a bit, and is copied on its way out.
        self.cx.limits.charge(bits(r))?;
        let text = if r.is_zero() { String::new() } else { self.format.script.rational(r) };
        Ok(Sum { text, loose: false })
    }

    /// An element of Q_p.
    fn expansion(&mut self, z: &Element) -> Result<Sum> {
        let recognized = self.recognizer.examine(z)?;
        if let Recognized::Rational(r) = &recognized {
            return self.rational(r);
        }
        // Each digit is written with its power of p, and the text is copied on its way out.
        let width = 2 * (self.cx.prime_field.prime().significant_bits() as usize / 3) + 16;
        self.cx.limits.charge(self.format.digits.saturating_mul(3 * width))?;
        let approximation = match recognized {
            Recognized::Small => {
                z.to_absolute_precision(self.format.digits.try_into().unwrap_or(i64::MAX))
            }
            _ => z.to_relative_precision(self.format.digits),
        };
        let approximation = or_best(z, approximation)?;
        let text = self.format.approximation(&approximation)?;
        Ok(Sum { text, loose: !approximation.is_weakly_zero() })
    }

    /// Highest terms first.
    fn terms(&mut self, terms: &Terms) -> Result<Sum> {
        let mut sum = Sum::default();
        for (monomial, c) in terms.iter().rev() {
            sum.add(self.scalar(c)?, monomial, self.format.script);
        }
        Ok(sum)
    }
}

impl Sum {
    fn add(&mut self, coefficient: Self, monomial: &Monomial, script: Script) {
        if coefficient.text.is_empty() {
            return;
        }
        if self.text.is_empty() && monomial.degree() == 0 {
            *self = coefficient;
            return;
        }
        let (negative, factor) = match coefficient.text.strip_prefix('-') {
            _ if coefficient.loose => (false, script.bracketed(&coefficient.text)),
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
        let power = |(x, k): (&Name, usize)| script.power(script.name(x), k as i64);
        let factors: Vec<_> = factor.into_iter().chain(monomial.powers().map(power)).collect();
        self.text += &factors.join(script.pick("*", " "));
    }

    fn finish(self) -> String {
        if self.text.is_empty() { "0".into() } else { self.text }
    }
}

/// `value` with its brackets, if it is a list, and with each leaf as `leaf` writes it.
fn nested(
    value: &Value,
    [open, comma, close]: [&str; 3],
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
            Item::Open => text += open,
            Item::Leaf(value) => text += &leaf(value)?,
            Item::Close => text += close,
        }
    }
    Ok(text)
}
