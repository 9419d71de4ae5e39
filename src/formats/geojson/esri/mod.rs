//! Esri JSON, which ArcGIS servers return for `f=json`: a feature set, or bare features or geometries.

mod curves;
mod fields;
mod geometry;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::Value as Json;

use super::outline::{Outline, foreign_notice};
use super::properties::Properties;
use crate::advice::Setting;
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::json::Scanner;
use crate::formats::{chunks, limits};
use crate::kernel::{Axes, Kind};
use crate::notice::Notice;
use crate::{Error, Result, parallel};
use fields::Fields;

/// Whether a text is Esri JSON. The first geometry decides, and GeoJSON's has a `type`.
pub(super) fn is_in(text: &str, outline: &Outline) -> bool {
    let has = |json: Scanner, name| json.first_member(&[name]).is_some();
    let verdict = |feature: &Range<usize>| {
        let feature = Scanner::new(text, feature.start);
        match feature.first_member(&["type", "geometry"]) {
            Some((key, _)) if key.eq_ignore_ascii_case("type") => Some(false),
            Some((_, shape)) if has(shape, "type") => Some(false),
            Some((_, shape)) => shape.first_member(&geometry::BODIES).map(|_| true),
            None if has(feature, "attributes") => None,
            // A row of any table may have an `x`.
            None => Some(
                feature.first_member(&geometry::BODIES[1..]).is_some() || has(feature, "spatialReference"),
            ),
        }
    };
    outline.features.iter().find_map(verdict).unwrap_or_else(|| match outline.features.first() {
        Some(first) => {
            let first = Scanner::new(text, first.start);
            has(first, "attributes") && !has(first, "type")
        }
        None => outline
            .collections
            .iter()
            .any(|set| ["fields", "spatialReference"].iter().any(|name| set.member(text, name).is_some())),
    })
}

pub(super) fn read(text: &str, outline: &Outline, keep_zm: bool, draft: &mut Draft) -> Result<()> {
    let (mut fields, mut axes, mut references) = (Fields::default(), Vec::new(), Vec::new());
    for set in &outline.collections {
        if set.member(text, "transform").is_some() {
            return Err(Error::data(
                "its coordinates are rounded to the pixels of a map; query without quantizationParameters",
            ));
        }
        let is_set = |name| set.member(text, name).is_some_and(|mut json| json.eat_word("true"));
        axes.push(Axes { z: is_set("hasZ"), m: is_set("hasM") });
        references.extend(set.member(text, "spatialReference"));
        set.member(text, "fields").map_or(Ok(()), |json| fields.declare(json))?;
    }
    let runs = parallel::runs(outline.features.iter().map(Range::len), chunks::RUN_BYTES);
    let runs = parallel::try_map(runs, |rows| {
        let mut run = Run::default();
        for row in rows {
            let axes = outline.collection_of(row).map_or(Axes::NONE, |place| axes[place]);
            run.read_feature(Scanner::new(text, outline.features[row].start), row, axes)
                .map_err(|error| error.in_feature(row))?;
        }
        Ok(run)
    })?;
    let mut foreign = BTreeSet::new();
    for run in runs {
        draft.blocks.push(run.block);
        fields.values.append(run.attributes)?;
        references.extend(run.references);
        foreign.extend(run.foreign);
    }
    draft.notices.extend(foreign_notice(&foreign));
    limits::check_table(outline.features.len(), fields.values.columns.len(), text.len())?;
    fields.set_columns(draft);
    read_crs(&references, keep_zm, draft)
}

/// What one thread makes of a run of features.
#[derive(Default)]
struct Run<'a> {
    block: Block,
    attributes: Properties<'a>,
    /// The `spatialReference` of each geometry that has its own.
    references: Vec<Scanner<'a>>,
    /// The names of the members that were not read.
    foreign: BTreeSet<Cow<'a, str>>,
}

impl<'a> Run<'a> {
    fn read_feature(&mut self, mut json: Scanner<'a>, row: usize, axes: Axes) -> Result<()> {
        let mut kind = None;
        if json.first_member(&["geometry", "attributes"]).is_none()
            && json.first_member(&geometry::BODIES).is_some()
        {
            kind = Some(geometry::read(&mut json, axes, &mut self.block, &mut self.references)?);
        } else {
            json.object(|json, key| {
                match &*key.to_ascii_lowercase() {
                    "attributes" => self.attributes.read(json, row)?,
                    "geometry" if kind.is_some() => return Err(json.error("the feature has two geometries")),
                    "geometry" => {
                        kind = Some(geometry::read(json, axes, &mut self.block, &mut self.references)?)
                    }
                    _ if json.eat_word("null") => {}
                    _ => {
                        self.foreign.insert(key);
                        json.skip(0)?;
                    }
                }
                Ok(())
            })?;
        }
        self.block.shapes.end_feature(kind.unwrap_or(Kind::Null));
        Ok(())
    }
}

/// Every `spatialReference` must name the same CRS.
fn read_crs(references: &[Scanner], keep_zm: bool, draft: &mut Draft) -> Result<()> {
    let (mut seen, mut has_vertical) = (BTreeSet::new(), false);
    for start in references {
        let mut json = *start;
        let spelled = json.value()?.to_json();
        if !seen.insert(spelled.clone()) {
            continue;
        }
        let reference: Json = serde_json::from_str(&spelled).unwrap_or_default();
        has_vertical |= !reference["vcsWkid"].is_null();
        match (&draft.crs, named_crs(&reference)) {
            (Some(first), Some(crs)) if !first.is_same_as(&crs) => {
                return Err(start.error(&format!("this CRS, {crs}, differs from the first one, {first}")));
            }
            (None, crs) => draft.crs = crs,
            _ => {}
        }
    }
    if draft.crs.is_none() && !references.is_empty() {
        draft.notices.push(
            Notice::from("its \"spatialReference\" names no CRS").advise(Setting::named("crs") + " names it"),
        );
    }
    if has_vertical && keep_zm {
        draft.notices.push("its vertical CRS, \"vcsWkid\", was left out; Z keeps its values");
    }
    Ok(())
}

fn named_crs(reference: &Json) -> Option<Crs> {
    let code =
        |name| reference[name].to_string().trim_matches('"').trim_end_matches(".0").parse::<u32>().ok();
    match ["latestWkid", "wkid"].into_iter().filter_map(code).find(|&code| code > 0) {
        Some(102_100 | 102_113 | 900_913) => Some(Crs::from_code("EPSG", 3857)),
        Some(code) => Some(Crs::from_code(if code > 32_767 { "ESRI" } else { "EPSG" }, code)),
        None => ["wkt", "wkt2"].into_iter().find_map(|name| Crs::parse(reference[name].as_str()?)),
    }
}
