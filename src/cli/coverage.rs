//! `overlace check` and `overlace clean`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::inputs::Reading;
use super::job::{self, Job};
use super::measuring::Measuring;
use super::output::Writing;
use super::product::Product;
use super::{Report, progress};
use crate::formats::Destination;
use crate::layer::counted;
use crate::{Error, Layer, Options, OverlapRule, Result};

/// The exit code of a check that has found problems.
const PROBLEMS_FOUND: u8 = 3;

#[derive(clap::Args)]
pub(super) struct Check {
    /// The polygons to check
    #[arg(value_name = "A")]
    layer: PathBuf,

    /// Write each problem as a feature, with its kind, size and rows
    #[arg(short, long, value_name = "PROBLEMS")]
    output: Option<PathBuf>,

    /// Count holes no wider than W as gaps, in the units of the coordinates [default: no hole is a problem]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    max_gap: Option<f64>,

    #[command(flatten)]
    measuring: Measuring,

    /// Print JSON instead of text
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    writing: Writing,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rule {
    /// The one that has the longest border with it
    LongestBorder,
    /// The one with the largest area
    Largest,
    /// The one with the smallest area
    Smallest,
    /// The one that comes first in the layer
    First,
}

#[derive(clap::Args)]
pub(super) struct Clean {
    /// The polygons to clean
    #[arg(value_name = "A")]
    layer: PathBuf,

    #[command(flatten)]
    job: Job,

    #[command(flatten)]
    measuring: Measuring,

    /// First join borders that run within D of each other, in the units of the coordinates
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    snap: Option<f64>,

    /// Give each gap no wider than W to a neighbour, in the units of the coordinates [default: fill none]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    max_gap: Option<f64>,

    /// Which of its features an overlap goes to
    #[arg(long, value_enum, value_name = "RULE", default_value = "longest-border")]
    overlaps: Rule,
}

impl Check {
    /// Returns the exit code.
    pub fn run(&self, report: &Report) -> Result<u8> {
        let monitor = report.monitor.clone();
        let options = Options { max_gap: self.max_gap, monitor: Some(monitor.clone()), ..Options::default() };
        options.check()?;
        let writes_to_stdout = self.output.as_deref() == Some(Path::new("-"));
        if self.json && writes_to_stdout {
            return Err(Error::usage("--json and -o - cannot share standard output"));
        }
        let paths = std::slice::from_ref(&self.layer);
        let input = self.reading.inputs(paths, self.writing.keep_zm)?;
        let destination =
            self.output.as_ref().map(|path| self.writing.destination(path, paths, true)).transpose()?;

        let (layer, check) = progress::show_while(&monitor, report.shows_progress(), || {
            let mut layers = job::read(&input, Product::Layer, &options, report)?;
            let check = layers[0].check(&self.measuring.added_to(&options, &layers)?)?;
            Ok::<_, Error>((layers.swap_remove(0), check))
        })?;
        report.notices(layer.notices.clone());
        if let Some(destination) = destination {
            let mut problems = check.problems().clone();
            report.notices(problems.notices.clone());
            let destination = self.writing.for_result(destination, &mut problems, false)?;
            despite_closed_pipe(write_problems(&problems, &destination, report))?;
        }
        if !writes_to_stdout {
            despite_closed_pipe(self.print(&layer, &check))?;
        }
        report.summary(format_args!("found {}", counted(check.problems().len(), "problem")));
        Ok(if check.is_clean() { 0 } else { PROBLEMS_FOUND })
    }

    fn print(&self, layer: &Layer, check: &crate::Check) -> Result<()> {
        let counts = [
            ("features", (0..layer.len()).filter(|&row| layer.is_chosen(row)).count()),
            ("invalid", check.invalid()),
            ("overlaps", check.overlaps()),
            ("mismatches", check.mismatches()),
            ("gaps", check.gaps()),
            ("holes", check.holes()),
            ("empty", check.empty()),
        ];
        let text = if self.json {
            let mut json = serde_json::Value::from_iter(counts);
            json["is_clean"] = check.is_clean().into();
            format!("{json:#}\n")
        } else {
            counts.map(|(name, count)| format!("{name:12}{count}\n")).concat()
        };
        Ok(io::stdout().write_all(text.as_bytes())?)
    }
}

/// The exit code still tells of problems if the reader of the output has seen enough.
fn despite_closed_pipe(written: Result<()>) -> Result<()> {
    written.or_else(|error| if error.is_broken_pipe() { Ok(()) } else { Err(error) })
}

fn write_problems(problems: &Layer, destination: &Destination, report: &Report) -> Result<()> {
    let points = destination.holds_one_dimension().then(|| problems.as_points_if_mixed()).flatten();
    report.notices(destination.write(points.as_ref().unwrap_or(problems))?.notices);
    report
        .notices(points.map(|_| {
            format!("{destination}: it cannot mix polygons and points, so each problem is a point")
        }));
    Ok(())
}

impl Clean {
    pub fn run(&self, report: &Report) -> Result<()> {
        let rule = match self.overlaps {
            Rule::LongestBorder => OverlapRule::LongestBorder,
            Rule::Largest => OverlapRule::Largest,
            Rule::Smallest => OverlapRule::Smallest,
            Rule::First => OverlapRule::First,
        };
        let options = Options { snap: self.snap, max_gap: self.max_gap, ..Options::default() }.overlaps(rule);
        self.job.run(std::slice::from_ref(&self.layer), options, report, |layers, options| {
            layers[0].clean(&self.measuring.added_to(options, layers)?)
        })
    }
}
