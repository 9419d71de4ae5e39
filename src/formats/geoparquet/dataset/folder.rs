//! The files of a dataset, and the values that the names of their folders give them.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::formats::geoparquet::{FORMAT, MAGIC};
use crate::{Error, Result};

/// Hive's word for a null, and DuckDB's.
const NULLS: [&str; 2] = ["__HIVE_DEFAULT_PARTITION__", "NULL"];

/// A system follows at most 32 or 40 links in a path. A loop must fail before that, or its files would count so often.
const MAX_DEPTH: usize = 30;

/// A file system. Its paths are only joined by itself, so they may be those of an object store.
pub trait Storage {
    /// The path of each entry of a folder, and whether that is a folder too.
    fn entries(&self, folder: &Path) -> Result<Vec<(PathBuf, bool)>>;

    /// So many bytes from the start of a file, or all that it has.
    fn start(&self, file: &Path, count: usize) -> Result<Vec<u8>>;
}

pub(super) struct Disk;

impl Storage for Disk {
    fn entries(&self, folder: &Path) -> Result<Vec<(PathBuf, bool)>> {
        let entries = fs::read_dir(folder).and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
        let entries = entries.map_err(|error| Error::from(error).in_input(folder.display()))?;
        Ok(entries.iter().map(|entry| (entry.path(), entry.path().is_dir())).collect())
    }

    /// What cannot be read is no part of a dataset, unless its name says so.
    fn start(&self, file: &Path, count: usize) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        if file.is_file() {
            drop(File::open(file).and_then(|file| file.take(count as u64).read_to_end(&mut start)));
        }
        Ok(start)
    }
}

#[derive(Clone)]
pub(super) struct Member {
    /// Its path within the dataset.
    pub name: PathBuf,
    /// From each folder named `KEY=VALUE` on the way to it.
    pub keys: Vec<(String, Option<String>)>,
}

impl Member {
    pub fn new(folder: &Path, path: &Path) -> Self {
        let name = path.strip_prefix(folder).unwrap_or(path);
        let key = |folder: &OsStr| {
            let folder = folder.to_string_lossy();
            let (key, value) = folder.split_once('=')?;
            Some((unescaped(key), (!NULLS.contains(&value)).then(|| unescaped(value))))
        };
        Self { name: name.into(), keys: name.parent().into_iter().flatten().filter_map(key).collect() }
    }
}

/// In the order of their paths, in which `part.9` comes before `part.10`.
pub(super) fn files(folder: &Path, storage: &dyn Storage) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    add_files(folder, storage, 0, &mut files)?;
    if files.is_empty() {
        return Err(Error::data(
            "it is a folder with no Parquet file in it; name one file of another format",
        ));
    }
    Ok(files)
}

fn add_files(folder: &Path, storage: &dyn Storage, depth: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Error::data(format!(
            "its folders are nested over {MAX_DEPTH} deep, as when a link leads back to a folder above it"
        )));
    }
    let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut entries = storage.entries(folder)?;
    entries.sort_by_cached_key(|(path, _)| (with_aligned_numbers(&name_of(path)), path.clone()));
    for (path, is_folder) in entries {
        let name = name_of(&path);
        if ["_delta_log", ".hoodie"].contains(&name.as_str()) || name.ends_with(".metadata.json") {
            return Err(Error::data(
                "it is a table with a log of versions, which alone says what files count; export it as plain Parquet",
            ));
        }
        // Such names are for checksums, summaries and unfinished work.
        if name.starts_with('.') || name.starts_with('_') && !(is_folder && name.contains('=')) {
            continue;
        }
        if is_folder {
            add_files(&path, storage, depth + 1, files)?;
        } else if is_parquet(&path, storage)? {
            files.push(path);
        }
    }
    Ok(())
}

/// Some programs give their files no extension, or that of the compression.
fn is_parquet(path: &Path, storage: &dyn Storage) -> Result<bool> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Ok(FORMAT.extensions.contains(&extension.as_str()) || storage.start(path, MAGIC.len())? == MAGIC)
}

/// Puts its length before each run of digits, so that numbers sort by their value.
fn with_aligned_numbers(name: &str) -> Vec<u8> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let aligned = |run: &[u8]| {
        if run[0].is_ascii_digit() { [&[b'0', run.len() as u8], run].concat() } else { run.to_vec() }
    };
    runs.flat_map(aligned).collect()
}

fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().map_or_else(|_| text.into(), Into::into)
}
