//! The edits. Each either succeeds and keeps every invariant, or fails and changes nothing.

mod edges;
mod trial;
mod vertices;

use geo::Coord;

use super::curve::far_end;
use super::records::infinity;
use super::{Curve, Subdivision};
use crate::dcel::{EdgeId, FaceId, Form, HalfEdgeId, VertexId};
use crate::kernel::Point;
use crate::{Error, ErrorKind, Result};

/// Where a new edge starts or ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Endpoint {
    /// A vertex that is there.
    Vertex(VertexId),
    /// The vertex at this point, which is added if there is none. It must not be inside an edge.
    Point(Coord),
}

impl From<VertexId> for Endpoint {
    fn from(vertex: VertexId) -> Self {
        Self::Vertex(vertex)
    }
}

impl From<Coord> for Endpoint {
    fn from(point: Coord) -> Self {
        Self::Point(point)
    }
}

impl From<(f64, f64)> for Endpoint {
    fn from(point: (f64, f64)) -> Self {
        Self::Point(point.into())
    }
}

/// Where a vertex comes apart in [`Subdivision::split_vertex`]. The half-edge leaves that vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Seam {
    /// Through the face to the left of the half-edge, which gains the new edge.
    LeftOf(HalfEdgeId),
    /// Along the half-edge, which opens into a triangle.
    Along(HalfEdgeId),
}

fn would_cross() -> Error {
    Error::new(ErrorKind::WouldCross, "the edit would make an edge cross or touch another")
}

fn at_infinity() -> Error {
    Error::usage("the vertex at infinity cannot be used here")
}

fn checked(point: impl Into<Coord>) -> Result<Point> {
    Point::from(point.into()).checked()
}

/// New vertices and edges get the default data. A face that is cut off another gets a copy of its data. An edit takes
/// time that follows the size of the faces that it touches, plus a walk to each point given by its coordinates.
impl<F: Clone, E: Default, V: Default, R: Form> Subdivision<F, E, V, R> {
    /// Inserts a segment, which runs forward from `from` to `to`.
    ///
    /// It may float, dangle, join two boundaries of a face, or split a face. The holes of a face that it splits go
    /// to the part that they are in.
    ///
    /// ```
    /// use overlace::Subdivision;
    ///
    /// let mut map: Subdivision = Subdivision::default();
    /// map.insert_edge((0.0, 0.0), (1.0, 0.0))?;
    /// map.insert_edge((1.0, 0.0), (0.0, 1.0))?;
    /// let last = map.insert_edge((0.0, 1.0), (0.0, 0.0))?;
    /// assert_eq!(map.faces().count(), 2);
    ///
    /// assert!(map.insert_edge((0.2, 0.2), (5.0, 5.0)).is_err());
    /// map.delete_edge(last)?;
    /// assert_eq!(map.faces().count(), 1);
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::WouldCross`] if it would meet anything but vertices at its ends, or have no length, and
    /// [`ErrorKind::UnknownId`] for a vertex that has been removed.
    pub fn insert_edge(&mut self, from: impl Into<Endpoint>, to: impl Into<Endpoint>) -> Result<EdgeId> {
        let from = self.dcel.anchor(from.into(), None)?;
        let to = self.dcel.anchor(to.into(), from.vertex)?;
        self.edit(|dcel, donors| dcel.insert([from, to], donors))
    }

    /// Inserts a ray, which runs forward to infinity.
    ///
    /// # Errors
    /// As for [`Subdivision::insert_edge`], and if the direction is zero.
    pub fn insert_ray(&mut self, from: impl Into<Endpoint>, direction: impl Into<Coord>) -> Result<EdgeId> {
        let from = self.dcel.anchor(from.into(), None)?;
        let to = edges::Anchor {
            site: far_end(from.site.base, direction.into())?,
            vertex: Some(infinity()),
            face: None,
        };
        self.edit(|dcel, donors| dcel.insert([from, to], donors))
    }

    /// Inserts a whole line. To add one that crosses others, use [`Subdivision::overlay`].
    ///
    /// # Errors
    /// As for [`Subdivision::insert_ray`].
    pub fn insert_line(&mut self, point: impl Into<Coord>, direction: impl Into<Coord>) -> Result<EdgeId> {
        let ends = Curve::Line { point: point.into(), direction: direction.into() }.ends()?;
        self.edit(|dcel, donors| {
            dcel.insert(ends.map(|site| edges::Anchor { site, vertex: Some(infinity()), face: None }), donors)
        })
    }

    /// Deletes an edge, and any vertex that this leaves alone. Returns the face that is there now.
    ///
    /// Of two faces that become one, the older stays with its data. So a deletion undoes an insertion.
    ///
    /// # Errors
    /// [`ErrorKind::UnknownId`] if it has been removed.
    pub fn delete_edge(&mut self, edge: EdgeId) -> Result<FaceId> {
        self.dcel.edge(edge)?;
        let [left, right] = edge.halves().map(|half| self.dcel.edges.left(half));
        self.dcel.delete(edge, left.min(right));
        Ok(left.min(right))
    }

    /// Pulls a vertex apart into an edge, which runs forward from the old vertex at `old_at` to a new one at `new_at`.
    ///
    /// The edges that lie counter-clockwise from the first seam to the second go to the new vertex. With the same
    /// [`Seam::LeftOf`] twice, none do.
    ///
    /// # Errors
    /// [`ErrorKind::WouldCross`] if the edges, once moved, would cross or have passed over anything, and
    /// [`ErrorKind::UnknownId`] for a half-edge that has been removed. The seams must leave one finite vertex, and
    /// must not open a ray, or one edge twice.
    pub fn split_vertex(
        &mut self,
        seams: [Seam; 2],
        old_at: impl Into<Coord>,
        new_at: impl Into<Coord>,
    ) -> Result<EdgeId> {
        let points = [checked(old_at)?, checked(new_at)?];
        self.edit(|dcel, donors| dcel.split_vertex(seams, points, donors))
    }

    /// Shrinks an edge to a point. Its origin stays, and is returned. A triangle on either side closes into the edge
    /// that leaves the origin. So a contraction undoes a split.
    ///
    /// # Errors
    /// [`ErrorKind::NotContractible`] if the edge is infinite, is all alone, or is on a cycle of three edges that is not
    /// an empty face next to it. Otherwise as for [`Subdivision::split_vertex`].
    pub fn contract_edge(&mut self, edge: EdgeId, at: impl Into<Coord>) -> Result<VertexId> {
        self.dcel.contract(edge, checked(at)?)
    }

    /// Runs an edit that adds elements, and gives them their data. It lists the face that each new one is cut from.
    fn edit(
        &mut self,
        change: impl FnOnce(&mut super::records::Dcel<R>, &mut Vec<FaceId>) -> Result<EdgeId>,
    ) -> Result<EdgeId> {
        let mut donors = Vec::new();
        let edge = change(&mut self.dcel, &mut donors)?;
        for donor in donors {
            self.faces.push(self.faces.of(donor).clone());
        }
        self.edges.grow(self.dcel.edges.count());
        self.vertices.grow(self.dcel.points.len());
        Ok(edge)
    }
}
