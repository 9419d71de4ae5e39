//! Exact point location.

use std::fmt;
use std::panic::AssertUnwindSafe;

use geo::Coord;

use super::Subdivision;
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

    /// Builds the index of [`Subdivision::locate`] now, unless it is there, and lends it out.
    pub fn locator(&self) -> Locator<'_> {
        let dcel = &self.dcel;
        dcel.index();
        Locator(AssertUnwindSafe(dcel))
    }
}

/// Locates points in a subdivision, and can be shared between threads whatever its data.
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
pub struct Locator<'a>(AssertUnwindSafe<&'a dyn AnyForm>);

trait AnyForm: Sync {
    fn element_at(&self, point: Point) -> Element;
}

impl<R: Form> AnyForm for super::records::Dcel<R> {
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
        Ok(self.0.element_at(Point::from(point.into()).checked()?))
    }
}

impl fmt::Debug for Locator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locator").finish_non_exhaustive()
    }
}
