//! Lines for standard output and standard error, kept clear of the progress bar.

use std::fmt::Display;
use std::io::{self, Write};

use crate::failure::{Failure, Result};
use crate::progress;

/// Writes one line of results.
pub fn print(line: impl Display) -> Result<()> {
    let line = format!("{line}\n");
    progress::hidden(|| io::stdout().write_all(line.as_bytes()))
        .map_err(|error| Failure::io("write to standard output", &error))
}

/// Writes one message. There is nowhere to report that this failed.
pub fn note(message: impl Display) {
    let _ = progress::hidden(|| writeln!(io::stderr(), "{message}"));
}
