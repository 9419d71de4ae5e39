//! Builds the arrangement of N lines in general position, and prints its counts: `cargo run --example lines -- 20`.

use overlace::subdivision::{Curve, Subdivision};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let count: u32 = std::env::args().nth(1).ok_or("usage: lines N")?.parse()?;
    // Tangents to a parabola: no two are parallel, and no three meet in a point.
    let tangent = |x: f64| Curve::Line { point: (x, x * x).into(), direction: (1.0, 2.0 * x).into() };
    let map = Subdivision::from_curves((0..count).map(f64::from).map(tangent))?;
    map.check()?;
    println!(
        "{} vertices, {} edges, {} faces",
        map.vertices().count(),
        map.edges().count(),
        map.faces().count()
    );
    Ok(())
}
