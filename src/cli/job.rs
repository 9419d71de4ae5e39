//! What every subcommand that sweeps does: it reads layers, works on them, writes the result and reports.

use std::path::PathBuf;

use super::inputs::{Reading, features_read};
use super::output::Writing;
use super::{Report, progress};
use crate::layer::counted;
use crate::{Error, Layer, Operation, Options, Result};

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

/// What a job makes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Product {
    /// One that may depend on all that the inputs have.
    Layer,
    Overlay(Operation),
    /// A table with no geometry.
    Overlaps,
}

impl Job {
    pub fn run(
        &self,
        paths: &[PathBuf],
        options: Options,
        report: &Report,
        work: impl FnOnce(&[Layer], &Options) -> Result<Layer>,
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
        work: impl FnOnce(&[Layer], &Options) -> Result<Layer>,
    ) -> Result<()> {
        let monitor = report.monitor.clone();
        let forced_piled = std::env::var("OVERLACE_TEST_PILED").ok().and_then(|layers| layers.parse().ok());
        let options = Options { forced_piled, monitor: Some(monitor.clone()), ..options };
        options.check()?;
        let inputs = self.reading.inputs(paths, self.writing.keep_zm)?;
        let destination = self.writing.destination(&self.output, paths, product != Product::Overlaps)?;
        let operation = match product {
            Product::Layer => None,
            Product::Overlay(operation) => Some(operation),
            Product::Overlaps => Some(Operation::Intersection),
        };

        let (notices, sizes, rows) = progress::show_while(&monitor, report.shows_progress(), || {
            let layers = report.reading(paths, || inputs.read(operation, &options))?;
            let result = work(&layers, &options)?;
            let mut notices: Vec<String> =
                layers.iter().chain([&result]).flat_map(Layer::notices).cloned().collect();
            let sizes: Vec<String> = layers.into_iter().map(|layer| features_read(&layer)).collect();
            let written = monitor.stage("write", || destination.write(&result))?;
            notices.extend(written.notices);
            Ok::<_, Error>((notices, sizes, written.rows))
        })?;
        report.notices(notices);
        if self.stats {
            report.stats(&monitor);
        }
        report.summary(format_args!(
            "wrote {} from {} features to {destination}",
            counted(rows, "row"),
            sizes.join(" + ")
        ));
        Ok(())
    }
}
