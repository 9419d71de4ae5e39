//! An output that has been checked before any work is spent on it.

use std::path::Path;
use std::{fmt, fs};

use super::location::{Location, folder_of};
use super::staging::{self, Staging};
use super::{Project, WriteOptions};
use crate::layer::Layer;
use crate::notice::Notices;
use crate::{Error, ErrorKind, Result};

pub(crate) struct Destination {
    name: String,
    location: Location,
    options: WriteOptions,
    /// What was done about the files of killed runs.
    notices: Notices,
}

pub(crate) struct Written {
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub rows: usize,
    /// What the options changed, and what the format could not hold.
    pub notices: Notices,
}

impl Destination {
    /// Checks that the format is known, that the folder takes new files, and that replacing an older file
    /// would destroy neither one of `inputs` nor another layer.
    pub fn check(
        path: &Path,
        inputs: &[impl AsRef<Path>],
        has_geometry: bool,
        options: &WriteOptions,
    ) -> Result<Self> {
        let name = Location::describe(path, "standard output");
        let mut notices = Notices::default();
        let mut checked = || {
            let mut location = if has_geometry { Location::parse(path) } else { Location::of_table(path) }?;
            options.check(has_geometry, location.format.name)?;
            location.format.writer()?;
            if !location.is_stream() {
                notices.extend(staging::recover_beside(&location.path));
                if location.path.is_symlink() {
                    location.path = fs::canonicalize(&location.path).unwrap_or(location.path);
                }
                check_replaceable(&location, inputs)?;
                check_outside_datasets(&location, inputs)?;
                Staging::new(folder_of(&location.path))?;
            }
            Ok(location)
        };
        let location = checked().map_err(|error: Error| error.in_input(&name))?;
        Ok(Self { name, location, options: options.clone(), notices })
    }

    /// Whether points, lines and polygons cannot share it.
    #[cfg(feature = "cli")]
    pub fn holds_one_dimension(&self) -> bool {
        self.location.format.name.ends_with("Shapefile")
    }

    /// The same, to write only these fields.
    #[cfg(feature = "cli")]
    pub fn with_fields(self, fields: Option<Vec<String>>) -> Self {
        Self { options: WriteOptions { fields, ..self.options }, ..self }
    }

    /// Writes the layer whole or not at all.
    pub fn write(&self, layer: &Layer) -> Result<Written> {
        let mut notices = self.notices.clone();
        let layer =
            self.options.applied_to(layer, &mut notices).map_err(|error| error.in_input(&self.name))?;
        notices.extend(self.stage_and_commit(&layer).map_err(|error| error.in_input(&self.name))?);
        notices.extend(self.lost_epoch(&layer));
        Ok(Written { rows: layer.len(), notices: notices.in_input(&self.name) })
    }

    /// A notice if the layer has a coordinate epoch, and the format has no place for one.
    fn lost_epoch(&self, layer: &Layer) -> Option<String> {
        let (epoch, format) = (layer.crs.as_ref()?.epoch()?, self.location.format.name);
        (layer.has_geometry && !["GeoParquet", "GeoPackage", "FlatGeobuf", "SVG"].contains(&format))
            .then(|| format!("the coordinate epoch {epoch} was left out; .parquet, .gpkg and .fgb keep it"))
    }

    fn stage_and_commit(&self, layer: &Layer) -> Result<Notices> {
        let location = &self.location;
        let mut output =
            Output { location, options: &self.options, staging: None, notices: Notices::default() };
        if !location.is_stream() {
            output.staging = Some(Staging::new(folder_of(&location.path))?);
        }
        location.format.writer()?(layer, &mut output)?;
        let Some(mut staging) = output.staging else { return Ok(output.notices) };
        match project_at(location)? {
            Some(project) => {
                output.notices.extend((project.insert)(&staging.stand_in(&location.path), location)?);
            }
            None => staging.commit()?,
        }
        Ok(output.notices)
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// How to put the layer into the older file, if the output names a layer of one that takes it.
fn project_at(output: &Location) -> Result<Option<&'static Project>> {
    match output.format.layers.as_ref().and_then(|layers| layers.project.as_ref()) {
        Some(project) if output.layer.is_some() && output.path.is_file() && (project.exists)(output)? => {
            Ok(Some(project))
        }
        _ => Ok(None),
    }
}

/// The next read of that folder would have the result's rows too.
fn check_outside_datasets(output: &Location, inputs: &[impl AsRef<Path>]) -> Result<()> {
    let Ok(folder) = fs::canonicalize(folder_of(&output.path)) else { return Ok(()) };
    let mut inputs = inputs.iter().filter_map(|input| Location::parse(input.as_ref()).ok());
    match inputs.any(|input| input.format.name == output.format.name && input.holds(&folder)) {
        true => Err(Error::usage("the output would become part of an input; choose another folder")),
        false => Ok(()),
    }
}

fn check_replaceable(output: &Location, inputs: &[impl AsRef<Path>]) -> Result<()> {
    let Ok(older) = fs::metadata(&output.path) else { return Ok(()) };
    let refuse = |cause: String| Err(Error::new(ErrorKind::Io, cause));
    if !older.is_file() {
        return refuse("it exists and is not a regular file".into());
    }
    let real_path = fs::canonicalize(&output.path)?;
    let inputs = inputs.iter().filter_map(|input| Location::parse(input.as_ref()).ok());
    let inputs: Vec<_> = inputs.filter(|input| input.holds(&real_path)).collect();
    let project = project_at(output)?;
    if project.is_none() && !inputs.is_empty() {
        return Err(Error::usage("the output would replace an input; choose another name"));
    }
    if older.permissions().readonly() {
        return refuse("it is read-only".into());
    }
    if let Some(project) = project {
        return (project.check)(output, &inputs);
    }
    let Some(layers) = &output.format.layers else { return Ok(()) };
    let way_out = if layers.project.is_some() { ", or add a layer with FILE#LAYER" } else { "" };
    match (layers.others)(output)?.as_slice() {
        [] => Ok(()),
        others => refuse(format!(
            "it holds other layers, which would be lost: {}; choose another name{way_out}",
            others.join(", ")
        )),
    }
}

/// Where a format's writer puts its files and its notices.
pub(super) struct Output<'a> {
    pub location: &'a Location,
    pub options: &'a WriteOptions,
    /// `None` for standard output.
    staging: Option<Staging>,
    pub notices: Notices,
}

impl Output<'_> {
    /// The main file, or standard output. It is not buffered.
    pub fn open(&mut self) -> Result<Box<dyn std::io::Write + Send>> {
        Ok(match self.staging {
            Some(_) => Box::new(self.create(&self.location.path.clone())?),
            None => Box::new(std::io::stdout()),
        })
    }

    /// A new file that becomes `path` once the whole output is written.
    pub fn create(&mut self, path: &Path) -> Result<fs::File> {
        Ok(fs::File::create(self.stand_in(path)?)?)
    }

    /// Where to write what becomes `path`.
    pub fn stand_in(&mut self, path: &Path) -> Result<std::path::PathBuf> {
        let staging = self.staging.as_mut().ok_or_else(|| Error::usage("this format needs a file"))?;
        Ok(staging.stand_in(path))
    }

    /// Removes `path`, if it exists, once the whole output is written.
    pub fn retire(&mut self, path: &Path) {
        if let Some(staging) = &mut self.staging {
            staging.retire(path);
        }
    }

    /// A Shapefile and a CSV file of one name share one .prj. Returns the name of the file of the other
    /// `extension`, if there is one and its CRS is not `crs`.
    #[cfg(any(feature = "csv", feature = "shapefile"))]
    pub fn prj_rival(&self, extension: &str, crs: Option<&crate::crs::Crs>) -> Result<Option<String>> {
        let Some(rival) = self.location.sidecar(extension) else { return Ok(None) };
        let prj = self.location.read_sidecar("prj")?;
        let agrees =
            match (prj.and_then(|prj| crate::crs::Crs::parse(&super::text::decode_sidecar(&prj))), crs) {
                (Some(theirs), Some(ours)) => theirs.is_same_as(ours) && theirs.has_heights_of(ours),
                (theirs, ours) => theirs.is_none() && ours.is_none(),
            };
        Ok((!agrees).then(|| rival.display().to_string()))
    }

    /// The file of this extension that goes beside the main one.
    pub fn create_sidecar(&mut self, extension: &str) -> Result<fs::File> {
        self.set_sidecar(extension, None)?;
        self.create(&self.location.path.with_extension(extension))
    }

    /// Replaces the file of this extension beside the main one, or removes it if there is nothing to put there.
    pub fn set_sidecar(&mut self, extension: &str, content: Option<&[u8]>) -> Result<()> {
        let path = self.location.path.with_extension(extension);
        // Names that differ in case alone may be one file, so only the extension's case may differ.
        let older = [path.clone(), path.with_extension(extension.to_ascii_uppercase())];
        older.iter().for_each(|older| self.retire(older));
        match content {
            Some(content) => Ok(fs::write(self.stand_in(&path)?, content)?),
            None => Ok(()),
        }
    }
}
