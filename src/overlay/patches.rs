//! Groups faces into patches: connected areas that the same features cover.
//!
//! Faces are finer than that wherever a line or the seam between two polygons of one feature runs through.

use rayon::prelude::*;

use super::map::Map;
use super::selection::Selection;
use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::subdivision::UnionFind;
use crate::sweep::batches;

/// For each face that the selection keeps, the first face of its patch.
pub(super) fn patches(map: &Map<'_>, selection: Selection) -> Table<FaceId, Option<FaceId>> {
    let shown = |face| selection.shown(map.present(face));
    let seams = batches(map.graph.edges.count()).flat_map_iter(|batch| {
        let mut ending = Vec::new();
        let is_seam = move |&edge: &EdgeId| {
            let [a, b] = map.faces.beside(edge);
            let none_ends = |half| {
                map.list_ending(half, &mut ending);
                ending.iter().all(|owner| shown(a) >> owner.layer & 1 == 0)
            };
            a != b && shown(a) == shown(b) && edge.halves().into_iter().all(none_ends)
        };
        batch.map(EdgeId::new).filter(is_seam).map(|edge| map.faces.beside(edge))
    });
    let mut patches = UnionFind::of(&map.faces.floors);
    seams.collect::<Vec<_>>().into_iter().for_each(|[a, b]| patches.join(a, b));
    patches.into_roots().iter().map(|&patch| (shown(patch) != 0).then_some(patch)).collect()
}
