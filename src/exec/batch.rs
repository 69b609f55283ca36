//! Runs one program over many rows, stage by stage.
//!
//! A value that depends on no argument is computed once. A region in Q_p takes the rows in lanes,
//! and a row that fails its guards there is redone alone. A row that halts drops out.

use std::borrow::Cow;

use xpadic_ir::{self as ir, Instruction, Op};

use super::interpreter::{Scope, as_input, reserve};
use super::region::Region;
use super::ring::Rows;
use super::schedule::Stage;
use super::{Caller, Executable, Value};
use crate::approx::{Ball, Ring};
use crate::limbs::{Int, LANES, arena};
use crate::{Result, budget};

/// Fewer rows than this are run one by one, rather than in lanes that are mostly empty.
const MIN_ROWS: usize = LANES / 4;

/// A value for each row, or a single one for all. A row that has dropped out has an arbitrary one.
pub(crate) type Column<'a> = Cow<'a, [Value]>;

/// What a run over rows is given.
pub(crate) struct Batch<'a> {
    /// Q_p at the working precision.
    pub ring: &'a Ring,
    pub inputs: &'a [Vec<Value>],
    pub caller: Caller<'a>,
    /// For each row, whether it takes part. The run clears those that halt.
    pub alive: &'a mut [bool],
}

struct Table<'a> {
    executable: &'a Executable,
    ring: &'a Ring,
    caller: Caller<'a>,
    columns: Vec<Column<'a>>,
}

fn entry(column: &[Value], row: usize) -> &Value {
    &column[row.min(column.len() - 1)]
}

impl Executable {
    /// Runs the program on each row, to an absolute precision. `read` is called outside the arena
    /// for each row that ends, with its outputs and their rings.
    pub fn run_batch(
        &self,
        Batch { ring, inputs, caller, alive }: Batch,
        mut read: impl FnMut(usize, &[(&Ring, &Ball)]),
    ) -> Result<()> {
        reserve(&self.program, &self.schedule, ring, alive.len())?;
        arena::scope(|| {
            let columns = vec![Column::default(); self.schedule.slot_count()];
            let mut table = Table { executable: self, ring, caller, columns };
            for stage in &self.schedule.stages {
                budget::poll()?;
                match stage {
                    _ if !alive.contains(&true) => return Ok(()),
                    Stage::Single(name) => {
                        let column = table.single(self.program.instruction(*name), inputs, alive);
                        table.columns[self.schedule.slot(*name)] = column;
                    }
                    Stage::Region(region) => {
                        for (&name, column) in
                            region.outputs.iter().zip(table.region(region, alive)?)
                        {
                            table.columns[self.schedule.slot(name)] = column.into();
                        }
                    }
                }
            }
            if !alive.contains(&true) {
                return Ok(());
            }
            arena::outside(|| {
                let ring = |&name| table.scope(0).ring(self.program.instruction(name).ty.field());
                let outputs =
                    self.program.outputs().iter().map(|name| (ring(name), table.column(*name)));
                let (outputs, mut balls): (Vec<_>, _) = (outputs.collect(), Vec::new());
                for row in (0..alive.len()).filter(|&row| alive[row]) {
                    balls.clear();
                    balls.extend(
                        outputs.iter().map(|&(ring, column)| (ring, entry(column, row).number())),
                    );
                    read(row, &balls);
                }
            });
            Ok(())
        })
    }
}

impl<'a> Table<'a> {
    fn column(&self, name: ir::Value) -> &[Value] {
        &self.columns[self.executable.schedule.slot(name)]
    }

    fn scope<'s>(&'s self, row: usize) -> Scope<'s, impl Fn(ir::Value) -> &'s Value> {
        let get = move |name| entry(self.column(name), row);
        Scope { program: &self.executable.program, prime: self.ring, caller: self.caller, get }
    }

    fn single(
        &self,
        instruction: Instruction,
        inputs: &'a [Vec<Value>],
        alive: &mut [bool],
    ) -> Column<'a> {
        if instruction.op == Op::Input {
            return match &inputs[instruction.data.index(0).unwrap_or(0)][..] {
                [only] => vec![as_input(self.ring, only).into_owned()].into(),
                column => column.into(),
            };
        }
        let nothing = || Value::Number(Ball::zero());
        if instruction.operands.iter().all(|&name| self.column(name).len() == 1) {
            let value = self.scope(0).evaluate(instruction);
            return vec![value.inspect_err(|_| alive.fill(false)).unwrap_or_else(|_| nothing())]
                .into();
        }
        let evaluate = |(row, alive): (usize, &mut bool)| {
            let value = alive.then(|| self.scope(row).evaluate(instruction).ok()).flatten();
            *alive = value.is_some();
            value.unwrap_or_else(nothing)
        };
        alive.iter_mut().enumerate().map(evaluate).collect()
    }

    /// The columns of a region's outputs.
    fn region(&self, region: &Region, alive: &mut [bool]) -> Result<Vec<Vec<Value>>> {
        let ring = self.scope(0).ring(region.field);
        let constants = region.constants(ring);
        let mut outputs = {
            let column = || alive.iter().map(|_| Value::Number(Ball::zero())).collect::<Vec<_>>();
            region.outputs.iter().map(|_| column()).collect::<Vec<_>>()
        };
        let mut write = |row: usize, balls: &mut Vec<Ball>| {
            let cells = outputs.iter_mut().map(|column| &mut column[row]);
            cells.zip(balls.drain(..)).for_each(|(cell, ball)| *cell = Value::Number(ball));
        };
        let mut left: Vec<usize> = (0..alive.len()).filter(|&row| alive[row]).collect();
        let lanes = (ring.dim() == 1 && left.len() >= MIN_ROWS)
            .then(|| Rows::new(&region.tape, ring.radix(), ring.digits(), true))
            .flatten();
        let had_lanes = lanes.is_some();
        if let Some(lanes) = lanes {
            left = self.in_lanes(region, lanes, &constants, &left, &mut write)?;
        }
        for row in left {
            let inputs = self.scope(row).inputs(region, &constants);
            let balls = match had_lanes {
                true => region.run_with_valuations(ring, &inputs),
                false => region.run(ring, &inputs, false),
            };
            match balls {
                Ok(mut balls) => write(row, &mut balls),
                Err(_) => alive[row] = false,
            }
        }
        Ok(outputs)
    }

    /// Runs a region of Q_p in the integral mode, and returns the rows that fail its guards.
    fn in_lanes(
        &self,
        region: &Region,
        mut lanes: Rows,
        constants: &[Ball],
        rows: &[usize],
        mut write: impl FnMut(usize, &mut Vec<Ball>),
    ) -> Result<Vec<usize>> {
        let (ring, n) = (self.ring, self.ring.digits());
        let constants: Vec<Value> = constants.iter().cloned().map(Value::Number).collect();
        let columns: Vec<&[Value]> = region
            .inputs
            .iter()
            .map(|&name| self.column(name))
            .chain(constants.chunks(1))
            .collect();
        let (shared, own): (Vec<&[Value]>, Vec<_>) = columns.iter().partition(|it| it.len() == 1);
        let Some(limit) = Region::precision(ring, shared.iter().map(|it| it[0].number())) else {
            return Ok(rows.to_vec());
        };
        let (mut integral, mut failed) = (Vec::with_capacity(rows.len()), Vec::new());
        for &row in rows {
            match Region::precision(ring, own.iter().map(|column| column[row].number())) {
                Some(k) => integral.push((row, k.min(limit))),
                None => failed.push(row),
            }
        }
        let (mut values, mut balls) = (Vec::with_capacity(LANES), Vec::new());
        for (number, group) in integral.chunks(LANES).enumerate() {
            for (i, column) in
                columns.iter().enumerate().filter(|(_, it)| number == 0 || it.len() > 1)
            {
                values.clear();
                values.resize(group.len().min(column.len()), Int::ZERO);
                for (out, &(row, _)) in values.chunks_mut(1).zip(group) {
                    ring.align(out, entry(column, row).number(), 0, n);
                }
                lanes.load(i, &values);
            }
            lanes.run()?;
            for (lane, &(row, k)) in group.iter().enumerate() {
                balls.clear();
                let outputs = lanes.outputs(lane).map(|all| all.map(|x| ring.from_residue(x, k)));
                match outputs.map(|outputs| balls.extend(outputs)) {
                    Some(()) if !region.is_blind(&balls, false) => write(row, &mut balls),
                    _ => failed.push(row),
                }
            }
        }
        Ok(failed)
    }
}
