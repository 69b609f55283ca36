//! From the start of a Hensel lift to the node that runs it when digits are asked for.

use xpadic_ir::{Op, Shape};

use crate::approx::lift::{Scaling, flatten};
use crate::approx::{Ball, Ring};
use crate::error::Result;
use crate::exact::{Element, Exact, Field, Polynomial};
use crate::exec::Value;
use crate::limbs::Int;

/// What singles out one factor of a polynomial: see [`crate::approx::lift`].
#[derive(Clone)]
pub(crate) struct Seed {
    pub(super) scaling: Scaling,
    key: Exact,
    inverse: Exact,
    degree: usize,
    guard: usize,
}

impl Seed {
    /// The seed made of the centres of `key`, which is near a monic factor of the scaled
    /// polynomial, and of `inverse`, which is near `p^guard` over its cofactor.
    pub(crate) fn new(
        field: &Field,
        ring: &Ring,
        scaling: Scaling,
        key: Vec<Ball>,
        inverse: Vec<Ball>,
        guard: usize,
    ) -> Self {
        let degree = key.len() - 1;
        let [key, inverse] =
            [key, inverse].map(|a| Exact::literal(field, ring, &Value::Polynomial(a)));
        Self { scaling, key, inverse, degree, guard }
    }

    /// Whether the factor is coprime to its cofactor over the residue field.
    pub(super) fn is_coprime(&self) -> bool {
        self.guard == 0
    }

    /// The key and the inverse modulo `p`.
    pub(super) fn residues(&self) -> Result<[Vec<Int>; 2]> {
        let residue = |a: &Exact| a.at(1).map(|a| flatten(&a.ring, a.polynomial(), 1));
        Ok([residue(&self.key)?, residue(&self.inverse)?])
    }

    /// The monic factor of `f`.
    pub(crate) fn factor(&self, f: &Polynomial) -> Polynomial {
        Polynomial::of_degree(self.node(f, Shape::Polynomial, Op::Factor), self.degree)
    }

    /// The root of `f`, for a linear key.
    pub(crate) fn root(&self, f: &Polynomial) -> Element {
        Element(self.node(f, Shape::Number, Op::Root))
    }

    /// For a linear key, its root, which is nearer to the root of `f` than to any other.
    pub(super) fn point(&self) -> Element {
        let field = self.key.field();
        -Polynomial::wrap(self.key.clone(), 2).coefficient(0)
            / field.element(field.prime()).pow(self.scaling.roots)
    }

    fn node(&self, f: &Polynomial, shape: Shape, op: Op) -> Exact {
        let immediates = self.scaling.immediates(self.guard).into_iter().collect();
        let node = Exact::combine(shape, op, immediates, &[&f.exact, &self.key, &self.inverse]);
        node.require_epoch(2 * self.guard + 1);
        node
    }
}
