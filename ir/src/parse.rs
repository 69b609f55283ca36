//! The parser: takes the text form, gives a verified program or the line at fault.

use std::collections::HashMap;
use std::str::FromStr;

use rug::{Integer, Rational};

use crate::verify::MAX_EPOCH;
use crate::{Data, Extension, FORMAT_VERSION, FieldId, Op, Program, Shape, Type, Value};

/// Why a text is not a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct ParseError {
    /// The line at fault, counted from 1.
    pub line: usize,
    /// What is wrong with it.
    pub cause: String,
}

impl FromStr for Program {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut parser = Parser { lines: lines(text), line: 1, names: HashMap::new() };
        parser.program().map_err(|cause| ParseError { line: parser.line, cause })
    }
}

/// The numbered lines that hold more than a comment, whichever line ends the text uses.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.trim_start_matches('\u{feff}').lines().flat_map(|line| line.split('\r'));
    let code = lines.map(|line| line.split_once('#').map_or(line, |(code, _)| code).trim());
    (1..).zip(code).filter(|(_, code)| !code.is_empty())
}

struct Parser<'a, Lines> {
    lines: Lines,
    line: usize,
    names: HashMap<&'a str, Value>,
}

impl<'a, Lines: Iterator<Item = (usize, &'a str)>> Parser<'a, Lines> {
    fn next(&mut self, wanted: &str) -> Result<&'a str, String> {
        let (line, code) = self.lines.next().ok_or(format!("the text ends before {wanted}"))?;
        self.line = line;
        Ok(code)
    }

    /// The number in a line `key NUMBER`.
    fn setting(&mut self, key: &str) -> Result<Integer, String> {
        let wanted = format!("`{key} NUMBER`");
        let code = self.next(&wanted)?;
        match code.split_whitespace().collect::<Vec<_>>()[..] {
            [word, number] if word == key => natural(number),
            _ => Err(format!("expected {wanted}, found {}", quote(code))),
        }
    }

    fn program(&mut self) -> Result<Program, String> {
        let version = self.setting("xpadic-ir")?;
        if version != FORMAT_VERSION {
            return Err(format!("the format is version {version}, and {FORMAT_VERSION} is known"));
        }
        let mut program = Program::new(self.setting("prime")?);
        if *program.prime() < 2 {
            return Err("the prime must be at least 2".into());
        }
        let epoch = self.setting("min_epoch")?.to_u32().filter(|&epoch| epoch <= MAX_EPOCH);
        program.require_epoch(epoch.ok_or(format!("min_epoch must be at most {MAX_EPOCH}"))?);
        loop {
            let code = self.next("its `output` line")?;
            let (word, rest) = code.split_once(char::is_whitespace).unwrap_or((code, ""));
            match word {
                "field" => declare(&mut program, rest)?,
                "output" => {
                    self.values(rest)?.into_iter().for_each(|value| program.push_output(value));
                    break;
                }
                _ => self.instruction(&mut program, code)?,
            }
        }
        if program.outputs().is_empty() {
            return Err("the program has no output".into());
        }
        match self.next("") {
            Ok(code) => Err(format!("found {} after the `output` line", quote(code))),
            Err(_) => Ok(program),
        }
    }

    fn instruction(&mut self, program: &mut Program, code: &'a str) -> Result<(), String> {
        let form = || format!("expected `%name: SHAPE FIELD = OPERATION`, found {}", quote(code));
        let (name, rest) = code.split_once(':').ok_or_else(form)?;
        let (ty, rest) = rest.split_once('=').ok_or_else(form)?;
        let name = name.trim();
        let label = name.strip_prefix('%').filter(|label| !label.is_empty()).ok_or_else(form)?;
        if !label.chars().all(|c| c.is_alphanumeric() || c == '_') {
            return Err(form());
        }
        let [shape, field] = ty.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(form());
        };
        let known = Shape::ALL.into_iter().find(|known| known.name() == shape);
        let shape = known.ok_or_else(|| format!("{} is not a shape", quote(shape)))?;

        let rest = rest.trim();
        let (op, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let known = Op::ALL.iter().find(|known| known.name() == op);
        let op = *known.ok_or_else(|| format!("{} is not an operation", quote(op)))?;
        let (data, operands) = match rest.trim().strip_prefix('[') {
            Some(rest) => rest.split_once(']').ok_or("the immediates have no closing `]`")?,
            None => ("", rest),
        };
        let data: Data = items(data).map(rational).collect::<Result<_, _>>()?;

        let ty = Type::new(shape, field_id(field)?);
        let value = program.push(op, ty, &data, &self.values(operands)?);
        if self.names.insert(name, value).is_some() {
            return Err(format!("{} is defined twice", quote(name)));
        }
        program.verify_instruction(program.instruction(value))
    }

    fn values(&self, list: &str) -> Result<Vec<Value>, String> {
        let undefined = |name| format!("{} is not a value defined above", quote(name));
        items(list)
            .map(|name| self.names.get(name).copied().ok_or_else(|| undefined(name)))
            .collect()
    }
}

fn declare(program: &mut Program, code: &str) -> Result<(), String> {
    let words: Vec<&str> = code.split_whitespace().collect();
    let [name, "=", kind @ ("inertial" | "eisenstein"), degree, "over", base] = words[..] else {
        return Err("expected `field NAME = inertial|eisenstein DEGREE over BASE`".into());
    };
    let degree = natural(degree)?.to_usize().ok_or("the degree is too large")?;
    let extension = Extension::new(field_id(base)?, degree, kind == "eisenstein");
    let field = program.declare(extension).ok_or("there are too many fields")?;
    if field_id(name)? != field {
        return Err(format!("the next field must be named {field}"));
    }
    program.verify_field(field)
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(move |_| !list.trim().is_empty())
}

fn field_id(name: &str) -> Result<FieldId, String> {
    let index = name.strip_prefix('K').and_then(|index| natural(index).ok()?.to_u16());
    index.map(FieldId).ok_or_else(|| format!("{} is not a field such as K0", quote(name)))
}

fn natural(digits: &str) -> Result<Integer, String> {
    let plain = digits.bytes().all(|byte| byte.is_ascii_digit());
    let number = digits.parse().ok().filter(|_| plain);
    number.ok_or_else(|| format!("{} is not a whole number", quote(digits)))
}

fn rational(text: &str) -> Result<Rational, String> {
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    let (numerator, denominator) = magnitude.split_once('/').unwrap_or((magnitude, "1"));
    match (natural(numerator), natural(denominator)) {
        (Ok(numerator), Ok(denominator)) if denominator != 0 => {
            let value = Rational::from((numerator, denominator));
            Ok(if text.starts_with('-') { -value } else { value })
        }
        _ => Err(format!("{} is not a rational number", quote(text))),
    }
}

/// The start of a piece of input, for a message.
fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    format!("`{start}{}`", if text.chars().nth(40).is_some() { "..." } else { "" })
}
