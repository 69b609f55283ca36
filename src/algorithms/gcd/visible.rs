//! The squarefree decomposition of a polynomial that was built as a product of powers.

use std::collections::BTreeMap;

use xpadic_ir::Pass;

use super::exactly;
use crate::decide;
use crate::error::{Error, Result};
use crate::exact::{Exact, Polynomial};

impl Polynomial {
    /// The decomposition that the exponents give, if the product of the bases is shown to be
    /// squarefree. That takes no proof of zero, so it serves any coefficients. `self` is not zero.
    pub(super) fn visible_decomposition(&self) -> Result<Option<Vec<(Self, usize)>>> {
        let outputs = [&self.exact];
        let lowered = Exact::lowered(&outputs)?;
        let (program, unoptimized) = lowered.program.transformed(Pass::DEFAULT);
        let mut powers = Vec::new();
        for piece in decide::polynomial_pieces(&program).unwrap_or_default() {
            if piece.value == program.outputs()[0] {
                // It is not written as a product, and the caller has tried exact arithmetic on it.
                return Ok(None);
            }
            let Some(node) = lowered.node(unoptimized[piece.value.index()]) else {
                return Ok(None);
            };
            let base = Self::wrap(node, piece.len).trimmed()?;
            if base.len <= 1 {
                continue;
            }
            // A base that exact arithmetic can hold may be a power that has been multiplied out.
            let own = match exactly(&[&base, &base.derivative().trimmed()?], decide::gcd)? {
                Some(repeated) if repeated.len > 1 => base.squarefree_decomposition()?,
                _ => vec![(base, 1)],
            };
            powers.extend(own.into_iter().map(|(base, i)| (base, i * piece.exponent)));
        }
        if powers.iter().all(|&(_, exponent)| exponent == 1) {
            return Ok(None);
        }
        let one = Self::constant(&self.field().one());
        let (mut radical, mut parts) = (one.clone(), BTreeMap::new());
        for (base, exponent) in powers {
            radical = radical * &base;
            let part = parts.entry(exponent).or_insert_with(|| one.clone());
            *part = &*part * base;
        }
        match radical.discriminant()?.is_zero() {
            Ok(false) => {
                let monic = |(exponent, part): (_, Self)| Ok((part.monic()?, exponent));
                parts.into_iter().map(monic).collect::<Result<_>>().map(Some)
            }
            Ok(true) | Err(Error::Undecided(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }
}
