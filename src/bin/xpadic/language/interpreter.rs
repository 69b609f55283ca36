//! The stack machine that runs postfix code, and the variables that it keeps.

use rustc_hash::{FxHashMap, FxHashSet};

use super::functions::{self, FUNCTIONS};
use super::parser::{self, Code, Commas, Step};
use super::scalar::{self, Scalar};
use super::terms::Terms;
use super::{Context, Name, Univariate, Value, arithmetic, lexer};
use crate::failure::{Failure, Result, Source, Span};

pub struct Interpreter<'a> {
    cx: &'a Context,
    variables: FxHashMap<Name, Value>,
}

impl<'a> Interpreter<'a> {
    pub fn new(cx: &'a Context) -> Self {
        Self { cx, variables: FxHashMap::default() }
    }

    /// The names that have a value.
    pub fn names(&self) -> Vec<Name> {
        self.variables.keys().chain(self.cx.tower.iter().map(|(name, _)| name)).cloned().collect()
    }

    /// Runs a program, hands `show` the value of each statement that is not an assignment, and
    /// returns the value of the last statement. Nothing runs unless all of it parses.
    pub fn run(&mut self, source: Source, show: impl FnMut(&Value) -> Result<()>) -> Result<Value> {
        self.execute(source.text, Commas::Bracketed, show).map_err(|failure| failure.within(source))
    }

    /// Reads a polynomial: an expression, or the coefficients of one in `name`, constant first.
    pub fn polynomial(&mut self, source: Source, name: &str) -> Result<Univariate> {
        let mut shown = 0;
        let once = |_: &Value| {
            shown += 1;
            if shown > 1 {
                Err(Failure::usage("expected one polynomial, but this is a second"))
            } else {
                Ok(())
            }
        };
        let read = self.execute(source.text, Commas::Bare, once).and_then(|value| match value {
            Value::List(list) => {
                let members = list.members();
                self.cx.limits.degree(&members.len().saturating_sub(1).into())?;
                let coefficients = members.iter().map(Value::number).collect::<Result<Vec<_>>>()?;
                Univariate::of(&Terms::dense(&name.into(), coefficients).into(), self.cx)
            }
            _ => Univariate::of(&value, self.cx),
        });
        read.map_err(|failure| failure.at(0..source.text.len()).within(source))
    }

    fn execute(
        &mut self,
        text: &str,
        commas: Commas,
        mut show: impl FnMut(&Value) -> Result<()>,
    ) -> Result<Value> {
        let code = parser::parse(text, commas, self.cx.limits.max_depth)?;
        self.check(text, &code)?;
        let (mut stack, mut last) = (Vec::new(), None);
        for (step, span) in code {
            let word = &text[span.clone()];
            let outcome = self.cx.limits.charge(0).and_then(|()| match step {
                Step::Assign => {
                    self.variables
                        .insert(lexer::name(word).into(), last.insert(pop(&mut stack)).clone());
                    Ok(())
                }
                Step::Show => show(last.insert(pop(&mut stack))),
                _ => self.evaluate(step, word, &mut stack).map(|value| stack.push(value)),
            });
            outcome.map_err(|failure| failure.at(span))?;
        }
        last.ok_or_else(|| Failure::usage("there is nothing to compute: the input is empty"))
    }

    /// Finds the unknown functions and the wrong numbers of arguments, before any work is done.
    fn check(&self, text: &str, code: &Code) -> Result<()> {
        let mut assigned = FxHashSet::default();
        let mut check = |step: Step, span: &Span| {
            let name = || lexer::name(&text[span.clone()]);
            let has_value =
                |name: &str| assigned.contains(name) || self.variables.contains_key(name);
            match step {
                Step::Call { arguments } => match functions::find(&name()) {
                    Some(function) => function.accepts(arguments as usize),
                    None if has_value(&name()) => Ok(()),
                    None => Err(unknown_function(&name(), arguments)),
                },
                Step::Assign if self.cx.generator(&name()).is_some() => {
                    Err(Failure::usage(format!("`{}` names a generator of the field", name())))
                }
                Step::Assign => {
                    assigned.insert(name());
                    Ok(())
                }
                _ => Ok(()),
            }
        };
        code.iter().try_for_each(|(step, span)| check(*step, span).map_err(|f| f.at(span.clone())))
    }

    /// The value of one step, which takes its operands off `stack`.
    fn evaluate(&self, step: Step, word: &str, stack: &mut Vec<Value>) -> Result<Value> {
        let cx = self.cx;
        let mut take = |count: usize| stack.split_off(stack.len() - count);
        match step {
            Step::Number => number(word, cx).map(Value::Number),
            Step::Name => self.look_up(&lexer::name(word)),
            Step::Negate => arithmetic::negate(pop(stack), cx),
            Step::Binary(operator) => {
                let right = pop(stack);
                arithmetic::binary(operator, pop(stack), right, cx)
            }
            Step::Call { arguments } => self.call(&lexer::name(word), &take(arguments as usize)),
            Step::Index { indices } => {
                let operands = take(indices as usize + 1);
                index(&operands[0], &operands[1..], cx)
            }
            Step::List { length } => Value::list(take(length as usize), cx),
            Step::Matrix { rows, columns } => {
                let (rows, columns) = (rows as usize, columns as usize);
                let entries =
                    take(rows * columns).iter().map(Value::number).collect::<Result<_>>()?;
                Value::grid(rows, columns, entries, cx)
            }
            Step::Assign | Step::Show => unreachable!("a statement's end has no value"),
        }
    }

    fn look_up(&self, name: &str) -> Result<Value> {
        if let Some(value) = self.variables.get(name) {
            return Ok(value.clone());
        }
        if let Some(generator) = self.cx.generator(name) {
            return Ok(generator.into());
        }
        match (name, functions::find(name)) {
            ("true" | "false", _) => Ok(Value::Boolean(name == "true")),
            ("oo", _) => Ok(Value::Infinity),
            (_, Some(function)) => Err(function.misuse()),
            _ => Ok(Value::variable(&name.into())),
        }
    }

    /// Calls a function, or evaluates a polynomial that has a name.
    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value> {
        if let Some(function) = functions::find(name) {
            return function.call(arguments, self.cx);
        }
        let f = self.look_up(name)?;
        match (&f.variables()[..], arguments) {
            ([x], [value]) => arithmetic::substitute(&f, x, value, self.cx),
            ([], _) => {
                let kind = f.described();
                Err(Failure::usage(format!(
                    "`{name}` is {kind}; to multiply, write `{name}*(...)`"
                )))
            }
            _ => Err(Failure::usage(format!("to evaluate this, write `subst({name}, x, value)`"))),
        }
    }
}

fn pop(stack: &mut Vec<Value>) -> Value {
    stack.pop().expect("the parser emits operands before their step")
}

fn number(word: &str, cx: &Context) -> Result<Scalar> {
    // GMP's conversion takes a few times the length of the text.
    cx.limits.charge(4 * word.len())?;
    let (mantissa, exponent) = lexer::number(word);
    if exponent.is_zero() {
        return Ok(Scalar::of(mantissa));
    }
    match scalar::short_power(&10.into(), &exponent, cx.limits.max_bits) {
        Some(scale) => Ok(Scalar::Rational(scale * mantissa)),
        None => Ok(Scalar::Unexpanded(cx.rational(10).pow(exponent) * cx.rational(mantissa))),
    }
}

/// A member of a list or an entry of a matrix. Indices start at 1.
fn index(value: &Value, indices: &[Value], cx: &Context) -> Result<Value> {
    let position = |index: &Value, length: usize| {
        let i = index.number()?.integer("an index", cx)?.to_usize();
        let outside = || Failure::no_value(format!("the index is not between 1 and {length}"));
        i.filter(|i| (1..=length).contains(i)).map(|i| i - 1).ok_or_else(outside)
    };
    match (value, indices) {
        (Value::List(list), [i]) => {
            let mut members = list.members();
            Ok(members.swap_remove(position(i, members.len())?))
        }
        (Value::Matrix(grid), [i, j]) => {
            let (rows, columns) = (grid.matrix.rows(), grid.matrix.columns());
            let entry = &grid.entries[position(i, rows)? * columns + position(j, columns)?];
            Ok(Value::Number(entry.clone()))
        }
        _ => Err(Failure::usage("only `list[i]` and `matrix[i, j]` take indices")),
    }
}

fn unknown_function(name: &str, arguments: u32) -> Failure {
    const LONGEST_TYPO: usize = 32;
    let typed: String = name.chars().take(LONGEST_TYPO).flat_map(char::to_lowercase).collect();
    let likeness = FUNCTIONS.iter().map(|f| (strsim::jaro_winkler(&typed, f.name()), f.name()));
    let advice = match likeness.max_by(|a, b| a.0.total_cmp(&b.0)) {
        _ if typed.chars().count() == 1 && arguments == 1 => {
            format!("to multiply, write `{name}*(...)`")
        }
        Some((score, nearest)) if score > 0.7 => format!("did you mean `{nearest}`?"),
        _ => "`xpadic eval --help` lists the functions".into(),
    };
    Failure::usage(format!("unknown function `{name}`; {advice}"))
}
