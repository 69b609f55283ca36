//! The `xpadic` command line, built on the library's public API alone.

mod args;
mod commands;
mod failure;
mod input;
mod output;
mod progress;
mod table;

use std::process::ExitCode;

use clap::Parser;

use failure::Status;

fn main() -> ExitCode {
    match commands::run(&args::Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            if failure.status != Status::Closed {
                output::note(&failure);
            }
            ExitCode::from(failure.status as u8)
        }
    }
}
