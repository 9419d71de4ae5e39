//! What every subcommand that sweeps does: it reads layers, works on them, writes the result and reports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Report, progress};
use crate::formats::Destination;
use crate::layer::counted;
use crate::monitor::Monitor;
use crate::{Error, Layer, Options, Result};

#[derive(clap::Args)]
pub(super) struct Job {
    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Print counts and the time of each stage
    #[arg(long)]
    stats: bool,
}

impl Job {
    pub fn run(
        &self,
        paths: &[PathBuf],
        options: Options,
        report: &Report,
        work: impl FnOnce(&[Layer], &Options) -> Result<Layer>,
    ) -> Result<()> {
        self.run_for(true, paths, options, report, work)
    }

    /// The same for a result that may be a plain table.
    pub fn run_for(
        &self,
        has_geometry: bool,
        paths: &[PathBuf],
        options: Options,
        report: &Report,
        work: impl FnOnce(&[Layer], &Options) -> Result<Layer>,
    ) -> Result<()> {
        let monitor = Arc::new(Monitor::default());
        let forced_piled = std::env::var("OVERLACE_TEST_PILED").ok().and_then(|layers| layers.parse().ok());
        let options = Options { forced_piled, monitor: Some(monitor.clone()), ..options };
        options.check()?;
        if paths.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::usage("only one layer can come from standard input"));
        }
        let destination = Destination::check(&self.output, paths, has_geometry)?;

        let (notices, sizes, rows) = progress::show_while(&monitor, report.shows_progress(), || {
            // Every file is read to its end, so that the error is that of the first, whichever thread is quicker.
            let read = || paths.par_iter().map(Layer::read).collect::<Vec<_>>().into_iter().collect();
            let layers: Vec<Layer> = monitor.stage("read", read)?;
            let result = work(&layers, &options)?;
            let mut notices: Vec<String> =
                layers.iter().chain([&result]).flat_map(Layer::notices).cloned().collect();
            let sizes: Vec<String> = layers.into_iter().map(|layer| layer.len().to_string()).collect();
            notices.extend(monitor.stage("write", || destination.write(&result))?);
            Ok::<_, Error>((notices, sizes, result.len()))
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
