//! Finds where on the globe data lie, from a few of their vertices.

use super::domain::wrapped;
use super::plane::Plane;
use crate::kernel::{Bounds, Point, Shapes};

/// The cells along each side of the box around a layer.
const CELLS: usize = 48;
/// More metres than any datum shift moves a point.
pub(super) const ANY_SHIFT: f64 = 2000.0;

pub(super) struct Survey<'a> {
    plane: &'a Plane,
    bounds: Bounds,
    /// Longitudes from Greenwich, and latitudes.
    pub places: Vec<Point>,
}

impl<'a> Survey<'a> {
    pub fn new(shapes: &Shapes, bounds: Bounds, plane: &'a Plane) -> Self {
        Self::of(shapes.iter().flat_map(|shape| shape.points()), bounds, plane)
    }

    /// Leaves out the parts that are far.
    pub fn without(shapes: &Shapes, is_far: impl Fn(&[Point]) -> bool, plane: &'a Plane) -> Self {
        let parts = shapes.iter().flat_map(|shape| shape.parts()).map(|part| part.points());
        let near: Vec<_> = parts.filter(|points| !is_far(points)).collect();
        let bounds = near.iter().copied().map(Bounds::of).fold(Bounds::EMPTY, Bounds::union);
        Self::of(near.into_iter().flatten(), bounds, plane)
    }

    /// Takes a vertex from each cell of a grid, and those on the box itself.
    fn of<'p>(points: impl Iterator<Item = &'p Point>, bounds: Bounds, plane: &'a Plane) -> Self {
        let Bounds { min, max } = bounds;
        let scale = Point::new(CELLS as f64 / (max.x - min.x), CELLS as f64 / (max.y - min.y));
        let cell = |value: f64, min: f64, scale: f64| (((value - min) * scale).ceil() as usize).min(CELLS);
        let index = |value, min, max, scale| if value == max { CELLS + 1 } else { cell(value, min, scale) };
        let mut chosen = vec![None; (CELLS + 2).pow(2)];
        for &point in points {
            let (column, row) =
                (index(point.x, min.x, max.x, scale.x), index(point.y, min.y, max.y, scale.y));
            chosen[row * (CELLS + 2) + column].get_or_insert(point);
        }
        let places = chosen.into_iter().flatten().filter_map(|point| plane.checked_place(point));
        Self {
            plane,
            bounds,
            places: places.map(|place| Point::new(place.x + plane.centre, place.y)).collect(),
        }
    }

    pub fn local(&self, place: Point) -> Point {
        Point::new(wrapped(place.x - self.plane.centre), place.y)
    }

    fn is_near(&self, place: Point) -> bool {
        let (place, bounds) = (self.local(place), self.bounds.grown(ANY_SHIFT / self.plane.unit));
        let is_there = |point| self.plane.place(point).is_some_and(|back| back.distance(place) < 1e-3);
        self.plane.position(place).is_some_and(|point| bounds.meets(Bounds::at(point)) && is_there(point))
    }

    /// The places where two layers may meet. If neither has a vertex near the other, the places of the other.
    pub fn shared_with(&self, other: &Self) -> Vec<Point> {
        let near = |one: &Self, another: &Self| -> Vec<_> {
            one.places.iter().copied().filter(|&place| another.is_near(place)).collect()
        };
        let shared = [near(self, other), near(other, self)].concat();
        if shared.is_empty() && !self.places.is_empty() { other.places.clone() } else { shared }
    }
}
