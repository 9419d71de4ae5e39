//! Areas and lengths, in the plane or on the ellipsoid. Either way an edge is straight in its coordinates, so a vertex
//! added to it changes nothing, and the sizes of pieces add up.

use rayon::prelude::*;

use super::ellipsoid;
use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::kernel::{Part, Point};
use crate::overlay::labelled::Overlay;
use crate::parallel::batches;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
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

    /// The area of each face that is wanted, from one pass over the edges. The others, and the unbounded one, get zero.
    pub fn face_areas(
        self,
        overlay: &Overlay<'_>,
        is_wanted: impl Fn(FaceId) -> bool + Sync,
    ) -> Table<FaceId, f64> {
        let left_end = |(face, first): (usize, &EdgeId)| {
            first
                .some()
                .filter(|_| is_wanted(FaceId::new(face)))
                .map(|first| overlay.graph.geometry(first)[0].x)
        };
        let lefts = Table::<FaceId, _>::from(
            overlay.faces.first_edges.par_iter().enumerate().map(left_end).collect::<Vec<_>>(),
        );
        let measure = |batch: std::ops::Range<usize>| {
            let mut terms = Vec::new();
            for edge in batch.map(EdgeId::new) {
                let [above, below] = overlay.faces.beside(edge);
                if above != below && (lefts[above].is_some() || lefts[below].is_some()) {
                    let strip = self.strip(overlay.graph.geometry(edge));
                    terms.extend(lefts[above].map(|left| (above, strip.area_from(left))));
                    terms.extend(lefts[below].map(|left| (below, -strip.area_from(left))));
                }
            }
            terms
        };
        let terms: Vec<_> = batches(overlay.graph.edges.count()).map(measure).collect();
        // One thread adds, so that the sums round alike on any number of them.
        let mut areas = Table::from(vec![0.0; lefts.len()]);
        terms.into_iter().flatten().for_each(|(face, term)| areas[face] += term);
        areas.iter_mut().for_each(|area| *area = f64::max(*area, 0.0));
        areas
    }
}
