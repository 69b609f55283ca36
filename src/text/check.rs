//! What can be said of postfix code before it runs: unknown functions, wrong numbers of arguments,
//! and spellings with two readings.

use rustc_hash::FxHashSet;

use super::functions;
use super::lexer;
use super::parser::{Code, Step};
use super::{Context, Result, Span, TextError, Warning};

/// Names that are constants in other systems, with the way to write each here.
const CONSTANTS: [(&str, &str); 6] = [
    ("p", "prime()"),
    ("pi", "uniformizer()"),
    ("π", "uniformizer()"),
    ("I", "sqrt(-1)"),
    ("True", "true"),
    ("False", "false"),
];

/// A longer name is not searched for a product of two.
const LONGEST_SLIP: usize = 32;

pub struct Checker<'a> {
    text: &'a str,
    cx: &'a Context,
    /// The names that are assigned, so far.
    assigned: FxHashSet<String>,
    /// The names that stand as values anywhere in the text.
    mentioned: FxHashSet<String>,
    /// The names that have been looked at as variables.
    variables: FxHashSet<String>,
    /// For each open loop, whether its index had a value before.
    shadows: Vec<bool>,
    /// Each with the name that it is about.
    warnings: Vec<(String, Warning)>,
}

impl<'a> Checker<'a> {
    pub fn new(text: &'a str, cx: &'a Context, assigned: impl Iterator<Item = String>) -> Self {
        let (mentioned, variables, shadows, warnings) = Default::default();
        Self { text, cx, assigned: assigned.collect(), mentioned, variables, shadows, warnings }
    }

    /// Refuses what cannot run or is ambiguous, and returns the warnings, each with its name.
    pub fn check(mut self, code: &Code) -> Result<Vec<(String, Warning)>> {
        let names = code.iter().filter(|(step, _)| *step == Step::Name);
        self.mentioned = names.map(|(_, span)| self.name(span)).collect();
        for (step, span) in code {
            self.step(*step, span).map_err(|error| error.at(span.clone()))?;
        }
        Ok(self.warnings)
    }

    fn name(&self, span: &Span) -> String {
        lexer::name(&self.text[span.clone()])
    }

    fn has_value(&self, name: &str) -> bool {
        self.assigned.contains(name) || self.cx.is_generator(name)
    }

    fn is_in_use(&self, name: &str) -> bool {
        self.has_value(name) || self.mentioned.contains(name)
    }

    fn step(&mut self, step: Step, span: &Span) -> Result<()> {
        match step {
            Step::Call { arguments } => {
                let name = self.name(span);
                match functions::called(&name, self.has_value(&name)) {
                    Some(function) => function.accepts(arguments as usize)?,
                    None if self.assigned.contains(&name) => {}
                    None => return Err(unknown_function(&name, arguments, self.has_value(&name))),
                }
            }
            Step::Assign | Step::Loop { .. } if self.cx.is_generator(&self.name(span)) => {
                let name = self.name(span);
                return Err(TextError::syntax(format!("`{name}` names a generator of the field")));
            }
            Step::Assign => _ = self.assigned.insert(self.name(span)),
            Step::Loop { .. } => self.shadows.push(!self.assigned.insert(self.name(span))),
            Step::Repeat(_) if self.shadows.pop() == Some(false) => {
                _ = self.assigned.remove(&self.name(span))
            }
            Step::Number => self.number(&self.text[span.clone()])?,
            Step::Name => {
                let name = self.name(span);
                if !self.has_value(&name)
                    && self.variables.insert(name.clone())
                    && let Some(meant) = self.likelier(&name)
                {
                    let message = format!(
                        "`{name}` has no value, so it is a variable; did you mean `{meant}`?"
                    );
                    self.warnings.push((name, Warning { message, span: span.clone() }));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// `2e+1` is 20 only where no `e` is in use, and `2e3` is 2000 only where no `e3` is.
    fn number(&self, word: &str) -> Result<()> {
        let Some(at) = word.find(['e', 'E']).filter(|_| lexer::radix(word).is_none()) else {
            return Ok(());
        };
        let (mantissa, rest) = word.split_at(at);
        let name = rest.split(['+', '-']).next().unwrap_or(rest);
        if !self.is_in_use(name) {
            return Ok(());
        }
        let exponent = rest[1..].trim_start_matches('+');
        Err(TextError::syntax(format!(
            "`{word}` is ambiguous, since `{name}` is a name here: write `{mantissa}*{rest}` or \
             `{mantissa}*10^{exponent}`"
        )))
    }

    /// What a variable with this name is more likely to stand for.
    fn likelier(&self, name: &str) -> Option<String> {
        if let Some((_, meant)) = CONSTANTS.iter().find(|(constant, _)| *constant == name) {
            return Some((*meant).into());
        }
        if name.len() > LONGEST_SLIP || lexer::is_greek(name) {
            return None;
        }
        name.char_indices().skip(1).find_map(|(at, _)| {
            let (left, right) = name.split_at(at);
            let is_letter = right.len() == 1 && right.starts_with(char::is_alphabetic);
            let is_product = (self.is_in_use(left) && self.is_in_use(right))
                || (self.has_value(left) && is_letter);
            is_product.then(|| format!("{left}*{right}"))
        })
    }
}

fn unknown_function(name: &str, arguments: u32, is_generator: bool) -> TextError {
    let typed: String = name.chars().take(LONGEST_SLIP).flat_map(char::to_lowercase).collect();
    let likeness = functions::all().map(|f| (strsim::jaro_winkler(&typed, f.name()), f.name()));
    let advice = match likeness.max_by(|a, b| a.0.total_cmp(&b.0)) {
        _ if matches!(name, "sum" | "prod") && !is_generator => {
            format!("write `{name}(k = a, b, expr)`")
        }
        _ if is_generator || (typed.chars().count() == 1 && arguments == 1) => {
            format!("to multiply, write `{name}*(...)`")
        }
        Some((score, nearest)) if score > 0.7 => format!("did you mean `{nearest}`?"),
        _ => "`xpadic eval --help` lists the functions".into(),
    };
    TextError::syntax(format!("unknown function `{name}`; {advice}"))
}
