//! Areas and lengths, in the plane or on the ellipsoid.

use std::ops::AddAssign;

use geo::{Distance, Geodesic, GeodesicArea, LineString, Polygon};
use rayon::prelude::*;

use super::map::Map;
use crate::dcel::{EdgeId, FaceId, Links, Table};
use crate::kernel::{Dimension, Lists, Part, Point, Shapes};

/// Of the WGS 84 ellipsoid, in square metres.
const EARTH_AREA: f64 = 510_065_621_724_088.4;
const POLAR_RADIUS: f64 = 6_356_752.314_245_179;
const ECCENTRICITY: f64 = 0.081_819_190_842_621_49;
/// A geodesic takes the short way round, so edges that span more degrees than this are measured in parts.
const LONGEST_SPAN: f64 = 90.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Metric {
    Planar,
    /// In metres, for longitude and latitude on WGS 84.
    Geodesic,
}

/// Geodesics bulge towards the poles. So on the ellipsoid a long sliver can measure far more than it shows, or less
/// than nothing. In the plane, the two areas are the same.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Area {
    /// Within geodesics.
    pub signed: f64,
    /// Within edges that are straight in the coordinates.
    pub drawn: f64,
}

impl Area {
    pub fn least(self) -> f64 {
        self.signed.abs().min(self.drawn.abs())
    }
}

impl AddAssign for Area {
    fn add_assign(&mut self, other: Self) {
        *self = Self { signed: self.signed + other.signed, drawn: self.drawn + other.drawn };
    }
}

/// The first row with a point that cannot be longitude and latitude.
pub(super) fn first_off_the_globe(shapes: &Shapes) -> Option<usize> {
    // Data often overshoots a pole by a rounding error, and longitudes may run from 0 to 360.
    let is_off = |point: &Point| point.y.abs() > 90.001 || point.x.abs() > 720.0;
    shapes.par_iter().position_first(|shape| shape.points().iter().any(is_off))
}

fn on_the_globe(path: &[Point]) -> impl Iterator<Item = geo::Point> {
    let inner = path.array_windows().flat_map(|&[from, to]| {
        let parts = ((to.x - from.x).abs() / LONGEST_SPAN).ceil().max(1.0);
        (0..parts as u32).map(move |part| from.towards(to, f64::from(part) / parts))
    });
    inner.chain(path.last().copied()).map(|point| geo::Point::new(point.x, point.y.clamp(-90.0, 90.0)))
}

/// The area between the equator and a latitude, for each degree of longitude.
fn zone_area(latitude: f64) -> f64 {
    let sine = latitude.to_radians().sin();
    let scaled = ECCENTRICITY * sine;
    (POLAR_RADIUS.powi(2) / 2.0).to_radians()
        * (sine / (1.0 - scaled * scaled) + scaled.atanh() / ECCENTRICITY)
}

impl Metric {
    pub fn length(self, path: &[Point]) -> f64 {
        match self {
            Self::Planar => path.array_windows().map(|&[from, to]| from.distance(to)).sum(),
            Self::Geodesic => {
                on_the_globe(path).zip(on_the_globe(path).skip(1)).map(|(a, b)| Geodesic.distance(a, b)).sum()
            }
        }
    }

    pub fn edge_length(self, map: &Map<'_>, edge: EdgeId) -> f64 {
        self.length(&map.graph.geometry(edge))
    }

    /// The area inside a closed ring, negative if it runs clockwise.
    fn signed_area(self, ring: &[Point]) -> f64 {
        let planar = Point::signed_area(ring);
        if self == Self::Planar {
            return planar;
        }
        let area = Polygon::new(LineString::from_iter(on_the_globe(ring)), Vec::new()).geodesic_area_signed();
        // That is the smaller side of the ring. A map that is over a quarter covered means the larger one.
        let is_other_side = planar.abs() > 360.0 * 180.0 / 4.0 && area * planar <= 0.0;
        if is_other_side { area + EARTH_AREA.copysign(planar) } else { area }
    }

    /// The same for edges that are straight in the coordinates, as the overlay draws them. By Simpson's rule.
    fn drawn_area(self, ring: &[Point]) -> f64 {
        if self == Self::Planar {
            return Point::signed_area(ring);
        }
        let below = |&[from, to]: &[Point; 2]| {
            (from.x - to.x) * (zone_area(from.y) + 4.0 * zone_area(from.y.midpoint(to.y)) + zone_area(to.y))
                / 6.0
        };
        ring.array_windows().map(below).sum()
    }

    /// The count, length or area of one part of a result.
    pub fn size(self, part: Part<'_>) -> f64 {
        match part.dimension() {
            Dimension::Point => 1.0,
            Dimension::Line => self.length(part.points()),
            Dimension::Polygon => part.paths().map(|ring| self.signed_area(ring)).sum::<f64>().abs(),
        }
    }

    /// The area of each patch, at its first face.
    pub fn patch_areas(self, map: &Map<'_>, patch_of: &Table<FaceId, Option<FaceId>>) -> Table<FaceId, Area> {
        let edges = &map.graph.edges;
        let (mut rings, mut patches) = (Lists::default(), Vec::new());
        let mut is_walked: Table<_, bool> = vec![false; edges.links.len()].into();
        for first in edges.links.ids() {
            if let (false, Some(patch)) = (is_walked[first], patch_of[map.faces.left_of[first]]) {
                let cycle = edges.cycle(first).inspect(|&half| is_walked[half] = true);
                rings.push_list(cycle.chain([first]).map(|half| map.graph.sites[edges.origin(half)]));
                patches.push(patch);
            }
        }
        let area = |ring: &[Point]| Area { signed: self.signed_area(ring), drawn: self.drawn_area(ring) };
        let ring_areas: Vec<Area> = (0..rings.len()).into_par_iter().map(|ring| area(&rings[ring])).collect();
        let mut areas: Table<FaceId, Area> = vec![Area::default(); patch_of.len()].into();
        patches.into_iter().zip(ring_areas).for_each(|(patch, area)| areas[patch] += area);
        areas
    }
}
