//! Decides which edges can matter to the answer, and which of them must meet in one sweep.
//!
//! The arrangement of n features that all overlap has n² crossings, of which the answer needs few. So where a layer
//! piles up, its features are swept apart from each other, and as a mask it is first merged into its outline.

pub(super) mod apart;
mod footprint;
mod nearby;
mod outline;
mod piling;
pub(super) mod relevance;

use rayon::prelude::*;

use super::operation::LayerSet;
use super::{Options, Rows};
use crate::kernel::{Dimension, Shapes};
use crate::monitor::Monitor;

/// The layers whose features are to be swept apart. With none, all go through one sweep.
pub(super) fn piled_layers(layers: &[&Shapes], options: &Options, monitor: &Monitor) -> LayerSet {
    // Faces, hot pixels and slivers are those of the whole arrangement. So is how far a line travels along another.
    let needs_whole = layers.len() > 2
        || options.rows == Rows::Faces
        || options.grid_size.or(options.min_area).is_some()
        || (!options.apportion.is_empty()
            && layers.iter().filter(|layer| layer.has(Dimension::Line)).count() > 1);
    if needs_whole {
        return 0;
    }
    let found = || {
        layers.par_iter().enumerate().map(|(bit, layer)| LayerSet::from(piling::piles_up(layer)) << bit).sum()
    };
    let piled = options.forced_piled.map_or_else(found, |forced| forced & ((1 << layers.len()) - 1));
    let names = ["first layer piles up", "second layer piles up"];
    (0..layers.len()).for_each(|layer| monitor.count(names[layer], (piled >> layer & 1) as usize));
    piled
}
