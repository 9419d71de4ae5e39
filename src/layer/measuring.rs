//! Where sizes are measured, on the map or on the ellipsoid, and the notice of a map that distorts them.

use std::sync::Arc;

use super::Layer;
use crate::advice::Setting;
use crate::collect::sizes::projection::Distortion;
use crate::crs::{self, Crs};
use crate::kernel::{Bounds, Dimension, Shapes};
use crate::notice::Notice;
use crate::{Error, Options, Result};

/// A notice tells of a distortion that is larger than this.
const NOTICEABLE: f64 = 0.01;

/// What a result takes from the geometry of a layer.
#[derive(Clone, Copy)]
pub(super) struct Measured<'a> {
    pub shapes: &'a Shapes,
    pub sizes: bool,
    pub shares: bool,
}

impl<'a> Measured<'a> {
    pub fn sizes(shapes: &'a Shapes) -> Self {
        Self { shapes, sizes: true, shares: false }
    }

    pub fn shares(shapes: &'a Shapes) -> Self {
        Self { shapes, sizes: false, shares: true }
    }
}

impl Layer {
    /// The options, with how sizes in this layer's CRS are measured settled. Degrees go by the ellipsoid unless the
    /// options say otherwise, and projections only if they say so.
    pub(crate) fn measuring(&self, options: &Options) -> Result<Options> {
        let is_in_degrees = |crs: &Crs| crs.is_geographic() && !crs.has_other_angles();
        let is_geodesic = options.geodesic.unwrap_or(self.crs.as_ref().is_some_and(is_in_degrees));
        let mut settled = options.clone().geodesic(is_geodesic);
        if let Some(crs) = self.crs.as_ref().filter(|crs| is_geodesic && !is_in_degrees(crs)) {
            self.check_measurable(options)?;
            let projection = crs::projection(crs).map_err(|cause| {
                Error::data(format!("sizes in {crs} cannot be measured on the ellipsoid: {cause}"))
                    .in_input(&self.name)
            })?;
            settled.projection = Some(Arc::new(projection));
        }
        Ok(settled)
    }

    /// Refuses angles such as grads, unless the options ask for planar sizes.
    pub(crate) fn check_measurable(&self, options: &Options) -> Result<()> {
        match &self.crs {
            Some(crs) if options.geodesic != Some(false) && crs.has_other_angles() => {
                let cause =
                    format!("sizes cannot be measured in {crs}, whose angles are not degrees; reproject it");
                Err(Error::data(cause).in_input(&self.name))
            }
            _ => Ok(()),
        }
    }

    /// Tells how far this layer's projection distorts what is measured within a box, unless the options have chosen
    /// where to measure.
    pub(super) fn distortion_notice(
        &self,
        options: &Options,
        measured: &[Measured<'_>],
        within: impl FnOnce() -> Bounds,
    ) -> Option<Notice> {
        let has_size =
            |layer: &&Measured<'_>| (layer.sizes || layer.shares) && !layer.shapes.has_only(Dimension::Point);
        let mut measured = measured.iter().filter(has_size).peekable();
        measured.peek().filter(|_| options.geodesic.is_none())?;
        let crs = self.crs.as_ref().filter(|crs| !crs.is_geographic())?;
        let (projection, within) = (crs::projection(crs).ok()?, within());
        let mut worst = [("sizes", 0.0_f64), ("shares", 0.0)];
        for &Measured { shapes, sizes, shares } in measured {
            let Distortion { of_sizes, of_shares } = projection.distortion(shapes, within);
            worst[0].1 = worst[0].1.max(if sizes { of_sizes } else { 0.0 });
            worst[1].1 = worst[1].1.max(if shares { of_shares } else { 0.0 });
        }
        let noticeable = worst.iter().filter(|&&(_, error)| error > NOTICEABLE);
        let errors: Vec<_> =
            noticeable.map(|(what, error)| format!("{what} by up to {}%", (100.0 * error).ceil())).collect();
        (!errors.is_empty()).then(|| {
            let errors = errors.join(" and ");
            Notice::from(format!("the map of {crs} distorts {errors} here"))
                .in_input(&self.name)
                .advise(Setting::on("geodesic") + " measures on the ellipsoid")
        })
    }

    /// The sum of the areas of its features as an overlay sees them, and any notice. It is planar unless the options ask.
    #[cfg(feature = "cli")]
    pub(crate) fn area(&self, options: &Options) -> Result<(f64, Option<Notice>)> {
        let settled = self.measuring(&options.clone().geodesic(options.geodesic == Some(true)))?;
        let area = settled.run(|monitor| {
            crate::operations::tables::area::total_area(&self.input(), settled.metric(), monitor)
        })?;
        let measured = Measured { sizes: area > 0.0, ..Measured::sizes(&self.shapes) };
        Ok((area, self.distortion_notice(options, &[measured], || self.shapes.bounds())))
    }
}
