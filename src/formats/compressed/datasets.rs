//! The files and folders in a zip file that can be read, and which of them the user means.

use std::collections::HashSet;
use std::fs::File;
use std::path::Path;

use super::archive::{Archive, unreadable};
use super::is_compressed;
use super::unpacked::Unpacked;
use crate::formats::draft::Draft;
use crate::formats::location::{Location, sidecars_of};
use crate::formats::{Format, Listed, extension_of};
use crate::{Error, Result};

/// A folder with one of these extensions is read as a whole.
const FOLDERS: [&str; 2] = ["gdb", "parquet"];

#[derive(Clone)]
struct Dataset {
    /// As the zip file spells it.
    path: String,
    format: &'static Format,
}

impl Dataset {
    /// The one that the file at this path is, or is part of.
    fn around(path: &str) -> Option<Self> {
        let mut folders = path.match_indices(['/', '\\']).map(|(end, _)| &path[..end]);
        let path =
            folders.find(|folder| FOLDERS.contains(&&*extension_of(Path::new(folder)))).unwrap_or(path);
        let format = Format::of(Path::new(path)).filter(|format| format.read.is_some())?;
        (!is_compressed(&extension_of(Path::new(path)))).then(|| Self { path: path.into(), format })
    }

    fn name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    fn unpack(
        &self,
        archive: &mut Archive,
        source: &Location,
        layer: Option<&str>,
        shown: String,
    ) -> Result<Unpacked> {
        let name = Path::new(self.name());
        let inside = archive.entries.iter().filter_map(|entry| {
            let rest = entry.path.strip_prefix(&self.path)?.replace('\\', "/");
            (rest.is_empty() || rest.starts_with('/'))
                .then(|| (entry.clone(), format!("{}{rest}", self.name()).into()))
        });
        let sidecars = sidecars_of(&extension_of(name)).iter().filter_map(|extension| {
            Some((archive.sidecar(without_extension(&self.path), extension)?, name.with_extension(extension)))
        });
        let mut unpacked = Unpacked::new(source, name, layer, shown)?;
        unpacked.packed_size = archive.size;
        for (entry, name) in inside.chain(sidecars).collect::<Vec<_>>() {
            unpacked.add(&name, archive.stream(&entry)?.1, unreadable)?;
        }
        Ok(unpacked)
    }
}

fn without_extension(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |(stem, _)| stem)
}

struct Datasets {
    archive: Archive,
    all: Vec<Dataset>,
    /// Those of the format that the zip file's name gives, as in `roads.gpkg.zip`, or else all.
    offered: Vec<Dataset>,
}

impl Datasets {
    fn of(source: &Location) -> Result<Self> {
        let (archive, mut seen) = (Archive::open(File::open(&source.path)?)?, HashSet::new());
        let all = archive.entries.iter().filter_map(|entry| Dataset::around(&entry.path));
        let all: Vec<_> = all.filter(|dataset| seen.insert(dataset.path.clone())).collect();
        if all.is_empty() {
            return Err(Error::data("it holds no .shp file, nor any other that can be read"));
        }
        let named = Format::of(&source.path.with_extension("")).map(|format| format.name);
        let is_named = |dataset: &&Dataset| Some(dataset.format.name) == named;
        let offered: Vec<_> = all.iter().filter(is_named).cloned().collect();
        Ok(Self { archive, offered: if offered.is_empty() { all.clone() } else { offered }, all })
    }

    /// The shortest names that tell the offered ones apart.
    fn names(&self) -> Vec<String> {
        let spelled = |spell: fn(&Dataset) -> &str| {
            let names: Vec<_> = self.offered.iter().map(|dataset| spell(dataset).to_owned()).collect();
            (names.iter().collect::<HashSet<_>>().len() == names.len()).then_some(names)
        };
        (spelled(|dataset| without_extension(dataset.name())))
            .or_else(|| spelled(Dataset::name))
            .or_else(|| spelled(|dataset| &dataset.path))
            .unwrap_or_default()
    }

    /// `#LAYER` may name a file, a file and a layer in it, or a layer of the only file.
    fn unpack(mut self, source: &Location) -> Result<Unpacked> {
        let (names, asked) = (self.names(), source.layer.as_deref().unwrap_or_default());
        let (file, layer) = asked.split_once('#').map_or((asked, None), |(file, layer)| (file, Some(layer)));
        let by_path = self.all.iter().find(|dataset| dataset.path == file);
        let by_path = by_path.or_else(|| self.all.iter().find(|dataset| dataset.name() == file));
        let within = |file: &str| format!("{}#{file}", source.shown());
        let (dataset, layer, shown) = match (by_path, &self.offered[..]) {
            (Some(dataset), _) => (dataset, layer, within(file)),
            (None, [only]) if only.format.layers.is_some() => (only, source.layer.as_deref(), source.shown()),
            _ if let Some(place) = names.iter().position(|name| name == file) => {
                (&self.offered[place], layer, within(file))
            }
            _ => {
                let place = source.pick_layer(&names)?;
                (&self.offered[place], None, within(&names[place]))
            }
        };
        dataset.unpack(&mut self.archive, source, layer, shown)
    }
}

pub(in crate::formats) fn read(source: &Location) -> Result<Draft> {
    Datasets::of(source)?.unpack(source)?.read()
}

pub(in crate::formats) fn list(source: &Location) -> Result<Vec<Listed>> {
    let datasets = Datasets::of(source)?;
    match &datasets.offered[..] {
        [only] if only.format.layers.is_some() => datasets.unpack(source)?.list(),
        _ => Ok(datasets.names().into_iter().map(Listed::of_any_geometry).collect()),
    }
}
