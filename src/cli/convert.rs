//! `overlace convert`.

use std::path::PathBuf;

use super::Report;
use super::fields::is_blank;
use super::inputs::Reading;
use super::output::Writing;
use crate::Result;
use crate::layer::counted;

#[derive(clap::Args)]
pub(super) struct Convert {
    /// The layer to read
    #[arg(value_name = "A")]
    input: PathBuf,

    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    writing: Writing,
}

impl Convert {
    pub fn run(&self, report: &Report) -> Result<()> {
        let paths = std::slice::from_ref(&self.input);
        let input = self.reading.inputs(paths, self.writing.keep_zm)?;
        let destination = self.writing.destination(&self.output, paths, true)?;
        let mut layer = input.read_one(report)?;
        let is_blank = is_blank(&layer);
        let destination = self.writing.for_result(destination, &mut layer, is_blank)?;
        report.notices(layer.notices.clone());
        let written = report.monitor.stage("write", || destination.write(&layer))?;
        report.notices(written.notices);
        report.summary(format_args!("wrote {} to {destination}", counted(written.rows, "feature")));
        Ok(())
    }
}
