//! `repl`: a calculator with history, completion and help, whose queries Ctrl-C stops.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor, Helper};
use rustyline::{highlight::Highlighter, hint::Hinter, validate::Validator};
use xpadic::text::Calculator;

use super::Settings;
use crate::args::language_help;
use crate::failure::{Failure, Result, Source, Status};
use crate::input::Lines;
use crate::output;

const KEYS: &str = "\
Tab completes a name, and Up recalls a line. Ctrl-C stops a query and keeps the variables.
`help NAME` describes a function, `vars` lists the variables, and `quit` or Ctrl-D leaves.";

struct Session<'a> {
    settings: &'a Settings<'a>,
    calculator: Calculator,
    /// The lines of a statement that is not yet finished.
    pending: String,
    lines_done: usize,
    worst: Option<Status>,
}

pub fn run(calculator: Calculator, settings: &Settings) -> Result<()> {
    let mut session =
        Session { settings, calculator, pending: String::new(), lines_done: 0, worst: None };
    if io::stdin().is_terminal() { session.converse() } else { session.follow_script() }
}

impl Session<'_> {
    fn converse(&mut self) -> Result<()> {
        let unusable =
            |error: &dyn std::error::Error| Failure::usage(format!("no terminal: {error}"));
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let config = config.behavior(rustyline::Behavior::PreferTerm).build();
        let mut editor =
            Editor::<Names, FileHistory>::with_config(config).map_err(|e| unusable(&e))?;
        let interrupted = self.settings.interrupted.clone();
        ctrlc::set_handler(move || interrupted.store(true, Ordering::Relaxed))
            .map_err(|e| unusable(&e))?;
        // A history that cannot be read or written is no reason to stop.
        let history = history_file();
        let _ = history.as_ref().map(|file| editor.load_history(file));

        let (p, degree) =
            (self.calculator.field().prime(), self.calculator.field().absolute_degree());
        let field = if degree == 1 {
            String::new()
        } else {
            format!("an extension of degree {degree} of ")
        };
        output::note(format_args!(
            "xpadic {} in {field}Q_{p}. Type `help`.",
            env!("CARGO_PKG_VERSION")
        ));
        loop {
            editor.set_helper(Some(Names(self.calculator.names())));
            match editor.readline(if self.pending.is_empty() { "> " } else { ". " }) {
                Ok(line) => {
                    let _ = history.as_ref().map(|file| editor.append_history(file));
                    self.lines_done = 0;
                    if !self.take(&line)? {
                        return Ok(());
                    }
                }
                Err(ReadlineError::Interrupted) => self.pending.clear(),
                Err(ReadlineError::Eof) => return Ok(()),
                Err(error) => return Err(unusable(&error)),
            }
        }
    }

    /// Takes the lines of a pipe as if they were typed. The exit status shows any that failed.
    fn follow_script(&mut self) -> Result<()> {
        for line in Lines::open(Path::new("-"), self.settings.options.max_file_size, None)? {
            if !self.take(&line?)? {
                break;
            }
        }
        self.execute()?;
        self.worst
            .map_or(Ok(()), |status| Err(Failure::new(status, "not every statement succeeded")))
    }

    /// Takes one line, and says whether to go on.
    fn take(&mut self, line: &str) -> Result<bool> {
        let command = line.trim().trim_end_matches("()").replacen('?', "help ", 1);
        match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["quit" | "exit" | "\\q"] => return Ok(false),
            ["help"] => output::print(format_args!("{}\n\n{KEYS}", language_help()))?,
            ["help", name] => {
                match Calculator::functions().find(|function| function.name() == name) {
                    Some(function) => {
                        output::print(format_args!("{}: {}", function.usage(), function.summary()))?
                    }
                    None => output::note(format_args!(
                        "no function is called `{name}`; `help` lists them"
                    )),
                }
            }
            ["vars"] => {
                let mut names = self.calculator.names();
                names.sort();
                output::print(names.join(" "))?;
            }
            _ => {
                self.pending.extend([line, "\n"]);
                return if Calculator::is_unfinished(&self.pending) {
                    Ok(true)
                } else {
                    self.execute().map(|()| true)
                };
            }
        }
        self.lines_done += 1;
        Ok(true)
    }

    /// Runs the pending text. Only a closed output ends the session.
    fn execute(&mut self) -> Result<()> {
        let text = std::mem::take(&mut self.pending);
        let source = Source { name: "the input", first_line: self.lines_done + 1, text: &text };
        self.lines_done += text.lines().count();
        if Calculator::is_blank(&text) {
            return Ok(());
        }
        self.settings.interrupt(false);
        match self.settings.query(|| self.settings.show_all(source, &mut self.calculator)) {
            Err(failure) if failure.status == Status::Closed => return Err(failure),
            Err(failure) => {
                self.worst = self.worst.max(Some(failure.status));
                output::note(failure);
            }
            Ok(()) => {}
        }
        Ok(())
    }
}

/// `$XPADIC_HISTORY`, or a file in the home directory. An empty variable keeps no history.
fn history_file() -> Option<PathBuf> {
    match std::env::var_os("XPADIC_HISTORY") {
        Some(file) => (!file.is_empty()).then(|| file.into()),
        None => std::env::home_dir().map(|home| home.join(".xpadic_history")),
    }
}

/// Completes the names of functions and of these variables.
struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..cursor];
        let word =
            &before[before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()..];
        let prefix = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let functions = Calculator::functions().map(|function| format!("{}(", function.name()));
        let names = functions.chain(self.0.iter().cloned());
        let mut matches: Vec<_> = names.filter(|name| name.starts_with(prefix)).collect();
        matches.sort();
        Ok((cursor - prefix.len(), matches))
    }
}

impl Helper for Names {}
impl Highlighter for Names {}
impl Validator for Names {}
impl Hinter for Names {
    type Hint = String;
}
