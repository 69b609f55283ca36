//! Tokens to postfix code, by Dijkstra's shunting yard. Its stack is explicit, so no depth of
//! nesting can overflow the machine's.

use super::functions;
use super::lexer::{Lexer, Operator, Token, is_greek};
use super::{Limit, Result, Span, TextError, Warning};

/// A step of a stack machine. Numbers and names are read from the span that comes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Number,
    Name,
    Negate,
    Binary(Operator),
    /// Notes that a bracket follows the latest value with no operator between.
    Juxtapose,
    /// Ends that bracket, which is the span.
    Juxtaposed,
    /// Starts a sum or product over the index in the span, whose end is this many steps on.
    Loop {
        length: u32,
    },
    /// Ends its expression.
    Repeat(Operator),
    Call {
        arguments: u32,
    },
    /// `list[i]` or `matrix[i, j]`.
    Index {
        indices: u32,
    },
    List {
        length: u32,
    },
    Matrix {
        rows: u32,
        columns: u32,
    },
    /// Ends a statement by giving its value the name in the span.
    Assign,
    /// Ends any other statement, which is the span.
    Show,
}

pub type Code = Vec<(Step, Span)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Program,
    /// Where one polynomial is wanted, `1, 0, 1` and `{1, 0, 1}` are lists, `f(x) = g` is g, and
    /// any other equation is the difference of its sides.
    Polynomial,
}

pub fn parse(text: &str, dialect: Dialect, max_depth: usize) -> Result<(Code, Vec<Warning>)> {
    let (lexer, previous) = (Lexer::new(text), (Token::Semicolon, 0..0));
    let (stack, groups, code, warnings) = Default::default();
    let mut parser =
        Parser { text, lexer, dialect, max_depth, stack, groups, previous, code, warnings };
    while parser.statement()? {}
    Ok((parser.code, parser.warnings))
}

/// Whether `text` stops inside brackets or after an operator, so that another line may finish it.
pub fn is_unfinished(text: &str) -> bool {
    let (mut lexer, mut open, mut last) = (Lexer::new(text), 0isize, Token::End);
    while let Ok((token, _)) = lexer.next() {
        match token {
            Token::End => return open > 0 || matches!(last, Token::Operator(_) | Token::Assign),
            Token::LineEnd => continue,
            Token::Open(_) => open += 1,
            Token::Close(_) => open -= 1,
            _ => {}
        }
        last = token;
    }
    false
}

/// Whether `text` holds only space and comments.
pub fn is_blank(text: &str) -> bool {
    Lexer::new(text).peek() == Some(Token::End)
}

enum Pending {
    Step(Step, Span),
    Group(Group),
}

/// A bracket that is still open, with the count of what has ended inside it.
struct Group {
    role: Role,
    closer: char,
    span: Span,
    /// Finished items in the current row.
    items: u32,
    rows: u32,
    columns: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Parenthesis,
    /// A parenthesis that follows a value.
    Juxtaposed,
    Call,
    Index,
    List,
    /// A sum or product, with the place in the code of its [`Step::Loop`].
    Loop(Operator, usize),
    Numerator,
    Denominator,
}

/// What the parser wants next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Operand,
    Operator,
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    dialect: Dialect,
    max_depth: usize,
    stack: Vec<Pending>,
    /// How many groups the stack holds.
    groups: usize,
    /// The token before the one in hand.
    previous: (Token, Span),
    code: Code,
    warnings: Vec<Warning>,
}

const POWER: u8 = 5;

fn precedence(step: Step) -> u8 {
    match step {
        Step::Binary(Operator::Add | Operator::Subtract) => 2,
        Step::Binary(Operator::Multiply | Operator::Divide) => 3,
        Step::Negate => 4,
        Step::Binary(Operator::Power) => POWER,
        _ => 1,
    }
}

fn refuse<T>(message: impl Into<String>, span: Span) -> Result<T> {
    Err(TextError::syntax(message).at(span))
}

impl Parser<'_> {
    /// Parses one statement, and says whether there was one.
    fn statement(&mut self) -> Result<bool> {
        let (mut token, mut span) = self.lexer.next()?;
        while matches!(token, Token::Semicolon | Token::LineEnd) {
            (token, span) = self.lexer.next()?;
        }
        if token == Token::Operator(Operator::Add) && self.previous.0 == Token::LineEnd {
            self.warn("this starts a new statement; to go on, end the line before with `+`", &span);
        }
        if token == Token::End {
            return Ok(false);
        }
        let first = span.clone();
        let assigns = token == Token::Name && self.lexer.peek() == Some(Token::Assign);
        let mut end = span.end;
        let defines = !assigns && token == Token::Name && self.skip_parameter(&span);
        if assigns || defines {
            end = self.lexer.next()?.1.end;
            (token, span) = self.lexer.next()?;
        }
        let (mut want, mut length, mut equals) = (Want::Operand, 1, None);
        let loose = self.dialect == Dialect::Polynomial;
        loop {
            let outside = self.groups == 0 && want == Want::Operator;
            match token {
                Token::LineEnd | Token::Semicolon | Token::End if outside => break,
                Token::LineEnd => {}
                Token::End => return self.refuse_end(end),
                Token::Assign if outside && loose && equals.is_none() && length == 1 => {
                    self.reduce(0)?;
                    (want, equals, end) = (Want::Operand, Some(span.clone()), span.end);
                }
                Token::Comma if outside && loose && equals.is_none() => {
                    self.reduce(0)?;
                    (want, length, end) = (Want::Operand, length + 1, span.end);
                }
                _ => {
                    end = span.end;
                    want = match want {
                        Want::Operand => self.operand(token, span.clone())?,
                        Want::Operator => self.operator(token, span.clone())?,
                    };
                    self.previous = (token, span);
                }
            }
            (token, span) = self.lexer.next()?;
        }
        self.previous = (token, span);
        self.reduce(0)?;
        if let Some(span) = equals {
            self.emit(Step::Binary(Operator::Subtract), span)?;
        }
        if length > 1 {
            self.emit(Step::List { length }, first.start..end)?;
        }
        let (step, span) =
            if assigns { (Step::Assign, first) } else { (Step::Show, first.start..end) };
        self.emit(step, span).map(|()| true)
    }

    /// Skips the `(x)` of a definition `f(x) = ...` whose name is at `span`, if it is one.
    fn skip_parameter(&mut self, span: &Span) -> bool {
        let mut ahead = self.lexer.clone();
        let next_is = |wanted| ahead.next().is_ok_and(|(token, _)| token == wanted);
        let defines = self.dialect == Dialect::Polynomial
            && !functions::is_reserved(&self.text[span.clone()])
            && [Token::Open(')'), Token::Name, Token::Close(')')].into_iter().all(next_is)
            && ahead.peek() == Some(Token::Assign);
        if defines {
            self.lexer = ahead;
        }
        defines
    }

    /// Skips the `(k =` after `sum` or `prod`, if it is there, and gives the index.
    fn skip_index(&mut self, function: &str) -> Option<Span> {
        let mut ahead = Some(self.lexer.clone()).filter(|_| matches!(function, "sum" | "prod"))?;
        let [_, (Token::Name, index), (Token::Assign, _)] =
            [ahead.next().ok()?, ahead.next().ok()?, ahead.next().ok()?]
        else {
            return None;
        };
        self.lexer = ahead;
        Some(index)
    }

    fn warn(&mut self, message: impl Into<String>, span: &Span) {
        if self.warnings.len() < Warning::MOST {
            self.warnings.push(Warning { message: message.into(), span: span.clone() });
        }
    }

    /// Warns of a product with no sign whose second factor starts with `token`, if it reads like
    /// something else.
    fn doubt_product(&mut self, token: Token, span: &Span) {
        let (before, place) = self.previous.clone();
        let is_word = |span: &Span| {
            let word = &self.text[span.clone()];
            word.len() > 1 && word.bytes().all(|b| b.is_ascii_alphabetic()) && !is_greek(word)
        };
        let is_call = self.lexer.peek() == Some(Token::Open(')'));
        match (before, token) {
            (Token::Number, Token::Fraction) => {
                self.warn("this fraction is a factor; for a mixed number, write `+`", span);
            }
            (Token::Name, Token::Name) if is_word(&place) || (is_word(span) && !is_call) => {
                let message = "these names are multiplied; if that is meant, write `*`";
                self.warn(message, &(place.start..span.end));
            }
            _ => {}
        }
    }

    fn refuse_end<T>(&self, end: usize) -> Result<T> {
        match self.stack.iter().rfind(|pending| matches!(pending, Pending::Group(_))) {
            Some(Pending::Group(group)) => {
                refuse(format!("this is never closed by `{}`", group.closer), group.span.clone())
            }
            _ => refuse("expected a value, but the input ends", end..end),
        }
    }

    fn operand(&mut self, token: Token, span: Span) -> Result<Want> {
        match token {
            Token::Number => return self.emit(Step::Number, span).map(|()| Want::Operator),
            Token::Name => return self.name(span),
            Token::Operator(Operator::Add) => {}
            Token::Operator(Operator::Subtract) => self.push(Pending::Step(Step::Negate, span))?,
            Token::Open(']') => return self.open(Role::List, ']', span),
            Token::Open(closer) => return self.open(Role::Parenthesis, closer, span),
            Token::Fraction => return self.open_brace(Role::Numerator, span),
            _ => {
                let found = &self.text[span.clone()];
                return refuse(format!("expected a value, but found `{found}`"), span);
            }
        }
        Ok(Want::Operand)
    }

    fn name(&mut self, span: Span) -> Result<Want> {
        let text = &self.text[span.clone()];
        match self.lexer.peek() {
            Some(Token::Open(')')) if let Some(index) = self.skip_index(text) => {
                let operator = if text == "sum" { Operator::Add } else { Operator::Multiply };
                self.open(Role::Loop(operator, 0), ')', index)
            }
            Some(Token::Open(closer)) if closer == ')' || (closer == '}' && text == "\\sqrt") => {
                self.lexer.next()?;
                self.open(Role::Call, closer, span)
            }
            _ => self.emit(Step::Name, span).map(|()| Want::Operator),
        }
    }

    fn operator(&mut self, token: Token, span: Span) -> Result<Want> {
        match token {
            Token::Operator(Operator::Power) if self.previous.0 == Token::Superscript => {
                refuse("a power of a raised exponent is ambiguous: add brackets", span)
            }
            Token::Operator(operator) => self.binary(operator, span),
            Token::Superscript => {
                self.binary(Operator::Power, span.clone())?;
                self.operand(Token::Number, span)
            }
            Token::Open(']') => self.open(Role::Index, ']', span),
            Token::Open(')') => {
                self.reduce(POWER)?;
                self.emit(Step::Juxtapose, span.clone())?;
                self.binary(Operator::Multiply, span.start..span.start)?;
                self.open(Role::Juxtaposed, ')', span)
            }
            Token::Name | Token::Open(_) | Token::Fraction => {
                self.doubt_product(token, &span);
                self.binary(Operator::Multiply, span.start..span.start)?;
                self.operand(token, span)
            }
            Token::Comma | Token::Semicolon | Token::Close(_) => self.end_item(token, span),
            Token::Assign => refuse("only a name can be assigned to; `==` compares", span),
            _ => refuse("expected an operator before this number", span),
        }
    }

    fn binary(&mut self, operator: Operator, span: Span) -> Result<Want> {
        let step = Step::Binary(operator);
        self.reduce(precedence(step) + u8::from(operator == Operator::Power))?;
        self.push(Pending::Step(step, span)).map(|()| Want::Operand)
    }

    fn open(&mut self, role: Role, closer: char, span: Span) -> Result<Want> {
        let group = Group { role, closer, span, items: 0, rows: 0, columns: 0 };
        if matches!(role, Role::Call | Role::List)
            && self.lexer.peek() == Some(Token::Close(closer))
        {
            self.lexer.next()?;
            return self.close(group);
        }
        self.groups += 1;
        self.push(Pending::Group(group)).map(|()| Want::Operand)
    }

    fn open_brace(&mut self, role: Role, span: Span) -> Result<Want> {
        match self.lexer.next()? {
            (Token::Open('}'), _) => self.open(role, '}', span),
            _ => refuse("`\\frac` takes two values in braces", span),
        }
    }

    /// Ends an item of the innermost group at a comma, a semicolon or a closing bracket.
    fn end_item(&mut self, token: Token, span: Span) -> Result<Want> {
        self.reduce(0)?;
        let found = &self.text[span.clone()];
        let Some(Pending::Group(mut group)) = self.stack.pop() else {
            return refuse(format!("`{found}` stands outside any brackets"), span);
        };
        if (token, group.role, group.closer) == (Token::Comma, Role::Parenthesis, '}')
            && self.dialect == Dialect::Polynomial
        {
            group.role = Role::List;
        }
        if let Role::Loop(_, start) = &mut group.role {
            if token != if group.items < 2 { Token::Comma } else { Token::Close(')') } {
                return refuse("write `sum(k = a, b, expr)` or `prod(k = a, b, expr)`", span);
            }
            if group.items == 1 {
                *start = self.code.len();
                self.emit(Step::Loop { length: 0 }, group.span.clone())?;
            }
        }
        let fits = match token {
            Token::Comma => {
                matches!(group.role, Role::Call | Role::Index | Role::List | Role::Loop(..))
            }
            Token::Semicolon => (group.role, group.closer) == (Role::List, ']'),
            _ => token == Token::Close(group.closer),
        };
        if !fits {
            return refuse(format!("expected `{}`, but found `{found}`", group.closer), span);
        }
        group.items += 1;
        if token == Token::Semicolon || (token != Token::Comma && group.rows > 0) {
            let (first, this) = (group.columns, group.items);
            if group.rows > 0 && this != first {
                return refuse(
                    format!("this row has length {this}, but the first has {first}"),
                    span,
                );
            }
            (group.rows, group.columns, group.items) = (group.rows + 1, this, 0);
        }
        // `[1, 2;]` is a matrix of one row.
        let last_row = token == Token::Semicolon && self.lexer.peek() == Some(Token::Close(']'));
        if last_row {
            self.lexer.next()?;
        }
        if last_row || matches!(token, Token::Close(_)) {
            self.groups -= 1;
            if group.role == Role::Juxtaposed {
                group.span.end = span.end;
            }
            return self.close(group);
        }
        self.stack.push(Pending::Group(group));
        Ok(Want::Operand)
    }

    fn close(&mut self, group: Group) -> Result<Want> {
        let Group { role, span, items, rows, columns, .. } = group;
        let step = match role {
            Role::Parenthesis => return Ok(Want::Operator),
            Role::Juxtaposed => Step::Juxtaposed,
            Role::Loop(operator, start) => {
                self.code[start].0 = Step::Loop { length: (self.code.len() - start) as u32 };
                Step::Repeat(operator)
            }
            Role::Numerator => return self.open_brace(Role::Denominator, span),
            Role::Denominator => Step::Binary(Operator::Divide),
            Role::Call => Step::Call { arguments: items },
            Role::Index => Step::Index { indices: items },
            Role::List if rows == 0 => Step::List { length: items },
            Role::List => Step::Matrix { rows, columns },
        };
        self.emit(step, span).map(|()| Want::Operator)
    }

    /// Emits the waiting operators that bind at least as tightly as `level`.
    fn reduce(&mut self, level: u8) -> Result<()> {
        let binds =
            |top: &mut Pending| matches!(top, Pending::Step(s, _) if precedence(*s) >= level);
        while let Some(Pending::Step(step, span)) = self.stack.pop_if(binds) {
            self.emit(step, span)?;
        }
        Ok(())
    }

    fn push(&mut self, pending: Pending) -> Result<()> {
        let (Pending::Step(_, span) | Pending::Group(Group { span, .. })) = &pending;
        if self.groups > self.max_depth {
            let message = format!("brackets nest more than {} deep", self.max_depth);
            return Err(TextError::limit(message, Limit::Depth).at(span.clone()));
        }
        append(&mut self.stack, pending)
    }

    fn emit(&mut self, step: Step, span: Span) -> Result<()> {
        append(&mut self.code, (step, span))
    }
}

/// Pushes `item`, unless memory is short or the count would outgrow a step's fields.
fn append<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    if items.len() == items.capacity() {
        crate::budget::reserve(size_of_val(&items[..]))?;
    }
    if items.len() >= u32::MAX as usize || items.try_reserve(1).is_err() {
        return Err(TextError::past_fixed_limit("the program does not fit in memory"));
    }
    items.push(item);
    Ok(())
}
