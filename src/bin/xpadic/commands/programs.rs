//! `eval`, `ir` and `run`.

use std::path::Path;

use serde_json::{Value as Json, json};
use xpadic::ir::Statistics;
use xpadic::text::{self, Calculator};
use xpadic::{Error, Field, Object, Program};

use super::{Settings, read};
use crate::args::{DumpArgs, FieldArgs, Format, ProgramArgs};
use crate::failure::{Failure, Result, Source};
use crate::{input, output};

/// The name and the text of the program that the arguments give.
fn source(args: &ProgramArgs, settings: &Settings) -> Result<(String, String)> {
    Ok(match &args.file {
        Some(file) => (input::name_of(file), input::read(file, settings.options.max_file_size)?),
        None => ("the program".into(), args.program.clone().unwrap_or_default()),
    })
}

pub fn eval(field: &FieldArgs, program: &ProgramArgs, settings: &Settings) -> Result<()> {
    let mut calculator = settings.calculator(field)?;
    let (name, text) = source(program, settings)?;
    settings.show_all(Source::new(&name, &text), &mut calculator)
}

pub fn ir(
    field: &FieldArgs,
    program: &ProgramArgs,
    dump: &DumpArgs,
    settings: &Settings,
) -> Result<()> {
    let mut calculator = settings.calculator(field)?.recording(true);
    let (name, text) = source(program, settings)?;
    let last = read(Source::new(&name, &text), &mut calculator, Calculator::evaluate)?;
    let objects = last.to_objects()?;
    if objects.is_empty() {
        return Err(Failure::no_value("the last value is an empty list, which has no program"));
    }
    let written = Object::program_of(&objects)?;
    let program = if dump.no_opt { written } else { written.optimized() };
    let (text, comment) = match dump.format {
        Format::Text => (program.to_string(), "#"),
        Format::Dot => (program.to_dot(), "//"),
    };
    let statistics = dump.stats.then(|| statistics(&program));
    if settings.options.json {
        let mut object = json!({"program": text});
        if let Some((_, json)) = statistics {
            object["statistics"] = json;
        }
        return output::print(object);
    }
    output::print(text.trim_end())?;
    statistics.map_or(Ok(()), |(line, _)| output::print(format_args!("{comment} {line}")))
}

/// The size of a program, as text and as JSON.
fn statistics(program: &Program) -> (String, Json) {
    let Statistics { instructions, slots, depth, operations, .. } = program.statistics();
    let counts = || operations.iter().map(|(op, count)| (op.name(), *count));
    let listed: Vec<_> = counts().map(|(op, count)| format!("{op} {count}")).collect();
    let (listed, counts) = (listed.join(", "), counts().collect::<Json>());
    (
        format!("instructions {instructions} ({listed}), slots {slots}, depth {depth}"),
        json!({"instructions": instructions, "slots": slots, "depth": depth, "operations": counts}),
    )
}

pub fn run(file: &Path, inputs: &[String], settings: &Settings) -> Result<()> {
    let text = input::read(file, settings.options.max_file_size)?;
    let program = text::parse_program(&text).map_err(|error| match error {
        Error::Program(_) => Failure::usage(format!("{}: {error}", input::name_of(file))),
        error => error.into(),
    })?;
    drop(text);

    let calculator = settings.options.calculator(&Field::new(program.prime().clone())?);
    let mut objects = Vec::new();
    for text in inputs {
        let source = Source::new("--input", text);
        objects.extend(read(source, &mut calculator.clone(), Calculator::evaluate)?.to_objects()?);
    }
    let outputs = xpadic::load(&program, &objects)?;
    outputs.into_iter().try_for_each(|object| settings.show(&calculator.value_of(object)?))
}
