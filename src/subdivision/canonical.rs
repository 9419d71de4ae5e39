//! A text form that depends on the drawing and the data alone.

use std::fmt::Debug;

use ordered_float::OrderedFloat;

use super::{Form, Subdivision};
use crate::dcel::HalfEdgeId;
use crate::kernel::{Exact, Extended, Point};

/// One end of an edge, as it sorts and prints. Finite ends come first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct End {
    is_far: bool,
    numbers: [OrderedFloat<f64>; 4],
    text: String,
}

impl End {
    fn at(Point { x, y }: Point) -> Self {
        Self {
            is_far: false,
            numbers: [x, y, 0.0, 0.0].map(OrderedFloat),
            text: format!("{:?} {:?}", x + 0.0, y + 0.0),
        }
    }

    /// A direction is scaled to an x of 1 or -1, and a line is given by its point on the y axis. For a vertical one,
    /// the axes change roles.
    fn far(Extended { base, direction }: Extended, is_line: bool) -> Self {
        let step = if direction.x == 0.0 { direction.y } else { direction.x };
        let scale = Exact::from(step.abs());
        let back = match (is_line, direction.x == 0.0) {
            (false, _) => 0.0,
            (true, false) => base.x * step.signum(),
            (true, true) => base.y * step.signum(),
        };
        let moved = |base: f64, step: f64| &Exact::from(base) * &scale - &Exact::from(back) * &step.into();
        let scaled =
            [moved(base.x, direction.x), moved(base.y, direction.y), direction.x.into(), direction.y.into()];
        let [x, y, dx, dy] = scaled.each_ref().map(|number| number.quotient_text(&scale));
        let numbers = scaled.map(|number| OrderedFloat(number.divide(&scale).0));
        Self { is_far: true, numbers, text: format!("infinity({x} {y} towards {dx} {dy})") }
    }

    fn both(ends: [Extended; 2]) -> [Self; 2] {
        let is_line = ends.iter().all(|end| end.finite().is_none());
        ends.map(|end| end.finite().map_or_else(|| Self::far(end, is_line), Self::at))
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
    /// follow, if their data is of a type that holds anything. Rays and lines have one spelling however they were
    /// given, in which a number that is no double is an exact fraction.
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
            let mut ends = End::both(dcel.geometry(edge.forward()));
            ends.sort();
            let line = format!("edge {}, {}: {:?}\n", ends[0].text, ends[1].text, self.edges.of(edge));
            (ends, line)
        }));
        let vertices = sorted(dcel.vertex_ids().filter(|_| size_of::<V>() > 0).map(|vertex| {
            let End { numbers, text, .. } = End::at(dcel.points[vertex]);
            (numbers, format!("vertex {text}: {:?}\n", self.vertices.of(vertex)))
        }));
        counts + &faces + &edges + &vertices
    }

    /// The ends of its least half-edge, and the text that starts there.
    fn boundary_text(&self, kind: &str, first: HalfEdgeId) -> ([End; 2], String) {
        let mut halves: Vec<_> =
            self.dcel.edges.cycle(first).map(|half| End::both(self.dcel.geometry(half))).collect();
        let least = (0..halves.len()).min_by_key(|&place| &halves[place]).unwrap_or(0);
        halves.rotate_left(least);
        let ends = halves.iter().flat_map(|[from, to]| [Some(from), to.is_far.then_some(to)]).flatten();
        let text = format!("  {kind} {}\n", ends.map(|end| end.text.as_str()).collect::<Vec<_>>().join(", "));
        (halves.swap_remove(0), text)
    }
}
