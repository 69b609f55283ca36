//! `newton`: the polygon as text, as JSON and as a picture.

use std::path::Path;

use serde_json::json;
use xpadic::{NewtonPolygon, Polynomial, Valuation};

use super::answers::Answer;
use super::{Settings, svg};
use crate::failure::{Failure, Result};

/// The points of the coefficients are drawn up to this degree. Beyond it they would run together.
const MAX_POINTS: usize = 256;

pub fn run(f: &Polynomial, picture: Option<&Path>, settings: &Settings) -> Result<()> {
    let polygon = f.newton_polygon()?;
    if let Some(path) = picture {
        let drawing = svg::draw(&polygon.vertices(), &points(f, &polygon)?);
        let unwritable = |error| Failure::io(format_args!("write {}", path.display()), &error);
        std::fs::write(path, drawing).map_err(unwritable)?;
    }
    settings.answer(&describe(&polygon))
}

fn describe(polygon: &NewtonPolygon) -> Answer {
    let (vertices, zero_roots) = (polygon.vertices(), polygon.zero_roots());
    let pairs: Vec<_> = vertices.iter().map(|(i, v)| format!("({i}, {v})")).collect();
    let mut lines = vec![format!("vertices: {}", pairs.join(", "))];
    let roots = |count| format!("{count} {}", if count == 1 { "root" } else { "roots" });
    if zero_roots > 0 {
        lines.push(format!("slope -oo: {} at 0", roots(zero_roots)));
    }
    let mut faces = Vec::new();
    for face in polygon.faces() {
        let (slope, width) = (face.slope(), face.width());
        lines.push(format!("slope {slope}: {} of valuation {}", roots(width), -slope.clone()));
        faces.push(json!({"slope": slope.to_string(), "width": width}));
    }
    let vertices: Vec<_> = vertices.iter().map(|(i, v)| json!([i, v.to_string()])).collect();
    let json = json!({"vertices": vertices, "faces": faces, "zero_roots": zero_roots});
    Answer { lines, if_none: "", json }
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
