//! The option of every subcommand that measures sizes.

use crate::{Error, Layer, Options, Result};

#[derive(clap::Args)]
pub(super) struct Measuring {
    /// Measure sizes and shares in metres on the ellipsoid, and not on the map of a projection
    #[arg(long)]
    geodesic: bool,
}

impl Measuring {
    pub fn added_to(&self, options: &Options, layers: &[Layer]) -> Result<Options> {
        if self.geodesic && layers.iter().all(|layer| layer.crs.is_none()) {
            let cause = "its CRS is unknown, so --geodesic cannot place it on the ellipsoid; --crs names it";
            return Err(Error::usage(cause).in_input(&layers[0].name));
        }
        Ok(Options { geodesic: self.geodesic.then_some(true), ..options.clone() })
    }
}
