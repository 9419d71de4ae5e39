//! Finds the half-edges that bound each row's area.

use std::mem::swap;

use rayon::prelude::*;

use super::cells::{ABSENT, Batch, Cell, Collector, Key, for_each_key};
use super::map::Map;
use super::operation::LayerSet;
use super::selection::Selection;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links};
use crate::sweep::batches;

/// Lets `collect` sort into rows each half-edge that may bound one, given the faces to its left and right.
///
/// Along a chain of edges the faces stay the same. So it is enough to look at the edges by a junction, where
/// the tracer must choose its way, and at the leftmost ones, where it starts.
pub(super) fn collect_borders<F: FnMut(&mut Collector, HalfEdgeId, [FaceId; 2])>(
    map: &Map<'_>,
    key_width: usize,
    make_collect: impl Fn() -> F + Sync,
) -> Vec<Batch> {
    let edges = &map.graph.edges;
    let is_landmark = |edge: &EdgeId| {
        edges.leaves_junction(edge.forward())
            | edges.leaves_junction(edge.backward())
            | !edges.prev(edge.forward()).is_forward()
    };
    let collect_batch = |batch: std::ops::Range<usize>| {
        let (mut collector, mut collect) = (Collector::new(key_width), make_collect());
        for edge in batch.map(EdgeId::new).filter(is_landmark) {
            let [above, below] = map.faces.beside(edge);
            collect(&mut collector, edge.forward(), [above, below]);
            collect(&mut collector, edge.backward(), [below, above]);
        }
        collector.finish()
    };
    batches(edges.count()).map(collect_batch).collect()
}

/// The borders of the rows that pair up features.
pub(super) fn pair_borders(map: &Map<'_>, selection: Selection) -> Vec<Batch> {
    let layers = map.layer_count();
    collect_borders(map, layers, || {
        let mut ending = EndingRows {
            map,
            selection,
            lists: vec![Vec::new(); layers],
            ending: Vec::new(),
            key: Vec::new(),
        };
        move |collector: &mut Collector, half, faces| {
            ending.visit(faces, &mut |key| collector.add(key, Cell::Border(half)))
        }
    })
}

/// Finds the rows that hold one face and not its neighbour, in time that follows their number.
struct EndingRows<'a> {
    map: &'a Map<'a>,
    selection: Selection,
    /// The features to choose from in each layer.
    lists: Vec<Vec<u32>>,
    ending: Vec<u32>,
    key: Vec<u32>,
}

impl EndingRows<'_> {
    #[inline]
    fn visit(&mut self, faces: [FaceId; 2], visit: &mut impl FnMut(&Key)) {
        let shown = self.selection.shown(self.map.present(faces[0]));
        if shown == 0 {
            return;
        }
        let all_end = shown != self.selection.shown(self.map.present(faces[1]));
        if self.find_sole_row(faces[0], shown) {
            let ends = |(layer, &row): (usize, &u32)| row != ABSENT && !self.map.goes_on(layer, faces);
            if all_end || self.key.iter().enumerate().any(ends) {
                visit(&self.key);
            }
        } else if all_end {
            self.list_all(faces[0], shown, None);
            for_each_key(&self.lists, &mut self.key, visit);
        } else {
            self.visit_by_layer(faces, shown, visit);
        }
    }

    /// Sets the key to the face's only row, if no features overlap there.
    #[inline]
    fn find_sole_row(&mut self, face: FaceId, shown: LayerSet) -> bool {
        self.key.clear();
        for (layer, cover) in self.map.covers.iter().enumerate() {
            match cover.of[face].only() {
                _ if shown >> layer & 1 == 0 => self.key.push(ABSENT),
                Some(polygon) => self.key.push(self.map.inputs.polygons[polygon as usize].row),
                None => {
                    self.key.clear();
                    return false;
                }
            }
        }
        true
    }

    fn list_all(&mut self, face: FaceId, shown: LayerSet, except: Option<usize>) {
        for (layer, rows) in self.lists.iter_mut().enumerate().filter(|&(layer, _)| Some(layer) != except) {
            if shown >> layer & 1 == 1 {
                self.map.list(layer, face, rows);
            } else {
                rows.clear();
                rows.push(ABSENT);
            }
        }
    }

    /// A row ends if one of its features does. It is visited for the first layer in which that is so.
    fn visit_by_layer(&mut self, faces: [FaceId; 2], shown: LayerSet, visit: &mut impl FnMut(&Key)) {
        // The one layer whose list is not filled yet, since it may never be needed.
        let mut unlisted: Option<usize> = None;
        let mut is_first = true;
        for layer in (0..self.lists.len()).filter(|layer| shown >> layer & 1 == 1) {
            self.map.list_ending(layer, faces, &mut self.ending);
            if self.ending.is_empty() {
                continue;
            }
            if let Some(earlier) = unlisted.take() {
                let ended = std::mem::take(&mut self.lists[earlier]);
                self.map.list(earlier, faces[0], &mut self.lists[earlier]);
                self.lists[earlier].retain(|row| ended.binary_search(row).is_err());
            }
            if std::mem::take(&mut is_first) {
                self.list_all(faces[0], shown, Some(layer));
            }
            swap(&mut self.lists[layer], &mut self.ending);
            for_each_key(&self.lists, &mut self.key, visit);
            unlisted = Some(layer);
        }
    }
}
