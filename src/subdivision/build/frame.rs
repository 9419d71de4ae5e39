//! The arrangement of edges that may be infinite. Those end on a frame, which is swept with them.

use crate::Result;
use crate::dcel::EdgeId;
use crate::faces::Arrangement;
use crate::kernel::{Extended, Point, Site};
use crate::monitor::Monitor;
use crate::sweep::{Path, Paths, Source};

/// The source that marks the edges of the frame.
const FRAME: Source = Source::MAX;

/// Edges, each with its source.
#[derive(Default)]
pub(crate) struct EdgeList {
    /// Plain points sweep faster.
    finite: Vec<([Point; 2], Source)>,
    infinite: Vec<([Extended; 2], Source)>,
    /// One past the last source.
    pub next_source: Source,
}

impl EdgeList {
    /// Each curve has its place in the list as its source.
    pub fn of_curves(curves: &[[Extended; 2]]) -> Self {
        let mut list = Self::default();
        curves.iter().zip(0..).for_each(|(&ends, source)| list.add(ends, source));
        list
    }

    /// Sources must come in ascending order.
    #[inline]
    pub fn add(&mut self, ends: [Extended; 2], source: Source) {
        self.next_source = source + 1;
        match ends.map(Extended::finite) {
            [Some(from), Some(to)] => self.finite.push(([from, to], source)),
            _ => self.infinite.push((ends, source)),
        }
    }

    pub fn arrange(self) -> Result<Arrangement<Extended>> {
        if self.infinite.is_empty() {
            return arrange(&paths_of(&self.finite));
        }
        let finite = self.finite.into_iter().map(|(ends, source)| (ends.map(Extended::from), source));
        let frame =
            (0..4).map(|side| ([side, (side + 1) % 4].map(|corner| Extended::CORNERS[corner]), FRAME));
        arrange(&paths_of(&Vec::from_iter(finite.chain(self.infinite).chain(frame))))
    }
}

fn paths_of<S: Site>(edges: &[([S; 2], Source)]) -> Paths<'_, S> {
    let mut paths = Paths::default();
    edges.iter().for_each(|(ends, source)| paths.add(ends, Path::Boundary(*source)));
    paths
}

pub(super) fn arrange<S: Site + Into<Extended>>(paths: &Paths<'_, S>) -> Result<Arrangement<Extended>> {
    let Arrangement { graph, faces } = Arrangement::new(paths, &Monitor::default())?;
    Ok(Arrangement { graph: graph.map_sites(Into::into), faces })
}

impl Arrangement<Extended> {
    pub(super) fn has_frame(&self) -> bool {
        self.graph.sites.first().is_some_and(|site| site.finite().is_none())
    }

    pub(super) fn is_frame(&self, edge: EdgeId) -> bool {
        self.graph.sources(edge).last() == Some(&FRAME)
    }

    /// Whether an edge is part of one that was given.
    pub(crate) fn is_given(&self, edge: EdgeId) -> bool {
        self.graph.sources(edge).last().is_some_and(|&source| source != FRAME)
    }
}
