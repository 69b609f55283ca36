//! The exact path: polynomials go down to the zero test's formal algebra as a program, and the
//! answer comes back as new nodes on the generators and roots that its variables stand for.

use rug::Rational;
use xpadic_ir::{Data, Op, Pass, Program, Shape};

use crate::decide::{self, Formal, FormalPolynomial};
use crate::error::Result;
use crate::exact::{Element, Exact, Field, Polynomial};

/// The monic gcd of trimmed, nonzero polynomials over one field, if exact arithmetic finds it.
pub(super) fn gcd(f: &Polynomial, g: &Polynomial) -> Result<Option<Polynomial>> {
    round_trip(&[&f.exact, &g.exact], decide::gcd)
}

/// A nonzero polynomial, trimmed, and if possible written without the work that led to it.
pub(super) fn simplified(f: Polynomial) -> Result<Polynomial> {
    let f = f.trimmed()?;
    Ok(round_trip(&[&f.exact], |program| Ok(decide::normal_form(program)))?.unwrap_or(f))
}

/// Applies `work`, whose result has a nonzero last entry, to the program of some polynomials.
fn round_trip(
    polynomials: &[&Exact],
    work: impl FnOnce(&Program) -> Result<Option<FormalPolynomial>>,
) -> Result<Option<Polynomial>> {
    // The formal algebra takes for granted that every root in the program exists.
    polynomials.iter().try_for_each(|f| f.at(1).map(drop))?;
    let (field, lowered) = (polynomials[0].field(), Exact::lowered(polynomials)?);
    let (program, unoptimized) = lowered.program.transformed(Pass::DEFAULT);
    let Some(FormalPolynomial { coefficients, origins }) = work(&program)? else { return Ok(None) };

    let variable = |t: usize| {
        let (value, entry) = origins[t];
        let ty = program.instruction(value).ty;
        let node = match ty.shape() {
            Shape::Field => {
                let steps = field.steps();
                let step = steps.get(program.tower(ty.field()).count() - 2)?;
                Exact::node(step, Shape::Number, Op::Generator, Data::NONE, &[])
            }
            Shape::Number => lowered.node(unoptimized[value.index()])?,
            _ => Exact::combine(
                Shape::Number,
                Op::Entry,
                Data::one(entry),
                &[&lowered.node(unoptimized[value.index()])?],
            ),
        };
        Some(Element(node.promoted(field)))
    };
    let polynomial = match coefficients.iter().map(Formal::scalar).collect::<Option<Vec<_>>>() {
        Some(rationals) => Some(Polynomial::from_rationals(field, rationals)),
        None => {
            let variables: Vec<_> = (0..origins.len()).map(variable).collect();
            let entries: Option<Vec<_>> =
                coefficients.iter().map(|c| rebuild(c, field, &variables)).collect();
            entries.map(|entries| Polynomial::new(field, entries))
        }
    };
    Ok(polynomial.map(|f| Polynomial::of_degree(f.exact, coefficients.len() - 1)))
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
