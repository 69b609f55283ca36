//! Powers and eigenvectors of matrices, and arithmetic in a large unramified field, beside PARI.

use xpadic::{Element, Field, Matrix, Polynomial, Rational};

use crate::Result;
use crate::measure::{Measurement, best, digest_of_set, measure};
use crate::peers::Peers;
use crate::report::Report;
use crate::workloads::{SplitMix, opaque};

pub fn compare(report: &mut Report, peers: &Peers) -> Result<()> {
    matrices(report, peers)?;
    eigenvectors(report, peers)?;
    extension(report, peers)
}

/// A matrix of fractions over Q_7 that is known to 64 digits, and the same as gp's `m`.
fn fractions(n: usize) -> Result<(Matrix, String)> {
    let (q7, mut random) = (Field::new(7)?, SplitMix(3));
    let entries: Vec<Rational> =
        (0..n * n).map(|_| (random.below(1000), 7 * random.below(1000) + 1).into()).collect();
    let matrix = Matrix::new(&q7, n, n, entries.iter().map(|x| opaque(&q7, x)))?;
    matrix.to_absolute_precision(64)?;
    let setup =
        format!("v = {entries:?}; m = matrix({n}, {n}, i, j, Mod(v[{n} * (i - 1) + j], 7^64))");
    Ok((matrix, setup))
}

fn matrices(report: &mut Report, peers: &Peers) -> Result<()> {
    report.compare(("matrices", "16th power, 120 x 120, 64 digits"), 2.0, || {
        let (m, setup) = fractions(120)?;
        let ours = measure(|| m.pow(16)?.to_absolute_precision(64))?;
        Ok((ours, vec![peers.gp(&setup, "m^16", "digest(concat(Vec(lift(answer)~)), 7, 64)")?]))
    })?;
    report.compare(("matrices", "characteristic polynomial, 80 x 80, 64 digits"), 2.0, || {
        let (m, setup) = fractions(80)?;
        let ours = measure(|| m.characteristic_polynomial()?.to_absolute_precision(64))?;
        let digest = "digest(Vecrev(lift(answer)), 7, 64)";
        Ok((ours, vec![peers.gp(&setup, "charpoly(m, x, 3)", digest)?]))
    })
}

/// The matrix is diagonal modulo 31, with distinct entries. The answer is the ratio of the first two
/// entries of each eigenvector.
fn eigenvectors(report: &mut Report, peers: &Peers) -> Result<()> {
    const N: usize = 24;
    report.compare(("matrices", "eigenvectors, 24 x 24, 50 digits"), 2.0, || {
        let (field, mut random) = (Field::new(31)?, SplitMix(4));
        let diagonal = |k: usize| if k.is_multiple_of(N + 1) { k / N + 1 } else { 0 };
        let entries: Vec<usize> =
            (0..N * N).map(|k| 31 * (1 + random.below(18)) + diagonal(k)).collect();
        let (seconds, ratios) = best(|| {
            let m = Matrix::new(&field, N, N, entries.iter().map(|&x| field.element(x)))?;
            let ratio = |v: Vec<Element>| Ok(vec![(&v[1] / &v[0]).to_absolute_precision(50)?]);
            let spaces = m.eigenspaces()?;
            spaces.iter().map(|(_, basis)| ratio(basis[0].entries())).collect::<xpadic::Result<Vec<_>>>()
        })?;
        let setup = format!("v = {entries:?}; m = matrix({N}, {N}, i, j, v[{N} * (i - 1) + j])");
        let work = "[matsolve((m - r)[^1, ^1], -(m - r)[^1, 1])[1] | r <- polrootspadic(charpoly(m), 31, 70)]";
        let digest = "vecsum([digest([c], 31, 50) | c <- answer]) % (2^61 + 15)";
        let ours = Measurement { seconds, digest: digest_of_set(&ratios)? };
        Ok((ours, vec![peers.gp(&setup, work, digest)?]))
    })
}

/// In the unramified extension of Q_2 of degree 163, on a dense element that is 1 modulo `scale`.
fn extension(report: &mut Report, peers: &Peers) -> Result<()> {
    type Function = fn(&Element) -> Element;
    let rows: [(&str, u32, i64, Function, &str); 4] = [
        ("norm", 2, 100, Element::norm, "polresultant(t, z)"),
        ("inverse", 2, 4096, |z| z.pow(-1).trace(), "trace(Mod(ZpXQ_inv(z, t, 2, 4096), t))"),
        ("logarithm", 4, 1024, |z| z.log().trace(), "trace(Mod(ZpXQ_log(z, t, 2, 1030), t))"),
        (
            "Teichmüller lift",
            1,
            256,
            |z| z.teichmuller().trace(),
            "trace(Mod(ZpXQ_sqrtnlift(1 + 0*x, 2^163 - 1, lift(z * Mod(1, 2)), t, 2, 256), t))",
        ),
    ];
    for (name, scale, digits, function, work) in rows {
        report.compare(("extensions", &format!("{name} in degree 163, {digits} digits")), 2.0, || {
            let (q2, mut random) = (Field::new(2)?, SplitMix(5));
            let x = Polynomial::variable(&q2);
            let field = q2.unramified(&(x.pow(163) + x.pow(7) + x.pow(6) + x.pow(3) + 1))?;
            let g: Vec<_> = (0..163).map(|_| random.below(1000)).collect();
            let z = Polynomial::from_rationals(&q2, g.iter().copied()).evaluate(&field.generator()) * scale + 1u32;
            z.to_absolute_precision(digits)?;
            let ours = measure(|| Ok(vec![function(&z).to_absolute_precision(digits)?]))?;
            let setup = format!(
                "install(ZpXQ_inv, GGGL);\ninstall(ZpXQ_log, GGGL);\ninstall(ZpXQ_sqrtnlift, GGGGGL);\n\
                 t = x^163 + x^7 + x^6 + x^3 + 1; z = 1 + {scale} * Polrev({g:?})"
            );
            Ok((ours, vec![peers.gp(&setup, work, &format!("digest([answer], 2, {digits})"))?]))
        })?;
    }
    Ok(())
}
