//! Moves later layers onto the first, where they trace the same border slightly differently.
//!
//! What moves are the edge records of a layer (`network`), so a shared border moves once and for both its sides. The
//! first layer (`guide`) says where each vertex goes, and which course each edge then takes (`course`). Moved edges may
//! cross each other, so the faces get their features last, after the sweep (`untangle`).
//!
//! The same parts close the `seams` within one layer, and the `undershoots` of lines.

mod course;
mod guide;
mod network;
#[cfg(feature = "layer")]
pub(crate) mod seams;
#[cfg(feature = "layer")]
pub(crate) mod undershoots;
mod untangle;

use rayon::prelude::*;

use self::course::course;
use self::guide::{Guide, Target};
use self::network::{Moved, Network};
use crate::Result;
use crate::kernel::{Lists, Point, Shapes};
use crate::parallel::{filled, find_in_batches, try_map};

/// How many vertices or edges, one after the other on a path, share the first steps of their search.
const NEIGHBOURS: usize = 16;

/// All layers after snapping.
pub(crate) struct Snapped {
    /// It only gains the vertices that have landed on its edges.
    first: Shapes,
    later: Vec<Moved>,
}

impl Snapped {
    pub fn new(layers: &[&Shapes], distance: f64) -> Result<Self> {
        let (mut guide, networks) = rayon::join(
            || Guide::new(layers[0].paths(), distance),
            || try_map(&layers[1..], |layer| Network::new(layer)),
        );
        let networks = networks?;
        let targets: Vec<_> = networks.iter().map(|network| targets(network, &guide)).collect();
        guide.land(targets.iter().flatten().filter_map(Target::landing).collect());
        let later = networks.iter().zip(targets).map(|(network, targets)| {
            let places = targets.iter().map(|target| target.place).collect();
            network.moved(places, bends(network, &targets, &guide), distance)
        });
        Ok(Self { later: later.collect(), first: layers[0].redrawn(|path, shapes| guide.draw(path, shapes)) })
    }

    pub fn layers(&self) -> Vec<&Shapes> {
        std::iter::once(&self.first).chain(self.later.iter().map(|moved| &moved.shapes)).collect()
    }
}

fn targets(network: &Network<'_>, guide: &Guide) -> Vec<Target> {
    let mut targets = filled(Target::default(), network.sites.len());
    targets.par_chunks_mut(NEIGHBOURS).zip(network.sites.par_chunks(NEIGHBOURS)).for_each(
        |(targets, sites)| {
            let search = guide.near(sites.iter().copied());
            targets.iter_mut().zip(sites).for_each(|(target, &site)| *target = guide.target(site, &search));
        },
    );
    targets
}

fn bends(network: &Network<'_>, targets: &[Target], guide: &Guide) -> Lists<Point> {
    let bends = find_in_batches(network.ends.len(), |batch| {
        let mut bends = Vec::new();
        for edges in batch.clone().step_by(NEIGHBOURS).map(|first| first..batch.end.min(first + NEIGHBOURS)) {
            let search = guide.near(edges.clone().flat_map(|edge| network.geometry(edge)));
            for edge in edges {
                let ends = network.ends[edge].map(|vertex| targets[vertex as usize]);
                bends.extend(
                    course(guide, &search, network.geometry(edge), ends).into_iter().map(|bend| (edge, bend)),
                );
            }
        }
        bends.into_iter()
    });
    Lists::grouped(network.ends.len(), bends.iter().copied())
}
