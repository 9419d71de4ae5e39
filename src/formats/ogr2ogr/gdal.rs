//! Runs GDAL's programs on one file: with no shell, with one driver, and with no way to the network.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use super::Driver;
use super::source::Source;
use crate::formats::location::Location;
use crate::formats::staging::Staging;
use crate::notice::Notices;
use crate::{Error, ErrorKind, Result};

/// A proxy of a kind that does not exist, so that every request fails before it has a socket.
const NO_NETWORK: &str = "offline://offline";
const PROXIES: [&str; 5] = ["GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY", "http_proxy", "https_proxy", "all_proxy"];

const SETTINGS: [(&str, &str); 11] = [
    // Schemas, links, grids and network paths, which a file may name.
    ("GML_DOWNLOAD_WFS_SCHEMA", "NO"),
    ("GML_DOWNLOAD_SCHEMA", "NO"),
    ("GML_SKIP_RESOLVE_ELEMS", "ALL"),
    ("PROJ_NETWORK", "OFF"),
    ("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
    // The other parser loads external entities, from the network or from the user's files.
    ("GML_PARSER", "EXPAT"),
    // By default the code 007 becomes a number, and attributes of elements and heights of tracks are lost.
    ("GML_FIELDTYPES", "ALWAYS_STRING"),
    ("GML_ATTRIBUTES_TO_OGR_FIELDS", "YES"),
    ("GPX_ELE_AS_25D", "YES"),
    ("CPL_DEBUG", "OFF"),
    ("OGR_SQLITE_SYNCHRONOUS", "OFF"),
];
const UNSET: [&str; 6] = ["no_proxy", "NO_PROXY", "CPL_LOG", "GDAL_SKIP", "OGR_SKIP", "GML_SAVE_RESOLVED_TO"];

/// The most of GDAL's warnings that are passed on.
const MAX_WARNINGS: usize = 10;

pub(super) struct Gdal {
    ogr2ogr: PathBuf,
    staging: Staging,
    pub source: Source,
    /// All drivers but the one to read with and the one to write with. Older versions have no option to name one.
    skipped: String,
    pub notices: Notices,
}

fn on_path(program: &str) -> Option<PathBuf> {
    let name = format!("{program}{}", env::consts::EXE_SUFFIX);
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders)
        .filter(|folder| folder.is_absolute())
        .map(|folder| folder.join(&name))
        .find(|path| path.is_file())
}

fn missing(program: &str) -> Error {
    let cause = format!(
        "this format is read through GDAL, whose {program} is not on the PATH; install it, as with `apt install gdal-bin`, \
         `brew install gdal` or `conda install gdal`"
    );
    Error::new(ErrorKind::Io, cause)
}

impl Gdal {
    pub fn open(location: &Location) -> Result<Self> {
        fs::metadata(&location.path)?;
        let (ogr2ogr, staging) = (on_path("ogr2ogr").ok_or_else(|| missing("ogr2ogr"))?, Staging::scratch()?);
        let source = Source::place(location, staging.folder())?;
        let mut gdal = Self { ogr2ogr, staging, source, skipped: String::new(), notices: Notices::default() };

        let formats = gdal.run(&gdal.ogr2ogr.clone(), ["--formats"])?;
        let drivers: Vec<_> =
            formats.lines().filter_map(|line| Some(line.strip_prefix("  ")?.split_once(" -")?.0)).collect();
        let driver = Driver::of(location).name();
        if !drivers.contains(&driver) {
            return Err(Error::new(ErrorKind::Io, format!("the GDAL on the PATH has no {driver} driver")));
        }
        gdal.skipped =
            drivers.into_iter().filter(|name| ![driver, "GPKG"].contains(name)).collect::<Vec<_>>().join(",");
        gdal.notices.push(format!("it was read through ogr2ogr, by GDAL's {driver} driver"));
        Ok(gdal)
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.staging.folder().join(name)
    }

    /// What `ogrinfo` says of every layer.
    pub fn summary(&mut self) -> Result<String> {
        let beside =
            fs::canonicalize(&self.ogr2ogr)?.with_file_name(format!("ogrinfo{}", env::consts::EXE_SUFFIX));
        let ogrinfo = Some(beside).filter(|path| path.is_file()).or_else(|| on_path("ogrinfo"));
        let source = self.source.path.clone();
        let options = ["-ro", "-so", "-al", "-nomd", "-noextent"].map(OsStr::new);
        self.run(&ogrinfo.ok_or_else(|| missing("ogrinfo"))?, options.into_iter().chain([source.as_os_str()]))
    }

    pub fn convert(&mut self, options: &[&str], target: &Path, layer: Option<&str>) -> Result<()> {
        if layer.is_some_and(|name| name.starts_with('-')) {
            return Err(Error::data("GDAL would take the name of this layer for an option; rename it"));
        }
        let (ogr2ogr, source) = (self.ogr2ogr.clone(), self.source.path.clone());
        let paths = [target.as_os_str(), source.as_os_str()];
        self.run(&ogr2ogr, options.iter().map(OsStr::new).chain(paths).chain(layer.map(OsStr::new))).map(drop)
    }

    /// Returns what the program prints. Its warnings become notices.
    fn run(
        &mut self,
        program: &Path,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<String> {
        let (mut command, printed) = (Command::new(program), self.scratch("printed"));
        command
            .args(arguments)
            .current_dir(self.staging.folder())
            .stdin(Stdio::null())
            .stdout(fs::File::create(&printed)?);
        for name in UNSET {
            command.env_remove(name);
        }
        command.envs(SETTINGS).envs(PROXIES.map(|name| (name, NO_NETWORK)));
        command
            .envs(self.source.setting)
            .env("GDAL_SKIP", &self.skipped)
            .env("CPL_TMPDIR", self.staging.folder());
        let (has_succeeded, messages) = self
            .staging
            .run(&mut command)
            .map_err(|error| Error::io(format!("cannot run {}: {error}", program.display()), error))?;

        let printed = String::from_utf8_lossy(&fs::read(printed)?).into_owned();
        let folder = self.scratch("").display().to_string();
        let messages = String::from_utf8_lossy(&messages).replace(&folder, "");
        let of_kind = |kind| {
            let lines = messages.lines().filter_map(move |line| line.strip_prefix(kind)?.split_once(": "));
            lines.map(|(_, message)| message)
        };
        let is_refusal =
            |message: &&str| [NO_NETWORK, "_ACCESS=NO"].iter().any(|sign| message.contains(sign));
        // It reports success after an error that has cost it features.
        match of_kind("ERROR ").find(|message| !is_refusal(message)) {
            Some(error) => return Err(Error::data(format!("GDAL cannot read it: {error}"))),
            None if !has_succeeded
                && [&messages, &printed].iter().any(|text| text.contains("Unable to open")) =>
            {
                return Err(self.source.foreign());
            }
            None if !has_succeeded => {
                let first = messages.lines().next().unwrap_or("it gave no cause");
                return Err(Error::data(format!("{} failed: {first}", program.display())));
            }
            None => {}
        }
        let refusals = of_kind("ERROR ")
            .map(|_| "it refers to the network or to another file, which was not followed".into());
        for notice in refusals.chain(of_kind("Warning ").map(|warning| format!("GDAL warns: {warning}"))) {
            if self.notices.len() <= MAX_WARNINGS && self.notices.iter().all(|told| told.event() != notice) {
                self.notices.push(notice);
            }
        }
        Ok(printed)
    }
}
