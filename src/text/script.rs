//! The spellings in which plain text and LaTeX differ.

use std::fmt::Display;

use rug::Rational;

use super::lexer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Script {
    Plain,
    Latex,
}

impl Script {
    pub fn pick<T>(self, plain: T, latex: T) -> T {
        if self == Self::Plain { plain } else { latex }
    }

    /// `base^exponent`, with an exponent of 1 left out.
    pub fn power(self, base: impl Display, exponent: i64) -> String {
        match self {
            _ if exponent == 1 => base.to_string(),
            Self::Plain => format!("{base}^{exponent}"),
            Self::Latex => format!("{base}^{{{exponent}}}"),
        }
    }

    /// The sign of a product whose second factor is a numeral.
    pub fn times(self) -> &'static str {
        self.pick("*", r" \cdot ")
    }

    pub fn bracketed(self, sum: &str) -> String {
        self.pick(["(", sum, ")"], [r"\left(", sum, r"\right)"]).concat()
    }

    pub fn rational(self, r: &Rational) -> String {
        if self == Self::Plain || r.is_integer() {
            return r.to_string();
        }
        let sign = if r.is_negative() { "-" } else { "" };
        format!(r"{sign}\frac{{{}}}{{{}}}", *r.numer().as_abs(), r.denom())
    }

    /// In LaTeX, a name's last digits are its subscript.
    pub fn name(self, name: &str) -> String {
        if self == Self::Plain {
            return name.into();
        }
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let (stem, index) = (stem.trim_end_matches(['_', '.']), &name[stem.len()..]);
        let stem = match stem {
            _ if lexer::is_greek(stem) => format!(r"\{stem}"),
            _ if stem.chars().count() == 1 && stem != "$" => stem.into(),
            _ => format!(r"\mathit{{{}}}", stem.replace('_', r"\_").replace('$', r"\$")),
        };
        if index.is_empty() { stem } else { format!("{stem}_{{{index}}}") }
    }
}
