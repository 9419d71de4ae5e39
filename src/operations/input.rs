//! A layer on its way into an overlay, and the checks that it must pass.

use super::Name;
use crate::collect::sizes::measure::Metric;
use crate::kernel::{Dimension, Grid, Shape, Shapes};
use crate::monitor::Monitor;
use crate::{Error, Result};

/// The geometry of a layer, and what to call it in an error.
pub(crate) struct Input<'a> {
    pub name: Name,
    pub shapes: &'a Shapes,
}

impl<'a> Input<'a> {
    pub fn numbered(layer: usize, shapes: &'a Shapes) -> Self {
        Self { name: format!("layer {layer}").into(), shapes }
    }

    /// Names the layers in the error of a run that is out of memory.
    pub fn announce(inputs: &[Self], monitor: &Monitor) {
        let layers = inputs.iter().map(|input| (input.name.to_string(), Some(input.shapes.point_count())));
        monitor.grow(|growth| growth.layers = layers.collect());
    }

    pub fn check_range(&self) -> Result<()> {
        self.shapes.check_range().map_err(|error| self.name.blame(error))
    }

    pub fn check_measurable(&self, metric: Metric<'_>) -> Result<()> {
        let stray = metric.first_stray(self.shapes);
        stray.map_or(Ok(()), |(row, cause)| Err(self.fault(row, Error::data(cause))))
    }

    /// Fails at the first feature that is too far out for a grid of this size.
    pub fn check_grid(&self, size: Option<f64>) -> Result<()> {
        let Some(grid) = size.map(Grid::new) else { return Ok(()) };
        let check = |(row, shape): (usize, Shape<'_>)| {
            shape
                .points()
                .iter()
                .try_for_each(|&point| grid.check_reach(point))
                .map_err(|error| self.fault(row, error))
        };
        self.shapes.iter().enumerate().try_for_each(check)
    }

    /// Fails at the first feature with a part of another dimension, and gives the rule that it breaks.
    pub fn require(&self, rule: &str, dimensions: &[Dimension]) -> Result<()> {
        let stray = |(row, shape): (usize, Shape<'_>)| {
            Some((row, shape.parts().map(|part| part.dimension()).find(|own| !dimensions.contains(own))?))
        };
        let Some((row, dimension)) = self.shapes.iter().enumerate().find_map(stray) else { return Ok(()) };
        let noun = ["point", "line", "polygon"][dimension as usize];
        Err(self.fault(row, Error::data(format!("{rule}, and this is a {noun}"))))
    }

    fn fault(&self, row: usize, error: Error) -> Error {
        self.name.blame(error.in_feature(row))
    }
}
