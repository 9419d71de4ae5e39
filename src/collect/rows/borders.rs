//! Finds the half-edges that bound each row's area.

use rayon::prelude::*;

use super::cells::{ABSENT, Batch, BatchBuilder, Cell, for_each_key};
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links};
use crate::faces::overlay::Overlay;
use crate::faces::sources::{LayerSet, Owner};
use crate::parallel::batches;
use crate::plan::Selection;

const RECENT_FACES: usize = 1 << 12;

/// Lets `collect` sort into rows the halves of each edge that may bound one, given the faces above and below it.
///
/// Along a chain of edges the faces stay the same. So it is enough to look at the edges by a junction, where
/// the tracer must choose its way, and at the leftmost ones, where it starts.
pub(crate) fn collect_borders<F: FnMut(&mut BatchBuilder, EdgeId, [FaceId; 2])>(
    overlay: &Overlay<'_>,
    key_width: usize,
    make_collect: impl Fn() -> F + Sync,
) -> Vec<Batch> {
    let edges = &overlay.graph.edges;
    let is_landmark = |edge: &EdgeId| {
        edges.leaves_junction(edge.forward())
            | edges.leaves_junction(edge.backward())
            | !edges.prev(edge.forward()).is_forward()
    };
    let collect_batch = |batch: std::ops::Range<usize>| {
        let (mut batch_builder, mut collect) = (BatchBuilder::new(key_width), make_collect());
        for edge in batch.map(EdgeId::new).filter(is_landmark) {
            collect(&mut batch_builder, edge, overlay.faces.beside(edge));
        }
        batch_builder.finish()
    };
    batches(edges.count()).map(collect_batch).collect()
}

/// The borders of the rows that pair up features.
pub(crate) fn pair_borders(overlay: &Overlay<'_>, selection: Selection) -> Vec<Batch> {
    collect_borders(overlay, overlay.layer_count(), || {
        let mut ending = EndingRows::new(overlay, selection);
        move |batch_builder: &mut BatchBuilder, edge, faces| ending.collect(batch_builder, edge, faces)
    })
}

/// What is known of a face.
#[derive(Clone, Copy)]
struct Seen {
    face: FaceId,
    shown: LayerSet,
    /// The number in the batch of the row that holds it, if just one does.
    sole_row: Option<u32>,
}

/// Finds the rows that hold one face and not its neighbour, in time that follows their number.
struct EndingRows<'a> {
    overlay: &'a Overlay<'a>,
    selection: Selection,
    /// The faces seen last. The edges of a face come close together.
    recent: Vec<Seen>,
    /// The features to choose from in each layer.
    lists: Vec<Vec<u32>>,
    ending: Vec<Owner>,
    key: Vec<u32>,
}

impl<'a> EndingRows<'a> {
    fn new(overlay: &'a Overlay<'a>, selection: Selection) -> Self {
        let recent = vec![
            Seen { face: FaceId::NONE, shown: 0, sole_row: None };
            RECENT_FACES.min(overlay.faces.count().next_power_of_two())
        ];
        let lists = vec![Vec::new(); overlay.layer_count()];
        Self { overlay, selection, recent, lists, ending: Vec::new(), key: Vec::new() }
    }

    #[inline]
    fn collect(&mut self, batch_builder: &mut BatchBuilder, edge: EdgeId, [above, below]: [FaceId; 2]) {
        let (above, below) = (self.see(above, batch_builder), self.see(below, batch_builder));
        // The tracer has no choice to make where it arrives at a junction.
        let edges = &self.overlay.graph.edges;
        let is_leftmost = !edges.prev(edge.forward()).is_forward();
        if is_leftmost | edges.leaves_junction(edge.forward()) {
            self.collect_half(batch_builder, edge.forward(), above, below);
        }
        if is_leftmost | edges.leaves_junction(edge.backward()) {
            self.collect_half(batch_builder, edge.backward(), below, above);
        }
    }

    #[inline(always)]
    fn collect_half(&mut self, batch_builder: &mut BatchBuilder, half: HalfEdgeId, own: Seen, beyond: Seen) {
        let all_end = own.shown != beyond.shown;
        match (own.sole_row, beyond.sole_row) {
            _ if own.shown == 0 => {}
            (Some(row), Some(other)) if row == other => {}
            (Some(row), other) if all_end || other.is_some() => {
                batch_builder.add_numbered(row, Cell::Border(half))
            }
            _ if all_end => {
                self.list_all(own, None);
                self.add_listed(batch_builder, half);
            }
            _ => self.collect_by_layer(batch_builder, half, own),
        }
    }

    #[inline]
    fn see(&mut self, face: FaceId, batch_builder: &mut BatchBuilder) -> Seen {
        let place = face.index() & (self.recent.len() - 1);
        if self.recent[place].face != face {
            self.recent[place] = self.look_up(face, batch_builder);
        }
        self.recent[place]
    }

    fn look_up(&mut self, face: FaceId, batch_builder: &mut BatchBuilder) -> Seen {
        let shown = self.selection.shown(self.overlay.present(face));
        self.key.clear();
        for (layer, owners) in self.overlay.owners.iter().enumerate() {
            match owners.of[face].only() {
                _ if shown >> layer & 1 == 0 => self.key.push(ABSENT),
                Some(polygon) => self.key.push(self.overlay.sources.polygons[polygon as usize].row),
                None => return Seen { face, shown, sole_row: None },
            }
        }
        Seen { face, shown, sole_row: (shown != 0).then(|| batch_builder.number(&self.key)) }
    }

    fn list_all(&mut self, Seen { face, shown, .. }: Seen, except: Option<usize>) {
        for (layer, rows) in self.lists.iter_mut().enumerate().filter(|&(layer, _)| Some(layer) != except) {
            if shown >> layer & 1 == 1 {
                self.overlay.list(layer, face, rows);
            } else {
                rows.clear();
                rows.push(ABSENT);
            }
        }
    }

    fn add_listed(&mut self, batch_builder: &mut BatchBuilder, half: HalfEdgeId) {
        self.key.clear();
        for_each_key(&self.lists, &mut self.key, &mut |key| batch_builder.add(key, Cell::Border(half)));
    }

    /// A row ends if one of its features does. It is added for the first layer in which that is so.
    fn collect_by_layer(&mut self, batch_builder: &mut BatchBuilder, half: HalfEdgeId, own: Seen) {
        let mut ending = std::mem::take(&mut self.ending);
        self.overlay.list_ending(half, &mut ending);
        let mut earlier: Option<&[Owner]> = None;
        for features in ending.chunk_by(|a, b| a.layer == b.layer) {
            let layer = features[0].layer;
            match earlier {
                _ if own.shown >> layer & 1 == 0 => continue,
                None => self.list_all(own, Some(layer)),
                Some(ended) => {
                    let going_on = &mut self.lists[ended[0].layer];
                    self.overlay.list(ended[0].layer, own.face, going_on);
                    going_on.retain(|row| ended.binary_search_by_key(row, |owner| owner.row).is_err());
                }
            }
            self.lists[layer].clear();
            self.lists[layer].extend(features.iter().map(|owner| owner.row));
            self.add_listed(batch_builder, half);
            earlier = Some(features);
        }
        self.ending = ending;
    }
}
