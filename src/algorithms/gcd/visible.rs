//! The squarefree decomposition of a polynomial that was built as a product of powers.

use std::collections::BTreeMap;

use xpadic_ir::Pass;

use crate::decide;
use crate::error::Result;
use crate::exact::{Exact, Polynomial};

/// The epochs at which the pieces get a chance to show that their roots differ.
const EPOCHS: [u32; 2] = [6, 11];

impl Polynomial {
    /// The decomposition that the exponents give, if digits show the product of the bases to be
    /// squarefree. It takes no proof of zero, so it serves any coefficients. `self` is not zero.
    pub(super) fn visible_decomposition(&self) -> Result<Option<Vec<(Self, usize)>>> {
        let outputs = [&self.exact];
        let lowered = Exact::lowered(&outputs)?;
        let (program, unoptimized) = lowered.program.transformed(Pass::DEFAULT);
        let pieces = decide::polynomial_pieces(&program).unwrap_or_default();
        if pieces.iter().all(|piece| piece.exponent == 1) {
            return Ok(None);
        }
        let one = Self::constant(&self.field().one());
        let (mut radical, mut parts) = (one.clone(), BTreeMap::new());
        for piece in pieces {
            let Some(node) = lowered.node(unoptimized[piece.value.index()]) else {
                return Ok(None);
            };
            let base = Self::wrap(node, piece.len).trimmed()?;
            if base.len > 1 {
                radical = radical * &base;
                let part = parts.entry(piece.exponent).or_insert_with(|| one.clone());
                *part = &*part * base;
            }
        }
        let discriminant = radical.discriminant()?;
        for epoch in EPOCHS {
            if !discriminant.approximation(epoch)?.is_weakly_zero() {
                let monic = |(exponent, part): (_, Self)| Ok((part.monic()?, exponent));
                return parts.into_iter().map(monic).collect::<Result<_>>().map(Some);
            }
        }
        Ok(None)
    }
}
