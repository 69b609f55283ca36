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
const MIN_ROWS: usize = LANES / 8;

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
                    for &(ring, column) in &outputs {
                        balls.push((ring, entry(column, row).number()));
                    }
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
        let mut left: Vec<usize> = (0..alive.len()).filter(|&row| alive[row]).collect();
        let lanes = (ring.dim() == 1 && left.len() >= MIN_ROWS)
            .then(|| Rows::new(&region.tape, ring.radix(), ring.digits(), true))
            .flatten();
        let mut had_lanes = false;
        if let Some(lanes) = lanes
            && let Some(failed) = self.in_lanes(region, lanes, &constants, &left, &mut outputs)?
        {
            (left, had_lanes) = (failed, true);
        }
        for row in left {
            let inputs = self.scope(row).inputs(region, &constants);
            let balls = match had_lanes {
                true => region.run_with_valuations(ring, &inputs),
                false => region.run(ring, &inputs, false),
            };
            match balls {
                Ok(balls) => {
                    let cells = outputs.iter_mut().map(|column| &mut column[row]);
                    cells.zip(balls).for_each(|(cell, ball)| *cell = Value::Number(ball));
                }
                Err(_) => alive[row] = false,
            }
        }
        Ok(outputs)
    }

    /// Runs a region of Q_p in the integral mode, and returns the rows that fail its guards, unless the
    /// values are too long for lanes.
    fn in_lanes(
        &self,
        region: &Region,
        mut lanes: Rows,
        constants: &[Ball],
        rows: &[usize],
        outputs: &mut [Vec<Value>],
    ) -> Result<Option<Vec<usize>>> {
        let ring = self.ring;
        let constants: Vec<Value> = constants.iter().cloned().map(Value::Number).collect();
        let columns: Vec<&[Value]> = region
            .inputs
            .iter()
            .map(|&name| self.column(name))
            .chain(constants.chunks(1))
            .collect();
        let (shared, own): (Vec<&[Value]>, Vec<_>) = columns.iter().partition(|it| it.len() == 1);
        let Some(limit) = Region::precision(ring, shared.iter().map(|it| it[0].number())) else {
            return Ok(Some(rows.to_vec()));
        };
        let (mut integral, mut failed) = (Vec::with_capacity(rows.len()), Vec::new());
        for &row in rows {
            match Region::precision(ring, own.iter().map(|column| column[row].number())) {
                Some(k) => integral.push((row, k.min(limit))),
                None => failed.push(row),
            }
        }
        let mut multiples = [Int::ZERO; LANES];
        for (number, group) in integral.chunks(LANES).enumerate() {
            for (i, column) in
                columns.iter().enumerate().filter(|(_, it)| number == 0 || it.len() > 1)
            {
                let balls = group.iter().take(column.len()).map(|it| entry(column, it.0).number());
                lanes.load(
                    i,
                    balls.zip(&mut multiples).map(|(ball, room)| residue(ring, ball, room)),
                );
            }
            if !lanes.run()? {
                return Ok(None);
            }
            for (lane, &(row, k)) in group.iter().enumerate() {
                let mut holds = lanes.holds(lane);
                for (i, column) in outputs.iter_mut().enumerate() {
                    let Value::Number(ball) = &mut column[row] else { continue };
                    match lanes.output_limb(i, lane).and_then(|x| ring.word_from_residue(x, k)) {
                        Some(word) => *ball = word.ball(),
                        None => *ball = ring.from_residue(lanes.output(i, lane), k),
                    }
                    holds &= !region.is_blind(std::slice::from_ref(ball), false);
                }
                if !holds {
                    failed.push(row);
                }
            }
        }
        Ok(Some(failed))
    }
}

/// The centre of an integral ball of Q_p, which is written to `room` unless it is a unit.
#[inline(always)]
fn residue<'a>(ring: &Ring, ball: &'a Ball, room: &'a mut Int) -> &'a Int {
    match ball.coords() {
        [unit] if ball.valuation() == 0 => unit,
        _ => {
            *room = Int::ZERO;
            ring.align(std::slice::from_mut(room), ball, 0, ring.digits());
            room
        }
    }
}
