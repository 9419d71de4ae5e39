//! Groups the loose rings of a feature into polygons.
//!
//! Esri's formats tell holes from shells by their direction, but real files get it wrong and list rings in any
//! order. So nesting decides: a ring directly inside a shell is a hole, and one inside a hole is a shell.

use crate::Result;
use crate::index::BoxTree;
use crate::index::paths::PathTree;
use crate::kernel::{Bounds, Containment, Dimension, Point, ShapesBuilder, Vertex, Vertices};

/// Vertices to ask before a ring counts as inside one of its own direction.
const WITNESSES: usize = 16;

pub(crate) fn push_polygons(paths: &[Vertices<'_>], shapes: &mut ShapesBuilder) -> Result<()> {
    let polygons = if paths.len() == 1 { vec![vec![0]] } else { group(paths)? };
    for polygon in polygons {
        for ring in polygon {
            shapes.push_vertices(paths[ring]);
            shapes.end_ring();
        }
        shapes.end_part(Dimension::Polygon);
    }
    Ok(())
}

/// The same for rings that are lists of vertices, none of them empty.
pub(crate) fn push_loose_rings(rings: &[Vec<Vertex>], shapes: &mut ShapesBuilder) -> Result<()> {
    let split = |ring: &Vec<Vertex>| {
        let has_values = ring.iter().any(|vertex| vertex.zm.axes().any());
        let values = ring.iter().filter(|_| has_values).map(|vertex| vertex.zm);
        (ring.iter().map(|vertex| vertex.point).collect::<Vec<_>>(), values.collect::<Vec<_>>())
    };
    let rings: Vec<_> = rings.iter().map(split).collect();
    push_polygons(&rings.iter().map(|(points, zm)| Vertices { points, zm }).collect::<Vec<_>>(), shapes)
}

/// For each ring, itself and then its holes if it is a shell, and nothing if it is a hole.
fn group(paths: &[Vertices<'_>]) -> Result<Vec<Vec<usize>>> {
    paths.iter().flat_map(|path| path.points).try_for_each(|point| point.checked().map(drop))?;
    let rings: Vec<_> = paths.iter().map(|path| Ring::new(path.points)).collect();
    let mut by_size: Vec<_> = (0..rings.len()).collect();
    by_size.sort_by(|&a, &b| rings[b].area.abs().total_cmp(&rings[a].area.abs()));
    let boxes = BoxTree::new(by_size.iter().map(|&ring| rings[ring].bounds).zip(0..).collect());

    let mut shell_of: Vec<_> = (0..rings.len()).collect();
    let mut around = Vec::new();
    for (rank, &index) in by_size.iter().enumerate() {
        let ring = &rings[index];
        around.clear();
        boxes.for_each(
            |bounds| bounds.union(ring.bounds) == bounds,
            |&other| around.extend((other < rank).then_some(other)),
        );
        around.sort_unstable();
        let parent = around.iter().rev().map(|&rank| by_size[rank]).find(|&other| rings[other].holds(ring));
        if let Some(shell) = parent.filter(|&parent| shell_of[parent] == parent) {
            shell_of[index] = shell;
        }
    }
    let own = |(ring, &shell): (usize, &usize)| if ring == shell { vec![ring] } else { Vec::new() };
    let mut polygons: Vec<_> = shell_of.iter().enumerate().map(own).collect();
    for (hole, &shell) in shell_of.iter().enumerate().filter(|(ring, shell)| ring != *shell) {
        polygons[shell].push(hole);
    }
    Ok(polygons)
}

struct Ring<'a> {
    points: &'a [Point],
    area: f64,
    bounds: Bounds,
    tree: PathTree,
}

impl<'a> Ring<'a> {
    fn new(points: &'a [Point]) -> Self {
        Self {
            points,
            area: Point::signed_area(points),
            bounds: Bounds::of(points),
            tree: PathTree::default(),
        }
    }

    /// A ring that runs against this one is taken at its word once one vertex is inside. A ring that runs the
    /// same way may be a second shell that overlaps, so it has more to prove.
    fn holds(&self, inner: &Self) -> bool {
        let is_opposed = (self.area > 0.0) != (inner.area > 0.0);
        let vertices = inner.points.iter().step_by(inner.points.len().div_ceil(WITNESSES)).copied();
        let middles = inner.points.array_windows().take(WITNESSES);
        let middles = middles.map(|[a, b]| Point::new(a.x.midpoint(b.x), a.y.midpoint(b.y)));
        let mut verdicts = vertices.filter_map(|vertex| self.encloses(vertex));
        match verdicts.next() {
            Some(first) => first && (is_opposed || verdicts.all(|is_inside| is_inside)),
            None => middles.filter_map(|middle| self.encloses(middle)).next().unwrap_or(is_opposed),
        }
    }

    /// `None` for a point on the ring.
    fn encloses(&self, point: Point) -> Option<bool> {
        let mut containment = Containment::default();
        self.tree.for_each_edge(self.points, Bounds::at(point), |edge| containment.add_edge(edge, point));
        // The ring may be open.
        containment.add_edge([self.points[self.points.len() - 1], self.points[0]], point);
        containment.borders.is_empty().then(|| containment.holds_point())
    }
}
