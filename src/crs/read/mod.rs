//! Reads the spellings of a CRS. Whatever bears on where a point lies is used, or refused.

pub(super) mod epoch;
mod proj_string;
mod projjson;
mod tree;
mod wkt;

use serde_json::{Value as Json, json};

use super::definition::Definition;
use super::registry::System;
use super::vertical::Vertical;
pub(super) use tree::Node;

#[derive(Clone, Debug)]
pub(super) enum Form {
    Wkt(Node),
    Projjson(Json),
    /// `AUTHORITY:CODE`, from a code, a URN or an address.
    Code(String),
    /// The codes of a horizontal and of a vertical CRS.
    Codes(String, String),
    /// A PROJ string, or nothing that we know.
    Other(String),
}

impl Form {
    pub fn of(text: &str) -> Self {
        if let Ok(json @ Json::Object(_)) = serde_json::from_str(text) {
            return Self::Projjson(json);
        }
        (Node::parse(text).map(Self::Wkt))
            .or_else(|| code_in(text).map(Self::Code))
            .or_else(|| codes_in(text).map(|(horizontal, vertical)| Self::Codes(horizontal, vertical)))
            .unwrap_or_else(|| Self::Other(text.into()))
    }

    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Wkt(root) => wkt::unbound(root).name(),
            Self::Projjson(json) => projjson::unbound(json)["name"].as_str(),
            _ => None,
        }
    }

    /// The code that the text claims for itself, or else for its horizontal part.
    pub fn code(&self) -> Option<String> {
        match self {
            Self::Wkt(root) => wkt::claimed_code(root),
            Self::Projjson(json) => projjson::claimed_code(json),
            Self::Code(code) | Self::Codes(code, _) => Some(code.clone()),
            Self::Other(_) => None,
        }
    }

    pub fn definition(&self) -> Result<Definition, String> {
        match self {
            Self::Wkt(root) => wkt::read(root),
            Self::Projjson(json) => projjson::read(json),
            Self::Code(code) | Self::Codes(code, _) => coded(code),
            Self::Other(text) => proj_string::read(text, coded),
        }
    }

    /// The vertical CRS that the text spells out.
    pub fn vertical(&self) -> Option<Vertical> {
        match self {
            Self::Wkt(root) => wkt::vertical(root).map(Vertical::recognised),
            Self::Projjson(json) => projjson::vertical(json).map(Vertical::recognised),
            Self::Codes(_, vertical) => Vertical::find(vertical),
            Self::Code(_) | Self::Other(_) => None,
        }
    }
}

/// The vertical CRS that is part of the CRS with this code.
pub(super) fn coded_vertical(code: &str) -> Option<Vertical> {
    System::find(code).map_or_else(|| Form::Projjson(official(code)?).vertical(), System::vertical)
}

fn coded(code: &str) -> Result<Definition, String> {
    match System::find(code) {
        Some(system) => system.definition(),
        None => projjson::read(&official(code).ok_or("its code is not known")?),
    }
}

/// The PROJJSON that the EPSG publishes, which is of a later edition than our registry.
pub(super) fn official(code: &str) -> Option<Json> {
    let text = epsg_utils::epsg_to_projjson(code.strip_prefix("EPSG:")?.parse().ok()?).ok()?;
    serde_json::from_str(text).ok().map(with_base_axes)
}

/// Puts WKT 2 as PROJJSON word for word, which needs no knowledge of its projection.
pub(super) fn transcribed(wkt: &str) -> Option<Json> {
    Some(with_base_axes(epsg_utils::parse_wkt2(wkt).ok()?.to_projjson()))
}

/// WKT 2 leaves out the axes of a projection's base system, but PROJ refuses PROJJSON without them.
fn with_base_axes(mut system: Json) -> Json {
    let unit = &system["conversion"]["parameters"][0]["unit"];
    let unit = if unit["name"] == "grad" { unit.clone() } else { "degree".into() };
    if let Some(Json::Object(base)) = system.get_mut("base_crs") {
        base.entry("coordinate_system").or_insert(json!({"subtype": "ellipsoidal", "axis": [
            {"name": "Geodetic latitude", "abbreviation": "Lat", "direction": "north", "unit": unit},
            {"name": "Geodetic longitude", "abbreviation": "Lon", "direction": "east", "unit": unit},
        ]}));
    }
    if let Some(Json::Array(components)) = system.get_mut("components") {
        components.iter_mut().for_each(|component| *component = with_base_axes(component.take()));
    }
    system
}

/// Finds the code in `EPSG:4326`, `urn:ogc:def:crs:EPSG::4326` or an opengis.net address.
fn code_in(text: &str) -> Option<String> {
    let words: Vec<_> = text.split([':', '/']).collect();
    match words[..] {
        _ if text.contains([' ', ',', '+']) => None,
        [authority, code] | [.., "crs", authority, _, code] | [.., "crs", authority, code] => {
            Some(format!("{authority}:{code}").to_uppercase())
        }
        _ => None,
    }
}

/// Finds the codes in `EPSG:26915+5703` or `urn:ogc:def:crs,crs:EPSG::26915,crs:EPSG::5703`.
fn codes_in(text: &str) -> Option<(String, String)> {
    let (first, second) = text.trim_start_matches("urn:ogc:def:crs,").split_once(['+', ','])?;
    let horizontal = code_in(first)?;
    let vertical = code_in(second).or_else(|| Some(format!("{}:{second}", horizontal.split_once(':')?.0)))?;
    Vertical::find(&vertical).map(|_| (horizontal, vertical))
}
