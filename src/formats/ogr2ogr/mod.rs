//! Formats that GDAL reads for us. `ogr2ogr` converts one layer to a GeoPackage in a scratch folder, and we read that.

mod dxf;
mod gdal;
mod gml;
mod listing;
mod mapinfo;
mod source;

use super::draft::Draft;
use super::location::Location;
use super::text::CodePage;
use super::{Format, Layers, Listed, geopackage};
use crate::Result;
use crate::advice::Setting;
use crate::notice::Notice;
use gdal::Gdal;
use listing::Listing;

pub(super) const GEODATABASE: Format = format("File Geodatabase", &["gdb", "gdb.zip"], true);
pub(super) const GML: Format = format("GML", &["gml"], true);
pub(super) const MAPINFO: Format = format("MapInfo", &["tab", "mif"], false);
pub(super) const DXF: Format = format("DXF", &["dxf"], false);
pub(super) const GPX: Format = format("GPX", &["gpx"], true);

const fn format(name: &'static str, extensions: &'static [&'static str], has_layers: bool) -> Format {
    let layers = if has_layers { Layers::read_only(list) } else { None };
    Format { name, extensions, read: Some(read), write: None, holds_tables: false, layers }
}

/// Starts the names that we give GDAL, so that they meet none of the file's own.
const OURS: &str = "overlace_";
const TABLE: &str = "layer";

#[derive(Clone, Copy, PartialEq)]
enum Driver {
    Geodatabase,
    Gml,
    MapInfo,
    Dxf,
    Gpx,
}

impl Driver {
    fn of(source: &Location) -> Self {
        match source.format.extensions[0] {
            "gdb" => Self::Geodatabase,
            "gml" => Self::Gml,
            "tab" => Self::MapInfo,
            "dxf" => Self::Dxf,
            _ => Self::Gpx,
        }
    }

    /// What GDAL calls it.
    fn name(self) -> &'static str {
        match self {
            Self::Geodatabase => "OpenFileGDB",
            Self::Gml => "GML",
            Self::MapInfo => "MapInfo File",
            Self::Dxf => "DXF",
            Self::Gpx => "GPX",
        }
    }
}

fn given_encoding(source: &Location) -> Result<Option<CodePage>> {
    source.options.encoding.as_ref().map(|name| CodePage::given(&name.text)).transpose()
}

fn list(source: &Location) -> Result<Vec<Listed>> {
    Ok(Listing::of(&mut Gdal::open(source)?)?.offered())
}

fn read(source: &Location) -> Result<Draft> {
    let (mut gdal, driver) = (Gdal::open(source)?, Driver::of(source));
    let (path, key) = (gdal.scratch("layer.gpkg"), format!("{OURS}key"));
    let mut options =
        vec!["-f", "GPKG", "-nln", TABLE, "-nlt", "GEOMETRY", "-lco", "SPATIAL_INDEX=NO", "-nomd"];
    options.extend(["-forceNullable", "-unsetDefault", "-unsetFieldWidth"]);
    // A geodatabase brings its own key and the name of its geometry. Elsewhere a field may be called `fid` or `geom`.
    let columns = [format!("FID={key}"), format!("GEOMETRY_NAME={OURS}geometry")];
    if driver != Driver::Geodatabase {
        options.extend(["-unsetFid", "-lco", &columns[0], "-lco", &columns[1]]);
    }
    let layer = match source.format.layers {
        Some(_) => Listing::of(&mut gdal)?.pick(source, &mut gdal.notices)?,
        None => None,
    };
    gdal.convert(&options, &path, layer.as_deref())?;

    if driver == Driver::MapInfo {
        gdal.notices.extend(geopackage::recode(&path, TABLE, given_encoding(source)?)?);
    }
    let mut draft = geopackage::read(&Location::of_input(&path, &source.options)?)?;
    draft.notices.retain(|notice| !notice.event().contains(&key));
    draft.notices = [gdal.notices, gdal.source.notices, draft.notices].into_iter().flatten().collect();
    match driver {
        Driver::Gml => gml::settle(&mut draft, &gdal.source.path, &gdal.source.schemas, layer.as_deref())?,
        Driver::MapInfo => mapinfo::check_mid(&mut draft, source)?,
        _ => {}
    }
    if driver == Driver::MapInfo
        && draft.notices.iter().any(|notice| notice.event().contains("is not compatible"))
    {
        draft.notices.push(
            Notice::from("GDAL may have misread its CRS, as 3.6 does those in feet")
                .advise(Setting::named("crs") + " names it"),
        );
    }
    if source.options.keep_zm && driver == Driver::Gpx {
        draft
            .notices
            .push("where only some vertices of a line or ring have a height, GDAL gives the others 0");
    }
    Ok(draft)
}
