//! Draws ratios against precision as SVG, with both axes logarithmic.

use std::fmt::{Error, Write};

const COLORS: [&str; 2] = ["#0072b2", "#d55e00"];

/// Each curve is a label and its points (epoch, ratio), for epochs 4 to 16.
pub fn ratios(curves: &[(String, Vec<(u32, f64)>)]) -> Result<String, Error> {
    let octaves = || curves.iter().flat_map(|curve| &curve.1).map(|point| point.1.log2());
    let (low, high) =
        (octaves().fold(-1.0, f64::min).floor(), octaves().fold(1.0, f64::max).ceil());
    let x = |epoch: u32| 60 + (epoch - 4) * 42;
    let y = |ratio: f64| (300.0 - 250.0 * (ratio.log2() - low) / (high - low)).round();

    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 360" font-family="sans-serif" font-size="13">
<rect width="640" height="360" fill="white"/>
<text x="60" y="28" font-size="15">Mixed graphs, first run: the fastest peer's time over xpadic's</text>
<text x="312" y="345" text-anchor="middle">digits</text>
"#,
    );
    for ratio in (low as i32..=high as i32).map(|octave| 2f64.powi(octave)) {
        let (y, color) = (y(ratio), if ratio == 1.0 { "black" } else { "#ddd" });
        writeln!(svg, r#"<path d="M60 {y}H564" stroke="{color}"/>"#)?;
        writeln!(svg, r#"<text x="52" y="{y}" dy="4" text-anchor="end">{ratio}x</text>"#)?;
    }
    for epoch in (4..=16).step_by(2) {
        writeln!(
            svg,
            r#"<text x="{}" y="322" text-anchor="middle">{}</text>"#,
            x(epoch),
            1 << epoch
        )?;
    }
    for (i, ((label, points), color)) in curves.iter().zip(COLORS).enumerate() {
        let mut line = String::new();
        for &(epoch, ratio) in points {
            write!(line, "{},{} ", x(epoch), y(ratio))?;
            writeln!(svg, r#"<circle cx="{}" cy="{}" r="4" fill="{color}"/>"#, x(epoch), y(ratio))?;
        }
        writeln!(
            svg,
            r#"<polyline points="{line}" fill="none" stroke="{color}" stroke-width="2"/>"#
        )?;
        writeln!(svg, r#"<text x="580" y="{}" fill="{color}">{label}</text>"#, 60 + 20 * i)?;
    }
    Ok(svg + "</svg>\n")
}
