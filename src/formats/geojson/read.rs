//! Reads GeoJSON: one pass finds the features, and then all threads parse them.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;

use super::outline::{Outline, foreign_notice};
use super::properties::Properties;
use super::{esri, place};
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::geojson::read_geometry;
use crate::formats::geometry::type_named;
use crate::formats::json::Scanner;
use crate::formats::location::Location;
use crate::formats::{chunks, limits, text};
use crate::kernel::Kind;
use crate::notice::Notices;
use crate::table::Value;
use crate::table::{Cells, Declared};
use crate::{Error, Result, parallel};

pub(super) fn read(source: &Location) -> Result<Draft> {
    let bytes = source.read()?;
    let mut draft = Draft::default();
    let text = text::decode(&bytes, source.options.encoding.as_ref(), &mut draft.notices)?;
    if text.trim_start().is_empty() && source.format.name != super::SEQUENCE.name {
        return Err(Error::data("the file is empty"));
    }
    let mut outline = Outline::default();
    let scanned = outline.scan(&text);
    draft
        .notices
        .extend(outline.shortfall.iter().map(|sign| format!("the server cut the layer short: {sign}")));
    if esri::is_in(&text, &outline) {
        esri::read(&text, &outline, source.options.keep_zm, &mut draft)?;
        return scanned.map(|()| draft);
    }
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
    let (mut members, mut foreign, mut has_places) = (Properties::default(), BTreeSet::new(), false);
    for run in runs {
        draft.blocks.push(run.block);
        ids.append(run.ids);
        properties.append(run.properties)?;
        members.append(run.members)?;
        foreign.extend(run.foreign);
        has_places |= run.has_places;
    }
    properties.add_ids(ids, &mut draft.notices);
    properties.add_members(members);
    draft.notices.extend(foreign_notice(&foreign));
    limits::check_table(features.len(), properties.columns.len(), bytes.len())?;
    draft.set_columns(
        properties.columns.into_par_iter().map(|(name, cells)| (name, Declared::Nothing, cells)),
    );
    draft.implied_crs = outline.systems.is_empty().then(Crs::wgs84);
    draft.crs = read_crs(&text, &outline.systems, &mut draft.notices)?;
    if has_places {
        place::read(&text, &outline, &mut draft)?;
        if source.options.keep_zm && text.contains("\"measures\"") {
            draft.notices.push("JSON-FG's \"measures\" is not followed: a third number was read as Z");
        }
    }
    Ok(draft)
}

/// Members of a feature that describe its encoding or repeat its geometry, and so hold no data of their own.
const DESCRIPTIVE: [&str; 9] = [
    "bbox",
    "crs",
    "coordinates",
    "geometries",
    "geometry_name",
    "coordRefSys",
    "conformsTo",
    "featureSchema",
    "geometryDimension",
];

/// What one thread makes of a run of features.
#[derive(Default)]
struct Run<'a> {
    block: Block,
    properties: Properties<'a>,
    ids: Cells<'a>,
    /// JSON-FG's `time` and `featureType`.
    members: Properties<'a>,
    /// The names of the members that were not read.
    foreign: BTreeSet<Cow<'a, str>>,
    has_places: bool,
}

impl<'a> Run<'a> {
    fn read_feature(&mut self, mut json: Scanner<'a>, row: usize) -> Result<()> {
        let mut start = json;
        let (mut kind, mut type_name, mut others) = (None, None, Vec::new());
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
                others.extend((!DESCRIPTIVE.contains(&&*key)).then(|| (key.clone(), *json)));
                json.skip(0)?;
            }
            Ok(())
        })?;
        if kind.is_some() && type_name.as_deref().is_none_or(|name| !name.eq_ignore_ascii_case("Feature")) {
            self.properties.read_table_row(start, row)?;
        } else {
            others.into_iter().try_for_each(|(key, json)| self.read_member(key, json, row))?;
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

    /// Reads a member that GeoJSON itself does not have.
    fn read_member(&mut self, key: Cow<'a, str>, mut json: Scanner<'a>, row: usize) -> Result<()> {
        match (&*key, json.peek()) {
            (_, Some(b'n')) => {}
            ("place", _) if place::is_geometry(json) => self.has_places = true,
            ("featureType", _) => self.members.column(key)?.set(row, json.value()?),
            ("time", Some(b'{')) => json.object(|json, key| {
                let mut set = |name: &'a str, json: &mut Scanner<'a>| {
                    // Two dots leave an interval open.
                    let value = Some(json.value()?).filter(|value| *value != Value::Text("..".into()));
                    self.members.column(name.into()).map(|cells| cells.set(row, value.unwrap_or_default()))
                };
                match (&*key, json.peek()) {
                    ("interval", Some(b'[')) => {
                        let mut name = "time_start";
                        json.array(|json| set(std::mem::replace(&mut name, "time_end"), json))
                    }
                    ("date" | "timestamp", _) => set("time", json),
                    _ => {
                        self.foreign.insert(format!("time.{key}").into());
                        json.skip(0)
                    }
                }
            })?,
            _ => drop(self.foreign.insert(key)),
        }
        Ok(())
    }
}

fn read_crs(text: &str, members: &[usize], notices: &mut Notices) -> Result<Option<Crs>> {
    let Some((&first, others)) = members.split_first() else { return Ok(None) };
    let member = Scanner::new(text, first).value()?;
    for &other in others {
        if Scanner::new(text, other).value()? != member {
            return Err(Scanner::new(text, other).error("this CRS differs from the first one"));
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
        notices.push("its \"crs\" member names no CRS, so the CRS is unknown");
    }
    // Writers put the name of CRS84 here to mean EPSG:4326.
    Ok(crs.map(|crs| if crs.is_wgs84() { Crs::wgs84() } else { crs }))
}
