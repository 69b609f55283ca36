//! The commands: each takes its arguments and prints its answers.

mod answers;
mod batch;
mod newton;
mod programs;
mod repl;
mod svg;

use std::path::Path;

use clap::CommandFactory;
use xpadic::{Budget, Field};

use crate::args::{Cli, Command, FieldArgs, Options, PolynomialArgs};
use crate::failure::{Failure, Result, Source};
use crate::language::{Context, Evaluation, Interpreter, Printer, Univariate, Value};
use crate::limits::Limits;
use crate::output;
use crate::progress::{self, Progress};

/// The precision at which the progress bar is full when no budget is given.
const FULL_BAR: usize = 1 << 20;

/// What the global flags ask for.
struct Settings<'a> {
    options: &'a Options,
    limits: Limits,
    budget: Budget,
}

pub fn run(cli: &Cli) -> Result<()> {
    let limits = cli.options.limits();
    let budget = cli.options.budget(&limits);
    let settings = Settings { options: &cli.options, limits, budget };
    let s = &settings;
    match &cli.command {
        Command::Eval { field, program } => s.query(|| programs::eval(field, program, s)),
        Command::Ir { field, program, dump } => s.query(|| programs::ir(field, program, dump, s)),
        Command::Run { file, input } => s.query(|| programs::run(file, input, s)),
        Command::Factor(args) => s.polynomials(args, answers::factor),
        Command::Roots(args) => s.polynomials(args, answers::roots),
        Command::Newton { field, polynomial, svg } => s.query(|| {
            let cx = s.context(field, Evaluation::Eager)?;
            newton::run(&argument(polynomial, &cx)?, svg.as_deref(), &cx, s)
        }),
        Command::Field { field, file: Some(file) } => s.batch(field, file, answers::extension),
        Command::Field { field, file: None } => s.query(|| {
            let cx = s.context(field, Evaluation::Eager)?;
            s.answer(&answers::invariants(cx.field())?)
        }),
        Command::Repl(field) => repl::run(&s.query(|| s.context(field, Evaluation::Eager))?, s),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "xpadic", &mut script);
            output::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

/// A question that is asked of one polynomial.
type Question = fn(&Univariate, Printer) -> Result<answers::Answer>;

fn argument(polynomial: &str, cx: &Context) -> Result<Univariate> {
    Interpreter::new(cx).polynomial(Source::new("the polynomial", polynomial), "x")
}

impl Settings<'_> {
    /// Does `work` within the budget, under a progress bar.
    fn query<T>(&self, work: impl FnOnce() -> T) -> T {
        let _bar = Progress::of_query();
        let full = self.limits.max_precision.unwrap_or(FULL_BAR);
        let report = move |run: &xpadic::Progress| progress::reach_precision(run.precision, full);
        self.budget.clone().progress(report).run(work)
    }

    /// The tower that `-p` and `--ext` describe.
    fn context(&self, args: &FieldArgs, evaluation: Evaluation) -> Result<Context> {
        let mut cx = Context::new(self.prime_field(&args.prime)?, self.limits.clone(), evaluation);
        for (text, name) in args.ext.iter().zip(0..) {
            let source = Source::new("--ext", text);
            let f = Interpreter::new(&cx).polynomial(source, &Context::default_name(name))?;
            cx.adjoin(&f).map_err(|failure| failure.at(0..text.len()).within(source))?;
        }
        Ok(cx)
    }

    /// Q_p. An expression for p is worked out in the rationals, which lie in Q_2 as in any other.
    fn prime_field(&self, p: &str) -> Result<Field> {
        if let Ok(p) = p.parse::<u64>() {
            return Ok(Field::new(p)?);
        }
        let cx = Context::new(Field::new(2)?, self.limits.clone(), Evaluation::Eager);
        match Interpreter::new(&cx).run(Source::new("-p", p), |_| Ok(()))? {
            Value::Number(p) => Ok(Field::new(p.integer("the prime", &cx)?)?),
            _ => Err(Failure::usage(format!("`{p}` is not a prime number"))),
        }
    }

    fn printer<'a>(&self, cx: &'a Context) -> Printer<'a> {
        Printer { cx, digits: self.options.prec }
    }

    fn show(&self, value: &Value, cx: &Context) -> Result<()> {
        let printer = self.printer(cx);
        output::print(if self.options.json { printer.json(value) } else { printer.text(value) }?)
    }

    fn answer(&self, answer: &answers::Answer) -> Result<()> {
        match self.options.json {
            true => output::print(&answer.json),
            false => answer.lines.iter().try_for_each(output::print),
        }
    }

    fn polynomials(&self, args: &PolynomialArgs, question: Question) -> Result<()> {
        if let Some(file) = &args.file {
            return self.batch(&args.field, file, question);
        }
        self.query(|| {
            let cx = self.context(&args.field, Evaluation::Eager)?;
            let f = argument(args.polynomial.as_deref().unwrap_or_default(), &cx)?;
            let answer = question(&f, self.printer(&cx))?;
            match answer.lines.is_empty() && !self.options.json {
                true => {
                    output::note(answer.if_none);
                    Ok(())
                }
                false => self.answer(&answer),
            }
        })
    }

    fn batch(&self, field: &FieldArgs, file: &Path, question: Question) -> Result<()> {
        batch::run(file, question, &self.query(|| self.context(field, Evaluation::Eager))?, self)
    }
}
