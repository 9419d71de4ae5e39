//! The scratch folder that takes the content of a compressed file.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path};

use crate::formats::draft::Draft;
use crate::formats::location::Location;
use crate::formats::staging::Staging;
use crate::formats::{Format, Listed, limits};
use crate::{Error, Result};

pub(super) struct Unpacked {
    scratch: Staging,
    /// The file or folder to read.
    location: Location,
    /// The bytes that have been unpacked, and those of the files that they came from.
    size: u64,
    pub packed_size: u64,
}

impl Unpacked {
    /// An empty folder, which is to hold `name`. Messages call that `shown`.
    pub fn new(source: &Location, name: &Path, layer: Option<&str>, shown: String) -> Result<Self> {
        let format = Format::of(name).ok_or_else(|| Error::usage("the extension names no known format"))?;
        let scratch = Staging::scratch()?;
        let location = Location {
            options: source.options.clone(),
            unpacked_from: Some(shown),
            ..Location::new(&scratch.folder().join("content").join(name), layer, format)?
        };
        Ok(Self { scratch, location, size: 0, packed_size: 0 })
    }

    /// Adds a file. `damaged` words a failure to read its content.
    pub fn add(
        &mut self,
        name: &Path,
        mut content: impl Read,
        damaged: fn(io::Error) -> Error,
    ) -> Result<()> {
        if !name.components().all(|part| matches!(part, Component::Normal(_))) {
            return Err(Error::data(format!("it holds {name:?}, which would lie outside its folder")));
        }
        let path = self.scratch.folder().join("content").join(name);
        let unwritable = |error: io::Error| {
            Error::io(format!("cannot unpack it in the temporary folder, which TMPDIR names: {error}"), error)
        };
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(unwritable)?;
        let (mut file, mut buffer) = (File::create(path).map_err(unwritable)?, vec![0; 1 << 18]);
        while let length @ 1.. = content.read(&mut buffer).map_err(damaged)? {
            self.size += length as u64;
            limits::check_unpacked(self.size, self.packed_size)?;
            file.write_all(&buffer[..length]).map_err(unwritable)?;
        }
        Ok(())
    }

    pub fn read(&self) -> Result<Draft> {
        self.location.format.reader()?(&self.location)
    }

    pub fn list(&self) -> Result<Vec<Listed>> {
        self.location.format.layers.as_ref().map_or(Ok(Vec::new()), |layers| (layers.list)(&self.location))
    }
}

#[cfg(all(test, feature = "csv"))]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_on_all_files_together() {
        let name = Path::new("a.csv");
        let empty = Unpacked::new(&Location::parse(name).unwrap(), name, None, String::new()).unwrap();
        let mut unpacked = Unpacked { size: (1 << 30) - 3, ..empty };
        unpacked.add(name, &b"x,y"[..], Error::from).unwrap();
        let error = unpacked.add(Path::new("a.prj"), &b"z"[..], Error::from).unwrap_err();
        assert_eq!(error.to_string(), "it would unpack past the limit of 1073741824 bytes; unzip it first");
    }
}
