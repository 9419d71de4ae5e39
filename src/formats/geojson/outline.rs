//! The quick first pass over a GeoJSON text, which finds where each feature is.

use std::ops::Range;

use crate::Result;
use crate::formats::json::Scanner;
use crate::table::Value;

const RECORD_SEPARATOR: u8 = 0x1E;
/// DOS programs end a file with it.
const END_OF_FILE: u8 = 0x1A;

#[derive(Default)]
pub(super) struct Outline {
    /// Features and bare geometries.
    pub features: Vec<Range<usize>>,
    /// Where the value of each `crs` member starts.
    pub systems: Vec<usize>,
    /// The features of each collection that has a `coordRefSys` member, and where its value starts.
    pub place_systems: Vec<(Range<usize>, usize)>,
    /// What shows that a server sent only a part of the layer.
    pub shortfall: Option<String>,
}

impl Outline {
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
        let (mut place_system, mut reports) = (None, Vec::new());
        json.object(|json, key| {
            match &*key {
                "crs" => self.systems.push(json.at),
                "coordRefSys" => place_system = Some(json.at),
                "exceededTransferLimit" | "properties" | "numberMatched" | "totalFeatures" => {
                    reports.push((key.clone(), *json));
                }
                _ => {}
            }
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
            self.features.push(start..json.at);
            return Ok(());
        }
        let rows = first_row..self.features.len();
        self.place_systems.extend(place_system.map(|at| (rows, at)));
        // Of several pages, the last says whether more would follow.
        self.shortfall =
            reports.into_iter().find_map(|(key, json)| shortfall(&key, json, self.features.len()));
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

/// Reads what ArcGIS, WFS and OGC API servers report about a collection.
fn shortfall(key: &str, mut json: Scanner, features: usize) -> Option<String> {
    const EXCEEDED: &str = "exceededTransferLimit";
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
