//! The SQL functions of the GeoPackage standard, which views may call.

use rusqlite::functions::{FunctionFlags, SqlFnOutput};
use rusqlite::{Connection, Error::UserFunctionError};

use super::blob::Blob;
use crate::Result;
use crate::formats::draft::Block;
use crate::formats::geometry::wkb;
use crate::kernel::Bounds;

pub(super) fn register(database: &Connection) -> rusqlite::Result<()> {
    for (side, name) in ["ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"].into_iter().enumerate() {
        add(database, name, move |blob| Ok(envelope(blob)?.map(|sides| sides[side])))?;
    }
    add(database, "ST_IsEmpty", |blob| Ok(envelope(blob)?.is_none()))?;
    add(database, "ST_SRID", |blob| Ok(blob.srs_id))?;
    add(database, "ST_GeometryType", |blob| wkb::type_name(blob.wkb))
}

/// Adds a function of one geometry. Null gives null.
fn add<T>(
    database: &Connection,
    name: &str,
    function: impl Fn(&Blob) -> Result<T> + Send + 'static,
) -> rusqlite::Result<()>
where
    Option<T>: SqlFnOutput,
{
    // We do not trust a file's schema, so a view may only call what is marked as harmless.
    let flags = FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    database.create_scalar_function(name, 1, flags, move |call| {
        let bytes = call.get_raw(0).as_blob().ok().filter(|bytes| !bytes.is_empty());
        let outcome = bytes.map(|bytes| function(&Blob::parse(bytes)?)).transpose();
        outcome.map_err(|error| UserFunctionError(error.into()))
    })
}

/// `None` for an empty geometry.
fn envelope(blob: &Blob) -> Result<Option<[f64; 4]>> {
    if let Some(sides) = blob.envelope.filter(|[west, east, ..]| west < east) {
        return Ok(Some(sides));
    }
    let mut block = Block::default();
    wkb::read(blob.wkb, &mut block)?;
    let bounds @ Bounds { min, max } = block.shapes.finish().get(0).bounds();
    Ok((!bounds.is_empty()).then_some([min.x, max.x, min.y, max.y]))
}
