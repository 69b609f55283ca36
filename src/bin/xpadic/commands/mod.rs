//! The commands: each takes its arguments and prints its answers.

mod answers;
mod batch;
pub mod extensions;
mod galois;
mod newton;
mod outbox;
mod programs;
mod repl;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::CommandFactory;
use xpadic::text::{Calculator, Evaluated, Format, TextError, TextErrorKind};
use xpadic::{Budget, Field};

use crate::args::{BatchArgs, Cli, Command, FieldArgs, Options};
use crate::failure::{Failure, Result, Source};
use crate::output;
use crate::progress::{self, Progress};

/// The precision at which the progress bar is full when no budget is given.
const FULL_BAR: usize = 1 << 20;

/// What the global flags ask for.
pub struct Settings<'a> {
    options: &'a Options,
    format: Format,
    budget: Budget,
    /// The budget's cancellation flag.
    interrupted: Arc<AtomicBool>,
}

pub fn run(cli: &Cli) -> Result<()> {
    let (options, interrupted) = (&cli.options, Arc::<AtomicBool>::default());
    let budget = options.budget().cancel(interrupted.clone());
    let s = &Settings { options, format: options.format(), budget, interrupted };
    match &cli.command {
        Command::Eval { field, program } => s.query(|| programs::eval(field, program, s)),
        Command::Ir { field, program, dump } => s.query(|| programs::ir(field, program, dump, s)),
        Command::Run { file, input } => s.query(|| programs::run(file, input, s)),
        Command::Factor(args) => s.ask(&args.batch, args.polynomial.as_deref(), answers::factor),
        Command::Roots(args) => s.ask(&args.batch, args.polynomial.as_deref(), answers::roots),
        Command::Galois(args) => s.ask(&args.batch, args.polynomial.as_deref(), galois::group),
        Command::Extensions(args) => extensions::run(args, s),
        Command::Newton { field, polynomial, svg } => s.query(|| {
            let f = argument(polynomial, &mut s.calculator(field)?)?;
            newton::run(&f.to_polynomial()?, svg.as_deref(), s)
        }),
        Command::Field(args) if args.file.is_some() => batch::run(args, answers::extension, s),
        Command::Field(args) => {
            s.query(|| s.answer(&answers::invariants(s.calculator(&args.field())?.field())?))
        }
        Command::Repl(field) => repl::run(s.query(|| s.calculator(field))?, s),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "xpadic", &mut script);
            output::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

/// A question that is asked of one polynomial.
type Question = fn(&Evaluated, &Format) -> Result<answers::Answer>;

/// What `way` makes of a text, after its warnings.
fn read<T>(
    source: Source,
    calculator: &mut Calculator,
    way: impl FnOnce(&mut Calculator, &str) -> std::result::Result<T, TextError>,
) -> Result<T> {
    let value = way(calculator, source.text);
    calculator.warnings().iter().for_each(|warning| output::note(source.warning(warning)));
    value.map_err(|error| Failure::from(error).within(source))
}

fn argument(polynomial: &str, calculator: &mut Calculator) -> Result<Evaluated> {
    read(Source::new("the polynomial", polynomial), calculator, Calculator::polynomial)
}

impl Settings<'_> {
    /// Does `work` within the budget, under a progress bar.
    fn query<T>(&self, work: impl FnOnce() -> T) -> T {
        let _bar = Progress::of_query();
        let full = self.options.max_prec.unwrap_or(FULL_BAR);
        let report = move |run: &xpadic::Progress| progress::reach_precision(run.precision, full);
        self.budget.clone().progress(report).run(work)
    }

    /// Makes all work stop, or lets it go on again.
    fn interrupt(&self, stop: bool) {
        self.interrupted.store(stop, Ordering::Relaxed);
    }

    /// A calculator over the tower that `-p` and `--ext` describe.
    fn calculator(&self, args: &FieldArgs) -> Result<Calculator> {
        let mut calculator = self.options.calculator(&self.prime_field(&args.prime)?);
        for text in &args.ext {
            read(Source::new("--ext", text), &mut calculator, Calculator::adjoin)?;
        }
        Ok(calculator)
    }

    /// Q_p. An expression for p is worked out in the rationals, which lie in Q_2 as in any other.
    fn prime_field(&self, p: &str) -> Result<Field> {
        if let Ok(p) = p.parse::<u64>() {
            return Ok(Field::new(p)?);
        }
        let mut calculator = self.options.calculator(&Field::new(2)?);
        match read(Source::new("-p", p), &mut calculator, Calculator::evaluate)?.to_integer() {
            Err(error) if error.kind() == TextErrorKind::Syntax => {
                Err(Failure::usage(format!("`{p}` is not a prime number: {error}")))
            }
            p => Ok(Field::new(p?)?),
        }
    }

    fn show(&self, value: &Evaluated) -> Result<()> {
        output::print(match self.options.json {
            true => {
                format!(r#"{{"type":"{}","value":{}}}"#, value.kind(), self.format.json(value)?)
            }
            false => self.format.value(value)?,
        })
    }

    /// Runs a program, and prints each value that is not assigned.
    fn show_all(&self, source: Source, calculator: &mut Calculator) -> Result<()> {
        let mut shown = Ok(());
        let show = |value: &Evaluated| {
            shown = self.show(value).map_err(|failure| failure.at(value.span()).within(source));
            if shown.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        read(source, calculator, |calculator, text| calculator.run(text, show))?;
        shown
    }

    fn answer(&self, answer: &answers::Answer) -> Result<()> {
        match self.options.json {
            true => output::print(&answer.json),
            false => answer.lines.iter().try_for_each(output::print),
        }
    }

    /// Asks `question` of one polynomial, or else of each in a file.
    fn ask(&self, args: &BatchArgs, polynomial: Option<&str>, question: Question) -> Result<()> {
        let Some(polynomial) = polynomial else { return batch::run(args, question, self) };
        self.query(|| {
            let f = argument(polynomial, &mut self.calculator(&args.field())?)?;
            let answer = question(&f, &self.format)?;
            if answer.lines.is_empty() && !self.options.json {
                output::note(answer.if_none);
                return Ok(());
            }
            self.answer(&answer)
        })
    }
}
