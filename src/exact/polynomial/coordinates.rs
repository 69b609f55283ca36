//! An element seen from a field below its own: coordinates, norm, trace and coercion down.
//!
//! An element is a polynomial in the generator of the top unramified or Eisenstein step of its field.
//! Where exact arithmetic can write it in the field's own generator, that is preferred: what comes
//! of it is much easier to prove equal to something.

use xpadic_ir::{Data, Op, Shape};

use super::Polynomial;
use crate::error::{Error, Result};
use crate::exact::{Element, Exact, Field};

impl Exact {
    /// The same object over a field that is built on the same steps, however either is presented.
    pub(crate) fn transferred(&self, field: &Field) -> Self {
        self.relabeled(self.field().level()).promoted(field)
    }
}

impl Field {
    /// The steps from `base` up to this field, lowest first. An error unless `base` is below it.
    pub(crate) fn steps_over(&self, base: &Field) -> Result<Vec<Field>> {
        if !self.contains(base) {
            return Err(Error::UnrelatedFields);
        }
        Ok(self.steps().split_off(base.steps().len()))
    }

    /// The steps down to `base`, which the caller knows to be below this field, highest first.
    fn steps_down_to(&self, base: &Field) -> impl Iterator<Item = Field> + use<> {
        self.steps().into_iter().skip(base.steps().len()).rev()
    }

    /// The base, or Q_p itself.
    pub(crate) fn base_or_self(&self) -> &Field {
        self.base().unwrap_or(self)
    }

    /// For a step, the polynomial over its base whose value at its generator is `x`.
    fn step_coordinates(&self, x: &Element) -> Polynomial {
        let (base, x) = (self.base_or_self(), x.0.transferred(self));
        let exact = Exact::node(base, Shape::Polynomial, Op::Coordinates, Data::NONE, &[&x]);
        Polynomial::wrap(exact, self.degree())
    }
}

impl Element {
    /// The coordinates over a field below this one, in the basis of products of powers of the
    /// steps' generators. The exponent of the lowest step runs fastest.
    pub(crate) fn flat_coordinates(&self, base: &Field) -> Vec<Element> {
        let coordinates =
            self.field().steps_down_to(base).fold(vec![self.clone()], |above, step| {
                above.iter().flat_map(|x| step.step_coordinates(x).entries()).collect()
            });
        coordinates.iter().map(|c| Element(c.0.transferred(base))).collect()
    }

    /// The norm to the base field.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let q5 = Field::new(5)?;
    /// let field = q5.totally_ramified(&Polynomial::from_rationals(&q5, [-5, 0, 1]))?;
    /// let x = field.generator() + 3;
    /// assert_eq!(x.norm().lift(10)?, 4);
    /// assert_eq!(x.trace().lift(10)?, 6);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn norm(&self) -> Element {
        self.reduced(self.field().base_or_self(), Op::Norm)
    }

    /// The trace to the base field.
    pub fn trace(&self) -> Element {
        self.reduced(self.field().base_or_self(), Op::Trace)
    }

    /// The norm to Q_p.
    pub fn absolute_norm(&self) -> Element {
        self.reduced(self.field().prime_field(), Op::Norm)
    }

    /// The trace to Q_p.
    pub fn absolute_trace(&self) -> Element {
        self.reduced(self.field().prime_field(), Op::Trace)
    }

    /// One move down towards `base`, unless the element is there: an extension, and a polynomial
    /// over its base whose value at its generator is the element.
    pub(super) fn expansion(&self, base: &Field) -> Option<(Field, Polynomial)> {
        let step = self.field().steps_down_to(base).next()?;
        self.direct_expansion(base).or_else(|| Some((step.clone(), step.step_coordinates(self))))
    }

    /// The same in the generator of a field that is not a step, if exact arithmetic finds it.
    fn direct_expansion(&self, base: &Field) -> Option<(Field, Polynomial)> {
        let field = self.field();
        let applies = !field.is_step() && field.base_or_self().contains(base);
        applies.then(|| Some((field.clone(), self.in_powers_of_generator()?)))?
    }

    /// The `norm` or the `trace` down to `base`.
    fn reduced(&self, base: &Field, op: Op) -> Element {
        let mut x = self.clone();
        while let Some(step) = x.field().steps_down_to(base).next() {
            x = match x.direct_expansion(base) {
                Some((field, g)) => {
                    let f = field.defining_polynomial();
                    let f = &f / f.coefficient(field.degree());
                    if op == Op::Norm { f.formal_resultant(&g) } else { trace(&f, &g) }
                }
                None => {
                    let (below, x) = (step.base_or_self(), x.0.transferred(&step));
                    Element(Exact::node(below, Shape::Number, op, Data::NONE, &[&x]))
                }
            };
        }
        Element(x.0.transferred(base))
    }

    /// The same value in `base`, a field below this one, if it is proven to lie there.
    pub(crate) fn descend(&self, base: &Field) -> Result<Element> {
        let (mut x, mut doubt) = (self.clone(), None);
        while let Some((_, g)) = x.expansion(base) {
            match g.slice(1, g.len - 1).exact.is_zero("whether an element lies in a subfield") {
                Ok(true) => {}
                Ok(false) => {
                    return Err(Error::domain(
                        "coerce",
                        "the element must lie in the smaller field",
                    ));
                }
                // A lower step may still show that it does not.
                Err(error @ Error::Undecided(_)) => doubt = doubt.or(Some(error)),
                Err(error) => return Err(error),
            }
            x = g.coefficient(0);
        }
        doubt.map_or_else(|| Ok(Element(x.0.transferred(base))), Err)
    }
}

/// By Euler's lemma, the trace of g(θ) is the last coordinate of g(θ) f'(θ).
fn trace(f: &Polynomial, g: &Polynomial) -> Element {
    (g * f.derivative()).modulo(f).coefficient(f.len - 2)
}
