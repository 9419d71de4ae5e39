//! `overlace convert`.

use std::path::PathBuf;

use super::Report;
use crate::formats::Destination;
use crate::layer::counted;
use crate::{Layer, Result};

#[derive(clap::Args)]
pub(super) struct Convert {
    /// The layer to read
    #[arg(value_name = "A")]
    input: PathBuf,

    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Convert {
    pub fn run(&self, report: &Report) -> Result<()> {
        let destination = Destination::check(&self.output, &[&self.input], true)?;
        let layer = Layer::read(&self.input)?;
        report.notices(layer.notices());
        report.notices(destination.write(&layer)?);
        report.summary(format_args!("wrote {} to {destination}", counted(layer.len(), "feature")));
        Ok(())
    }
}
