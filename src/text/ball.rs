//! Approximations as text.

use std::fmt::{self, Display};

use rug::{Integer, Rational};

use super::limits::Limits;
use super::print::Page;
use super::script::Script;
use super::terms::Terms;
use super::{Context, Format, Notation, Result, Scalar};
use crate::Approximation;

/// Up to this many zeros between the digits and the point are written out.
const PADDING: i64 = 64;

/// A ball in Q_p that is not the precise zero.
pub fn in_prime_field(x: &Approximation, notation: Notation, script: Script) -> Result<String> {
    let (p, v) = (x.field().prime(), x.ball.valuation());
    let scaled = |unit: String| format!("{unit}{}{}", script.times(), script.power(p, v));
    let tail = format!("O({})", script.power(p, x.ball.precision()));
    Ok(match notation {
        _ if x.is_weakly_zero() => tail,
        Notation::Series => series(x, script) + &tail,
        Notation::Integer if (0..=PADDING).contains(&v) => format!("{} + {tail}", x.lift()?),
        Notation::Integer => format!("{} + {tail}", scaled(x.shift(-v)?.lift()?.to_string())),
        Notation::Digits if v <= PADDING && v >= -(x.relative_precision() as i64) => {
            positional(x, v, script)
        }
        Notation::Digits => scaled(positional(x, 0, script)),
    })
}

/// The terms of the series, each with a plus sign after it.
fn series(x: &Approximation, script: Script) -> String {
    let p = x.field().prime().to_string();
    let term = |(exponent, digit): (i64, Integer)| match (exponent, digit.to_u8()) {
        (_, Some(0)) => String::new(),
        (0, _) => format!("{digit} + "),
        (_, Some(1)) => format!("{} + ", script.power(&p, exponent)),
        _ => format!("{digit}{}{} + ", script.times(), script.power(&p, exponent)),
    };
    (x.ball.valuation()..).zip(x.unit_digits()).map(term).collect()
}

/// The digits of `x`, highest first, as if its valuation were `v`.
fn positional(x: &Approximation, v: i64, script: Script) -> String {
    let zeros = std::iter::repeat_n("0".into(), v.max(0) as usize);
    let mut digits: Vec<String> =
        zeros.chain(x.unit_digits().iter().map(|d| d.to_string())).collect();
    digits.reverse();
    let separator = if *x.field().prime() > 10 { "|" } else { "" };
    let (whole, fraction) = digits.split_at(digits.len() - (-v).max(0) as usize);
    let (dots, point) = (script.pick("...", r"\ldots "), if v < 0 { "." } else { "" });
    format!("{dots}{}{point}{}", whole.join(separator), fraction.join(separator))
}

/// A ball in an extension, as a member of it in the user's generators, and its radius.
pub fn in_generators(x: &Approximation, cx: &Context, format: &Format) -> Result<String> {
    let (k, e) = (x.ball.precision(), x.field().absolute_ramification_index() as i64);
    let term = |(i, c): (usize, Rational)| (cx.monomial(i), Scalar::Rational(c));
    let centre: Terms = x.power_coordinates()?.into_iter().enumerate().map(term).collect();
    let mut radius = format.script.power(x.field().prime(), k / e);
    if k % e != 0 {
        let mut uniformizer = "pi";
        for (name, field) in &cx.tower {
            let generator = x.field().coerce(&field.generator())?;
            if generator.valuation_cmp(1)?.is_eq() {
                uniformizer = name;
            }
        }
        radius = format.script.power(format.script.name(uniformizer), k);
    }
    Ok(match centre.len() {
        0 => format!("O({radius})"),
        _ => format!("{} + O({radius})", Page::new(cx, format).leaf(&centre.into())?),
    })
}

/// A ball in an extension, over the basis of its unramified and Eisenstein steps.
fn in_steps(x: &Approximation, f: &mut fmt::Formatter) -> fmt::Result {
    let (steps, p) = (x.field().steps(), x.field().prime());
    let power = |base: &dyn Display, exponent| Script::Plain.power(base, exponent);
    if !x.is_weakly_zero() {
        let scale = x.ball.valuation().div_euclid(x.ring.e() as i64);
        let unit = x.ring.scale(&x.ball, -scale);
        let coordinates = crate::budget::uninterrupted(|| x.ring.to_coordinates(&unit));
        for (mut index, coordinate) in coordinates.iter().enumerate().filter(|(_, c)| **c != 0) {
            write!(f, "{coordinate}")?;
            if scale != 0 {
                write!(f, "*{}", power(p, scale))?;
            }
            for (number, step) in (1..).zip(&steps) {
                if index % step.degree() > 0 {
                    write!(f, "*{}", power(&format!("t{number}"), (index % step.degree()) as i64))?;
                }
                index /= step.degree();
            }
            write!(f, " + ")?;
        }
    }
    let ramified = steps.iter().rposition(|step| step.ramification_index() > 1);
    let uniformizer = ramified.map_or(p.to_string(), |i| format!("t{}", i + 1));
    write!(f, "O({})", power(&uniformizer, x.ball.precision()))
}

impl Display for Approximation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_precise_zero() {
            return f.write_str("0");
        }
        if self.ring.dim() == 1 {
            let radius = Script::Plain.power(self.field().prime(), self.ball.precision());
            return write!(f, "{}O({radius})", series(self, Script::Plain));
        }
        let is_named = self.field().extensions().iter().all(|k| k.generator_name().is_some());
        let named = || {
            in_generators(self, &Context::new(self.field(), Limits::default()), &Format::new()).ok()
        };
        match is_named.then(named).flatten() {
            Some(text) => f.write_str(&text),
            None => in_steps(self, f),
        }
    }
}
