//! K*/K*^n, from K* = π^Z × μ_(q-1) × U_1.

use std::fmt;

use rug::Integer;

use super::cyclic::{ResidueClasses, inverse, mul_add, split};
use super::units::Units;
use crate::approx::Ball;
use crate::exact::{Element, Exact, Field, FiniteElement};
use crate::exec::Value;
use crate::{Error, Result};

/// The multiplicative group of a field modulo its n-th powers, as a product of cyclic groups.
///
/// ```
/// let q2 = xpadic::Field::new(2)?;
/// let classes = q2.power_classes(2)?;
/// assert_eq!(classes.orders(), [2, 2, 2]);
/// assert_eq!(classes.log(&q2.element(10))?, [1, 0, 1]);
/// assert!((classes.generators()[2].clone() / 5).is_square()?);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone)]
pub struct PowerClasses {
    field: Field,
    n: usize,
    generators: Vec<Element>,
    orders: Vec<usize>,
    tame: Option<ResidueClasses>,
    wild: Option<Units>,
    torsion: Option<Torsion>,
}

/// A relation p^w c among the principal units, with p^w below p^k and c = 1 at `index`. The product
/// with exponents c has order p^w, and takes the place of the generator at `index`.
#[derive(Clone)]
struct Torsion {
    index: usize,
    order: usize,
    exponents: Vec<usize>,
}

impl Torsion {
    fn of(units: &Units) -> Option<Self> {
        let (relation, modulus) = (units.relation.as_ref()?, units.modulus);
        let gcd = |&c: &usize| Integer::from(c).gcd(&modulus.into()).to_usize_wrapping();
        let (order, index) = relation.iter().map(gcd).zip(0..).min()?;
        let scale = inverse(relation[index] / order, modulus);
        let exponents = relation.iter().map(|c| mul_add(c / order, scale, 0, modulus)).collect();
        (order < modulus).then_some(Self { index, order, exponents })
    }

    fn generator(&self, units: &Units) -> Result<Ball> {
        let mut powers = units.generators.iter().zip(&self.exponents);
        powers.try_fold(units.ring.one(), |x, (g, &c)| Ok(units.ring.mul(&x, &units.pow(g, c)?)))
    }
}

impl Field {
    /// The group K*/K*^`n` of this field K.
    ///
    /// # Errors
    /// [`Error::Domain`] if `n` is 0.
    pub fn power_classes(&self, n: usize) -> Result<PowerClasses> {
        if n == 0 {
            return Err(Error::domain("power_classes", "the exponent must be positive"));
        }
        let (mut generators, mut orders) = (Vec::new(), Vec::new());
        if n > 1 {
            generators.push(self.uniformizer());
            orders.push(n);
        }
        let residues = self.residue_field()?.0;
        let order = Integer::from(residues.order() - 1).gcd(&n.into()).to_usize_wrapping();
        let tame = (order > 1).then(|| ResidueClasses::new(&residues, order)).transpose()?;
        if let Some(tame) = &tame {
            let residue = FiniteElement::wrap(&residues, tame.generator.clone());
            generators.push(self.lift(&residue)?.teichmuller());
            orders.push(order);
        }
        let k = split(n, self.prime()).1;
        let wild = (k > 0).then(|| Units::new(&self.uniformizer(), k)).transpose()?;
        let torsion = wild.as_ref().and_then(Torsion::of);
        if let Some(units) = &wild {
            for (i, unit) in units.generators.iter().enumerate() {
                let (unit, order) = match torsion.as_ref().filter(|torsion| torsion.index == i) {
                    Some(torsion) => (torsion.generator(units)?, torsion.order),
                    None => (unit.clone(), units.modulus),
                };
                generators.push(Element(Exact::literal(self, &units.ring, &Value::Number(unit))));
                orders.push(order);
            }
        }
        Ok(PowerClasses { field: self.clone(), n, generators, orders, tame, wild, torsion })
    }
}

impl PowerClasses {
    /// Independent generators, none of order 1: the uniformizer, a root of unity of order prime to
    /// p, and units that are 1 modulo the uniformizer.
    ///
    /// For n = p, those units u come by increasing valuation of u - 1. If the field has the p-th
    /// roots of unity, the p-th root of the last generates the unramified extension.
    pub fn generators(&self) -> &[Element] {
        &self.generators
    }

    /// The order of each generator's class. Each divides n.
    pub fn orders(&self) -> &[usize] {
        &self.orders
    }

    /// The exponents, each below its generator's order, of the product of the generators that is
    /// `x` times an n-th power. They are all 0 exactly when `x` is an n-th power.
    ///
    /// # Errors
    /// [`Error::Domain`] for zero, and those of [`Field::coerce`].
    pub fn log(&self, x: &Element) -> Result<Vec<usize>> {
        let precision = self.wild.as_ref().map_or(1, |units| units.precision);
        self.log_of_ball(&self.field.coerce(x)?.leading(precision, "log")?)
    }

    /// The logarithm of every member of a ball, or [`Error::Imprecise`]. A relative precision above
    /// e/(p - 1) + v(n) is enough.
    pub(crate) fn log_of_ball(&self, x: &Ball) -> Result<Vec<usize>> {
        if x.is_weakly_zero() {
            return Err(Error::Imprecise);
        }
        let mut log = Vec::with_capacity(self.orders.len());
        if self.n > 1 {
            log.push(i128::from(x.valuation()).rem_euclid(self.n as i128) as usize);
        }
        if let Some(tame) = &self.tame {
            log.push(tame.log(&self.field.ring_to(1)?.lead_of(x).ok_or(Error::Imprecise)?)?);
        }
        if let Some(units) = &self.wild {
            let (mut exponents, modulus) = (units.log(x)?, units.modulus);
            if let Some(torsion) = &self.torsion {
                let a = exponents[torsion.index];
                for (b, &c) in exponents.iter_mut().zip(&torsion.exponents) {
                    *b = mul_add(modulus - a, c, *b, modulus);
                }
                exponents[torsion.index] = a % torsion.order;
            }
            log.extend(exponents);
        }
        Ok(log)
    }
}

impl fmt::Debug for PowerClasses {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "PowerClasses({:?} in {})", self.orders, self.field)
    }
}
