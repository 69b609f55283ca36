//! From an Eisenstein polynomial over Z\[t\] to one polynomial over Z for the same field.

use rug::Integer;

use super::unramified::Unramified;
use crate::budget;
use crate::error::Result;

/// The polynomial of t + π, constant first, where π is a root of the Eisenstein polynomial with the
/// coordinates `tail`. If that is linear, the polynomial of t.
///
/// With T the polynomial of t, T(t + π) is a uniformizer, so t + π generates the ring of integers.
/// Its power sums over Z\[t\] come from Newton's identities, and their traces give the polynomial.
pub(super) fn absolute(base: &Unramified, mut tail: Vec<Integer>) -> Result<Vec<Integer>> {
    let (f, n, relation) = (base.degree(), tail.len(), &base.tail);
    if n == f {
        return Ok(base.polynomial());
    }
    tail.push(1.into());
    if f == 1 {
        return Ok(tail);
    }
    // A root has fewer bits than the largest coordinates of the two polynomials and f together.
    let bits = tail.iter().map(Integer::significant_bits).max().unwrap_or(0) as usize + f;
    budget::reserve((n * f).saturating_mul(32 + n.saturating_mul(bits) / 8))?;
    tail.resize(n + f, Integer::new());
    let (e, mut g) = (n / f, tail.chunks(f).map(<[_]>::to_vec).collect::<Vec<_>>());
    for low in 0..e {
        budget::poll()?;
        for i in (low..e).rev() {
            let shifted = std::iter::once(Integer::new()).chain(g[i + 1].iter().cloned());
            let product = reduced(shifted.collect(), relation);
            g[i].iter_mut().zip(product).for_each(|(c, term)| *c -= term);
        }
    }

    let mut sums = vec![Vec::new()];
    for k in 1..=n {
        let mut sum = vec![Integer::new(); 2 * f - 1];
        if k <= e {
            sum.iter_mut().zip(&g[e - k]).for_each(|(c, a)| *c -= a * k);
        }
        for i in 1..k.min(e + 1) {
            budget::poll()?;
            for (a, x) in g[e - i].iter().enumerate() {
                sum[a..].iter_mut().zip(&sums[k - i]).for_each(|(c, y)| *c -= x * y);
            }
        }
        sums.push(reduced(sum, relation));
    }

    let mut traces = vec![Integer::from(f)];
    for k in 1..f {
        let earlier: Integer =
            (1..k).map(|i| Integer::from(&traces[k - i] * relation[f - i])).sum();
        traces.push(-earlier - Integer::from(relation[f - k]) * k);
    }
    let trace = |sum: &Vec<Integer>| sum.iter().zip(&traces).map(|(c, trace)| c * trace).sum();
    let sums: Vec<Integer> = sums.iter().map(trace).collect();
    let mut descending = vec![Integer::from(1)];
    for k in 1..=n {
        budget::poll()?;
        let sum: Integer = descending.iter().rev().zip(&sums[1..]).map(|(a, s)| a * s).sum();
        descending.push(-sum / k);
    }
    descending.reverse();
    Ok(descending)
}

/// The remainder by the monic polynomial with this tail.
fn reduced(mut a: Vec<Integer>, relation: &[usize]) -> Vec<Integer> {
    while a.len() > relation.len()
        && let Some(top) = a.pop()
    {
        let low = a.len() - relation.len();
        a[low..].iter_mut().zip(relation).for_each(|(c, &r)| *c -= &top * r);
    }
    a
}
