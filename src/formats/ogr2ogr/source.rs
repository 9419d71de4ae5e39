//! The input as GDAL gets to see it: in the scratch folder, under a plain name.
//!
//! GDAL finds options and other file systems in names, and it writes files beside its input.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{Driver, given_encoding};
use crate::formats::location::Location;
use crate::formats::text::CodePage;
use crate::{Error, Result};

pub(super) struct Source {
    pub path: PathBuf,
    /// What GDAL must be told of it.
    pub setting: Option<(&'static str, &'static str)>,
    format: &'static str,
}

impl Source {
    pub fn place(location: &Location, scratch: &Path) -> Result<Self> {
        let driver = Driver::of(location);
        // A layer with no name is called after its file.
        let stem = location.path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|letter: char| !letter.is_alphanumeric() && letter != ' ', "_");
        let extension = match location.path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            zip if zip == "zip" => "gdb.zip".into(),
            other => other,
        };
        let mut source = Self {
            path: scratch.join(format!("{stem}.{extension}")),
            setting: None,
            format: location.format.name,
        };

        let mut head = Vec::new();
        if !location.path.is_dir() {
            fs::File::open(&location.path)?.take(200).read_to_end(&mut head)?;
        }
        // The driver that writes is there too, and would run the queries of such a file.
        if head.starts_with(b"SQLite format") || location.path.is_dir() != (extension == "gdb") {
            return Err(source.foreign());
        }
        let text = match driver {
            Driver::Dxf => dxf_text(location)?,
            Driver::Kml | Driver::Gml | Driver::Gpx => xml_text(location, &head)?,
            Driver::Geodatabase | Driver::MapInfo => None,
        };
        source.setting = (driver == Driver::Dxf && text.is_some()).then_some(("DXF_ENCODING", "UTF-8"));
        text.map_or_else(|| link(&location.path, &source.path), |text| fs::write(&source.path, text))?;

        let companions: &[_] = match &*extension {
            "gml" => &["xsd", "gfs"],
            "tab" => &["dat", "map", "id", "ind", "dbf"],
            "mif" => &["mid"],
            _ => &[],
        };
        for extension in companions {
            if let Some(companion) = location.sidecar(extension) {
                link(&companion, &source.path.with_extension(extension))?;
            }
        }
        Ok(source)
    }

    pub fn foreign(&self) -> Error {
        Error::data(format!("GDAL does not take it for {}", self.format))
    }
}

/// GDAL reads a drawing in its declared code page, though AutoCAD has written UTF-8 since 2007.
fn dxf_text(location: &Location) -> Result<Option<String>> {
    let text = match String::from_utf8(location.read()?) {
        Ok(text) => Some(text).filter(|text| !text.is_ascii()),
        Err(other) => given_encoding(location)?.map(|page| page.decode(other.as_bytes()).into_owned()),
    };
    // It heeds our word on the encoding only as it reads a header.
    Ok(text.map(|text| {
        if text.contains("HEADER") { text } else { format!("0\nSECTION\n2\nHEADER\n0\nENDSEC\n{text}") }
    }))
}

/// The text of a file that declares another encoding than UTF-8, few of which GDAL's parser knows.
fn xml_text(location: &Location, head: &[u8]) -> Result<Option<String>> {
    let head = String::from_utf8_lossy(head);
    let declaration =
        head.strip_prefix("<?xml").and_then(|rest| rest.split("?>").next()?.split_once("encoding"));
    let Some(label) = declaration.and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)) else {
        return Ok(None);
    };
    let Some(page) = CodePage::labelled(label).filter(|&page| page != CodePage::UTF_8) else {
        return Ok(None);
    };
    Ok(Some(page.decode(&location.read()?).replacen(label, "UTF-8", 1)))
}

#[cfg(unix)]
fn link(original: &Path, name: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(fs::canonicalize(original)?, name)
}

/// Symbolic links need a privilege here.
#[cfg(not(unix))]
fn link(original: &Path, name: &Path) -> io::Result<()> {
    if !original.is_dir() {
        return fs::hard_link(original, name).or_else(|_| fs::copy(original, name).map(drop));
    }
    fs::create_dir(name)?;
    let mut files = fs::read_dir(original)?.flatten().filter(|entry| entry.path().is_file());
    files.try_for_each(|file| link(&file.path(), &name.join(file.file_name())))
}
