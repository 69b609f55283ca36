//! Roots, analytic functions, products and linear algebra over Q_7.

use xpadic::{Element, Field, Matrix, Polynomial, Rational};

use crate::Result;
use crate::measure::measure;
use crate::peers::Peers;
use crate::report::Report;
use crate::workloads::{SplitMix, opaque};

pub fn compare(report: &mut Report, peers: &Peers) -> Result<()> {
    let q7 = Field::new(7)?;
    functions(report, peers, &q7)?;
    for digits in [64, 4096] {
        products(report, peers, &q7, digits)?;
    }
    for digits in [64, 1024] {
        matrices(report, peers, &q7, digits)?;
    }
    Ok(())
}

fn functions(report: &mut Report, peers: &Peers, q7: &Field) -> Result<()> {
    type Function = fn(&Element) -> xpadic::Result<Element>;
    let rows: [(&str, &str, &str, Function, i64, f64); 3] = [
        ("sqrt(2)", "sqrt", "2", |x| Ok(x.sqrt()), 100_000, 1.5),
        ("log(1/8)", "log", "1/8", |x| Ok(x.log()), 16_384, 1.0),
        ("exp(7/3)", "exp", "7/3", |x| Ok(x.exp()), 16_384, 1.0),
    ];
    for (name, peer_name, x, function, digits, target) in rows {
        report.compare(("functions", &format!("{name} to {digits} digits")), target, || {
            let ours =
                measure(|| Ok(vec![function(&q7.parse(x)?)?.to_absolute_precision(digits)?]))?;
            let mut rivals =
                peers.run(&["padic", "padic_radix"], &format!("{peer_name} 7 {x} {digits}"))?;
            let work = format!("{peer_name}({x} + O(7^{digits}))");
            rivals.push(peers.gp("", &work, &format!("digest([answer], 7, {digits})"))?);
            Ok((ours, rivals))
        })?;
    }
    Ok(())
}

/// The polynomial whose coefficient of x^i is 1/(7(i + 1) + offset), as in `peers/padic.c`.
fn dense(q7: &Field, len: i64, offset: i64) -> Polynomial {
    Polynomial::new(q7, (1..=len).map(|i| opaque(q7, (1, 7 * i + offset))))
}

/// As for the peer, the operands are computed before the clock starts.
fn products(report: &mut Report, peers: &Peers, q7: &Field, digits: i64) -> Result<()> {
    report.compare(
        ("products", &format!("polynomials of degree 256, {digits} digits")),
        1.0,
        || {
            let (f, g) = (dense(q7, 257, 1), dense(q7, 257, 2));
            f.to_absolute_precision(digits)?;
            g.to_absolute_precision(digits)?;
            let ours = measure(|| (&f * &g).to_absolute_precision(digits))?;
            Ok((ours, peers.run(&["padic"], &format!("polynomials 7 257 {digits}"))?))
        },
    )?;
    report.compare(("products", &format!("elements of degree 16, {digits} digits")), 1.0, || {
        let x = Polynomial::variable(q7);
        let generator = q7.unramified(&(x.pow(16) + 2 * &x + 3))?.generator();
        let [a, b] = [1, 2].map(|offset| dense(q7, 16, offset).evaluate(&generator));
        a.to_absolute_precision(digits)?;
        b.to_absolute_precision(digits)?;
        let ours = measure(|| Ok(vec![(&a * &b).to_absolute_precision(digits)?]))?;
        Ok((ours, peers.run(&["padic"], &format!("extension 7 16 {digits}"))?))
    })
}

/// The entries are fractions, so that all their digits count. With this seed the determinant is a
/// unit, so PARI loses no digit.
fn matrices(report: &mut Report, peers: &Peers, q7: &Field, digits: i64) -> Result<()> {
    const N: usize = 100;
    let mut random = SplitMix(2);
    let mut fractions = |count: usize| -> Vec<Rational> {
        (0..count).map(|_| (random.below(1000), 7 * random.below(1000) + 1).into()).collect()
    };
    let (entries, column) = (fractions(N * N), fractions(N));
    let matrix = |columns: usize, entries: &[Rational]| {
        let elements = entries.iter().map(|x| opaque(q7, x));
        let matrix = Matrix::new(q7, N, columns, elements)?;
        matrix.to_absolute_precision(digits).map(|_| matrix)
    };
    let setup = format!(
        "v = {entries:?}; o = O(7^{digits});
         m = matrix({N}, {N}, i, j, v[{N} * (i - 1) + j] + o); b = [c + o | c <- {column:?}]~"
    );
    let digest = format!("digest(Vec(answer), 7, {digits})");
    report.compare(
        ("matrices", &format!("determinant, {N} x {N}, {digits} digits")),
        2.0,
        || {
            let m = matrix(N, &entries)?;
            let ours = measure(|| Ok(vec![m.determinant()?.to_absolute_precision(digits)?]))?;
            Ok((ours, vec![peers.gp(&setup, "[matdet(m)]", &digest)?]))
        },
    )?;
    report.compare(("matrices", &format!("solve, {N} x {N}, {digits} digits")), 2.0, || {
        let (m, b) = (matrix(N, &entries)?, matrix(1, &column)?);
        let ours = measure(|| m.solve_matrix(&b)?.to_absolute_precision(digits))?;
        Ok((ours, vec![peers.gp(&setup, "matsolve(m, b)", &digest)?]))
    })
}
