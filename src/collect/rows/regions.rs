//! Groups faces into regions: connected areas that the same features cover.
//!
//! Faces are finer than that wherever a line or the seam between two polygons of one feature runs through.

use rayon::prelude::*;

use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::faces::UnionFind;
use crate::faces::overlay::Overlay;
use crate::parallel::batches;
use crate::plan::Selection;

/// For each face that the selection keeps, the first face of its region.
pub(crate) fn regions(overlay: &Overlay<'_>, selection: Selection) -> Table<FaceId, Option<FaceId>> {
    let shown = |face| selection.shown(overlay.present(face));
    let seams = batches(overlay.graph.edges.count()).flat_map_iter(|batch| {
        let mut ending = Vec::new();
        let is_seam = move |&edge: &EdgeId| {
            let [a, b] = overlay.faces.beside(edge);
            let none_ends = |half| {
                overlay.list_ending(half, &mut ending);
                ending.iter().all(|owner| shown(a) >> owner.layer & 1 == 0)
            };
            a != b && shown(a) == shown(b) && edge.halves().into_iter().all(none_ends)
        };
        batch.map(EdgeId::new).filter(is_seam).map(|edge| overlay.faces.beside(edge))
    });
    let mut regions = UnionFind::of(&overlay.faces.first_edges);
    seams.collect::<Vec<_>>().into_iter().for_each(|[a, b]| regions.join(a, b));
    regions.into_roots().iter().map(|&region| (shown(region) != 0).then_some(region)).collect()
}
