//! Areas and lengths, in the plane or on the ellipsoid. Either way an edge is straight in its coordinates, so a vertex
//! added to it changes nothing, and the sizes of pieces add up.

use rayon::prelude::*;

use super::ellipsoid;
use super::map::Map;
use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::kernel::{Part, Point};

/// How many edges are measured at a time, before they are added to their faces.
const EDGES_AT_A_TIME: usize = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Metric {
    Planar,
    /// In metres, for longitude and latitude on WGS 84.
    Ellipsoidal,
}

/// The area between an edge and a vertical line, which counts as positive where the edge runs up on the right of it.
///
/// Around a border these add up to the area on its left, for any line. A line nearby keeps the digits of a small area.
#[derive(Clone, Copy)]
struct Strip {
    start: f64,
    /// With the line through the start of the edge.
    area: f64,
    /// What the area gains for each unit that the line moves left.
    height: f64,
}

impl Strip {
    #[inline]
    fn area_from(self, x: f64) -> f64 {
        self.area + (self.start - x) * self.height
    }
}

impl Metric {
    pub fn length(self, [from, to]: [Point; 2]) -> f64 {
        match self {
            Self::Planar => from.distance(to),
            Self::Ellipsoidal => ellipsoid::length(from, to),
        }
    }

    #[inline]
    fn strip(self, [from, to]: [Point; 2]) -> Strip {
        let [scale, moment] = match self {
            Self::Planar => [1.0, 0.5],
            Self::Ellipsoidal => ellipsoid::area_scale(from.y, to.y),
        };
        let rise = to.y - from.y;
        Strip { start: from.x, area: (to.x - from.x) * rise * moment, height: rise * scale }
    }

    /// The area of a polygon of a result, whose shell runs counter-clockwise and whose holes do not.
    pub fn area(self, polygon: Part<'_>) -> f64 {
        let within = |ring: &[Point]| match self {
            Self::Planar => Point::signed_area(ring),
            Self::Ellipsoidal => {
                ring.array_windows().map(|&edge| self.strip(edge).area_from(ring[0].x)).sum()
            }
        };
        polygon.paths().map(within).sum::<f64>().max(0.0)
    }

    /// The area of each face, from one pass over the edges. The unbounded face has none.
    pub fn face_areas(self, map: &Map<'_>) -> Table<FaceId, f64> {
        let left_end = |floor: &EdgeId| floor.some().map_or(0.0, |floor| map.graph.geometry(floor)[0].x);
        let lefts: Table<FaceId, f64> = map.faces.floors.par_iter().map(left_end).collect::<Vec<_>>().into();
        let sides = |edge: EdgeId| {
            let (strip, [above, below]) = (self.strip(map.graph.geometry(edge)), map.faces.beside(edge));
            [strip.area_from(lefts[above]), strip.area_from(lefts[below])]
        };
        let (mut areas, mut measured) = (Table::from(vec![0.0; lefts.len()]), Vec::new());
        let count = map.graph.edges.count();
        for first in (0..count).step_by(EDGES_AT_A_TIME) {
            let edges = first..count.min(first + EDGES_AT_A_TIME);
            edges.clone().into_par_iter().map(EdgeId::new).map(sides).collect_into_vec(&mut measured);
            // One thread adds, so that the sums round alike on any number of them.
            for (edge, &[gain, loss]) in edges.map(EdgeId::new).zip(&measured) {
                let [above, below] = map.faces.beside(edge);
                if above != below {
                    areas[above] += gain;
                    areas[below] -= loss;
                }
            }
        }
        areas[FaceId::new(0)] = 0.0;
        areas.iter_mut().for_each(|area| *area = f64::max(*area, 0.0));
        areas
    }
}
