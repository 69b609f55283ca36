//! `sum(k = a, b, expr)` and `prod(k = a, b, expr)`, while they run.

use rug::Integer;

use super::scalar::Operation;
use super::{Context, Name, Result, TextError, Value, arithmetic};

/// More terms than this would take many minutes.
const MAX_TERMS: u32 = 1 << 28;

#[derive(Clone)]
pub struct Loop {
    pub name: Name,
    pub index: Integer,
    last: Integer,
    /// The place in the code of the first step of the expression.
    pub body: usize,
    /// Results of 2^i terms each, longest first, so that long operands meet long ones.
    partial: Vec<(u32, Value)>,
}

impl Loop {
    /// `None` if the range is empty.
    pub fn new(name: Name, ends: [Value; 2], body: usize, cx: &Context) -> Result<Option<Self>> {
        let [index, last] = ends.map(|end| end.number()?.integer("each end of the range", cx));
        let (index, last) = (index?, last?);
        if Integer::from(&last - &index) >= MAX_TERMS {
            return Err(TextError::past_fixed_limit("a range may have at most 2^28 members"));
        }
        Ok((index <= last).then_some(Self { name, index, last, body, partial: Vec::new() }))
    }

    /// Takes in the term at the index, and gives the result if that was the last.
    pub fn take(
        &mut self,
        term: Value,
        operation: Operation,
        cx: &Context,
    ) -> Result<Option<Value>> {
        let (is_last, mut level, mut value) = (self.index == self.last, 0, term);
        while let Some((_, earlier)) = self.partial.pop_if(|(it, _)| is_last || *it == level) {
            (level, value) = (level + 1, arithmetic::combine(operation, earlier, value, cx)?);
        }
        if is_last {
            return Ok(Some(value));
        }
        self.partial.push((level, value));
        self.index += 1;
        Ok(None)
    }
}
