//! What the engine needs of a projection, to measure on the ellipsoid.

use std::panic::AssertUnwindSafe;

use rayon::prelude::*;

use super::domain::Domain;
use super::plane::Plane;
use crate::collect::sizes::ellipsoid::Spheroid;
use crate::collect::sizes::projection::{Inverse, Projection};
use crate::crs::Crs;
use crate::crs::projection::Axes;
use crate::kernel::{Bounds, Point, Shape, Shapes};

/// Fails with the reason if the CRS is no projection that we can invert.
pub(crate) fn projection(crs: &Crs) -> Result<Projection, String> {
    let definition = crs.definition()?;
    let projection = definition.projection.as_ref().ok_or("it is no projection")?;
    let plane = Plane::new(definition, Bounds::EMPTY)?;
    let ellipsoid = definition.datum.ellipsoid;
    Ok(Projection {
        spheroid: Spheroid::new(ellipsoid.radius, ellipsoid.inverse_flattening),
        unit: plane.unit,
        is_mirrored: matches!(projection.axes, Axes::SouthWest),
        centre: Domain::of(Some(projection)).central_latitude(),
        inverse: AssertUnwindSafe(Box::new(Unwrapped {
            degrees_per_unit: plane.period().map(|period| 360.0 / period),
            plane,
        })),
    })
}

/// A map on which longitudes go on past 180 if it repeats itself, so that they do not jump within an edge.
struct Unwrapped {
    plane: Plane,
    degrees_per_unit: Option<f64>,
}

impl Inverse for Unwrapped {
    fn place(&self, point: Point) -> Option<Point> {
        let place = self.plane.place(point)?;
        // Sizes do not depend on where longitudes start.
        Some(self.degrees_per_unit.map_or(place, |degrees| Point::new(point.x * degrees, place.y)))
    }

    fn first_off_the_map(&self, shapes: &Shapes) -> Option<usize> {
        let is_off = |point: Point| self.plane.checked_place(point).is_none();
        let leaves_the_map = |shape: Shape<'_>| {
            let middles = shape.parts().flat_map(|part| part.edges()).map(|[a, b]| a.towards(b, 0.5));
            shape.points().iter().copied().chain(middles).any(is_off)
        };
        if self.plane.holds(shapes.bounds()) {
            None
        } else {
            shapes.par_iter().position_first(leaves_the_map)
        }
    }
}
