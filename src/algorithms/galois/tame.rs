//! A tame Galois extension T of the base K that holds the p-th roots of unity, and maps over it.
//!
//! T is U(t), where U is unramified of degree f and holds the e-th roots of unity, and t^e = -π_K.

use super::attempt::Attempt;
use super::balls::{self, coordinates, embedded, extend, powers, radical_near, root_near};
use super::finite::roots_of_unity;
use crate::approx::{Ball, Ring, poly};
use crate::budget;

pub(super) struct Tame {
    pub(super) base: Ring,
    pub(super) unramified: Ring,
    pub(super) ring: Ring,
    /// -π_K, in U.
    pub(super) radicand: Ball,
    /// The e first powers of t, and the p first of ζ_p.
    pub(super) basis: Vec<Ball>,
    pub(super) zeta: Vec<Ball>,
    /// In U, the powers of ζ_e and the images of the basis over K under Frobenius.
    unity: Vec<Ball>,
    frobenius: Vec<Ball>,
}

/// The automorphism of T that is a power of Frobenius on U, and sends t to ζ_e^`turns` t.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Twist {
    pub(super) frobenius: usize,
    pub(super) turns: usize,
}

/// An embedding over K of one extension of T in another.
#[derive(Clone)]
pub(super) struct Map {
    pub(super) twist: Twist,
    /// The images of the basis over T.
    pub(super) images: Vec<Ball>,
}

impl Tame {
    /// Needs e to divide q^f - 1, and p - 1 to divide the ramification index of T over Q_p.
    pub(super) fn new(base: &Ring, e: usize, f: usize) -> Attempt<Self> {
        let below = base.residue_field();
        budget::check_degree(base.dim().saturating_mul(e).saturating_mul(f))?;
        base.reserve(e.saturating_mul(f).saturating_mul(e.saturating_add(f)))?;
        let (mut unramified, mut frobenius) = (base.clone(), vec![base.one()]);
        if f > 1 {
            let g: Vec<_> = below.irreducible(f)?.iter().map(|c| base.monomial(0, c)).collect();
            unramified = extend(base, false, &g)?;
            let (u, field) = (&unramified, unramified.residue_field());
            let near = u.monomial(0, &field.pow(&field.generator(), below.order()));
            frobenius = powers(u, &root_near(u, &embedded(u, base, &g), &near, 0)?, f)?;
        }
        let u = &unramified;
        let near = u.monomial(0, &roots_of_unity(u.residue_field(), &[e])?[0][1 % e]);
        let unity = powers(u, &radical_near(u, (e, &u.one()), &near, 0)?, e)?;
        let radicand = u.neg(&u.uniformizer());
        let mut g = vec![Ball::zero(); e + 1];
        (g[0], g[e]) = (u.uniformizer(), u.one());
        let ring = extend(u, true, &g)?;
        let (basis, zeta) = (powers(&ring, &ring.generator(), e)?, wild_unity(&ring)?);
        Ok(Self { base: base.clone(), unramified, ring, radicand, basis, zeta, unity, frobenius })
    }

    pub(super) fn p(&self) -> usize {
        self.zeta.len()
    }

    /// The ramification index over K.
    pub(super) fn e(&self) -> usize {
        self.basis.len()
    }

    pub(super) fn apply(&self, twist: Twist, x: &Ball) -> Ball {
        if twist == Twist::default() || x.is_weakly_zero() {
            return x.clone();
        }
        let (u, t, mut sum) = (&self.unramified, &self.ring, Ball::zero());
        for (k, mut c) in coordinates(t, u.dim(), x).into_iter().enumerate() {
            for _ in 0..twist.frobenius {
                let c_over_base = embedded(u, &self.base, &coordinates(u, self.base.dim(), &c));
                c = u.dot(c_over_base.iter().zip(&self.frobenius));
            }
            if !(k * twist.turns).is_multiple_of(self.e()) {
                c = u.mul(&c, &self.unity[k * twist.turns % self.e()]);
            }
            sum = t.add(&sum, &t.mul(&t.embed(u, &c), &self.basis[k]));
        }
        sum
    }

    /// The image in `target` of an element of `domain`.
    pub(super) fn map(&self, map: &Map, domain: &Ring, target: &Ring, x: &Ball) -> Ball {
        let image = |c: &Ball| target.embed(&self.ring, &self.apply(map.twist, c));
        let mut all: Vec<_> = coordinates(domain, self.ring.dim(), x).iter().map(image).collect();
        if all.len() == 1 { all.remove(0) } else { target.dot(all.iter().zip(&map.images)) }
    }

    /// A root in U of an inertial polynomial over K.
    pub(super) fn inertial_root(&self, g: &[Ball]) -> Attempt<Ball> {
        let (u, field) = (&self.unramified, self.unramified.residue_field());
        if g.len() == 2 {
            return Ok(u.neg(&u.embed(&self.base, &g[0])));
        }
        let g = embedded(u, &self.base, g);
        let reduction: Vec<_> = g.iter().filter_map(|c| u.residue(c)).collect();
        root_near(u, &g, &u.monomial(0, &super::finite::split(field, &reduction)?[0]), 0)
    }

    /// The value at an element of U of a polynomial over K.
    pub(super) fn evaluate(&self, g: &[Ball], x: &Ball) -> Ball {
        poly::evaluate(&self.unramified, &embedded(&self.unramified, &self.base, g), x)
    }
}

/// The powers of ζ_p. To first order, (ζ_p - 1)^(p-1) = -p.
fn wild_unity(ring: &Ring) -> Attempt<Vec<Ball>> {
    let p = ring.residue_field().prime().to_usize_wrapping();
    if p == 2 {
        return Ok(vec![ring.one(), ring.small(-1)]);
    }
    let lambda = balls::leading_radical(ring, p - 1, &ring.small(-(p as i64)))?;
    let near = ring.add(&ring.one(), &lambda);
    powers(ring, &radical_near(ring, (p, &ring.one()), &near, lambda.valuation())?, p)
}
