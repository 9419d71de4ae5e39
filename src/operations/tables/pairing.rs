//! Two layers that have been checked and planned, and the sums over their cells.

use super::subject::Subject;
use crate::Result;
use crate::collect::cells::Cell;
use crate::collect::sizes::measure::Metric;
use crate::collect::sums::{Sums, Terms};
use crate::collect::tally::{Count, tally};
use crate::monitor::Monitor;
use crate::notice::Notices;
use crate::plan::{Demands, Group, Operation, Pass, Plan, Route, Selection};

#[derive(Clone, Copy)]
pub(crate) struct TableOptions<'a> {
    pub metric: Metric<'a>,
    pub route: Route,
}

pub(super) struct Pairing<'a> {
    pub layers: &'a [Subject<'a>; 2],
    plan: Plan<'a>,
    pub options: TableOptions<'a>,
    pub monitor: &'a Monitor,
}

impl<'a> Pairing<'a> {
    pub fn new(
        layers: &'a [Subject<'a>; 2],
        options: TableOptions<'a>,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let demands = Demands { is_table: true, route: options.route, ..Demands::default() };
        let (shapes, pairs) = (
            layers.each_ref().map(|layer| &*layer.shapes),
            Selection::new(Operation::Intersection, 2, [true; 3]),
        );
        let plan = monitor.stage("plan", || Ok(Plan::new(&shapes, pairs, demands, monitor)))?;
        Ok(Self { layers, plan, options, monitor })
    }

    pub fn notices(&self) -> Notices {
        self.layers.iter().flat_map(|layer| layer.notices.clone()).collect()
    }

    pub fn groups(&self) -> [Group<'_, '_>; 2] {
        let groups = self.plan.groups();
        [groups[0], groups[1]]
    }

    /// Whether the sweeps hold each feature of a layer whole, and once.
    pub fn holds_whole(&self, layer: usize) -> bool {
        !self.plan.is_deep(1 - layer)
    }

    /// Over the cells where the two layers meet.
    pub fn tally_pairs(&self, count: Count<'_>) -> Result<Terms> {
        tally(&self.plan.pairs(), self.options.metric, count, self.monitor)
    }

    /// Over the cells where some other groups meet.
    pub fn tally(&self, groups: &[Group<'_, '_>], count: Count<'_>) -> Result<Terms> {
        self.tally_under(self.monitor, groups, count)
    }

    pub fn tally_under(
        &self,
        monitor: &Monitor,
        groups: &[Group<'_, '_>],
        count: Count<'_>,
    ) -> Result<Terms> {
        tally(&Pass::where_they_meet(groups, self.options.route), self.options.metric, count, monitor)
    }

    /// The size of each feature of a group, by its row, from sweeps of that group alone.
    pub fn wholes(&self, group: Group<'_, '_>) -> Result<Vec<f64>> {
        let terms = self.tally(&[group], &|cell, sums| add_wholes(cell, 0, sums))?;
        Ok(terms.wholes(0, group.shapes.len()))
    }
}

#[inline]
pub(super) fn add_wholes(cell: &Cell, layer: usize, sums: &mut Sums) {
    cell.features(layer).for_each(|(row, size)| sums.add_whole(layer, row, size));
}
