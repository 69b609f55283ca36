//! The straight-line programs of the `xpadic` library.
//!
//! A [`Program`] is a list of typed instructions in static single assignment form. This crate
//! builds, verifies, optimizes, prints and parses programs. It evaluates nothing.
//!
//! ```
//! use xpadic_ir::Program;
//!
//! let program: Program = "
//!     xpadic-ir 1
//!     prime 7
//!     min_epoch 0
//!     %one: number K0 = const [1]
//!     %two: number K0 = add %one, %one
//!     %root: number K0 = sqrt %two
//!     output %root
//! ".parse()?;
//! assert_eq!(program.optimized().len(), 2);
//! assert_eq!(program.to_string().parse::<Program>()?, program);
//! # Ok::<(), xpadic_ir::ParseError>(())
//! ```

mod dot;
mod op;
mod parse;
mod passes;
mod print;
mod program;
mod slots;
mod types;
mod verify;

pub use op::Op;
pub use parse::ParseError;
pub use passes::Pass;
pub use program::{Data, Instruction, Program, Statistics, Value};
pub use slots::Slots;
pub use types::{Extension, FieldId, Shape, Type};
pub use verify::VerifyError;

/// The version of the text form that this crate writes.
pub const FORMAT_VERSION: u32 = 1;
