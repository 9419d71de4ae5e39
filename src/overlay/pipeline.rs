//! The stages of an overlay, in order.

use super::flaws::Flaws;
use super::labelled::Overlay;
use super::operation::MAX_LAYERS;
use super::plan::relevance::relevant_rows;
use super::rows::cells::Batch;
use super::rows::lines::Passes;
use super::rows::pair_cells;
use super::rows::touches::lines_and_points;
use super::selection::Selection;
use super::sizes::ellipsoid::first_off_the_globe;
use super::sizes::measure::Metric;
use super::sizes::shares::Sizes;
use super::sources::Sources;
use super::tolerances::slivers::{Merged, merge_slivers};
use super::tolerances::snap::snap_layers;
use super::{Operation, Options, Pieces, Rows};
use crate::faces::Arrangement;
use crate::kernel::{Dimension, Grid, Lists, Shape, Shapes};
use crate::monitor::Monitor;
use crate::sweep::{snap_round, sweep};
use crate::{Error, Result};

/// The geometry of a layer, and what to call it in an error.
pub(crate) struct Input<'a> {
    pub name: String,
    pub shapes: &'a Shapes,
}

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
    let metric = if options.geodesic == Some(true) { Metric::Ellipsoidal } else { Metric::Planar };
    let given: Vec<&Shapes> = inputs.iter().map(|input| input.shapes).collect();
    let selection = Selection::new(operation, &given, options);

    let snapped =
        options.snap.map(|distance| monitor.stage("snap", || snap_layers(&given, distance))).transpose()?;
    let layers = snapped.as_ref().map_or(given, |snapped| snapped.iter().collect());
    let rows =
        monitor.stage("boxes", || Ok(relevant_rows(&layers, operation, options.grid_size.unwrap_or(0.0))))?;
    let features =
        layers.iter().zip(&rows).map(|(layer, rows)| rows.iter().map(|&row| (row, layer.get(row as usize))));
    let mut overlay = build_overlay(features, options, monitor)?;
    let flaws = monitor.stage("flaws", || {
        let flaws_in = |(layer, input): (usize, &Input<'_>)| {
            Flaws::of(input.shapes).with_collapsed(input.shapes, &rows[layer], &overlay.extended_rows(layer))
        };
        Ok(inputs.iter().enumerate().map(flaws_in).collect())
    })?;
    let merged = options
        .min_area
        .map(|area| monitor.stage("slivers", || Ok(merge_slivers(&mut overlay, selection, area, metric))))
        .transpose()?;
    if options.rows == Rows::Faces {
        let pieces = monitor.stage("rows", || Pieces::of_faces(overlay, selection, monitor))?;
        return Ok(Outcome { pieces, shares: Vec::new(), merged, flaws, only_touches: false });
    }

    let cells = monitor.stage("cells", || Ok(pair_cells(&overlay, selection)))?;
    let only_touches = cells.rows.is_empty()
        && !selection.keeps_touches
        && !lines_and_points(&overlay, selection.with_touches()).iter().all(Batch::is_empty);
    let row_counts = (0..)
        .zip(&layers)
        .map(|(layer, shapes)| if options.unapportioned >> layer & 1 == 1 { 0 } else { shapes.len() });
    let sizes = (!options.apportion.is_empty())
        .then(|| monitor.stage("sizes", || Ok(Sizes::new(&overlay, &cells, selection, row_counts, metric))))
        .transpose()?;
    let pieces = monitor.stage("rows", || Pieces::of_pairs(overlay, cells, Passes::All, monitor))?;
    let shares = sizes.map(|sizes| monitor.stage("shares", || Ok(sizes.shares(&pieces)))).transpose()?;
    Ok(Outcome { pieces, shares: shares.unwrap_or_default(), merged, flaws, only_touches })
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
    let features = groups
        .iter()
        .zip(0..)
        .flat_map(|(rows, group)| rows.iter().map(move |&row| (group, input.shapes.get(row as usize))));
    let overlay = build_overlay(std::iter::once(features), options, monitor)?;
    let pieces = monitor.stage("rows", || {
        let cells = pair_cells(&overlay, Selection::everything(1));
        Pieces::of_pairs(overlay, cells, Passes::First, monitor)
    })?;
    Ok(pieces.into_groups(groups))
}

fn build_overlay<'a>(
    layers: impl Iterator<Item = impl Iterator<Item = (u32, Shape<'a>)>>,
    options: &Options,
    monitor: &Monitor,
) -> Result<Overlay<'a>> {
    let (sources, mut records) = monitor.stage("edge records", || {
        let (sources, paths) = Sources::new(layers);
        Ok((sources, paths.to_records()?))
    })?;
    if let Some(size) = options.grid_size {
        records = monitor.stage("grid", || snap_round(&sweep(records, monitor)?, Grid::new(size)))?;
    }
    let arrangement = Arrangement::new(records, monitor)?;
    monitor.stage("owners", || Ok(Overlay::new(sources, arrangement, options.grid_size.is_some())))
}

impl Operation {
    pub(crate) fn check_layer_count(self, count: usize) -> Result<()> {
        let least = if self == Self::Union { 1 } else { 2 };
        if (least..=MAX_LAYERS).contains(&count) {
            return Ok(());
        }
        Err(Error::usage(format!("{self} takes {least} to {MAX_LAYERS} layers, not {count}")))
    }
}

impl<'a> Input<'a> {
    pub fn numbered(layer: usize, shapes: &'a Shapes) -> Self {
        Self { name: format!("layer {layer}"), shapes }
    }

    pub fn check_range(&self) -> Result<()> {
        self.shapes.check_range().map_err(|error| error.in_input(&self.name))
    }

    /// Fails at the first feature that the options cannot work on.
    fn check_against(&self, options: &Options) -> Result<()> {
        let fault = |row: usize, error: Error| error.in_feature(row).in_input(&self.name);
        if options.rows == Rows::Faces
            && let Some(row) = self
                .shapes
                .iter()
                .position(|shape| shape.parts().any(|part| part.dimension() != Dimension::Polygon))
        {
            return Err(fault(
                row,
                Error::data("rows of faces need polygons, and this is a line or a point"),
            ));
        }
        if options.measures()
            && options.geodesic == Some(true)
            && let Some(row) = first_off_the_globe(self.shapes)
        {
            return Err(fault(row, Error::data("its coordinates are not longitude and latitude")));
        }
        let Some(grid) = options.grid_size.map(Grid::new) else { return Ok(()) };
        let check = |(row, shape): (usize, Shape<'_>)| {
            shape
                .points()
                .iter()
                .try_for_each(|&point| grid.check_reach(point))
                .map_err(|error| fault(row, error))
        };
        self.shapes.iter().enumerate().try_for_each(check)
    }
}
