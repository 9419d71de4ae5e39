//! An edge into two parts and back, and two faces into one.

use geo::Coord;

use super::checked;
use super::primitives::Changes;
use crate::dcel::{EdgeId, Element, FaceId, Form, HalfEdgeId, Links, VertexId};
use crate::kernel::{Site, is_within_rounding};
use crate::subdivision::records::{Dcel, infinity};
use crate::subdivision::{Edge, Subdivision};
use crate::{Error, Result};

/// Edits that split and merge. The caller's function says what becomes of the data.
impl<F: Clone, E: Default, V: Default, R: Form> Subdivision<F, E, V, R> {
    /// Cuts an edge at a new vertex. The edge keeps the part before it. Returns the vertex and the rest of the edge.
    ///
    /// The vertex is exactly at `at`, and the edge bends to pass through it. So the point need not be exactly on the
    /// edge, as few points of a slanted edge are. A ray keeps its direction.
    ///
    /// `data` is asked for the data of both parts, and sees each with a copy of the old data.
    ///
    /// ```
    /// use overlace::Subdivision;
    ///
    /// let mut map: Subdivision<(), &str> = Subdivision::default();
    /// let road = map.insert_edge((0.0, 0.0), (3.0, 1.0))?;
    /// *map.edge_data_mut(road).unwrap() = "Mill Lane";
    ///
    /// let (_, rest) = map.split_edge(road, (1.0, 1.0 / 3.0), |part| *part.data())?;
    /// assert_eq!(map.edge(rest).unwrap().data(), &"Mill Lane");
    /// map.merge_edges(road, rest, |kept, other| assert_eq!(*kept, other))?;
    /// assert_eq!(map.vertices().count(), 2);
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`WouldCross`](crate::ErrorKind::WouldCross) if the point is at a vertex, or the edge would touch or pass over
    /// anything as it bends. [`UnknownId`](crate::ErrorKind::UnknownId) if the edge has been removed.
    pub fn split_edge(
        &mut self,
        edge: EdgeId,
        at: impl Into<Coord>,
        mut data: impl FnMut(Edge<'_, Self>) -> E,
    ) -> Result<(VertexId, EdgeId)>
    where
        E: Clone,
    {
        let point = self.dcel.edge(edge).and(checked(at))?;
        let stays_put = is_within_rounding(point, self.dcel.geometry(edge.forward()));
        let rest = self.edit(|dcel, changes| {
            let rest = dcel.try_moving(&[edge], &[], changes, |dcel| dcel.cut(edge, point))?;
            changes.cut_edges.push([rest, edge]);
            changes.moved.retain(|_| !stays_put);
            Ok(rest)
        })?;
        self.edges.set(rest, self.edges.of(edge).clone());
        for (id, value) in [edge, rest].map(|id| (id, data(Edge { map: self, id }))) {
            self.edges.set(id, value);
        }
        Ok((self.dcel.edges.origin(rest.forward()), rest))
    }

    /// Removes the vertex between two edges, so that `kept` runs straight to the far end of `other`. That undoes
    /// [`Subdivision::split_edge`]. `merge` gets the data of both.
    ///
    /// # Errors
    /// If the two do not meet at a vertex that has no other edge, or are rays that are not opposite. Otherwise as for
    /// [`Subdivision::split_edge`].
    pub fn merge_edges(&mut self, kept: EdgeId, other: EdgeId, merge: impl FnOnce(&mut E, E)) -> Result<()> {
        let halves = self.dcel.alone_at_a_vertex(kept, other)?;
        let ((), changes) = self.edit_records(|dcel, changes| dcel.merge_edges(halves, changes))?;
        let data = self.edges.take(other);
        self.parents.merge(Element::Edge(kept), Element::Edge(other));
        self.follow(&changes);
        merge(self.edges.of_mut(kept), data);
        Ok(())
    }

    /// Deletes all edges between two faces, and any vertex that this leaves alone. `merge` gets the data of both.
    ///
    /// The time follows the size of `other`, so keep the larger.
    ///
    /// # Errors
    /// If they are one face or share no edge. [`UnknownId`](crate::ErrorKind::UnknownId) if either has been removed.
    pub fn merge_faces(&mut self, kept: FaceId, other: FaceId, merge: impl FnOnce(&mut F, F)) -> Result<()> {
        let dcel = &self.dcel;
        dcel.face(kept).and(dcel.face(other))?;
        let border: Vec<_> =
            dcel.around_face(other).filter(|half| dcel.edges.left(half.twin()) == kept).collect();
        if kept == other || border.is_empty() {
            return Err(Error::usage(format!("{kept:?} and {other:?} are not neighbours")));
        }
        let data = self.faces.take(other);
        self.parents.merge(Element::Face(kept), Element::Face(other));
        self.edit(|dcel, changes| {
            border.iter().for_each(|half| dcel.delete(half.edge(), kept, changes));
            Ok(())
        })?;
        merge(self.faces.of_mut(kept), data);
        Ok(())
    }
}

impl<R: Links> Dcel<R> {
    /// The halves of two edges that leave a finite vertex which has no others.
    fn alone_at_a_vertex(&self, first: EdgeId, second: EdgeId) -> Result<[HalfEdgeId; 2]> {
        self.edge(first).and(self.edge(second))?;
        let is_alone = |&[half, other]: &[HalfEdgeId; 2]| {
            other.edge() == second
                && self.edges.turn_left(other) == half
                && self.edges.origin(half) != infinity()
        };
        let pairs = first.halves().map(|half| [half, self.edges.turn_left(half)]);
        pairs.into_iter().find(is_alone).filter(|_| first != second).ok_or_else(|| {
            Error::usage(format!("{first:?} and {second:?} do not meet at a vertex that has no other edge"))
        })
    }

    fn merge_edges(&mut self, [kept, other]: [HalfEdgeId; 2], changes: &mut Changes) -> Result<()> {
        let ([middle, from], [_, to]) = (self.geometry(kept), self.geometry(other));
        let is_line = from.finite().or(to.finite()).is_none();
        if is_line && from.opposite().order(to).is_ne() {
            return Err(Error::usage("two rays make a line only if they are opposite"));
        }
        self.try_moving(&[kept.edge(), other.edge()], &other.edge().halves(), changes, |dcel| {
            dcel.edges.detach(kept);
            dcel.edges.half_splice(other.twin(), kept);
            dcel.edges.set_origin(kept, dcel.edges.target(other));
            dcel.disconnect(other.edge());
            dcel.far_ends.extend(to.finite().is_none().then_some((kept, to)));
            dcel.far_ends.extend(is_line.then(|| (kept.twin(), to.opposite())));
        })?;
        let stays_put = is_within_rounding(middle.base, self.geometry(kept));
        changes.moved.retain(|_| !stays_put);
        Ok(())
    }
}
