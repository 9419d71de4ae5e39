//! Finds the edges and vertices that are rows' lines and points.
//!
//! Features are closed sets. So an edge has the features of its lines and of the faces on both sides, and
//! a vertex those of its points and of all edges around it.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cells::{ABSENT, Batch, BatchBuilder, Cell, Key, for_each_key, layers_of};
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, VertexId};
use crate::faces::Owners;
use crate::faces::overlay::Overlay;
use crate::faces::sources::{LayerSet, Owner};
use crate::kernel::Dimension;
use crate::parallel::batches;
use crate::plan::Selection;
use crate::sweep::Source;

/// The features of a key, from the first layer on.
pub(crate) fn owners_of(key: &Key) -> impl Iterator<Item = Owner> {
    key.iter().enumerate().filter(|&(_, &row)| row != ABSENT).map(|(layer, &row)| Owner { layer, row })
}

pub(crate) fn lines_and_points(overlay: &Overlay<'_>, selection: Selection) -> Vec<Batch> {
    let overlay = overlay.exact();
    let finder = || Finder {
        overlay,
        selection,
        lists: vec![Vec::new(); overlay.layer_count()],
        rows: Vec::new(),
        key: Vec::new(),
        sampled: FxHashSet::default(),
    };
    let graph = &overlay.graph;
    let mut found = Vec::new();
    if selection.keeps_touches || (selection.keeps(Dimension::Line) && !overlay.sources.lines.is_empty()) {
        found.par_extend(batches(graph.edges.count()).map(|batch| {
            let (mut finder, mut batch_builder) = (finder(), BatchBuilder::new(overlay.layer_count()));
            batch.for_each(|edge| finder.collect_edge(EdgeId::new(edge), &mut batch_builder));
            batch_builder.finish()
        }));
    }
    if selection.keeps_touches || (selection.keeps(Dimension::Point) && !graph.point_sources.is_empty()) {
        let leaving = graph.leaving();
        found.par_extend(batches(graph.sites.len()).map(|batch| {
            let (mut finder, mut batch_builder) = (finder(), BatchBuilder::new(overlay.layer_count()));
            let mut points_at = &graph.point_sources
                [graph.point_sources.partition_point(|(vertex, _)| vertex.index() < batch.start)..];
            let mut fan = Vec::new();
            for vertex in batch.map(VertexId::new) {
                let own;
                (own, points_at) =
                    points_at.split_at(points_at.iter().take_while(|(pinned, _)| *pinned == vertex).count());
                if !own.is_empty() || selection.keeps_touches {
                    fan.clear();
                    fan.extend(leaving[vertex].some().into_iter().flat_map(|first| graph.edges.fan(first)));
                    finder.collect_vertex(vertex, own, &fan, &mut batch_builder);
                }
            }
            batch_builder.finish()
        }));
    }
    found
}

struct Finder<'a> {
    overlay: &'a Overlay<'a>,
    selection: Selection,
    /// The features of each layer at the current cell.
    lists: Vec<Vec<u32>>,
    rows: Vec<u32>,
    key: Vec<u32>,
    /// The pairs of faces whose border has been sampled.
    sampled: FxHashSet<[FaceId; 2]>,
}

impl Finder<'_> {
    fn collect_edge(&mut self, edge: EdgeId, batch_builder: &mut BatchBuilder) {
        let (faces, sources) = (self.overlay.faces.beside(edge), &self.overlay.sources);
        // Where two layers meet for less than rounding can show, they touch. Anything else so short is left out.
        if self.overlay.is_collapsed(edge)
            && !(self.selection.keeps_touches && self.overlay.present_on(edge).count_ones() > 1)
        {
            return;
        }
        if let ([], &[segment]) = sources.by_dimension(self.overlay.graph.sources(edge))
            && self.collect_lone(sources.line_of(segment).owner, faces, Cell::Line(edge), batch_builder)
        {
            return;
        }
        let is_candidate = self.overlay.lines_on(edge).next().is_some()
            || (self.selection.keeps_touches
                && self.sole_layer(edge).is_none()
                && (!self.selection.samples_touches || self.sampled.insert(faces)));
        if !is_candidate {
            return;
        }
        self.list(faces.into_iter(), self.overlay.lines_on(edge));
        let mut key = std::mem::take(&mut self.key);
        for_each_key(&self.lists, &mut key, &mut |key| {
            if self.may_keep(key, |owner| self.has_line(edge, owner))
                && !faces.iter().any(|&face| self.is_row_of_face(key, face))
            {
                batch_builder.add(key, Cell::Line(edge));
            }
        });
        self.key = key;
    }

    fn collect_vertex(
        &mut self,
        vertex: VertexId,
        points_at: &[(VertexId, Source)],
        fan: &[HalfEdgeId],
        batch_builder: &mut BatchBuilder,
    ) {
        if points_at.is_empty() && self.is_plain(fan) {
            return;
        }
        let overlay = self.overlay;
        let points = || points_at.iter().map(|&(_, point)| overlay.sources.points[point as usize]);
        let has_point = |owner| {
            points_at
                .binary_search_by_key(&owner, |&(_, point)| overlay.sources.points[point as usize])
                .is_ok()
        };
        let surrounding = fan.is_empty().then(|| overlay.faces.around(&overlay.graph, vertex));
        if let (Some(face), &[(_, point)]) = (surrounding, points_at)
            && self.collect_lone(
                overlay.sources.points[point as usize],
                [face; 2],
                Cell::Point(vertex),
                batch_builder,
            )
        {
            return;
        }
        let faces = || fan.iter().map(|&half| overlay.faces.left_of[half]).chain(surrounding);
        let lines: Vec<Owner> = fan.iter().flat_map(|half| self.overlay.lines_on(half.edge())).collect();
        self.list(faces(), lines.into_iter().chain(points()));
        let mut key = std::mem::take(&mut self.key);
        for_each_key(&self.lists, &mut key, &mut |key| {
            if self.may_keep(key, has_point)
                && !faces().any(|face| self.is_row_of_face(key, face))
                && !fan.iter().any(|half| self.is_row_of_edge(key, half.edge()))
            {
                batch_builder.add(key, Cell::Point(vertex));
            }
        });
        self.key = key;
    }

    /// The commonest cell: one line or point, within at most one polygon of each other layer. Returns whether it is so.
    #[inline]
    fn collect_lone(
        &mut self,
        own: Owner,
        [face, beyond]: [FaceId; 2],
        cell: Cell,
        batch_builder: &mut BatchBuilder,
    ) -> bool {
        let present = self.overlay.present(face);
        let shown = self.selection.shown(present | 1 << own.layer);
        let row = |(layer, Owners { of, .. }): (usize, &Owners)| match of[face] {
            polygons if polygons != of[beyond] => None,
            polygons if layer == own.layer => {
                (polygons.is_empty() && (shown == 0 || shown >> layer & 1 == 1)).then_some(own.row)
            }
            _ if shown >> layer & 1 == 0 => Some(ABSENT),
            polygons => Some(self.overlay.sources.polygons[polygons.only()? as usize].row),
        };
        self.key.clear();
        self.key.extend(self.overlay.owners.iter().enumerate().map_while(row));
        let is_lone = self.key.len() == self.overlay.layer_count();
        if is_lone && shown != 0 {
            batch_builder.add(&self.key, cell);
        }
        self.key.clear();
        is_lone
    }

    /// The layer of an edge that bounds polygons of one layer, and is nothing else.
    fn sole_layer(&self, edge: EdgeId) -> Option<usize> {
        let inputs = &self.overlay.sources;
        let (polygons, []) = inputs.by_dimension(self.overlay.graph.sources(edge)) else { return None };
        Some(inputs.layer_of(*polygons.first()?))
            .filter(|&layer| polygons.last().is_some_and(|last| inputs.layers[layer].contains(last)))
    }

    /// Whether all features at a vertex without points plainly meet along its edges too, as nearly all do.
    fn is_plain(&self, fan: &[HalfEdgeId]) -> bool {
        let is_through = |a: &HalfEdgeId, b: &HalfEdgeId| {
            self.overlay.graph.sources(a.edge()).iter().eq(self.overlay.graph.sources(b.edge()))
        };
        let mut layers = fan.iter().map(|half| self.sole_layer(half.edge()));
        match fan {
            [a, b] if is_through(a, b) => true,
            [a, b, c, d] if is_through(a, c) && is_through(b, d) => {
                layers.take(2).all(|layer| layer.is_some())
            }
            _ => layers.next().flatten().is_some_and(|first| layers.all(|layer| layer == Some(first))),
        }
    }

    /// Fills the lists from which the keys of a cell are chosen. They are empty if the cell makes no row.
    fn list(&mut self, faces: impl Iterator<Item = FaceId>, others: impl Iterator<Item = Owner>) {
        self.lists.iter_mut().for_each(Vec::clear);
        for face in faces {
            for (layer, list) in self.lists.iter_mut().enumerate() {
                self.overlay.list(layer, face, &mut self.rows);
                list.extend(&self.rows);
            }
        }
        others.for_each(|Owner { layer, row }| self.lists[layer].push(row));
        let present =
            self.lists.iter().rev().fold(0, |present, list| present << 1 | LayerSet::from(!list.is_empty()));
        let shown = self.selection.shown(present);
        for (layer, list) in self.lists.iter_mut().enumerate() {
            list.sort_unstable();
            list.dedup();
            if shown >> layer & 1 == 0 {
                list.clear();
                list.extend((shown != 0).then_some(ABSENT));
            }
        }
    }

    /// Unless touches are kept, one of the row's own features must have this dimension here.
    fn may_keep(&self, key: &Key, has_this_dimension: impl Fn(Owner) -> bool) -> bool {
        self.selection.keeps_touches || owners_of(key).any(has_this_dimension)
    }

    fn has_line(&self, edge: EdgeId, owner: Owner) -> bool {
        !self.overlay.segments_on(edge, owner).is_empty()
    }

    fn is_row_of_face(&self, key: &Key, face: FaceId) -> bool {
        self.selection.keeps(Dimension::Polygon)
            && self.selection.shown(self.overlay.present(face)) == layers_of(key)
            && owners_of(key).all(|owner| self.overlay.is_covered_by(face, owner))
    }

    fn is_row_of_edge(&self, key: &Key, edge: EdgeId) -> bool {
        let faces = self.overlay.faces.beside(edge);
        let has = |owner| {
            self.has_line(edge, owner) || faces.iter().any(|&face| self.overlay.is_covered_by(face, owner))
        };
        self.selection.keeps(Dimension::Line)
            && self.selection.shown(self.overlay.present_on(edge)) == layers_of(key)
            && self.may_keep(key, |owner| self.has_line(edge, owner))
            && owners_of(key).all(has)
    }
}
