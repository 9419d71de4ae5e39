//! What a path on the command line names: a file or standard stream, its format, and a layer in it.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{Format, ReadOptions};
use crate::{Error, Result};

pub(super) struct Location {
    pub path: PathBuf,
    pub layer: Option<String>,
    pub format: &'static Format,
    pub options: ReadOptions,
    /// What the user calls the file, if `path` is an unpacked copy.
    pub unpacked_from: Option<String>,
}

impl Location {
    /// For an unknown extension, the error advises those that can be written.
    pub fn parse(given: &Path) -> Result<Self> {
        Self::parse_with(given, "stream.geojson", Format::is_written)
    }

    pub fn of_input(given: &Path, options: &ReadOptions) -> Result<Self> {
        let location = Self::parse_with(given, "stream.geojson", |format| format.read.is_some())?;
        Ok(Self { options: options.clone(), ..location })
    }

    /// Where a table with no geometry is to go.
    pub fn of_table(given: &Path) -> Result<Self> {
        let location = Self::parse_with(given, "stream.csv", |format| format.holds_tables)?;
        if !location.format.holds_tables {
            let name = location.format.name;
            return Err(Error::usage(format!(
                "{name} cannot hold a table with no geometry; use .parquet, .csv or .gpkg"
            )));
        }
        Ok(location)
    }

    /// A stream has the format of the file `stream`.
    fn parse_with(given: &Path, stream: &str, serves: fn(&Format) -> bool) -> Result<Self> {
        let (path, layer) = split_layer(given).map_or((given, None), |(path, layer)| (path, Some(layer)));
        let format = Format::of(if is_stream(path) { Path::new(stream) } else { path })
            .or_else(|| Format::of(Path::new("dataset.parquet")).filter(|_| path.is_dir()))
            .ok_or_else(|| {
                Error::usage(format!("the extension names no known format; {}", Format::advice(serves)))
            })?;
        Self::new(path, layer, format)
    }

    pub fn new(path: &Path, layer: Option<&str>, format: &'static Format) -> Result<Self> {
        if layer.is_some() && format.layers.is_none() {
            return Err(Error::usage(format!("a {} file has one layer; leave out #LAYER", format.name)));
        }
        let (path, layer) = (path.into(), layer.map(str::to_owned));
        Ok(Self { path, layer, format, options: ReadOptions::default(), unpacked_from: None })
    }

    /// The name for messages.
    pub fn describe(given: &Path, stream: &str) -> String {
        if is_stream(given) { stream.to_owned() } else { given.display().to_string() }
    }

    /// The file, as the user would name it before `#LAYER`.
    pub fn shown(&self) -> String {
        self.unpacked_from.clone().unwrap_or_else(|| self.path.display().to_string())
    }

    pub fn is_stream(&self) -> bool {
        is_stream(&self.path)
    }

    /// Whether it is this file, by any link, or a folder around it. A named pipe is not opened to find out.
    pub fn holds(&self, real_path: &Path) -> bool {
        fs::canonicalize(&self.path).is_ok_and(|own| real_path.starts_with(own))
            || self.path.is_file() && same_file::is_same_file(&self.path, real_path).unwrap_or(false)
    }

    /// Puts back the files of an input that a killed run was replacing. Returns notices.
    pub fn recover(&self) -> Result<Vec<String>> {
        // A half-replaced layer has no main file. But a CSV file may share the .prj of a Shapefile.
        let may_be_affected = !self.is_stream() && (!self.path.exists() || self.format.name == "CSV");
        if may_be_affected { super::staging::recover_input(&self.path) } else { Ok(Vec::new()) }
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        if !self.is_stream() {
            return Ok(fs::read(&self.path)?);
        }
        let mut bytes = Vec::new();
        io::stdin().lock().read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The name of the layer to write: the one asked for, or else that of the file.
    pub fn layer_name(&self) -> String {
        self.layer.clone().unwrap_or_else(|| {
            let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
            stem.strip_suffix(".shp").unwrap_or(&stem).to_owned()
        })
    }

    /// The name of the file without its extension, and with `_` for each sign.
    pub fn plain_stem(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        stem.replace(|letter: char| !letter.is_alphanumeric() && letter != ' ', "_")
    }

    /// Which of a file's layers to read.
    pub fn pick_layer(&self, names: &[String]) -> Result<usize> {
        let listed = || names.join(", ");
        match (&self.layer, names) {
            (_, []) => Err(Error::data("it holds no layer with geometry")),
            (None, [_]) => Ok(0),
            (None, [first, ..]) => Err(Error::data(format!(
                "it holds several layers: {}; pick one, as in {}#{first}",
                listed(),
                self.shown()
            ))),
            (Some(wanted), _) => (names.iter().position(|name| name == wanted))
                .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
                .ok_or_else(|| Error::data(format!("there is no layer {wanted:?}; it holds: {}", listed()))),
        }
    }

    /// The file beside this one that has the same name and this extension, in any letter case.
    pub fn sidecar(&self, extension: &str) -> Option<PathBuf> {
        let usual = [extension.to_owned(), extension.to_ascii_uppercase()];
        let usual = usual.map(|extension| self.path.with_extension(extension));
        usual.iter().find(|path| path.is_file()).cloned().or_else(|| {
            let wanted = usual[0].file_name()?;
            let entries = fs::read_dir(folder_of(&self.path)).ok()?.flatten();
            let matching = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(wanted));
            matching.map(|entry| entry.path()).min()
        })
    }

    pub fn read_sidecar(&self, extension: &str) -> Result<Option<Vec<u8>>> {
        let read =
            |path: PathBuf| fs::read(&path).map_err(|error| Error::from(error).in_input(path.display()));
        self.sidecar(extension).map(read).transpose()
    }
}

/// The extensions of the files that are read along with one of this extension.
pub(super) fn sidecars_of(extension: &str) -> &'static [&'static str] {
    match extension {
        "shp" => &["shx", "dbf", "prj", "cpg"],
        "csv" | "tsv" => &["csvt", "prj"],
        "gpkg" => &["gpkg-wal"],
        "gml" => &["xsd", "gfs"],
        "tab" => &["dat", "map", "id", "ind", "dbf"],
        "mif" => &["mid"],
        _ => &[],
    }
}

fn is_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Cuts at the first `#` that follows a known extension, since both files and layers may hold one.
fn split_layer(given: &Path) -> Option<(&Path, &str)> {
    let text = given.to_str().filter(|_| !given.exists())?;
    text.match_indices('#')
        .map(|(at, _)| (Path::new(&text[..at]), &text[at + 1..]))
        .find(|(path, layer)| !layer.is_empty() && Format::of(path).is_some())
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
