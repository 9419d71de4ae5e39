//! JSON-FG, whose features hold their own geometry in `place`, and at most a copy in WGS 84 in `geometry`.

use std::ops::Range;

use serde_json::Value as Json;

use super::outline::Outline;
use crate::crs::Crs;
use crate::formats::chunks;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::geojson::read_geometry;
use crate::formats::geometry::type_named;
use crate::formats::json::Scanner;
use crate::kernel::{Kind, Point};
use crate::{Error, Result, parallel};

/// Whether a `place` member is a geometry, of any type.
pub(super) fn is_geometry(json: Scanner) -> bool {
    member(json, "type").is_some()
        && ["coordinates", "geometries", "base", "prisms"].iter().any(|key| member(json, key).is_some())
}

/// The start of the value of a member that is not null.
fn member<'a>(mut object: Scanner<'a>, name: &str) -> Option<Scanner<'a>> {
    let mut found = None;
    let scanned = object.object(|json, key| {
        found = found.or((key == name && json.peek() != Some(b'n')).then_some(*json));
        json.skip(0)
    });
    scanned.ok().and(found)
}

struct Feature<'a> {
    place: Option<Scanner<'a>>,
    has_geometry: bool,
    /// The `coordRefSys` that is nearest to the place.
    system: Json,
}

impl<'a> Feature<'a> {
    fn find(text: &'a str, outline: &Outline, row: usize) -> Result<Self> {
        let feature = Scanner::new(text, outline.features[row].start);
        let place = member(feature, "place").filter(|&place| is_geometry(place));
        let collection = outline.collection_of(row).map(|place| &outline.collections[place]);
        let system = (place.into_iter().chain([feature]).find_map(|object| member(object, "coordRefSys")))
            .or_else(|| collection?.member(text, "coordRefSys"));
        let system = system.map_or(Ok(Json::Null), |mut json| json.tree())?;
        Ok(Self { place, has_geometry: member(feature, "geometry").is_some(), system })
    }

    /// Solids and curves are not read.
    fn has_simple_place(&self) -> bool {
        let name = self.place.and_then(|place| member(place, "type")?.string().ok());
        name.is_some_and(|name| type_named(&name).is_some())
    }
}

/// Puts the places in the stead of the draft's geometries, if they can stand for all of them.
pub(super) fn read(text: &str, outline: &Outline, draft: &mut Draft) -> Result<()> {
    let features = parallel::try_map(0..outline.features.len(), |row| Feature::find(text, outline, row))?;
    let Some(first) = features.iter().find(|feature| feature.place.is_some()) else { return Ok(()) };
    let objection = |feature: &Feature| match feature.place {
        None => feature.has_geometry.then_some("it has a \"geometry\" but no \"place\""),
        Some(_) if !feature.has_simple_place() => Some("its \"place\" is a solid or a curve"),
        Some(_) => {
            (feature.system != first.system).then_some("its \"coordRefSys\" differs from the first one")
        }
    };
    if let Some((row, cause)) =
        features.iter().enumerate().find_map(|(row, feature)| Some((row, objection(feature)?)))
    {
        if features.iter().any(|feature| feature.place.is_some() && !feature.has_geometry) {
            let cause = format!("{cause}, and not every feature has a \"geometry\" to read instead");
            return Err(Error::data(cause).in_feature(row));
        }
        draft.notices.push(format!("feature {row}: {cause}, so every \"geometry\" was read instead"));
        return Ok(());
    }
    let crs = named_crs(&first.system);
    let is_y_first = crs.as_ref().is_some_and(is_y_first);
    let runs = parallel::runs(outline.features.iter().map(Range::len), chunks::RUN_BYTES);
    draft.blocks = parallel::try_map(runs, |rows| {
        let mut block = Block::default();
        for row in rows {
            let read = |mut place| read_geometry(&mut place, &mut block, 0);
            let kind =
                features[row].place.map_or(Ok(Kind::Null), read).map_err(|error| error.in_feature(row))?;
            block.shapes.end_feature(kind);
        }
        Ok(if is_y_first { with_axes_swapped(block) } else { block })
    })?;
    if crs.is_none() && !first.system.is_null() {
        draft.notices.push("its \"coordRefSys\" names no CRS, so the CRS is unknown");
    }
    draft.implied_crs = first.system.is_null().then(Crs::wgs84);
    draft.crs = crs.map(|crs| if crs.is_wgs84() { Crs::wgs84().at_epoch(crs.epoch()) } else { crs });
    Ok(())
}

/// Of a compound system, the first part is the horizontal one.
fn named_crs(system: &Json) -> Option<Crs> {
    match system {
        Json::String(name) if name.contains("CRS84") => Some(Crs::crs84()),
        Json::String(name) => Crs::parse(name.trim_matches(['[', ']'])),
        Json::Array(parts) => {
            let horizontal = named_crs(parts.first()?)?;
            let compound = || {
                let codes = format!("{}+{}", horizontal.code()?, named_crs(parts.get(1)?)?.code()?);
                Some(Crs::given_and_known(&codes).ok()?.at_epoch(horizontal.epoch()))
            };
            compound().or(Some(horizontal))
        }
        Json::Object(members) if system["type"] == "PROJJSON" => {
            Crs::parse(&members.get("value")?.to_string())
        }
        _ => Some(named_crs(system.get("href")?)?.at_epoch(system["epoch"].as_f64())),
    }
}

/// Unlike other formats, JSON-FG orders the axes as the system's authority does.
fn is_y_first(crs: &Crs) -> bool {
    let Some(json) = crs.to_projjson().filter(|_| !crs.is_crs84()) else { return false };
    let axes = &json["components"].get(0).unwrap_or(&json)["coordinate_system"]["axis"];
    let (first, second) = (&axes[0]["direction"], &axes[1]["direction"]);
    // Around a pole both axes have one direction, and their names tell them apart.
    let is_northing =
        |key: &str, name: &str| axes[0][key].as_str().is_some_and(|own| own.eq_ignore_ascii_case(name));
    first == "north" && second == "east"
        || first == second && (is_northing("name", "northing") || is_northing("abbreviation", "N"))
}

fn with_axes_swapped(block: Block) -> Block {
    let mut swapped = Block::default();
    for shape in block.shapes.finish().iter() {
        for part in shape.parts() {
            for path in part.vertex_paths() {
                swapped.shapes.extend(path.points.iter().map(|point| Point::new(point.y, point.x)));
                swapped.shapes.attach(path.zm.iter().copied());
                swapped.shapes.end_path();
            }
            swapped.shapes.end_part(part.dimension());
        }
        swapped.shapes.end_feature(shape.kind());
    }
    swapped
}
