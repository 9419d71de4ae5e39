//! Tells which parts of a layer are too far from another layer to meet it, though the two are in different systems.

use super::domain::direction;
use super::plane::{DEGREE, Plane};
use super::survey::ANY_SHIFT;
use crate::kernel::{Bounds, Point, Shapes};

/// The cells along each side of the box around a layer.
const CELLS: usize = 32;
/// How many times longer a way may be on the globe than on the map, at the sheared outline of a world map.
const SHEAR: f64 = 4.0;

/// A ball around a piece of the globe, whose radius is 1.
#[derive(Clone, Copy)]
struct Ball {
    centre: [f64; 3],
    radius: f64,
}

impl Ball {
    /// `None` if the box seems to lie off the map.
    fn around(Bounds { min, max }: Bounds, plane: &Plane) -> Option<Self> {
        let at = |index: u8| min.towards(max, [0.5, 0.0, 1.0][usize::from(index)]);
        let lattice: Vec<_> = (0..9)
            .filter_map(|index| plane.checked_place(Point::new(at(index % 3).x, at(index / 3).y)))
            .map(|place| direction(Point::new(place.x + plane.centre, place.y)))
            .collect();
        let centre = *lattice.first()?;
        let reach = lattice.iter().map(|&point| chord(centre, point)).fold(0.0, f64::max);
        let unseen = if lattice.len() < 9 { SHEAR * plane.distance(min, max) } else { 0.0 };
        // The box may bulge between the points of the lattice.
        Some(Self { centre, radius: 1.5 * reach + ((unseen + ANY_SHIFT) / DEGREE).to_radians() })
    }

    fn meets(self, other: Self) -> bool {
        chord(self.centre, other.centre) <= self.radius + other.radius
    }
}

fn chord([x, y, z]: [f64; 3], other: [f64; 3]) -> f64 {
    ((x - other[0]).powi(2) + (y - other[1]).powi(2) + (z - other[2]).powi(2)).sqrt()
}

/// A grid over a layer, with a ball around what each cell holds of the boxes of its parts.
pub(super) struct Cover {
    bounds: Bounds,
    balls: Vec<(usize, Option<Ball>)>,
}

impl Cover {
    pub fn new(shapes: &Shapes, bounds: Bounds, plane: &Plane) -> Self {
        let mut boxes = vec![Bounds::EMPTY; CELLS * CELLS];
        for part in shapes.iter().flat_map(|shape| shape.parts()).map(|part| Bounds::of(part.points())) {
            cells(bounds, part).for_each(|cell| boxes[cell] = boxes[cell].union(part));
        }
        let line = |index: usize| bounds.min.towards(bounds.max, index as f64 / CELLS as f64);
        let ball = |cell: usize, Bounds { min, max }| {
            let (column, row) = (cell % CELLS, cell / CELLS);
            let min = Point::new(min.x.max(line(column).x), min.y.max(line(row).y));
            let max = Point::new(max.x.min(line(column + 1).x), max.y.min(line(row + 1).y));
            Ball::around(Bounds { min, max }, plane)
        };
        let filled = boxes.into_iter().enumerate().filter(|(_, held)| !held.is_empty());
        Self { bounds, balls: filled.map(|(cell, held)| (cell, ball(cell, held))).collect() }
    }

    /// A test of whether a part of this layer, given by its points, is on the map and cannot meet the other layer.
    pub fn far_from(&self, other: &Self) -> impl Fn(&[Point]) -> bool + Sync + use<> {
        let is_near = |ball| other.balls.iter().any(|(_, other)| other.is_none_or(|other| other.meets(ball)));
        let (bounds, mut near) = (self.bounds, vec![None; CELLS * CELLS]);
        for &(cell, ball) in &self.balls {
            near[cell] = ball.map(is_near);
        }
        move |points| cells(bounds, Bounds::of(points)).filter_map(|cell| near[cell]).max() == Some(false)
    }
}

/// The cells of the grid over a layer that the box of a part reaches.
fn cells(Bounds { min, max }: Bounds, part: Bounds) -> impl Iterator<Item = usize> {
    let index = |value: f64, min: f64, max: f64| {
        (((value - min) / (max - min) * CELLS as f64) as usize).min(CELLS - 1)
    };
    let [west, east] = [part.min.x, part.max.x].map(|x| index(x, min.x, max.x));
    let [south, north] = [part.min.y, part.max.y].map(|y| index(y, min.y, max.y));
    (south..=north).flat_map(move |row| (west..=east).map(move |column| row * CELLS + column))
}
