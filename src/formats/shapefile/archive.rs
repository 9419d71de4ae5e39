//! Shapefiles inside a zip file, at any depth.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{EXTENSIONS, HEADER_SIZE, Writer, read_shp};
use crate::formats::compressed::{self, Archive, Entry};
use crate::formats::destination::Output;
use crate::formats::draft::Draft;
use crate::formats::location::Location;
use crate::formats::{Format, Listed};
use crate::layer::Layer;
use crate::{Error, Result};

/// The name and the .shp of each layer. Names have their folders if they need them to differ.
fn layers(archive: &Archive) -> (Vec<String>, Vec<Entry>) {
    let layers: Vec<_> = archive.entries.iter().filter(|entry| entry.extension() == "shp").cloned().collect();
    let short_names: HashSet<_> = layers.iter().map(Entry::file_stem).collect();
    let name = |layer: &Entry| {
        if short_names.len() == layers.len() { layer.file_stem() } else { layer.stem() }.to_owned()
    };
    (layers.iter().map(name).collect(), layers)
}

/// Shapefiles come before other formats in the same zip file, unless `#LAYER` names one of those files.
pub(super) fn read(source: &Location) -> Result<Draft> {
    let mut archive = Archive::open(File::open(&source.path)?)?;
    let (names, layers) = layers(&archive);
    let mut asked = source.layer.iter().flat_map(|layer| layer.split('#'));
    let shp = match source.pick_layer(&names) {
        Err(_) if layers.is_empty() || asked.any(|name| Format::of(Path::new(name)).is_some()) => {
            return compressed::read_zip(source);
        }
        picked => &layers[picked?],
    };
    super::read(&archive.read(shp)?, &source.options, |extension| {
        archive.sidecar(shp.stem(), extension).map(|sidecar| archive.read(&sidecar)).transpose()
    })
}

pub(super) fn list(source: &Location) -> Result<Vec<Listed>> {
    let mut archive = Archive::open(File::open(&source.path)?)?;
    let (names, layers) = layers(&archive);
    if layers.is_empty() {
        return compressed::list_zip(source);
    }
    let listed = names.into_iter().zip(layers).map(|(name, shp)| {
        let header = archive.read_start(&shp, HEADER_SIZE as u64)?;
        Ok(Listed { name, geometry: Some(read_shp::declared_type(&header).into()) })
    });
    listed.collect()
}

/// What is not a zip file holds no layers.
pub(super) fn other_entries(output: &Location) -> Result<Vec<String>> {
    let Ok(archive) = Archive::open(File::open(&output.path)?) else { return Ok(Vec::new()) };
    let name = output.layer_name();
    let is_other = |entry: &Entry| entry.stem() != name || !EXTENSIONS.contains(&&*entry.extension());
    Ok(archive.entries.into_iter().filter(is_other).map(|entry| entry.path).collect())
}

pub(super) fn write(layer: &Layer, output: &mut Output) -> Result<()> {
    let failed = |error: ZipError| Error::from(io::Error::from(error));
    let name = output.location.layer_name();
    if name.contains(['/', '\\']) {
        return Err(Error::usage("the name of a layer in a zip file cannot hold a slash"));
    }
    let writer = Writer::new(layer, &mut output.notices)?;
    let mut zip = ZipWriter::new(Latch::new(output.create(&output.location.path.clone())?));
    for extension in writer.extensions() {
        // Deflating doubles saves a tenth to a third of the bytes, and takes longer than the whole overlay.
        let method = if extension == "shp" { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        let options = SimpleFileOptions::DEFAULT.compression_method(method);
        let options = options.compression_level((method == CompressionMethod::Deflated).then_some(1));
        zip.start_file(format!("{name}.{extension}"), options).map_err(failed)?;
        writer.write(extension, &mut zip)?;
    }
    Ok(zip.finish().map_err(failed)?.file.map(drop)?)
}

/// A file that keeps its first failure for the end. A zip writer that meets one prints it when it is dropped.
struct Latch {
    file: io::Result<File>,
    position: u64,
    length: u64,
}

impl Latch {
    fn new(file: File) -> Self {
        Self { file: Ok(file), position: 0, length: 0 }
    }

    fn attempt<T>(&mut self, action: impl FnOnce(&mut File) -> io::Result<T>) {
        if let Ok(Err(failure)) = self.file.as_mut().map(action) {
            self.file = Err(failure);
        }
    }
}

impl Write for Latch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|file| file.write_all(bytes));
        self.position += bytes.len() as u64;
        self.length = self.length.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(File::flush);
        Ok(())
    }
}

impl Seek for Latch {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.attempt(|file| file.seek(to));
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::End(offset) => self.length.saturating_add_signed(offset),
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}
