//! The two steps of a summary. `operations/tables/summary/partial.rs` says what each does.

use super::{Attributes, Firsts, NAME, Portion, Shard, Subtotals};
use crate::flat::{ArrowTable, Run};
use crate::notice::Notices;
use crate::operations::tables::Fields;
use crate::operations::tables::partial::Pairs;
use crate::{Layer, Result, Summary};

/// What a summary reads of some features of the source, or of some subtotals.
pub struct SourceFields(Layer, Fields);

impl SourceFields {
    /// `values` are as those of [`Subtotals`].
    pub fn new(Attributes(layer): &Attributes, summary: &Summary<'_>, values: &[f64]) -> Result<Self> {
        Ok(Self(layer.clone(), summary.fields_of_part(layer, values)?))
    }

    pub fn check_layers(&self, layers: [(&str, &Firsts); 2]) -> Result<()> {
        self.1.check_layers(layers)
    }

    pub fn subtotals(
        &self,
        [zones, source]: [&Shard; 2],
        portion: &Portion<'_>,
        Run(options): &Run,
    ) -> Result<(Subtotals, Pairs)> {
        let inputs = [&zones.input(NAME), &source.input(NAME)];
        options.run(|monitor| self.1.subtotals(inputs, portion, options.for_table()?, monitor))
    }

    /// The attributes of the zones with their statistics, and the notices.
    pub fn summarized(
        &self,
        (Shard(shapes), Attributes(zones)): (&Shard, &Attributes),
        subtotals: &Subtotals,
        firsts: &Firsts,
    ) -> Result<(ArrowTable, Notices)> {
        let (statistics, mut notices) = (self.1.statistics(shapes, subtotals, firsts)?, Notices::default());
        Ok((ArrowTable::of_batch("", zones.table_with(statistics, &self.0, &self.1, &mut notices)?), notices))
    }

    pub fn totals(&self) -> Vec<f64> {
        self.1.totals()
    }

    pub fn notices(&self, totals: [&[f64]; 2]) -> Notices {
        self.1.notices(&self.0.name, totals)
    }
}
