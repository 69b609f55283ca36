//! `newton`: the polygon as text, as JSON and as a picture.

use std::path::Path;

use serde_json::json;
use xpadic::{NewtonPolygon, Polynomial};

use super::Settings;
use super::answers::Answer;
use crate::failure::{Failure, Result};

pub fn run(f: &Polynomial, picture: Option<&Path>, settings: &Settings) -> Result<()> {
    let polygon = f.newton_polygon()?;
    if let Some(path) = picture {
        let drawing = f.newton_polygon_svg()?;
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
