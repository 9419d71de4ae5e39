//! Exact point location.

use std::fmt;
use std::panic::AssertUnwindSafe;

use geo::Coord;

use super::Subdivision;
use super::grid::Grid;
use super::records::Dcel;
use crate::Result;
use crate::dcel::{Element, Form, VertexId};
use crate::kernel::Point;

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

/// [`Subdivision::locate`] behind a grid, which settles most points at a look. It borrows its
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
        Ok(self.grid.locate(point).unwrap_or_else(|| self.dcel.element_at(point)))
    }
}

impl fmt::Debug for Locator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locator").finish_non_exhaustive()
    }
}
