//! Divides a job into tasks, by counts on its input. A task is a sweep of some features, or a look-up of some points.
//!
//! The arrangement of n features that all overlap has n² crossings, of which the answer needs few. So where a layer
//! overlaps deeply, each of its features gets a sweep of its own, and as a mask it is first merged into its outline.
//! One sweep of everything is the reference, and what most maps get.

mod bundles;
pub(crate) mod depth;
mod group;
mod locate;
mod masks;
mod one_sweep;
mod operation;
mod outline;
mod outline_index;
mod passes;
mod relevance;
mod route;
mod selection;
mod simplify;
mod tasks;

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::LayerSet;
use crate::index::OccupancyGrid;
use crate::kernel::{Dimension, Grid, Shapes};
use crate::monitor::Monitor;
pub(crate) use group::{Group, Role};
use locate::Locator;
pub(crate) use locate::{Hit, LocatedPoints};
use one_sweep::is_one_sweep_cheaper;
pub use operation::Operation;
pub(crate) use operation::{BOTH, by_name};
pub(crate) use relevance::relevant_rows;
use relevance::{idle_sides, sifted};
pub(crate) use route::{Route, Shortcuts};
pub(crate) use selection::Selection;
use simplify::Simplified;
pub(crate) use tasks::{Collector, Pass, each_group};

/// A layer is worth thinning out if it has so many times the points of the other.
const LEAD: usize = 3;
/// Where rows combine layers, those of each set of deep layers take a pass. More deep layers than this share one sweep.
const MAX_DEEP_LAYERS: u32 = 8;

/// What an operation asks of its plan.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demands {
    pub grid_size: Option<f64>,
    /// Whether the answer depends on the arrangement of all features, as its faces and slivers do.
    pub needs_one_sweep: bool,
    /// Whether features are measured in their sweep, so that none may be simplified or left out for where it lies.
    pub measures: bool,
    /// Whether the answer is a table, so that it does not matter which vertices a polygon gains.
    pub is_table: bool,
    pub route: Route,
}

pub(crate) struct Plan<'a> {
    layers: Vec<&'a Shapes>,
    selection: Selection,
    grid_size: Option<f64>,
    /// The features of each layer that can matter.
    pub rows: Vec<Vec<u32>>,
    /// The layers whose features do not share a sweep.
    deep: LayerSet,
    simplified: Option<Simplified<'a>>,
    locator: Option<Arc<Locator<'a>>>,
}

impl<'a> Plan<'a> {
    pub fn new(layers: &[&'a Shapes], selection: Selection, demands: Demands, monitor: &Monitor) -> Self {
        let Demands { grid_size, needs_one_sweep, route, .. } = demands;
        let pair = <[&Shapes; 2]>::try_from(layers).ok();
        let pair =
            pair.filter(|_| !needs_one_sweep && grid_size.is_none() && route.shortcuts != Shortcuts::Never);
        let points = pair.and_then(|pair| locate::layer_of_points(pair, selection));
        // A look-up finds by itself that a point meets nothing.
        let rows = match points {
            Some(points) if layers[points].len() > layers[1 - points].len() => {
                layers.iter().map(|layer| (0..layer.len() as u32).collect()).collect()
            }
            _ => relevant_rows(layers, selection.operation, grid_size.unwrap_or(0.0)),
        };
        let mut plan = Self {
            layers: layers.to_vec(),
            selection,
            grid_size,
            rows,
            deep: 0,
            simplified: None,
            locator: None,
        };
        if let Some(points) = points {
            let mut groups = [0, 1].map(|layer| Group::new(layers[layer], &plan.rows[layer], false));
            if selection.shown(BOTH) != BOTH {
                groups[1 - points].role = Role::Merged;
            }
            plan.locator = Locator::if_cheaper(&groups, route).map(Arc::new);
        }
        if plan.locator.is_some() || needs_one_sweep {
            return plan;
        }
        plan.deep = depth::deep_layers(layers, route, monitor);
        if selection.operation.combines_layers() && plan.deep.count_ones() > MAX_DEEP_LAYERS {
            plan.deep = 0;
        }
        if let Some(pair) = pair.filter(|_| plan.deep != 0) {
            plan.weigh_deep_layers(pair, demands);
        }
        let lead = if route.shortcuts == Shortcuts::Always { 1 } else { LEAD };
        if let Some(pair) = pair.filter(|_| !demands.measures)
            && let Some(larger) =
                (0..2).find(|&layer| pair[layer].point_count() >= lead * pair[1 - layer].point_count())
        {
            plan.thin_out(pair, larger, monitor);
        }
        plan
    }

    /// The plan for some features of one layer, each as it is by itself.
    pub fn of_features(layer: &'a Shapes, rows: Vec<u32>, demands: Demands, monitor: &Monitor) -> Self {
        Self { rows: vec![rows], ..Self::new(&[layer], Selection::everything(1), demands, monitor) }
    }

    /// Leaves out of a deep layer what is far from all lines, and lets the rest share one sweep if that costs less.
    fn weigh_deep_layers(&mut self, layers: [&'a Shapes; 2], demands: Demands) {
        for (layer, other) in [(0, 1), (1, 0)] {
            let points = layers[layer].point_count();
            if self.is_deep(layer)
                && !demands.measures
                && self.selection.shown(1 << layer) == 0
                && !layers[other].has(Dimension::Polygon)
                && layers[other].point_count() < LEAD * points
            {
                let edges = OccupancyGrid::of_edges(layers[other], &self.rows[other], points);
                self.rows[layer].retain(|&row| edges.may_meet(layers[layer].get(row as usize).bounds()));
            }
        }
        let groups = self.groups();
        if demands.route.shortcuts == Shortcuts::ByCounts
            && self.selection.operation.combines_layers()
            && (demands.is_table || !self.selection.keeps(Dimension::Polygon))
            && is_one_sweep_cheaper([groups[0], groups[1]])
        {
            self.deep = 0;
        }
    }

    /// Leaves out of the larger layer what is far from every edge of the other.
    fn thin_out(&mut self, layers: [&'a Shapes; 2], larger: usize, monitor: &Monitor) {
        let smaller = 1 - larger;
        let is_idle = idle_sides(layers, larger, self.selection);
        let sifts = is_idle.contains(&true) && !self.is_deep(smaller);
        let simplifies = simplify::can_simplify(layers, larger, self.selection, self.deep);
        if !sifts && !simplifies {
            return;
        }
        let queries = if simplifies { layers[larger].point_count() } else { layers[larger].len() };
        let edges = OccupancyGrid::of_edges(layers[smaller], &self.rows[smaller], queries);
        if sifts {
            let rows = sifted([layers[larger], layers[smaller]], &self.rows[larger], &edges, is_idle);
            monitor.count("features spared by locating", self.rows[larger].len() - rows.len());
            self.rows[larger] = rows;
        }
        if simplifies {
            let simplified = Simplified::new(layers[larger], larger, &self.rows[larger], &edges);
            monitor.count(
                "points spared by chords",
                layers[larger].point_count() - simplified.shapes.point_count(),
            );
            self.simplified = Some(simplified);
        }
    }

    pub fn is_deep(&self, layer: usize) -> bool {
        self.deep >> layer & 1 == 1
    }

    pub fn is_simplified(&self, layer: usize) -> bool {
        self.simplified.as_ref().is_some_and(|simplified| simplified.layer == layer)
    }

    /// The features of each layer that can matter. Those of a deep one are apart.
    pub fn groups(&self) -> Vec<Group<'_, '_>> {
        let group = |layer: usize| {
            let whole = Group::new(self.layers[layer], &self.rows[layer], self.is_deep(layer));
            match self.simplified.as_ref().filter(|simplified| simplified.layer == layer) {
                Some(Simplified { shapes, originals, .. }) => {
                    Group { shapes, originals: Some(originals), ..whole }
                }
                None => whole,
            }
        };
        (0..self.layers.len()).map(group).collect()
    }

    /// The overlay of everything that can matter, if the plan has no other task.
    pub fn one_sweep(&self, wanted: Wanted, monitor: &Monitor) -> Option<Result<Overlay<'_>>> {
        (self.deep == 0 && self.locator.is_none()).then(|| {
            let operands: Vec<_> = self.groups().into_par_iter().map(Group::operand).collect();
            Overlay::new(&operands, wanted, self.grid_size.map(Grid::new), monitor)
        })
    }

    /// The tasks in which each feature meets those of the other layers once.
    pub fn pairs(&self) -> Pass<'_> {
        Pass {
            groups: self.groups(),
            grid_size: self.grid_size,
            keeps_lone: false,
            locator: self.locator.clone(),
        }
    }

    /// The tasks that make some rows of the plan's operation, pass by pass. Each row comes from one task.
    pub fn row_passes(&self, selection: Selection) -> Vec<(Selection, Pass<'_>)> {
        match self.deep {
            0 => vec![(selection, self.pairs())],
            deep => passes::for_rows(&self.pairs(), deep, selection),
        }
    }
}
