//! The command line.

mod bbox;
mod convert;
mod coverage;
mod cutting;
mod fields;
mod info;
mod inputs;
mod interrupt;
mod job;
mod measuring;
mod output;
mod overlay;
mod product;
mod progress;
mod report;
mod synonyms;
mod tables;
mod threads;
mod watch;

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser, Subcommand};

use crate::{Error, ErrorKind, Operation, Result};
use overlay::{Dissolve, Overlay};
use report::Report;
pub use watch::parse_size;

const FILES_HELP: &str = "The extension picks the format, FILE#LAYER picks a layer, and - is GeoJSON on \
                          standard input or output.";

/// Exact, always valid and fast map overlay of GIS layers.
#[derive(Parser)]
#[command(name = "overlace", version, after_help = FILES_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// Stop with an error before taking more memory than this, such as 500MB or 8G [default: what the machine has]
    #[arg(long, global = true, value_name = "SIZE", value_parser = watch::parse_size)]
    memory_limit: Option<u64>,

    /// Print no notices and no summary, only errors
    #[arg(short, long, global = true)]
    quiet: bool,
}

/// The end of a subcommand's help.
fn example(arguments: &str) -> String {
    format!("Example:\n  overlace {arguments}\n\n{FILES_HELP}")
}

#[derive(Subcommand)]
enum Command {
    /// Everything that any layer covers, cut by all. With one layer, it makes each feature valid
    #[command(after_help = example("union counties.geojson zones.geojson -o pieces.geojson"))]
    Union(Overlay),
    /// What all layers cover
    #[command(after_help = example("intersection tracts.gpkg districts.shp --apportion population -o parts.gpkg"))]
    Intersection(Overlay),
    /// All of the first layer, cut by the others
    #[command(after_help = example("identity roads.fgb districts.fgb -o roads_by_district.fgb"))]
    Identity(Overlay),
    /// What the first layer covers and no other does
    #[command(after_help = example("difference parcels.shp lakes.shp -o land.shp"))]
    Difference(Overlay),
    /// What exactly one layer covers
    #[command(after_help = example("symmetric-difference old.parquet new.parquet -o changes.parquet"))]
    SymmetricDifference(Overlay),
    /// Everything, with later layers replacing earlier ones
    #[command(after_help = example("update zoning.gpkg amendments.gpkg -o current.gpkg"))]
    Update(Overlay),
    /// Each feature of the first layer, as far as the others cover it
    #[command(after_help = example("clip soils.parquet city.gpkg#boundary -o city_soils.parquet"))]
    Clip(Overlay),
    /// Join the features that agree in some fields
    #[command(after_help = example("dissolve parts.gpkg --by district --sum population -o totals.gpkg"))]
    Dissolve(Dissolve),
    /// A table of the pairs of features that overlap, with the size and the shares of each
    #[command(after_help = example("overlaps precincts.shp districts.shp --keep-b district -o table.csv"))]
    Overlaps(tables::Overlaps),
    /// Each zone, with counts, sums, means and categories of the features that overlap it
    #[command(after_help = example("summarize floods.gpkg tracts.gpkg --sum population --mean income -o out.gpkg"))]
    Summarize(tables::Summarize),
    /// Count the invalid features, overlaps, unmatched borders and gaps of a layer. Exits with 3 if there are any
    #[command(after_help = example("check precincts.shp --max-gap 5 -o problems.svg"))]
    Check(coverage::Check),
    /// Make a valid coverage of a layer: no overlaps, no narrow gaps, and borders that match
    #[command(after_help = example("clean precincts.shp --max-gap 5 -o precincts.gpkg"))]
    Clean(coverage::Clean),
    /// Cut polygons or lines by lines, into one row for each connected piece
    #[command(after_help = example("split tracts.gpkg rivers.shp --apportion population -o banks.gpkg"))]
    Split(cutting::Split),
    /// Make polygons of the faces that lines enclose
    #[command(after_help = example("polygonize borders.gpkg --labels names.csv -o parcels.gpkg"))]
    Polygonize(cutting::Polygonize),
    /// Write a layer in another format
    #[command(after_help = example("convert parcels.zip -o parcels.parquet"))]
    Convert(convert::Convert),
    /// Describe a layer: features, extent, area, CRS and fields
    #[command(after_help = example("info city.gpkg#parcels --json"))]
    Info(info::Info),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(overlace completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "overlace", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

impl Command {
    /// Returns the exit code.
    fn run(&self, report: &Report) -> Result<u8> {
        match self {
            Command::Union(overlay) => overlay.run(Operation::Union, report),
            Command::Intersection(overlay) => overlay.run(Operation::Intersection, report),
            Command::Identity(overlay) => overlay.run(Operation::Identity, report),
            Command::Difference(overlay) => overlay.run(Operation::Difference, report),
            Command::SymmetricDifference(overlay) => overlay.run(Operation::SymmetricDifference, report),
            Command::Update(overlay) => overlay.run(Operation::Update, report),
            Command::Clip(overlay) => overlay.run(Operation::Clip, report),
            Command::Dissolve(dissolve) => dissolve.run(report),
            Command::Overlaps(overlaps) => overlaps.run(report),
            Command::Summarize(summarize) => summarize.run(report),
            Command::Check(check) => return check.run(report),
            Command::Clean(clean) => clean.run(report),
            Command::Split(split) => split.run(report),
            Command::Polygonize(polygonize) => polygonize.run(report),
            Command::Completions { shell } => print_completions(*shell),
            Command::Convert(convert) => convert.run(report),
            Command::Info(info) => info.run(report),
        }
        .map(|()| 0)
    }
}

/// Prints the help or what is wrong with the arguments, and returns the exit code.
fn explain(error: &clap::Error) -> u8 {
    let advice = match error.get(ContextKind::InvalidSubcommand) {
        Some(ContextValue::String(name)) => synonyms::advice(name),
        _ => None,
    };
    match advice {
        Some(advice) => Report::new(false, None).error(&Error::usage(advice)),
        // A closed pipe is no reason to change the exit code.
        None => drop(error.print()),
    }
    if error.use_stderr() { 2 } else { 0 }
}

/// Runs the command line on `args`, the first of which is the program's name.
///
/// Returns the exit code: 0 on success, 1 on bad data, I/O or lack of memory, 2 on bad usage, 3 if a check finds problems.
/// From the first call on, an
/// interrupt removes unfinished output and ends the process. So does a lack of memory.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments = match Arguments::try_parse_from(args.into_iter().map(Into::into)) {
        Ok(arguments) => arguments,
        Err(error) => return explain(&error),
    };
    interrupt::clean_up_on_interrupt();
    let report = Report::new(arguments.quiet, arguments.memory_limit);
    let threads = arguments.threads.map_or(0, NonZeroUsize::get);
    match watch::run(threads, &report, || arguments.command.run(&report)) {
        Ok(code) => code,
        Err(error) if error.is_broken_pipe() => 0,
        Err(error) => {
            report.error(&error);
            if error.kind() == ErrorKind::Usage { 2 } else { 1 }
        }
    }
}
