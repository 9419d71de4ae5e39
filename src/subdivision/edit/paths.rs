//! Insertion of polylines and polygons.

use std::collections::BTreeSet;

use geo::{Coord, Polygon};

use super::checked;
use crate::Result;
use crate::dcel::{EdgeId, FaceId, Form, HalfEdgeId, Links};
use crate::kernel::{Extended, Site, fan_order};
use crate::subdivision::records::Dcel;
use crate::subdivision::{Face, Subdivision};

fn segments(points: impl IntoIterator<Item: Into<Coord>>) -> Result<Vec<[Extended; 2]>> {
    let mut points =
        points.into_iter().map(|point| checked(point).map(Extended::from)).collect::<Result<Vec<_>>>()?;
    points.dedup();
    Ok(points.array_windows().copied().collect())
}

/// Edits that cut whatever they cross. Crossings are rounded as in an overlay, so an edge that is cut may bend by an
/// ulp or so, and only a face thinner than that may vanish. The parts of an edge get copies of its data, and new edges
/// and vertices the default. A segment that runs along an edge adds none.
impl<F: Clone, E: Clone + Default, V: Default, R: Form> Subdivision<F, E, V, R> {
    /// Inserts a polyline, which may cross and overlap anything, itself too. Returns the half-edges along it, in order.
    ///
    /// `data` is asked for the data of each part of each face that is cut. It sees the part with a copy of the old data.
    ///
    /// A point that misses an edge by an ulp does not touch it. To cut a face from side to side, let the line overshoot,
    /// or use [`Subdivision::split_edge`] for its ends first.
    ///
    /// ```
    /// use geo::{Area, Rect};
    /// use overlace::Subdivision;
    ///
    /// let farm = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (4.0, 1.0)), ())])?;
    /// let mut sheep = farm.map_faces(|face| if face.is_bounded() { 100.0 } else { 0.0 });
    /// let road = sheep.insert_polyline([(1.0, -1.0), (1.0, 2.0)], |part| {
    ///     part.to_polygon().map_or(0.0, |polygon| part.data() * polygon.unsigned_area() / 4.0)
    /// })?;
    /// let across = sheep.half_edge(road[1]).unwrap();
    /// assert_eq!((across.face().data(), across.twin().face().data()), (&25.0, &75.0));
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a point is out of range.
    pub fn insert_polyline(
        &mut self,
        points: impl IntoIterator<Item: Into<Coord>>,
        data: impl FnMut(Face<'_, Self>) -> F,
    ) -> Result<Vec<HalfEdgeId>> {
        let (halves, parts) = self.insert_segments(&segments(points)?)?;
        self.set_faces(parts, data);
        Ok(halves)
    }

    /// Inserts the rings of a polygon as polylines, and returns the half-edges along them. What was inside stays.
    ///
    /// `data` is asked for the data of each face that is now inside, and of each other part of a face that is cut. It is
    /// told which of them are inside, by the even-odd rule.
    ///
    /// ```
    /// use geo::Rect;
    /// use overlace::Subdivision;
    ///
    /// let mut map = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (2.0, 2.0)), "mill")])?;
    /// map.insert_polygon(&Rect::new((1.0, 1.0), (3.0, 3.0)).to_polygon(), |part, is_inside| {
    ///     part.data().iter().copied().chain(is_inside.then_some("flood")).collect()
    /// })?;
    /// assert_eq!(map.faces().filter(|face| face.data() == &["mill", "flood"]).count(), 1);
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a point is out of range.
    pub fn insert_polygon(
        &mut self,
        polygon: &Polygon,
        mut data: impl FnMut(Face<'_, Self>, bool) -> F,
    ) -> Result<Vec<HalfEdgeId>> {
        let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
        let rings = rings.map(|ring| segments(ring.coords().copied())).collect::<Result<Vec<_>>>()?;
        let (halves, parts) = self.insert_segments(&rings.concat())?;
        let inside = self.dcel.faces_inside(&halves);
        self.set_faces(&parts | &inside, |face| data(face, inside.contains(&face.id())));
        Ok(halves)
    }

    /// Also returns the parts of the faces that were cut.
    fn insert_segments(&mut self, segments: &[[Extended; 2]]) -> Result<(Vec<HalfEdgeId>, BTreeSet<FaceId>)> {
        let (halves, changes) = self.edit_records(|dcel, changes| dcel.insert_segments(segments, changes))?;
        for &[part, whole] in &changes.cut_edges {
            self.edges.set(part, self.edges.of(whole).clone());
        }
        self.follow(&changes);
        Ok((halves, changes.cut_faces.into_iter().flatten().collect()))
    }

    fn set_faces(&mut self, faces: BTreeSet<FaceId>, mut data: impl FnMut(Face<'_, Self>) -> F) {
        let values: Vec<_> = faces.into_iter().map(|id| (id, data(Face { map: self, id }))).collect();
        values.into_iter().for_each(|(face, value)| self.faces.set(face, value));
    }
}

impl<R: Links> Dcel<R> {
    /// The faces that closed rings of half-edges enclose an odd number of times.
    fn faces_inside(&self, rings: &[HalfEdgeId]) -> BTreeSet<FaceId> {
        let mut border: BTreeSet<EdgeId> = BTreeSet::new();
        for edge in rings.iter().map(|half| half.edge()) {
            _ = border.insert(edge) || border.remove(&edge);
        }
        // In sweep order, the face below each edge is settled before that edge comes.
        let mut in_order: Vec<_> = border.iter().map(|&edge| self.rightwards(edge)).collect();
        in_order.sort_unstable_by(|&(_, a), &(_, b)| a[0].order(b[0]).then_with(|| fan_order(a, b)));
        let mut inside = BTreeSet::new();
        for (half, _) in in_order {
            let mut ahead = Vec::from_iter(
                (!inside.contains(&self.edges.left(half.twin()))).then(|| self.edges.left(half)),
            );
            while let Some(face) = ahead.pop() {
                if inside.insert(face) {
                    let open = self.around_face(face).filter(|half| !border.contains(&half.edge()));
                    ahead.extend(open.map(|half| self.edges.left(half.twin())));
                }
            }
        }
        inside
    }
}
