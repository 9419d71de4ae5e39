//! The overlay subcommands and `overlace dissolve`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::Report;
use super::fields::{as_strs, listed};
use super::job::Job;
use super::measuring::Measuring;
use super::product::Product;
use crate::{Layer, Operation, Options, Result, Rows};

#[derive(Clone, Copy, ValueEnum)]
enum RowsArgument {
    /// One row for each pair of features that overlap, then for what is left of each
    Pairs,
    /// One row for each face, with the list and count of the features that cover it
    Faces,
}

#[derive(clap::Args)]
struct Rounding {
    /// Snap-round the result to a grid of this spacing, in the units of the coordinates
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    grid_size: Option<f64>,
}

impl Rounding {
    fn options(&self) -> Options {
        Options { grid_size: self.grid_size, ..Options::default() }
    }
}

#[derive(clap::Args)]
pub(super) struct Overlay {
    /// The layers. The result is in the CRS of the first
    #[arg(value_name = "LAYER", required = true)]
    layers: Vec<PathBuf>,

    #[command(flatten)]
    job: Job,

    #[command(flatten)]
    rounding: Rounding,

    #[command(flatten)]
    measuring: Measuring,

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

    /// Take all layers to be in the CRS of the first, and reproject none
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

    #[command(flatten)]
    rounding: Rounding,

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
        let options = Options { snap: self.snap, min_area: self.min_area, ..self.rounding.options() }
            .rows(rows)
            .keep_lower_dimensions(self.keep_lower_dimensions)
            .apportion(&self.apportion)
            .assume_same_crs(self.assume_same_crs);
        let product = Product::Overlay(operation);
        self.job.run_for(product, &self.layers, options, report, |layers, options| {
            let shown = (0..layers.len()).filter(|&input| product.has_rows_of(input)).count();
            let [apportion] = listed([&self.apportion], &mut layers[..shown])?;
            Layer::overlay_all(
                layers,
                operation,
                &self.measuring.added_to(options, layers)?.apportion(apportion),
            )
        })
    }
}

impl Dissolve {
    pub fn run(&self, report: &Report) -> Result<()> {
        let paths = std::slice::from_ref(&self.layer);
        self.job.run(paths, self.rounding.options(), report, |layers, options| {
            let [by, sum] = listed([&self.by, &self.sum], layers)?;
            layers[0].dissolve(&as_strs(&by), &as_strs(&sum), options)
        })
    }
}
