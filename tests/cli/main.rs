//! The binary, as a user meets it.
#![cfg(feature = "cli")]

mod batches;
mod commands;
mod files;
mod fuzz;
mod language;
mod limits;
mod tables;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const XPADIC: &str = env!("CARGO_BIN_EXE_xpadic");

#[derive(Debug)]
struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Run {
    fn of(command: &mut Command, input: &[u8]) -> Self {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // A command may stop before it has read everything.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// The output of a run that succeeded.
    #[track_caller]
    fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out.trim_end().into()
    }

    #[track_caller]
    fn fails(&self, status: i32, cause: &str) {
        assert!(
            self.status == Some(status) && self.err.contains(cause),
            "wanted `{cause}`: {self:?}"
        );
    }

    fn records(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn xpadic(args: &[&str]) -> Run {
    piped(args, "")
}

fn piped(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    Run::of(Command::new(XPADIC).args(args), input.as_ref())
}

/// Runs a program over Q_5.
fn eval(program: &str) -> Run {
    piped(&["eval", "-p", "5", "--file", "-"], program)
}

/// Runs a script with the binary on its path.
fn shell(script: &str) -> Run {
    let directory = Path::new(XPADIC).parent().unwrap().display();
    let path = format!("{directory}:{}", std::env::var("PATH").unwrap());
    Run::of(Command::new("sh").args(["-c", script]).env("PATH", path), b"")
}
