//!

use super::Settings;
use crate::failure::Result;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments, _: &Settings) -> Result<()> {
    todo!()
}
