//! A text form that depends on the drawing and the data alone.

use std::fmt::Debug;

use ordered_float::OrderedFloat;

use super::{Form, Subdivision};
use crate::dcel::HalfEdgeId;
use crate::kernel::{Extended, Point};

/// Orders half-edges by their coordinates, those that start at a finite vertex first.
type SortKey = [(bool, [OrderedFloat<f64>; 4]); 2];

fn sort_key(ends: [Extended; 2]) -> SortKey {
    ends.map(|end @ Extended { base, direction }| {
        (end.finite().is_none(), [base.x, base.y, direction.x, direction.y].map(OrderedFloat))
    })
}

fn text_of(end: Extended) -> String {
    let pair = |Point { x, y }| format!("{:?} {:?}", x + 0.0, y + 0.0);
    match end.finite() {
        Some(point) => pair(point),
        None => format!("infinity({} towards {})", pair(end.base), pair(end.direction)),
    }
}

/// Lines in the order of their keys.
fn sorted<K: Ord>(lines: impl Iterator<Item = (K, String)>) -> String {
    let mut lines: Vec<_> = lines.collect();
    lines.sort();
    lines.into_iter().map(|(_, line)| line).collect()
}

impl<F: Debug, E: Debug, V: Debug, R: Form> Subdivision<F, E, V, R> {
    /// A text for snapshot tests. It is the same whatever the ids, the form or the number of threads.
    ///
    /// It lists each face with its data and boundaries, with every digit of every coordinate. Edges and vertices
    /// follow, if their data is of a type that holds anything.
    ///
    /// ```
    /// use geo::Triangle;
    /// use overlace::Subdivision;
    ///
    /// let lot = Triangle::from([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)]);
    /// assert_eq!(
    ///     Subdivision::from_polygons([(lot, "lot")])?.canonical_text(),
    ///     r#"3 vertices, 3 edges, 2 faces
    /// face []
    ///   hole 0.0 0.0, 0.0 1.0, 1.0 0.0
    /// face ["lot"]
    ///   outer 0.0 0.0, 1.0 0.0, 0.0 1.0
    /// "#
    /// );
    /// # Ok::<(), overlace::Error>(())
    /// ```
    pub fn canonical_text(&self) -> String {
        let dcel = &self.dcel;
        let counts = format!(
            "{} vertices, {} edges, {} faces\n",
            dcel.vertex_ids().count(),
            dcel.edge_ids().count(),
            dcel.face_ids().count()
        );
        let faces = sorted(dcel.face_ids().map(|face| {
            let boundaries = dcel.boundaries(face);
            let (key, outer) = boundaries.outer.map(|first| self.boundary_text("outer", first)).unzip();
            let holes = sorted(boundaries.holes.iter().map(|&first| self.boundary_text("hole", first)));
            (key, format!("face {:?}\n{}{holes}", self.faces.of(face), outer.unwrap_or_default()))
        }));
        let edges = sorted(dcel.edge_ids().filter(|_| size_of::<E>() > 0).map(|edge| {
            let ends = dcel.geometry(edge.forward());
            let ends @ [from, to] = std::cmp::min_by_key(ends, [ends[1], ends[0]], |&ends| sort_key(ends));
            (sort_key(ends), format!("edge {}, {}: {:?}\n", text_of(from), text_of(to), self.edges.of(edge)))
        }));
        let vertices = sorted(dcel.vertex_ids().filter(|_| size_of::<V>() > 0).map(|vertex| {
            let point = dcel.points[vertex].into();
            (sort_key([point; 2]), format!("vertex {}: {:?}\n", text_of(point), self.vertices.of(vertex)))
        }));
        counts + &faces + &edges + &vertices
    }

    fn boundary_text(&self, kind: &str, first: HalfEdgeId) -> (SortKey, String) {
        let (dcel, key) = (&self.dcel, |half| sort_key(self.dcel.geometry(half)));
        let least = dcel.edges.cycle(first).min_by_key(|&half| key(half)).unwrap_or(first);
        let ends = dcel.edges.cycle(least).flat_map(|half| {
            let [from, to] = dcel.geometry(half);
            [Some(from), to.finite().is_none().then_some(to)]
        });
        (key(least), format!("  {kind} {}\n", ends.flatten().map(text_of).collect::<Vec<_>>().join(", ")))
    }
}
