//! The quick first pass over a GeoJSON text, which finds where each feature is.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use crate::formats::json::Scanner;
use crate::formats::text::excerpt;
use crate::table::Value;
use crate::{Error, Result};

const RECORD_SEPARATOR: u8 = 0x1E;
/// DOS programs end a file with it.
const END_OF_FILE: u8 = 0x1A;

/// The members of a collection that say how to read its features, in JSON-FG and in Esri JSON.
const DESCRIBING: [&str; 7] =
    ["coordRefSys", "spatialReference", "geometryType", "fields", "hasZ", "hasM", "transform"];

#[derive(Default)]
pub(super) struct Outline {
    /// Features and bare geometries.
    pub features: Vec<Range<usize>>,
    /// Where the value of each `crs` member starts.
    pub systems: Vec<usize>,
    pub collections: Vec<Collection>,
    /// What shows that a server sent only a part of the layer.
    pub shortfall: Option<String>,
}

/// An object with an array of features.
pub(super) struct Collection {
    rows: Range<usize>,
    /// The name of each member that is in `DESCRIBING`, and where its value starts.
    members: Vec<(String, usize)>,
}

impl Collection {
    /// The start of the value of a member that is not null.
    pub fn member<'a>(&self, text: &'a str, name: &str) -> Option<Scanner<'a>> {
        let &(_, at) = self.members.iter().find(|(key, _)| key == name)?;
        Some(Scanner::new(text, at)).filter(|_| !text[at..].starts_with("null"))
    }
}

impl Outline {
    /// The place of the collection that a feature is in.
    pub fn collection_of(&self, row: usize) -> Option<usize> {
        let place = self.collections.partition_point(|collection| collection.rows.end <= row);
        self.collections.get(place).filter(|collection| collection.rows.contains(&row)).map(|_| place)
    }

    /// Takes any series of collections, features, geometries and arrays of features.
    pub fn scan(&mut self, text: &str) -> Result<()> {
        let mut json = Scanner::new(text, 0);
        while let Some(next) = json.peek() {
            match next {
                RECORD_SEPARATOR | END_OF_FILE => json.at += 1,
                b'[' => self.feature_array(&mut json)?,
                b'{' => self.top_level_object(&mut json)?,
                _ => return Err(json.expected("a GeoJSON object")),
            }
        }
        Ok(())
    }

    /// PostGIS names the system in each geometry, and nowhere else.
    pub fn add_system_of_first_geometry(&mut self, text: &str) {
        let Some(first) = self.features.first().filter(|_| self.systems.is_empty()) else { return };
        // Faults are reported when the feature is read.
        let _ = Scanner::new(text, first.start).object(|json, key| match (&*key, json.peek()) {
            ("geometry", Some(b'{')) => json.object(|json, key| {
                self.systems.extend((key == "crs").then_some(json.at));
                json.skip(0)
            }),
            _ => json.skip(0),
        });
    }

    fn top_level_object(&mut self, json: &mut Scanner) -> Result<()> {
        let (start, first_row, mut is_collection) = (json.at, self.features.len(), false);
        let mut members = Vec::new();
        json.object(|json, key| {
            self.systems.extend((key == "crs").then_some(json.at));
            members.push((key.clone(), *json));
            match json.peek() {
                Some(b'[') if key.eq_ignore_ascii_case("features") => {
                    is_collection = true;
                    self.feature_array(json)
                }
                Some(b'{') if key == "geometry" => {
                    json.leap_over_object().map_err(|error| error.in_feature(self.features.len()))
                }
                _ => json.skip(0),
            }
        })?;
        if !is_collection {
            if let [(key, reply)] = &members[..]
                && key == "error"
            {
                return Err(server_error(*reply));
            }
            self.features.push(start..json.at);
            return Ok(());
        }
        // Of several pages, the last says whether more would follow.
        self.shortfall = members.iter().find_map(|(key, json)| shortfall(key, *json, self.features.len()));
        let members = members.into_iter().filter(|(key, _)| DESCRIBING.contains(&&**key));
        let members = members.map(|(key, json)| (key.into_owned(), json.at)).collect();
        self.collections.push(Collection { rows: first_row..self.features.len(), members });
        Ok(())
    }

    fn feature_array(&mut self, json: &mut Scanner) -> Result<()> {
        json.array(|json| {
            let start = json.at;
            json.leap_over_object().map_err(|error| error.in_feature(self.features.len()))?;
            self.features.push(start..json.at);
            Ok(())
        })
    }
}

/// ArcGIS answers a query that fails as if all were well, so its reply gets saved in place of the layer.
fn server_error(mut reply: Scanner) -> Error {
    let reply: serde_json::Value = reply.tree().unwrap_or_default();
    let details = reply["details"].as_array().into_iter().flatten();
    let words = [&reply, &reply["message"]].into_iter().chain(details).filter_map(|words| words.as_str());
    let code = reply["code"].as_i64().map(|code| format!("code {code}"));
    let words = words.filter(|words| !words.is_empty()).map(|words| format!("{words:?}"));
    let said: Vec<_> = code.into_iter().chain(words).collect();
    Error::data(format!("it holds no features, but a server's error: {}", said.join(", ")))
}

/// Reads what ArcGIS, WFS and OGC API servers report about a collection.
fn shortfall(key: &str, mut json: Scanner, features: usize) -> Option<String> {
    const EXCEEDED: &str = "exceededTransferLimit";
    if ![EXCEEDED, "properties", "numberMatched", "totalFeatures"].contains(&key) {
        return None;
    }
    let is_exceeded = match (key, json.value().ok()?) {
        (EXCEEDED, value) => value == Value::Boolean(true),
        ("properties", Value::Json(members)) => {
            serde_json::from_str::<serde_json::Value>(&members).ok()?[EXCEEDED] == true
        }
        (_, Value::Integer(all)) if all > features as i64 => {
            return Some(format!("{key} is {all}, and it holds {features}"));
        }
        _ => false,
    };
    is_exceeded.then(|| format!("{EXCEEDED} is true"))
}

/// The notice for the members of features that were not read.
pub(super) fn foreign_notice(names: &BTreeSet<Cow<str>>) -> Option<String> {
    const SHOWN: usize = 10;
    let mut shown: Vec<_> = names.iter().take(SHOWN).map(|name| excerpt(name)).collect();
    shown.extend((names.len() > SHOWN).then(|| "and more".into()));
    (!shown.is_empty()).then(|| {
        format!("members that features have beside their properties were left out: {}", shown.join(", "))
    })
}
