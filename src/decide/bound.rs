//! The separation bound: takes an evaluated program, and gives a valuation that no nonzero entry of
//! its output exceeds.
//!
//! If a nonzero x = U/L has degree at most D over Q, then v(x) <= D log_p(u), where u bounds the
//! conjugates of U. [`Height`] supplies u, and [`Degrees`] supplies D.

use rug::Rational;
use rustc_hash::{FxBuildHasher, FxHashMap};
use xpadic_ir::{FieldId, Instruction, Op, Program, Shape, Value};

use super::algebra::Formal;
use super::evaluate::Evaluation;
use super::height::Height;
use super::outline::{self, Extent};
use super::size::Size;
use super::symmetry::{self, Classes};

/// The lesser of the bounds from the program as written and from the normal form of its output.
/// There is none if both involve a transcendental value.
pub(super) fn separation(evaluation: &Evaluation, output: Value, classes: &Classes) -> Option<f64> {
    let field = evaluation.outline.field(output);
    let written = Survey::all(evaluation, output, classes)
        .filter_map(|survey| Some(survey.bound(survey.height(output)?, field)));
    let reduced = evaluation.entries(output).and_then(|entries| {
        let origins = evaluation.origins();
        let (mut scalars, mut degrees) = (Vec::new(), vec![0; origins.len()]);
        entries.iter().for_each(|entry| expand(entry, &mut scalars, &mut degrees));
        let variables = origins.iter().zip(degrees).filter(|&(_, degree)| degree > 0);
        let variables: Vec<_> = variables
            .map(|(origin, degree)| Some(((*origin)?.value, degree)))
            .collect::<Option<_>>()?;
        let values: Vec<_> = variables.iter().map(|&(origin, _)| origin).collect();
        // The degree counts only what lies in the output's field and below.
        let is_counted = |&x: &Value| evaluation.point.is_below(evaluation.outline.field(x), field);
        let survey = Survey::new(evaluation, &values).filter(|_| values.iter().all(is_counted))?;
        Some(survey.bound(survey.polynomial(&scalars, variables.into_iter())?, field))
    });
    written.chain(reduced).reduce(f64::min)
}

/// A valuation that no nonzero difference of two conjugates of the number `x` exceeds. Such a
/// difference has the square of the degree at most.
pub(super) fn between_conjugates(evaluation: &Evaluation, x: Value) -> Option<f64> {
    let (outline, point) = (evaluation.outline, &evaluation.point);
    let classes = symmetry::classes(outline, x, point.witness?, point.digits(0));
    let bound = |survey: Survey| {
        let numerator = survey.height(x)?.sum_of_conjugates(2).u;
        Some(numerator.digits(survey.degree(outline.field(x)).pow(2), outline.program.prime()))
    };
    Survey::all(evaluation, x, &classes).filter_map(bound).reduce(f64::min)
}

/// Collects the rational coefficients of `a`, and its degree in each variable.
fn expand<'a>(a: &'a Formal<Rational>, scalars: &mut Vec<&'a Rational>, degrees: &mut [usize]) {
    match a {
        Formal::Scalar(c) => scalars.push(c),
        Formal::Polynomial(t, coefficients) => {
            degrees[*t] = degrees[*t].max(coefficients.len() - 1);
            coefficients.iter().for_each(|c| expand(c, scalars, degrees));
        }
    }
}

/// The heights and degrees of some values and of all that they need.
pub(super) struct Survey<'a> {
    evaluation: &'a Evaluation<'a>,
    heights: Vec<Option<Height>>,
    degrees: Degrees<'a>,
}

impl<'a> Survey<'a> {
    pub fn new(evaluation: &'a Evaluation<'a>, roots: &[Value]) -> Option<Self> {
        static NONE: Classes = Classes::with_hasher(FxBuildHasher);
        Self::with_classes(evaluation, roots, &NONE)
    }

    /// The surveys of `x` without the classes that were found for it, and with them.
    fn all(
        evaluation: &'a Evaluation<'a>,
        x: Value,
        classes: &'a Classes,
    ) -> impl Iterator<Item = Self> {
        let symmetric =
            (!classes.is_empty()).then(|| Self::with_classes(evaluation, &[x], classes));
        Self::new(evaluation, &[x]).into_iter().chain(symmetric.flatten())
    }

    /// The classes are symmetries of the whole expression, and not of one with rationals in place of
    /// some parts. So with any, the degrees count everything.
    fn with_classes(
        evaluation: &'a Evaluation<'a>,
        roots: &[Value],
        classes: &'a Classes,
    ) -> Option<Self> {
        let program = evaluation.outline.program;
        let degrees = Degrees {
            program,
            classes,
            levels: program.fields().map(|_| Level::default()).collect(),
        };
        let mut survey = Self { evaluation, heights: vec![None; program.len()], degrees };
        let is_settled = |value| classes.is_empty() && evaluation.is_rational(value);
        for instruction in evaluation.outline.needed(roots, is_settled) {
            if !is_settled(instruction.value) {
                survey.adjoin(instruction)?;
            }
            let height = match evaluation.rationals(instruction.value) {
                Some(entries) => Height::of(&entries),
                None => survey.derive(instruction)?,
            };
            survey.heights[instruction.value.index()] =
                Some(height.named(instruction.value.index()));
        }
        Some(survey)
    }

    pub fn height(&self, value: Value) -> Option<Height> {
        self.heights[value.index()]
    }

    /// The degree of a number field that holds all the values over `field` and the fields below.
    pub fn degree(&self, field: FieldId) -> Size {
        self.degrees.absolute(field)
    }

    fn bound(&self, height: Height, field: FieldId) -> f64 {
        height.u.digits(self.degree(field), self.degrees.program.prime())
    }

    /// The height of polynomials with these coefficients, in values that occur to these degrees.
    fn polynomial(
        &self,
        scalars: &[&Rational],
        mut variables: impl Iterator<Item = (Value, usize)>,
    ) -> Option<Height> {
        variables.try_fold(Height::of(scalars), |height, (x, degree)| {
            Some(height.evaluate(degree, self.height(x)?))
        })
    }

    /// The height of an instruction's value, from those of its sources.
    fn derive(&self, instruction: Instruction) -> Option<Height> {
        let Instruction { value, op, ty, data, operands, .. } = instruction;
        let outline = self.evaluation.outline;
        let height = |i: usize| self.height(operands[i]);
        let order = |i: usize| outline.extent(operands[i]).map(Extent::order);
        let joint = |values: &[Value]| {
            values.iter().map(|&x| self.height(x)).collect::<Option<_>>().map(Height::sum)
        };
        let power = |base: Height| {
            let exponent = data.integer(0)?;
            Some(if exponent.is_negative() { base.invert() } else { base }.pow_abs(exponent))
        };
        Some(match op {
            Op::Const => {
                let steps = outline
                    .literal_steps(instruction)
                    .map(|(generator, degree)| (generator, degree - 1));
                self.polynomial(
                    &outline::coordinates(instruction).iter().collect::<Vec<_>>(),
                    steps,
                )?
            }
            Op::Generator => outline
                .program
                .definition(ty.field())
                .map_or(Some(Height::ONE), |step| self.height(step))?,
            Op::Extend | Op::Root => match self.evaluation.rationals(operands[0]) {
                Some(coefficients) => Height::root_of(&coefficients),
                None => height(0)?.root(),
            },
            Op::Factor => height(0)?.factor(outline.extent(value)?.order()),
            Op::Sqrt => height(0)?.sqrt(),
            Op::Teichmuller => Height::ONE,
            Op::Norm | Op::Trace => {
                let (x, descent) = outline.descent(instruction);
                let n = outline.program.dimension(descent.top)
                    / outline.program.dimension(descent.base);
                if op == Op::Norm {
                    self.height(x)?.pow(n)
                } else {
                    self.height(x)?.sum_of_conjugates(n)
                }
            }
            Op::Coordinates if self.evaluation.descended.contains(&value) => height(0)?,
            Op::Coordinates => {
                let field = outline.field(operands[0]);
                let generator = self.height(outline.program.definition(field)?)?;
                height(0)?.coordinates(generator, outline.program.extension(field)?.degree())
            }

            Op::Embed | Op::Neg | Op::Entry | Op::Slice | Op::Reverse | Op::Transpose => height(0)?,
            Op::Add | Op::Sub | Op::Gather | Op::Matrix | Op::Terms => joint(operands)?,
            Op::Mul | Op::Scale => height(0)?.mul(height(1)?),
            Op::Div => height(0)?.mul(height(1)?.invert()),
            Op::Pow if ty.shape() == Shape::Matrix && data[0] == 0 => {
                Height::ONE.times(Size::count(order(0)?))
            }
            Op::Pow => power(height(0)?)?,
            Op::Shift => height(0)?.mul(power(match outline.uniformizer(ty.field()) {
                Some(step) => self.height(step)?,
                None => Height::of(&[&outline.program.prime().into()]),
            })?),

            Op::Derivative | Op::Partial => height(0)?.times(Size::count(order(0)?)),
            Op::Evaluate | Op::Compose | Op::Substitute => {
                height(0)?.evaluate(order(0)?, joint(&operands[1..])?)
            }
            Op::Quotient => {
                height(0)?.quotient(height(1)?, (order(0)? + 1).saturating_sub(order(1)?))
            }
            Op::Remainder => {
                height(0)?.remainder(height(1)?, (order(0)? + 1).saturating_sub(order(1)?))
            }
            Op::Resultant => height(0)?.resultant(order(0)?, height(1)?, order(1)?),

            Op::Select => {
                let indices = outline::indices(data)?;
                let (rows, columns) = indices.split_at(data.index(0)?);
                height(0)?.times(repeats(rows) * repeats(columns))
            }
            Op::Det => height(0)?.determinant(order(0)?),
            Op::Solve => height(0)?.invert_matrix(order(0)?).mul(height(1)?),
            Op::Charpoly => height(0)?.characteristic_polynomial(order(0)?),
            _ => return None,
        })
    }

    /// Enlarges the number fields so that they hold an instruction's value.
    fn adjoin(&mut self, instruction: Instruction) -> Option<()> {
        let Instruction { value, op, ty, operands, .. } = instruction;
        let outline = self.evaluation.outline;
        let order = |value| outline.extent(value).map(Extent::order);
        let level = &mut self.degrees.levels[ty.field().index()];
        match op {
            Op::Extend => level.generated = true,
            Op::Sqrt => level.other = level.other * Size::TWO,
            Op::Teichmuller => {
                level.roots_of_unity = Size::of(&outline.roots_of_unity(ty.field())?)
            }
            Op::Root => level.split(operands[0], order(operands[0])?, 1),
            Op::Factor => level.split(operands[0], order(operands[0])?, order(value)?),
            Op::Norm | Op::Trace => {
                let steps = outline.program.tower(outline.descent(instruction).1.top);
                steps
                    .take_while(|&it| it != ty.field())
                    .try_for_each(|it| self.degrees.descend(it))?;
            }
            Op::Coordinates if self.evaluation.descended.contains(&value) => {
                let relative = self.degrees.relative(outline.field(operands[0]));
                let level = &mut self.degrees.levels[ty.field().index()];
                level.other = level.other * relative;
            }
            Op::Coordinates => self.degrees.descend(outline.field(operands[0]))?,
            _ => {}
        }
        Some(())
    }
}

/// How often the commonest index occurs.
fn repeats(indices: &[usize]) -> Size {
    let mut sorted = indices.to_vec();
    sorted.sort_unstable();
    Size::count(sorted.chunk_by(usize::eq).map(<[usize]>::len).max().unwrap_or(1))
}

/// Inside each field L of a program lies a number field F_L that holds the values over L seen so
/// far, and that contains F_K for the base K. This bounds the degrees of those number fields.
struct Degrees<'a> {
    program: &'a Program,
    classes: &'a Classes,
    levels: Vec<Level>,
}

/// What has been adjoined to F_K to make F_L.
#[derive(Default)]
struct Level {
    /// Whether the generator has.
    generated: bool,
    /// The degree that all Teichmüller lifts add together.
    roots_of_unity: Size,
    /// For each polynomial, its degree, and the degree that its roots and factors add.
    polynomials: FxHashMap<Value, (usize, Size)>,
    /// The degree that everything else adds.
    other: Size,
}

impl Level {
    /// Adjoins a factor of degree `m` of the polynomial `f` of degree `d`: there are C(d, m).
    fn split(&mut self, f: Value, d: usize, m: usize) {
        let (_, degree) = self.polynomials.entry(f).or_insert((d, Size::ONE));
        *degree = *degree * Size::binomial(d, m);
    }

    /// The degree that all but the generator add. The factors of a polynomial of degree d all lie
    /// over its splitting field, of degree at most d!.
    fn degree(&self, classes: &Classes) -> Size {
        let splitting = self.polynomials.iter().map(|(f, &(d, degree))| {
            // Coprime factors are chosen from fewer and fewer roots.
            let choose = |(left, product): (usize, Size), &m: &usize| {
                (left.saturating_sub(m), product * Size::binomial(left.max(m), m))
            };
            let disjoint = classes.get(f).map(|sizes| sizes.iter().fold((d, Size::ONE), choose).1);
            disjoint.unwrap_or(Size::factorial(d)).min(degree)
        });
        splitting.fold(self.roots_of_unity * self.other, |product, degree| product * degree)
    }
}

impl Degrees<'_> {
    fn absolute(&self, field: FieldId) -> Size {
        self.program.tower(field).fold(Size::ONE, |product, field| product * self.relative(field))
    }

    fn relative(&self, field: FieldId) -> Size {
        let level = &self.levels[field.index()];
        let step = self.program.extension(field).filter(|_| level.generated);
        level.degree(self.classes) * Size::count(step.map_or(1, |step| step.degree()))
    }

    /// Adjoins to F_K the coordinates of all of F_L, after which the generator t alone gives F_L.
    ///
    /// The coordinates depend only on the n embeddings of F_L that come from embeddings of L over K.
    /// Each conjugate of t has at most D = [F_L : F_K(t)] embeddings above it, and exactly one of
    /// them is among the n. So there are at most D^n such sets.
    fn descend(&mut self, field: FieldId) -> Option<()> {
        let step = self.program.extension(field)?;
        let level = std::mem::replace(
            &mut self.levels[field.index()],
            Level { generated: true, ..Level::default() },
        );
        let base = &mut self.levels[step.base().index()];
        base.other = base.other * level.degree(self.classes).pow(step.degree());
        Some(())
    }
}
