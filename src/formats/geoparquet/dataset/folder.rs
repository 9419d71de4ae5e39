//! The files of a dataset, and the values that the names of their folders give them.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::formats::geoparquet::{FORMAT, MAGIC};
use crate::formats::limits;
use crate::{Error, Result};

/// Hive's word for a null, and DuckDB's.
const NULLS: [&str; 2] = ["__HIVE_DEFAULT_PARTITION__", "NULL"];

pub(super) struct Member {
    pub path: PathBuf,
    /// From each folder named `KEY=VALUE` on the way to it.
    pub keys: Vec<(String, Option<String>)>,
}

/// In the order of their paths, in which `part.9` comes before `part.10`.
pub(super) fn members(folder: &Path) -> Result<Vec<Member>> {
    let mut members = Vec::new();
    add_members(folder, &[], 0, &mut members)?;
    if members.is_empty() {
        return Err(Error::data(
            "it is a folder with no Parquet file in it; name one file of another format",
        ));
    }
    Ok(members)
}

fn add_members(
    folder: &Path,
    keys: &[(String, Option<String>)],
    depth: usize,
    members: &mut Vec<Member>,
) -> Result<()> {
    limits::check_depth(depth)?;
    let entries = fs::read_dir(folder).and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
    let entries = entries.map_err(|error| Error::from(error).in_input(folder.display()))?;
    let mut entries: Vec<_> = entries
        .iter()
        .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
        .collect();
    entries.sort_by_cached_key(|(name, path)| (with_aligned_numbers(name), path.clone()));
    for (name, path) in entries {
        if ["_delta_log", ".hoodie"].contains(&name.as_str()) || name.ends_with(".metadata.json") {
            return Err(Error::data(
                "it is a table with a log of versions, which alone says what files count; export it as plain Parquet",
            ));
        }
        let key = name.split_once('=').filter(|_| path.is_dir());
        // Such names are for checksums, summaries and unfinished work.
        if name.starts_with('.') || name.starts_with('_') && key.is_none() {
            continue;
        }
        if path.is_dir() {
            let key =
                key.map(|(key, value)| (unescaped(key), (!NULLS.contains(&value)).then(|| unescaped(value))));
            add_members(&path, &[keys, key.as_slice()].concat(), depth + 1, members)?;
        } else if is_parquet(&path) {
            members.push(Member { path, keys: keys.to_vec() });
        }
    }
    Ok(())
}

/// Some programs give their files no extension, or that of the compression.
fn is_parquet(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut start = [0; 4];
    FORMAT.extensions.contains(&extension.as_str())
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == MAGIC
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
