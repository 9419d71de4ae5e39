//! Exact point location.

use std::fmt;
use std::panic::AssertUnwindSafe;

use geo::Coord;

use super::Subdivision;
use super::records::Dcel;
use crate::Result;
use crate::dcel::{Element, FaceId, Form, Id, Links, VertexId};
use crate::kernel::{Bounds, Point, bounds_of};

impl<F, E, V, R: Form> Subdivision<F, E, V, R> {
    /// The vertex, edge or face at a point.
    ///
    /// The first query or edit builds an R-tree of the edges, which edits keep up to date. On real maps a query then
    /// looks at a few edges, whatever their number. Where many long slanted edges run side by side, or meet at one
    /// vertex, it looks at all whose boxes hold the point.
    ///
    /// ```
    /// use geo::Rect;
    /// use overlace::subdivision::{Element, Subdivision};
    ///
    /// let map = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (2.0, 2.0)), "mill")])?;
    /// let Element::Face(face) = map.locate((1.0, 1.0))? else { unreachable!() };
    /// assert_eq!(map.face(face).unwrap().data(), &["mill"]);
    /// assert!(matches!(map.locate((2.0, 0.5))?, Element::Edge(_)));
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the point is out of range.
    pub fn locate(&self, point: impl Into<Coord>) -> Result<Element> {
        Ok(self.dcel.locate(Point::from(point.into()).checked()?))
    }

    /// The same as [`Subdivision::locate`], which needs no vertex to start from.
    ///
    /// # Errors
    /// If the point is out of range, or the vertex has been removed.
    pub fn locate_from(&self, start: VertexId, point: impl Into<Coord>) -> Result<Element> {
        self.dcel.vertex(start)?;
        self.locate(point)
    }

    /// Prepares for locating very many points.
    pub fn locator(&self) -> Locator<'_> {
        Locator { dcel: AssertUnwindSafe(&self.dcel), grid: Grid::new(&self.dcel) }
    }
}

/// [`Subdivision::locate`] behind a grid that knows the face of each cell that no edge comes near. It borrows its
/// subdivision, so it is never stale.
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
pub struct Locator<'a> {
    dcel: AssertUnwindSafe<&'a dyn AnyForm>,
    grid: Grid,
}

trait AnyForm: Sync {
    fn element_at(&self, point: Point) -> Element;
}

impl<R: Form> AnyForm for Dcel<R> {
    fn element_at(&self, point: Point) -> Element {
        self.locate(point)
    }
}

impl Locator<'_> {
    /// The vertex, edge or face at a point.
    ///
    /// # Errors
    /// If the point is out of range.
    pub fn locate(&self, point: impl Into<Coord>) -> Result<Element> {
        let point = Point::from(point.into()).checked()?;
        let face = self.grid.faces[self.grid.cell(self.grid.place(point))].some();
        Ok(face.map_or_else(|| self.dcel.element_at(point), Element::Face))
    }
}

impl fmt::Debug for Locator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locator").finish_non_exhaustive()
    }
}

/// About one cell for each vertex, smaller where those are denser.
struct Grid {
    /// Where each column and each row starts. The first start at the least double.
    starts: [Vec<f64>; 2],
    /// Row by row. A cell that the box of an edge meets has none.
    faces: Vec<FaceId>,
}

impl Grid {
    fn new<R: Links>(dcel: &Dcel<R>) -> Self {
        let starts = [|point: Point| point.x, |point: Point| point.y].map(|axis| {
            let mut values: Vec<f64> = dcel.vertex_ids().map(|vertex| axis(dcel.points[vertex])).collect();
            values.sort_unstable_by(f64::total_cmp);
            let mut starts = vec![f64::MIN];
            starts.extend(values.iter().step_by(values.len().isqrt().max(1)));
            starts.dedup();
            starts
        });
        let mut grid = Self { starts, faces: Vec::new() };
        let [columns, rows] = grid.starts.each_ref().map(Vec::len);

        // Each box is counted at its four corners, so that running sums give the number of boxes that meet a cell.
        let mut boxes = vec![vec![0; columns + 1]; rows + 1];
        for Bounds { min, max } in dcel.edge_ids().map(|edge| bounds_of(dcel.geometry(edge.forward()))) {
            let ([left, bottom], [right, top]) = (grid.place(min), grid.place(max).map(|last| last + 1));
            for (column, row, sign) in
                [(left, bottom, 1), (right, bottom, -1), (left, top, -1), (right, top, 1)]
            {
                boxes[row][column] += sign;
            }
        }
        let mut meeting = vec![0; columns];
        for (row, corners) in boxes[..rows].iter().enumerate() {
            let mut sum = 0;
            for column in 0..columns {
                sum += corners[column];
                meeting[column] += sum;
                let before = [
                    column.checked_sub(1).map(|left| [left, row]),
                    row.checked_sub(1).map(|below| [column, below]),
                ];
                let known =
                    before.into_iter().flatten().find_map(|place| grid.faces[grid.cell(place)].some());
                let find = || dcel.face_left_of(Point::new(grid.starts[0][column], grid.starts[1][row]));
                grid.faces.push(if meeting[column] > 0 { FaceId::NONE } else { known.unwrap_or_else(find) });
            }
        }
        grid
    }

    fn place(&self, Point { x, y }: Point) -> [usize; 2] {
        [(0, x), (1, y)].map(|(axis, value)| self.starts[axis][1..].partition_point(|&start| start <= value))
    }

    fn cell(&self, [column, row]: [usize; 2]) -> usize {
        row * self.starts[0].len() + column
    }
}
