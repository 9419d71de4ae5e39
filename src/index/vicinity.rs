//! The surroundings of some features: all of another layer that can matter to them.

use super::box_tree::BoxTree;
use super::layer::LayerIndex;
use super::paths::{path_enters, runs_of};
use crate::kernel::{Bounds, Dimension, Part, Point, Shapes};

/// How many edges of a line share one search.
const RUN: usize = 16;

pub(crate) struct Vicinity<'a> {
    /// The box around the features, and the margin.
    pub window: Bounds,
    margin: f64,
    extent: Extent<'a>,
}

/// What part of the window the features fill.
enum Extent<'a> {
    Window,
    /// Polygons that fill little of it.
    Thin(LayerIndex<'a>),
    /// Short runs of paths, with no inside.
    Runs(Vec<&'a [Point]>),
}

impl<'a> Vicinity<'a> {
    /// What is within a margin of some parts.
    pub fn of(parts: &[(u32, Part<'a>)], margin: f64) -> Self {
        let bounds =
            parts.iter().map(|(_, part)| Bounds::of(part.points())).fold(Bounds::EMPTY, Bounds::union);
        let extent = if parts.iter().all(|(_, part)| part.dimension() != Dimension::Polygon) {
            Self::along(parts.iter().map(|&(_, part)| part)).extent
        } else if is_thin(parts.iter().map(|(_, part)| part.area()).sum(), bounds) {
            Extent::Thin(LayerIndex::new(parts))
        } else {
            Extent::Window
        };
        Self { window: bounds.grown(margin), margin, extent }
    }

    pub fn of_window(window: Bounds) -> Self {
        Self { window, margin: 0.0, extent: Extent::Window }
    }

    /// What is on the rings, lines and points of some parts. Its window is the whole plane.
    pub fn along(parts: impl Iterator<Item = Part<'a>>) -> Self {
        let runs = parts.flat_map(Part::paths).flat_map(|path| runs_of(path, RUN)).collect();
        Self { window: Bounds::at(Point::default()).grown(f64::MAX), margin: 0.0, extent: Extent::Runs(runs) }
    }

    /// The leaves of a tree whose boxes come into it, in ascending order.
    pub fn leaves_of(&self, tree: &BoxTree<u32>) -> Vec<u32> {
        let mut leaves = Vec::new();
        let mut search =
            |is_wanted: &dyn Fn(Bounds) -> bool| tree.for_each(is_wanted, |&leaf| leaves.push(leaf));
        match &self.extent {
            Extent::Window => search(&|bounds| bounds.meets(self.window)),
            Extent::Thin(index) => {
                search(&|bounds| bounds.meets(self.window) && index.comes_to(bounds.grown(self.margin)))
            }
            Extent::Runs(runs) => runs.iter().for_each(|run| {
                let window = Bounds::of(run).grown(self.margin);
                search(&|bounds| bounds.meets(window) && path_enters(run, bounds.grown(self.margin)));
            }),
        }
        leaves.sort_unstable();
        leaves.dedup();
        leaves
    }

    /// The features of a layer that come into it, with their rows. Outside the window they are simplified.
    pub fn features_of(&self, layer: &LayerIndex<'_>) -> (Vec<u32>, Shapes) {
        layer.simplified(&self.leaves_of(&layer.boxes), self.window)
    }
}

/// Whether an area fills less than a quarter of its box.
pub(crate) fn is_thin(area: f64, Bounds { min, max }: Bounds) -> bool {
    4.0 * area < (max.x - min.x) * (max.y - min.y)
}
