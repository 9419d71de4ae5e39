//! Insertion of segments that cut what they cross.
//!
//! The sweep runs on the new segments and the edges near them, and turns each into a polyline: the points that it passes
//! through once the crossings are rounded. Most old edges only gain vertices. But rounding may also *snap* an edge
//! onto a vertex of another, and so pinch or close the sliver between them. Such edges are taken out and drawn again.
//!
//! ```text
//!          c   |                      c   |
//!     _.-' `-._|                 _.-' `-._|
//!   a ---------|-- b    ->     a          x-- b      a-b is cut at x, and so bent onto c:
//!              |                          |          the sliver a-c-x is gone
//! ```

use std::collections::{BTreeMap, BTreeSet};

use ordered_float::OrderedFloat;
use rustc_hash::{FxHashMap, FxHashSet};

use super::primitives::{Changes, shorter_first};
use crate::Result;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Links, VertexId};
use crate::kernel::{Contact, Extended, Point, Site, contact, fan_order, is_left_of};
use crate::subdivision::build::frame::EdgeList;
use crate::subdivision::records::{Dcel, infinity};

/// The ends of a curve, with the points at which it is cut in between.
type Polyline = Vec<Extended>;

type Position = [OrderedFloat<f64>; 2];

/// An edge that has been taken out, as it was, and the polyline that is to replace it.
struct Snapped {
    edge: EdgeId,
    faces: [FaceId; 2],
    polyline: Polyline,
}

fn position(point: Point) -> Position {
    [point.x, point.y].map(OrderedFloat)
}

fn ends_of(polyline: &[Extended]) -> [Extended; 2] {
    [polyline[0], polyline[polyline.len() - 1]]
}

fn cuts_of(polyline: &Polyline) -> impl Iterator<Item = Point> {
    polyline[1..polyline.len() - 1].iter().map(|cut| cut.base)
}

/// The edges of the arrangement of some curves, each with the places in the input of the curves that it lies on.
fn sweep(curves: &[[Extended; 2]]) -> Result<Vec<([Extended; 2], Vec<usize>)>> {
    let arrangement = EdgeList::of_curves(curves).arrange()?;
    let graph = &arrangement.graph;
    let curves_of = |edge| graph.sources(edge).iter().map(|&curve| curve as usize).collect();
    let given = graph.edges.ids().filter(|&edge| arrangement.is_given(edge));
    Ok(given.map(|edge| (graph.geometry(edge), curves_of(edge))).collect())
}

fn polylines(curves: &[[Extended; 2]]) -> Result<Vec<Polyline>> {
    let mut polylines: Vec<Polyline> = curves.iter().map(|ends| ends.to_vec()).collect();
    for (ends, lies_on) in sweep(curves)? {
        for curve in lies_on {
            polylines[curve].extend(ends.iter().filter(|end| end.finite().is_some()));
        }
    }
    for (polyline, ends) in polylines.iter_mut().zip(curves) {
        // Rounding is monotone, so a polyline never turns back in x or in y.
        let [from, to] = ends.map(Site::point);
        let signs = [to.x - from.x, to.y - from.y].map(f64::signum);
        polyline
            .sort_by_key(|site| position(Point::new(site.point().x * signs[0], site.point().y * signs[1])));
        polyline.dedup();
    }
    Ok(polylines)
}

impl<R: Links> Dcel<R> {
    /// Returns the half-edges along the segments, in order. Each segment must have a length.
    pub(super) fn insert_segments(
        &mut self,
        segments: &[[Extended; 2]],
        changes: &mut Changes,
    ) -> Result<Vec<HalfEdgeId>> {
        let (near, mut polylines) = self.node(segments)?;
        let old: Vec<(EdgeId, Polyline)> =
            near.into_iter().zip(polylines.split_off(segments.len())).collect();
        let ends = old.iter().flat_map(|&(edge, _)| self.edges.ends(edge)).filter(|&end| end != infinity());
        let mut vertices: FxHashMap<Position, VertexId> =
            ends.map(|end| (position(self.points[end]), end)).collect();

        let mut seen: FxHashSet<Position> = vertices.keys().copied().collect();
        let cuts = old.iter().flat_map(|(_, polyline)| cuts_of(polyline)).map(position);
        let shared: FxHashSet<Position> = cuts.filter(|&cut| !seen.insert(cut)).collect();
        let is_shared = |site: &Extended| shared.contains(&position(site.point()));
        let (snapped, mut plain): (Vec<_>, Vec<_>) =
            old.into_iter().partition(|(_, polyline)| polyline.iter().any(is_shared));
        plain.retain(|(_, polyline)| polyline.len() > 2);

        let snapped = self.take_out(snapped, changes);
        self.cut_all(&plain, &mut vertices, changes);
        self.draw_again(snapped, &mut vertices, changes);
        Ok(polylines.iter().flat_map(|polyline| self.draw(polyline, None, &mut vertices, changes)).collect())
    }

    /// The edges near the segments, and the polylines of both. A cut bends an edge, so what is near that edge is swept too.
    fn node(&self, segments: &[[Extended; 2]]) -> Result<(BTreeSet<EdgeId>, Vec<Polyline>)> {
        let within_rounding = |polyline: &[Extended]| {
            let magnitude = polyline.iter().map(|site| site.base.magnitude()).fold(0.0, f64::max);
            self.edges_along(ends_of(polyline), 2.0 * f64::EPSILON * magnitude).collect::<Vec<_>>()
        };
        let (mut near, mut crossed) = (BTreeSet::new(), BTreeSet::new());
        for &ends in segments {
            let along = within_rounding(&ends);
            crossed.extend(
                along.iter().filter(|edge| contact(self.geometry(edge.forward()), ends) == Contact::Inside),
            );
            near.extend(along);
        }
        // Most often no others are cut, and the first sweep is the only one.
        near.extend(crossed.iter().flat_map(|edge: &EdgeId| within_rounding(&self.geometry(edge.forward()))));
        loop {
            let curves =
                segments.iter().copied().chain(near.iter().map(|edge| self.geometry(edge.forward())));
            let (polylines, swept) = (polylines(&curves.collect::<Vec<_>>())?, near.len());
            near.extend(
                polylines[segments.len()..]
                    .iter()
                    .filter(|polyline| polyline.len() > 2)
                    .flat_map(|polyline| within_rounding(polyline)),
            );
            if near.len() == swept {
                return Ok((near, polylines));
            }
        }
    }

    fn cut_all(
        &mut self,
        polylines: &[(EdgeId, Polyline)],
        vertices: &mut FxHashMap<Position, VertexId>,
        changes: &mut Changes,
    ) {
        let mut parts: Vec<EdgeId> = polylines.iter().map(|&(edge, _)| edge).collect();
        self.remove_from_index(&parts);
        for (edge, polyline) in polylines {
            let mut rest = *edge;
            for point in cuts_of(polyline) {
                rest = self.cut(rest, point);
                vertices.insert(position(point), self.edges.origin(rest.forward()));
                changes.cut_edges.push([rest, *edge]);
                parts.push(rest);
            }
        }
        self.add_to_index(&parts);
    }

    fn take_out(&mut self, polylines: Vec<(EdgeId, Polyline)>, changes: &mut Changes) -> Vec<Snapped> {
        let beside = |dcel: &Self, edge: EdgeId| edge.halves().map(|half| dcel.edges.left(half));
        let mut snapped: Vec<_> = polylines
            .into_iter()
            .map(|(edge, polyline)| Snapped { edge, faces: beside(self, edge), polyline })
            .collect();
        for &Snapped { edge, .. } in &snapped {
            let faces @ [left, right] = beside(self, edge);
            let larger =
                if left == right { left } else { shorter_first(faces, |face| self.around_face(face))[1] };
            self.delete(edge, larger, changes);
        }
        // Where two edges come to coincide, the one that is cut less keeps its id and its data.
        snapped.sort_by_key(|snapped| snapped.polyline.len());
        snapped
    }

    /// Draws the snapped edges, and gives the faces beside them their old ids back.
    fn draw_again(
        &mut self,
        snapped: Vec<Snapped>,
        vertices: &mut FxHashMap<Position, VertexId>,
        changes: &mut Changes,
    ) {
        // Of the old edges that a half-edge now stands for, the leftmost says what face is to its left.
        let mut leftmost: BTreeMap<HalfEdgeId, ([Extended; 2], FaceId)> = BTreeMap::new();
        for Snapped { edge, faces, polyline } in snapped {
            let ([from, to], known) = (ends_of(&polyline), self.edges.count());
            for half in self.draw(&polyline, Some(edge), vertices, &mut Changes::default()) {
                changes.cut_edges.extend((half.edge().index() >= known).then_some([half.edge(), edge]));
                for (half, own) in [(half, ([from, to], faces[0])), (half.twin(), ([to, from], faces[1]))] {
                    leftmost
                        .entry(half)
                        .and_modify(|other| {
                            if is_left_of(own.0, other.0) {
                                *other = own
                            }
                        })
                        .or_insert(own);
                }
            }
        }
        let renamed: BTreeMap<FaceId, FaceId> = leftmost
            .into_iter()
            .map(|(half, (_, old))| (self.edges.left(half), old))
            .filter(|(now, old)| now != old)
            .collect();
        let renamed: Vec<_> = renamed.into_iter().map(|(now, old)| (self.faces[now].take(), old)).collect();
        for (boundaries, old) in renamed {
            let face = if self.has_face(old) { self.faces.add(None) } else { old };
            changes.cut_faces.extend((face != old).then_some([face, old]));
            self.faces[face] = boundaries;
            self.set_outer(face, self.boundaries(face).outer);
            self.around_face(face)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|half| self.edges.set_left(half, face));
        }
    }

    /// The half-edges along a polyline. Those that are missing are inserted, the first of them as `loose`.
    fn draw(
        &mut self,
        polyline: &Polyline,
        mut loose: Option<EdgeId>,
        vertices: &mut FxHashMap<Position, VertexId>,
        changes: &mut Changes,
    ) -> Vec<HalfEdgeId> {
        let step = |&[from, to]: &[Extended; 2]| {
            let ends = [from.facing(to), to.facing(from)];
            let mut vertex_at =
                |point| *vertices.entry(position(point)).or_insert_with(|| self.add_vertex(point));
            let between = ends.map(|end| end.finite().map_or(infinity(), &mut vertex_at));
            self.half_edge_along(between, ends).unwrap_or_else(|| {
                let edge = loose.take().unwrap_or_else(|| self.loose_edge());
                self.insert(edge, between, ends, changes);
                edge.forward()
            })
        };
        polyline.array_windows().map(step).collect()
    }

    /// The half-edge that runs this way, if there is one. One of the vertices must be finite.
    fn half_edge_along(
        &self,
        [origin, target]: [VertexId; 2],
        [from, to]: [Extended; 2],
    ) -> Option<HalfEdgeId> {
        if origin == infinity() {
            return self.half_edge_along([target, origin], [to, from]).map(HalfEdgeId::twin);
        }
        self.around_vertex(origin).find(|&half| {
            self.edges.target(half) == target && fan_order(self.geometry(half), [from, to]).is_eq()
        })
    }
}
