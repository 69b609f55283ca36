//! A picture of a Newton polygon: the vertices and the other points go in, an SVG document comes out.

use crate::{NewtonPolygon, Polynomial, Rational, Result, Valuation};

type Point = (usize, i64);

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 480.0;
const MARGIN: f64 = 56.0;
/// The width of a character in a label.
const CHARACTER: f64 = 8.0;
const INK: &str = "#1d4f91";

/// The points of the coefficients are drawn up to this degree. Beyond it they would run together.
const MAX_POINTS: usize = 256;

impl Polynomial {
    /// A picture of the [Newton polygon](Self::newton_polygon), as an SVG document. Up to degree 256
    /// it marks the coefficients' points too, except those far above the highest vertex.
    pub fn newton_polygon_svg(&self) -> Result<String> {
        let polygon = self.newton_polygon()?;
        Ok(draw(&polygon.vertices(), &points(self, &polygon)?))
    }
}

/// The points (i, v(a_i)) that are at most a little above the highest vertex. Comparing with that
/// ceiling always ends, even on a coefficient that is zero in disguise.
fn points(f: &Polynomial, polygon: &NewtonPolygon) -> Result<Vec<(usize, i64)>> {
    let vertices = polygon.vertices();
    let heights = || vertices.iter().map(|&(_, v)| v);
    let (low, high) = (heights().min().unwrap_or(0), heights().max().unwrap_or(0));
    let ceiling = high + ((high - low) / 2).clamp(4, 64);
    let degree = vertices.last().map(|&(i, _)| i).filter(|&degree| degree <= MAX_POINTS);
    let mut points = Vec::new();
    for i in polygon.zero_roots()..degree.unwrap_or(0) {
        let c = f.coefficient(i);
        if c.valuation_cmp(ceiling)?.is_le()
            && let Valuation::Finite(v) = c.valuation()?
        {
            points.push((i, v));
        }
    }
    Ok(points)
}

/// An interval of integers, laid over an interval of the page.
struct Axis {
    low: i128,
    high: i128,
    /// The distance between ticks: 1, 2 or 5 times a power of ten.
    step: i128,
    from: f64,
    to: f64,
}

impl Axis {
    /// An axis that holds `values` between ticks, of which it has about `ticks` at most.
    fn new(values: impl Iterator<Item = i128> + Clone, ticks: i128) -> Self {
        let (low, high) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        let mut steps = (0..).flat_map(|k| [1, 2, 5].map(|digit| digit * 10i128.pow(k)));
        let step = steps.find(|step| step * ticks >= high - low).unwrap_or(1);
        let (low, high) = (low - low.rem_euclid(step), high + (-high).rem_euclid(step));
        Self { low, high: high.max(low + step), step, from: 0.0, to: 1.0 }
    }

    fn place(&self, value: i128) -> f64 {
        let share = (value - self.low) as f64 / (self.high - self.low) as f64;
        self.from + (self.to - self.from) * share
    }

    fn ticks(&self) -> impl Iterator<Item = i128> {
        (0..=(self.high - self.low) / self.step).map(|k| self.low + k * self.step)
    }
}

fn draw(vertices: &[Point], others: &[Point]) -> String {
    let all = || vertices.iter().chain(others);
    let y = Axis::new(all().map(|&(_, v)| v.into()), 10);
    let label_width = y.ticks().map(|v| v.to_string().len()).max().unwrap_or(1) as f64 * CHARACTER;
    let (left, right) = (MARGIN + label_width + 6.0, WIDTH - MARGIN / 2.0);
    let (top, bottom) = (MARGIN / 2.0, HEIGHT - MARGIN - 20.0);
    let x = Axis::new(all().map(|&(i, _)| i as i128).chain([0]), 12);
    let (x, y) = (Axis { from: left, to: right, ..x }, Axis { from: bottom, to: top, ..y });
    let place = |&(i, v): &Point| (x.place(i as i128), y.place(v.into()));

    let mut svg = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">"#
        ),
        "<title>Newton polygon</title>".into(),
        format!(r#"<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>"#),
    ];
    for i in x.ticks() {
        svg.push(grid_line((x.place(i), top), (x.place(i), bottom)));
        svg.push(text((x.place(i), bottom + 36.0), r#"text-anchor="middle""#, i));
    }
    for v in y.ticks() {
        svg.push(grid_line((left, y.place(v)), (right, y.place(v))));
        svg.push(text((left - 20.0, y.place(v) + 4.0), r#"text-anchor="end""#, v));
    }
    svg.push(text(((left + right) / 2.0, HEIGHT - 16.0), r#"text-anchor="middle""#, "degree"));
    let upright = r#"text-anchor="middle" transform="rotate(-90)""#;
    svg.push(text((-(top + bottom) / 2.0, 24.0), upright, "valuation"));

    let corners: Vec<_> =
        vertices.iter().map(place).map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    let corners = corners.join(" ");
    svg.push(format!(
        r#"<polyline points="{corners}" fill="none" stroke="{INK}" stroke-width="2.5"/>"#
    ));
    svg.extend(others.iter().map(|point| dot(point, place(point), 3.5, "#777")));
    svg.extend(vertices.iter().map(|point| dot(point, place(point), 5.0, INK)));
    for face in vertices.windows(2) {
        let slope = Rational::from((face[1].1 - face[0].1, face[1].0 - face[0].0));
        svg.extend(slope_label(&slope, place(&face[0]), place(&face[1])));
    }
    svg.push("</svg>\n".into());
    svg.join("\n")
}

/// A face's slope, written under it, where no point lies, if there is room.
fn slope_label(slope: &Rational, from: (f64, f64), to: (f64, f64)) -> Option<String> {
    let (run, rise) = (to.0 - from.0, to.1 - from.1);
    let fits = |label: &String| label.len() as f64 * CHARACTER + 16.0 < run.hypot(rise);
    let label = [format!("slope {slope}"), slope.to_string()].into_iter().find(fits)?;
    let (x, y, angle) = (from.0 + run / 2.0, from.1 + rise / 2.0, rise.atan2(run).to_degrees());
    let transform = format!("translate({x:.1} {y:.1}) rotate({angle:.1})");
    let style = format!(r#"text-anchor="middle" fill="{INK}" transform="{transform}""#);
    Some(text((0.0, 18.0), &style, label))
}

fn grid_line((x1, y1): (f64, f64), (x2, y2): (f64, f64)) -> String {
    format!(r##"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" stroke="#e2e2e2"/>"##)
}

fn text((x, y): (f64, f64), style: &str, content: impl std::fmt::Display) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{content}</text>"#)
}

fn dot((i, v): &Point, (x, y): (f64, f64), radius: f64, color: &str) -> String {
    let title = format!("<title>({i}, {v})</title>");
    format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{color}">{title}</circle>"#)
}
