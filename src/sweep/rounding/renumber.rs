//! Puts a mended graph back in sweep order, in place. Nearly all records keep their order, and only shift a little.

use std::ops::Range;

use rayon::prelude::*;

use crate::dcel::{EdgeId, HalfEdgeId, Id, Link, Links, Table, VertexId};
use crate::kernel::Site;
use crate::parallel::BATCH;
use crate::sweep::PlanarGraph;

/// The records that stay, in their new order. The old ones keep theirs, and new ones come from the end of the table.
pub(super) struct Order {
    old_count: usize,
    len: usize,
    /// Runs of consecutive records, each with its new place.
    runs: Vec<(Range<usize>, usize)>,
}

impl Order {
    pub fn new(old_count: usize) -> Self {
        Self { old_count, len: 0, runs: Vec::new() }
    }

    pub fn push(&mut self, run: Range<usize>) {
        let place = self.len;
        self.len += run.len();
        self.runs.extend((!run.is_empty()).then_some((run, place)));
    }

    /// The new id of each of `count` records, if it stays.
    fn new_ids<I: Id>(&self, count: usize) -> Table<I, I> {
        let mut ids = vec![I::NONE; count];
        for (run, place) in &self.runs {
            ids[run.clone()].iter_mut().zip(*place..).for_each(|(id, new)| *id = I::new(new));
        }
        ids.into()
    }

    /// Each record is so many items.
    fn apply<T: Copy>(&self, items: &mut Vec<T>, width: usize) {
        let (span, new) = (
            |run: &Range<usize>| width * run.start..width * run.end,
            items[width * self.old_count..].to_vec(),
        );
        // No run lands on one that has yet to move, if those that go left start first and those that go right last.
        let old = self.runs.iter().filter(|(run, _)| run.start < self.old_count);
        let leftwards = old.clone().filter(|(run, place)| *place < run.start);
        let rightwards = old.filter(|(run, place)| *place > run.start).rev();
        leftwards.chain(rightwards).for_each(|(run, place)| items.copy_within(span(run), width * place));
        for (run, place) in self.runs.iter().filter(|(run, _)| run.start >= self.old_count) {
            let own = &new[span(&(run.start - self.old_count..run.end - self.old_count))];
            items[width * place..][..own.len()].copy_from_slice(own);
        }
        items.truncate(width * self.len);
    }
}

/// `pieces` has each edge that has gone with each of those that took its place, in order.
pub(super) fn renumber<S: Site>(
    graph: &mut PlanarGraph<S>,
    vertices: &Order,
    edges: &Order,
    pieces: &[[EdgeId; 2]],
) {
    let (new_vertex, new_edge) = rayon::join(
        || vertices.new_ids::<VertexId>(graph.sites.len()),
        || edges.new_ids::<EdgeId>(graph.edges.count()),
    );
    let piece_below = |edge: EdgeId, vertex: VertexId| {
        let starts_before = |piece: EdgeId| new_vertex[graph.edges.origin(piece.forward())] < vertex;
        let after =
            pieces.partition_point(|&[gone, piece]| gone < edge || (gone == edge && starts_before(piece)));
        new_edge[pieces[after - 1][1]]
    };
    graph.below.par_iter_mut().zip(&*new_vertex).with_min_len(BATCH).for_each(|(below, &vertex)| {
        if let (Some(edge), Some(vertex)) = (below.some(), vertex.some()) {
            *below = new_edge[edge].some().unwrap_or_else(|| piece_below(edge, vertex));
        }
    });
    let half = |half: HalfEdgeId| half.of(new_edge[half.edge()]);
    graph.edges.links.par_iter_mut().with_min_len(BATCH).for_each(|link| {
        *link = Link { origin: new_vertex[link.origin], left: half(link.left), right: half(link.right) };
    });
    graph.point_sources.iter_mut().for_each(|(vertex, _)| *vertex = new_vertex[*vertex]);
    graph.point_sources.sort();
    rayon::join(
        || edges.apply(&mut graph.edges.links, 2),
        || {
            edges.apply(&mut graph.labels, 1);
            vertices.apply(&mut graph.sites, 1);
            vertices.apply(&mut graph.below, 1);
        },
    );
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn moving_in_place_gives_what_a_copy_does(steps in proptest::collection::vec([0..5usize, 0..5, 0..5], 0..20)) {
            let old_count = steps.iter().map(|[kept, dropped, _]| kept + dropped).sum();
            let (mut order, mut old, mut new, mut expected) = (Order::new(old_count), 0, old_count, Vec::new());
            for [kept, dropped, added] in steps {
                for run in [old..old + kept, new..new + added] {
                    expected.extend(2 * run.start..2 * run.end);
                    order.push(run);
                }
                (old, new) = (old + kept + dropped, new + added);
            }
            let mut items = Vec::from_iter(0..2 * new);
            order.apply(&mut items, 2);
            prop_assert_eq!(items, expected);
        }
    }
}
