//! Reads GeoJSON: one pass finds the features, and then all threads parse them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::geometry::read_geometry;
use super::json::Scanner;
use super::outline::Outline;
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::type_named;
use crate::formats::location::Location;
use crate::formats::{chunks, limits, text};
use crate::kernel::Kind;
use crate::table::Value;
use crate::table::{Cells, Declared};
use crate::{Error, Result, parallel};

pub(super) fn read(source: &Location) -> Result<Draft> {
    let bytes = source.read()?;
    let mut draft = Draft::default();
    let text = text::decode(&bytes, &mut draft.notices)?;
    if text.trim_start().is_empty() && source.format.name == super::COLLECTION.name {
        return Err(Error::data("the file is empty"));
    }
    let mut outline = Outline::default();
    let scanned = outline.scan(&text);
    outline.add_system_of_first_geometry(&text);
    let features = &outline.features;
    let runs =
        parallel::try_map(parallel::runs(features.iter().map(Range::len), chunks::RUN_BYTES), |rows| {
            let mut run = Run::default();
            for row in rows {
                run.read_feature(Scanner::new(&text, features[row].start), row)
                    .map_err(|error| error.in_feature(row))?;
            }
            Ok(run)
        })?;
    // A fault inside a feature can derail the first pass further on, so it is reported first.
    scanned?;

    let (mut properties, mut ids) = (Properties::default(), Cells::default());
    for run in runs {
        draft.blocks.push(run.block);
        ids.append(run.ids);
        for (name, cells) in run.properties.columns {
            properties.column(name)?.append(cells);
        }
    }
    properties.add_ids(ids, &mut draft.notices);
    limits::check_table(features.len(), properties.columns.len(), bytes.len())?;
    draft.set_columns(
        properties.columns.into_par_iter().map(|(name, cells)| (name, Declared::Nothing, cells)),
    );
    draft.implies_wgs84 = outline.systems.is_empty();
    draft.crs = read_crs(&text, &outline.systems, &mut draft.notices)?;
    Ok(draft)
}

/// What one thread makes of a run of features.
#[derive(Default)]
struct Run<'a> {
    block: Block,
    properties: Properties<'a>,
    ids: Cells<'a>,
}

impl<'a> Run<'a> {
    fn read_feature(&mut self, mut json: Scanner<'a>, row: usize) -> Result<()> {
        let mut start = json;
        let (mut kind, mut type_name) = (None, None);
        json.object(|json, key| {
            let is = |name| key.eq_ignore_ascii_case(name);
            if is("geometry") && kind.is_some() {
                return Err(json.error("the feature has two geometries"));
            } else if is("geometry") {
                kind = Some(read_geometry(json, &mut self.block, 0)?);
            } else if is("type") {
                type_name = Some(json.string()?);
            } else if is("properties") {
                self.properties.read(json, row)?;
            } else if is("id") {
                self.ids.set(row, json.value()?);
            } else {
                json.skip(0)?;
            }
            Ok(())
        })?;
        if kind.is_some() && type_name.as_deref().is_none_or(|name| !name.eq_ignore_ascii_case("Feature")) {
            self.properties.read_table_row(start, row)?;
        }
        let kind = match (kind, type_name.as_deref()) {
            (Some(kind), _) => kind,
            (None, Some(name)) if name.eq_ignore_ascii_case("Feature") => Kind::Null,
            (None, Some(name)) if type_named(name).is_some() => {
                read_geometry(&mut start, &mut self.block, 0)?
            }
            (None, Some("FeatureCollection")) => {
                return Err(
                    start.error("a FeatureCollection needs a \"features\" array, and cannot be nested")
                );
            }
            (None, Some(name)) => {
                return Err(start.error(&format!("{} is not a GeoJSON type", text::excerpt(name))));
            }
            (None, None) => return Err(start.error("the object is not GeoJSON: it has no \"type\"")),
        };
        self.block.shapes.end_feature(kind);
        Ok(())
    }
}

/// Columns in the order in which their names first appear.
#[derive(Default)]
struct Properties<'a> {
    columns: Vec<(Cow<'a, str>, Cells<'a>)>,
    places: HashMap<Cow<'a, str>, usize>,
    /// Features tend to list their properties in the same order, which saves the look-up.
    likely_next: usize,
}

impl<'a> Properties<'a> {
    fn read(&mut self, json: &mut Scanner<'a>, row: usize) -> Result<()> {
        // PHP writes an empty object as an empty array.
        if json.eat_word("null") || json.eat_word("[]") {
            return Ok(());
        }
        self.likely_next = 0;
        json.object(|json, name| {
            self.column(name)?.set(row, json.value()?);
            Ok(())
        })
    }

    /// Databases export a row as an object that has its attributes beside its geometry.
    fn read_table_row(&mut self, mut json: Scanner<'a>, row: usize) -> Result<()> {
        json.object(|json, name| {
            if ["geometry", "properties", "id"].iter().any(|known| name.eq_ignore_ascii_case(known)) {
                return json.skip(0);
            }
            self.column(name)?.set(row, json.value()?);
            Ok(())
        })
    }

    fn column(&mut self, name: Cow<'a, str>) -> Result<&mut Cells<'a>> {
        let place = match self.columns.get(self.likely_next) {
            Some((likely, _)) if *likely == name => self.likely_next,
            _ => *self.places.entry(name).or_insert_with_key(|name| {
                self.columns.push((name.clone(), Cells::default()));
                self.columns.len() - 1
            }),
        };
        limits::check_fields(self.columns.len())?;
        self.likely_next = place + 1;
        Ok(&mut self.columns[place].1)
    }

    /// The features' own ids become the first field, unless they only number the rows.
    fn add_ids(&mut self, ids: Cells<'a>, notices: &mut Vec<String>) {
        if ids.only_number_rows() {
            return;
        }
        match self.places.get("id") {
            None => self.columns.insert(0, ("id".into(), ids)),
            Some(&place) if self.columns[place].1.iter().eq(ids.iter()) => {}
            Some(_) => {
                notices.push("the features' own ids were dropped, as a property is named \"id\"".into())
            }
        }
    }
}

fn read_crs(text: &str, members: &[usize], notices: &mut Vec<String>) -> Result<Option<Crs>> {
    let Some((&first, others)) = members.split_first() else { return Ok(None) };
    let member = Scanner::new(text, first).value()?;
    for &other in others {
        if Scanner::new(text, other).value()? != member {
            return Err(Scanner::new(text, other).error("this coordinate system differs from the first one"));
        }
    }
    let json: serde_json::Value = serde_json::from_str(&member.to_json()).unwrap_or_default();
    let properties = &json["properties"];
    let crs = match (
        properties["name"].as_str().or(properties["urn"].as_str()).or(json.as_str()),
        &properties["code"],
    ) {
        (Some(name), _) => Crs::parse(name),
        (None, serde_json::Value::Null) => None,
        (None, code) => Some(Crs::from_code("EPSG", code.to_string().trim_matches('"'))),
    };
    if crs.is_none() && member != Value::Null {
        notices.push("its \"crs\" member names no coordinate system, so the system is unknown".into());
    }
    // Writers put the name of CRS84 here to mean EPSG:4326.
    Ok(crs.map(|crs| if crs.is_wgs84() { Crs::wgs84() } else { crs }))
}
