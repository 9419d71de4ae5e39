//! Areas and lengths, in the plane or on the ellipsoid.

use geo::{Distance, Geodesic, GeodesicArea, LineString, Polygon};
use rayon::prelude::*;

use super::map::Map;
use crate::dcel::{EdgeId, FaceId, Links, Table};
use crate::kernel::{Dimension, Lists, Part, Point, Shapes};

/// Of the WGS 84 ellipsoid, in square metres.
const EARTH_AREA: f64 = 510_065_621_724_088.4;
/// A geodesic takes the short way round, so edges that span more degrees than this are measured in parts.
const LONGEST_SPAN: f64 = 90.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Metric {
    Planar,
    /// In metres, for longitude and latitude on WGS 84.
    Geodesic,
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

    /// The count, length or area of one part of a result.
    pub fn size(self, part: Part<'_>) -> f64 {
        match part.dimension() {
            Dimension::Point => 1.0,
            Dimension::Line => self.length(part.points()),
            Dimension::Polygon => part.paths().map(|ring| self.signed_area(ring)).sum::<f64>().abs(),
        }
    }

    /// The area of each patch, at its first face. On the ellipsoid, that of a long sliver may be negative.
    pub fn patch_areas(self, map: &Map<'_>, patch_of: &Table<FaceId, Option<FaceId>>) -> Table<FaceId, f64> {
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
        let ring_areas: Vec<f64> =
            (0..rings.len()).into_par_iter().map(|ring| self.signed_area(&rings[ring])).collect();
        let mut areas: Table<FaceId, f64> = vec![0.0; patch_of.len()].into();
        patches.into_iter().zip(ring_areas).for_each(|(patch, area)| areas[patch] += area);
        areas
    }
}
