//! Where a box of one system lies in another.

use super::plane::Plane;
use super::survey::ANY_SHIFT;
use crate::Result;
use crate::crs::{Crs, Need, Reach, no_transformation};
use crate::kernel::{Bounds, Dimension, Kind, Point, Shapes, ShapesBuilder};

/// More metres than tracing moves an edge off its path, at a hundred times the scale.
const ANY_TRACE: f64 = 10.0;

pub(crate) fn reach(Bounds { min, max }: Bounds, from: &Crs, to: &Crs) -> Result<Reach> {
    let corners = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y), min];
    let mut shapes = ShapesBuilder::default();
    shapes.extend(corners);
    shapes.end_part(if min.x < max.x && min.y < max.y { Dimension::Polygon } else { Dimension::Line });
    shapes.end_feature(Kind::Collection);
    let (moved, _) = super::reproject(&shapes.finish(), from, to, Need::All(&Shapes::default()))?;

    let refused = |cause: &str| no_transformation(from, to, cause);
    let (source, target) = (from.definition().map_err(refused)?, to.definition().map_err(refused)?);
    let plane = Plane::new(target, Bounds::EMPTY).map_err(|cause| refused(&cause))?;
    let steps = plane.period().map_or(vec![0.0], |period| vec![-period, 0.0, period]);
    let repeated = |Bounds { min, max }| {
        steps.iter().map(move |step| Bounds {
            min: Point::new(min.x + step, min.y),
            max: Point::new(max.x + step, max.y),
        })
    };
    let metres = if source.datum.shares_frame_with(&target.datum) { ANY_TRACE } else { ANY_SHIFT };
    // Towards a pole, a metre takes ever more of a cylindrical map.
    let corners = moved.paths().map(Bounds::of).flat_map(|Bounds { min, max }| [min, max]);
    let latitudes = corners.filter(|_| plane.period().is_some()).filter_map(|corner| plane.place(corner));
    let stretch = latitudes.map(|place| place.y.to_radians().cos().recip()).fold(1.0, f64::max);
    Ok(Reach {
        boxes: moved.paths().map(Bounds::of).flat_map(repeated).collect(),
        doubt: stretch * metres / plane.unit,
    })
}
