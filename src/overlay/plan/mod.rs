//! Decides which edges can matter to the answer, and which of them must meet in one sweep.
//!
//! The arrangement of n features that all overlap has n² crossings, of which the answer needs few. So where a layer
//! piles up, its features are swept apart from each other, and as a mask it is first merged into its outline.

pub(super) mod apart;
mod bundles;
pub(super) mod chords;
pub(super) mod located;
mod masks;
pub(super) mod meetings;
mod outline;
pub(crate) mod piling;
pub(super) mod relevance;
pub(super) mod search;

use rayon::prelude::*;

use super::operation::{BOTH, LayerSet};
use super::selection::Selection;
use super::{Options, Rows};
use crate::kernel::{Dimension, Shapes};
use crate::monitor::Monitor;
use chords::Shortened;
use relevance::{idle_sides, relevant_rows, sifted};
use search::footprint::Footprint;

/// A layer is worth thinning out if it has so many times the points of the other.
const LEAD: usize = 3;
/// Beside the layers that a test says pile up, this bit asks for the other shortcuts wherever they can be had.
pub(crate) const FORCED_SHORTCUTS: LayerSet = 0b100;

/// Faces, hot pixels, folds and slivers are those of the whole arrangement.
fn needs_whole(layers: &[&Shapes], options: &Options) -> bool {
    layers.len() > 2
        || options.rows == Rows::Faces
        || options.grid_size.or(options.snap).or(options.min_area).is_some()
}

/// The layers whose features are to be swept apart. With none, all go through one sweep.
pub(super) fn piled_layers(layers: &[&Shapes], options: &Options, monitor: &Monitor) -> LayerSet {
    // Only the whole arrangement shows how far a line travels along another.
    let line_layers = || layers.iter().filter(|layer| layer.has(Dimension::Line)).count();
    if needs_whole(layers, options) || (!options.apportion.is_empty() && line_layers() > 1) {
        return 0;
    }
    let found = || {
        layers.par_iter().enumerate().map(|(bit, layer)| LayerSet::from(piling::piles_up(layer)) << bit).sum()
    };
    let piled = options.forced_piled.map_or_else(found, |forced| forced & ((1 << layers.len()) - 1));
    monitor.grow(|growth| growth.piled = piled);
    let names = ["first layer piles up", "second layer piles up"];
    (0..layers.len()).for_each(|layer| monitor.count(names[layer], (piled >> layer & 1) as usize));
    piled
}

fn bars_shortcuts(options: &Options) -> bool {
    options.forced_piled.is_some_and(|forced| forced & FORCED_SHORTCUTS == 0)
}

/// Two layers, if the answer depends on no more of them than where they meet.
fn untouched_pair<'a>(layers: &[&'a Shapes], options: &Options) -> Option<[&'a Shapes; 2]> {
    let needs_all = needs_whole(layers, options) || options.measures();
    layers.try_into().ok().filter(|_| !bars_shortcuts(options) && !needs_all)
}

/// The layer of points that are located one by one, if one is.
pub(super) fn layer_to_locate(layers: &[&Shapes], selection: Selection, options: &Options) -> Option<usize> {
    let own = located::layer_of_points(untouched_pair(layers, options)?, selection)?;
    // Just outside a mask that piles up, a point is in very many boxes. For many, its outline is quicker.
    let needs_outline =
        || piling::piles_up(layers[1 - own]) && masks::is_merged_whole(layers[1 - own], layers[own]);
    (selection.shown(BOTH) == BOTH || !needs_outline()).then_some(own)
}

/// Of the layers of a table, that of points, if they are located one by one among the polygons of all others.
pub(super) fn points_among_polygons(layers: &[&Shapes], options: &Options) -> Option<usize> {
    let own = layers.iter().position(|layer| layer.has(Dimension::Point))?;
    let dimension = |layer| if layer == own { Dimension::Point } else { Dimension::Polygon };
    let are_fit = layers.iter().enumerate().all(|(layer, shapes)| shapes.has_only(dimension(layer)));
    (are_fit && !bars_shortcuts(options)).then_some(own)
}

/// What to sweep, and how.
pub(super) struct Plan<'a> {
    /// The features of each layer that can matter.
    pub rows: Vec<Vec<u32>>,
    pub piled: LayerSet,
    pub shortened: Option<Shortened<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(layers: &[&'a Shapes], selection: Selection, options: &Options, monitor: &Monitor) -> Self {
        let rows = relevant_rows(layers, selection.operation, options.grid_size.unwrap_or(0.0));
        let mut plan = Self { rows, piled: piled_layers(layers, options, monitor), shortened: None };
        if let Some(layers) = untouched_pair(layers, options) {
            let lead = if options.forced_piled.is_some() { 1 } else { LEAD };
            if let Some(own) =
                (0..2).find(|&own| layers[own].point_count() >= lead * layers[1 - own].point_count())
            {
                plan.thin_out(layers, own, selection, monitor);
            }
        }
        plan
    }

    /// Leaves out of the larger layer what is far from every edge of the other.
    fn thin_out(&mut self, layers: [&'a Shapes; 2], own: usize, selection: Selection, monitor: &Monitor) {
        let other = 1 - own;
        let is_idle = idle_sides(layers, own, selection);
        let sifts = is_idle.contains(&true) && self.piled >> other & 1 == 0;
        let shortens = chords::can_shorten(layers, own, selection, self.piled);
        if !sifts && !shortens {
            return;
        }
        let queries = if shortens { layers[own].point_count() } else { layers[own].len() };
        let busy = Footprint::of_edges(layers[other], &self.rows[other], queries);
        if sifts {
            let rows = sifted([layers[own], layers[other]], &self.rows[own], &busy, is_idle);
            monitor.count("features spared by locating", self.rows[own].len() - rows.len());
            self.rows[own] = rows;
        }
        if shortens {
            let shortened = Shortened::new(layers[own], own, &self.rows[own], &busy);
            monitor
                .count("points spared by chords", layers[own].point_count() - shortened.shapes.point_count());
            self.shortened = Some(shortened);
        }
    }
}
