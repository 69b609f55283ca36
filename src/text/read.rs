//! One object from one text, and names that a text can hold.

use super::calculator::blame;
use super::lexer::{self, Lexer, Token};
use super::limits::Limits;
use super::{Calculator, Result, functions};
use crate::{Element, Error, Field, Matrix, Polynomial, Program};

/// These read [the calculator's language](Calculator), in which the generators have their names.
impl Field {
    /// Reads an element, such as `(1 + sqrt(-7))/2`.
    pub fn parse_element(&self, text: &str) -> Result<Element> {
        Calculator::new(self).evaluate(text)?.to_element().map_err(blame(text))
    }

    /// Reads a polynomial in one variable, such as `x^2 - 2` or `[-2, 0, 1]`.
    pub fn parse_polynomial(&self, text: &str) -> Result<Polynomial> {
        Calculator::new(self).polynomial(text)?.to_polynomial().map_err(blame(text))
    }

    /// Reads a matrix, such as `[1, 2; 3, 4]` or `[[1, 2], [3, 4]]`.
    pub fn parse_matrix(&self, text: &str) -> Result<Matrix> {
        Calculator::new(self).evaluate(text)?.to_matrix().map_err(blame(text))
    }

    /// Reads an irreducible polynomial, and gives the extension by a root, which takes the name of
    /// the variable.
    pub fn parse_extension(&self, text: &str) -> Result<Field> {
        let mut calculator = Calculator::new(self);
        calculator.adjoin(text).map(|()| calculator.field().clone())
    }

    /// Gives the generator a name, which every handle on this field then knows.
    ///
    /// # Errors
    /// [`Error::Syntax`] if `name` cannot be a variable of the language. [`Error::Domain`] if the
    /// field is Q_p, its generator has another name, or one below it has this name.
    pub fn named(self, name: &str) -> crate::Result<Field> {
        let is_name = match Lexer::new(name).next() {
            Ok((Token::Name, span)) => span == (0..name.len()) && lexer::name(name) == name,
            _ => false,
        };
        if !is_name || functions::is_reserved(name) {
            return Err(Error::Syntax(format!("{name:?} cannot be the name of a generator")));
        }
        let refuse = |why: String| Err(Error::domain("named", why));
        let Some(base) = self.base() else { return refuse("Q_p has no generator".into()) };
        if base.extensions().iter().any(|field| field.generator_name() == Some(name)) {
            return refuse(format!("`{name}` already names a generator"));
        }
        match self.name_once(name) {
            given if given == name => Ok(self),
            given => refuse(format!("the generator is already called `{given}`")),
        }
    }
}

/// Reads the text of a compiled [`Program`], unless it would outgrow the budget's memory.
pub fn parse_program(text: &str) -> crate::Result<Program> {
    Limits::default().charge_nodes(text.lines().count())?;
    Ok(text.parse()?)
}
