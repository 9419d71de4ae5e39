//! The stages of an overlay, in order.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::flaws::Flaws;
use super::tolerances::slivers::{Merged, merge_slivers};
use super::tolerances::snap::Snapped;
use super::zm::Origin;
use super::{Input, Rows};
use crate::Result;
use crate::collect::rows::cells::Batch;
use crate::collect::rows::collector::collect_rows;
use crate::collect::rows::lines::Passes;
use crate::collect::rows::touches::lines_and_points;
use crate::collect::rows::{Pieces, pair_cells};
use crate::collect::sizes::measure::Metric;
use crate::collect::sizes::shares::{Sizes, shares_of_wholes};
use crate::collect::sums::distinct;
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::LayerSet;
use crate::kernel::{Dimension, Shapes};
use crate::monitor::Monitor;
use crate::plan::{Demands, Operation, Plan, Route, Selection};

#[derive(Clone, Copy, Default)]
pub(crate) struct OverlayOptions<'a> {
    pub rows: Rows,
    pub keep_lower_dimensions: bool,
    pub samples_touches: bool,
    /// Whether the first layer has each dimension, where only a tile of it is at hand.
    pub first_dimensions: Option<[bool; 3]>,
    pub grid_size: Option<f64>,
    pub snap: Option<f64>,
    pub min_area: Option<f64>,
    /// The layers of whose features the pieces are to have shares.
    pub apportioned: LayerSet,
    pub metric: Metric<'a>,
    pub route: Route,
}

impl OverlayOptions<'_> {
    /// Whether rows may have each dimension, given the first layer.
    pub fn dimensions_kept(&self, first: &Shapes) -> [bool; 3] {
        let of_first = self.first_dimensions.unwrap_or(Dimension::ALL.map(|dimension| first.has(dimension)));
        if self.keep_lower_dimensions || !of_first.contains(&true) { [true; 3] } else { of_first }
    }

    pub fn apportions(&self, layer: usize) -> bool {
        self.apportioned >> layer & 1 == 1
    }

    fn measures(&self) -> bool {
        self.min_area.is_some() || self.apportioned != 0
    }

    /// Fails at the first feature that they cannot work on.
    fn check(&self, input: &Input<'_>) -> Result<()> {
        if self.rows == Rows::Faces {
            input.require("rows of faces need polygons", &[Dimension::Polygon])?;
        }
        if self.measures() {
            input.check_measurable(self.metric)?;
        }
        input.check_grid(self.grid_size)
    }

    /// The rows that an operation has on some layers.
    fn selection(&self, operation: Operation, layers: &[&Shapes]) -> Selection {
        let mut selection = Selection::new(operation, layers.len(), self.dimensions_kept(layers[0]));
        (selection.keeps_touches, selection.samples_touches) =
            (self.keep_lower_dimensions, self.samples_touches);
        selection
    }

    /// Whether faces may go to other features after the sweep: slivers, or the folds of polygons that were snapped.
    fn moves_faces(&self, layers: &[&Shapes]) -> bool {
        let snaps_polygons =
            self.snap.is_some() && layers[1..].iter().any(|layer| layer.has(Dimension::Polygon));
        snaps_polygons || self.min_area.is_some()
    }

    /// What they ask of the plan for some layers.
    fn demands(&self, layers: &[&Shapes]) -> Demands {
        // Shares add up on a grid only if all are cut by the same pixels.
        let shares_need_it = self.apportioned != 0 && self.grid_size.is_some();
        Demands {
            grid_size: self.grid_size,
            needs_one_sweep: self.rows == Rows::Faces || self.moves_faces(layers) || shares_need_it,
            measures: self.measures(),
            is_table: false,
            route: self.route,
        }
    }
}

pub(crate) struct Outcome {
    pub pieces: Pieces,
    /// For each layer, each piece's share of its source feature. Empty unless there are fields to apportion.
    pub shares: Vec<Vec<f64>>,
    pub merged: Option<Merged>,
    /// The features that each layer lost, such as flat rings.
    pub flaws: Vec<Flaws>,
    /// Whether there are no pieces, and would be some if lower dimensions were kept.
    #[cfg_attr(not(feature = "layer"), expect(dead_code))]
    pub only_touches: bool,
}

pub(crate) fn overlay_shapes(
    inputs: &[Input<'_>],
    operation: Operation,
    options: &OverlayOptions<'_>,
    monitor: &Monitor,
) -> Result<Outcome> {
    operation.check_layer_count(inputs.len())?;
    inputs.iter().try_for_each(|input| options.check(input))?;
    Input::announce(inputs, monitor);
    let given: Vec<&Shapes> = inputs.iter().map(|input| input.shapes).collect();
    let snap = |distance| monitor.stage("snap", || Snapped::new(&given, distance));
    let (snapped, selection) = (options.snap.map(snap).transpose()?, options.selection(operation, &given));
    let layers = snapped.as_ref().map_or(given.clone(), Snapped::layers);
    let plan =
        monitor.stage("plan", || Ok(Plan::new(&layers, selection, options.demands(&layers), monitor)))?;

    let job = Job {
        given: &given,
        snapped: snapped.as_ref(),
        layers: &layers,
        plan: &plan,
        selection,
        options,
        monitor,
    };
    let wanted = if options.moves_faces(&layers) { Wanted::All } else { selection.cells() };
    let mut outcome = match plan.one_sweep(wanted, monitor) {
        Some(overlay) => job.of_one_sweep(overlay?)?,
        None => job.of_many_tasks()?,
    };
    let mut origins: Vec<_> = given.iter().map(|layer| Origin::on_grid(layer, options.grid_size)).collect();
    origins[1..].iter_mut().for_each(|later| *later = later.snapped(options.snap));
    outcome.pieces.take_zm(&origins, monitor).map(|()| outcome)
}

/// An overlay that has been checked and planned.
struct Job<'a> {
    /// The layers before any snapping.
    given: &'a [&'a Shapes],
    snapped: Option<&'a Snapped>,
    /// The layers as they are swept.
    layers: &'a [&'a Shapes],
    plan: &'a Plan<'a>,
    selection: Selection,
    options: &'a OverlayOptions<'a>,
    monitor: &'a Monitor,
}

impl Job<'_> {
    fn of_one_sweep(&self, mut overlay: Overlay<'_>) -> Result<Outcome> {
        let &Self { given, snapped, plan, selection, options, monitor, .. } = self;
        // Rings that are simplified may vanish, and are in no row anyway.
        let extended = |layer| {
            if plan.is_simplified(layer) { plan.rows[layer].clone() } else { overlay.extended_rows(layer) }
        };
        let mut flaws = self.flaws(|layer| Ok(extended(layer)))?;
        if let Some(snapped) = snapped.filter(|_| options.moves_faces(given)) {
            monitor.stage("untangle", || snapped.untangle(&mut overlay, given, &mut flaws, monitor))?;
        }
        let merge = |area| {
            monitor.stage("slivers", || Ok(merge_slivers(&mut overlay, selection, area, options.metric)))
        };
        let merged = options.min_area.map(merge).transpose()?;
        if options.rows == Rows::Faces {
            let pieces = monitor.stage("rows", || Pieces::of_faces(overlay, selection, monitor))?;
            return Ok(Outcome { pieces, shares: Vec::new(), merged, flaws, only_touches: false });
        }

        let cells = monitor.stage("cells", || Ok(pair_cells(&overlay, selection)))?;
        let only_touches = cells.rows.is_empty()
            && !selection.keeps_touches
            && !lines_and_points(&overlay, selection.with_touches()).iter().all(Batch::is_empty);
        let row_counts =
            (0..given.len()).map(|layer| if options.apportions(layer) { given[layer].len() } else { 0 });
        let measure = || {
            monitor.stage("sizes", || Ok(Sizes::new(&overlay, &cells, selection, row_counts, options.metric)))
        };
        let sizes = (options.apportioned != 0).then(measure).transpose()?;
        let pieces = monitor.stage("rows", || Pieces::of_pairs(overlay, cells, Passes::All, monitor))?;
        let shares = sizes.map(|sizes| monitor.stage("shares", || Ok(sizes.shares(&pieces)))).transpose()?;
        Ok(Outcome { pieces, shares: shares.unwrap_or_default(), merged, flaws, only_touches })
    }

    /// No task has every feature whole, so those that are asked about are swept again by themselves.
    fn of_many_tasks(&self) -> Result<Outcome> {
        let &Self { given, plan, selection, options, monitor, .. } = self;
        let pieces = collect_rows(plan, selection, monitor)?;
        let only_touches = pieces.shapes.len() == 0
            && !selection.keeps_touches
            && collect_rows(plan, selection.with_touches(), monitor)?.shapes.len() > 0;
        let flaws = self.flaws(|layer| {
            if options.grid_size.is_none() {
                return Ok(plan.rows[layer].clone());
            }
            let present = features_in(&pieces, layer);
            let absent = plan.rows[layer].iter().copied().filter(|row| present.binary_search(row).is_err());
            let alone = self.alone(layer, absent.collect())?;
            Ok(distinct(alone.first_sources(0).flatten().chain(present)))
        })?;
        let shares_in =
            |layer| if options.apportions(layer) { self.shares(&pieces, layer) } else { Ok(Vec::new()) };
        let layers = (0..given.len()).filter(|_| options.apportioned != 0);
        let shares = monitor.stage("shares", || layers.map(shares_in).collect())?;
        Ok(Outcome { pieces, shares, merged: None, flaws, only_touches })
    }

    /// The share that each piece has of its feature in a layer.
    fn shares(&self, pieces: &Pieces, layer: usize) -> Result<Vec<f64>> {
        let (wholes, metric) = (self.alone(layer, features_in(pieces, layer))?, self.options.metric);
        let (mut layers, mut selection) = (self.layers.to_vec(), self.selection);
        let has_lines = |shapes: &&Shapes| shapes.has(Dimension::Line);
        if !(selection.operation.combines_layers()
            && has_lines(&layers[layer])
            && layers[..layer].iter().any(has_lines))
        {
            return Ok(shares_of_wholes(pieces, layer, &wholes, metric));
        }
        // A piece follows the path of its earliest line, and a later one may travel it more or less often. So the same
        // rows are made again with this layer first.
        let mut order: Vec<usize> = (0..layers.len()).collect();
        layers.swap(0, layer);
        order.swap(0, layer);
        if selection.operation == Operation::Union {
            selection.operation = Operation::Identity;
        }
        let monitor = &self.monitor.for_part()?;
        let own =
            collect_rows(&Plan::new(&layers, selection, Demands::default(), monitor), selection, monitor)?;
        let keys = (0..own.shapes.len())
            .map(|piece| Vec::from_iter(order.iter().map(|&layer| own.sources(piece, layer))));
        let shares: FxHashMap<_, _> = keys.zip(shares_of_wholes(&own, 0, &wholes, metric)).collect();
        let key = |piece| Vec::from_iter((0..layers.len()).map(|layer| pieces.sources(piece, layer)));
        Ok((0..pieces.shapes.len())
            .map(|piece| shares.get(&key(piece)).map_or(0.0, |&share| share))
            .collect())
    }

    /// Some features of a layer, each as it is by itself.
    fn alone(&self, layer: usize, rows: Vec<u32>) -> Result<Pieces> {
        let (monitor, OverlayOptions { grid_size, route, .. }) = (&self.monitor.for_part()?, self.options);
        let demands = Demands { grid_size: *grid_size, route: route.of_layer(layer), ..Demands::default() };
        collect_rows(
            &Plan::of_features(self.layers[layer], rows, demands, monitor),
            Selection::everything(1),
            monitor,
        )
    }

    /// `extended` lists the features of a layer that still have some extent.
    fn flaws(&self, extended: impl Fn(usize) -> Result<Vec<u32>> + Sync) -> Result<Vec<Flaws>> {
        let flaws_in = |(layer, shapes): (usize, &&Shapes)| {
            let flaws = Flaws::of(shapes).with_collapsed(shapes, &self.plan.rows[layer], &extended(layer)?);
            let unsnapped = self.snapped.map_or(Vec::new(), |snapped| snapped.unsnapped(layer));
            Ok(Flaws { unsnapped, ..flaws })
        };
        self.monitor.stage("flaws", || self.given.par_iter().enumerate().map(flaws_in).collect())
    }
}

fn features_in(pieces: &Pieces, layer: usize) -> Vec<u32> {
    distinct(pieces.first_sources(layer).flatten())
}
