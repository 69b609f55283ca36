//! From programs back to exact values and fields.

use xpadic_ir::{Data, FieldId, Instruction, Op, Program, Shape};

use super::{Exact, Field, Object, Polynomial};
use crate::graph::{self, NodeId, digits_of};
use crate::{Error, Result, budget};

/// Rebuilds the outputs of a program as exact values, over new copies of its fields.
///
/// The program is verified, and run once at a low precision to show that its values exist. Its
/// inputs must be over Q_p, and it cannot call a user-defined kind.
///
/// ```
/// use xpadic::{Field, Object};
///
/// let text = Field::new(7)?.element(2).sqrt().program()?.to_string();
/// let outputs = xpadic::load(&text.parse()?, &[])?;
/// assert!(matches!(&outputs[..], [Object::Element(root)] if root.pow(2).equals(2)?));
/// # Ok::<(), xpadic::Error>(())
/// ```
pub fn load(program: &Program, inputs: &[Object]) -> Result<Vec<Object>> {
    program.verify()?;
    load_onto(&Field::new(program.prime())?, program, inputs)
}

impl Field {
    /// As [`load`](crate::load), for a program that was dumped over this field or one made by
    /// [`load_extension`](Self::load_extension) from its dump. Its values are then over this very
    /// field. The steps of its last output's field are proven to start with those of this one.
    pub fn load(&self, program: &Program) -> Result<Vec<Object>> {
        program.verify()?;
        load_onto(self, program, &[])
    }

    /// The program of the field's polynomial and generator, for
    /// [`load_extension`](Self::load_extension).
    pub fn program(&self) -> Result<Program> {
        Object::program_of(&[self.defining_polynomial().into(), self.generator().into()])
    }
}

/// The program with the steps of `known` as further inputs, in place of their definitions.
fn with_known_steps(program: &Program, shared: &[FieldId], first_input: usize) -> Option<Program> {
    let mut copy = Program::new(program.prime().clone());
    for step in program.fields().filter_map(|field| program.extension(field)) {
        copy.declare(step)?;
    }
    for Instruction { op, ty, data, operands, .. } in program.instructions() {
        match shared.iter().position(|&field| ty.shape() == Shape::Field && field == ty.field()) {
            Some(i) => copy.push(Op::Input, ty, &Data::one(first_input + i), &[]),
            None => copy.push(op, ty, data, operands),
        };
    }
    Some(copy)
}

fn load_onto(known: &Field, program: &Program, inputs: &[Object]) -> Result<Vec<Object>> {
    let (prime, steps) = (known.prime_field().clone(), known.steps());
    for Instruction { op, ty, data, .. } in program.instructions() {
        if let Some(input) = data.index(0).filter(|_| op == Op::Input).and_then(|i| inputs.get(i)) {
            let fits = *input.field() == prime && ty.field() == FieldId::PRIME;
            if !fits || graph::describe(input.exact().id()).shape != ty.shape() {
                return Err(Error::Program(format!(
                    "input {} is not a {ty} for p = {}",
                    data[0],
                    prime.prime()
                )));
            }
        }
    }
    let foreign = || Error::Program("the program is not over this field".into());
    let last =
        program.outputs().last().map_or(FieldId::PRIME, |&it| program.instruction(it).ty.field());
    let mut shared: Vec<_> = program.tower(last).filter(|&it| it != FieldId::PRIME).collect();
    shared.reverse();
    shared.truncate(steps.len());
    let has_inputs = || program.instructions().any(|it| it.op == Op::Input);
    if program.prime() != prime.prime()
        || shared.len() < steps.len()
        || (!steps.is_empty() && has_inputs())
    {
        return Err(foreign());
    }
    let ids =
        inputs.iter().map(|input| input.exact().id()).chain(steps.iter().flat_map(Field::node));
    let ids: Vec<NodeId> = ids.collect();
    let nodes = match steps.is_empty() {
        true => graph::raise(program, &ids, &[])?,
        false => graph::raise(
            &with_known_steps(program, &shared, inputs.len()).ok_or_else(foreign)?,
            &ids,
            &[],
        )?,
    };

    let mut fields =
        vec![if steps.is_empty() { known.clone() } else { prime }; program.fields().len()];
    for Instruction { value, ty, operands, .. } in
        program.instructions().filter(|at| at.ty.shape() == Shape::Field)
    {
        let Some(step) = program.extension(ty.field()) else { continue };
        let base = fields[step.base().index()].clone();
        budget::check_degree(program.dimension(ty.field()))?;
        let polynomial = Exact::retained(&base, nodes[operands[0].index()].0);
        fields[ty.field().index()] = match shared.iter().position(|&it| it == ty.field()) {
            Some(i) if steps[i].degree() != step.degree() => return Err(foreign()),
            Some(i) => {
                let len = polynomial.at(1)?.entries().len();
                let theirs = Polynomial::wrap(polynomial.relabeled(steps[i].base_or_self()), len);
                if !theirs.equals(&steps[i].defining_polynomial())? {
                    return Err(foreign());
                }
                if i + 1 == steps.len() { known.clone() } else { steps[i].clone() }
            }
            None => {
                let node = graph::retain(nodes[value.index()].0);
                Field::adopt_step(&base, polynomial, node, step.degree(), step.is_ramified())?
            }
        };
    }
    let output = |&value: &xpadic_ir::Value| {
        let Instruction { op, ty, .. } = program.instruction(value);
        let exact = Exact::retained(&fields[ty.field().index()], nodes[value.index()].0);
        if op != Op::Input {
            exact.require_epoch(digits_of(program.min_epoch()));
        }
        Object::from_exact(exact)
    };
    program.outputs().iter().map(output).collect()
}
