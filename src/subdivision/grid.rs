//! A grid for locating points, finer where the vertices are denser.
//!
//! Most cells lie within one face and name it. In the others, a ray goes down from the point until it meets an edge or
//! such a cell. Where that could take long, the grid leaves the point to the R-tree.

use super::records::Dcel;
use crate::dcel::{EdgeId, Element, FaceId, Links, VertexId};
use crate::kernel::{Bounds, Lists, Point, Side, Site, bounds_of, is_inside, is_left_of};

const CELLS_PER_VERTEX: usize = 2;
/// An edge whose box meets more cells than this is long, and is not listed in them.
const MAX_CELLS_PER_EDGE: usize = 64;
/// A ray that runs down a street could pass the whole map, so it gives up after so many cells.
const MAX_CELLS_PER_RAY: usize = 16;

pub(super) struct Grid {
    /// Where each column and each row starts. The first start at the least double.
    starts: [Vec<f64>; 2],
    /// Column by column.
    cells: Vec<Cell>,
    /// For each cell, the places in `edges` of those whose boxes meet it.
    listed: Lists<u32>,
    edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
enum Cell {
    Within(FaceId),
    HasEdges,
    HasLongEdge,
}

/// With its ends in sweep order.
struct Edge {
    ends: [Point; 2],
    vertices: [VertexId; 2],
    id: EdgeId,
    above: FaceId,
}

impl Grid {
    pub fn new<R: Links>(dcel: &Dcel<R>) -> Self {
        let starts = [|point: Point| point.x, |point: Point| point.y].map(|axis| {
            let mut values: Vec<f64> = dcel.vertex_ids().map(|vertex| axis(dcel.points[vertex])).collect();
            values.sort_unstable_by(f64::total_cmp);
            let mut starts = vec![f64::MIN];
            starts.extend(values.iter().step_by((values.len() / CELLS_PER_VERTEX).isqrt().max(1)));
            starts.dedup();
            starts
        });
        let mut grid = Self { starts, cells: Vec::new(), listed: Lists::default(), edges: Vec::new() };
        let long_edges = grid.list_edges(dcel);
        grid.name_faces(dcel, long_edges);
        grid
    }

    /// Returns the first and the last cell of each long edge.
    fn list_edges<R: Links>(&mut self, dcel: &Dcel<R>) -> Vec<[[usize; 2]; 2]> {
        let (mut entries, mut long_edges) = (Vec::new(), Vec::new());
        for id in dcel.edge_ids() {
            let (half, ends) = dcel.rightwards(id);
            let Bounds { min, max } = bounds_of(ends);
            let corners @ [[left, bottom], [right, top]] = [min, max].map(|corner| self.place(corner));
            if !(min.is_finite() && max.is_finite())
                || (right + 1 - left) * (top + 1 - bottom) > MAX_CELLS_PER_EDGE
            {
                long_edges.push(corners);
                continue;
            }
            let places = (left..=right).flat_map(|column| (bottom..=top).map(move |row| [column, row]));
            entries.extend(places.map(|place| (self.cell(place), self.edges.len() as u32)));
            let vertices = [half, half.twin()].map(|half| dcel.edges.origin(half));
            self.edges.push(Edge { ends: ends.map(Site::point), vertices, id, above: dcel.edges.left(half) });
        }
        self.listed = Lists::grouped(self.starts[0].len() * self.starts[1].len(), entries.iter().copied());
        long_edges
    }

    fn name_faces<R: Links>(&mut self, dcel: &Dcel<R>, long_edges: Vec<[[usize; 2]; 2]>) {
        let [columns, rows] = self.starts.each_ref().map(Vec::len);
        // Each long edge is counted at the corners of its box, so that running sums give how many meet a cell.
        let mut corners = vec![vec![0; rows + 1]; columns + 1];
        for [[left, bottom], [right, top]] in long_edges {
            for (column, row, sign) in
                [(left, bottom, 1), (right + 1, bottom, -1), (left, top + 1, -1), (right + 1, top + 1, 1)]
            {
                corners[column][row] += sign;
            }
        }
        let mut meeting = vec![0; rows];
        for (column, corners) in corners[..columns].iter().enumerate() {
            let mut sum = 0;
            for row in 0..rows {
                sum += corners[row];
                meeting[row] += sum;
                self.cells.push(match meeting[row] {
                    0 if self.listed[self.cell([column, row])].is_empty() => {
                        Cell::Within(self.face_of_empty([column, row], dcel))
                    }
                    0 => Cell::HasEdges,
                    _ => Cell::HasLongEdge,
                });
            }
        }
    }

    /// The cells to its left and below it must be known.
    fn face_of_empty<R: Links>(&self, [column, row]: [usize; 2], dcel: &Dcel<R>) -> FaceId {
        let corner = Point::new(self.starts[0][column], self.starts[1][row]);
        match column.checked_sub(1).map(|left| self.cells[self.cell([left, row])]) {
            Some(Cell::Within(face)) => face,
            _ => self.face_from_below(corner, column, row).unwrap_or_else(|| dcel.face_left_of(corner)),
        }
    }

    #[inline]
    pub fn locate(&self, point: Point) -> Option<Element> {
        let place @ [column, row] = self.place(point);
        let at_point = |edge: &Edge| match edge.ends.iter().position(|&end| end == point) {
            Some(end) => Some(Element::Vertex(edge.vertices[end])),
            None => is_inside(point, edge.ends).then_some(Element::Edge(edge.id)),
        };
        match self.cells[self.cell(place)] {
            Cell::Within(face) => Some(Element::Face(face)),
            Cell::HasEdges => self
                .edges_in(place)
                .find_map(at_point)
                .or_else(|| self.face_from_below(point, column, row + 1).map(Element::Face)),
            Cell::HasLongEdge => None,
        }
    }

    /// The face of a point that is on no edge, by what lies below it in the first so many rows of its column.
    fn face_from_below(&self, point: Point, column: usize, rows: usize) -> Option<FaceId> {
        let is_below = |&&Edge { ends: [left, right], .. }: &&Edge| {
            left < point && point < right && Side::of(left, right, point) == Side::Left
        };
        for row in (0..rows).rev().take(MAX_CELLS_PER_RAY) {
            match self.cells[self.cell([column, row])] {
                Cell::Within(face) => return Some(face),
                Cell::HasEdges => {}
                Cell::HasLongEdge => return None,
            }
            let below = self.edges_in([column, row]).filter(is_below);
            // An edge that passes under this cell may have another above it down there.
            if let Some(highest) = below.reduce(|a, b| if is_left_of(a.ends, b.ends) { a } else { b })
                && Point::new(point.x, self.starts[1][row]).side_of(highest.ends) != Side::Left
            {
                return Some(highest.above);
            }
        }
        None
    }

    fn edges_in(&self, place: [usize; 2]) -> impl Iterator<Item = &Edge> {
        self.listed[self.cell(place)].iter().map(|&edge| &self.edges[edge as usize])
    }

    #[inline]
    fn place(&self, Point { x, y }: Point) -> [usize; 2] {
        [(0, x), (1, y)].map(|(axis, value)| self.starts[axis][1..].partition_point(|&start| start <= value))
    }

    #[inline]
    fn cell(&self, [column, row]: [usize; 2]) -> usize {
        column * self.starts[1].len() + row
    }
}
