//! A layer on its way into an overlay, and the checks that it must pass.

use super::sizes::ellipsoid::first_off_the_globe;
use super::{Options, Rows};
use crate::kernel::{Dimension, Grid, Shape, Shapes};
use crate::{Error, Result};

/// The geometry of a layer, and what to call it in an error.
pub(crate) struct Input<'a> {
    pub name: String,
    pub shapes: &'a Shapes,
}

impl<'a> Input<'a> {
    pub fn numbered(layer: usize, shapes: &'a Shapes) -> Self {
        Self { name: format!("layer {layer}"), shapes }
    }

    pub fn check_range(&self) -> Result<()> {
        self.shapes.check_range().map_err(|error| error.in_input(&self.name))
    }

    pub fn check_measurable(&self, options: &Options) -> Result<()> {
        let stray = (options.geodesic == Some(true)).then(|| first_off_the_globe(self.shapes)).flatten();
        let error = || Error::data("its coordinates are not longitude and latitude").in_input(&self.name);
        stray.map_or(Ok(()), |row| Err(error().in_feature(row)))
    }

    /// Fails at the first feature that the options cannot work on.
    pub fn check_against(&self, options: &Options) -> Result<()> {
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
        if options.measures() {
            self.check_measurable(options)?;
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
