//! Gcds and multiplicities of polynomials that were built as products, of each other's factors
//! above all. The only proofs of zero are that one piece divides another, so any coefficients will do.

use std::collections::BTreeMap;

use xpadic_ir::Pass;

use super::exactly;
use crate::decide;
use crate::error::{Error, Result};
use crate::exact::{Exact, Polynomial};

/// More pieces than this are not tried against each other.
const MAX_PIECES: usize = 64;

/// A trimmed polynomial of positive degree, with its exponent in each of two products.
type Power = (Polynomial, [usize; 2]);

/// What a test says, if it is decided.
fn decided(answer: Result<bool>) -> Result<Option<bool>> {
    match answer {
        Err(Error::Undecided(_)) => Ok(None),
        answer => answer.map(Some),
    }
}

impl Polynomial {
    /// The polynomials, with their exponents, that this one is written as the product of.
    fn pieces(&self) -> Result<Vec<(Self, usize)>> {
        let outputs = [&self.exact];
        let lowered = Exact::lowered(&outputs)?;
        let (program, unoptimized) = lowered.program.transformed(Pass::DEFAULT);
        let node = |piece: decide::Piece| {
            Some((
                Self::wrap(lowered.node(unoptimized[piece.value.index()])?, piece.len),
                piece.exponent,
            ))
        };
        let pieces =
            decide::polynomial_pieces(&program).and_then(|all| all.into_iter().map(node).collect());
        let mut pieces: Vec<_> = pieces.unwrap_or_else(|| vec![(self.clone(), 1)]);
        pieces.iter_mut().try_for_each(|(base, _)| base.trimmed().map(|it| *base = it))?;
        pieces.retain(|(base, _)| base.len > 1);
        Ok(pieces)
    }

    /// The gcd of two nonzero polynomials, if their pieces show it.
    pub(super) fn visible_gcd(&self, other: &Self) -> Result<Option<Self>> {
        let ours = self.pieces()?.into_iter().map(|(base, i)| (base, [i, 0]));
        let theirs = other.pieces()?.into_iter().map(|(base, j)| (base, [0, j]));
        let powers = refine(ours.chain(theirs).collect())?;
        let product = |exponent: fn(usize, usize) -> usize| {
            let one = Self::constant(&self.field().one());
            powers.iter().fold(one, |f, (base, [i, j])| f * base.pow(exponent(*i, *j))).trimmed()
        };
        let gcd = product(usize::min)?;
        if gcd.len == 1 {
            return Ok(None);
        }
        let [f, g] = [product(|i, j| (i > j).into())?, product(|i, j| (j > i).into())?];
        let are_coprime =
            f.len.min(g.len) == 1 || decided(f.resultant(&g)?.is_zero())? == Some(false);
        are_coprime.then(|| gcd.monic()).transpose()
    }

    /// The squarefree decomposition that the exponents give, if the product of the bases is shown to
    /// be squarefree. `self` is not zero.
    pub(super) fn visible_decomposition(&self) -> Result<Option<Vec<(Self, usize)>>> {
        let (pieces, mut powers) = (self.pieces()?, Vec::new());
        if matches!(pieces[..], [(_, 1)]) {
            // The caller has tried exact arithmetic on it.
            return Ok(None);
        }
        for (base, exponent) in pieces {
            // A base that exact arithmetic can hold may be a power that has been multiplied out.
            let own = match exactly(&[&base, &base.derivative().trimmed()?], decide::gcd)? {
                Some(repeated) if repeated.len > 1 => base.squarefree_decomposition()?,
                _ => vec![(base, 1)],
            };
            powers.extend(own.into_iter().map(|(base, i)| (base, [i * exponent, 0])));
        }
        let powers = refine(powers)?;
        if powers.iter().all(|(_, [exponent, _])| *exponent == 1) {
            return Ok(None);
        }
        let one = Self::constant(&self.field().one());
        let (mut radical, mut parts) = (one.clone(), BTreeMap::new());
        for (base, [exponent, _]) in powers {
            radical = radical * &base;
            let part = parts.entry(exponent).or_insert_with(|| one.clone());
            *part = &*part * base;
        }
        if decided(radical.discriminant()?.is_zero())? != Some(false) {
            return Ok(None);
        }
        let monic = |(exponent, part): (_, Self)| Ok((part.monic()?, exponent));
        parts.into_iter().map(monic).collect::<Result<_>>().map(Some)
    }
}

/// The same products, up to constants, in pieces of which none is proven to divide another.
fn refine(mut pending: Vec<Power>) -> Result<Vec<Power>> {
    if pending.len() > MAX_PIECES {
        return Ok(pending);
    }
    let mut done: Vec<Power> = Vec::new();
    // The shortest goes first, so only what is done can divide it.
    'pieces: while let Some(next) = (0..pending.len()).min_by_key(|&i| pending[i].0.len) {
        let (f, exponents) = pending.swap_remove(next);
        for i in 0..done.len() {
            if done[i].0.len > f.len {
                pending.extend([done.swap_remove(i), (f, exponents)]);
                continue 'pieces;
            }
            let (g, own) = &mut done[i];
            if decided(f.remainder(g)?.is_zero())? == Some(true) {
                *own = [own[0] + exponents[0], own[1] + exponents[1]];
                pending.extend((f.len > g.len).then_some((f.quotient(g)?.trimmed()?, exponents)));
                continue 'pieces;
            }
        }
        done.push((f, exponents));
    }
    Ok(done)
}
