//! `extensions`: the extensions of a degree, or their number.

use std::fmt::Write;
use std::time::{Duration, Instant};

use serde_json::json;
use xpadic::{ExtensionClass, Extensions};

use super::Settings;
use crate::args::FieldArgs;
use crate::failure::Result;
use crate::output;
use crate::progress::{self, Progress};

/// Lines are written together, once they fill this many bytes or the last write is this old.
const BLOCK: usize = 1 << 16;
const PAUSE: Duration = Duration::from_millis(20);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    field: FieldArgs,
    /// The degree over Q_p, or over the field that --ext makes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    degree: u64,
    /// Only the fields with this ramification index
    #[arg(long, value_name = "E", value_parser = clap::value_parser!(u64).range(1..))]
    e: Option<u64>,
    /// Only the fields whose discriminant has this valuation
    #[arg(long, value_name = "C")]
    disc: Option<u64>,
    /// Print the number of isomorphism classes, and not the list
    #[arg(long)]
    count: bool,
}

pub fn run(args: &Arguments, settings: &Settings) -> Result<()> {
    let size = |n: u64| usize::try_from(n).unwrap_or(usize::MAX);
    let mut extensions = settings.query(|| -> Result<_> {
        Ok(Extensions::new(settings.calculator(&args.field)?.field(), size(args.degree))?)
    })?;
    if let Some(e) = args.e {
        extensions = extensions.ramification_index(size(e));
    }
    if let Some(c) = args.disc {
        extensions = extensions.discriminant_exponent(c);
    }
    if args.count {
        return settings.query(|| count(&extensions, settings));
    }
    let (all, budget) = (extensions.clone(), settings.budget.clone());
    let has_formula = args.disc.is_none();
    let total = move || has_formula.then(|| budget.run(|| all.count()).ok()?.to_u64())?;
    let _bar = Progress::of_batch(total);
    settings.budget.run(|| list(&extensions, settings))
}

fn count(extensions: &Extensions, settings: &Settings) -> Result<()> {
    let classes = extensions.count()?.to_string();
    if !settings.options.json {
        return output::print(classes);
    }
    output::print(json!({"classes": classes, "fields": extensions.count_fields()?.to_string()}))
}

fn list(extensions: &Extensions, settings: &Settings) -> Result<()> {
    let (mut block, mut written, mut lines) = (String::new(), None::<Instant>, 0);
    let flush = |block: &mut String| match std::mem::take(block).strip_suffix('\n') {
        Some(lines) => output::print(lines),
        None => Ok(()),
    };
    for class in extensions.classes() {
        let class = class.or_else(|error| flush(&mut block).and(Err(error.into())))?;
        _ = match settings.options.json {
            true => writeln!(block, "{}", record(&class)),
            false => writeln!(block, "{class}"),
        };
        lines += 1;
        if block.len() >= BLOCK || written.is_none_or(|time| time.elapsed() >= PAUSE) {
            flush(&mut block)?;
            progress::reach_line(lines);
            written = Some(Instant::now());
        }
    }
    if lines == 0 && !settings.options.json {
        output::note("there is no such extension");
    }
    flush(&mut block)
}

fn record(class: &ExtensionClass) -> serde_json::Value {
    let (e, f) = (class.ramification_index(), class.residue_degree());
    json!({
        "polynomial": class.to_string(),

        "degree": e * f,
        "e": e,
        "f": f,
        "discriminant_exponent": class.discriminant_exponent(),
        "automorphisms": class.automorphism_count(),
    })
}
