//! The edits. Each either succeeds and keeps every invariant, or fails and changes nothing.

mod edges;
mod noding;
mod parts;
mod paths;
mod primitives;
mod transaction;
mod vertices;

use geo::Coord;

use self::primitives::Changes;
use super::curve::far_end;
use super::records::{Dcel, infinity};
use super::{Curve, Subdivision};
use crate::dcel::{EdgeId, Element, FaceId, Form, HalfEdgeId, VertexId};
use crate::kernel::{Contact, Extended, Point, contact};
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

/// New vertices and edges get the default data. A face that is cut off another gets a copy of its data.
///
/// The first edit builds the index of [`Subdivision::locate`]. After that, an edit costs what is near it, and the
/// smaller of two faces or boundaries that it parts or joins.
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
        self.insert([self.place_of(from.into())?.into(), self.place_of(to.into())?.into()])
    }

    /// Inserts a ray, which runs forward to infinity.
    ///
    /// # Errors
    /// As for [`Subdivision::insert_edge`], and if the direction is zero.
    pub fn insert_ray(&mut self, from: impl Into<Endpoint>, direction: impl Into<Coord>) -> Result<EdgeId> {
        let from = self.place_of(from.into())?;
        self.insert([from.into(), far_end(from, direction.into())?])
    }

    /// Inserts a whole line. To add one that crosses others, use [`Subdivision::overlay`].
    ///
    /// # Errors
    /// As for [`Subdivision::insert_ray`].
    pub fn insert_line(&mut self, point: impl Into<Coord>, direction: impl Into<Coord>) -> Result<EdgeId> {
        self.insert(Curve::Line { point: point.into(), direction: direction.into() }.ends()?)
    }

    /// Deletes an edge, and any vertex that this leaves alone. Returns the face that is there now.
    ///
    /// Of two faces that become one, the older stays with its data. So a deletion undoes an insertion. The
    /// time follows the size of the face that goes, which [`Subdivision::merge_faces`] lets you choose.
    ///
    /// # Errors
    /// [`ErrorKind::UnknownId`] if it has been removed.
    pub fn delete_edge(&mut self, edge: EdgeId) -> Result<FaceId> {
        self.dcel.edge(edge)?;
        let [left, right] = edge.halves().map(|half| self.dcel.edges.left(half));
        let kept = left.min(right);
        self.parents.merge(Element::Face(kept), Element::Face(left.max(right)));
        self.edit(|dcel, changes| {
            dcel.delete(edge, kept, changes);
            Ok(kept)
        })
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
        self.edit(|dcel, changes| dcel.split_vertex(seams, points, changes))
    }

    /// Shrinks an edge to a point. Its origin stays, and is returned. A triangle on either side closes into the edge
    /// that leaves the origin. So a contraction undoes a split.
    ///
    /// # Errors
    /// [`ErrorKind::NotContractible`] if the edge is infinite, is all alone, or is on a cycle of three edges that is not
    /// an empty face next to it. Otherwise as for [`Subdivision::split_vertex`].
    pub fn contract_edge(&mut self, edge: EdgeId, at: impl Into<Coord>) -> Result<VertexId> {
        let point = checked(at)?;
        self.edit(|dcel, changes| dcel.contract(edge, point, changes))
    }

    fn place_of(&self, endpoint: Endpoint) -> Result<Point> {
        match endpoint {
            Endpoint::Vertex(vertex) if vertex == infinity() => Err(at_infinity()),
            Endpoint::Vertex(vertex) => self.dcel.vertex(vertex).map(|_| self.dcel.points[vertex]),
            Endpoint::Point(point) => checked(point),
        }
    }

    fn insert(&mut self, ends: [Extended; 2]) -> Result<EdgeId> {
        if ends[0] == ends[1] {
            return Err(would_cross());
        }
        self.edit(|dcel, changes| {
            let mut vertices = ends.map(|end| end.finite().is_none().then(infinity));
            for other in dcel.edges_along(ends, 0.0) {
                let theirs = dcel.geometry(other.forward());
                if contact(theirs, ends) == Contact::Inside {
                    return Err(would_cross());
                }
                for (site, vertex) in theirs.into_iter().zip(dcel.edges.ends(other)) {
                    if let Some(end) = ends.iter().position(|&end| end == site) {
                        vertices[end] = Some(vertex);
                    }
                }
            }
            let vertices = [0, 1].map(|end| vertices[end].unwrap_or_else(|| dcel.add_vertex(ends[end].base)));
            let edge = dcel.loose_edge();
            dcel.insert(edge, vertices, ends, changes);
            Ok(edge)
        })
    }

    fn edit<T>(&mut self, change: impl FnOnce(&mut Dcel<R>, &mut Changes) -> Result<T>) -> Result<T> {
        let (result, changes) = self.edit_records(change)?;
        self.follow(&changes);
        Ok(result)
    }

    /// The first half of an edit. New edges and vertices get the default data, and the old keep theirs for now.
    fn edit_records<T>(
        &mut self,
        change: impl FnOnce(&mut Dcel<R>, &mut Changes) -> Result<T>,
    ) -> Result<(T, Changes)> {
        self.dcel.index();
        let mut changes = Changes::default();
        let result = change(&mut self.dcel, &mut changes)?;
        self.edges.grow(self.dcel.edges.count());
        self.vertices.grow(self.dcel.points.len());
        Ok((result, changes))
    }

    /// The second half: the data and the parents follow the records.
    fn follow(&mut self, Changes { cut_faces, cut_edges, touched, moved }: &Changes) {
        for &[part, whole] in cut_faces {
            self.faces.set(part, self.faces.of(whole).clone());
        }
        let cut = cut_faces.iter().map(|faces| faces.map(Element::Face));
        for [part, whole] in cut.chain(cut_edges.iter().map(|edges| edges.map(Element::Edge))) {
            self.parents.set(part, self.parents.of(whole));
        }
        moved.iter().for_each(|&element| self.parents.set(element, None));
        for &element in touched {
            match element {
                // Rays may come again, and then infinity is the vertex that it was.
                Element::Vertex(id) if id != infinity() && !self.dcel.has_vertex(id) => {
                    self.vertices.clear(id)
                }
                Element::Edge(id) if !self.dcel.has_edge(id) => self.edges.clear(id),
                Element::Face(id) if !self.dcel.has_face(id) => self.faces.clear(id),
                _ => {}
            }
        }
    }
}
