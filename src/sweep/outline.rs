//! Takes outlines through the sweep: in as whole segments, and out as exact cycles.

use super::exact::ExactGraph;
use super::records::cancel_pairs;
use super::records::outline::{FIRST_PARTIAL, Outline, OutlineEdge, Partials, Turn, order_along};
use crate::dcel::{EdgeId, HalfEdgeId, Links};
use crate::kernel::{ExactPoint, Point, Side, Site};

impl Partials {
    /// Gives the edges between the turns the source of their outline.
    pub(super) fn resolve<S: Site>(&self, exact: &mut ExactGraph<S>) {
        let (mut passed, mut sources) = (vec![0; self.segments.len()], Vec::new());
        for edge in exact.graph.edges.ids().take_while(|_| !self.segments.is_empty()) {
            let given = exact.graph.sources(edge);
            if given.last().is_none_or(|&last| last < FIRST_PARTIAL) {
                continue;
            }
            sources.clear();
            sources.extend(given.iter().filter_map(|&source| {
                let Some(partial) = source.checked_sub(FIRST_PARTIAL).map(|partial| partial as usize) else {
                    return Some(source);
                };
                let is_on_outline = self.turns_up_to(exact, edge, partial, &mut passed[partial]) % 2 == 1;
                is_on_outline.then_some(self.segments[partial].1)
            }));
            exact.set_sources(edge, cancel_pairs(&mut sources));
        }
    }

    /// How many turns a segment has up to the start of one of its edges. `passed` counts those surely behind.
    fn turns_up_to<S: Site>(
        &self,
        exact: &ExactGraph<S>,
        edge: EdgeId,
        partial: usize,
        passed: &mut usize,
    ) -> usize {
        let ((segment, _), turns) = (self.segments[partial], &self.turns[partial]);
        let [start, end] = exact.graph.geometry(edge).map(Site::point);
        *passed += turns[*passed..]
            .iter()
            .take_while(|turn| order_along(segment, turn.point, start).is_lt())
            .count();
        // Every turn is a vertex. So one that rounds to the start can only lie beyond it if the end does too.
        let is_passed = |turn: &&Turn| {
            start != end
                || ExactPoint::order(
                    &turn.place(segment),
                    &exact.place(exact.graph.edges.origin(edge.forward())),
                )
                .is_le()
        };
        *passed + turns[*passed..].iter().take_while(|turn| turn.point == start).filter(is_passed).count()
    }
}

impl ExactGraph<Point> {
    /// Adds a cycle to an outline. It must start at a corner.
    pub fn add_ring(&self, cycle: impl Iterator<Item = HalfEdgeId>, outline: &mut Outline) {
        for half in cycle {
            let (mut segment, ends) =
                (self.carrier(half.edge()), [half, half.twin()].map(|half| self.graph.edges.origin(half)));
            segment.rotate_left(half.side());
            for (end, vertex) in segment.iter_mut().zip(ends).filter(|&(_, vertex)| !self.moved[vertex]) {
                *end = self.graph.sites[vertex];
            }
            let goes_on = |last: &&mut OutlineEdge| {
                self.moved[ends[0]] && segment.iter().all(|end| end.side_of(last.segment) == Side::On)
            };
            match outline.open_list_mut().last_mut().filter(goes_on) {
                Some(last) => last.segment[1] = segment[1],
                None => outline.items.push(OutlineEdge { start: self.graph.sites[ends[0]], segment }),
            }
        }
        outline.end_list();
    }
}
