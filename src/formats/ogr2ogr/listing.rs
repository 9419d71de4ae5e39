//! The layers of a file, as `ogrinfo` tells them.

use super::gdal::Gdal;
use crate::Result;
use crate::formats::Listed;
use crate::formats::geometry::respelled_type;
use crate::formats::location::Location;
use crate::notice::Notices;

/// GDAL offers the vertices of a GPX file's routes and tracks once more, with their times.
const VERTICES: [&str; 2] = ["route_points", "track_points"];

struct Entry {
    name: String,
    /// The name, if it has several, and the type of each column of geometry.
    geometries: Vec<(String, String)>,
    is_empty: bool,
}

pub(super) struct Listing(Vec<Entry>);

impl Entry {
    fn parse(block: &str) -> Option<Self> {
        let (head, rest) = block.split_once("\nFeature Count: ")?;
        let mut lines = head.split("\nGeometry");
        let name = lines.next()?.split("\nAlias: ").next()?.to_owned();
        let geometries = lines
            .filter_map(|line| line.lines().next()?.rsplit_once(": "))
            .filter(|(_, kind)| *kind != "None");
        let geometries = geometries.map(|(column, kind)| {
            let kind = kind
                .replace("Unknown (any)", "Geometry")
                .replace("3D", "")
                .replace("Measured", "")
                .replace(' ', "");
            (column.trim_matches([' ', '(', ')']).to_owned(), respelled_type(&kind).to_owned())
        });
        Some(Self { name, geometries: geometries.collect(), is_empty: rest.starts_with('0') })
    }
}

impl Listing {
    pub fn of(gdal: &mut Gdal) -> Result<Self> {
        let summary = gdal.summary()?.replace("\r\n", "\n");
        Ok(Self(summary.split("\n\nLayer name: ").skip(1).filter_map(Entry::parse).collect()))
    }

    fn with_geometry(&self) -> impl Iterator<Item = &Entry> {
        self.0.iter().filter(|layer| !layer.geometries.is_empty())
    }

    /// The layers that a user who names none may mean.
    fn candidates(&self) -> Vec<&Entry> {
        let is_gpx = VERTICES.iter().all(|name| self.0.iter().any(|layer| layer.name == *name));
        let is_meant = |layer: &&Entry| !(layer.is_empty || is_gpx && VERTICES.contains(&&*layer.name));
        let filled: Vec<_> = self.with_geometry().filter(is_meant).collect();
        if filled.is_empty() { self.with_geometry().take(1).collect() } else { filled }
    }

    /// Every layer, or just the one that is read if none is named.
    pub fn offered(&self) -> Vec<Listed> {
        let candidates = self.candidates();
        let layers = if candidates.len() > 1 { self.0.iter().collect() } else { candidates };
        let listed = |layer: &Entry| Listed {
            name: layer.name.clone(),
            geometry: layer.geometries.first().map(|(_, kind)| kind.clone()),
        };
        layers.into_iter().map(listed).collect()
    }

    /// The name of the layer to read, unless the file has no other.
    pub fn pick(&self, source: &Location, notices: &mut Notices) -> Result<Option<String>> {
        let layers = if source.layer.is_some() { self.with_geometry().collect() } else { self.candidates() };
        let names: Vec<_> = layers.iter().map(|layer| layer.name.clone()).collect();
        let Entry { name, geometries, .. } = layers[source.pick_layer(&names)?];
        if let [(first, _), others @ ..] = &geometries[..] {
            notices.extend(
                others
                    .iter()
                    .map(|(other, _)| format!("its geometry is {first:?}, and {other:?} was left out")),
            );
        }
        if source.layer.is_none() && self.0.len() > 1 {
            let others = self.with_geometry().filter(|layer| !layer.is_empty && layer.name != *name);
            notices.extend(
                others
                    .map(|other| format!("{name} was read; #{} has their vertices, with times", other.name)),
            );
        }
        Ok((self.0.len() > 1).then(|| name.clone()))
    }
}
