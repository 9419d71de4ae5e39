//! The input as GDAL gets to see it: in the scratch folder, under a plain name.
//!
//! GDAL finds options and other file systems in names, and it writes files beside its input.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::gml::Schemas;
use super::{Driver, dxf, given_encoding};
use crate::formats::location::{Location, sidecars_of};
use crate::formats::{extension_of, xml};
use crate::notice::Notices;
use crate::{Error, Result};

pub(super) struct Source {
    pub path: PathBuf,
    /// What GDAL must be told of it.
    pub setting: Option<(&'static str, &'static str)>,
    /// Those of a GML file.
    pub schemas: Schemas,
    pub notices: Notices,
    format: &'static str,
}

impl Source {
    pub fn place(location: &Location, scratch: &Path) -> Result<Self> {
        let driver = Driver::of(location);
        let extension = match extension_of(&location.path) {
            zip if zip == "zip" => "gdb.zip".into(),
            other => other,
        };
        let mut source = Self {
            // A layer with no name is called after its file.
            path: scratch.join(format!("{}.{extension}", location.plain_stem())),
            setting: None,
            schemas: Schemas::default(),
            notices: Notices::default(),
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
            Driver::Dxf => {
                let drawing = location.read()?;
                source.notices.extend(dxf::skipped_notice(&drawing));
                dxf::as_utf8(drawing, given_encoding(location)?)
            }
            // GDAL's parser knows few encodings.
            Driver::Gml | Driver::Gpx if xml::declared_encoding(&head).is_some() => {
                Some(xml::as_utf8(&location.read()?, location.options.encoding.as_ref())?)
            }
            _ => None,
        };
        source.setting = (driver == Driver::Dxf && text.is_some()).then_some(("DXF_ENCODING", "UTF-8"));
        text.map_or_else(|| link(&location.path, &source.path), |text| fs::write(&source.path, text))?;

        if driver == Driver::Gml {
            source.schemas = Schemas::place(location, &source.path, &mut source.notices)?;
            return Ok(source);
        }
        for extension in sidecars_of(&extension) {
            if let Some(sidecar) = location.sidecar(extension) {
                link(&sidecar, &source.path.with_extension(extension))?;
            }
        }
        Ok(source)
    }

    pub fn foreign(&self) -> Error {
        Error::data(format!("GDAL does not take it for {}", self.format))
    }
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
