//! What `factor`, `roots` and `field` say, as text and as JSON.

use serde_json::{Value as Json, json};
use xpadic::Field;

use crate::failure::Result;
use crate::language::{Printer, Univariate, guess_digits};

pub struct Answer {
    /// One line for each factor, root or invariant.
    pub lines: Vec<String>,
    /// What to say when there is no line.
    pub if_none: &'static str,
    /// An object.
    pub json: Json,
}

pub fn factor(f: &Univariate, printer: Printer) -> Result<Answer> {
    let factorization = f.over(printer.cx.field())?.factor()?;
    let leading = printer.text(&factorization.leading_coefficient().clone().into())?;
    let (mut lines, mut factors) = (Vec::new(), Vec::new());
    if leading != "1" || factorization.factors().is_empty() {
        lines.push(format!("leading coefficient: {leading}"));
    }
    // Lifting them together is only a head start: printing asks for what it lacks, and reports errors.
    let e = printer.cx.field().absolute_ramification_index();
    let digits = printer.digits.max(guess_digits(printer.cx)).saturating_add(2).saturating_mul(e);
    _ = factorization.to_absolute_precision(digits.try_into().unwrap_or(i64::MAX));
    for factor in factorization.factors() {
        let text = printer.text(&f.with(factor.polynomial().clone()))?;
        let (degree, multiplicity) = (factor.degree(), factor.multiplicity());
        let (e, f) = (factor.ramification_index(), factor.residue_degree());
        lines.push(format!("degree {degree}, e {e}, f {f}, multiplicity {multiplicity}: {text}"));
        factors.push(
            json!({"degree": degree, "e": e, "f": f, "multiplicity": multiplicity, "factor": text}),
        );
    }
    let json = json!({"leading_coefficient": leading, "factors": factors});
    Ok(Answer { lines, if_none: "", json })
}

pub fn roots(f: &Univariate, printer: Printer) -> Result<Answer> {
    let (mut lines, mut roots) = (Vec::new(), Vec::new());
    for root in f.over(printer.cx.field())?.roots()? {
        let text = printer.text(&root.value().clone().into())?;
        lines.push(format!("multiplicity {}: {text}", root.multiplicity()));
        roots.push(json!({"multiplicity": root.multiplicity(), "root": text}));
    }
    Ok(Answer { lines, if_none: "no roots", json: json!({"roots": roots}) })
}

/// The invariants of the field that a root of `f` generates over the current one.
pub fn extension(f: &Univariate, printer: Printer) -> Result<Answer> {
    invariants(&printer.cx.field().extension(&f.over(printer.cx.field())?)?)
}

/// The invariants of `field` over Q_p.
pub fn invariants(field: &Field) -> Result<Answer> {
    let base = field.prime_field();
    let degree = field.absolute_degree();
    let (e, f) = (field.absolute_ramification_index(), field.absolute_residue_degree());
    let ramification = field.ramification(base)?;
    let exponent = ramification.discriminant_exponent();
    let slopes: Vec<_> = ramification.wild_slopes().iter().map(ToString::to_string).collect();
    let automorphisms = field.automorphisms(base)?.len();
    let lines = vec![
        format!("degree: {degree}"),
        format!("e: {e}"),
        format!("f: {f}"),
        format!("discriminant exponent: {exponent}"),
        format!("slopes: [{}]", slopes.join(", ")),
        format!("automorphisms: {automorphisms}"),
    ];
    let json = json!({
        "degree": degree, "e": e, "f": f,
        "discriminant_exponent": exponent, "slopes": slopes, "automorphisms": automorphisms,
    });
    Ok(Answer { lines, if_none: "", json })
}
