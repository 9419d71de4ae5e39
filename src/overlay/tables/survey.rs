//! Two layers that have been checked and planned, and the sums over their cells.

use super::cells::{Cell, located, swept};
use super::subject::Subject;
use super::sums::{Sums, Terms};
use crate::Result;
use crate::kernel::Dimension;
use crate::monitor::Monitor;
use crate::overlay::labelled::Wanted;
use crate::overlay::operation::LayerSet;
use crate::overlay::plan::meetings::{Party, Role, meet};
use crate::overlay::plan::relevance::relevant_rows;
use crate::overlay::plan::{Plan, points_among_polygons};
use crate::overlay::selection::Selection;
use crate::overlay::sizes::measure::Metric;
use crate::overlay::{Operation, Options};

pub(super) struct Survey<'a> {
    pub layers: &'a [Subject<'a>; 2],
    plan: Plan<'a>,
    pub options: &'a Options,
    pub monitor: &'a Monitor,
}

/// The role of a layer in the sweeps, given those that pile up.
pub(super) fn role(piled: LayerSet, layer: usize) -> Role {
    if piled >> layer & 1 == 1 { Role::Apart } else { Role::Together }
}

impl<'a> Survey<'a> {
    pub fn new(layers: &'a [Subject<'a>; 2], options: &'a Options, monitor: &'a Monitor) -> Result<Self> {
        options.refuse_all_that_shape_pieces()?;
        monitor.stage("plan", || {
            let shapes = layers.each_ref().map(|layer| &*layer.shapes);
            let plan = match points_among_polygons(&shapes, options) {
                Some(_) => Plan {
                    rows: relevant_rows(&shapes, Operation::Intersection, 0.0),
                    piled: 0,
                    shortened: None,
                },
                None => Plan::new(
                    &shapes,
                    Selection::new(Operation::Intersection, &shapes, options),
                    options,
                    monitor,
                ),
            };
            Ok(Self { layers, plan, options, monitor })
        })
    }

    pub fn notices(&self) -> Vec<String> {
        self.layers.iter().flat_map(|layer| layer.notices.clone()).collect()
    }

    pub fn parties(&self) -> [Party<'_>; 2] {
        [0, 1].map(|layer| {
            let shortened = self.plan.shortened.as_ref().filter(|shortened| shortened.layer == layer);
            Party {
                shapes: shortened.map_or(&*self.layers[layer].shapes, |shortened| &shortened.shapes),
                courses: shortened.map(|shortened| &shortened.courses),
                rows: &self.plan.rows[layer],
                role: role(self.plan.piled, layer),
            }
        })
    }

    /// Whether the sweeps hold each feature of a layer whole, and once.
    pub fn holds_whole(&self, layer: usize) -> bool {
        role(self.plan.piled, 1 - layer) != Role::Apart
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
        let shapes: Vec<_> = parties.iter().map(|party| party.shapes).collect();
        if let Some(own) = points_among_polygons(&shapes, self.options) {
            return monitor.stage("locate", || located::tally(parties, own, monitor, &count));
        }
        // Beside lines and points alone, no area is in any answer.
        let with_faces = shapes.iter().all(|layer| layer.has(Dimension::Polygon));
        let metric = Metric::of(self.options);
        let wanted = if with_faces { Wanted::All } else { Wanted::LinesAndPoints };
        meet(parties, wanted, monitor, |overlay, monitor| {
            monitor.stage("sizes", || Ok(swept::tally(overlay, metric, with_faces, &count)))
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
