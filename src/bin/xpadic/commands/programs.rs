//! `eval`, `ir` and `run`.

use std::path::Path;

use serde_json::{Value as Json, json};
use xpadic::ir::Statistics;
use xpadic::{Field, Object, Program};

use super::Settings;
use crate::args::{DumpArgs, FieldArgs, Format, ProgramArgs};
use crate::failure::{Failure, Result, Source};
use crate::language::{Context, Evaluation, Interpreter, Value};
use crate::{input, output};

/// Runs the program that the arguments give, and returns its last value.
fn interpret(
    args: &ProgramArgs,
    cx: &Context,
    show: impl Fn(&Value) -> Result<()>,
) -> Result<Value> {
    let (name, text) = match &args.file {
        Some(file) => (input::name_of(file), input::read(file, cx.limits.max_file_size)?),
        None => ("the program".into(), args.program.clone().unwrap_or_default()),
    };
    Interpreter::new(cx).run(Source::new(&name, &text), show)
}

pub fn eval(field: &FieldArgs, program: &ProgramArgs, settings: &Settings) -> Result<()> {
    let cx = settings.context(field, Evaluation::Eager)?;
    interpret(program, &cx, |value| settings.show(value, &cx)).map(drop)
}

pub fn ir(
    field: &FieldArgs,
    program: &ProgramArgs,
    dump: &DumpArgs,
    settings: &Settings,
) -> Result<()> {
    let mut cx = settings.context(field, Evaluation::Eager)?;
    cx.evaluation = Evaluation::Recorded;
    let objects = interpret(program, &cx, |_| Ok(()))?.objects(&cx)?;
    if objects.is_empty() {
        return Err(Failure::no_value("the last value is an empty list, which has no program"));
    }
    let written = Object::program_of(&objects)?;
    cx.limits.charge_nodes(written.len())?;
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
    let text = input::read(file, settings.limits.max_file_size)?;
    settings.limits.charge_nodes(text.lines().count())?;
    let malformed = |error| Failure::usage(format!("{}: {error}", input::name_of(file)));
    let program: Program = text.parse().map_err(malformed)?;
    drop(text);

    let field = Field::new(program.prime().clone())?;
    let mut cx = Context::new(field, settings.limits.clone(), Evaluation::Eager);
    let mut objects = Vec::new();
    for text in inputs {
        let value = Interpreter::new(&cx).run(Source::new("--input", text), |_| Ok(()))?;
        objects.extend(value.objects(&cx)?);
    }
    for object in xpadic::load(&program, &objects)? {
        cx.adopt(object.field());
        settings.show(&Value::of_object(object, &cx)?, &cx)?;
    }
    Ok(())
}
