//! Tables of overlaps and summaries, from flat arrays and from Arrow tables.

use super::{FlatLayer, Run};
use crate::Result;
use crate::operations::Input;
use crate::operations::tables::{Fields, Layers, Overlaps, Statistics, measure_overlaps, summarize_shapes};
use crate::parallel::try_map;
#[cfg(feature = "geoparquet")]
use crate::{Layer, Options, formats::ArrowTable};

impl Run {
    pub fn overlaps(&self, layers: &[FlatLayer<'_>; 2]) -> Result<Overlaps> {
        self.0.run(|monitor| {
            let shapes = try_map(layers, FlatLayer::to_shapes)?;
            let inputs =
                [0, 1].map(|layer| Input { name: layers[layer].name.into(), shapes: &shapes[layer] });
            measure_overlaps(inputs.each_ref(), &self.0, monitor)
        })
    }

    /// `layers` are the zones, the source and perhaps the weights.
    pub fn summarize(&self, layers: &[FlatLayer<'_>], fields: &Fields) -> Result<Statistics> {
        self.0.run(|monitor| {
            let shapes = try_map(layers, FlatLayer::to_shapes)?;
            let input = |layer: usize| Input { name: layers[layer].name.into(), shapes: &shapes[layer] };
            let weights = (layers.len() > 2).then(|| input(2));
            let layers = Layers {
                zones: input(0),
                source: input(1),
                weights,
                given_source: &shapes[1],
                has_all_zones: true,
            };
            summarize_shapes(&layers, fields, &self.0, monitor)
        })
    }

    /// Does any work on tables as on layers. It gives the notices of its input and of its result too.
    #[cfg(feature = "geoparquet")]
    pub fn on_tables(
        &self,
        tables: &[ArrowTable],
        work: impl FnOnce(&[Layer], &Options) -> Result<Layer> + Send,
    ) -> Result<(ArrowTable, Vec<String>)> {
        self.0.run(|_| {
            let read = try_map(tables, |table| table.to_layer(&table.attribute_columns()?, self.0.keeps_zm))?;
            let (layers, columns): (Vec<_>, Vec<_>) = read.into_iter().unzip();
            let in_this_pool = Options { threads: None, ..self.0.clone() };
            let result = work(&layers, &in_this_pool)?;
            let notices = layers.iter().chain([&result]).flat_map(Layer::notices).cloned().collect();
            Ok((ArrowTable::of(&result, &columns[0])?, notices))
        })
    }
}
