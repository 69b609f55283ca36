//!

use xpadic::text::{Evaluated, Format};

use super::answers::Answer;
use crate::failure::Result;

pub fn group(_: &Evaluated, _: &Format) -> Result<Answer> {
    todo!()
}
