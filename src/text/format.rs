//! The public face of printing.

use std::fmt;

use super::limits::Limits;
use super::print::Page;
use super::recognize::guess_digits;
use super::script::Script;
use super::{Context, Evaluated, Name, Result, Univariate, Value, ball};
use crate::{Approximation, Element, Factorization, Field, Matrix, Polynomial};

/// How to write values.
///
/// A number that is known to be rational is written out. Any other is shown to a number of
/// significant digits, all proven. An element of an extension is a polynomial in the
/// [generators](Field::named), with each coordinate shown in one of those two ways.
///
/// ```
/// use xpadic::text::{Format, Notation};
///
/// let x = xpadic::Field::new(7)?.element(2).sqrt();
/// let shown = |notation| Format::new().digits(3).notation(notation).element(&x);
/// assert_eq!(shown(Notation::Series)?, "3 + 7 + 2*7^2 + O(7^3)");
/// assert_eq!(shown(Notation::Integer)?, "108 + O(7^3)");
/// assert_eq!(shown(Notation::Digits)?, "...213");
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Format {
    pub(super) digits: usize,
    pub(super) notation: Notation,
    pub(super) script: Script,
    variable: Name,
}

/// The ways to write the known digits of an element of Q_p.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// `3 + 7 + 2*7^2 + O(7^3)`, as in PARI.
    #[default]
    Series,
    /// `108 + O(7^3)`.
    Integer,
    /// `...213`. Above p = 10 a `|` stands between digits.
    Digits,
}

impl Format {
    /// Series of 20 digits in plain text, and polynomials in x.
    pub fn new() -> Self {
        Self { digits: 20, notation: Notation::Series, script: Script::Plain, variable: "x".into() }
    }

    /// The significant base-p digits of each inexact coordinate, at least 1.
    pub fn digits(self, count: usize) -> Self {
        Self { digits: count.max(1), ..self }
    }

    /// How those digits are written.
    pub fn notation(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    /// Whether to write LaTeX, for use in math mode.
    pub fn latex(self, on: bool) -> Self {
        Self { script: if on { Script::Latex } else { Script::Plain }, ..self }
    }

    /// The name of the variable of a [`Polynomial`].
    pub fn variable(self, name: &str) -> Self {
        Self { variable: name.into(), ..self }
    }

    /// An element.
    pub fn element(&self, x: &Element) -> Result<String> {
        self.over(x.field(), &x.clone().into())
    }

    /// A polynomial, highest term first.
    pub fn polynomial(&self, f: &Polynomial) -> Result<String> {
        self.over(f.field(), &in_variable(f, &self.variable))
    }

    /// A matrix, row by row.
    pub fn matrix(&self, m: &Matrix) -> Result<String> {
        self.over(m.field(), &m.clone().into())
    }

    /// Each irreducible factor. They are lifted together, which is quicker than one by one.
    pub fn factors(&self, factorization: &Factorization) -> Result<Vec<String>> {
        let field = factorization.leading_coefficient().field();
        let digits = self.digits.max(guess_digits(field.prime())).saturating_add(2);
        let k = digits.saturating_mul(field.absolute_ramification_index());
        // This is only a head start: printing asks for what it lacks, and reports errors.
        _ = factorization.to_absolute_precision(k.try_into().unwrap_or(i64::MAX));
        let cx = Context::new(field, Limits::default());
        let monic = |g: &crate::Factor| {
            let f = Univariate::new(g.polynomial().clone(), Some(self.variable.clone()));
            Page::new(&cx, self).text(&f.monic(g.polynomial().clone()))
        };
        factorization.factors().iter().map(monic).collect()
    }

    /// A field with the relations of its generators: `Q_2(a, b), a^2 + a + 1 = 0, b^2 - 2 = 0`.
    pub fn field(&self, field: &Field) -> Result<String> {
        let (cx, script) = (Context::new(field, Limits::default()), self.script);
        let p = field.prime();
        let mut text = script.pick(format!("Q_{p}"), format!(r"\mathbb{{Q}}_{{{p}}}"));
        if !cx.tower.is_empty() {
            let names: Vec<_> = cx.tower.iter().map(|(name, _)| script.name(name)).collect();
            text += &format!("({})", names.join(", "));
        }
        for (name, step) in &cx.tower {
            let relation = in_variable(&step.defining_polynomial(), name);
            let relation = Page::new(&cx, self).text(&relation)?;
            text.extend([script.pick(", ", r",\ "), &relation, " = 0"]);
        }
        Ok(text)
    }

    /// An approximation, with all its digits. In an extension that is a member of the ball, with
    /// rational coordinates, and the radius as a power of p, of a generator of valuation 1, or of
    /// a uniformizer `pi`.
    pub fn approximation(&self, x: &Approximation) -> Result<String> {
        match x.field().absolute_degree() {
            _ if x.is_precise_zero() => Ok("0".into()),
            1 => ball::in_prime_field(x, self.notation, self.script),
            _ => ball::in_generators(x, &Context::new(x.field(), Limits::default()), self),
        }
    }

    /// A value of the calculator.
    pub fn value(&self, value: &Evaluated) -> Result<String> {
        Page::new(&value.cx, self).text(&value.value)
    }

    /// The same as JSON: a boolean, a string, or nested arrays for lists and matrices.
    pub fn json(&self, value: &Evaluated) -> Result<String> {
        Page::new(&value.cx, self).json(&value.value)
    }

    fn over(&self, field: &Field, value: &Value) -> Result<String> {
        Page::new(&Context::new(field, Limits::default()), self).text(value)
    }
}

impl Default for Format {
    fn default() -> Self {
        Self::new()
    }
}

fn in_variable(f: &Polynomial, name: &Name) -> Value {
    Univariate::new(f.clone(), Some(name.clone())).into()
}

/// It computes a few digits of each coefficient.
impl fmt::Debug for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DIGITS: usize = 5;
        let shown = Format::new().digits(DIGITS).polynomial(self);
        let shown = shown.unwrap_or_else(|error| format!("<{error}>"));
        write!(f, "Polynomial({shown} over {})", self.field())
    }
}
