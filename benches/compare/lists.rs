//! All the extensions of Q_p of a degree, beside PARI's `padicfields`.

use xpadic::{Extensions, Field};

use crate::Result;
use crate::measure::{Measurement, best};
use crate::peers::Peers;
use crate::report::Report;

/// The two choose different polynomials, so the digest is a sum over the classes of a function of
/// e, f, the discriminant and the number of conjugate fields.
pub fn compare(report: &mut Report, peers: &Peers, _: Option<&std::path::Path>) -> Result<()> {
    for (p, n) in [(2, 10), (3, 6)] {
        report.compare(
            ("lists", &format!("all extensions of Q_{p} of degree {n}")),
            100.0,
            || {
                let extensions = Extensions::new(&Field::new(p)?, n)?;
                let (seconds, classes) =
                    best(|| extensions.classes().collect::<xpadic::Result<Vec<_>>>())?;
                let terms = classes.iter().map(|it| {
                    let rest = it.ramification_index() + 30 * it.residue_degree();
                    let sum = (rest + 900 * (n / it.automorphism_count())) as u64;
                    (sum + 27_000 * it.discriminant_exponent()).pow(2)
                });
                let digest =
                    "vecsum([(c[2] + 30 * c[3] + 900 * c[5] + 27000 * c[4])^2 | c <- answer])";
                let theirs = peers.gp("", &format!("padicfields({p}, {n}, 1)"), digest)?;
                Ok((Measurement { seconds, digest: terms.sum() }, vec![theirs]))
            },
        )?;
    }
    Ok(())
}
