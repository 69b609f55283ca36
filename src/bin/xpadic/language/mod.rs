//! The expression language: text becomes tokens, postfix code, values, and text again.
//!
//! Short rationals, and sums of monomials, are worked out as they are read. Everything else is
//! handed to the library as the lazy operation that was written.

mod arithmetic;
mod context;
mod functions;
mod interpreter;
mod lexer;
mod list;
mod parser;
mod polynomial;
mod print;
mod recognize;
mod scalar;
mod terms;
mod value;

pub use context::{Context, Evaluation};
pub use functions::FUNCTIONS;
pub use interpreter::Interpreter;
pub use parser::{is_blank, is_unfinished};
pub use polynomial::Univariate;
pub use print::Printer;
pub use recognize::guess_digits;
use scalar::Scalar;
pub use value::Value;

/// The name of a variable or a generator.
pub type Name = std::sync::Arc<str>;
