//! The overlay subcommands and `overlace dissolve`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;
use rayon::prelude::*;

use super::{Report, progress};
use crate::formats::Destination;
use crate::layer::counted;
use crate::monitor::Monitor;
use crate::{Error, Layer, Operation, Options, Result, Rows};

#[derive(Clone, Copy, ValueEnum)]
enum RowsArgument {
    /// One row for each pair of features that overlap, then for what is left of each
    Pairs,
    /// One row for each face, with the list and count of the features that cover it
    Faces,
}

/// What every subcommand that sweeps takes.
#[derive(clap::Args)]
struct Job {
    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Snap-round the result to a grid of this spacing, in the units of the coordinates
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    grid_size: Option<f64>,

    /// Print counts and the time of each stage
    #[arg(long)]
    stats: bool,
}

#[derive(clap::Args)]
pub(super) struct Overlay {
    /// The layers. The result is in the coordinate system of the first
    #[arg(value_name = "LAYER", required = true)]
    layers: Vec<PathBuf>,

    #[command(flatten)]
    job: Job,

    /// What a row stands for
    #[arg(long, value_enum, default_value = "pairs")]
    rows: RowsArgument,

    /// Also keep results of another dimension than the first layer's, such as where features only touch
    #[arg(long)]
    keep_lower_dimensions: bool,

    /// Move later layers onto the first where they are within D, in the units of the coordinates
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    snap: Option<f64>,

    /// Merge each face smaller than S into a neighbour (square metres for longitude and latitude)
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    min_area: Option<f64>,

    /// Scale these fields by each piece's share of its source feature
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    apportion: Vec<String>,

    /// Take all layers to be in the coordinate system of the first, and reproject none
    #[arg(long)]
    assume_same_crs: bool,
}

#[derive(clap::Args)]
pub(super) struct Dissolve {
    /// The layer
    #[arg(value_name = "LAYER")]
    layer: PathBuf,

    #[command(flatten)]
    job: Job,

    /// Join the features that agree in these fields [default: join all]
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    by: Vec<String>,

    /// Add up these fields
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    sum: Vec<String>,
}

impl Overlay {
    pub fn run(&self, operation: Operation, report: &Report) -> Result<()> {
        operation.check_layer_count(self.layers.len())?;
        let rows = match self.rows {
            RowsArgument::Pairs => Rows::Pairs,
            RowsArgument::Faces => Rows::Faces,
        };
        let options = Options { snap: self.snap, min_area: self.min_area, ..Options::default() }
            .rows(rows)
            .keep_lower_dimensions(self.keep_lower_dimensions)
            .apportion(&self.apportion)
            .assume_same_crs(self.assume_same_crs);
        self.job.run(&self.layers, options, report, |layers, options| {
            Layer::overlay_all(layers, operation, options)
        })
    }
}

impl Dissolve {
    pub fn run(&self, report: &Report) -> Result<()> {
        let [by, sum] =
            [&self.by, &self.sum].map(|names| names.iter().map(String::as_str).collect::<Vec<_>>());
        let paths = std::slice::from_ref(&self.layer);
        self.job
            .run(paths, Options::default(), report, |layers, options| layers[0].dissolve(&by, &sum, options))
    }
}

impl Job {
    fn run(
        &self,
        paths: &[PathBuf],
        options: Options,
        report: &Report,
        work: impl FnOnce(&[Layer], &Options) -> Result<Layer>,
    ) -> Result<()> {
        let monitor = Arc::new(Monitor::default());
        let forced_piled = std::env::var("OVERLACE_TEST_PILED").ok().and_then(|layers| layers.parse().ok());
        let options =
            Options { forced_piled, grid_size: self.grid_size, monitor: Some(monitor.clone()), ..options };
        options.check()?;
        if paths.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::usage("only one layer can come from standard input"));
        }
        let destination = Destination::check(&self.output, paths)?;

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
