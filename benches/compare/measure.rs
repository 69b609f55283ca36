//! The clock and the digest of an answer, as the peers have them in `peers/peer.h`.

use std::time::{Duration, Instant};

use xpadic::{Approximation, Integer};

use crate::Result;

const DIGEST_MODULUS: u64 = (1 << 61) + 15;
const DIGEST_BASE: u32 = 1_000_003;

/// The best time of a workload, and the digest of its answer.
#[derive(Clone, Copy)]
pub struct Measurement {
    pub seconds: f64,
    pub digest: u64,
}

/// The time that one call takes, and its result.
pub fn time<T>(work: impl FnOnce() -> xpadic::Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    let result = work()?;
    Ok((start.elapsed().as_secs_f64(), result))
}

/// Repeats `work` for half a second, at least once. Gives its best time and last result.
pub fn best<T>(mut work: impl FnMut() -> xpadic::Result<T>) -> Result<(f64, T)> {
    let (begin, mut best) = (Instant::now(), f64::INFINITY);
    loop {
        let (seconds, result) = time(&mut work)?;
        best = best.min(seconds);
        if begin.elapsed() >= Duration::from_millis(500) {
            return Ok((best, result));
        }
    }
}

/// Measures `work`, whose answer is a list of approximations.
pub fn measure(work: impl FnMut() -> xpadic::Result<Vec<Approximation>>) -> Result<Measurement> {
    let (seconds, answer) = best(work)?;
    Ok(Measurement { seconds, digest: digest(&answer)? })
}

/// A residue that depends on every digit of every coordinate.
pub fn digest(answer: &[Approximation]) -> Result<u64> {
    let coordinates = answer.iter().map(|x| x.coordinates()).collect::<xpadic::Result<Vec<_>>>()?;
    Ok(digest_of_integers(coordinates.into_iter().flatten().map(|c| c.into_numer_denom().0)))
}

pub fn digest_of_integers(integers: impl Iterator<Item = Integer>) -> u64 {
    let step = |digest: Integer, c| (digest * DIGEST_BASE + c) % DIGEST_MODULUS;
    integers.fold(Integer::new(), step).to_u64_wrapping()
}

/// The digest of several answers in no particular order.
pub fn digest_of_set(answers: &[Vec<Approximation>]) -> Result<u64> {
    let digests = answers.iter().map(|answer| digest(answer)).collect::<Result<Vec<_>>>()?;
    Ok(sum_of_digests(digests.into_iter()))
}

pub fn sum_of_digests(digests: impl Iterator<Item = u64>) -> u64 {
    digests.fold(0, |sum, digest| (sum + digest) % DIGEST_MODULUS)
}
