//! Joins the features of each group.

use super::Input;
use super::zm::Origin;
use crate::Result;
use crate::collect::rows::Pieces;
use crate::collect::rows::collector::RowCollector;
use crate::collect::rows::lines::Passes;
use crate::faces::overlay::Overlay;
use crate::faces::sources::Operand;
use crate::kernel::{Grid, Lists};
use crate::monitor::Monitor;
use crate::plan::depth::deep_layers;
use crate::plan::{Collector, Route, Selection, each_group};

#[derive(Clone, Copy)]
pub(crate) struct DissolveOptions {
    pub grid_size: Option<f64>,
    pub route: Route,
}

/// One piece for each group of rows. It is null if they have no extent.
pub(crate) fn dissolve_shapes(
    input: &Input<'_>,
    groups: Lists<u32>,
    options: DissolveOptions,
    monitor: &Monitor,
) -> Result<Pieces> {
    input.check_grid(options.grid_size)?;
    Input::announce(std::slice::from_ref(input), monitor);
    let (layer, collector) =
        (input.shapes, RowCollector { selection: Selection::everything(1), passes: Passes::First });
    let rows = if monitor.stage("plan", || Ok(deep_layers(&[layer], options.route, monitor)))? != 0 {
        each_group(layer, &groups, options.grid_size, &collector, monitor)?
    } else {
        // Neighbouring groups share their vertices, and so a sweep.
        let features = groups
            .iter()
            .zip(0..)
            .flat_map(|(rows, group)| rows.iter().map(move |&row| (group, layer.get(row as usize))));
        let overlay = Overlay::new(
            &[Operand::of(features)],
            collector.wanted(),
            options.grid_size.map(Grid::new),
            monitor,
        )?;
        collector.of_sweep(overlay, monitor)?
    };
    let mut pieces = rows.into_pieces(1).into_groups(groups);
    pieces.take_zm_of_groups(Origin::on_grid(layer, options.grid_size), monitor).map(|()| pieces)
}
