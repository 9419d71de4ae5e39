//! Features on a small lattice, where every size can be found by counting squares, steps and corners.

use geo::{Coord, Geometry, LineString, MapCoords, MultiPoint, MultiPolygon, Rect};
use overlace::Layer;
use proptest::collection::vec;
use proptest::prelude::*;

type Corner = [i32; 2];

/// A square, a step or a corner of the lattice, by twice the coordinates of its middle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Atom([i32; 2]);

impl Atom {
    /// The squares around it, counter-clockwise from below.
    pub fn sides(self) -> Vec<Self> {
        let Self([x, y]) = self;
        let steps: &[Corner] = match [x % 2 == 0, y % 2 == 0] {
            [true, true] => &[[1, -1], [1, 1], [-1, 1], [-1, -1]],
            [true, false] => &[[1, 0], [-1, 0]],
            [false, true] => &[[0, -1], [0, 1]],
            [false, false] => &[[0, 0]],
        };
        steps.iter().map(|[east, north]| Self([x + east, y + north])).collect()
    }

    /// Whether it is the other, or on the border of that.
    fn is_on(self, other: Self) -> bool {
        (0..2).all(|axis| (self.0[axis] - other.0[axis]).abs() <= (other.0[axis] % 2).abs())
    }

    pub fn size(self, shear: f64) -> f64 {
        if self.0.map(|twice| twice % 2 == 0) == [true, false] { shear.hypot(1.0) } else { 1.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Feature {
    pub dimension: usize,
    geometry: Geometry,
    /// A line has a step once for each time that it takes it.
    pub atoms: Vec<Atom>,
}

impl Feature {
    fn new(dimension: usize, geometry: impl Into<Geometry>, atoms: impl Iterator<Item = Corner>) -> Self {
        let mut atoms: Vec<Atom> = atoms.map(Atom).collect();
        atoms.sort();
        atoms.dedup_by(|a, b| a == b && dimension != 1);
        Self { dimension, geometry: geometry.into(), atoms }
    }

    pub fn holds(&self, atom: Atom) -> bool {
        self.atoms.iter().any(|&own| atom.is_on(own))
    }

    pub fn size(&self, shear: f64) -> f64 {
        self.atoms.iter().map(|atom| atom.size(shear)).sum()
    }
}

fn coord([x, y]: Corner) -> Coord {
    Coord { x: x.into(), y: y.into() }
}

fn polygons() -> impl Strategy<Value = Feature> {
    vec(([0..4, 0..4], [1..4, 1..4]), 1..3).prop_map(|boxes| {
        let polygon = |&([x, y], [width, height]): &(Corner, Corner)| {
            Rect::new(coord([x, y]), coord([x + width, y + height])).to_polygon()
        };
        let squares = boxes.iter().flat_map(|&([x, y], [width, height])| {
            (x..x + width).flat_map(move |x| (y..y + height).map(move |y| [2 * x + 1, 2 * y + 1]))
        });
        Feature::new(2, MultiPolygon::from_iter(boxes.iter().map(polygon)), squares)
    })
}

fn line() -> impl Strategy<Value = Feature> {
    ([0..6, 0..6], vec((0..4usize, 1..4), 1..5)).prop_map(|(mut at, legs): (Corner, _)| {
        let (mut corners, mut steps) = (vec![coord(at)], Vec::new());
        for (way, length) in legs {
            let [east, north] = [[1, 0], [0, 1], [-1, 0], [0, -1]][way];
            for _ in 0..length {
                steps.push([2 * at[0] + east, 2 * at[1] + north]);
                at = [at[0] + east, at[1] + north];
            }
            corners.push(coord(at));
        }
        Feature::new(1, LineString(corners), steps.into_iter())
    })
}

fn points() -> impl Strategy<Value = Feature> {
    vec([0..6, 0..6], 1..4).prop_map(|corners| {
        let atoms = corners.iter().map(|corner| corner.map(|whole| 2 * whole));
        Feature::new(0, MultiPoint::from_iter(corners.iter().copied().map(coord)), atoms)
    })
}

pub fn features(dimension: usize) -> BoxedStrategy<Vec<Feature>> {
    vec([points().boxed(), line().boxed(), polygons().boxed()][dimension].clone(), 1..6).boxed()
}

pub fn of_one_dimension() -> impl Strategy<Value = Vec<Feature>> {
    (0..3usize).prop_flat_map(features)
}

pub fn of_any_dimensions() -> impl Strategy<Value = Vec<Feature>> {
    vec(prop_oneof![points(), line(), polygons()], 0..7)
}

/// A shear of 1 leaves no edge vertical.
pub fn layer(features: &[Feature], shear: f64) -> Layer {
    let sheared =
        |feature: &Feature| feature.geometry.map_coords(|Coord { x, y }| Coord { x: x + shear * y, y });
    Layer::from_geometries(features.iter().map(sheared)).unwrap()
}
