//! Finds the half-edges that bound each row's area.

use std::mem::swap;

use rayon::prelude::*;

use super::cells::{ABSENT, Batch, Cell, Collector, Key, for_each_key};
use super::map::Map;
use super::operation::LayerSet;
use super::selection::Selection;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links};
use crate::subdivision::Cover;
use crate::sweep::batches;

const RECENT_FACES: usize = 1 << 12;

/// Lets `collect` sort into rows the halves of each edge that may bound one, given the faces above and below it.
///
/// Along a chain of edges the faces stay the same. So it is enough to look at the edges by a junction, where
/// the tracer must choose its way, and at the leftmost ones, where it starts.
pub(super) fn collect_borders<F: FnMut(&mut Collector, EdgeId, [FaceId; 2])>(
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
            collect(&mut collector, edge, map.faces.beside(edge));
        }
        collector.finish()
    };
    batches(edges.count()).map(collect_batch).collect()
}

/// The borders of the rows that pair up features.
pub(super) fn pair_borders(map: &Map<'_>, selection: Selection) -> Vec<Batch> {
    collect_borders(map, map.layer_count(), || {
        let mut ending = EndingRows::new(map, selection);
        move |collector: &mut Collector, edge, faces| ending.collect(collector, edge, faces)
    })
}

/// The rows that hold a face.
#[derive(Clone, Copy, PartialEq)]
enum Holders {
    None,
    /// By its number in the collector.
    One(u32),
    Several,
}

/// Finds the rows that hold one face and not its neighbour, in time that follows their number.
struct EndingRows<'a> {
    map: &'a Map<'a>,
    selection: Selection,
    /// The holders of the faces seen last. The edges of a face come close together.
    recent: Vec<(FaceId, Holders)>,
    /// The features to choose from in each layer.
    lists: Vec<Vec<u32>>,
    ending: Vec<u32>,
    key: Vec<u32>,
}

impl<'a> EndingRows<'a> {
    fn new(map: &'a Map<'a>, selection: Selection) -> Self {
        let recent = vec![(FaceId::NONE, Holders::None); RECENT_FACES];
        let lists = vec![Vec::new(); map.layer_count()];
        Self { map, selection, recent, lists, ending: Vec::new(), key: Vec::new() }
    }

    #[inline]
    fn collect(&mut self, collector: &mut Collector, edge: EdgeId, [above, below]: [FaceId; 2]) {
        let (upper, lower) = (self.holders(above, collector), self.holders(below, collector));
        for (half, own, beyond) in [(edge.forward(), upper, lower), (edge.backward(), lower, upper)] {
            match (own, beyond) {
                (Holders::None, _) => {}
                (Holders::Several, _) | (_, Holders::Several) => {
                    self.visit(half, &mut |key| collector.add(key, Cell::Border(half)));
                }
                (Holders::One(row), _) if own != beyond => collector.add_numbered(row, Cell::Border(half)),
                (Holders::One(_), _) => {}
            }
        }
    }

    #[inline]
    fn holders(&mut self, face: FaceId, collector: &mut Collector) -> Holders {
        let place = face.index() % RECENT_FACES;
        if self.recent[place].0 != face {
            self.recent[place] = (face, self.find_holders(face, collector));
        }
        self.recent[place].1
    }

    fn find_holders(&mut self, face: FaceId, collector: &mut Collector) -> Holders {
        let shown = self.selection.shown(self.map.present(face));
        if shown == 0 {
            return Holders::None;
        }
        let row_in = |(layer, cover): (usize, &Cover)| match cover.of[face].only() {
            _ if shown >> layer & 1 == 0 => Some(ABSENT),
            only => Some(self.map.inputs.polygons[only? as usize].row),
        };
        self.key.clear();
        self.key.extend(self.map.covers.iter().enumerate().map_while(row_in));
        if self.key.len() == self.lists.len() { Holders::One(collector.number(&self.key)) } else { Holders::Several }
    }

    fn visit(&mut self, half: HalfEdgeId, visit: &mut impl FnMut(&Key)) {
        let (face, beyond) = (self.map.faces.left_of[half], self.map.faces.left_of[half.twin()]);
        let shown = self.selection.shown(self.map.present(face));
        self.key.clear();
        if shown == self.selection.shown(self.map.present(beyond)) {
            self.visit_by_layer(half, shown, visit);
        } else {
            self.list_all(face, shown, None);
            for_each_key(&self.lists, &mut self.key, visit);
        }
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
    fn visit_by_layer(&mut self, half: HalfEdgeId, shown: LayerSet, visit: &mut impl FnMut(&Key)) {
        let face = self.map.faces.left_of[half];
        // The one layer whose list is not filled yet, since it may never be needed.
        let mut unlisted: Option<usize> = None;
        let mut is_first = true;
        for layer in (0..self.lists.len()).filter(|layer| shown >> layer & 1 == 1) {
            self.map.list_ending(layer, half, &mut self.ending);
            if self.ending.is_empty() {
                continue;
            }
            if let Some(earlier) = unlisted.take() {
                let ended = std::mem::take(&mut self.lists[earlier]);
                self.map.list(earlier, face, &mut self.lists[earlier]);
                self.lists[earlier].retain(|row| ended.binary_search(row).is_err());
            }
            if std::mem::take(&mut is_first) {
                self.list_all(face, shown, Some(layer));
            }
            swap(&mut self.lists[layer], &mut self.ending);
            for_each_key(&self.lists, &mut self.key, visit);
            unlisted = Some(layer);
        }
    }
}
