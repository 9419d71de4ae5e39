//! Moves later layers onto the first, where they trace the same border slightly differently.
//!
//! What moves are the edge records of a layer (`network`), so a shared border moves once and for both its sides. The
//! first layer (`guide`) says where each vertex goes, and which path each edge then takes (`path`). Moved edges may
//! cross each other, so the faces get their features last, after the sweep (`untangle`).
//!
//! The same parts close the `seams` within one layer, and the `undershoots` of lines.

mod guide;
mod network;
mod path;
#[cfg(feature = "layer")]
pub(crate) mod seams;
#[cfg(feature = "layer")]
pub(crate) mod undershoots;
mod untangle;

use self::guide::{Guide, Target};
use self::network::{Moved, Network};
use self::path::snapped_path;
use crate::Result;
use crate::kernel::{Lists, Point, Shapes};
use crate::parallel::try_map;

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
        guide.land(&Vec::from_iter(targets.iter().flatten().filter_map(Target::landing)));
        let later = networks.iter().zip(targets).map(|(network, targets)| {
            let places = targets.iter().map(|target| target.place).collect();
            network.moved(places, bends(network, &targets, &guide), distance)
        });
        Ok(Self { later: later.collect(), first: layers[0].redrawn(|path, shapes| guide.draw(path, shapes)) })
    }

    pub fn layers(&self) -> Vec<&Shapes> {
        std::iter::once(&self.first).chain(self.later.iter().map(|moved| &moved.shapes)).collect()
    }

    /// The features of a layer with a ring or line that has stayed, since it would have collapsed.
    pub fn unsnapped(&self, layer: usize) -> Vec<u32> {
        layer.checked_sub(1).map_or(Vec::new(), |later| self.later[later].pinned.clone())
    }
}

fn targets(network: &Network<'_>, guide: &Guide) -> Vec<Target> {
    let sites = &network.sites;
    guide.index.find_near(
        sites.len(),
        |vertex| [sites[vertex]; 2],
        guide.distance,
        |vertex, search, targets| {
            targets.push(guide.target(sites[vertex], search));
        },
    )
}

fn bends(network: &Network<'_>, targets: &[Target], guide: &Guide) -> Lists<Point> {
    let (count, geometry) = (network.ends.len(), |edge| network.geometry(edge));
    let bends = guide.index.find_near(count, geometry, guide.distance, |edge, search, bends| {
        let ends = network.ends[edge].map(|vertex| targets[vertex as usize]);
        bends.extend(snapped_path(guide, search, geometry(edge), ends).into_iter().map(|bend| (edge, bend)));
    });
    Lists::grouped(count, bends.iter().copied())
}
