//! `overlace overlaps` and `overlace summarize`.

use std::path::{Path, PathBuf};

use super::Report;
use super::fields::{as_strs, listed};
use super::job::Job;
use super::measuring::Measuring;
use super::product::Product;
use crate::{Layer, Options, Result, Summary};

#[derive(clap::Args)]
#[command(mut_arg("output", |output| output.value_name("TABLE").help("A .parquet, .csv or .gpkg file, or - for CSV")))]
pub(super) struct Overlaps {
    /// The first layer, in whose CRS sizes are measured
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The second layer
    #[arg(value_name = "B")]
    second: PathBuf,

    #[command(flatten)]
    job: Job,

    #[command(flatten)]
    measuring: Measuring,

    /// Add these fields of A
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    keep_a: Vec<String>,

    /// Add these fields of B
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    keep_b: Vec<String>,

    /// Take B to be in the CRS of A, and do not reproject it
    #[arg(long)]
    assume_same_crs: bool,
}

#[derive(clap::Args)]
pub(super) struct Summarize {
    /// The polygons to summarize for, in whose CRS sizes are measured
    zones: PathBuf,

    /// The polygons, lines or points to summarize
    source: PathBuf,

    #[command(flatten)]
    job: Job,

    #[command(flatten)]
    measuring: Measuring,

    /// Add F_sum: a count such as people, shared out by each feature's share in the zone
    #[arg(long, value_name = "F,...", value_delimiter = ',')]
    sum: Vec<String>,

    /// Add F_mean: a rate, weighted by the size of the overlaps
    #[arg(long, value_name = "F,...", value_delimiter = ',')]
    mean: Vec<String>,

    /// Add F_largest: the value that covers most of the zone
    #[arg(long, value_name = "F,...", value_delimiter = ',')]
    largest: Vec<String>,

    /// Add F_V for each value V: the share of the zone that it covers
    #[arg(long, value_name = "F,...", value_delimiter = ',')]
    share: Vec<String>,

    /// Weigh sums and means by a third layer, or by a field of it, in place of plain area
    #[arg(long, value_name = "LAYER[:FIELD]")]
    weights: Option<PathBuf>,

    /// Take all layers to be in the CRS of the zones, and reproject none
    #[arg(long)]
    assume_same_crs: bool,
}

impl Overlaps {
    pub fn run(&self, report: &Report) -> Result<()> {
        let paths = [self.first.clone(), self.second.clone()];
        let options = Options::default().assume_same_crs(self.assume_same_crs);
        self.job.run_for(Product::Overlaps, &paths, options, report, |layers, options| {
            let [keep_a] = listed([&self.keep_a], &mut layers[..1])?;
            let [keep_b] = listed([&self.keep_b], &mut layers[1..])?;
            let options = self.measuring.added_to(options, layers)?;
            layers[0].overlaps(&layers[1], &as_strs(&keep_a), &as_strs(&keep_b), &options)
        })
    }
}

impl Summarize {
    pub fn run(&self, report: &Report) -> Result<()> {
        let (weights, field) = self.weights.as_deref().map(split_field).unzip();
        let paths: Vec<PathBuf> =
            [&*self.zones, &*self.source].into_iter().chain(weights).map(Into::into).collect();
        let options = Options::default().assume_same_crs(self.assume_same_crs);
        let product = Product::Summary { has_shares: !self.share.is_empty() };
        self.job.run_for(product, &paths, options, report, |layers, options| {
            let [sum, mean, largest, share] =
                listed([&self.sum, &self.mean, &self.largest, &self.share], &mut layers[1..2])?;
            listed([field.flatten().map(String::from).as_slice()], &mut layers[2..])?;
            let mut summary = Summary::default().sum(sum).mean(mean).largest(largest).share(share);
            if let Some(weights) = layers.get(2) {
                summary = summary.weights(weights, field.flatten());
            }
            layers[0].summarize(&layers[1], &summary, &self.measuring.added_to(options, layers)?)
        })
    }
}

/// Cuts at the first `:` that follows the name of a layer, since both paths and fields may hold one.
fn split_field(given: &Path) -> (&Path, Option<&str>) {
    let text = given.to_str().filter(|_| !given.exists()).unwrap_or_default();
    let mut cuts = text.match_indices(':').map(|(at, _)| (Path::new(&text[..at]), Some(&text[at + 1..])));
    cuts.find(|(path, _)| Layer::is_named_by(path)).unwrap_or((given, None))
}
