//! The arrangement of edges that may be infinite. Those end on a frame, which is swept with them.

use rayon::prelude::*;

use crate::Result;
use crate::dcel::EdgeId;
use crate::faces::Arrangement;
use crate::kernel::{Extended, Point, Site};
use crate::monitor::Monitor;
use crate::sweep::{Path, Paths, Source};

/// The source that marks the edges of the frame.
const FRAME: Source = Source::MAX;

/// Sites, and edges that each name two of them and have a source.
#[derive(Default)]
pub(crate) struct EdgeList {
    pub sites: Vec<Extended>,
    pub edges: Vec<([u32; 2], Source)>,
}

impl EdgeList {
    /// Each curve has its place in the list as its source.
    pub fn of_curves(curves: &[[Extended; 2]]) -> Self {
        let mut list = Self::default();
        curves.iter().zip(0..).for_each(|(&ends, source)| list.add(ends, source));
        list
    }

    pub fn add_site(&mut self, site: Extended) -> u32 {
        self.sites.push(site);
        self.sites.len() as u32 - 1
    }

    pub fn add(&mut self, ends: [Extended; 2], source: Source) {
        let ends = ends.map(|end| self.add_site(end));
        self.edges.push((ends, source));
    }

    pub fn arrange(mut self) -> Result<Arrangement<Extended>> {
        // Plain points sweep faster.
        if let Some(points) = self.sites.iter().map(|site| site.finite()).collect::<Option<Vec<Point>>>() {
            return arrange_edges(&points, &self.edges);
        }
        (0..4)
            .for_each(|side| self.add([side, (side + 1) % 4].map(|corner| Extended::CORNERS[corner]), FRAME));
        arrange_edges(&self.sites, &self.edges)
    }
}

fn arrange_edges<S: Site + Into<Extended>>(
    sites: &[S],
    edges: &[([u32; 2], Source)],
) -> Result<Arrangement<Extended>> {
    let segments: Vec<[S; 2]> =
        edges.par_iter().map(|(ends, _)| ends.map(|end| sites[end as usize])).collect();
    let mut paths = Paths::default();
    segments.iter().zip(edges).for_each(|(segment, &(_, source))| paths.add(segment, Path::Boundary(source)));
    arrange(&paths)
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
