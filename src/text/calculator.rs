//! The public face of the language: a calculator that keeps variables, and the values that it gives.

use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::functions;
use super::interpreter::Interpreter;
use super::limits::Limits;
use super::parser::{self, Dialect};
use super::terms::Terms;
use super::{Builtin, Context, Result, TextError, Univariate, Value, Warning};
use crate::{Element, Error, Field, Integer, Matrix, Object, Polynomial};

/// Runs programs in the language of the command line, over one field, and keeps their variables.
/// The [budget](crate::Budget) in force applies.
///
/// ```
/// use xpadic::text::{Calculator, Format};
///
/// let mut calculator = Calculator::new(&xpadic::Field::new(7)?);
/// calculator.evaluate("s = sqrt(2)")?;
/// let answer = calculator.evaluate("[s^2, lift(s, 2)]")?;
/// assert_eq!(Format::new().value(&answer)?, "[2, 10]");
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone)]
pub struct Calculator(Interpreter);

/// What a text stands for: a number, polynomial, matrix, list, boolean or infinity.
#[derive(Clone)]
pub struct Evaluated {
    pub(super) value: Value,
    pub(super) cx: Arc<Context>,
    span: Option<Range<usize>>,
}

impl Calculator {
    /// A calculator whose current field is `field`. It knows the generators of the tower by
    /// [their names](Field::named), and calls the others `a`, `b` and so on, by height.
    pub fn new(field: &Field) -> Self {
        Self(Interpreter::new(Context::new(field, Limits::default())))
    }

    fn with(mut self, change: impl FnOnce(&mut Context)) -> Self {
        change(Arc::make_mut(&mut self.0.cx));
        self
    }

    /// The depth of nested brackets; 10,000 by default.
    #[must_use]
    pub fn max_depth(self, depth: usize) -> Self {
        self.with(|cx| cx.limits.max_depth = depth)
    }

    /// The bits in an exponent, and in a rational that is written out; 2^17 by default.
    #[must_use]
    pub fn max_bits(self, bits: usize) -> Self {
        self.with(|cx| cx.limits.max_bits = bits)
    }

    /// Whether every operation becomes a node, so that a dumped program shows what was written. By
    /// default short rationals are folded, and each value is proven to exist where it is written.
    #[must_use]
    pub fn recording(self, on: bool) -> Self {
        self.with(|cx| cx.recording = on)
    }

    /// The current field.
    pub fn field(&self) -> &Field {
        self.0.cx.field()
    }

    /// The names that have a value.
    pub fn names(&self) -> Vec<String> {
        self.0.names()
    }

    /// The warnings about the latest text.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// Runs a program, and returns the value of its last statement.
    pub fn evaluate(&mut self, text: &str) -> Result<Evaluated> {
        self.run(text, |_| ControlFlow::Continue(()))
    }

    /// Like [`evaluate`](Self::evaluate), and hands `show` the value of each statement that is not
    /// an assignment, until it breaks. Nothing runs unless all of the text parses.
    pub fn run(
        &mut self,
        text: &str,
        mut show: impl FnMut(&Evaluated) -> ControlFlow<()>,
    ) -> Result<Evaluated> {
        let cx = self.0.cx.clone();
        let wrap = |value, span| Evaluated { value, cx: cx.clone(), span: Some(span) };
        let show = |value: &Value, span| Ok(show(&wrap(value.clone(), span)));
        let last = self.0.execute(text, Dialect::Program, show).map_err(|e| e.within(text))?;
        Ok(wrap(last, 0..text.len()))
    }

    /// Reads one polynomial in one variable: an expression, an equation, a definition
    /// `f(x) = ...`, or a list of coefficients with the constant first.
    pub fn polynomial(&mut self, text: &str) -> Result<Evaluated> {
        let f = self.univariate(text, "x").map_err(blame(text))?;
        let variable = f.variable.or_else(|| Some("x".into()));
        let value = Value::Polynomial(Univariate { variable, ..f });
        Ok(Evaluated { value, cx: self.0.cx.clone(), span: Some(0..text.len()) })
    }

    /// Adjoins a root of an irreducible [polynomial](Self::polynomial) to the current field. The
    /// root takes the name of the variable.
    pub fn adjoin(&mut self, text: &str) -> Result<()> {
        let field = self.extension(text).map_err(blame(text))?;
        let Context { limits, recording, .. } = Context::clone(&self.0.cx);
        self.0.cx = Arc::new(Context { recording, ..Context::new(&field, limits) });
        Ok(())
    }

    /// The value of a library object. Its variables are called x, or x1, x2 and so on.
    pub fn value_of(&self, object: Object) -> Result<Evaluated> {
        let cx = Arc::new(Context::new(object.field(), self.0.cx.limits.clone()));
        Ok(Evaluated { value: Value::of_object(object, &cx)?, cx, span: None })
    }

    /// The functions of the language.
    pub fn functions() -> impl Iterator<Item = &'static Builtin> {
        functions::all()
    }

    /// Whether `text` holds only space and comments.
    pub fn is_blank(text: &str) -> bool {
        text.lines().all(parser::is_blank)
    }

    /// Whether `text` stops inside brackets or after an operator, so that another line may end it.
    pub fn is_unfinished(text: &str) -> bool {
        parser::is_unfinished(text)
    }

    /// A polynomial, whose variable is `name` if it is given as a list.
    fn univariate(&mut self, text: &str, name: &str) -> Result<Univariate> {
        let mut shown = false;
        let once = |_: &Value, _| match std::mem::replace(&mut shown, true) {
            true => Err(TextError::syntax("expected one polynomial, but this is a second")),
            false => Ok(ControlFlow::Continue(())),
        };
        let (value, cx) = (self.0.execute(text, Dialect::Polynomial, once)?, &self.0.cx);
        let Value::List(list) = value else { return Univariate::of(&value, cx) };
        let members = list.members();
        cx.limits.degree(&members.len().saturating_sub(1).into())?;
        let coefficients = members.iter().map(Value::number).collect::<Result<Vec<_>>>()?;
        Univariate::of(&Terms::dense(&name.into(), coefficients).into(), cx)
    }

    fn extension(&mut self, text: &str) -> Result<Field> {
        let f = self.univariate(text, &self.0.cx.spare_name(&[]))?;
        let Some(name) = &f.variable else {
            return Err(TextError::syntax("an extension needs a polynomial in one new name"));
        };
        self.0.forget_doubts_about(name);
        if self.0.cx.is_generator(name) {
            return Err(TextError::syntax(format!("`{name}` already names a generator")));
        }
        let field =
            self.field().extension(&f.over(self.field())?).map_err(|error| match error {
                Error::Reducible { .. } => TextError::from(error)
                    .advised("to adjoin a root of one, write `factors(...)[1]`"),
                error => error.into(),
            })?;
        if field.degree() == 1 {
            let message = format!(
                "this has degree 1 in its new name `{name}`, so the field does not grow; is \
                 another name in it already a generator?"
            );
            self.0.warnings.push(Warning { message, span: 0..text.len() });
        }
        Ok(field.named(name)?)
    }
}

/// Blames all of `text` for an error that has no place yet.
pub(super) fn blame(text: &str) -> impl Fn(TextError) -> TextError {
    move |error| error.at(0..text.len()).within(text)
}

impl Evaluated {
    /// `number`, `polynomial`, `matrix`, `list`, `boolean` or `infinity`.
    pub fn kind(&self) -> &'static str {
        self.value.kind()
    }

    /// The bytes of the text that it came from.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// The name of the variable, if it has exactly one.
    pub fn variable(&self) -> Option<String> {
        let names = self.value.variables();
        (names.len() == 1).then(|| names[0].to_string())
    }

    /// It as an integer.
    pub fn to_integer(&self) -> Result<Integer> {
        self.value.number()?.integer("the value", &self.cx)
    }

    /// It as an element of the current field.
    pub fn to_element(&self) -> Result<Element> {
        self.value.number()?.promoted(&self.cx)
    }

    /// It as a polynomial in one variable over the current field.
    pub fn to_polynomial(&self) -> Result<Polynomial> {
        Univariate::of(&self.value, &self.cx)?.over(self.cx.field())
    }

    /// It as a matrix over the current field. A list of rows will do.
    pub fn to_matrix(&self) -> Result<Matrix> {
        let m = self.value.matrix(&self.cx)?;
        Ok(Matrix::new(self.cx.field(), m.rows(), m.columns(), m.entries())?)
    }

    /// The objects in it, each over the lowest field that its text needs. Lists are flattened.
    pub fn to_objects(&self) -> Result<Vec<Object>> {
        self.value.objects(&self.cx)
    }
}

impl fmt::Debug for Calculator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Calculator({})", self.field())
    }
}

impl fmt::Debug for Evaluated {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Evaluated({})", self.kind())
    }
}
