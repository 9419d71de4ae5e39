//! The stages of an overlay, in order.

use rayon::prelude::*;

use super::flaws::Flaws;
use super::labelled::{Overlay, Wanted};
use super::operation::LayerSet;
use super::plan::apart::{Apart, dissolve_apart};
use super::plan::chords::Shortened;
use super::plan::located::located;
use super::plan::{Plan, layer_to_locate, piled_layers};
use super::rows::cells::Batch;
use super::rows::lines::Passes;
use super::rows::pair_cells;
use super::rows::touches::lines_and_points;
use super::selection::Selection;
use super::sizes::measure::Metric;
use super::sizes::shares::{Sizes, shares_of_wholes};
use super::sources::Operand;
use super::tolerances::slivers::{Merged, merge_slivers};
use super::tolerances::snap::Snapped;
use super::zm::Origin;
use super::{Input, Operation, Options, Pieces, Rows};
use crate::Result;
use crate::kernel::{Grid, Lists, Shapes};
use crate::monitor::Monitor;

pub(crate) struct Outcome {
    pub pieces: Pieces,
    /// For each layer, each piece's share of its source feature. Empty unless there are fields to apportion.
    pub shares: Vec<Vec<f64>>,
    pub merged: Option<Merged>,
    /// For each layer.
    pub flaws: Vec<Flaws>,
    /// Whether there are no pieces, and would be some if lower dimensions were kept.
    #[cfg_attr(not(feature = "layer"), expect(dead_code))]
    pub only_touches: bool,
}

pub(crate) fn overlay_shapes(
    inputs: &[Input<'_>],
    operation: Operation,
    options: &Options,
    monitor: &Monitor,
) -> Result<Outcome> {
    operation.check_layer_count(inputs.len())?;
    inputs.iter().try_for_each(|input| input.check_against(options))?;
    Input::announce(inputs, monitor);
    let given: Vec<&Shapes> = inputs.iter().map(|input| input.shapes).collect();
    let mut outcome = planar_overlay(&given, Selection::new(operation, &given, options), options, monitor)?;
    let mut origins: Vec<_> = given.iter().map(|layer| Origin::on_grid(layer, options)).collect();
    origins[1..].iter_mut().for_each(|later| *later = later.snapped(options));
    outcome.pieces.take_zm(&origins, monitor).map(|()| outcome)
}

fn planar_overlay(
    given: &[&Shapes],
    selection: Selection,
    options: &Options,
    monitor: &Monitor,
) -> Result<Outcome> {
    if let Some(own) = layer_to_locate(given, selection, options) {
        let pieces = monitor.stage("locate", || located(given, own, selection, monitor))?;
        let flaws = monitor.stage("flaws", || Ok(given.iter().map(|layer| Flaws::of(layer)).collect()))?;
        return Ok(Outcome { pieces, shares: Vec::new(), merged: None, flaws, only_touches: false });
    }

    let snapped =
        options.snap.map(|distance| monitor.stage("snap", || Snapped::new(given, distance))).transpose()?;
    let mut layers = snapped.as_ref().map_or(given.to_vec(), Snapped::layers);
    let Plan { rows, piled, shortened } =
        &monitor.stage("plan", || Ok(Plan::new(&layers, selection, options, monitor)))?;
    let shortened = shortened.as_ref();
    shortened.iter().for_each(|own| layers[own.layer] = &own.shapes);
    let job = Job {
        given,
        snapped: snapped.as_ref(),
        layers: &layers,
        shortened,
        rows,
        selection,
        options,
        monitor,
    };
    if *piled == 0 { job.in_one_sweep() } else { job.apart(*piled) }
}

/// One piece for each group of rows. It is null if they have no extent.
pub(crate) fn dissolve_shapes(
    input: &Input<'_>,
    groups: Lists<u32>,
    options: &Options,
    monitor: &Monitor,
) -> Result<Pieces> {
    options.refuse_all_but_the_grid()?;
    input.check_against(options)?;
    Input::announce(std::slice::from_ref(input), monitor);
    let mut pieces = planar_dissolve(input, groups, options, monitor)?;
    pieces.take_zm_of_groups(Origin::on_grid(input.shapes, options), monitor).map(|()| pieces)
}

fn planar_dissolve(
    input: &Input<'_>,
    groups: Lists<u32>,
    options: &Options,
    monitor: &Monitor,
) -> Result<Pieces> {
    // A group that piles up is merged exactly, and only its outline goes on the grid.
    let (grid, exact) = (options.grid_size.map(Grid::new), Options { grid_size: None, ..options.clone() });
    if monitor.stage("plan", || Ok(piled_layers(&[input.shapes], &exact, monitor)))? != 0 {
        return Ok(dissolve_apart(input.shapes, &groups, grid, monitor)?.into_groups(groups));
    }
    let features = groups
        .iter()
        .zip(0..)
        .flat_map(|(rows, group)| rows.iter().map(move |&row| (group, input.shapes.get(row as usize))));
    let overlay = Overlay::new(&[Operand::of(features)], Wanted::All, grid, monitor)?;
    let cells = monitor.stage("cells", || Ok(pair_cells(&overlay, Selection::everything(1))))?;
    Ok(monitor
        .stage("rows", || Pieces::of_pairs(overlay, cells, Passes::First, monitor))?
        .into_groups(groups))
}

/// An overlay that has been checked and planned.
struct Job<'a> {
    given: &'a [&'a Shapes],
    snapped: Option<&'a Snapped>,
    /// The same after snapping, or with chords.
    layers: &'a [&'a Shapes],
    shortened: Option<&'a Shortened<'a>>,
    /// The features of each that can matter.
    rows: &'a [Vec<u32>],
    selection: Selection,
    options: &'a Options,
    monitor: &'a Monitor,
}

impl Job<'_> {
    fn in_one_sweep(&self) -> Result<Outcome> {
        let &Self { layers, selection, options, monitor, .. } = self;
        let operands: Vec<_> = (0..layers.len())
            .into_par_iter()
            .map(|layer| Operand {
                courses: Shortened::courses(self.shortened, layer),
                ..Operand::of_rows(layers[layer], &self.rows[layer])
            })
            .collect();
        let moves_faces = options.snap.or(options.min_area).is_some();
        let wanted = if moves_faces { Wanted::All } else { selection.cells() };
        let mut overlay = Overlay::new(&operands, wanted, options.grid_size.map(Grid::new), monitor)?;
        drop(operands);
        // Rings that are shortened may vanish, and are in no row anyway.
        let mut flaws = self.flaws(|layer| match self.shortened {
            Some(own) if own.layer == layer => self.rows[layer].clone(),
            _ => overlay.extended_rows(layer),
        })?;
        if let Some(snapped) = self.snapped {
            monitor.stage("untangle", || snapped.untangle(&mut overlay, self.given, &mut flaws, monitor))?;
        }
        let merge = |area| {
            monitor.stage("slivers", || Ok(merge_slivers(&mut overlay, selection, area, self.metric())))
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
            (0..layers.len()).map(|layer| if self.apportions(layer) { layers[layer].len() } else { 0 });
        let sizes = (!options.apportion.is_empty())
            .then(|| {
                monitor
                    .stage("sizes", || Ok(Sizes::new(&overlay, &cells, selection, row_counts, self.metric())))
            })
            .transpose()?;
        let pieces = monitor.stage("rows", || Pieces::of_pairs(overlay, cells, Passes::All, monitor))?;
        let shares = sizes.map(|sizes| monitor.stage("shares", || Ok(sizes.shares(&pieces)))).transpose()?;
        Ok(Outcome { pieces, shares: shares.unwrap_or_default(), merged, flaws, only_touches })
    }

    fn apart(&self, piled: LayerSet) -> Result<Outcome> {
        let &Self { layers, rows, selection, options, monitor, .. } = self;
        let apart = Apart { layers, shortened: self.shortened, rows, piled, monitor };
        let pieces = apart.pieces(selection)?;
        let only_touches = pieces.shapes.len() == 0
            && !selection.keeps_touches
            && apart.pieces(selection.with_touches())?.shapes.len() > 0;
        let flaws = self.flaws(|layer| rows[layer].clone())?;
        let shares_in = |layer: usize| {
            if !self.apportions(layer) {
                return Ok(Vec::new());
            }
            let alone = Apart {
                layers: &layers[layer..=layer],
                shortened: None,
                rows: &rows[layer..=layer],
                piled: piled >> layer & 1,
                monitor,
            };
            Ok(shares_of_wholes(&pieces, layer, &alone.pieces(Selection::everything(1))?, self.metric()))
        };
        let shares = (0..layers.len())
            .filter(|_| !options.apportion.is_empty())
            .map(shares_in)
            .collect::<Result<_>>()?;
        Ok(Outcome { pieces, shares, merged: None, flaws, only_touches })
    }

    /// `extended` lists the features of a layer that still have some extent.
    fn flaws(&self, extended: impl Fn(usize) -> Vec<u32> + Sync) -> Result<Vec<Flaws>> {
        let flaws_in = |(layer, shapes): (usize, &&Shapes)| {
            Flaws::of(shapes).with_collapsed(shapes, &self.rows[layer], &extended(layer))
        };
        self.monitor.stage("flaws", || Ok(self.given.par_iter().enumerate().map(flaws_in).collect()))
    }

    fn metric(&self) -> Metric<'_> {
        Metric::of(self.options)
    }

    fn apportions(&self, layer: usize) -> bool {
        self.options.unapportioned >> layer & 1 == 0
    }
}
