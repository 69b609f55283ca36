//! The group of wildly ramified fields, layer by layer.
//!
//! M starts as the tame field. Each layer takes every embedding in M of the field below a step, and
//! adjoins the p-th roots of the images of its radicands, so M stays normal over the base. The last
//! layer stays formal: a root is a short sum of radicals, and so is its image under a generator.

use std::collections::BTreeMap;

use super::Generators;
use super::attempt::{Attempt, Halt, climb};
use super::balls::{embedded, powers};
use super::finite::{gcd, lcm, pairing, vector_sum};
use super::kummer::{Kummer, Radical};
use super::normal::Normal;
use super::radicals::{self, Step};
use super::stem::Stem;
use super::tame::{Map, Tame, Twist};
use crate::approx::{Ball, Ring};
use crate::budget;
use crate::error::Result;
use crate::exact::Field;

/// The first attempt has about this many bits beyond those that define the fields.
const SPARE_BITS: usize = 16;

pub(super) fn generators(base: &Field, stems: &[Stem]) -> Result<Generators> {
    let p = base.prime().to_usize_wrapping();
    // T holds ζ_p and the tame part of each field, and makes each break an integer.
    let mut e = (p - 1) / gcd(p - 1, base.absolute_ramification_index());
    for stem in stems {
        let denominators = stem.jumps.iter().map(|(level, _)| level.denom().to_usize_wrapping());
        e = lcm(e, denominators.fold(1, lcm).saturating_mul(stem.tame_degree()));
        budget::check_degree(e)?;
    }
    let q = u64::from(base.residue_field()?.order().mod_u(e as u32));
    let powers = std::iter::successors(Some(q), |power| Some(power * q % e as u64));
    let order = 1 + powers.take_while(|&power| power > 1).count();
    let f = stems.iter().fold(order, |f, stem| lcm(f, stem.f));
    let digits = stems.iter().map(|stem| stem.digits(base)).max().unwrap_or(1);
    let digits = digits + (SPARE_BITS / p.next_power_of_two().ilog2() as usize).max(4);
    climb(base, digits, f, |ring, f| attempt(&Tame::new(ring, e, f)?, stems))
}

/// An embedding in M of the field below a step, with p-th roots of its radicands' images.
struct Block {
    stem: usize,
    twist: Twist,
    roots: Vec<Radical>,
    /// The terms c_n y^n of θ. Its conjugate number g multiplies them by ζ^(g·n).
    terms: Vec<Radical>,
}

fn attempt(tame: &Tame, stems: &[Stem]) -> Attempt<Generators> {
    let towers: Vec<_> =
        stems.iter().map(|stem| radicals::steps(tame, stem)).collect::<Attempt<_>>()?;
    // These twists restrict to the distinct embeddings of each field's tame part.
    let mut embeddings = Vec::new();
    for (k, stem) in stems.iter().enumerate() {
        for n in 0..stem.f * stem.tame_degree() {
            let twist = Twist { frobenius: n / stem.tame_degree(), turns: n % stem.tame_degree() };
            embeddings.push((k, Map { twist, images: vec![tame.ring.one()] }));
        }
    }
    let mut normal = Normal::new(tame);
    // The towers end together, so that as much as possible falls in the last layer.
    for height in (2..=towers.iter().map(Vec::len).max().unwrap_or(0)).rev() {
        let step = |k: usize| towers[k].len().checked_sub(height).map(|i| &towers[k][i]);
        let (mut kummer, blocks) = blocks(&normal, &embeddings, step)?;
        let layer = normal.grow(&mut kummer)?;
        let ring = &normal.ring;
        embeddings.retain(|(k, _)| step(*k).is_none());
        embeddings.iter_mut().for_each(|(_, map)| map.images = vec![ring.one()]);
        let zeta = embedded(ring, &tame.ring, &tame.zeta);
        for block in blocks {
            let terms: Vec<_> = block.terms.iter().map(|x| layer.evaluate(ring, x)).collect();
            let next = &towers[block.stem][towers[block.stem].len() + 1 - height].below;
            let degree = next.dim() / tame.ring.dim();
            ring.reserve(embeddings.len() + degree * terms.len())?;
            for g in 0..terms.len() {
                let theta = conjugate(ring, &zeta, g, terms.iter().enumerate());
                let images = powers(ring, &theta, degree)?;
                embeddings.push((block.stem, Map { twist: block.twist, images }));
            }
        }
    }
    embeddings.sort_by_key(|(k, _)| *k);
    let (mut kummer, blocks) = blocks(&normal, &embeddings, |k| towers[k].last())?;

    let mut lifts = lifts(&normal, &mut kummer, &blocks, stems)?.into_iter();
    let (unramified, tame) = (Vec::from_iter(lifts.next()), Vec::from_iter(lifts.next()));
    let slopes = normal.breaks_with(&kummer).into_iter().map(|u| u + 1).collect();
    let mut all = Generators { wild: lifts.collect(), tame, unramified, slopes };
    for (l, class) in kummer.basis.iter().enumerate() {
        let list = if class.level == kummer.top { &mut all.unramified } else { &mut all.wild };
        list.push(translation(kummer.p, &blocks, l));
    }
    Ok(all)
}

/// The next layer, with a block for each embedding of a field that has a step in it.
fn blocks<'a>(
    normal: &Normal,
    embeddings: &[(usize, Map)],
    step: impl Fn(usize) -> Option<&'a Step>,
) -> Attempt<(Kummer, Vec<Block>)> {
    let (tame, ring) = (normal.tame, &normal.ring);
    let (mut kummer, mut blocks) = (Kummer::new(ring, tame.p()), Vec::new());
    let active = || embeddings.iter().filter_map(|(k, map)| Some((*k, map, step(*k)?)));
    for (stem, map, step) in active() {
        let root = |a| kummer.root(&tame.map(map, &step.below, ring, a));
        let roots = step.radicands.iter().map(root).collect::<Attempt<_>>()?;
        blocks.push(Block { stem, twist: map.twist, roots, terms: Vec::new() });
    }
    for (block, (_, map, step)) in blocks.iter_mut().zip(active()) {
        block.terms.push(kummer.constant(ring.one()));
        for y in &block.roots {
            for n in 0..block.terms.len() * (tame.p() - 1) {
                block.terms.push(kummer.mul(&block.terms[n], y));
            }
        }
        for (term, c) in block.terms.iter_mut().zip(&step.coefficients) {
            budget::poll()?;
            term.coefficient = ring.mul(&term.coefficient, &tame.map(map, &step.below, ring, c));
        }
    }
    Ok((kummer, blocks))
}

/// The sum of ζ^(g·n) x over some pairs (n, x).
fn conjugate<'a>(
    ring: &Ring,
    zeta: &[Ball],
    g: usize,
    terms: impl Iterator<Item = (usize, &'a Ball)>,
) -> Ball {
    terms.fold(Ball::zero(), |sum, (n, x)| match pairing(zeta.len(), g, n) {
        0 => ring.add(&sum, x),
        _ if zeta.len() == 2 => ring.sub(&sum, x),
        k => ring.add(&sum, &ring.mul(x, &zeta[k])),
    })
}

/// The coordinates of an element over M, by the exponents of the z_l. Those left out are zero.
type Sparse = BTreeMap<Vec<usize>, Ball>;

fn conjugates(ring: &Ring, zeta: &[Ball], terms: &[Radical]) -> Attempt<Vec<Sparse>> {
    let mut alike = BTreeMap::<_, Vec<_>>::new();
    for (n, term) in terms.iter().enumerate() {
        alike.entry(&term.exponents).or_default().push((n, &term.coefficient));
    }
    let root = |g| {
        budget::poll()?;
        let sums = alike
            .iter()
            .map(|(&w, all)| (w.clone(), conjugate(ring, zeta, g, all.iter().copied())));
        Ok(sums.collect())
    };
    (0..terms.len()).map(root).collect()
}

fn may_be_equal(ring: &Ring, a: &Sparse, b: &Sparse) -> bool {
    let covers =
        |a: &Sparse, b: &Sparse| a.iter().all(|(w, x)| x.is_weakly_zero() || b.contains_key(w));
    covers(a, b) && covers(b, a) && a.iter().all(|(w, x)| b.get(w).is_none_or(|y| ring.agree(x, y)))
}

/// How an extension of each generator of M's group moves the embeddings of the fields.
///
/// An embedding is known by the power of Frobenius that it is on the unramified subfield, and by
/// the image of the uniformizer. Its image is an embedding, so it is the only one that it may equal.
fn lifts(
    normal: &Normal,
    kummer: &mut Kummer,
    blocks: &[Block],
    stems: &[Stem],
) -> Attempt<Vec<Vec<usize>>> {
    let (tame, ring) = (normal.tame, &normal.ring);
    ring.reserve(blocks.iter().map(|block| block.terms.len().pow(2)).sum())?;
    let (zeta, mut roots) = (embedded(ring, &tame.ring, &tame.zeta), Vec::new());
    for block in blocks {
        let kind = (block.stem, block.twist.frobenius);
        roots.extend(conjugates(ring, &zeta, &block.terms)?.into_iter().map(|root| (kind, root)));
    }
    let permutation = |sigma: &Map| {
        let z = normal.lift(sigma, kummer)?;
        let zeta: Vec<_> = tame.zeta.iter().map(|x| tame.apply(sigma.twist, x)).collect();
        let (zeta, mut places) = (embedded(ring, &tame.ring, &zeta), Vec::new());
        for block in blocks {
            let frobenius = (block.twist.frobenius + sigma.twist.frobenius) % stems[block.stem].f;
            let image = |x: &Radical| {
                budget::poll()?;
                Ok(kummer.substitute(normal.apply(sigma, &x.coefficient), &x.exponents, &z))
            };
            let terms: Vec<_> = block.terms.iter().map(image).collect::<Result<_>>()?;
            for image in conjugates(ring, &zeta, &terms)? {
                budget::poll()?;
                let mut matches = (0..roots.len()).filter(|&i| {
                    roots[i].0 == (block.stem, frobenius) && may_be_equal(ring, &roots[i].1, &image)
                });
                places.push(matches.next().expect("the image of a root is a root"));
                if matches.next().is_some() {
                    return Err(Halt::Imprecise);
                }
            }
        }
        Ok(places)
    };
    normal.generators.iter().map(permutation).collect()
}

/// The automorphism over M that multiplies z_l by ζ and fixes the others.
fn translation(p: usize, blocks: &[Block], l: usize) -> Vec<usize> {
    let mut places = Vec::new();
    for block in blocks {
        let exponents = block.roots.iter().map(|y| y.exponents.get(l).unwrap_or(&0));
        let (start, shift) = (places.len(), exponents.rev().fold(0, |shift, w| shift * p + w));
        places.extend((0..block.terms.len()).map(|g| start + vector_sum(p, g, shift)));
    }
    places
}
