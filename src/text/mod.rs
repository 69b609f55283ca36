//! Mathematics as text: the calculator's language, and printing.
//!
//! ```
//! use xpadic::Field;
//! use xpadic::text::Format;
//!
//! let field = Field::new(2)?.parse_extension("z^4 + 1")?;
//! let root = field.parse_element("z - z^3")?;
//! assert!(root.pow(2).equals(2)?);
//!
//! let f = field.parse_polynomial("(x - z)(x + z)")?;
//! assert_eq!(Format::new().polynomial(&f)?, "x^2 - z^2");
//! assert_eq!(Format::new().latex(true).element(&(root / 3))?, r"-\frac{1}{3} z^{3} + \frac{1}{3} z");
//!
//! let error = field.parse_element("1 + sqroot(2)").unwrap_err();
//! assert_eq!(error.span(), Some(4..10));
//! # Ok::<(), xpadic::Error>(())
//! ```
//!
//! A [`Calculator`] runs whole programs, and keeps their variables.

// Text becomes tokens, postfix code, values, and text again. Short rationals, and sums of
// monomials, are worked out as they are read. Everything else becomes the lazy operation written.

mod arithmetic;
mod ball;
mod calculator;
mod check;
mod context;
mod error;
mod format;
mod functions;
mod interpreter;
mod lexer;
mod limits;
mod list;
mod parser;
mod polynomial;
mod print;
mod read;
mod recognize;
mod repeat;
mod scalar;
mod script;
mod terms;
mod value;

pub use calculator::{Calculator, Evaluated};
pub use error::{Limit, TextError, TextErrorKind, Warning};
pub use format::{Format, Notation};
pub use functions::Builtin;
pub use read::parse_program;

use context::Context;
use polynomial::Univariate;
use scalar::Scalar;
use value::Value;

type Result<T, E = TextError> = std::result::Result<T, E>;

/// A range of bytes in a text.
type Span = std::ops::Range<usize>;

/// The name of a variable or a generator.
type Name = std::sync::Arc<str>;
