//! The commands and their flags.

use std::num::{IntErrorKind, ParseIntError};
use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, ValueHint};
use encoding_rs::Encoding;
use xpadic::text::{self, Calculator};
use xpadic::{Budget, Field};

const EXAMPLES: &str = "\
Examples:
  xpadic eval -p 7 'sqrt(2) + 1/3'
  xpadic eval -p 2 --ext 'a^2 + a + 1' 'a^3 == 1'
  xpadic factor -p 2 'x^4 + 2*x^3 + 4'

Exit status: 0 success, 1 no such value, 2 bad usage or syntax, 3 undecided or past a limit.";

/// Exact p-adic computation: choose no precision, and every digit is proven.
#[derive(Parser)]
#[command(name = "xpadic", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program, and print each value that is not assigned
    #[command(after_long_help = language_help())]
    Eval {
        #[command(flatten)]
        field: FieldArgs,
        #[command(flatten)]
        program: ProgramArgs,
    },
    /// Print the compiled program of a program's last value
    Ir {
        #[command(flatten)]
        field: FieldArgs,
        #[command(flatten)]
        program: ProgramArgs,
        #[command(flatten)]
        dump: DumpArgs,
    },
    /// Run a program that `xpadic ir` or the library dumped
    Run {
        /// The program, or - for standard input
        #[arg(value_name = "FILE.xir", value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// The value of the program's next input
        #[arg(long, value_name = "EXPR", allow_hyphen_values = true, value_parser = expression)]
        input: Vec<String>,
    },
    /// Factor a polynomial, with each factor's degree, e, f and multiplicity
    Factor(PolynomialArgs),
    /// Find the roots of a polynomial, with their multiplicities
    Roots(PolynomialArgs),
    /// Print the vertices and slopes of a Newton polygon, and draw it
    Newton {
        #[command(flatten)]
        field: FieldArgs,
        /// An expression, or a list of coefficients with the constant first
        #[arg(value_name = "POLY", allow_hyphen_values = true, value_parser = expression)]
        polynomial: String,
        /// Draw the polygon in this file
        #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath)]
        svg: Option<PathBuf>,
    },
    /// Print a field's degree, e, f, discriminant exponent, slopes and automorphisms
    #[command(group(ArgGroup::new("fields").required(true).multiple(true).args(["ext", "file"])))]
    Field(BatchArgs),
    /// Find the Galois group of a polynomial, with its inertia groups and slopes
    Galois(PolynomialArgs),
    /// List the extensions of Q_p of a degree, one polynomial for each isomorphism class
    Extensions(crate::commands::extensions::Arguments),
    /// Calculate interactively
    Repl(FieldArgs),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct FieldArgs {
    /// The prime, such as 7 or 2^61-1
    #[arg(short, long, value_name = "P", allow_negative_numbers = true)]
    pub prime: String,
    /// Adjoin a root of an irreducible polynomial in one new name; may be repeated
    #[arg(long, value_name = "POLY", allow_hyphen_values = true, value_parser = expression)]
    pub ext: Vec<String>,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct ProgramArgs {
    /// Statements, each ended by ; or a line end
    #[arg(allow_hyphen_values = true, value_parser = expression)]
    pub program: Option<String>,
    /// Read the program from a file; - is standard input
    #[arg(long, value_name = "F", value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
}

#[derive(Args)]
pub struct PolynomialArgs {
    /// An expression, an equation, or a list of coefficients with the constant first
    #[arg(value_name = "POLY", allow_hyphen_values = true, value_parser = expression)]
    #[arg(required_unless_present = "file", conflicts_with_all = ["file", "column", "encoding"])]
    pub polynomial: Option<String>,
    #[command(flatten)]
    pub batch: BatchArgs,
}

/// A field, and perhaps a file of polynomials.
#[derive(Args)]
pub struct BatchArgs {
    /// The prime, such as 7 or 2^61-1 [default for a table: each row's column p]
    #[arg(short, long, value_name = "P", allow_negative_numbers = true)]
    #[arg(required_unless_present = "column")]
    pub prime: Option<String>,
    /// Adjoin a root of an irreducible polynomial in one new name; may be repeated
    #[arg(long, value_name = "POLY", allow_hyphen_values = true, value_parser = expression)]
    pub ext: Vec<String>,
    /// Answer for the polynomial on each line of a file, in order; - is standard input
    #[arg(long, value_name = "F", value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Read the file as a table with a header (CSV or TSV), and take this column
    #[arg(long, value_name = "NAME", requires = "file")]
    pub column: Option<String>,
    /// The file's encoding, such as windows-1252, if it is not UTF-8 or UTF-16
    #[arg(long, value_name = "NAME", requires = "file", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

impl BatchArgs {
    pub fn field(&self) -> FieldArgs {
        FieldArgs { prime: self.prime.clone().unwrap_or_default(), ext: self.ext.clone() }
    }
}

#[derive(Args)]
pub struct DumpArgs {
    /// The text that `xpadic run` reads, or a graph for Graphviz
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Show the operations as they were written, before any pass
    #[arg(long)]
    pub no_opt: bool,
    /// Add the program's size, as comments
    #[arg(long)]
    pub stats: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Dot,
}

#[derive(Clone, Copy, ValueEnum)]
enum Notation {
    /// 3 + 7 + 2*7^2 + O(7^3)
    Series,
    /// 108 + O(7^3)
    Integer,
    /// ...213
    Digits,
}

#[derive(Args)]
pub struct Options {
    /// Digits shown; this never changes an answer
    #[arg(long, global = true, value_name = "N", default_value = "20", value_parser = positive)]
    #[arg(help_heading = "Output")]
    prec: usize,
    /// How inexact numbers are written
    #[arg(long, global = true, value_enum, default_value = "series", help_heading = "Output")]
    notation: Notation,
    /// Write values in LaTeX
    #[arg(long, global = true, help_heading = "Output")]
    latex: bool,
    /// Print one JSON object a line, with big numbers as strings
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
    /// Base-p digits for a question that might not end [default: 2^20 bits' worth, at least 16384]
    #[arg(long, global = true, value_name = "N", value_parser = positive, help_heading = "Limits")]
    pub max_prec: Option<usize>,
    /// Bytes of memory, with K, M or G if you like
    #[arg(long, global = true, value_name = "SIZE", default_value = "8G", value_parser = size)]
    #[arg(help_heading = "Limits")]
    max_memory: usize,
    /// The degree of a polynomial or a field
    #[arg(long, global = true, value_name = "N", default_value_t = 1 << 20)]
    #[arg(help_heading = "Limits")]
    max_degree: u32,
    /// Bits in an exponent, and in a rational that is written out
    #[arg(long, global = true, value_name = "N", default_value_t = 1 << 17)]
    #[arg(help_heading = "Limits")]
    max_bits: u32,
    /// The depth of nested brackets
    #[arg(long, global = true, value_name = "N", default_value = "10000", value_parser = positive)]
    #[arg(help_heading = "Limits")]
    max_depth: usize,
    /// Bytes in a program file, or in one line of a batch
    #[arg(long, global = true, value_name = "SIZE", default_value = "256M", value_parser = size)]
    #[arg(help_heading = "Limits")]
    pub max_file_size: usize,
    /// Threads to use; answers do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
}

impl Options {
    pub fn calculator(&self, field: &Field) -> Calculator {
        Calculator::new(field).max_depth(self.max_depth).max_bits(self.max_bits as usize)
    }

    pub fn format(&self) -> text::Format {
        let notation = match self.notation {
            Notation::Series => text::Notation::Series,
            Notation::Integer => text::Notation::Integer,
            Notation::Digits => text::Notation::Digits,
        };
        text::Format::new().digits(self.prec).notation(notation).latex(self.latex)
    }

    pub fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&count| count > 0).map_or_else(cores, usize::from)
    }

    pub fn budget(&self) -> Budget {
        let budget = Budget::new()
            .max_memory(self.max_memory)
            .max_degree(self.max_degree as usize)
            .threads(self.threads.map_or(0, usize::from));
        match self.max_prec {
            Some(digits) => budget.max_precision(digits),
            None => budget,
        }
    }
}

/// An expression may start with a minus sign, but a misspelt flag is not a variable negated twice.
fn expression(text: &str) -> Result<String, &'static str> {
    let letters = |name: &str| name.chars().take_while(char::is_ascii_alphabetic).count();
    match text.strip_prefix("--").map(letters) {
        Some(2..) => Err("expected an expression, but this looks like a flag"),
        _ => Ok(text.into()),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a name such as windows-1252")
}

/// A count from 1 up. One too large for a word is past every limit, and is refused as such later.
fn positive(text: &str) -> Result<usize, String> {
    match text.parse().map_err(|error: ParseIntError| *error.kind()) {
        Ok(count @ 1..) => Ok(count),
        Err(IntErrorKind::PosOverflow) => Ok(usize::MAX),
        _ => Err("expected a whole number from 1 up".into()),
    }
}

fn size(text: &str) -> Result<usize, String> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let count = positive(&text[..text.len() - unit.len()]).ok();
    let unit = unit.trim().to_ascii_uppercase();
    let power =
        ["", "K", "M", "G", "T"].iter().position(|u| *u == unit.trim_end_matches(['I', 'B']));
    let (count, power) = count.zip(power).ok_or("expected a size such as 4096, 512M or 16G")?;
    Ok(count.saturating_mul(1024usize.saturating_pow(power as u32)))
}

/// The language in brief, with every function.
pub fn language_help() -> String {
    let functions =
        Calculator::functions().map(|f| format!("\n  {:<24} {}", f.usage(), f.summary()));
    "The language:
  Statements end at ; or a line end. name = expr assigns, and # starts a comment.
  Numbers are exact. A name with no value is a polynomial variable.
  + - * / ^ == != < <= > >= bind as in PARI/GP, and 2x or 2(x + 1) multiply.
  [a, b] is a list and [a, b; c, d] a matrix; L[1] and M[1, 2] index them.
  Valuations count powers of the current field's uniformiser.

Functions:"
        .to_owned()
        + &functions.collect::<String>()
}
