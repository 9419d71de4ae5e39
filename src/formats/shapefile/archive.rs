//! Shapefiles inside a zip file, at any depth.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{EXTENSIONS, HEADER_SIZE, Writer, read_shp};
use crate::formats::Listed;
use crate::formats::destination::Output;
use crate::formats::draft::Draft;
use crate::formats::limits;
use crate::formats::location::Location;
use crate::layer::Layer;
use crate::{Error, Result};

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("it is not a zip file, or is cut short, damaged or locked ({cause})"))
}

struct Archive {
    zip: ZipArchive<BufReader<File>>,
    size: u64,
    /// The files, less folders and what macOS adds.
    entries: Vec<Entry>,
}

struct Entry {
    index: usize,
    /// The path without its extension.
    stem: String,
    extension: String,
}

impl Entry {
    fn layer_name(&self) -> &str {
        self.stem.rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

impl Archive {
    fn open(file: File) -> Result<Self> {
        let size = file.metadata()?.len();
        let zip = ZipArchive::new(BufReader::new(file)).map_err(unreadable)?;
        let mut entries = Vec::new();
        for (index, name) in zip.file_names().enumerate() {
            let name = name.map_err(unreadable)?;
            let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
            let entry = Entry { index, stem: stem.to_owned(), extension: extension.to_lowercase() };
            if !name.ends_with('/') && !name.starts_with("__MACOSX") && !entry.layer_name().starts_with("._")
            {
                entries.push(entry);
            }
        }
        Ok(Self { zip, size, entries })
    }

    /// The name and the .shp of each layer. Names have their folders if they need them to differ.
    fn layers(&self) -> (Vec<String>, Vec<&Entry>) {
        let layers: Vec<_> = self.entries.iter().filter(|entry| entry.extension == "shp").collect();
        let short_names: HashSet<_> = layers.iter().map(|layer| layer.layer_name()).collect();
        let name = |layer: &&Entry| {
            if short_names.len() == layers.len() { layer.layer_name() } else { &layer.stem }.to_owned()
        };
        (layers.iter().map(name).collect(), layers)
    }

    fn unpack(&mut self, stem: &str, extension: &str) -> Result<Option<Vec<u8>>> {
        let matching = self
            .entries
            .iter()
            .filter(|entry| entry.extension == extension && entry.stem.eq_ignore_ascii_case(stem));
        let Some(entry) = matching.min_by_key(|entry| entry.stem != stem) else { return Ok(None) };
        let file = self.zip.by_index(entry.index).map_err(unreadable)?;
        let size = file.size();
        limits::check_unpacked(size, self.size)?;
        // The buffer grows with what really comes out. Reading to the very end has the checksum tested.
        let mut bytes = Vec::new();
        file.take(size + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 == size {
            Ok(Some(bytes))
        } else {
            Err(unreadable("a file has the wrong size"))
        }
    }
}

pub(super) fn read(source: &Location) -> Result<Draft> {
    let mut archive = Archive::open(File::open(&source.path)?)?;
    let (names, layers) = archive.layers();
    if layers.is_empty() {
        return Err(Error::data("it holds no .shp file; unzip it to read any other format"));
    }
    let stem = layers[source.pick_layer(&names)?].stem.clone();
    let shp = archive.unpack(&stem, "shp")?.unwrap_or_default();
    super::read(&shp, &source.options, |extension| archive.unpack(&stem, extension))
}

pub(super) fn list(source: &Location) -> Result<Vec<Listed>> {
    let mut archive = Archive::open(File::open(&source.path)?)?;
    let (names, layers) = archive.layers();
    let indexes: Vec<_> = layers.iter().map(|layer| layer.index).collect();
    let listed = names.into_iter().zip(indexes).map(|(name, index)| {
        let (file, mut header) = (archive.zip.by_index(index).map_err(unreadable)?, Vec::new());
        file.take(HEADER_SIZE as u64).read_to_end(&mut header).map_err(unreadable)?;
        Ok(Listed { name, geometry: Some(read_shp::declared_type(&header).into()) })
    });
    listed.collect()
}

/// What is not a zip file holds no layers.
pub(super) fn other_entries(output: &Location) -> Result<Vec<String>> {
    let Ok(archive) = Archive::open(File::open(&output.path)?) else { return Ok(Vec::new()) };
    let name = output.layer_name();
    let others =
        archive.entries.iter().filter(|entry| entry.stem != name || !EXTENSIONS.contains(&&*entry.extension));
    Ok(others.map(|entry| format!("{}.{}", entry.stem, entry.extension)).collect())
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
