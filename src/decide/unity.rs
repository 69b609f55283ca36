//! Teichmüller lifts, as powers of one root of unity.
//!
//! Lifting is a homomorphism that is injective, so the lifts in a program generate a cyclic group
//! that their residues describe. Its generator ζ is the first variable.

use rug::Integer;
use xpadic_ir::{FieldId, Instruction, Op, Value};

use super::algebra::Formal;
use super::point::{Number, Point, Source};
use crate::residue::{Fq, Residue};

/// The greatest order of ζ. Lifts that would raise it further are variables with no relation.
const MAX_ORDER: usize = 1 << 16;
/// Up to this order the relation is the cyclotomic polynomial. Above, it is t^n - 1, by which
/// powers stay single terms.
const MAX_REDUCED_ORDER: usize = 128;

impl Point<'_> {
    /// Adjoins ζ, and gives the exponent of each of the lifts that is a power of it.
    pub fn adjoin_unity<'b>(
        &mut self,
        instructions: impl Iterator<Item = Instruction<'b>>,
    ) -> Option<Vec<(Value, usize)>> {
        let lifts: Vec<_> = instructions.filter(|it| it.op == Op::Teichmuller).collect();
        let field =
            lifts.iter().map(|it| it.ty.field()).reduce(|a, b| self.join(a, b).unwrap_or(a))?;
        let top = self.view(field, self.digits(0))?.ring;
        let fq = top.residue_field();
        let residue = |lift: &Instruction| {
            let x = self
                .witness?
                .approximate(lift.value, 1)
                .filter(|_| self.is_below(lift.ty.field(), field))?;
            Some((lift.value, top.residue(&top.embed(&x.ring, x.number()))?))
        };
        let residues: Vec<_> = lifts.iter().filter_map(residue).collect();
        let primes = small_prime_powers(&Integer::from(fq.order() - 1));
        let (mut zeta, mut order) = (fq.one(), 1);
        for (_, residue) in &residues {
            let Some(own) = order_of(fq, residue, &primes) else { continue };
            // Take each primary part from the one that has more of it.
            let gcd = |a: usize, b: usize| Integer::from(a).gcd(&b.into()).to_usize_wrapping();
            let parts = primes.iter().map(|&(_, power)| (gcd(order, power), gcd(own, power)));
            let (kept, new) =
                parts.fold(
                    (1, 1),
                    |(kept, new), (a, b)| if a >= b { (kept * a, new) } else { (kept, new * b) },
                );
            if kept * new <= MAX_ORDER {
                zeta = fq.mul(
                    &fq.pow(&zeta, &(order / kept).into()),
                    &fq.pow(residue, &(own / new).into()),
                );
                order = kept * new;
            }
        }
        let mut exponents = Vec::new();
        let powers = std::iter::successors(Some(fq.one()), |x| Some(fq.mul(x, &zeta)));
        for (k, power) in powers.take(order).enumerate() {
            exponents
                .extend(residues.iter().filter(|(_, it)| *it == power).map(|&(lift, _)| (lift, k)));
        }
        let relation = if order <= MAX_REDUCED_ORDER {
            self.cyclotomic(order)?
        } else {
            self.binomial(order)?
        };
        self.adjoin(Source::Unity(zeta, order), field)?;
        self.algebra.relations[0] = Some(relation);
        Some(exponents)
    }

    /// The order of ζ, if it is there.
    pub fn unity_order(&self) -> Option<usize> {
        match self.variables.first()?.source {
            Source::Unity(_, order) => Some(order),
            _ => None,
        }
    }

    /// `a` with ζ^k in place of ζ, if it has no other variable.
    pub fn at_power_of_unity(&self, a: &Number, k: &Integer) -> Option<Number> {
        let order = self.unity_order().filter(|_| a.all_variables(&|t| t == 0))?;
        let (k, coefficients) = (k.mod_u(order as u32) as usize, a.coefficients(0));
        let mut moved = self.algebra.zeros(order.min(k * coefficients.len() + 1))?;
        for (i, c) in coefficients.iter().enumerate() {
            self.algebra.accumulate(&mut moved[i * k % order], c)?;
        }
        self.algebra.reduced(&Formal::normalized(0, moved))
    }

    /// The conjugates over `base` of a polynomial in ζ whose value lies in `top`, and how often each
    /// is to be counted. Frobenius raises ζ to the order of the base's residue field.
    pub fn unity_conjugates(
        &self,
        a: &Number,
        top: FieldId,
        base: FieldId,
    ) -> Option<(Vec<Number>, usize)> {
        let [top, base] =
            [top, base].map(|field| self.view(field, self.digits(0)).map(|view| view.ring));
        let (top, base) = (top?, base?);
        let mut conjugates = vec![self.at_power_of_unity(a, &1.into())?];
        for i in 1..top.f() / base.f() {
            conjugates
                .push(self.at_power_of_unity(&conjugates[i - 1], base.residue_field().order())?);
        }
        Some((conjugates, top.e() / base.e()))
    }

    /// The product of the t^(n/l) - 1, over the primes l of n, vanishes at exactly the n-th roots of
    /// unity that are not primitive. The primitive ones are conjugate over Q.
    pub fn vanishes_at_unity(&self, a: &Number, n: usize) -> Option<bool> {
        let mut a = self.algebra.copy(a)?;
        for (l, _) in small_prime_powers(&n.into()) {
            let mut rotated = self.algebra.copy_all(a.coefficients(0))?;
            rotated.resize(n, Formal::default());
            rotated.rotate_right(n / l);
            self.algebra.accumulate_all(&mut rotated, &self.algebra.neg_all(a.coefficients(0))?)?;
            a = Formal::normalized(0, rotated);
        }
        Some(a.scalar().is_some_and(|c| c.is_zero()))
    }

    fn binomial(&self, n: usize) -> Option<Vec<Number>> {
        let mut f = self.algebra.zeros(n + 1)?;
        (f[0], f[n]) = (self.algebra.integer(-1), self.algebra.integer(1));
        Some(f)
    }

    fn cyclotomic(&self, n: usize) -> Option<Vec<Number>> {
        let mut f = self.binomial(n)?;
        for (l, _) in small_prime_powers(&n.into()) {
            let common = self.algebra.euclid(f.clone(), self.binomial(n / l)?)?;
            f = self.algebra.divide_by_monic(&mut f, &common)?;
        }
        Some(f)
    }
}

/// The primes of `n` up to the greatest order, each with its greatest power in `n` up to that.
fn small_prime_powers(n: &Integer) -> Vec<(usize, usize)> {
    let (mut rest, mut found) = (n.clone(), Vec::new());
    for l in (2..=MAX_ORDER).take_while(|&l| *n >= l) {
        if rest.is_divisible_u(l as u32) {
            let count = rest.remove_factor_mut(&l.into());
            found.push((l, l.pow(count.min(MAX_ORDER.ilog(l)))));
        }
    }
    found
}

/// The order of a unit, if it is small.
fn order_of(fq: &Fq, x: &Residue, primes: &[(usize, usize)]) -> Option<usize> {
    let mut order: Integer = primes.iter().map(|&(_, power)| Integer::from(power)).product();
    let kills = |n: &Integer| fq.pow(x, n) == fq.one();
    kills(&order).then_some(())?;
    for &(l, _) in primes {
        while order.is_divisible_u(l as u32) && kills(&Integer::from(&order / l)) {
            order /= l;
        }
    }
    order.to_usize().filter(|&order| order <= MAX_ORDER)
}
