//! Two layers that have been checked and planned, and the sums over their cells.

use super::cells::{Cell, tally};
use super::subject::Subject;
use super::sums::{Sums, Terms};
use crate::Result;
use crate::monitor::Monitor;
use crate::overlay::operation::LayerSet;
use crate::overlay::plan::meetings::{Party, Role, meet};
use crate::overlay::plan::piled_layers;
use crate::overlay::plan::relevance::relevant_rows;
use crate::overlay::sizes::measure::Metric;
use crate::overlay::{Input, Operation, Options};

pub(super) struct Survey<'a> {
    pub layers: [Subject<'a>; 2],
    /// The features of each that can meet the other.
    rows: Vec<Vec<u32>>,
    piled: LayerSet,
    pub options: &'a Options,
    pub monitor: &'a Monitor,
}

/// The role of a layer in the sweeps, given those that pile up.
pub(super) fn role(piled: LayerSet, layer: usize) -> Role {
    if piled >> layer & 1 == 1 { Role::Apart } else { Role::Together }
}

impl<'a> Survey<'a> {
    pub fn new(inputs: [&'a Input<'a>; 2], options: &'a Options, monitor: &'a Monitor) -> Result<Self> {
        options.refuse_all_that_shape_pieces()?;
        monitor.stage("plan", || {
            let layers = [Subject::new(inputs[0], options)?, Subject::new(inputs[1], options)?];
            let shapes = layers.each_ref().map(|layer| &*layer.shapes);
            let rows = relevant_rows(&shapes, Operation::Intersection, 0.0);
            let piled = piled_layers(&shapes, options, monitor);
            Ok(Self { layers, rows, piled, options, monitor })
        })
    }

    pub fn notices(&self) -> Vec<String> {
        self.layers.iter().flat_map(|layer| layer.notices.clone()).collect()
    }

    pub fn parties(&self) -> [Party<'_>; 2] {
        [0, 1].map(|layer| Party {
            shapes: &self.layers[layer].shapes,
            rows: &self.rows[layer],
            role: role(self.piled, layer),
        })
    }

    /// Whether the sweeps hold each feature of a layer whole, and once.
    pub fn holds_whole(&self, layer: usize) -> bool {
        role(self.piled, 1 - layer) != Role::Apart
    }

    pub fn tally(&self, parties: &[Party<'_>], count: impl Fn(&Cell, &mut Sums) + Sync) -> Result<Terms> {
        self.tally_under(self.monitor, parties, count)
    }

    pub fn tally_under(
        &self,
        monitor: &Monitor,
        parties: &[Party<'_>],
        count: impl Fn(&Cell, &mut Sums) + Sync,
    ) -> Result<Terms> {
        let metric = Metric::of(self.options);
        meet(parties, monitor, |overlay, monitor| {
            monitor.stage("sizes", || Ok(tally(overlay, metric, &count)))
        })
    }

    /// The size of each feature of a party, by its row, from sweeps of that party alone.
    pub fn wholes(&self, party: Party<'_>) -> Result<Vec<f64>> {
        let terms = self.tally(&[party], |cell, sums| add_wholes(cell, 0, sums))?;
        Ok(terms.wholes(0, party.shapes.len()))
    }
}

#[inline]
pub(super) fn add_wholes(cell: &Cell, layer: usize, sums: &mut Sums) {
    cell.features(layer).for_each(|(row, size)| sums.add_whole(layer, row, size));
}
