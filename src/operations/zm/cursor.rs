//! Follows a path of a row along the paths of a donor.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::donor::{Donor, Offer, Rank};
use crate::kernel::{Dimension, Point, Zm};

/// An edge of the donor, as a row travels it.
#[derive(Clone, Copy)]
struct Step {
    edge: usize,
    is_backward: bool,
}

impl Step {
    fn from(self) -> usize {
        self.edge + usize::from(self.is_backward)
    }

    fn to(self) -> usize {
        self.edge + usize::from(!self.is_backward)
    }
}

/// The values at a vertex where the donor has several in a row: those that it arrives with, and those that it leaves
/// with. That is a vertical segment, a halt of a track, the start of a closed path whose measures do not close, or the
/// place where a line leaves the row and comes back.
pub(super) type Passage = [Vec<Zm>; 2];

/// The edges of a donor that one path after another runs along.
#[derive(Default)]
pub(super) struct Cursor {
    /// For each edge of the path.
    steps: Vec<Option<Step>>,
    is_line: bool,
    /// The lines of a feature come in the order of travel. So of several passes along a segment, the next is meant that
    /// has not been `taken`.
    last_edge: Option<usize>,
    taken: FxHashSet<(usize, [u64; 2])>,
}

/// A piece of an edge, by where it starts.
fn piece(step: Step, from: Point) -> (usize, [u64; 2]) {
    (step.edge, [from.x.to_bits(), from.y.to_bits()])
}

impl Cursor {
    pub fn follow(&mut self, donor: &Donor, path: &[Point], dimension: Dimension) {
        self.steps.clear();
        self.is_line = dimension == Dimension::Line;
        while let rest @ [_, _, ..] = &path[self.steps.len()..] {
            let Some(first) = self.first_step(donor, rest) else {
                self.steps.push(None);
                continue;
            };
            for (count, (step, &from)) in donor.walk(first, rest).zip(rest).enumerate() {
                if self.is_line && !self.taken.insert(piece(step, from)) && count > 0 {
                    break;
                }
                self.steps.push(Some(step));
                self.last_edge = Some(step.edge).filter(|_| self.is_line);
            }
        }
    }

    fn first_step(&self, donor: &Donor, path: &[Point]) -> Option<Step> {
        let both_ways = |edge| [false, true].map(|is_backward| Step { edge, is_backward });
        let mut steps: Vec<_> = donor.edges_at(path[0]).into_iter().flat_map(both_ways).collect();
        steps.retain(|&step| donor.leads(step, [path[0], path[1]]));
        if self.is_line {
            let objections = |step: Step| (step.is_backward, self.taken.contains(&piece(step, path[0])));
            let least = steps.iter().copied().map(objections).min();
            steps.retain(|&step| Some(objections(step)) == least);
            steps.sort_by_key(|step| Some(step.edge) < self.last_edge);
        }
        let first = *steps.first()?;
        let own = donor.path_of(first.edge).0;
        if steps.len() == 1
            || !donor.is_closed(first.edge)
            || self.last_edge.is_some_and(|last| own.contains(&last))
        {
            return Some(first);
        }
        // A closed path may be entered anywhere. The way that stays with it for longest is meant, and if a line runs
        // through its start, that comes first.
        let merit = |step: Step| {
            let (length, last) =
                donor.walk(step, path).fold((0, step), |(length, _), last| (length + 1, last));
            (length, donor.point(step.from()) == path[0] && step.from() == own.start || last.edge < step.edge)
        };
        let mut best = (first, merit(first));
        for &step in &steps[1..] {
            if best.1 < (path.len() - 1, self.is_line) {
                best = std::cmp::max_by_key((step, merit(step)), best, |own| own.1);
            }
        }
        Some(best.0)
    }

    /// The steps that arrive at a vertex of the path, and that leave it.
    fn steps_at(&self, vertex: usize) -> [Option<Step>; 2] {
        let count = self.steps.len();
        let edges = match self.is_line || count == 0 {
            true => [vertex.wrapping_sub(1), vertex],
            false => [(vertex + count - 1) % count, vertex % count],
        };
        edges.map(|edge| self.steps.get(edge).copied().flatten())
    }

    /// What the donor has on its border at a vertex of the path.
    pub fn offer(&self, donor: &Donor, vertex: usize, point: Point) -> Option<Offer> {
        let steps = self.steps_at(vertex).into_iter().flatten();
        let offers = steps.map(|step| (donor.on_edge(step.edge, point), step.edge));
        match offers.min_by_key(|&(offer, edge)| (!donor.is_whole(offer), offer.rank, edge)) {
            Some((offer, edge)) if self.is_line && donor.path_of(edge).1 == Dimension::Line => {
                Some(Offer { rank: Rank::Own, ..offer })
            }
            Some((offer, _)) if offer.rank == Rank::Own && donor.is_whole(offer) => Some(offer),
            _ => donor.on_border(point),
        }
    }

    /// A line that is cut at a passage has it in the piece that arrives.
    pub fn passage(&self, donor: &Donor, vertex: usize, point: Point) -> Option<Passage> {
        let repeats = |step: Option<Step>, end: fn(Step) -> usize| {
            step.filter(|&step| donor.is_at(end(step), point)).map(|step| (donor.repeats(end(step)), step))
        };
        let values = |(repeats, step): (Range<usize>, Step)| {
            let mut values = donor.zm[repeats].to_vec();
            if step.is_backward {
                values.reverse();
            }
            values
        };
        let [arriving, leaving] = self.steps_at(vertex);
        match (repeats(arriving, Step::to), repeats(leaving, Step::from)) {
            (Some(arriving), Some((repeats, step))) if arriving.0 == repeats => {
                (repeats.len() > 1).then(|| [values(arriving), vec![donor.zm[step.from()]]])
            }
            (Some(arriving), Some(leaving)) if donor.are_ends(&arriving.0, &leaving.0) => {
                Some([values(arriving), values(leaving)])
            }
            (before, after)
                if let (true, Some(arriving), Some(leaving)) = (self.is_line, arriving, leaving) =>
            {
                let on_edge = |step: Step| donor.on_edge(step.edge, point).zm;
                let is_own = donor.path_of(arriving.edge).1 == Dimension::Line;
                (is_own && on_edge(arriving) != on_edge(leaving)).then(|| {
                    [
                        before.map_or_else(|| vec![on_edge(arriving)], values),
                        after.map_or_else(|| vec![on_edge(leaving)], values),
                    ]
                })
            }
            (Some(arriving), None) if self.is_line && vertex == self.steps.len() && arriving.0.len() > 1 => {
                Some([values(arriving), Vec::new()])
            }
            (None, Some(leaving)) if self.is_line && vertex == 0 && leaving.0.len() > 1 => {
                let is_first = donor.path_of(leaving.0.start).0.start == leaving.0.start;
                is_first.then(|| [Vec::new(), values(leaving)])
            }
            _ => None,
        }
    }
}

impl Donor {
    fn is_closed(&self, vertex: usize) -> bool {
        let path = self.path_of(vertex).0;
        self.point(path.start) == self.point(path.end - 1)
    }

    /// Whether two runs of repeated vertices are the ends of one closed path.
    fn are_ends(&self, one: &Range<usize>, other: &Range<usize>) -> bool {
        self.path_of(one.start).0 == (one.start.min(other.start)..one.end.max(other.end))
            && self.is_closed(one.start)
    }

    /// The vertices in a row that are at the same point as this one.
    fn repeats(&self, vertex: usize) -> Range<usize> {
        let (path, is_there) =
            (self.path_of(vertex).0, |&other: &usize| self.point(other) == self.point(vertex));
        let before = (path.start..vertex).rev().take_while(is_there).count();
        vertex - before..vertex + (vertex..path.end).take_while(is_there).count()
    }

    /// Whether a step leads from one point to the next. Rounding is monotone, so a piece of an edge still runs its way.
    fn leads(&self, step: Step, [from, to]: [Point; 2]) -> bool {
        let (start, end) = (self.point(step.from()), self.point(step.to()));
        let progress = |run: f64, way: f64| if way == 0.0 { 0.0 } else { run * way.signum() };
        progress(to.x - from.x, end.x - start.x) + progress(to.y - from.y, end.y - start.y) > 0.0
            && self.passes(step.edge, to)
            && self.passes(step.edge, from)
    }

    /// The step after this one. A closed path goes on through its start.
    fn after(&self, step: Step) -> Option<Step> {
        let Range { start, end } = self.path_of(step.edge).0;
        let edge = match step.is_backward {
            false if step.edge + 2 < end => step.edge + 1,
            true if step.edge > start => step.edge - 1,
            _ if !self.is_closed(start) => return None,
            false => start,
            true => end - 2,
        };
        Some(Step { edge, ..step })
    }

    /// The step for each edge of a path, for as long as the donor goes that way.
    fn walk(&self, first: Step, path: &[Point]) -> impl Iterator<Item = Step> {
        path.array_windows().scan(first, |last, &[from, to]| {
            let onward = |&step: &Step| {
                let after = self.is_at(step.to(), from).then(|| self.after(step))?;
                after.filter(|after| after.edge != last.edge)
            };
            let next =
                std::iter::successors(Some(*last), onward).find(|&step| self.leads(step, [from, to]))?;
            *last = next;
            Some(next)
        })
    }
}
