//! Vectors of balls that are prepared for many dot products, and the product of matrices.
//!
//! In Q_p a line keeps its centres on one scale, packed, and its valuations and precisions as short
//! integers. A dot product is then exact on the centres, and its precision is the least of
//! prec(a_i) + val(b_i) and val(a_i) + prec(b_i). Where one scale would lose more than a few of
//! those digits, or in an extension, the dot product is that of the balls.

use crate::approx::{Ball, Coords, Ring};
use crate::error::Result;
use crate::limbs::{BLOCK_ROWS, Int, Packed, Packing, Panel};
use crate::{budget, threads};

/// Shorter lines are not worth packing.
const MIN_TERMS: usize = 8;
/// The valuation and the precision of a precise zero. Those of other entries are below half this.
const INFINITE: i32 = 1 << 29;
/// Products of limbs that are worth a thread.
const THREAD_WORK: usize = 1 << 21;

/// The arithmetic of lines in one ring.
pub(super) struct Lines<'r> {
    pub(super) ring: &'r Ring,
    packing: Option<Packing<'r>>,
    terms: usize,
}

#[derive(Default)]
pub(super) struct Line {
    balls: Vec<Ball>,
    /// The least valuation, to which the rest is relative.
    scale: Option<i64>,
    /// These stop short of the balls once one does not fit.
    valuations: Vec<i32>,
    precisions: Vec<i32>,
    centres: Packed,
}

impl Line {
    pub(super) fn balls(&self) -> &[Ball] {
        &self.balls
    }

    pub(super) fn into_balls(self) -> Vec<Ball> {
        self.balls
    }

    fn is_packed(&self) -> bool {
        self.valuations.len() == self.balls.len()
    }
}

impl<'r> Lines<'r> {
    /// For lines of at most `terms` entries, each of which is used about `uses` times.
    pub(super) fn new(ring: &'r Ring, terms: usize, uses: usize) -> Self {
        let pays = ring.dim() == 1 && terms.min(2 * uses) >= MIN_TERMS;
        Self {
            ring,
            terms,
            packing: pays.then(|| Packing::new(ring.radix(), ring.digits(), terms)),
        }
    }

    pub(super) fn line(&self, balls: impl IntoIterator<Item = Ball>) -> Line {
        let balls: Vec<Ball> = balls.into_iter().collect();
        let scale = balls.iter().map(Ball::valuation).min().filter(|&least| least < i64::MAX);
        let mut line = Line { balls, scale, ..Line::default() };
        if let Some(packing) = &self.packing {
            line.valuations.reserve(self.terms);
            line.precisions.reserve(self.terms);
            line.centres = packing.with_capacity(self.terms);
        }
        self.pack(&mut line);
        line
    }

    pub(super) fn push(&self, line: &mut Line, x: Ball) {
        line.balls.reserve(self.terms.saturating_sub(line.balls.len()));
        let is_lower = self.packing.is_some() && x.val < line.scale.unwrap_or(i64::MAX);
        line.balls.push(x);
        match is_lower {
            true => *line = self.line(std::mem::take(&mut line.balls)),
            false => self.pack(line),
        }
    }

    /// Packs the entries that are not packed yet.
    fn pack(&self, line: &mut Line) {
        let (Some(packing), ring) = (&self.packing, self.ring) else { return };
        let scale = line.scale.unwrap_or(0);
        for x in &line.balls[line.valuations.len()..] {
            let [val, prec] = match [x.val, ring.precision_of(x)].map(|v| v.saturating_sub(scale)) {
                _ if x.is_precise_zero() => [INFINITE; 2],
                [val, prec] if x.in_range() && prec < i64::from(INFINITE / 2) => {
                    [val as i32, prec as i32]
                }
                _ => return,
            };
            let shifted = |unit| ring.radix().shift_up(unit, val as usize, ring.digits());
            packing.push(&mut line.centres, x.coords().first().map_or(Int::ZERO, shifted));
            line.valuations.push(val);
            line.precisions.push(prec);
        }
    }

    /// The sum of the products of the entries that both lines have.
    pub(super) fn dot(&self, a: &Line, b: &Line) -> Ball {
        self.enclose(a, b, |packing| packing.dot(&a.centres, &b.centres))
    }

    /// A dot product, given the way to that of the packed centres.
    #[inline]
    fn enclose(&self, a: &Line, b: &Line, centre: impl FnOnce(&Packing) -> Int) -> Ball {
        let ring = self.ring;
        if let Some(packing) = self.packing.as_ref().filter(|_| a.is_packed() && b.is_packed()) {
            let prec = least_sum(&a.precisions, &b.valuations)
                .min(least_sum(&a.valuations, &b.precisions));
            let (Some(x), Some(y), ..INFINITE) = (a.scale, b.scale, prec) else {
                return Ball::zero();
            };
            if i64::from(prec) <= ring.cap() + ring.cap() / 8 {
                let prec = x + y + ring.cap().min(prec.into());
                return ring.normalize(x + y, Coords::One(centre(packing)), prec);
            }
        }
        ring.dot(a.balls.iter().zip(&b.balls))
    }

    /// The dot products of each row with each column, row by row. All have `inner` entries.
    pub(super) fn product(
        &self,
        rows: &[Line],
        columns: &[Line],
        inner: usize,
    ) -> Result<Vec<Ball>> {
        fn centres(lines: &[Line]) -> Vec<&Packed> {
            lines.iter().map(|line| &line.centres).collect()
        }
        let packing = self.packing.as_ref().filter(|_| rows.len() >= 4 * BLOCK_ROWS);
        let panel = packing.and_then(|packing| Panel::new(packing, &centres(columns), inner));
        let blocks: Vec<_> = rows.chunks(BLOCK_ROWS).collect();
        let blocks = self.map(&blocks, BLOCK_ROWS * inner * columns.len(), |rows| {
            let mut block = panel.as_ref().map(|panel| panel.multiply(&centres(rows)));
            let mut entries = Vec::with_capacity(rows.len() * columns.len());
            for (a, b) in rows.iter().flat_map(|a| columns.iter().map(move |b| (a, b))) {
                entries.push(match &mut block {
                    Some(block) => {
                        self.enclose(a, b, |_| std::mem::take(&mut block[entries.len()]))
                    }
                    None => budget::poll().map(|()| self.dot(a, b))?,
                });
            }
            Ok(entries)
        })?;
        let mut entries = Vec::with_capacity(rows.len() * columns.len());
        blocks.into_iter().for_each(|block| entries.extend(block));
        Ok(entries)
    }

    /// Maps items that take `terms` products each, on several threads if that is much work.
    pub(super) fn map<T: Sync>(
        &self,
        items: &[T],
        terms: usize,
        work: impl Fn(&T) -> Result<Vec<Ball>> + Sync,
    ) -> Result<Vec<Vec<Ball>>> {
        let size = self.ring.radix().limbs(self.ring.digits()).saturating_mul(self.ring.dim());
        let total = size.saturating_mul(size).saturating_mul(terms).saturating_mul(items.len());
        let polled = |item: &T| budget::poll().and_then(|()| work(item));
        if total < THREAD_WORK {
            return items.iter().map(polled).collect();
        }
        threads::map(items, polled).into_iter().collect()
    }
}

#[inline]
fn least_sum(a: &[i32], b: &[i32]) -> i32 {
    crate::limbs::accelerated(
        #[inline(always)]
        || {
            let mut least = INFINITE;
            for i in 0..a.len().min(b.len()) {
                least = if a[i] + b[i] < least { a[i] + b[i] } else { least };
            }
            least
        },
    )
}
