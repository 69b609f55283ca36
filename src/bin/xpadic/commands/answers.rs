//! What `factor`, `roots` and `field` say, as text and as JSON.

use serde_json::{Value as Json, json};
use xpadic::Field;
use xpadic::text::{Evaluated, Format};

use crate::failure::Result;

pub struct Answer {
    /// One line for each factor, root or invariant.
    pub lines: Vec<String>,
    /// What to say when there is no line.
    pub if_none: &'static str,
    /// An object.
    pub json: Json,
}

pub fn factor(f: &Evaluated, format: &Format) -> Result<Answer> {
    let factorization = f.to_polynomial()?.factor()?;
    let leading = format.element(factorization.leading_coefficient())?;
    let (mut lines, mut factors) = (Vec::new(), Vec::new());
    if leading != "1" || factorization.factors().is_empty() {
        lines.push(format!("leading coefficient: {leading}"));
    }
    let format = format.clone().variable(&f.variable().unwrap_or_default());
    for (factor, text) in factorization.factors().iter().zip(format.factors(&factorization)?) {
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

pub fn roots(f: &Evaluated, format: &Format) -> Result<Answer> {
    let (mut lines, mut roots) = (Vec::new(), Vec::new());
    for root in f.to_polynomial()?.roots()? {
        let text = format.element(root.value())?;
        lines.push(format!("multiplicity {}: {text}", root.multiplicity()));
        roots.push(json!({"multiplicity": root.multiplicity(), "root": text}));
    }
    Ok(Answer { lines, if_none: "no roots", json: json!({"roots": roots}) })
}

/// The invariants of the field that a root of `f` generates over the current one.
pub fn extension(f: &Evaluated, _: &Format) -> Result<Answer> {
    let f = f.to_polynomial()?;
    invariants(&f.field().extension(&f)?)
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
