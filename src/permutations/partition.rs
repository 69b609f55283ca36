//! Partitions of points that only ever merge.

pub(super) struct Partition(Vec<usize>);

impl Partition {
    pub(super) fn discrete(points: usize) -> Self {
        Self((0..points).collect())
    }

    /// The least point of a part.
    pub(super) fn least(&mut self, mut point: usize) -> usize {
        while self.0[point] != point {
            self.0[point] = self.0[self.0[point]];
            point = self.0[point];
        }
        point
    }

    /// Merges the parts of two points, and tells whether they differed.
    pub(super) fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.least(a), self.least(b));
        self.0[a.max(b)] = a.min(b);
        a != b
    }

    /// The parts, each increasing, by their least points.
    pub(super) fn parts(mut self) -> Vec<Vec<usize>> {
        let mut parts = vec![Vec::new(); self.0.len()];
        (0..parts.len()).for_each(|point| parts[self.least(point)].push(point));
        parts.retain(|part| !part.is_empty());
        parts
    }
}
