//!

use crate::Result;
use crate::peers::Peers;
use crate::report::Report;

pub fn compare(_: &mut Report, _: &Peers, _: Option<&std::path::Path>) -> Result<()> {
    Ok(())
}
