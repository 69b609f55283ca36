//! Text to tokens. The spellings of PARI, Sage, Python, Magma, LaTeX and web pages meet here.

use crate::Integer;

use super::{Result, Span, TextError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// A token's kind. The text of a number or a name is read from its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Number,
    /// An exponent in raised digits.
    Superscript,
    Name,
    Operator(Operator),
    /// An opening bracket, given by the bracket that closes it.
    Open(char),
    Close(char),
    /// LaTeX's `\frac`.
    Fraction,
    Assign,
    Comma,
    Semicolon,
    LineEnd,
    End,
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi \
                     rho sigma tau upsilon phi chi psi omega varphi varpi";

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// Whether a statement starts here.
    fresh: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0, fresh: true }
    }

    pub fn next(&mut self) -> Result<(Token, Span)> {
        loop {
            let start = self.position;
            let token = self.scan().map_err(|error| error.at(start..self.position))?;
            if let Some(token) = token {
                self.fresh = matches!(token, Token::Semicolon | Token::LineEnd);
                return Ok((token, start..self.position));
            }
        }
    }

    /// The next token's kind, if it is well formed.
    pub fn peek(&self) -> Option<Token> {
        self.clone().next().ok().map(|(token, _)| token)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.position += if found { prefix.len() } else { 0 };
        found
    }

    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Takes `prefix` and digits, or nothing if no digit follows it. Magma breaks long numbers with
    /// a backslash.
    fn eat_digits_after(&mut self, prefix: &str) -> bool {
        let found = self.rest().strip_prefix(prefix).is_some_and(starts_with_digit);
        if found {
            self.position += prefix.len();
            self.eat_while(|c| c.is_ascii_digit());
            while self.rest().strip_prefix("\\\n").is_some_and(starts_with_digit) {
                self.position += 2;
                self.eat_while(|c| c.is_ascii_digit());
            }
        }
        found
    }

    /// One token, or `None` after something that means nothing.
    fn scan(&mut self) -> Result<Option<Token>> {
        if let Some((radix, base)) = radix(self.rest()) {
            self.position += 2;
            let digits = self.eat_while(|c| is_letter(c) || c.is_ascii_digit() || c == '.');
            return match digits.chars().all(|c| c.is_digit(radix)) {
                true => Ok(Some(Token::Number)),
                false => Err(TextError::syntax(format!("this is not {base} integer"))),
            };
        }
        if self.eat_digits_after("") {
            let _ = self.eat_digits_after(".") || self.eat(".");
            return self.finish_number().map(Some);
        }
        if self.eat_digits_after(".") {
            return self.finish_number().map(Some);
        }
        let Some(c) = self.rest().chars().next() else { return Ok(Some(Token::End)) };
        self.position += c.len_utf8();
        Ok(Some(match c {
            '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Token::LineEnd,
            '#' => return Ok(self.comment()),
            '/' if self.eat("/") => {
                if self.fresh {
                    return Ok(self.comment());
                }
                return Err(TextError::syntax(
                    "`//` is ambiguous: `/` divides, `#` starts a comment",
                ));
            }
            '\\' => return self.command(),
            '$' if self.eat_digits_after(".") => Token::Name,
            // PARI numbers its answers: `%3 = x^2 + 1`.
            '%' if self.fresh && self.eat_digits_after("") && self.eat(" = ") => return Ok(None),
            '$' | '\u{1a}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2061}' | '\u{feff}' => {
                return Ok(None);
            }
            '+' | '＋' => Token::Operator(Operator::Add),
            '-' | '−' | '\u{2010}'..='\u{2014}' | '－' => Token::Operator(Operator::Subtract),
            '*' if self.eat("*") => Token::Operator(Operator::Power),
            '*' | '·' | '×' | '⋅' | '∗' | '∙' | '\u{2062}' => {
                Token::Operator(Operator::Multiply)
            }
            '/' | '÷' | '⁄' | '∕' => Token::Operator(Operator::Divide),
            '^' | 'ˆ' => Token::Operator(Operator::Power),
            '=' if self.eat("=") => Token::Operator(Operator::Equal),
            '!' if self.eat("=") => Token::Operator(Operator::Unequal),
            '≠' => Token::Operator(Operator::Unequal),
            '<' if self.eat("=") => Token::Operator(Operator::AtMost),
            '>' if self.eat("=") => Token::Operator(Operator::AtLeast),
            '<' => Token::Operator(Operator::Less),
            '>' => Token::Operator(Operator::Greater),
            '≤' => Token::Operator(Operator::AtMost),
            '≥' => Token::Operator(Operator::AtLeast),
            '=' => Token::Assign,
            ':' if self.eat("=") => Token::Assign,
            '(' => Token::Open(')'),
            '[' => Token::Open(']'),
            '{' => Token::Open('}'),
            ')' | ']' | '}' => Token::Close(c),
            ',' => Token::Comma,
            ';' => Token::Semicolon,
            '⁻' if !self.eat_while(|c| SUPERSCRIPTS.contains(c)).is_empty() => Token::Superscript,
            _ if SUPERSCRIPTS.contains(c) => {
                self.eat_while(|c| SUPERSCRIPTS.contains(c));
                Token::Superscript
            }
            _ if c.is_whitespace() => return Ok(None),
            _ if is_letter(c) => self.finish_name(),
            char::REPLACEMENT_CHARACTER => {
                return Err(TextError::syntax("this byte is not UTF-8; save the file as UTF-8"));
            }
            _ => {
                let (shown, code) = (c.escape_debug(), u32::from(c));
                return Err(TextError::syntax(format!(
                    "unexpected character `{shown}` (U+{code:04X})"
                )));
            }
        }))
    }

    fn comment(&mut self) -> Option<Token> {
        self.eat_while(|c| c != '\n' && c != '\r');
        None
    }

    fn finish_number(&mut self) -> Result<Token> {
        let _ = ["e", "E", "e-", "E-", "e+", "E+"].iter().any(|e| self.eat_digits_after(e));
        if self.eat_digits_after("_") || self.eat_digits_after(".") {
            return Err(TextError::syntax("write a number without separators between its digits"));
        }
        Ok(Token::Number)
    }

    /// The rest of `x`, `x_1`, `x₁`, LaTeX's `x_{1}` or Magma's `K.1`.
    fn finish_name(&mut self) -> Token {
        self.eat_while(|c| is_letter(c) || c.is_ascii_digit() || ('₀'..='₉').contains(&c));
        let mut ahead = self.clone();
        if self.text[..self.position].ends_with('_')
            && ahead.eat_digits_after("{")
            && ahead.eat("}")
        {
            *self = ahead;
        }
        self.eat_digits_after(".");
        Token::Name
    }

    /// What follows a backslash: PARI's comment, a continued line, or a LaTeX command.
    fn command(&mut self) -> Result<Option<Token>> {
        if self.eat("\\") {
            return Ok(self.comment());
        }
        if ["\n", "\r\n", " ", ",", ";", ":", "!", "(", ")", "[", "]"].iter().any(|s| self.eat(s)) {
            return Ok(None);
        }
        Ok(match self.eat_while(|c| c.is_ascii_alphabetic()) {
            "left" | "right" | "quad" | "displaystyle" => None,
            "cdot" | "times" => Some(Token::Operator(Operator::Multiply)),
            "frac" | "dfrac" | "tfrac" => Some(Token::Fraction),
            "sqrt" | "log" | "exp" | "det" | "gcd" => Some(Token::Name),
            "le" | "leq" => Some(Token::Operator(Operator::AtMost)),
            "ge" | "geq" => Some(Token::Operator(Operator::AtLeast)),
            word if is_greek(word) => Some(self.finish_name()),
            word => return Err(TextError::syntax(format!("unknown LaTeX command `\\{word}`"))),
        })
    }
}

pub fn is_greek(word: &str) -> bool {
    GREEK.split(' ').any(|letter| letter == word)
}

/// The radix of the integer that `text` starts with, and its name, if it has a prefix such as `0x`.
/// With no digit after the prefix, as in `0x^2`, it is a product.
pub fn radix(text: &str) -> Option<(u32, &'static str)> {
    let [b'0', letter, digit, ..] = text.as_bytes() else { return None };
    match letter.to_ascii_lowercase() {
        b'x' if digit.is_ascii_hexdigit() => Some((16, "a hexadecimal")),
        b'o' if digit.is_ascii_digit() => Some((8, "an octal")),
        b'b' if digit.is_ascii_digit() => Some((2, "a binary")),
        _ => None,
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// Unicode calls the modifier letters (`ˆ`, `ⁿ`) alphabetic, but in a formula they are exponents.
fn is_letter(c: char) -> bool {
    (c.is_alphabetic() || c == '_') && !matches!(c, '\u{2b0}'..='\u{2ff}' | '\u{2070}'..='\u{207f}')
}

/// The name that a [`Token::Name`] spells.
pub fn name(text: &str) -> String {
    text.replace(['\\', '{', '}'], "")
}

/// The m and e for which a [`Token::Number`] or [`Token::Superscript`] is m * 10^e.
pub fn number(text: &str) -> (Integer, Integer) {
    if let Ok(small) = text.parse::<u64>() {
        return (small.into(), Integer::new());
    }
    if let Some((radix, _)) = radix(text) {
        let value = Integer::from_str_radix(&text[2..], radix as i32).unwrap_or_default();
        return (value, Integer::new());
    }
    let digits = |text: &str| -> String {
        let raised = |c| char::from_digit(SUPERSCRIPTS.chars().position(|s| s == c)? as u32, 10);
        text.chars().filter_map(|c| c.is_ascii_digit().then_some(c).or_else(|| raised(c))).collect()
    };
    let integer = |text: &str| {
        let magnitude: Integer = digits(text).parse().unwrap_or_default();
        if text.starts_with(['-', '⁻']) { -magnitude } else { magnitude }
    };
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, ""));
    let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| digits(fraction).len());
    (integer(mantissa), integer(exponent) - decimals)
}
