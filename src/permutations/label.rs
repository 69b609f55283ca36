//! The number k of a solvable transitive group in the numbering nTk.
//!
//! `transitive.txt` has a line for every such group of the degrees that it covers, and
//! `transitive.g`, which writes it, fails if two of one degree share their order and digest. Both
//! are invariant under renumbering the points, so the one line that matches names the group.

use std::sync::LazyLock;

use super::PermutationGroup;
use super::partition::Partition;
use crate::error::Result;

/// Degree, number, order and digest.
static TABLE: LazyLock<Vec<[usize; 4]>> = LazyLock::new(|| {
    let lines = include_str!("transitive.txt").lines().filter(|line| !line.starts_with('#'));
    let row = |line: &str| {
        let mut words = line.split(' ').map(str::parse);
        [(); 4].map(|()| words.next().and_then(Result::ok).expect("a line holds four numbers"))
    };
    lines.map(row).chain([[1, 1, 1, 0]]).collect()
});

impl PermutationGroup {
    /// For a group that is known to be solvable: its number, if it is transitive and the table
    /// covers its degree.
    pub(crate) fn solvable_transitive_number(&self) -> Result<Option<usize>> {
        let order = self.order();
        let mut rows: Vec<_> =
            TABLE.iter().filter(|row| row[0] == self.degree() && row[2] == order).collect();
        if !self.is_transitive() {
            return Ok(None);
        }
        if rows.len() > 1 {
            let digest = self.digest()?;
            rows.retain(|row| row[3] == digest);
        }
        Ok(rows.first().map(|row| row[1]))
    }

    /// A hash of the cycle types with their counts, the orbit lengths on ordered pairs, on pairs and
    /// on triples, and the sizes of the proper blocks through a point.
    fn digest(&self) -> Result<usize> {
        let mut list = Vec::new();
        for (lengths, count) in self.cycle_types()? {
            list.extend(lengths);
            list.push(count as usize);
        }
        list.extend(self.orbit_lengths::<2>(true));
        list.extend(self.orbit_lengths::<2>(false));
        list.extend(self.orbit_lengths::<3>(false));
        let sizes = self.blocks(0)?.into_iter().map(|block| block.len());
        list.extend(sizes.filter(|&size| 1 < size && size < self.degree()));
        Ok(list.iter().fold(0, |hash, &x| (hash * 1_000_003 + x as u64) % ((1 << 31) - 1)) as usize)
    }

    /// The lengths, increasing, of the orbits on tuples or sets of K distinct points.
    fn orbit_lengths<const K: usize>(&self, ordered: bool) -> Vec<usize> {
        let n = self.degree();
        let tuple =
            |code: usize| -> [usize; K] { std::array::from_fn(|i| code / n.pow(i as u32) % n) };
        let counts = |&code: &usize| {
            tuple(code).windows(2).all(|pair| pair[0] < pair[1] || ordered && pair[0] > pair[1])
        };
        let mut orbits = Partition::discrete(n.pow(K as u32));
        for code in (0..n.pow(K as u32)).filter(counts) {
            for g in self.generators() {
                let mut image = tuple(code).map(|point| g.0[point]);
                if !ordered {
                    image.sort_unstable();
                }
                orbits.join(code, image.iter().rev().fold(0, |code, point| code * n + point));
            }
        }
        let mut lengths: Vec<_> =
            orbits.parts().iter().filter(|part| counts(&part[0])).map(Vec::len).collect();
        lengths.sort_unstable();
        lengths
    }
}
