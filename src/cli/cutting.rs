//! `overlace split` and `overlace polygonize`.

use std::path::PathBuf;

use super::Report;
use super::fields::listed;
use super::job::Job;
use super::measuring::Measuring;
use super::product::Product;
use crate::{Operation, Options, Result};

#[derive(clap::Args)]
struct Cutting {
    #[command(flatten)]
    job: Job,

    /// Lengthen each line that stops within D of an edge, in the units of the coordinates
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    snap: Option<f64>,

    /// Take both layers to be in the CRS of the first, and reproject none
    #[arg(long)]
    assume_same_crs: bool,
}

#[derive(clap::Args)]
pub(super) struct Split {
    /// The polygons or lines to cut
    #[arg(value_name = "A")]
    layer: PathBuf,

    /// The lines to cut with. Polygons cut with their rings
    #[arg(value_name = "LINES")]
    lines: PathBuf,

    #[command(flatten)]
    cutting: Cutting,

    #[command(flatten)]
    measuring: Measuring,

    /// Scale these fields by each piece's share of its source feature
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    apportion: Vec<String>,
}

#[derive(clap::Args)]
pub(super) struct Polygonize {
    /// The lines, which may cross. The rings of polygons count too
    #[arg(value_name = "LINES")]
    lines: PathBuf,

    #[command(flatten)]
    cutting: Cutting,

    /// Give each face the fields of the point that lies in it
    #[arg(long, value_name = "POINTS")]
    labels: Option<PathBuf>,
}

impl Cutting {
    fn options(&self) -> Options {
        Options { snap: self.snap, ..Options::default() }.assume_same_crs(self.assume_same_crs)
    }
}

impl Split {
    pub fn run(&self, report: &Report) -> Result<()> {
        let (paths, options) = ([self.layer.clone(), self.lines.clone()], self.cutting.options());
        self.cutting.job.run_for(
            Product::Overlay(Operation::Difference),
            &paths,
            options,
            report,
            |layers, options| {
                let [apportion] = listed([&self.apportion], &mut layers[..1])?;
                layers[0].split(&layers[1], &self.measuring.added_to(options, layers)?.apportion(apportion))
            },
        )
    }
}

impl Polygonize {
    pub fn run(&self, report: &Report) -> Result<()> {
        let paths: Vec<_> = [&self.lines].into_iter().chain(&self.labels).cloned().collect();
        self.cutting.job.run(&paths, self.cutting.options(), report, |layers, options| {
            layers[0].polygonize(layers.get(1), options)
        })
    }
}
