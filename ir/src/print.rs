//! The text form: takes a program, gives the text that the parser reads back.

use std::fmt::{self, Display, Formatter};

use crate::{FORMAT_VERSION, FieldId, Instruction, Program, Type, Value};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "%{}", self.index())
    }
}

impl Display for FieldId {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "K{}", self.index())
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} {}", self.shape().name(), self.field())
    }
}

/// Items with commas between them.
struct List<'a, T>(&'a [T]);

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (i, item) in self.0.iter().enumerate() {
            write!(f, "{}{item}", if i == 0 { "" } else { ", " })?;
        }
        Ok(())
    }
}

impl Display for Instruction<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}: {} = {}", self.value, self.ty, self.op.name())?;
        if !self.data.is_empty() {
            write!(f, " [{}]", List(self.data))?;
        }
        if !self.operands.is_empty() {
            write!(f, " {}", List(self.operands))?;
        }
        Ok(())
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "xpadic-ir {FORMAT_VERSION}")?;
        writeln!(f, "prime {}", self.prime())?;
        writeln!(f, "min_epoch {}", self.min_epoch())?;
        for field in self.fields() {
            if let Some(step) = self.extension(field) {
                let kind = if step.is_ramified() { "eisenstein" } else { "inertial" };
                writeln!(f, "field {field} = {kind} {} over {}", step.degree(), step.base())?;
            }
        }
        for instruction in self.instructions() {
            writeln!(f, "{instruction}")?;
        }
        writeln!(f, "output {}", List(self.outputs()))
    }
}
