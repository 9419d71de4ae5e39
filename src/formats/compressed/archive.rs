//! The files in a zip file.

use std::fs::File;
use std::io::{BufReader, Read};

use zip::ZipArchive;

use crate::formats::limits;
use crate::{Error, Result};

pub(super) fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("it is not a zip file, or is cut short, damaged or locked ({cause})"))
}

pub(crate) struct Archive {
    zip: ZipArchive<BufReader<File>>,
    /// The bytes of the zip file itself.
    pub size: u64,
    /// The files, less folders and what macOS adds.
    pub entries: Vec<Entry>,
}

#[derive(Clone)]
pub(crate) struct Entry {
    index: usize,
    /// As the zip file spells it, with slashes either way.
    pub path: String,
}

impl Entry {
    /// The path without its extension.
    pub fn stem(&self) -> &str {
        self.path.rsplit_once('.').map_or(&self.path, |(stem, _)| stem)
    }

    /// The name without its folders and its extension.
    pub fn file_stem(&self) -> &str {
        self.stem().rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        self.path.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase())
    }
}

impl Archive {
    pub fn open(file: File) -> Result<Self> {
        let size = file.metadata()?.len();
        let zip = ZipArchive::new(BufReader::new(file)).map_err(unreadable)?;
        let mut entries = Vec::new();
        for (index, path) in zip.file_names().enumerate() {
            let entry = Entry { index, path: path.map_err(unreadable)?.into() };
            let is_from_macos = entry.path.starts_with("__MACOSX") || entry.file_stem().starts_with("._");
            if !is_from_macos && !entry.path.ends_with(['/', '\\']) {
                entries.push(entry);
            }
        }
        Ok(Self { zip, size, entries })
    }

    /// The file of this stem and extension, in any letter case.
    pub fn sidecar(&self, stem: &str, extension: &str) -> Option<Entry> {
        let matches =
            |entry: &&Entry| entry.stem().eq_ignore_ascii_case(stem) && entry.extension() == extension;
        self.entries.iter().filter(matches).min_by_key(|entry| entry.stem() != stem).cloned()
    }

    /// The size that a file claims, if that is within the limit, and its content.
    pub(super) fn stream(&mut self, entry: &Entry) -> Result<(u64, impl Read)> {
        let file = self.zip.by_index(entry.index).map_err(unreadable)?;
        limits::check_unpacked(file.size(), self.size)?;
        Ok((file.size(), file))
    }

    pub fn read(&mut self, entry: &Entry) -> Result<Vec<u8>> {
        let ((size, file), mut bytes) = (self.stream(entry)?, Vec::new());
        // The buffer grows with what really comes out. Reading to the very end has the checksum tested.
        file.take(size + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 == size { Ok(bytes) } else { Err(unreadable("a file has the wrong size")) }
    }

    pub fn read_start(&mut self, entry: &Entry, length: u64) -> Result<Vec<u8>> {
        let (file, mut bytes) = (self.zip.by_index(entry.index).map_err(unreadable)?, Vec::new());
        file.take(length).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }
}
