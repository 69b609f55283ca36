//! Products in a tower of any degree, on coordinates.
//!
//! A product is first a polynomial in all the generators, laid out in [`Cells`] with room for the
//! product of two monomials. It is formed term by term, or by one convolution. Then its coefficients
//! are taken from the top down, and one that lies beyond a relation adds its multiples to those
//! below. Zeros cost nothing, so sparse relations and elements of subfields are cheap.

use std::cell::Cell;

use bumpalo::Bump;
use bumpalo::collections::{CollectIn, Vec as Scratch};

use super::cells::{Cells, Long, Short, Terms, Words};
use super::{Int, Radix, arena};

/// The most cells in a product.
const MAX_ROOM: usize = 1 << 20;
/// A relation of fewer terms is never worth a division by its inverse.
const FEW_TERMS: usize = 48;

/// A thread keeps at most this many bytes of scratch for its next product.
const KEPT_SCRATCH: usize = 1 << 20;

thread_local!(static SCRATCH: Cell<Bump> = Cell::default());

/// The relations of a tower.
#[derive(Debug)]
pub(crate) struct Relations {
    steps: Vec<Step>,
    /// The cell of each monomial of the basis, increasing.
    places: Vec<usize>,
    /// The cells of a product, and the terms that reducing it adds.
    room: usize,
    work: usize,
}

#[derive(Debug)]
struct Step {
    degree: usize,
    /// The coordinates of an element of the base, and the cells of a product there.
    dim: usize,
    room: usize,
    /// What the generator's power `degree` is equal to: its nonzero coordinates, at their places.
    tail: Vec<(usize, Int)>,
}

/// What is to be computed.
#[derive(Clone, Copy)]
pub(crate) enum Products<'a> {
    /// The sum of the products of pairs of elements.
    Dot(&'a [(&'a [Int], &'a [Int])]),
    /// The product of two polynomials that are not empty.
    Polynomial(&'a [Int], &'a [Int]),
}

/// The nonzero coordinates of some elements: their number, greatest place and greatest length.
#[derive(Clone, Copy, Default)]
struct Extent {
    terms: usize,
    top: usize,
    limbs: usize,
}

impl Relations {
    /// For the tower whose generators have powers t^d equal to these tails, lowest step first,
    /// unless its products need too much room.
    pub(crate) fn new(tails: &[&[Int]]) -> Option<Self> {
        let (mut steps, mut places, mut room, mut work) = (Vec::new(), vec![0], 1usize, 0);
        for &tail in tails {
            let (dim, degree) = (places.len(), tail.len() / places.len());
            let above = room.checked_mul(2 * degree - 1).filter(|&room| room <= MAX_ROOM)?;
            places = (0..degree).flat_map(|j| places.iter().map(move |at| at + j * room)).collect();
            let terms = places.iter().zip(tail).filter(|(_, c)| !c.is_zero());
            let tail: Vec<_> = arena::outside(|| terms.map(|(&at, c)| (at, c.clone())).collect());
            work = (2 * degree - 1) * work + (degree - 1) * dim * tail.len();
            steps.push(Step { degree, dim, room, tail });
            room = above;
        }
        Some(Self { steps, places, room, work })
    }

    /// Whether reducing term by term is no dearer than dividing by the relations with transforms.
    pub(crate) fn suit(&self, radix: &Radix, n: usize) -> bool {
        let limbs = [radix.limbs(n); 2];
        self.steps.iter().all(|step| step.degree.min(step.tail.len()) < FEW_TERMS)
            || self.work.saturating_mul(radix.term_cost(limbs, n))
                <= 4 * convolution_cost(self.room, limbs)
    }

    /// Appends the products modulo p^n.
    pub(crate) fn push(&self, radix: &Radix, out: &mut Vec<Int>, products: Products, n: usize) {
        // A cell gets one product for each coordinate of an operand and each term of a relation.
        let count = match products {
            Products::Dot(pairs) => pairs.len() * self.places.len(),
            Products::Polynomial(a, _) => a.len(),
        } + self.steps.iter().map(|step| step.tail.len()).sum::<usize>();
        let mut scratch = SCRATCH.try_with(Cell::take).unwrap_or_default();
        let bump = &scratch;
        macro_rules! run {
            ($cells:expr) => {{
                let (cells, tails) = ($cells, Scratch::new_in(bump));
                Work { relations: self, radix, n, bump, cells, tails, end: 0 }.run(out, products)
            }};
        }
        match radix.width(n).limbs {
            _ if let Some(words) = Words::new(radix, n, count, bump) => run!(words),
            1 => run!(Short::<1>::new(radix, n, bump)),
            2 => run!(Short::<2>::new(radix, n, bump)),
            3 => run!(Short::<3>::new(radix, n, bump)),
            4 => run!(Short::<4>::new(radix, n, bump)),
            5..=6 => run!(Short::<6>::new(radix, n, bump)),
            7..=8 => run!(Short::<8>::new(radix, n, bump)),
            _ => run!(Long::new(radix, n, bump)),
        }
        if scratch.allocated_bytes() <= KEPT_SCRATCH {
            scratch.reset();
            _ = SCRATCH.try_with(|kept| kept.set(scratch));
        }
    }

    fn extent(&self, a: &[Int], most: usize) -> Extent {
        let mut extent = Extent::default();
        for element in a.chunks(self.places.len()) {
            let Some(last) = element.iter().rposition(|c| !c.is_zero()) else { continue };
            extent.top = extent.top.max(self.places[last]);
            for c in &element[..=last] {
                extent.terms += usize::from(!c.is_zero());
                extent.limbs = extent.limbs.max(c.len());
            }
        }
        Extent { limbs: extent.limbs.min(most), ..extent }
    }

    /// The product of two polynomials, with `stride` cells for each coefficient, if a convolution
    /// is the cheaper way to it.
    fn convolution(
        &self,
        radix: &Radix,
        [a, b]: [&[Int]; 2],
        [x, y]: [Extent; 2],
        n: usize,
    ) -> Option<Vec<Int>> {
        let (dim, stride, limbs) = (self.places.len(), x.top + y.top + 1, [x.limbs, y.limbs]);
        let len = ((a.len() + b.len()) / dim - 1) * stride;
        let direct = x.terms.saturating_mul(y.terms).saturating_mul(radix.term_cost(limbs, n));
        if direct <= convolution_cost(len, limbs) {
            return None;
        }
        let spread = |a: &[Int]| {
            let mut spread = Vec::with_capacity(a.len() / dim * stride);
            for (i, element) in a.chunks(dim).enumerate() {
                for (place, c) in self.places.iter().zip(element).filter(|(_, c)| !c.is_zero()) {
                    spread.resize_with(i * stride + place, Int::default);
                    spread.push(c.clone());
                }
            }
            spread
        };
        let (first, second) = (spread(a), (!std::ptr::eq(a, b)).then(|| spread(b)));
        Some(radix.convolve(&first, second.as_ref().unwrap_or(&first), 0..len, n))
    }
}

/// In products of limbs, for `len` coefficients and operands of these lengths.
fn convolution_cost(len: usize, [a, b]: [usize; 2]) -> usize {
    len.saturating_mul(33 * (a + b) + 30)
}

struct Work<'a, C: Cells<'a>> {
    relations: &'a Relations,
    radix: &'a Radix,
    n: usize,
    bump: &'a Bump,
    cells: C,
    /// Those of the steps, once one is needed.
    tails: Scratch<'a, C::Row>,
    /// The cells in use. Reduction writes only below the cell that it takes.
    end: usize,
}

impl<'a, C: Cells<'a>> Work<'a, C> {
    #[inline(never)]
    fn run(mut self, out: &mut Vec<Int>, products: Products) {
        let Self { relations, radix, n, bump, .. } = self;
        let dim = relations.places.len();
        let extents = |pair: [&[Int]; 2]| pair.map(|a| relations.extent(a, radix.limbs(n)));
        match products {
            Products::Dot(pairs) => {
                for &(a, b) in pairs {
                    let extents = extents([a, b]);
                    self.open(extents);
                    match relations.convolution(radix, [a, b], extents, n) {
                        Some(product) => self.add(&mut product.into_iter()),
                        None => {
                            let (few, many) =
                                if extents[0].terms <= extents[1].terms { (a, b) } else { (b, a) };
                            self.add_product(&self.terms(few), &self.cells.row(self.terms(many)));
                        }
                    }
                }
                self.finish(out);
            }
            Products::Polynomial(a, b) => {
                let (extents, len) = (extents([a, b]), (a.len() + b.len()) / dim - 1);
                self.open(extents);
                out.reserve(len * dim);
                if let Some(product) = relations.convolution(radix, [a, b], extents, n) {
                    let mut product = product.into_iter();
                    for _ in 0..len {
                        self.add(&mut product);
                        self.finish(out);
                    }
                    return;
                }
                let (a, b) = if extents[0].terms <= extents[1].terms { (a, b) } else { (b, a) };
                let a: Scratch<_> = a.chunks(dim).map(|c| self.terms(c)).collect_in(bump);
                let row = |c| self.cells.row(self.terms(c));
                let b: Scratch<_> = b.chunks(dim).map(row).collect_in(bump);
                let support =
                    Scratch::from_iter_in((0..a.len()).filter(|&i| !a[i].is_empty()), bump);
                for k in 0..len {
                    let from = support.partition_point(|&i| i + b.len() <= k);
                    for &i in support[from..].iter().take_while(|&&i| i <= k) {
                        self.add_product(&a[i], &b[k - i]);
                    }
                    self.finish(out);
                }
            }
        }
    }

    fn open(&mut self, [x, y]: [Extent; 2]) {
        self.end = self.end.max(x.top + y.top + 1);
        self.cells.open(self.end);
    }

    #[inline(never)]
    fn terms(&self, a: &[Int]) -> Terms<'a, C> {
        let mut terms = Scratch::with_capacity_in(a.len(), self.bump);
        for (&place, c) in self.relations.places.iter().zip(a) {
            if !c.is_zero() {
                terms.push((place, self.cells.value(c)));
            }
        }
        terms
    }

    #[inline(never)]
    fn add(&mut self, product: &mut std::vec::IntoIter<Int>) {
        (0..self.end).zip(product).for_each(|(at, c)| self.cells.add(at, c));
    }

    #[inline(never)]
    fn add_product(&mut self, a: &Terms<'a, C>, b: &C::Row) {
        a.iter().for_each(|(place, x)| self.cells.add_multiple(*place, x, b));
    }

    /// Empties the cells, and appends the element that they held.
    #[inline(never)]
    fn finish(&mut self, out: &mut Vec<Int>) {
        let (start, dim) = (out.len(), self.relations.places.len());
        let mut coordinates = Scratch::with_capacity_in(dim, self.bump);
        self.reduce(self.relations.steps.len() - 1, 0, 0, &mut coordinates);
        out.resize_with(start + dim, Int::default);
        coordinates.into_iter().for_each(|(i, c)| out[start + i] = self.cells.int(c));
    }

    /// Takes the polynomial from cell `at` on, in the generators up to that of step `height`, and
    /// appends its nonzero coordinates, numbered from `first`.
    fn reduce(&mut self, height: usize, at: usize, first: usize, out: &mut Terms<'a, C>) {
        let Relations { steps, places, .. } = self.relations;
        let Step { degree, dim, room, .. } = steps[height];
        let (used, mark) = ((self.end - at).div_ceil(room).min(2 * degree - 1), out.len());
        if used > degree && self.tails.is_empty() {
            let term = |(place, c): &(usize, Int)| (*place, self.cells.value(c));
            let row =
                |step: &Step| self.cells.row(step.tail.iter().map(term).collect_in(self.bump));
            self.tails = steps.iter().map(row).collect_in(self.bump);
        }
        if height == 0 {
            for k in (degree..used).rev() {
                if let Some(x) = self.cells.take(at + k) {
                    self.cells.add_multiple(at + k - degree, &x, &self.tails[0]);
                }
            }
            for k in 0..degree.min(used) {
                if let Some(x) = self.cells.take(at + k) {
                    out.push((first + k, x));
                }
            }
            return;
        }
        for k in (degree..used).rev() {
            self.reduce(height - 1, at + k * room, 0, out);
            for (i, x) in out.drain(mark..) {
                let start = at + (k - degree) * room + places[i];
                self.cells.add_multiple(start, &x, &self.tails[height]);
            }
        }
        for k in 0..degree.min(used) {
            self.reduce(height - 1, at + k * room, first + k * dim, out);
        }
    }
}
