//! KML, and KMZ, which is KML in a zip file. One pass finds the placemarks of each folder, and then all threads read
//! those of one.

mod fields;
mod files;
mod geometry;
mod outline;
mod schema;

use std::collections::HashMap;
use std::ops::Range;

use super::draft::{Block, Draft};
use super::location::Location;
use super::xml::Cursor;
use super::{Format, Layers, Listed, chunks};
use crate::crs::Crs;
use crate::{Error, Result, parallel};
use fields::Row;
use files::{File, Files};
use outline::Folder;

pub(super) const FORMAT: Format = Format {
    name: "KML",
    extensions: &["kml", "kmz"],
    read: Some(read),
    write: None,
    holds_tables: false,
    layers: Layers::read_only(list),
};

/// A folder as `#LAYER` names it.
struct NamedFolder<'a> {
    name: String,
    folder: &'a Folder,
    file: &'a File,
}

impl NamedFolder<'_> {
    fn has_placemarks(&self) -> bool {
        !self.folder.placemarks.is_empty()
    }
}

/// Folders of one name are numbered as GDAL numbers them.
fn layers(files: &Files) -> Vec<NamedFolder<'_>> {
    let mut counts = HashMap::<_, usize>::new();
    let folders =
        files.all.iter().flat_map(|file| file.outline.folders.iter().map(move |folder| (file, folder)));
    let named = folders.map(|(file, folder)| {
        let name =
            match *counts.entry(folder.name.to_uppercase()).and_modify(|count| *count += 1).or_insert(1) {
                1 => folder.name.clone(),
                count => format!("{} (#{count})", folder.name),
            };
        NamedFolder { name, folder, file }
    });
    named.collect()
}

/// Every layer, unless the choice is clear without a name.
fn list(source: &Location) -> Result<Vec<Listed>> {
    let files = Files::open(source)?;
    let mut layers = layers(&files);
    if layers.iter().filter(|layer| layer.has_placemarks()).count() <= 1 {
        layers.retain(NamedFolder::has_placemarks);
    }
    Ok(layers.into_iter().map(|layer| Listed::of_any_geometry(layer.name)).collect())
}

fn read(source: &Location) -> Result<Draft> {
    let files = Files::open(source)?;
    let mut layers = layers(&files);
    if source.layer.is_none() && layers.iter().any(NamedFolder::has_placemarks) {
        layers.retain(NamedFolder::has_placemarks);
    } else if source.layer.is_none() {
        if let Some(left_out) = files.left_out() {
            return Err(Error::data(format!("it has no placemarks, and {left_out}")));
        }
        layers.truncate(1);
    }
    let names: Vec<_> = layers.iter().map(|layer| layer.name.clone()).collect();
    let NamedFolder { folder, file, .. } = layers[source.pick_layer(&names)?];

    let mut draft =
        Draft { implied_crs: Some(Crs::wgs84()), notices: files.notices.clone(), ..Draft::default() };
    draft.notices.extend(files.left_out());
    let runs = parallel::runs(folder.placemarks.iter().map(Range::len), chunks::RUN_BYTES);
    let runs = parallel::try_map(runs, |run| {
        let mut block = Block::default();
        let rows = run.map(|row| {
            read_placemark(file, folder.placemarks[row].start, &mut block)
                .map_err(|error| error.in_feature(row))
        });
        let rows = rows.collect::<Result<Vec<_>>>()?;
        Ok((block, rows))
    });
    let rows: Vec<_>;
    (draft.blocks, rows) = runs?.into_iter().unzip();
    fields::set_columns(rows.into_iter().flatten(), &folder.name, file, &mut draft)?;
    Ok(draft)
}

fn read_placemark<'a>(file: &'a File, at: usize, block: &mut Block) -> Result<Row<'a>> {
    let mut xml = Cursor::new(&file.text, at);
    let tag = xml.root()?.ok_or_else(|| xml.error(at, "expected a placemark"))?;
    let placemark = xml.element(tag, 0)?;
    geometry::read(&placemark, &mut block.shapes).map_err(|cause| xml.error(at, cause))?;
    Ok(Row::of(&placemark, &file.outline.schemas))
}
