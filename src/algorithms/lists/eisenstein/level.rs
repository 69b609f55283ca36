//! An additive map S of the residue field, as linear algebra over F_p.

use super::words::{Number, Words};

/// By default, the map on the zero space: the digit is free, and no uniformizer moves.
#[derive(Default)]
pub(super) struct Level {
    /// A basis of the image: the place of each member's last nonzero coordinate, which is 1, the
    /// member, and a preimage. The places decrease.
    image: Vec<(usize, Number, Number)>,
    /// The nonzero members of the kernel.
    pub kernel: Vec<Number>,
}

/// Adds `c` times `b` to `a`, modulo p.
pub(super) fn add_multiple(p: u32, a: &mut [u32], c: u32, b: &[u32]) {
    // The limit on the ring keeps p below 2^11.
    a.iter_mut().zip(b).for_each(|(a, &b)| *a = (*a + c * b) % p);
}

impl Level {
    pub fn new(ring: &Words, map: impl Fn(&[u32]) -> Number) -> Self {
        let (p, mut level) = (ring.p, Self::default());
        for a in 0..ring.f {
            let mut basis = ring.scalar(0);
            basis[a] = 1;
            let (mut rest, preimage) = level.reduce(ring, map(&basis));
            add_multiple(p, &mut basis, p - 1, &preimage);
            if let Some(place) = rest.iter().rposition(|&c| c != 0) {
                let inverse = (1..p).find(|c| c * rest[place] % p == 1).unwrap_or(1);
                rest.iter_mut().chain(&mut basis).for_each(|c| *c = *c * inverse % p);
                let index = level.image.partition_point(|member| member.0 > place);
                level.image.insert(index, (place, rest, basis));
                continue;
            }
            let known: Vec<_> = level.kernel.iter().cloned().chain([ring.scalar(0)]).collect();
            for c in 1..p {
                for mut member in known.iter().cloned() {
                    add_multiple(p, &mut member, c, &basis);
                    level.kernel.push(member);
                }
            }
        }
        level
    }

    /// The least `digit` - S(θ), and such a θ.
    pub fn reduce(&self, ring: &Words, mut digit: Number) -> (Number, Number) {
        let mut shift = ring.scalar(0);
        for (place, member, preimage) in &self.image {
            let c = digit[*place];
            add_multiple(ring.p, &mut digit, ring.p - c, member);
            add_multiple(ring.p, &mut shift, c, preimage);
        }
        (digit, shift)
    }

    /// The next digit that is the least of its class modulo the image.
    pub fn after(&self, ring: &Words, digit: &[u32]) -> Option<Number> {
        let is_free = |a: usize| self.image.iter().all(|member| member.0 != a);
        let place = (0..ring.f).find(|&a| is_free(a) && digit[a] + 1 < ring.p)?;
        let mut next = Number::from(digit);
        next[..place].fill(0);
        next[place] += 1;
        Some(next)
    }
}
