//! Coordinate reference systems. The source's text is carried as it is, and parsed only when that is needed.

mod definition;
#[cfg(feature = "reproject")]
mod reproject;
mod translate;
mod wkt;

use std::fmt;
use std::sync::OnceLock;

use proj_core::CrsDef;
use serde_json::Value as Json;

use crate::Error;
#[cfg(feature = "reproject")]
pub(super) use reproject::reproject;
use translate::Dialect;
use wkt::Node;

const CRS84: &str = "OGC:CRS84";

#[derive(Clone, Debug)]
pub(crate) struct Crs {
    text: String,
    form: Form,
    /// `AUTHORITY:CODE`, as declared or else as found in the EPSG registry.
    code: OnceLock<Option<String>>,
    definition: OnceLock<Result<CrsDef, String>>,
}

#[derive(Clone, Debug)]
enum Form {
    Wkt(Node),
    Projjson(Json),
    /// A code, a URN, a PROJ string, or nothing that we know.
    Other,
}

impl Crs {
    /// Takes a code, a URN, WKT, PROJJSON or a PROJ string. Returns `None` for text that says "unknown".
    pub fn parse(text: &str) -> Option<Self> {
        let text =
            text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\0' | '\u{feff}'));
        let form = match serde_json::from_str(text) {
            Ok(json @ Json::Object(_)) => Form::Projjson(json),
            _ => Node::parse(text).map_or(Form::Other, Form::Wkt),
        };
        let crs = Self { text: text.to_owned(), form, code: OnceLock::new(), definition: OnceLock::new() };
        (!crs.says_unknown()).then_some(crs)
    }

    fn says_unknown(&self) -> bool {
        const ESRI_UNKNOWN: &str = "{b286c06b-0879-11d2-aaca-00c04fa33c20}";
        let name = self.name().unwrap_or(&self.text).to_lowercase();
        // PROJ also names any system of the user's own "unknown", so there the rest of it decides.
        let is_hollow = match &self.form {
            Form::Wkt(root) => matches!(root.keyword.as_str(), "LOCAL_CS" | "ENGCRS"),
            Form::Projjson(json) => json["type"] == "EngineeringCRS",
            Form::Other => true,
        };
        name.starts_with("undefined") || is_hollow && ["", "unknown", ESRI_UNKNOWN].contains(&name.as_str())
    }

    pub fn from_code(authority: &str, code: impl fmt::Display) -> Self {
        let text = format!("{}:{code}", authority.to_uppercase());
        Self { text, form: Form::Other, code: OnceLock::new(), definition: OnceLock::new() }
    }

    /// For formats that hold both a code and a text. A code that we know is the more exact of the two.
    pub fn from_code_and_text(authority: &str, code: i64, text: &str) -> Option<Self> {
        let coded =
            (code > 0 && !authority.eq_ignore_ascii_case("NONE")).then(|| Self::from_code(authority, code));
        match (coded, Self::parse(text)) {
            (Some(coded), Some(mut crs)) if coded.official(epsg_utils::epsg_to_wkt2).is_none() => {
                if crs.declared_code().is_none() && ["EPSG", "ESRI"].contains(&&*authority.to_uppercase()) {
                    crs.code = Some(coded.text).into();
                }
                Some(crs)
            }
            (coded, crs) => coded.or(crs),
        }
    }

    pub fn wgs84() -> Self {
        Self::from_code("EPSG", 4326)
    }

    /// The default of GeoParquet: WGS 84 with longitude declared first.
    pub fn crs84() -> Self {
        Self::from_code("OGC", "CRS84")
    }

    pub fn is_crs84(&self) -> bool {
        self.text == CRS84
    }

    pub fn code(&self) -> Option<&str> {
        let identify =
            || Some(format!("EPSG:{}", definition::identify(self.definition().ok()?, self.name())?));
        self.code.get_or_init(|| self.declared_code().or_else(identify)).as_deref()
    }

    pub fn code_or_text(&self) -> &str {
        self.code().unwrap_or(&self.text)
    }

    /// The authority and its number. Files hold longitude first either way, so CRS84 counts as EPSG:4326.
    pub fn numeric_code(&self) -> Option<(&str, i32)> {
        match self.code()? {
            CRS84 => Some(("EPSG", 4326)),
            code => code.split_once(':').and_then(|(authority, code)| Some((authority, code.parse().ok()?))),
        }
    }

    pub fn is_wgs84(&self) -> bool {
        self.numeric_code() == Some(("EPSG", 4326))
    }

    pub fn name(&self) -> Option<&str> {
        match &self.form {
            Form::Wkt(root) => root.name(),
            Form::Projjson(json) => json["name"].as_str(),
            Form::Other => None,
        }
    }

    pub fn is_geographic(&self) -> bool {
        match &self.form {
            Form::Wkt(root) if root.keyword.starts_with("GEOG") => true,
            Form::Projjson(json) if json["type"] == "GeographicCRS" => true,
            Form::Projjson(json) if json["type"] == "ProjectedCRS" => false,
            _ => self.definition().map_or_else(
                |_| self.official(epsg_utils::epsg_to_wkt2).is_some_and(|wkt| wkt.starts_with("GEOG")),
                CrsDef::is_geographic,
            ),
        }
    }

    /// Whether the same coordinates mean the same place in both, however they are spelled.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.text == other.text
            || matches!((self.numeric_code(), other.numeric_code()), (Some(a), Some(b)) if a == b)
            || matches!((&self.form, &other.form), (Form::Wkt(a), Form::Wkt(b)) if a.means_the_same(b))
            || matches!((self.definition(), other.definition()), (Ok(a), Ok(b)) if definition::are_equal(a, b))
    }

    pub fn to_projjson(&self) -> Option<Json> {
        if let Form::Projjson(json) = &self.form {
            return Some(json.clone());
        }
        let official = || serde_json::from_str(self.official(epsg_utils::epsg_to_projjson)?).ok();
        let from_wkt2 = || match self.form {
            Form::Wkt(_) => Some(epsg_utils::parse_wkt2(&self.text).ok()?.to_projjson()),
            _ => None,
        };
        let rebuilt = || {
            let mut json: Json =
                serde_json::from_str(&proj_wkt::to_projjson(self.definition().ok()?).ok()?).ok()?;
            json["name"] = self.name().unwrap_or("unnamed").into();
            translate::with_epsg_names(json)
        };
        let mut json = official().or_else(from_wkt2).or_else(rebuilt)?;
        translate::add_base_axes(&mut json);
        Some(json)
    }

    /// WKT for a format that holds the code beside it, with a notice if there is neither.
    pub fn to_wkt(&self, notices: &mut Vec<String>) -> Option<String> {
        let wkt = self.in_dialect(Dialect::Gdal);
        notices.extend((wkt.is_none() && self.numeric_code().is_none()).then(|| self.left_out()));
        wkt
    }

    /// The text of a .prj file, or a notice that there can be none.
    pub fn to_prj(&self, notices: &mut Vec<String>) -> Option<String> {
        let wkt = self.in_dialect(Dialect::Esri);
        match wkt.as_deref().and_then(Node::parse) {
            Some(root) if root.is_version_1() => {}
            Some(_) => notices.push(format!("its .prj holds {self} as WKT 2, which many programs ignore")),
            None => notices.push(self.left_out()),
        }
        wkt
    }

    fn left_out(&self) -> String {
        format!("the coordinate system {self} has no WKT form and was left out")
    }

    /// The source's own WKT 1, or a translation, since every program reads that version. Else WKT 2.
    fn in_dialect(&self, dialect: Dialect) -> Option<String> {
        let own = match &self.form {
            Form::Wkt(root) if root.is_version_1() => return Some(self.text.clone()),
            Form::Wkt(_) => Some(self.text.as_str()),
            _ => None,
        };
        (self.to_projjson().and_then(|json| translate::to_wkt1(&json, dialect)))
            .or_else(|| proj_wkt::to_wkt(self.definition().ok()?).ok())
            .or_else(|| own.or_else(|| self.official(epsg_utils::epsg_to_wkt2)).map(str::to_owned))
            .or_else(|| Some(epsg_utils::parse_projjson(&self.text).ok()?.to_string()))
    }

    /// The text that the EPSG publishes for this system.
    fn official<E>(&self, look_up: fn(i32) -> Result<&'static str, E>) -> Option<&'static str> {
        self.numeric_code()
            .filter(|(authority, _)| *authority == "EPSG")
            .and_then(|(_, code)| look_up(code).ok())
    }

    fn declared_code(&self) -> Option<String> {
        let (authority, code) = match &self.form {
            Form::Wkt(root) => root.identifier()?,
            Form::Projjson(json) => {
                let id = json.get("id").unwrap_or(&json["ids"][0]);
                return Some(format!(
                    "{}:{}",
                    id["authority"].as_str()?,
                    id["code"].to_string().trim_matches('"')
                ));
            }
            Form::Other => split_code(&self.text)?,
        };
        Some(format!("{authority}:{code}").to_uppercase())
    }

    fn definition(&self) -> Result<&CrsDef, &str> {
        let parse = || {
            let from_text = || match &self.form {
                Form::Wkt(root) => definition::from_wkt(root),
                _ => definition::from_text(&self.text),
            };
            self.declared_code().and_then(|code| definition::from_text(&code).ok()).map_or_else(from_text, Ok)
        };
        self.definition.get_or_init(parse).as_ref().map_err(String::as_str)
    }
}

/// Finds the authority and code in `EPSG:4326`, `urn:ogc:def:crs:EPSG::4326` or an opengis.net address.
fn split_code(text: &str) -> Option<(&str, &str)> {
    let words: Vec<_> = text.split([':', '/']).collect();
    match words[..] {
        _ if text.contains([' ', ',', '+']) => None,
        [authority, code] | [.., "crs", authority, _, code] | [.., "crs", authority, code] => {
            Some((authority, code))
        }
        _ => None,
    }
}

/// A short name for messages.
impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let registered = || self.definition().ok().map(CrsDef::name).filter(|name| !name.is_empty());
        match (self.code(), self.name().or_else(registered)) {
            (Some(code), Some(name)) => write!(f, "{code} ({name})"),
            (Some(code), None) => f.write_str(code),
            (None, name) => write!(f, "\"{:.80}\"", name.unwrap_or(&self.text)),
        }
    }
}

fn no_transformation(from: &Crs, to: &Crs, cause: impl fmt::Display) -> Error {
    Error::data(format!(
        "there is no transformation from {from} to {to} ({cause}); reproject it with another tool, or pass \
         --assume-same-crs if the two are really the same"
    ))
}

#[cfg(not(feature = "reproject"))]
pub(super) fn reproject(
    _: &crate::kernel::Shapes,
    from: &Crs,
    to: &Crs,
) -> crate::Result<(crate::kernel::Shapes, String)> {
    Err(no_transformation(from, to, "this build lacks the `reproject` feature"))
}
