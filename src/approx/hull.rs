//! Lower convex hulls of lattice points: Newton polygons, and bounds on the valuations of products.

/// An abscissa and a height.
pub(crate) type Point = (usize, i64);

/// The vertices of the lower convex hull of points with strictly increasing abscissae.
pub(crate) fn lower_hull(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut hull: Vec<Point> = Vec::new();
    for point in points {
        while matches!(hull[..], [.., a, b] if is_flat(a, b, point) || !is_shallower([a, b], [b, point]))
        {
            hull.pop();
        }
        hull.push(point);
    }
    hull
}

/// The hull of the sums of a point of each of two hulls: their faces, merged by slope.
pub(crate) fn minkowski_sum(mut a: &[Point], mut b: &[Point]) -> Vec<Point> {
    let mut sum = Vec::with_capacity(a.len() + b.len());
    while let (Some(x), Some(y)) = (a.first(), b.first()) {
        sum.push((x.0 + y.0, x.1.saturating_add(y.1)));
        if b.len() == 1 || a.len() > 1 && is_shallower([a[0], a[1]], [b[0], b[1]]) {
            a = &a[1..];
        } else {
            b = &b[1..];
        }
    }
    sum
}

/// The height of a hull at each abscissa that it spans, rounded up.
pub(crate) fn ceilings(hull: &[Point]) -> Vec<i64> {
    let mut heights = Vec::from_iter(hull.first().map(|&(_, y)| y));
    for face in hull.windows(2) {
        let (rise, run) = slope([face[0], face[1]]);
        let (step, fraction) = (rise.div_euclid(run), rise.rem_euclid(run));
        // The exact height is y + excess / run, with 0 <= excess < run.
        let (mut y, mut excess) = (i128::from(face[0].1), 0);
        heights.extend((face[0].0..face[1].0).map(|_| {
            let carry = i128::from(excess + fraction >= run);
            (y, excess) = (y + step + carry, excess + fraction - carry * run);
            y as i64 + i64::from(excess > 0)
        }));
    }
    heights
}

/// The commonest way for a point not to be a vertex, and the quickest to see.
fn is_flat(a: Point, b: Point, c: Point) -> bool {
    a.1 == b.1 && b.1 == c.1
}

/// The rise and run of a segment.
fn slope([from, to]: [Point; 2]) -> (i128, i128) {
    (i128::from(to.1) - i128::from(from.1), (to.0 - from.0) as i128)
}

/// Whether the first segment has the smaller slope.
fn is_shallower(first: [Point; 2], second: [Point; 2]) -> bool {
    let ((rise, run), (other_rise, other_run)) = (slope(first), slope(second));
    rise * other_run < other_rise * run
}
