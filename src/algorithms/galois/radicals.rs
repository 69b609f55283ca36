//! The compositum F of a factor's field L with the tame field T, as iterated p-th roots over T.
//!
//! F/T is totally and wildly ramified. Once the steepest face of its ramification polygon has an
//! integral slope and a residual polynomial that splits, the conjugates of the uniformizer on that
//! face lie in F, by Hensel's lemma. They form an elementary abelian group of automorphisms, whose
//! fixed field has the other faces. Lagrange resolvents generate F over it.

use rug::Rational;

use super::attempt::{Attempt, Halt};
use super::balls::{
    adjoin, coordinates, divide, embedded, extend, leading_radical, power, powers, radical_near,
    relation, residual, root_near, solve,
};
use super::finite::{as_vectors, pairing, split, vector_sum};
use super::stem::Stem;
use super::tame::Tame;
use crate::approx::{Ball, Ring, poly};
use crate::budget;

/// An extension by y_1, …, y_k, whose p-th powers are the `radicands`, with an element θ that
/// generates it over T. That is the sum of c_n y^n, where the base-p digits of n are the exponents.
pub(super) struct Step {
    /// The field that it extends, which holds the radicands and the c_n.
    pub(super) below: Ring,
    pub(super) radicands: Vec<Ball>,
    pub(super) coefficients: Vec<Ball>,
}

/// The steps from T up to F. In the last, θ is the uniformizer of L. In any other it is the
/// generator of the next one's `below`. A tame L has one step, with no radicand.
pub(super) fn steps(tame: &Tame, stem: &Stem) -> Attempt<Vec<Step>> {
    let (t, g) = (&tame.ring, wild_factor(tame, stem)?);
    if stem.jumps.is_empty() {
        let coefficients = vec![t.neg(&g[0])];
        return Ok(vec![Step { below: t.clone(), radicands: Vec::new(), coefficients }]);
    }
    let top = adjoin(t, &g)?;
    let (mut ring, mut eisenstein, mut theta) = (top.ring, top.eisenstein, top.root);
    let mut steps = Vec::new();
    for (level, size) in &stem.jumps {
        let level = Rational::from(level * (tame.e() / stem.tame_degree()));
        let conjugates = conjugates(t, &ring, &eisenstein, &level, *size)?;
        let (radicands, coefficients) = resolvents(tame, &ring, &theta, &conjugates)?;
        let over_t = |x: &Ball| ring.coordinates(x);
        let mut targets: Vec<_> = radicands.iter().chain(&coefficients).map(over_t).collect();
        let degree = (eisenstein.len() - 1) / size;
        let (below, mut all) = if degree == 1 {
            (t.clone(), targets.iter().map(|x| x[0].clone()).collect::<Vec<_>>())
        } else {
            // The norm of the uniformizer is a uniformizer of the fixed field.
            let norm = conjugates.iter().fold(ring.one(), |norm, x| ring.mul(&norm, x));
            let mut columns: Vec<_> =
                powers(&ring, &norm, degree + 1)?.iter().map(over_t).collect();
            targets.push(columns.remove(degree));
            let mut solutions = solve(t, columns, targets, 1)?;
            eisenstein = relation(t, &solutions.remove(solutions.len() - 1));
            let below = extend(t, true, &eisenstein)?;
            let element =
                |c: &Vec<Ball>| poly::evaluate(&below, &embedded(&below, t, c), &below.generator());
            let all = solutions.iter().map(element).collect();
            (below, all)
        };
        let coefficients = all.split_off(radicands.len());
        (ring, theta) = (below.clone(), below.generator());
        steps.push(Step { below, radicands: all, coefficients });
    }
    steps.reverse();
    Ok(steps)
}

/// The minimal polynomial over T of the uniformizer π of L, for one embedding of L's tame part.
fn wild_factor(tame: &Tame, stem: &Stem) -> Attempt<Vec<Ball>> {
    let (u, t) = (&tame.unramified, &tame.ring);
    let root = tame.inertial_root(&stem.inertial(&tame.base)?)?;
    let g: Vec<_> = stem.eisenstein(&tame.base)?.iter().map(|c| tame.evaluate(c, &root)).collect();
    let (e, wild) = (stem.tame_degree(), stem.e / stem.tame_degree());
    if e == 1 {
        return Ok(embedded(t, u, &g));
    }
    if wild == 1 {
        let g = embedded(t, u, &g);
        let near = leading_radical(t, e, &t.neg(&g[0]))?;
        return Ok(relation(t, &[root_near(t, &g, &near, near.valuation())?]));
    }
    // The tame part of LU is U(s), where s^e = -π_K, and the s^a π^b are a basis of LU over U.
    let l = &extend(u, true, &g)?;
    let radicand = l.embed(u, &tame.radicand);
    let near = leading_radical(l, e, &radicand)?;
    let s = powers(l, &radical_near(l, (e, &radicand), &near, near.valuation())?, e)?;
    let pi = powers(l, &l.generator(), wild + 1)?;
    let basis = pi[..wild].iter().flat_map(|b| s.iter().map(move |a| l.mul(a, b)));
    let columns = basis.map(|x| l.coordinates(&x)).collect();
    let solution = solve(u, columns, vec![l.coordinates(&pi[wild])], 1)?;
    let in_t =
        |c: &[Ball]| t.dot(embedded(t, u, c).iter().zip(tame.basis.iter().step_by(tame.e() / e)));
    Ok(relation(t, &solution[0].chunks(e).map(in_t).collect::<Vec<_>>()))
}

/// The images of the uniformizer of `ring`, a root of `f` over `t`, under the automorphisms of the
/// top level. The leading terms of σπ/π - 1 add under composition, so the places do too.
fn conjugates(
    t: &Ring,
    ring: &Ring,
    f: &[Ball],
    level: &Rational,
    size: usize,
) -> Attempt<Vec<Ball>> {
    let (field, pi, g) = (t.residue_field(), ring.generator(), embedded(ring, t, f));
    if f.len() == 3 {
        return Ok(vec![pi.clone(), ring.neg(&ring.add(&pi, &g[1]))]);
    }
    let radius = level.numer().to_i64_wrapping() + 1;
    let leads = as_vectors(field, &split(field, &residual(t, f, level, size)?)?);
    let conjugate = |z| root_near(ring, &g, &ring.add(&pi, &ring.monomial(radius, z)), radius);
    [Ok(pi.clone())].into_iter().chain(leads[1..].iter().map(conjugate)).collect()
}

/// The radicands and coefficients of a [`Step`], as elements of `ring`.
///
/// θ is the sum of its components θ_m, on which the automorphism g acts by ζ^(g·m). As θ generates
/// the field, the m with θ_m ≠ 0 span all the characters. The y are the θ_m of a basis.
fn resolvents(
    tame: &Tame,
    ring: &Ring,
    theta: &Ball,
    conjugates: &[Ball],
) -> Attempt<(Vec<Ball>, Vec<Ball>)> {
    let (p, size, t) = (tame.p(), conjugates.len(), &tame.ring);
    let in_powers = embedded(ring, t, &coordinates(ring, t.dim(), theta));
    let (zeta, mut images, mut parts) = (embedded(ring, t, &tame.zeta), Vec::new(), Vec::new());
    for x in conjugates {
        budget::poll()?;
        images.push(poly::evaluate(ring, &in_powers, x));
    }
    for m in 0..size {
        budget::poll()?;
        let terms = images.iter().enumerate().map(|(g, x)| (x, &zeta[(p - pairing(p, g, m)) % p]));
        parts.push(ring.scale(&ring.dot(terms), -i64::from(size.ilog(p))));
    }
    let mut visible: Vec<_> = (1..size).filter(|&m| !parts[m].is_weakly_zero()).collect();
    visible.sort_by_key(|&m| parts[m].valuation());
    // The character of each y^n, and its inverse.
    let (mut span, mut inverses, mut radicands) = (vec![0], vec![ring.one()], Vec::new());
    for m in visible {
        if !span.contains(&m) {
            let inverse = divide(ring, &ring.one(), &parts[m])?;
            for n in 0..span.len() * (p - 1) {
                span.push(vector_sum(p, span[n], m));
                inverses.push(ring.mul(&inverses[n], &inverse));
            }
            radicands.push(power(ring, &parts[m], p)?);
        }
    }
    if span.len() < size {
        return Err(Halt::Imprecise);
    }
    Ok((radicands, span.iter().zip(&inverses).map(|(&m, y)| ring.mul(&parts[m], y)).collect()))
}
