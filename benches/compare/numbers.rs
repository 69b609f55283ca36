//! The recognition of algebraic numbers from their digits.

use xpadic::{Field, Integer, Polynomial};

use crate::Result;
use crate::measure::{Measurement, best, digest_of_integers};
use crate::peers::Peers;
use crate::report::Report;
use crate::workloads::SplitMix;

const DEGREE: usize = 20;

/// The number is a root of a polynomial that is Eisenstein at 11. Both sides are given its digits.
pub fn compare(report: &mut Report, peers: &Peers, _: Option<&std::path::Path>) -> Result<()> {
    let (q7, mut random) = (Field::new(7)?, SplitMix(1));
    let mut f: Vec<Integer> =
        (0..=DEGREE).map(|_| Integer::from(random.below(180)) * 11 - 990).collect();
    (f[0], f[1], f[DEGREE]) = (77.into(), 11.into(), 1.into());
    let root = Polynomial::from_rationals(&q7, &f).hensel_root(&q7.zero())?;
    for digits in [200, 1200] {
        let name = format!("algdep in degree {DEGREE}, {digits} digits");
        report.compare(("recognition", &name), 1.0, || {
            let z = root.lift_integer(digits)?;
            let (seconds, guess) = best(|| q7.element(&z).guess_polynomial(DEGREE, digits))?;
            let sizes = guess.into_iter().flatten().map(Integer::abs);
            let ours = Measurement { seconds, digest: digest_of_integers(sizes) };
            let (setup, work) =
                (format!("z = {z} + O(7^{digits})"), format!("algdep(z, {DEGREE})"));
            Ok((ours, vec![peers.gp(&setup, &work, "digest(abs(Vecrev(answer)), 7, 40)")?]))
        })?;
    }
    Ok(())
}
