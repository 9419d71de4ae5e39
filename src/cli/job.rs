//! What every subcommand that sweeps does: it reads layers, works on them, writes the result and reports.

use std::path::PathBuf;

use super::fields::is_blank;
use super::inputs::{Inputs, Reading, features_read};
use super::output::Writing;
use super::product::Product;
use super::threads::with_serial_share;
use super::{Report, bbox, progress};
use crate::layer::counted;
use crate::notice::Notices;
use crate::plan::Route;
use crate::{Error, Layer, Options, Result};

#[derive(clap::Args)]
pub(super) struct Job {
    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Print counts and the time of each stage
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    writing: Writing,
}

impl Job {
    pub fn run(
        &self,
        paths: &[PathBuf],
        options: Options,
        report: &Report,
        work: impl FnOnce(&mut [Layer], &Options) -> Result<Layer>,
    ) -> Result<()> {
        self.run_for(Product::Layer, paths, options, report, work)
    }

    /// The same for a result of which more is known.
    pub fn run_for(
        &self,
        product: Product,
        paths: &[PathBuf],
        options: Options,
        report: &Report,
        work: impl FnOnce(&mut [Layer], &Options) -> Result<Layer>,
    ) -> Result<()> {
        let monitor = report.monitor.clone();
        let options = Options { route: route(), monitor: Some(monitor.clone()), ..options };
        options.check()?;
        let inputs = self.reading.inputs(paths, self.writing.keep_zm)?;
        let destination = self.writing.destination(&self.output, paths, product != Product::Overlaps)?;
        let name = destination.to_string();

        let run = || {
            progress::show_while(&monitor, report.shows_progress(), || {
                let mut layers = read(&inputs, product, &options, report)?;
                let has_blank_input = layers.iter().any(is_blank);
                let mut result = work(&mut layers, &options)?;
                let destination = self.writing.for_result(destination, &mut result, has_blank_input)?;
                let mut notices: Notices =
                    layers.iter().chain([&result]).flat_map(|layer| layer.notices.clone()).collect();
                let sizes: Vec<String> = layers.into_iter().map(|layer| features_read(&layer)).collect();
                let written = monitor.stage("write", || destination.write(&result))?;
                notices.extend(written.notices);
                Ok::<_, Error>((notices, sizes, written.rows))
            })
        };
        let (outcome, serial_share) = if self.stats { with_serial_share(run) } else { (run(), None) };
        let (notices, sizes, rows) = outcome?;
        report.notices(notices);
        if self.stats {
            report.stats(&monitor, serial_share);
        }
        let noun = if sizes == ["1"] { "feature" } else { "features" };
        report.summary(format_args!(
            "wrote {} from {} {noun} to {name}",
            counted(rows, "row"),
            sizes.join(" + ")
        ));
        Ok(())
    }
}

/// Reads as much of each input as the rows of a product need.
pub(super) fn read(
    inputs: &Inputs<'_>,
    product: Product,
    options: &Options,
    report: &Report,
) -> Result<Vec<Layer>> {
    report.reading(inputs.paths, || {
        let read = match product {
            _ if inputs.has_box() => bbox::read(inputs, product, options),
            // Its notices tell of all that lies outside the zones.
            Product::Summary { .. } => inputs.read_needed(None, options),
            _ => inputs.read_needed(product.as_overlay(options), options),
        };
        let (mut layers, taken): (Vec<_>, Vec<_>) = read?.into_iter().unzip();
        inputs.settle_shared(&mut layers, &taken).map(|()| layers)
    })
}

/// The plan's own choice, but in a build for tests. There `OVERLACE_ROUTE` has a bit for each of two layers that is to
/// count as deep, and a third for the other shortcuts.
fn route() -> Route {
    let bits =
        cfg!(feature = "force-route").then(|| std::env::var("OVERLACE_ROUTE").ok()?.parse::<u64>().ok());
    bits.flatten().map_or_else(Route::default, |bits| Route::forced(bits & 0b11, bits & 0b100 != 0))
}
