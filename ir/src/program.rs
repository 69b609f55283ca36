//! Programs, and the values and immediates that their instructions name.

use std::ops::Deref;
use std::sync::Arc;

use rug::{Integer, Rational};

use crate::{Extension, FieldId, Op, Shape, Slots, Type};

/// The result of an instruction, named by the instruction's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(crate) u32);

impl Value {
    /// The position of the instruction that defines the value.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The immediates of an instruction: a shared list of rationals.
///
/// ```
/// let data: xpadic_ir::Data = [2, 3].into_iter().collect();
/// assert_eq!(data.index(1), Some(3));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Data(Option<Arc<Vec<Rational>>>);

impl Data {
    /// No immediates.
    pub const NONE: Self = Self(None);

    /// A single immediate.
    pub fn one(value: impl Into<Rational>) -> Self {
        [value].into_iter().collect()
    }

    /// Immediate number `i`, if it is an integer.
    pub fn integer(&self, i: usize) -> Option<&Integer> {
        self.get(i).filter(|value| value.is_integer()).map(Rational::numer)
    }

    /// Immediate number `i`, if it is an integer that fits 32 unsigned bits.
    pub fn index(&self, i: usize) -> Option<usize> {
        self.integer(i)?.to_u32().map(|index| index as usize)
    }
}

impl Deref for Data {
    type Target = [Rational];

    #[inline]
    fn deref(&self) -> &[Rational] {
        self.0.as_ref().map_or(&[], |values| values.as_slice())
    }
}

impl<T: Into<Rational>> FromIterator<T> for Data {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let values: Vec<Rational> = values.into_iter().map(Into::into).collect();
        Self((!values.is_empty()).then(|| Arc::new(values)))
    }
}

/// A view of one instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction<'a> {
    /// The value that it defines.
    pub value: Value,
    /// What it computes.
    pub op: Op,
    /// The type of its result.
    pub ty: Type,
    /// Its immediates.
    pub data: &'a Data,
    /// Its operands, all defined earlier.
    pub operands: &'a [Value],
}

/// An instruction as stored: its operands and immediates are in the program's pools.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Packed {
    op: Op,
    shape: Shape,
    field: FieldId,
    /// Past the end of the pool if there are none.
    data: u32,
    first_operand: u32,
}

const _: () = assert!(size_of::<Packed>() <= 12);

impl Packed {
    #[inline(always)]
    fn view<'a>(&self, value: Value, pool: &'a [Data], operands: &'a [Value]) -> Instruction<'a> {
        static NONE: Data = Data::NONE;
        let data = pool.get(self.data as usize).unwrap_or(&NONE);
        Instruction { value, op: self.op, ty: Type::new(self.shape, self.field), data, operands }
    }
}

/// A range of instructions. Long programs are read from the end, so that way has the fewest checks.
#[derive(Clone)]
struct Instructions<'a> {
    program: &'a Program,
    /// Where the range starts.
    done: usize,
    /// The instructions up to its end, and their operands.
    code: &'a [Packed],
    operands: &'a [Value],
}

impl<'a> Iterator for Instructions<'a> {
    type Item = Instruction<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.code.get(self.done)?;
        self.done += 1;
        Some(self.program.instruction(Value(self.done as u32 - 1)))
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        self.done += n.min(self.len());
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.code.len() - self.done, Some(self.code.len() - self.done))
    }
}

impl DoubleEndedIterator for Instructions<'_> {
    #[inline(always)]
    fn next_back(&mut self) -> Option<Self::Item> {
        let (last, earlier) = self.code.split_last().filter(|_| self.code.len() > self.done)?;
        let own;
        (self.operands, own) = self.operands.split_at(last.first_operand as usize);
        self.code = earlier;
        Some(last.view(Value(earlier.len() as u32), &self.program.data, own))
    }
}

impl ExactSizeIterator for Instructions<'_> {}

/// A straight-line program over the finite extensions of one Q_p.
///
/// `Display` gives the text form and `FromStr` reads it. A program put together by hand must pass
/// [`verify`](Self::verify) before it is optimized, drawn or given slots; those methods may panic
/// on one that does not. A parsed program has passed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    prime: Integer,
    min_epoch: u32,
    /// The fields after `K0`, each with the value that defines it.
    fields: Vec<(Extension, Option<Value>)>,
    code: Vec<Packed>,
    operands: Vec<Value>,
    data: Vec<Data>,
    outputs: Vec<Value>,
}

impl Program {
    /// An empty program over Q_p.
    pub fn new(prime: Integer) -> Self {
        Self {
            prime,
            min_epoch: 0,
            fields: Vec::new(),
            code: Vec::new(),
            operands: Vec::new(),
            data: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// An empty program with the same prime, `min_epoch` and fields.
    pub fn header(&self) -> Self {
        let fields = self.fields.iter().map(|&(extension, _)| (extension, None)).collect();
        Self { min_epoch: self.min_epoch, fields, ..Self::new(self.prime.clone()) }
    }

    /// Makes this an empty program over Q_p, and keeps its storage.
    pub fn reset(&mut self, prime: &Integer) {
        self.prime.clone_from(prime);
        self.min_epoch = 0;
        self.fields.clear();
        self.code.clear();
        self.operands.clear();
        self.data.clear();
        self.outputs.clear();
    }

    /// Gives back storage where far more is held than is used.
    pub fn shrink(&mut self) {
        fn shrink<T>(list: &mut Vec<T>) {
            list.shrink_to(4 * list.len() + 64);
        }
        shrink(&mut self.code);
        shrink(&mut self.operands);
        shrink(&mut self.data);
        shrink(&mut self.outputs);
    }

    /// Declares a field, or returns `None` if there are 65,535 already.
    pub fn declare(&mut self, extension: Extension) -> Option<FieldId> {
        let id = u16::try_from(self.fields.len() + 1).ok()?;
        self.fields.push((extension, None));
        Some(FieldId(id))
    }

    /// Appends an instruction and returns its value.
    ///
    /// # Panics
    /// If the program would have more than 2^32 instructions or operands.
    #[inline(always)]
    pub fn push(&mut self, op: Op, ty: Type, data: &Data, operands: &[Value]) -> Value {
        let position = |len: usize| u32::try_from(len).expect("a program has under 2^32 parts");
        let value = Value(position(self.code.len()));
        let (shape, field) = (ty.shape(), ty.field());
        let mut packed = Packed {
            op,
            shape,
            field,
            data: u32::MAX,
            first_operand: position(self.operands.len()),
        };
        if !data.is_empty() {
            packed.data = position(self.data.len());
            self.data.push(data.clone());
        }
        if ty.shape() == Shape::Field
            && let Some(field) = self.fields.get_mut(ty.field().index().wrapping_sub(1))
        {
            field.1.get_or_insert(value);
        }
        self.operands.extend_from_slice(operands);
        self.code.push(packed);
        value
    }

    /// Appends a value to the outputs.
    pub fn push_output(&mut self, value: Value) {
        self.outputs.push(value);
    }

    /// Raises [`min_epoch`](Self::min_epoch) to at least `epoch`.
    #[inline]
    pub fn require_epoch(&mut self, epoch: u32) {
        self.min_epoch = self.min_epoch.max(epoch);
    }

    /// The prime p.
    pub fn prime(&self) -> &Integer {
        &self.prime
    }

    /// The least epoch at which the program is run: the greatest that any of its nodes asked for.
    pub fn min_epoch(&self) -> u32 {
        self.min_epoch
    }

    /// The number of instructions.
    #[inline]
    pub fn len(&self) -> usize {
        self.code.len()
    }

    /// Whether there is no instruction.
    pub fn is_empty(&self) -> bool {
        self.code.is_empty()
    }

    /// The values that a run returns.
    pub fn outputs(&self) -> &[Value] {
        &self.outputs
    }

    /// The instruction that defines `value`.
    ///
    /// # Panics
    /// If the value is from another, longer program.
    #[inline(always)]
    pub fn instruction(&self, value: Value) -> Instruction<'_> {
        let (packed, next) = (&self.code[value.index()], self.code.get(value.index() + 1));
        let end = next.map_or(self.operands.len(), |next| next.first_operand as usize);
        packed.view(value, &self.data, &self.operands[packed.first_operand as usize..end])
    }

    /// The instructions, in order.
    #[inline]
    pub fn instructions(
        &self,
    ) -> impl DoubleEndedIterator<Item = Instruction<'_>> + ExactSizeIterator + Clone {
        Instructions { program: self, done: 0, code: &self.code, operands: &self.operands }
    }

    /// Every field, starting with `K0`. A base comes before its extensions.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = FieldId> + use<> {
        (0..self.fields.len() + 1).map(|i| FieldId(i as u16))
    }

    /// The declaration of a field; `None` for `K0`.
    pub fn extension(&self, field: FieldId) -> Option<Extension> {
        Some(self.fields.get(field.index().checked_sub(1)?)?.0)
    }

    /// The instruction that defines a field. Every instruction over the field depends on it.
    #[inline]
    pub fn definition(&self, field: FieldId) -> Option<Value> {
        self.fields.get(field.index().checked_sub(1)?)?.1
    }

    /// The field, its base, and so on down to `K0`.
    pub fn tower(&self, field: FieldId) -> impl Iterator<Item = FieldId> {
        std::iter::successors(Some(field), |&field| self.extension(field).map(Extension::base))
    }

    /// The degree of a field over Q_p, saturating.
    pub fn dimension(&self, field: FieldId) -> usize {
        let steps = self.tower(field).filter_map(|field| self.extension(field));
        steps.fold(1, |degree, step| degree.saturating_mul(step.degree()))
    }

    /// The values that must exist before an instruction runs: its field's definition, then its
    /// operands.
    #[inline]
    pub fn dependencies(&self, value: Value) -> impl Iterator<Item = Value> + Clone {
        let instruction = self.instruction(value);
        let field = self.definition(instruction.ty.field()).filter(|&field| field != value);
        field.into_iter().chain(instruction.operands.iter().copied())
    }

    /// The program's size.
    pub fn statistics(&self) -> Statistics {
        let mut counts = vec![0; Op::ALL.len()];
        self.code.iter().for_each(|packed| counts[packed.op as usize] += 1);
        Statistics {
            instructions: self.len(),
            slots: Slots::allocate(self).count(),
            depth: self.depths().into_iter().max().unwrap_or(0) as usize,
            operations: Op::ALL.iter().copied().zip(counts).filter(|&(_, n)| n > 0).collect(),
        }
    }

    /// For each value, the number of instructions on the longest path that ends with it.
    pub(crate) fn depths(&self) -> Vec<u32> {
        let mut depths: Vec<u32> = Vec::with_capacity(self.len());
        for instruction in self.instructions() {
            let below = self.dependencies(instruction.value).map(|value| depths[value.index()]);
            depths.push(below.max().unwrap_or(0) + 1);
        }
        depths
    }
}

/// The size of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The number of instructions.
    pub instructions: usize,
    /// The most values that are alive at once.
    pub slots: usize,
    /// The number of instructions on the longest chain of dependencies.
    pub depth: usize,
    /// How often each operation occurs, for those that do.
    pub operations: Vec<(Op, usize)>,
}
