//! Random graphs of sums and products, the same as the peers draw in `peers/peer.h`.

use std::ops::RangeInclusive;

use xpadic::{
    Approximation, Budget, Element, Field, Function, Rational, ReferenceEvaluator, Result,
};

/// One thread, and room for the largest workload.
pub fn budget() -> Budget {
    Budget::new().threads(1).max_precision(1 << 25).max_memory(16 << 30)
}

/// A rational that the compiler cannot see, and so cannot fold.
pub fn opaque(field: &Field, value: impl Into<Rational>) -> Element {
    let value = value.into();
    field.custom("opaque", &[], move |given| Ok(given.constant(&value)))
}

/// The SplitMix64 generator.
pub struct SplitMix(pub u64);

impl SplitMix {
    pub fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % n as u64) as usize
    }
}

/// How a value is evaluated: the paper's three modes.
#[derive(Clone, Copy)]
pub enum Mode {
    Checked,
    Unchecked,
    Compiled,
}

impl Mode {
    pub const ALL: [Self; 3] = [Self::Checked, Self::Unchecked, Self::Compiled];

    pub fn name(self) -> &'static str {
        match self {
            Self::Checked => "reference",
            Self::Unchecked => "reference, no checks",
            Self::Compiled => "compiled",
        }
    }

    /// A function from n to the integral `x` modulo p^(2^n).
    pub fn evaluator(self, x: &Element) -> impl FnMut(u32) -> Result<Approximation> {
        let mut reference = ReferenceEvaluator::new(x);
        move |epoch| {
            let approximation = match self {
                Self::Checked => reference.approximation(epoch),
                Self::Unchecked => {
                    Budget::current().checks(false).run(|| reference.approximation(epoch))
                }
                Self::Compiled => x.to_absolute_precision(1 << epoch),
            };
            Ok(approximation?.truncated(1 << epoch))
        }
    }
}

/// The next node is the product or the sum of the nodes j and k.
pub struct Step {
    pub j: usize,
    pub k: usize,
    pub product: bool,
}

/// The sum of all the nodes of a graph on two inputs, wanted at each of some epochs.
#[derive(Clone)]
pub struct Graph {
    pub p: u32,
    pub nodes: usize,
    /// Whether half the nodes are products.
    pub mixed: bool,
    pub inputs: [Rational; 2],
    pub epochs: RangeInclusive<u32>,
}

impl Graph {
    pub fn experiment_1(nodes: usize) -> Self {
        Self { p: 2, nodes, mixed: false, inputs: [1.into(), 2.into()], epochs: 1..=16 }
    }

    pub fn experiment_2() -> Self {
        Self { mixed: false, epochs: 1..=24, ..Self::mixed(2, 500, 24) }
    }

    pub fn mixed(p: u32, nodes: usize, epoch: u32) -> Self {
        Self {
            p,
            nodes,
            mixed: true,
            inputs: [(1, 3).into(), (1, 5).into()],
            epochs: epoch..=epoch,
        }
    }

    /// The random choices, which are made before any clock starts.
    pub fn steps(&self) -> Vec<Step> {
        let mut random = SplitMix(1);
        let step = |i| Step {
            j: random.below(i),
            k: random.below(i),
            product: self.mixed && random.below(2) == 1,
        };
        (2..self.nodes).map(step).collect()
    }

    pub fn inputs(&self) -> Result<[Element; 2]> {
        let field = Field::new(self.p)?;
        Ok(self.inputs.each_ref().map(|x| opaque(&field, x)))
    }

    pub fn build(steps: &[Step], inputs: &[Element; 2]) -> Element {
        let mut x = Vec::with_capacity(steps.len() + 2);
        x.extend_from_slice(inputs);
        for &Step { j, k, product } in steps {
            x.push(if product { &x[j] * &x[k] } else { &x[j] + &x[k] });
        }
        x.into_iter().sum()
    }

    /// Builds, compiles, runs at every epoch, and drops.
    pub fn first_run(&self, steps: &[Step], mode: Mode) -> Result<Approximation> {
        let sum = Self::build(steps, &self.inputs()?);
        let (mut evaluate, (first, last)) =
            (mode.evaluator(&sum), self.epochs.clone().into_inner());
        (first..last).try_for_each(|epoch| evaluate(epoch).map(drop))?;
        evaluate(last)
    }

    pub fn compile(&self) -> Result<Function> {
        let field = Field::new(self.p)?;
        let inputs = [field.input(), field.input()];
        Function::compile(&inputs, &[Self::build(&self.steps(), &inputs)])
    }

    /// Applies the compiled graph to new inputs.
    pub fn rerun(&self, function: &Function) -> Result<Approximation> {
        function.apply(&self.inputs()?)?[0].to_absolute_precision(1 << self.epochs.end())
    }
}
