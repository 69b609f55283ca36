//! Exact arithmetic for the types: values go down to the zero test's formal algebra as a program,
//! and a polynomial comes back as new nodes on the generators and roots that its variables stand for.

use rug::Rational;
use xpadic_ir::{Data, Op, Pass, Program, Shape};

use super::{Element, Exact, Field, Polynomial};
use crate::decide::{self, Formal, FormalPolynomial, Origin};
use crate::error::Result;

impl Element {
    /// A polynomial over the base whose value at the field's generator is this element, if a little
    /// exact arithmetic finds one. Nothing is run.
    ///
    /// It serves a field that is given by any irreducible polynomial, whose generator is a root in
    /// some tower of steps. Norms and coordinates that go through those steps are far harder to
    /// prove equal to anything than the ones that come from this polynomial.
    pub(crate) fn in_powers_of_generator(&self) -> Option<Polynomial> {
        let generators: Vec<_> = self.field().lineage().map(|field| field.generator().0).collect();
        let values: Vec<_> = std::iter::once(&self.0).chain(&generators).collect();
        let work = |program: &Program| {
            Ok(decide::in_powers_of_generator(program, self.0.is_known_to(i64::MIN)))
        };
        Polynomial::from_formal(self.field().base()?, &values, work).ok()?
    }
}

impl Polynomial {
    /// What `work` makes of the program of some `values`, if it makes a polynomial over `field`.
    pub(crate) fn from_formal(
        field: &Field,
        values: &[&Exact],
        work: impl FnOnce(&Program) -> Result<Option<FormalPolynomial>>,
    ) -> Result<Option<Self>> {
        let lowered = Exact::lowered(values)?;
        let (program, unoptimized) = lowered.program.transformed(Pass::DEFAULT);
        let Some(FormalPolynomial { coefficients, origins }) = work(&program)? else {
            return Ok(None);
        };
        if let Some(rationals) = coefficients.iter().map(Formal::scalar).collect::<Option<Vec<_>>>()
        {
            return Ok(Some(Self::from_rationals(field, rationals)));
        }

        let steps = values[0].field().steps();
        let variable = |origin: &Option<Origin>| {
            let Origin { value, entry, negated } = (*origin)?;
            let (ty, node) =
                (program.instruction(value).ty, || lowered.node(unoptimized[value.index()]));
            let number = match ty.shape() {
                Shape::Field => steps.get(program.tower(ty.field()).count() - 2)?.generator().0,
                Shape::Number => node()?,
                _ => Exact::combine(Shape::Number, Op::Entry, Data::one(entry), &[&node()?]),
            };
            let number = field.contains(number.field()).then(|| Element(number.promoted(field)))?;
            Some(if negated { -number } else { number })
        };
        let variables: Vec<_> = origins.iter().map(variable).collect();
        let entries: Option<Vec<_>> =
            coefficients.iter().map(|c| rebuild(c, field, &variables)).collect();
        Ok(entries.map(|entries| Self::new(field, entries)))
    }
}

/// The element that `a` stands for, by Horner's rule, unless one of its variables has no node.
fn rebuild(a: &Formal<Rational>, field: &Field, variables: &[Option<Element>]) -> Option<Element> {
    match a {
        Formal::Scalar(c) => Some(field.element(c)),
        Formal::Polynomial(t, coefficients) => {
            let t = variables[*t].as_ref()?;
            let mut descending = coefficients.iter().rev().map(|c| rebuild(c, field, variables));
            let leading = descending.next()??;
            descending.try_fold(leading, |sum, c| Some(sum * t + c?))
        }
    }
}
