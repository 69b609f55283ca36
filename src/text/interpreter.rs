//! The stack machine that runs postfix code, and the variables that it keeps.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::check::Checker;
use super::lexer::{self, Operator};
use super::parser::{self, Code, Dialect, Step};
use super::repeat::Loop;
use super::scalar::{self, Operation, Scalar};
use super::{Context, Name, Result, Span, TextError, Value, Warning, arithmetic, functions};

#[derive(Clone)]
pub struct Interpreter {
    pub cx: Arc<Context>,
    /// About the latest text.
    pub warnings: Vec<Warning>,
    /// The variable that each of the first warnings is about.
    doubted: Vec<String>,
    variables: FxHashMap<Name, Value>,
    /// The sums and products that are running, outermost first.
    loops: Vec<Loop>,
}

/// How a value was written, as far as that tells a product `v(w)` from an evaluation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spelling {
    /// It holds no polynomial.
    Constant,
    /// In variables: `(x + 1)`, `x^2`.
    Formula,
    /// From polynomials that are not written out: `(f + g)`.
    Compound,
    /// As a polynomial that is not written out, or a power of one: `F[1]`, `deriv(f)`, `f^2`.
    Function,
}

#[derive(Default)]
struct Stack {
    values: Vec<Value>,
    spellings: Vec<Spelling>,
    /// The spellings of the values that open brackets follow.
    juxtaposed: Vec<Spelling>,
}

impl Interpreter {
    pub fn new(cx: Context) -> Self {
        let (warnings, doubted, variables, loops) = Default::default();
        Self { cx: Arc::new(cx), warnings, doubted, variables, loops }
    }

    /// The names that have a value.
    pub fn names(&self) -> Vec<String> {
        let generators = self.cx.tower.iter().map(|(name, _)| name);
        self.variables.keys().chain(generators).map(ToString::to_string).collect()
    }

    /// Drops the warning about a variable that turns out to be wanted.
    pub fn forget_doubts_about(&mut self, name: &str) {
        if let Some(i) = self.doubted.iter().position(|doubted| doubted == name) {
            self.doubted.remove(i);
            self.warnings.remove(i);
        }
    }

    /// Runs a program, hands `show` the value of each statement that is not an assignment, and
    /// returns the value of the last statement.
    pub fn execute(
        &mut self,
        text: &str,
        dialect: Dialect,
        mut show: impl FnMut(&Value, Span) -> Result<ControlFlow<()>>,
    ) -> Result<Value> {
        let (mut stack, mut last) = (Stack::default(), None);
        let code = self.compile(text, dialect)?;
        self.loops.clear();
        let mut next = 0;
        while let Some((step, span)) = code.get(next).cloned() {
            next += 1;
            let word = &text[span.clone()];
            let flow = self.cx.limits.charge(0).and_then(|()| {
                match step {
                    Step::Show => return show(last.insert(stack.pop()), span.clone()),
                    Step::Assign => {
                        let value = last.insert(stack.pop()).clone();
                        self.assign(lexer::name(word).into(), value, dialect, &span);
                    }
                    Step::Juxtapose => stack.juxtaposed.extend(stack.spellings.last()),
                    Step::Juxtaposed => self.allow_product(&mut stack, word, &span)?,
                    Step::Loop { .. } | Step::Repeat(_) => {
                        next = self.jump(&code, next, word, &mut stack)?
                    }
                    _ => self.push(step, word, &mut stack)?,
                }
                Ok(ControlFlow::Continue(()))
            });
            if flow.map_err(|error| error.at(span))?.is_break() {
                break;
            }
        }
        last.ok_or_else(|| TextError::syntax("there is nothing to compute: the input is empty"))
    }

    fn compile(&mut self, text: &str, dialect: Dialect) -> Result<Code> {
        (self.doubted, self.warnings) = Default::default();
        let (code, warnings) = parser::parse(text, dialect, self.cx.limits.max_depth)?;
        let assigned = self.variables.keys().map(ToString::to_string);
        let doubts = Checker::new(text, &self.cx, assigned).check(&code)?;
        (self.doubted, self.warnings) = doubts.into_iter().take(Warning::MOST).unzip();
        self.warnings.extend(warnings);
        Ok(code)
    }

    /// Takes the step before `next`, which starts or ends a loop, and gives the place to go on at.
    fn jump(&mut self, code: &Code, next: usize, index: &str, stack: &mut Stack) -> Result<usize> {
        let (top, is_sum) = (stack.pop(), |at: usize| code[at].0 == Step::Repeat(Operator::Add));
        let (value, next) = if let Step::Loop { length } = code[next - 1].0 {
            let (ends, after) = ([stack.pop(), top], next + length as usize);
            if let Some(running) = Loop::new(lexer::name(index).into(), ends, next, &self.cx)? {
                self.loops.push(running);
                return Ok(next);
            }
            (Value::rational(u8::from(!is_sum(after - 1))), after)
        } else {
            let running = self.loops.last_mut().expect("a loop starts before it ends");
            let operation = if is_sum(next - 1) { Operation::Add } else { Operation::Multiply };
            let Some(value) = running.take(top, operation, &self.cx)? else {
                return Ok(running.body);
            };
            self.loops.pop();
            (value, next)
        };
        let is_constant = value.variables().is_empty();
        stack.spellings.push(if is_constant { Spelling::Constant } else { Spelling::Function });
        stack.values.push(value);
        Ok(next)
    }

    fn warn(&mut self, message: String, span: &Span) {
        if self.warnings.len() < Warning::MOST {
            self.warnings.push(Warning { message, span: span.clone() });
        }
    }

    fn assign(&mut self, name: Name, value: Value, dialect: Dialect, span: &Span) {
        let is_equation = || value.variables().contains(&name) || &*name == "x";
        if dialect == Dialect::Polynomial && is_equation() {
            let message = format!("this assigns to `{name}`; for an equation, write `... = 0`");
            self.warn(message, span);
        }
        self.variables.insert(name, value);
    }

    /// Lets a `bracket` multiply the value before it, unless it may be that value's argument.
    fn allow_product(&mut self, stack: &mut Stack, bracket: &str, span: &Span) -> Result<()> {
        const QUOTED: usize = 24;
        let bracket = if bracket.len() <= QUOTED { bracket } else { "(...)" };
        let spellings = || {
            format!(
                "to multiply, write `*{bracket}`; to evaluate, write `subst(..., x, {bracket})`"
            )
        };
        let at_a_number = stack.spellings.last() == Some(&Spelling::Constant);
        match (stack.juxtaposed.pop(), at_a_number) {
            (Some(Spelling::Function), _) | (Some(Spelling::Compound), true) => {
                let message = "this could be a factor or an argument of the polynomial before it";
                return Err(TextError::syntax(message).advised(spellings()));
            }
            (Some(Spelling::Formula), true) => {
                self.warn(format!("this is read as a factor; {}", spellings()), span);
            }
            _ => {}
        }
        Ok(())
    }

    /// Replaces the operands of a step by its value.
    fn push(&self, step: Step, word: &str, stack: &mut Stack) -> Result<()> {
        let value = self.evaluate(step, word, &mut stack.values)?;
        let operands = &stack.spellings[stack.values.len()..];
        let has_variables = |leaf: &Value| matches!(leaf, Value::Terms(_) | Value::Polynomial(_));
        let spelling = match (step, &value) {
            (Step::List { .. }, _) => operands.iter().copied().max().unwrap_or(Spelling::Constant),
            (_, Value::List(list)) if list.leaves().any(has_variables) => Spelling::Function,
            _ if !has_variables(&value) => Spelling::Constant,
            (Step::Name, _) if !self.variables.contains_key(&*lexer::name(word)) => {
                Spelling::Formula
            }
            (Step::Binary(Operator::Power), _) => operands[0],
            (Step::Binary(_) | Step::Negate, _) => {
                operands.iter().fold(Spelling::Formula, |a, &b| a.max(b)).min(Spelling::Compound)
            }
            _ => Spelling::Function,
        };
        stack.spellings.truncate(stack.values.len());
        stack.spellings.push(spelling);
        stack.values.push(value);
        Ok(())
    }

    /// The value of one step, which takes its operands off `stack`.
    fn evaluate(&self, step: Step, word: &str, stack: &mut Vec<Value>) -> Result<Value> {
        let cx = &*self.cx;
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
            _ => {
                unreachable!("the step has no value")
            }
        }
    }

    fn look_up(&self, name: &str) -> Result<Value> {
        if let Some(running) = self.loops.iter().rfind(|it| *it.name == *name) {
            return Ok(Value::rational(&running.index));
        }
        if let Some(value) = self.variables.get(name) {
            return Ok(value.clone());
        }
        if let Some(generator) = self.cx.generator(name) {
            return Ok(generator.into());
        }
        match (name, functions::called(name, true)) {
            ("true" | "false", _) => Ok(Value::Boolean(name == "true")),
            ("oo", _) => Ok(Value::Infinity),
            (_, Some(function)) => Err(function.misuse()),
            _ => Ok(Value::variable(&name.into())),
        }
    }

    /// Calls a function, or evaluates a polynomial that has a name.
    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value> {
        if let Some(function) = functions::called(name, self.variables.contains_key(name)) {
            return function.call(arguments, &self.cx);
        }
        let f = self.look_up(name)?;
        match (&f.variables()[..], arguments) {
            ([x], [value]) => arithmetic::substitute(&f, x, value, &self.cx),
            ([], _) => {
                let kind = f.described();
                Err(TextError::syntax(format!(
                    "`{name}` is {kind}; to multiply, write `{name}*(...)`"
                )))
            }
            _ => {
                Err(TextError::syntax(format!("to evaluate this, write `subst({name}, x, value)`")))
            }
        }
    }
}

impl Stack {
    fn pop(&mut self) -> Value {
        self.spellings.pop();
        pop(&mut self.values)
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
        let outside = || TextError::no_value(format!("the index is not between 1 and {length}"));
        i.filter(|i| (1..=length).contains(i)).map(|i| i - 1).ok_or_else(outside)
    };
    match (value, indices) {
        (Value::List(list), [i]) => {
            let mut members = list.members();
            Ok(members.swap_remove(position(i, members.len())?))
        }
        (Value::Matrix(grid), [i, j]) => {
            let (rows, columns) = (grid.matrix.rows(), grid.matrix.columns());
            let entry = &grid.entries()[position(i, rows)? * columns + position(j, columns)?];
            Ok(Value::Number(entry.clone()))
        }
        _ => Err(TextError::syntax("only `list[i]` and `matrix[i, j]` take indices")),
    }
}
