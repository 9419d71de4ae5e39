//! A gzip file, which has the name of its content before `.gz`. Its sidecars lie beside it, compressed or not.

use std::fs::File;
use std::io;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::unpacked::Unpacked;
use crate::formats::draft::Draft;
use crate::formats::location::{Location, sidecars_of};
use crate::formats::{Format, Listed, extension_of};
use crate::{Error, Result};

pub(super) fn read(source: &Location) -> Result<Draft> {
    unpack(source)?.read()
}

pub(super) fn list(source: &Location) -> Result<Vec<Listed>> {
    let has_layers =
        Format::of(&source.path.with_extension("")).is_some_and(|format| format.layers.is_some());
    if has_layers { unpack(source)?.list() } else { Ok(Vec::new()) }
}

fn unpack(source: &Location) -> Result<Unpacked> {
    let name = Path::new(source.path.file_stem().unwrap_or_default());
    let mut unpacked = Unpacked::new(source, name, source.layer.as_deref(), source.shown())?;
    add(&source.path, name, &mut unpacked)?;
    let plain = Location::new(&source.path.with_extension(""), None, source.format)?;
    for extension in sidecars_of(&extension_of(name)) {
        // The log of a database belongs to an unpacked file of the same name, which may have been edited since.
        let beside = || plain.sidecar(extension).filter(|_| *extension != "gpkg-wal");
        if let Some(sidecar) = plain.sidecar(&format!("{extension}.gz")).or_else(beside) {
            add(&sidecar, &name.with_extension(extension), &mut unpacked)
                .map_err(|error| error.in_input(sidecar.display()))?;
        }
    }
    Ok(unpacked)
}

fn add(path: &Path, name: &Path, unpacked: &mut Unpacked) -> Result<()> {
    let file = File::open(path)?;
    unpacked.packed_size += file.metadata()?.len();
    match extension_of(path) == "gz" {
        true => unpacked.add(name, MultiGzDecoder::new(file), damaged),
        false => unpacked.add(name, file, Error::from),
    }
}

fn damaged(cause: io::Error) -> Error {
    Error::data(format!("it is not a gzip file, or is cut short or damaged ({cause})"))
}
