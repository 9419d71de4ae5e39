//! Esri Shapefile, as loose files or in a zip file.

mod archive;
mod code_page;
mod read_dbf;
mod read_shp;
mod write_dbf;
mod write_shp;

use std::io::Write;

use super::geometry::rings;
use super::{Format, Layers, ReadOptions};
use crate::crs::Crs;
use crate::formats::destination::Output;
use crate::formats::draft::Draft;
use crate::formats::location::Location;
use crate::formats::text;
use crate::layer::Layer;
use crate::notice::Notices;
use crate::{Error, Result};
use read_dbf::Dbf;
use write_dbf::DbfWriter;
use write_shp::ShpWriter;

pub(super) const FILES: Format = Format {
    name: "Shapefile",
    extensions: &["shp"],
    read: Some(read_files),
    write: Some(write_files),
    holds_tables: false,
    layers: None,
};

pub(super) const ZIPPED: Format = Format {
    name: "zipped Shapefile",
    extensions: &["zip", "shz"],
    read: Some(archive::read),
    write: Some(archive::write),
    holds_tables: false,
    layers: Some(Layers { list: archive::list, others: archive::other_entries, project: None }),
};

/// Every file that may belong to a Shapefile. Those that we do not write are indexes and the like, which
/// would describe the older layer if they stayed.
const EXTENSIONS: [&str; 11] = ["shp", "shx", "dbf", "prj", "cpg", "qpj", "qix", "sbn", "sbx", "idm", "ind"];

const FILE_CODE: [u8; 4] = 9994_u32.to_be_bytes();
/// A smaller measure stands for none.
const LEAST_MEASURE: f64 = -1e38;
const HEADER_SIZE: usize = 100;

/// Offsets in both the .shp and the .dbf are signed 32-bit numbers to most programs.
fn check_size(extension: &str, size: usize) -> Result<()> {
    if size > i32::MAX as usize {
        return Err(Error::data(format!(
            "the .{extension} would take {size} bytes, past a Shapefile's limit of 2 GB; write .gpkg or .parquet"
        )));
    }
    Ok(())
}

fn read_files(source: &Location) -> Result<Draft> {
    read(&source.read()?, &source.options, |extension| source.read_sidecar(extension))
}

fn read(
    shp: &[u8],
    options: &ReadOptions,
    mut sidecar: impl FnMut(&str) -> Result<Option<Vec<u8>>>,
) -> Result<Draft> {
    let mut draft = Draft::default();
    let mut records = read_shp::records(shp, sidecar("shx")?.as_deref())?;
    let dbf = sidecar("dbf")?;
    let dbf = dbf.as_deref().map(Dbf::parse).transpose()?;
    if let Some(dbf) = &dbf {
        if dbf.len() != records.len() {
            let (shapes, rows) = (records.len(), dbf.len());
            return Err(Error::data(format!("the .shp has {shapes} records but the .dbf has {rows}")));
        }
        let mut is_deleted = dbf.deleted();
        records.retain(|_| is_deleted.next() == Some(false));
    }
    draft.blocks = read_shp::shapes(&records)?;
    match dbf {
        Some(dbf) => dbf.read_columns(sidecar("cpg")?.as_deref(), options.encoding.as_ref(), &mut draft)?,
        None => draft.notices.push("it has no .dbf, so its features have no attributes"),
    }
    draft.crs = sidecar("prj")?.and_then(|prj| Crs::parse(&text::decode_sidecar(&prj)));
    Ok(draft)
}

/// A layer that is known to fit in a Shapefile.
struct Writer<'a> {
    shp: ShpWriter<'a>,
    dbf: DbfWriter<'a>,
    prj: Option<String>,
}

impl<'a> Writer<'a> {
    fn new(layer: &'a Layer, notices: &mut Notices) -> Result<Self> {
        let prj = layer.crs.as_ref().and_then(|crs| crs.to_prj(notices));
        Ok(Self { shp: ShpWriter::new(layer, notices)?, dbf: DbfWriter::new(layer, notices)?, prj })
    }

    fn extensions(&self) -> impl DoubleEndedIterator<Item = &'static str> {
        ["shp", "shx", "dbf", "cpg"].into_iter().chain(self.prj.as_ref().map(|_| "prj"))
    }

    fn write(&self, extension: &str, out: &mut (impl Write + Send)) -> Result<()> {
        match extension {
            "shp" => self.shp.write_shapes(out),
            "shx" => self.shp.write_index(out),
            "dbf" => self.dbf.write(out),
            "cpg" => Ok(out.write_all(b"UTF-8")?),
            _ => Ok(out.write_all(self.prj.as_deref().unwrap_or_default().as_bytes())?),
        }
    }
}

fn write_files(layer: &Layer, output: &mut Output) -> Result<()> {
    let writer = Writer::new(layer, &mut output.notices)?;
    if let Some(csv) = output.prj_rival("csv", layer.crs.as_ref())? {
        output.notices.push(format!("{csv} shares its .prj, and now has this layer's CRS"));
    }
    EXTENSIONS[1..].iter().try_for_each(|extension| output.set_sidecar(extension, None))?;
    // The .shp goes last, so that it appears only once the rest is there.
    writer.extensions().rev().try_for_each(|extension| match extension {
        "shp" => writer.write(extension, &mut output.open()?),
        _ => writer.write(extension, &mut output.create_sidecar(extension)?),
    })
}
