//! Areas and lengths, in the plane or on the ellipsoid. Either way an edge is straight in its coordinates, so a vertex
//! added to it changes nothing, and the sizes of pieces add up.

use std::ops::Range;

use rayon::prelude::*;

use super::ellipsoid;
use super::projection::Projection;
use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::faces::overlay::Overlay;
use crate::kernel::{Dimension, Part, Point, Shape, Shapes};
use crate::parallel::BATCH;

/// The fewest edges that are worth a thread. It is small in tests, so that they have several blocks.
const MIN_BLOCK: usize = if cfg!(debug_assertions) { 1 << 3 } else { BATCH };

#[derive(Clone, Copy, Default)]
pub(crate) enum Metric<'a> {
    #[default]
    Planar,
    /// In metres, for longitude and latitude on WGS 84.
    Ellipsoidal,
    /// In metres on the ellipsoid of a projection, for its coordinates.
    Unprojected(&'a Projection),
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

impl Metric<'_> {
    /// What follows an area in a notice.
    pub fn area_unit(self) -> &'static str {
        if matches!(self, Self::Planar) { "" } else { " square metres" }
    }

    /// The first row that cannot be measured, and why.
    pub fn first_stray(self, shapes: &Shapes) -> Option<(usize, &'static str)> {
        match self {
            Self::Planar => None,
            Self::Ellipsoidal => Some((
                ellipsoid::first_off_the_globe(shapes)?,
                "its coordinates are not longitude and latitude",
            )),
            Self::Unprojected(projection) => Some((
                projection.inverse.first_off_the_map(shapes)?,
                "it reaches beyond the map of its CRS, so it has no size on the ellipsoid",
            )),
        }
    }

    pub fn length(self, [from, to]: [Point; 2]) -> f64 {
        match self {
            Self::Planar => from.distance(to),
            Self::Ellipsoidal => ellipsoid::length(from, to),
            Self::Unprojected(projection) => projection.length([from, to]),
        }
    }

    #[inline]
    fn strip(self, [from, to]: [Point; 2]) -> Strip {
        let [scale, moment] = match self {
            Self::Planar => [1.0, 0.5],
            Self::Ellipsoidal => ellipsoid::area_scale(from.y, to.y),
            Self::Unprojected(projection) => {
                let ([from, to], area) = projection.strip([from, to]);
                return Strip { start: from.x, area, height: to.y - from.y };
            }
        };
        let rise = to.y - from.y;
        Strip { start: from.x, area: (to.x - from.x) * rise * moment, height: rise * scale }
    }

    /// The x of the line through a point, for [`Strip::area_from`].
    #[inline]
    fn abscissa(self, point: Point) -> f64 {
        if let Self::Unprojected(projection) = self { projection.equal_area(point).x } else { point.x }
    }

    /// The area inside a closed ring, negative if it runs clockwise.
    pub fn signed_area(self, ring: &[Point]) -> f64 {
        if matches!(self, Self::Planar) {
            return Point::signed_area(ring);
        }
        let left = self.abscissa(ring[0]);
        ring.array_windows().map(|&edge| self.strip(edge).area_from(left)).sum()
    }

    /// The area of a polygon of a result, whose shell runs counter-clockwise and whose holes do not.
    pub fn area(self, polygon: Part<'_>) -> f64 {
        polygon.paths().map(|ring| self.signed_area(ring)).sum::<f64>().max(0.0)
    }

    /// The number of points, the length and the area of a row of a result.
    pub fn sizes(self, shape: Shape<'_>) -> [f64; 3] {
        let add =
            |sums: [f64; 3], sizes: [f64; 3]| [0, 1, 2].map(|dimension| sums[dimension] + sizes[dimension]);
        shape.parts().map(|part| self.part_sizes(part)).fold([0.0; 3], add)
    }

    /// The same for one of its parts.
    pub fn part_sizes(self, part: Part<'_>) -> [f64; 3] {
        match part.dimension() {
            Dimension::Point => [1.0, 0.0, 0.0],
            Dimension::Line => [0.0, part.edges().map(|edge| self.length(edge)).sum(), 0.0],
            Dimension::Polygon => [0.0, 0.0, self.area(part)],
        }
    }

    /// The area of each face that is wanted, from one pass over the edges. The others, and the unbounded one, get zero.
    ///
    /// Each thread takes a block of edges, and the faces that start in it. The terms of a face are added in the order
    /// of its edges, so that they round alike on any number of threads.
    pub fn face_areas(
        self,
        overlay: &Overlay<'_>,
        is_wanted: impl Fn(FaceId) -> bool + Sync,
    ) -> Table<FaceId, f64> {
        let Overlay { graph, faces, .. } = overlay;
        let left_end = |(face, first): (usize, &EdgeId)| {
            first
                .some()
                .filter(|_| is_wanted(FaceId::new(face)))
                .map(|first| self.abscissa(graph.geometry(first)[0]))
        };
        let lefts: Vec<_> =
            faces.first_edges.par_iter().with_min_len(BATCH).enumerate().map(left_end).collect();
        let started_before =
            |edge| 1 + faces.first_edges.as_slice()[1..].partition_point(|first| first.index() < edge);
        let measure = |edges: Range<usize>| {
            let own = started_before(edges.start)..started_before(edges.end);
            let (mut areas, mut of_earlier) = (vec![0.0; own.len()], Vec::new());
            for edge in edges.map(EdgeId::new) {
                let [above, below] = faces.beside(edge).map(FaceId::index);
                if above == below || lefts[above].or(lefts[below]).is_none() {
                    continue;
                }
                let strip = self.strip(graph.geometry(edge));
                for (face, sign) in [(above, 1.0), (below, -1.0)] {
                    let Some(term) = lefts[face].map(|left| sign * strip.area_from(left)) else { continue };
                    match face.checked_sub(own.start) {
                        Some(place) => areas[place] += term,
                        None => of_earlier.push((face, term)),
                    }
                }
            }
            (areas, of_earlier)
        };
        let edges = graph.edges.count();
        let blocks = rayon::current_num_threads().min(edges / MIN_BLOCK + 1);
        let block = |number| edges * number / blocks..edges * (number + 1) / blocks;
        let mut areas = vec![0.0];
        for (own, of_earlier) in (0..blocks).into_par_iter().map(block).map(measure).collect::<Vec<_>>() {
            areas.extend(own);
            of_earlier.into_iter().for_each(|(face, term)| areas[face] += term);
        }
        areas.into_iter().map(|area| area.max(0.0)).collect()
    }
}
