//! Geometry in ordinary columns of a Parquet file, which are understood as those of a CSV file are.

use crate::advice::Setting;
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::columns::{self, GEOMETRY_NAMES, Geometry};
use crate::formats::geometry::{cell, wkb};
use crate::table::{Column, FieldType, Value};
use crate::{Error, Result, parallel};

const RUN_ROWS: usize = 1 << 10;

/// Finds the geometry among the draft's columns, which are all of the file's.
pub(crate) fn find(draft: &mut Draft) -> Result<Geometry> {
    let all: Vec<_> = draft.columns.iter().map(|(field, array)| Column::new(field, array)).collect();
    let names: Vec<_> = all.iter().map(|column| column.name()).collect();
    let candidates: Vec<_> = (0..all.len()).filter(|&column| holds_geometry(all[column])).collect();
    let by_name = || {
        let column = columns::find(&names, &GEOMETRY_NAMES)?;
        (all[column].field_type() == FieldType::Binary || first_value(all[column]).is_none())
            .then_some(column)
    };
    let found = (columns::likeliest(&names, &candidates).map(Geometry::Column))
        .or_else(|| columns::coordinates(&names))
        .or_else(|| by_name().map(Geometry::Column))
        .ok_or_else(|| {
            Error::data("it is plain Parquet with no geometry column and no coordinate columns")
                .advise(Setting::named("geometry_column") + " names them")
        })?;
    let source = match found {
        Geometry::Column(column) => {
            draft.notices.extend(columns::passed_over(&names, &candidates, column));
            draft.implied_crs =
                first_value(all[column]).and_then(|value| cell::implied_crs(value.to_text().trim()));
            format!("the column {:?}", names[column])
        }
        Geometry::Point { x, y, .. } => format!("the columns {:?} and {:?}", names[x], names[y]),
    };
    draft.notices.push(format!("it has no GeoParquet metadata, so the geometry was read from {source}"));
    Ok(found)
}

fn first_value(column: Column<'_>) -> Option<Value<'_>> {
    column.values().find(|value| !cell::is_missing(value.to_text().trim()))
}

fn holds_geometry(column: Column<'_>) -> bool {
    matches!(column.field_type(), FieldType::Binary | FieldType::Text | FieldType::Json)
        && first_value(column).is_some_and(|value| match value {
            Value::Binary(bytes) => wkb::is_geometry(&bytes),
            text => cell::is_geometry(text.to_text().trim()),
        })
}

/// Makes the draft's geometry from its columns. Coordinates stay fields too.
pub(crate) fn read(geometry: Geometry, draft: &mut Draft) -> Result<()> {
    let all: Vec<_> = draft.columns.iter().map(|(field, array)| Column::new(field, array)).collect();
    let read_row = |row, block: &mut Block| match geometry {
        Geometry::Column(column) => match all[column].value(row) {
            Value::Binary(bytes) if !bytes.is_empty() => wkb::read(&bytes, block),
            text => cell::read(text.to_text().trim(), block),
        },
        Geometry::Point { x, y, .. } => {
            cell::read_point(all[x].value(row).to_text().trim(), all[y].value(row).to_text().trim(), block)
        }
    };
    let rows = draft.columns.first().map_or(0, |(_, array)| array.len());
    draft.blocks = parallel::try_map(parallel::runs(std::iter::repeat_n(1, rows), RUN_ROWS), |mut run| {
        let mut block = Block::default();
        run.try_for_each(|row| read_row(row, &mut block).map_err(|error| error.in_feature(row)))?;
        Ok(block)
    })?;
    match geometry {
        Geometry::Column(column) => drop(draft.columns.remove(column)),
        Geometry::Point { is_geographic, .. } => draft.implied_crs = is_geographic.then(Crs::wgs84),
    }
    Ok(())
}
