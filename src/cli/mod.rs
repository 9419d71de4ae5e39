//! The command line.

mod convert;
mod info;
mod interrupt;
mod report;

use std::ffi::OsString;
use std::num::NonZeroUsize;

use clap::{Parser, Subcommand};

use crate::{Error, ErrorKind, Result};
use report::Report;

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

    /// Print no notices and no summary, only errors
    #[arg(short, long, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Write a layer in another format
    #[command(after_help = FILES_HELP)]
    Convert(convert::Convert),
    /// Describe a layer: features, extent, area, coordinate system and fields
    #[command(after_help = FILES_HELP)]
    Info(info::Info),
}

impl Arguments {
    fn run(&self, report: &Report) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, NonZeroUsize::get))
            .build()
            .map_err(|error| Error::new(ErrorKind::Io, format!("cannot start the threads: {error}")))?;
        pool.install(|| match &self.command {
            Command::Convert(convert) => convert.run(report),
            Command::Info(info) => info.run(report),
        })
    }
}

/// Runs the command line on `args`, the first of which is the program's name.
///
/// Returns the exit code: 0 on success, 1 on bad data or I/O, 2 on bad usage. From the first call on, an
/// interrupt removes unfinished output and ends the process.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments = match Arguments::try_parse_from(args.into_iter().map(Into::into)) {
        Ok(arguments) => arguments,
        Err(error) => {
            // A closed pipe is no reason to change the exit code.
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    interrupt::clean_up_on_interrupt();
    let report = Report::new(arguments.quiet);
    match arguments.run(&report) {
        Ok(()) => 0,
        Err(error) => {
            report.error(&error);
            if error.kind() == ErrorKind::Usage { 2 } else { 1 }
        }
    }
}
