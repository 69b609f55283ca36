//! Hilbert's norm residue symbol.
//!
//! The part of order prime to p has a formula. The wild part rests on Steinberg's relation
//! (x, 1 - x) = 1. For any uniformizer π and a p^k-th power ω it gives (π, 1 - ω π^t)^t = 1, so π
//! pairs trivially with -π and with every generator of [`Units`] but the critical one, δ. Hence
//! (π, b) = (π, δ)^c, where c is the exponent of δ in b, and (π, δ) has order p^k. Any a is a power
//! of one uniformizer times another.

use rug::Integer;

use super::cyclic::{inverse, mul_add, split};
use super::units::Units;
use crate::exact::{Element, Exact, Field, FiniteElement};
use crate::exec::Value;
use crate::{Error, Result};

const NAME: &str = "hilbert_symbol";

impl Field {
    /// The quadratic Hilbert symbol: 1 if z^2 = `a` x^2 + `b` y^2 has a nonzero solution in this
    /// field, and -1 if not.
    ///
    /// ```
    /// let q2 = xpadic::Field::new(2)?;
    /// let minus_one = q2.element(-1);
    /// assert_eq!(q2.hilbert_symbol(&minus_one, &minus_one)?, -1);
    /// assert_eq!(q2.cyclotomic(3)?.hilbert_symbol(&minus_one, &minus_one)?, 1);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if an argument is zero, and those of [`coerce`](Self::coerce).
    pub fn hilbert_symbol(&self, a: &Element, b: &Element) -> Result<i32> {
        let (a, b) = (self.coerce(a)?, self.coerce(b)?);
        let is_trivial = match self.prime().is_even() {
            true => wild_symbol(&a, &b, 1, |_| Ok(1))? == 0,
            false => tame_symbol(&a, &b, 2)?.to_integer().is_some_and(|x| x == 1),
        };
        Ok(if is_trivial { 1 } else { -1 })
    }

    /// The Hilbert symbol of order `n`: the root of unity σ(β)/β, where β^n = `b` and σ is the image
    /// of `a` under the reciprocity map that takes uniformizers to the Frobenius x -> x^q. It is 1
    /// exactly when `a` is a norm from the field of β.
    ///
    /// ```
    /// let field = xpadic::Field::new(3)?.cyclotomic(3)?;
    /// let (zeta, four) = (field.generator(), field.element(4));
    /// assert!(field.norm_residue_symbol(&four, &zeta, 3)?.equals(&zeta)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if an argument is zero or the field has no primitive `n`-th root of unity,
    /// and those of [`coerce`](Self::coerce).
    pub fn norm_residue_symbol(&self, a: &Element, b: &Element, n: usize) -> Result<Element> {
        let lacking =
            || Error::domain(NAME, format!("the field must have a root of unity of order {n}"));
        if n == 0 {
            return Err(lacking());
        }
        let (a, b, m) = (self.coerce(a)?, self.coerce(b)?, split(n, self.prime()).0);
        let wild_order = n / m;
        let (order, zeta) = if wild_order > 1 { self.wild_roots()? } else { (1, self.one()) };
        if order < wild_order || !self.residue_period().is_divisible(&m.into()) {
            return Err(lacking());
        }
        // For each divisor d of n, the symbol of order d is this one to the power n/d.
        let residue = tame_symbol(&a, &b, m)?.pow(inverse(wild_order, m))?;
        let tame = match residue == residue.field().one() {
            true => self.one(),
            false => self.lift(&residue)?.teichmuller(),
        };
        if wild_order == 1 {
            return Ok(tame);
        }
        let w = split(order, self.prime()).1;
        let exponent = wild_symbol(&a, &b, w, |pairing| pairing.scale(&zeta, w))?;
        let exponent = mul_add(exponent, inverse(m, wild_order), 0, wild_order);
        Ok(tame * zeta.pow(exponent * (order / wild_order)))
    }
}

/// The residue of the symbol of an order m that divides q - 1. With α = v(a) and β = v(b), it is
/// ((-1)^(αβ) b^α / a^β)^((q - 1)/m).
fn tame_symbol(a: &Element, b: &Element, m: usize) -> Result<FiniteElement> {
    let (x, y, ring) = (a.leading(1, NAME)?, b.leading(1, NAME)?, a.field().ring_to(1)?);
    let (residues, alpha, beta) = (ring.residue_field(), x.valuation(), y.valuation());
    let (x, y) = ring.lead_of(&x).zip(ring.lead_of(&y)).ok_or(Error::Imprecise)?;
    let ratio = residues.mul(&residues.pow(&y, &alpha.into()), &residues.pow(&x, &(-beta).into()));
    let signed = if alpha & beta & 1 == 1 { residues.neg(&ratio) } else { ratio };
    Ok(FiniteElement::wrap(residues, residues.pow(&signed, &(a.field().residue_period() / m))))
}

/// The logarithm of the symbol of order p^k, given that of (π, δ) for each uniformizer.
fn wild_symbol(
    a: &Element,
    b: &Element,
    k: u32,
    scale: impl Fn(&Pairing) -> Result<usize>,
) -> Result<usize> {
    let v = a.leading(1, NAME)?.valuation();
    let (modulus, mut sum) = (a.field().prime().to_usize_wrapping().pow(k), 0);
    let times = (v - 1).rem_euclid(modulus as i64) as usize;
    for (uniformizer, times) in [(a.shift(1 - v), 1), (a.field().uniformizer(), times)] {
        if times > 0 {
            let pairing = Pairing::new(uniformizer, k)?;
            let c = mul_add(pairing.exponent(b)?, times, 0, modulus);
            if c != 0 {
                sum = mul_add(c, scale(&pairing)?, sum, modulus);
            }
        }
    }
    Ok(sum)
}

/// The character (π, ·) of order p^k, in a field that has the roots of unity of that order.
struct Pairing {
    uniformizer: Element,
    units: Units,
}

impl Pairing {
    fn new(uniformizer: Element, k: u32) -> Result<Self> {
        Ok(Self { units: Units::new(&uniformizer, k)?, uniformizer })
    }

    /// The c with (π, b) = (π, δ)^c: the exponent of δ in b / (-π)^v(b).
    fn exponent(&self, b: &Element) -> Result<usize> {
        let b = b.leading(self.units.precision, NAME)?;
        let b = if b.valuation() & 1 == 1 { self.units.ring.neg(&b) } else { b };
        Ok(self.units.log(&b)?.pop().unwrap_or(0))
    }

    /// The s with (π, δ) = ζ^s, where ζ generates all the p^w roots of unity of p-power order.
    ///
    /// If (π, ζ) has order p^w, it gives s. If not, some generator g pairs fully with ζ, which is no
    /// p-th power. The p-th root of δ is unramified, so modulo p it pairs trivially with units. Then
    /// ρ = π g δ pairs fully with both ζ and π, and (π, ρ) = 1/(ρ, π) gives s.
    fn scale(&self, zeta: &Element, w: u32) -> Result<usize> {
        let (field, modulus) = (zeta.field(), self.units.modulus);
        let is_unit = |c: usize| !c.is_multiple_of(field.prime().to_usize_wrapping());
        let quotient = |a, b: usize| mul_add(a, inverse(b, modulus), 0, modulus);
        let c = self.exponent(zeta)?;
        if is_unit(c) {
            return Ok(quotient(with_root_of_unity(&self.uniformizer, w)?, c));
        }
        let (ring, generators) = (&self.units.ring, &self.units.generators);
        for g in generators {
            let unit = Value::Number(ring.mul(g, &generators[generators.len() - 1]));
            let rho = &self.uniformizer * Element(Exact::literal(field, ring, &unit));
            let known = with_root_of_unity(&rho, w)?;
            if is_unit(known) {
                let c = self.exponent(&rho)?;
                let other = Self::new(rho, w)?;
                let scale = quotient(known, other.exponent(zeta)?);
                let log = mul_add(modulus - scale, other.exponent(&self.uniformizer)?, 0, modulus);
                return Ok(quotient(log, c));
            }
        }
        unreachable!("the symbol is not degenerate")
    }
}

/// The h with (x, ζ) = ζ^h, for the symbol and a root of unity of order p^w. The reciprocity map
/// raises roots of unity of p-power order to the power 1/u, where u is the unit part of x's norm to
/// Q_p. So h = (1/u - 1)/p^w.
fn with_root_of_unity(x: &Element, w: u32) -> Result<usize> {
    let power = x.absolute_norm().unit_part()?.pow(-1).lift_integer(2 * i64::from(w))?;
    let order = x.field().prime().to_usize_wrapping().pow(w);
    Ok(Integer::to_usize_wrapping(&(power / order)))
}
