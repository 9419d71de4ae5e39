//! Writes a GeoPackage of one feature table with its spatial index, or of one table of attributes.

use arrow_schema::DataType;
use rusqlite::types::Null;
use rusqlite::{Connection, Statement};

use super::{CUSTOM_SRS, Names, Sql, blob, companion, epoch, index, quoted};
use crate::crs::Crs;
use crate::formats::chunks;
use crate::formats::destination::Output;
use crate::formats::geometry::{common_kind, type_name};
use crate::kernel::{Bounds, Kind};
use crate::layer::Layer;
use crate::notice::Notices;
use crate::table::{Column, UniqueNames};
use crate::table::{FieldType, Value};
use crate::{Error, Result};

/// SQLite's 2000 columns, less the key and the geometry.
const MAX_FIELDS: usize = 1998;
const UNDEFINED_SRS: i32 = -1;

impl Names {
    /// The key and the geometry give way to fields of their name.
    fn new(layer: &Layer, output: &mut Output) -> Result<Self> {
        let table = output.location.layer_name();
        if ["gpkg_", "rtree_", "sqlite_"].iter().any(|prefix| table.to_lowercase().starts_with(prefix)) {
            return Err(Error::usage(format!(
                "the layer name {table:?} is reserved; give another as FILE#LAYER"
            )));
        }
        let mut names = UniqueNames::ignoring_case();
        let fields = names.assign(layer.columns().map(Column::name), &mut output.notices);
        Ok(Self { table, key: names.claim("fid"), geometry: names.claim("geom"), fields })
    }
}

pub(super) fn write(layer: &Layer, output: &mut Output) -> Result<()> {
    if layer.columns().len() > MAX_FIELDS {
        return Err(Error::data(format!("a GeoPackage holds at most {MAX_FIELDS} fields")));
    }
    let path = output.location.path.clone();
    // SQLite would apply a journal of the older file to the new one.
    ["-wal", "-shm", "-journal"].iter().for_each(|suffix| output.retire(&companion(&path, suffix)));
    let names = Names::new(layer, output)?;
    let database = Connection::open(std::path::absolute(output.stand_in(&path)?)?).map_err(Sql)?;
    let mut writer = Writer { layer, names, database, srs_id: UNDEFINED_SRS };
    writer.create_tables(&mut output.notices).map_err(Sql)?;
    let boxes = writer.insert_features()?;
    Ok(writer.finish(boxes).map_err(Sql)?)
}

struct Writer<'a> {
    layer: &'a Layer,
    names: Names,
    database: Connection,
    srs_id: i32,
}

impl Writer<'_> {
    fn geometry_type(&self) -> String {
        common_kind(self.layer.shapes.iter()).map_or("Geometry", type_name).to_uppercase()
    }

    fn create_tables(&mut self, notices: &mut Notices) -> rusqlite::Result<()> {
        // Each page costs a system call, but each table takes a page at least.
        let page_size = if self.layer.shapes.point_count() > 200_000 { 32_768 } else { 4096 };
        // The file is not in place until it is whole, so it needs no journal.
        self.database.execute_batch(&format!(
            "PRAGMA page_size = {page_size}; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN; {}",
            include_str!("schema.sql")
        ))?;
        self.add_crs(&Crs::wgs84(), notices)?;
        if let Some(crs) = &self.layer.crs {
            self.srs_id = self.add_crs(crs, notices)?;
        }
        let Names { table, key, geometry, fields } = &self.names;
        let mut columns = vec![format!("{} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", quoted(key))];
        columns.extend(
            self.layer.has_geometry.then(|| format!("{} {}", quoted(geometry), self.geometry_type())),
        );
        let fields = fields.iter().zip(self.layer.columns());
        columns
            .extend(fields.map(|(name, column)| format!("{} {}", quoted(name), sql_type(column, notices))));
        self.database
            .execute(&format!("CREATE TABLE {} ({})", quoted(table), columns.join(", ")), [])
            .map(drop)
    }

    fn add_crs(&self, crs: &Crs, notices: &mut Notices) -> rusqlite::Result<i32> {
        let (authority, code) =
            crs.numeric_code().filter(|(_, code)| *code > 0).unwrap_or(("NONE", CUSTOM_SRS));
        // Programs take the row that has a code as its number for that CRS with no epoch.
        let srs_id = if crs.epoch().is_some() { CUSTOM_SRS } else { code };
        self.database.execute(
            "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ifnull(?, 'undefined'), NULL)",
            (crs.name().or(crs.code()).unwrap_or("unnamed"), srs_id, authority, code, crs.to_wkt(notices)),
        )?;
        crs.epoch().map_or(Ok(()), |year| epoch::set(&self.database, srs_id.into(), year))?;
        Ok(srs_id)
    }

    /// Threads encode the geometry, and take turns to insert it. Returns the box of each feature that has one.
    fn insert_features(&mut self) -> Result<Vec<index::Cell>> {
        let Self { layer, srs_id, .. } = *self;
        let columns: Vec<_> = layer.columns().collect();
        let values = ", ?".repeat(usize::from(layer.has_geometry) + columns.len());
        let sql = format!("INSERT INTO {} VALUES (?{values})", quoted(&self.names.table));
        let (database, mut boxes) = (&mut self.database, Vec::new());
        chunks::pipeline(
            &chunks::runs_of(layer, chunks::RUN_BYTES),
            |rows, blobs| {
                let encoded = rows.map(|row| {
                    let (shape, start) = (layer.shapes.get(row), blobs.len());
                    let bounds = shape.bounds();
                    if shape.kind() != Kind::Null {
                        blob::write(shape, bounds, srs_id, blobs);
                    }
                    (row, bounds, start..blobs.len())
                });
                Ok(encoded.collect::<Vec<_>>())
            },
            |features, blobs| {
                // A connection may move between threads but not be shared, so the closure must own its access.
                let database: &mut Connection = database;
                let mut insert = database.prepare(&sql).map_err(Sql)?;
                for (row, bounds, blob) in features {
                    let key = row as i64 + 1;
                    boxes.extend((!bounds.is_empty()).then_some((key, bounds)));
                    let blob = layer.has_geometry.then(|| &blobs[blob]);
                    insert_feature(&mut insert, key, blob, &columns, row).map_err(Sql)?;
                }
                Ok(())
            },
        )?;
        Ok(boxes)
    }

    fn finish(self, boxes: Vec<index::Cell>) -> rusqlite::Result<()> {
        let Self { database, names, srs_id, .. } = &self;
        let bounds = boxes.iter().map(|(_, bounds)| *bounds).fold(Bounds::EMPTY, Bounds::union);
        let [west, south, east, north] = [bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y]
            .map(|side| side.is_finite().then_some(side));
        let (kind, system) =
            if self.layer.has_geometry { ("features", Some(srs_id)) } else { ("attributes", None) };
        // A fixed date, so that the same layer gives the same bytes.
        database.execute(
            "INSERT INTO gpkg_contents VALUES (?1, ?2, ?1, '', '1970-01-01T00:00:00.000Z', ?, ?, ?, ?, ?)",
            (&names.table, kind, west, south, east, north, system),
        )?;
        let fields = names.fields.iter().zip(self.layer.columns());
        for (place, (name, _)) in
            fields.filter(|(_, column)| column.field_type() == FieldType::Json).enumerate()
        {
            if place == 0 {
                database.execute_batch(include_str!("schema_extension.sql"))?;
            }
            let sql = "INSERT INTO gpkg_data_columns (table_name, column_name, mime_type) VALUES (?, ?, ?)";
            database.execute(sql, (&names.table, name, "application/json"))?;
        }
        if self.layer.has_geometry {
            let [z, m] = blob::zm_flags(&self.layer.shapes);
            database.execute(
                "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, ?)",
                (&names.table, &names.geometry, self.geometry_type(), srs_id, z, m),
            )?;
            index::create(database, names, boxes)?;
        }
        database.execute_batch("COMMIT")?;
        self.database.close().map_err(|(_, error)| error)
    }
}

fn sql_type(column: Column<'_>, notices: &mut Notices) -> &'static str {
    if column.has_real(f64::is_nan) {
        notices.push(format!("a GeoPackage has no NaN; those in {:?} became null", column.name()));
    }
    match (column.portable_type(notices), column.data_type()) {
        (FieldType::Boolean, _) => "BOOLEAN",
        (_, DataType::Int8) => "TINYINT",
        (_, DataType::Int16 | DataType::UInt8) => "SMALLINT",
        (_, DataType::Int32 | DataType::UInt16) => "MEDIUMINT",
        (FieldType::Integer, _) if !column.needs_digits() => "INTEGER",
        (_, DataType::Float32) => "FLOAT",
        (FieldType::Real, _) => "REAL",
        (FieldType::Date, _) => "DATE",
        (FieldType::DateTime, _) => "DATETIME",
        (FieldType::Binary, _) => "BLOB",
        (FieldType::Text | FieldType::Json, _) => "TEXT",
        _ => {
            notices.push(column.written_as_text());
            "TEXT"
        }
    }
}

fn insert_feature(
    insert: &mut Statement,
    key: i64,
    blob: Option<&[u8]>,
    columns: &[Column],
    row: usize,
) -> rusqlite::Result<()> {
    insert.raw_bind_parameter(1, key)?;
    if let Some(blob) = blob {
        insert.raw_bind_parameter(2, Some(blob).filter(|blob| !blob.is_empty()))?;
    }
    for (place, column) in (2 + usize::from(blob.is_some())..).zip(columns) {
        match column.value(row) {
            Value::Null => insert.raw_bind_parameter(place, Null),
            value if column.field_type() == FieldType::Json => {
                insert.raw_bind_parameter(place, &*column.text(&value))
            }
            Value::Boolean(boolean) => insert.raw_bind_parameter(place, boolean),
            Value::Integer(integer) => insert.raw_bind_parameter(place, integer),
            Value::Real(real) => insert.raw_bind_parameter(place, real),
            Value::Binary(bytes) => insert.raw_bind_parameter(place, &*bytes),
            value => insert.raw_bind_parameter(place, &*value.to_text()),
        }?;
    }
    insert.raw_execute().map(drop)
}
