//! Point location through a grid that is finer where the vertices are denser.
//!
//! Most cells lie within one face and name it. In the others, a ray goes down from the point until it meets an edge
//! or such a cell.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use geo::Coord;

use crate::Result;
use crate::dcel::{Element, FaceId, Form, Id, Links, VertexId};
use crate::kernel::{Extended, Lists, Point, Side, Site, height_order};
use crate::subdivision::Subdivision;
use crate::subdivision::records::{Dcel, infinity};

const CELLS_PER_WALL: usize = 2;
/// Long edges meet many cells. The grid is made coarser until they take no more room than this.
const MAX_ENTRIES_PER_WALL: usize = 16;

/// An edge or a stretch of the bottom of the frame, from left to right.
#[derive(Debug)]
struct Wall {
    ends: [Extended; 2],
    vertices: [VertexId; 2],
    /// What a point inside it is on.
    element: Element,
    above: FaceId,
}

/// The borders between the columns and between the rows. A border belongs to the cell after it.
#[derive(Debug)]
struct Borders {
    xs: Vec<f64>,
    ys: Vec<f64>,
}

/// An index for locating many points. It borrows its subdivision, so it is never stale.
///
/// On real maps a query looks at a few edges, whatever their number. Where many long edges run side by side, or meet at
/// one vertex, it looks at all that pass through its cell.
///
/// ```
/// use geo::Rect;
/// use overlace::Subdivision;
///
/// let map = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (2.0, 2.0)), "mill")])?;
/// let locator = map.locator();
/// for point in [(1.0, 1.0), (2.0, 0.5), (0.0, 0.0), (7.0, 7.0)] {
///     assert_eq!(locator.locate(point)?, map.locate(point)?);
/// }
/// # Ok::<(), overlace::Error>(())
/// ```
#[derive(Debug)]
pub struct Locator<'a> {
    walls: Vec<Wall>,
    borders: Borders,
    /// The walls that meet each cell, column by column.
    cells: Lists<u32>,
    /// The face of each cell that no wall meets.
    faces: Vec<FaceId>,
    outside: FaceId,
    subdivision: PhantomData<&'a ()>,
}

impl<F, E, V, R: Form> Subdivision<F, E, V, R> {
    /// Builds an index for locating many points.
    pub fn locator(&self) -> Locator<'_> {
        let walls = walls(&self.dcel);
        let borders = Borders::fitting(&self.dcel, &walls);
        let height = borders.ys.len() + 1;
        let mut entries = Vec::new();
        for (wall, number) in walls.iter().zip(0..) {
            entries.extend(
                borders
                    .cells_along(wall)
                    .flat_map(|(column, rows)| rows.map(move |row| (column * height + row, number))),
            );
        }
        let cells = Lists::grouped((borders.xs.len() + 1) * height, entries.iter().copied());
        let outside = self.dcel.outside().unwrap_or(FaceId::NONE);
        let mut locator =
            Locator { walls, borders, cells, faces: Vec::new(), outside, subdivision: PhantomData };
        for cell in 0..locator.cells.len() {
            let (column, row) = (cell / height, cell % height);
            let face = locator.cells[cell]
                .is_empty()
                .then(|| locator.face_below(locator.borders.point_in(column, row), column, 0..row));
            locator.faces.push(face.unwrap_or(FaceId::NONE));
        }
        locator
    }
}

fn walls<R: Links>(dcel: &Dcel<R>) -> Vec<Wall> {
    let edges = dcel.edge_ids().map(|edge| {
        let [from, to] = dcel.geometry(edge.forward());
        let half = if from.order(to).is_lt() { edge.forward() } else { edge.backward() };
        let vertices = [dcel.edges.origin(half), dcel.edges.target(half)];
        Wall {
            ends: dcel.geometry(half),
            vertices,
            element: Element::Edge(edge),
            above: dcel.edges.left(half),
        }
    });
    let bottom = dcel.frame().filter(|([from, to], _)| from.point().x < to.point().x);
    let bottom = bottom.map(|(ends, above)| Wall {
        ends,
        vertices: [infinity(); 2],
        element: Element::Face(above),
        above,
    });
    edges.chain(bottom).collect()
}

fn place(borders: &[f64], value: f64) -> usize {
    borders.partition_point(|&border| border <= value)
}

impl Borders {
    fn fitting<R: Links>(dcel: &Dcel<R>, walls: &[Wall]) -> Self {
        let [xs, ys] = [|point: Point| point.x, |point: Point| point.y].map(|axis| {
            let mut values: Vec<f64> = dcel.vertex_ids().map(|vertex| axis(dcel.points[vertex])).collect();
            values.sort_unstable_by(f64::total_cmp);
            values
        });
        let mut step = xs.len().div_ceil((CELLS_PER_WALL * walls.len()).isqrt().max(1)).max(1);
        loop {
            let [xs, ys] = [&xs, &ys].map(|values| {
                let mut borders: Vec<f64> = values.iter().copied().step_by(step).collect();
                borders.dedup();
                borders
            });
            let span = |wall: &Wall| {
                let [from, to] = wall.ends.map(Site::point);
                1 + place(&xs, to.x) - place(&xs, from.x) + place(&ys, to.y).abs_diff(place(&ys, from.y))
            };
            if walls.iter().map(span).sum::<usize>() <= MAX_ENTRIES_PER_WALL * walls.len() {
                return Self { xs, ys };
            }
            step *= 2;
        }
    }

    /// Each column that a wall passes through, with the rows that it may meet there.
    fn cells_along(&self, wall: &Wall) -> impl Iterator<Item = (usize, RangeInclusive<usize>)> {
        let (ends, [from, to]) = (wall.ends, wall.ends.map(Site::point));
        let (last_column, last_row) = (place(&self.xs, to.x), place(&self.ys, to.y));
        (place(&self.xs, from.x)..=last_column).scan(place(&self.ys, from.y), move |entry, column| {
            let is_passed =
                |&y: &f64| Extended::from(Point::new(self.xs[column], y)).side_of(ends) != Side::Left;
            let exit = if column == last_column { last_row } else { self.ys.partition_point(is_passed) };
            let entry = std::mem::replace(entry, exit);
            Some((column, entry.min(exit)..=entry.max(exit)))
        })
    }

    fn point_in(&self, column: usize, row: usize) -> Point {
        let start = |borders: &[f64], place: usize| match place.checked_sub(1) {
            Some(border) => borders[border],
            None => borders.first().map_or(0.0, |first| first.next_down()),
        };
        Point::new(start(&self.xs, column), start(&self.ys, row))
    }
}

impl Locator<'_> {
    /// The vertex, edge or face at a point.
    ///
    /// # Errors
    /// If the point is out of range.
    pub fn locate(&self, point: impl Into<Coord>) -> Result<Element> {
        let point = Point::from(point.into()).checked()?;
        let (column, row) = (place(&self.borders.xs, point.x), place(&self.borders.ys, point.y));
        if let Some(face) = self.faces[self.cell(column, row)].some() {
            return Ok(Element::Face(face));
        }
        let site = Extended::from(point);
        let on_wall =
            self.walls_in(column, row).find_map(|wall| match wall.ends.iter().position(|&end| end == site) {
                Some(end) => Some(Element::Vertex(wall.vertices[end])),
                None => (wall.spans(site) && site.side_of(wall.ends) == Side::On).then_some(wall.element),
            });
        Ok(on_wall.unwrap_or_else(|| Element::Face(self.face_below(point, column, 0..row + 1))))
    }

    fn cell(&self, column: usize, row: usize) -> usize {
        column * (self.borders.ys.len() + 1) + row
    }

    fn walls_in(&self, column: usize, row: usize) -> impl Iterator<Item = &Wall> {
        self.cells[self.cell(column, row)].iter().map(|&wall| &self.walls[wall as usize])
    }

    /// The face of a point that is on no wall, by what lies below it in these rows.
    fn face_below(&self, point: Point, column: usize, rows: std::ops::Range<usize>) -> FaceId {
        let site = Extended::from(point);
        let in_row = |row: usize| {
            self.faces[self.cell(column, row)].some().or_else(|| {
                let below = self
                    .walls_in(column, row)
                    .filter(|wall| wall.spans(site) && site.side_of(wall.ends) == Side::Left);
                let highest = below.max_by(|a, b| height_order(a.ends, b.ends))?;
                // If it only gets here further down, a wall of a lower cell may come first.
                let floor = row
                    .checked_sub(1)
                    .map(|border| Extended::from(Point::new(point.x, self.borders.ys[border])));
                floor.is_none_or(|floor| floor.side_of(highest.ends) != Side::Left).then_some(highest.above)
            })
        };
        rows.rev().find_map(in_row).unwrap_or(self.outside)
    }
}

impl Wall {
    fn spans(&self, site: Extended) -> bool {
        self.ends[0].order(site).is_lt() && site.order(self.ends[1]).is_lt()
    }
}
