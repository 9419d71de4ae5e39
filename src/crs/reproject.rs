//! Moves geometry from one coordinate system to another.

use std::collections::BTreeSet;

use proj_core::{AreaOfInterest, Coord, CrsDef, SelectionOptions, Transform};

use super::{Crs, no_transformation};
use crate::kernel::{Bounds, Point, Shape, Shapes, ShapesBuilder};
use crate::{Error, Result, parallel};

/// Returns the moved shapes, and a notice that says what was done and how accurately.
pub(crate) fn reproject(shapes: &Shapes, from: &Crs, to: &Crs) -> Result<(Shapes, String)> {
    let (source, target) = match (from.definition(), to.definition()) {
        (Ok(source), Ok(target)) => (source, target),
        (Err(cause), _) | (_, Err(cause)) => return Err(no_transformation(from, to, cause)),
    };
    let bounds = shapes.bounds();
    let transform = choose(source, target, bounds).map_err(|cause| no_transformation(from, to, cause))?;
    let runs = parallel::runs(shapes.iter().map(|shape| 1 + shape.points().len()), 1 << 13);
    let moved = parallel::try_map(runs, |rows| {
        let mut mover =
            Mover { transform: &transform, moved: ShapesBuilder::default(), used: BTreeSet::new() };
        for row in rows {
            mover.add(shapes.get(row)).map_err(|(Point { x, y }, cause)| {
                Error::data(format!("({x:?}, {y:?}) cannot be reprojected from {from} to {to}: {cause}"))
                    .in_feature(row)
            })?;
        }
        Ok((mover.moved, mover.used))
    })?;
    let (blocks, used): (Vec<_>, Vec<_>) = moved.into_iter().unzip();
    let moved = Shapes::from_blocks(blocks);
    moved.check_range()?;

    let mut notice = format!("reprojected from {from} to {to}");
    let shifts: BTreeSet<_> = used.into_iter().flatten().collect();
    if source.datum().epsg() != target.datum().epsg() || !source.datum().same_datum(target.datum()) {
        let shifts: Vec<_> = shifts.into_iter().collect();
        notice
            .extend((!shifts.is_empty()).then(|| format!(", with the datum shift {}", shifts.join(" and "))));
    }
    Ok((moved, notice))
}

/// The best transformation for the area of the data, by way of WGS 84 if there is no direct one.
fn choose(source: &CrsDef, target: &CrsDef, bounds: Bounds) -> Result<Transform, String> {
    let build = |options: SelectionOptions| {
        if !source.datum().declares_shift() && !target.datum().declares_shift() {
            return Transform::from_crs_defs_with_selection_options(source, target, options)
                .map_err(|error| error.to_string());
        }
        // Only this entry applies a shift that a definition declares for itself.
        let text = |crs| proj_wkt::to_wkt(crs).map_err(|error| error.to_string());
        proj_wkt::transform_from_crs_strings_with_selection_options(&text(source)?, &text(target)?, options)
            .map_err(|error| error.to_string())
    };
    let anywhere = || SelectionOptions::new().with_wgs84_pivot();
    let Bounds { min, max } = bounds;
    let area = AreaOfInterest::source_crs_bounds(proj_core::Bounds::new(min.x, min.y, max.x, max.y));
    let centre = AreaOfInterest::source_crs_point(Coord::new(min.x.midpoint(max.x), min.y.midpoint(max.y)));
    build(anywhere().with_area_of_interest(area))
        .or_else(|_| build(anywhere().with_area_of_interest(centre)))
        .or_else(|_| build(anywhere()))
}

struct Mover<'a> {
    transform: &'a Transform,
    moved: ShapesBuilder,
    /// The operations that moved some point, each with its accuracy.
    used: BTreeSet<String>,
}

impl Mover<'_> {
    fn add(&mut self, shape: Shape<'_>) -> Result<(), (Point, proj_core::Error)> {
        for part in shape.parts() {
            for path in part.paths() {
                for &point in path {
                    let moved = self.convert(point).map_err(|cause| (point, cause))?;
                    self.moved.push(moved);
                }
                self.moved.end_path();
            }
            self.moved.end_part(part.dimension());
        }
        self.moved.end_feature(shape.kind());
        Ok(())
    }

    fn convert(&mut self, point: Point) -> proj_core::Result<Point> {
        // Beyond the edge of a grid the library falls back on another operation, so there each point is asked.
        let (x, y) = if self.used.is_empty() || self.transform.selected_operation().uses_grids {
            let outcome = self.transform.convert_with_diagnostics((point.x, point.y))?;
            let operation = outcome.operation;
            let accuracy = match operation.accuracy {
                // The embedded grids are coarser than the official ones that the accuracy speaks of.
                _ if operation.uses_grids => "a coarse grid, accuracy unknown".to_owned(),
                Some(accuracy) => format!("accurate to about {} m", accuracy.meters),
                None => "accuracy unknown".to_owned(),
            };
            self.used.insert(format!("\"{}\" ({accuracy})", operation.name));
            outcome.coord
        } else {
            self.transform.convert((point.x, point.y))?
        };
        Ok(Point::new(x, y))
    }
}
