//! Coordinate reference systems. The source's text is carried as it is, and parsed only when that is needed.

mod datum;
mod definition;
mod methods;
mod names;
mod projection;
mod read;
mod registry;
#[cfg(feature = "reproject")]
mod reproject;
mod vertical;
mod write;

use std::fmt;
use std::sync::OnceLock;

use serde_json::Value as Json;

use crate::Error;
use crate::advice::{Advice, Setting};
use crate::kernel::{Bounds, Shapes};
use crate::notice::Notices;
use definition::Definition;
use read::{Form, Node};
use registry::System;
#[cfg(feature = "reproject")]
pub(super) use reproject::{projection, reach, reproject};
use vertical::Vertical;
use write::Dialect;

const CRS84: &str = "OGC:CRS84";

#[derive(Clone, Debug)]
pub(crate) struct Crs {
    text: String,
    form: Form,
    /// The code that the text or its file gives. It counts only if the definition bears it out.
    claimed: Option<String>,
    /// `AUTHORITY:CODE`, as claimed or else as found in the registry. A vertical CRS may add `+CODE`.
    code: OnceLock<Option<String>>,
    definition: OnceLock<Result<Definition, String>>,
    /// The coordinate epoch, as a decimal year.
    epoch: Option<f64>,
}

/// How much of a layer must arrive in the other system.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "reproject"), expect(dead_code))]
pub(crate) enum Need<'a> {
    /// All of it, to stand beside these shapes, which are in that system. There may be none.
    All(&'a Shapes),
    /// What meets these shapes.
    Overlap(&'a Shapes),
    /// The whole of each feature that meets these shapes, because it will be measured.
    OverlappingFeatures(&'a Shapes),
}

/// Where a box lies in another system.
pub(crate) struct Reach {
    /// One for each piece into which the other map cuts the box, and for each repetition of that map.
    pub boxes: Vec<Bounds>,
    /// How far outside them a point of the box may land if it is moved with other shapes, or the other way.
    pub doubt: f64,
}

impl Crs {
    /// Takes a code, a URN, WKT, PROJJSON or a PROJ string. Returns `None` for text that says "unknown".
    pub fn parse(text: &str) -> Option<Self> {
        let text =
            text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\0' | '\u{feff}'));
        let (text, epoch) = read::epoch::split(text).unwrap_or_else(|| (text.to_owned(), None));
        let form = Form::of(&text);
        Some(Self::new(text, form).at_epoch(epoch)).filter(|crs| !crs.says_unknown())
    }

    /// The same CRS with a coordinate epoch, if one is given. GDAL gives 0 for none.
    pub fn at_epoch(self, epoch: Option<f64>) -> Self {
        Self { epoch: epoch.filter(|&year| year > 0.0 && year.is_finite()).or(self.epoch), ..self }
    }

    pub fn epoch(&self) -> Option<f64> {
        self.epoch
    }

    /// A system that the user names.
    pub fn given(text: &str) -> crate::Result<Self> {
        Self::parse(text).ok_or_else(|| Error::usage(format!("{text:?} names no CRS")))
    }

    /// The same, if it is one that we know or one that describes itself. Other text is more likely a slip of the hand.
    pub fn given_and_known(text: &str) -> crate::Result<Self> {
        let crs = text
            .trim()
            .parse::<u32>()
            .map_or_else(|_| Self::given(text), |code| Ok(Self::from_code("EPSG", code)))?;
        let is_known = match &crs.form {
            Form::Code(code) | Form::Codes(code, _) => {
                System::find(code).is_some() || !["EPSG:", "ESRI:"].iter().any(|ours| code.starts_with(ours))
            }
            Form::Other(_) => crs.definition().is_ok(),
            Form::Wkt(_) | Form::Projjson(_) => true,
        };
        let cause = || format!("{text:?} is not a known CRS; give a code such as EPSG:4326, or WKT");
        if is_known { Ok(crs) } else { Err(Error::usage(cause())) }
    }

    fn new(text: String, form: Form) -> Self {
        let (code, definition) = Default::default();
        Self { text, claimed: form.code(), form, code, definition, epoch: None }
    }

    fn says_unknown(&self) -> bool {
        const ESRI_UNKNOWN: &str = "{b286c06b-0879-11d2-aaca-00c04fa33c20}";
        let name = self.name().unwrap_or(&self.text).to_lowercase();
        // PROJ also names any system of the user's own "unknown", so there the rest of it decides.
        let is_hollow = match &self.form {
            Form::Wkt(root) => matches!(root.keyword.as_str(), "LOCAL_CS" | "ENGCRS"),
            Form::Projjson(json) => json["type"] == "EngineeringCRS",
            Form::Code(_) | Form::Codes(..) | Form::Other(_) => true,
        };
        name.starts_with("undefined") || is_hollow && ["", "unknown", ESRI_UNKNOWN].contains(&name.as_str())
    }

    pub fn from_code(authority: &str, code: impl fmt::Display) -> Self {
        let text = format!("{}:{code}", authority.to_uppercase());
        Self::new(text.clone(), Form::Code(text))
    }

    /// For formats that hold both a code and a text. Where the two disagree, the text counts.
    pub fn from_code_and_text(authority: &str, code: i64, text: &str) -> Option<Self> {
        // GDAL numbers "unknown" and the user's own systems itself.
        let has_code = code > 0 && !["NONE", "GDAL"].contains(&&*authority.to_uppercase());
        match (has_code.then(|| Self::from_code(authority, code)), Self::parse(text)) {
            (Some(coded), Some(stated)) if System::find(&coded.text).is_some() => {
                let is_unreadable = matches!(stated.form, Form::Other(_)) && stated.definition().is_err();
                Some(if is_unreadable {
                    coded.at_epoch(stated.epoch)
                } else {
                    Self { claimed: coded.claimed, ..stated }
                })
            }
            (coded, stated) => stated.or(coded),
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
        let find = || match self.form.vertical() {
            Some(vertical) => self.code_with(&vertical),
            None => self.confirmed_code().or_else(|| self.identified_code()),
        };
        self.code.get_or_init(find).as_deref()
    }

    fn identified_code(&self) -> Option<String> {
        Some(System::identify(self.definition().ok()?)?.code().to_owned())
    }

    /// The code of a CRS whose text spells out these heights: one for the whole, or else those of the two parts.
    fn code_with(&self, vertical: &Vertical) -> Option<String> {
        let has_them = |code: &String| read::coded_vertical(code).is_some_and(|own| own.is_same_as(vertical));
        self.confirmed_code().filter(has_them).or_else(|| {
            let horizontal = self.horizontal_code()?;
            match System::find(&horizontal).and_then(|system| system.with_heights(vertical)) {
                Some(whole) => Some(whole.code().into()),
                None => {
                    let (authority, second) =
                        (horizontal.split_inclusive(':').next()?, vertical.code.as_ref()?);
                    Some(format!("{horizontal}+{}", second.trim_start_matches(authority)))
                }
            }
        })
    }

    /// The claimed code, unless the horizontal definition is known to be another.
    fn confirmed_code(&self) -> Option<String> {
        let claimed = self.claimed.as_ref()?;
        let Some(system) = System::find(claimed) else { return Some(claimed.clone()) };
        let is_confirmed = matches!(self.form, Form::Code(_) | Form::Codes(..))
            || self.definition().map_or_else(|_| system.definition().is_err(), |own| system.agrees_with(own));
        is_confirmed.then(|| system.code().to_owned())
    }

    fn is_true_to_its_code(&self) -> bool {
        self.claimed.is_none() || self.confirmed_code().is_some()
    }

    /// The code of the horizontal part, which is all that a definition holds.
    fn horizontal_code(&self) -> Option<String> {
        let confirmed = self.confirmed_code().and_then(|code| match System::find(&code) {
            Some(system) => Some(system.horizontal()?.code().to_owned()),
            // A code that we do not know may stand for the heights too.
            None => (self.vertical().is_none() || matches!(self.form, Form::Codes(..))).then_some(code),
        });
        confirmed.or_else(|| self.identified_code())
    }

    /// The code, unless it is a pair of them.
    fn single_code(&self) -> Option<&str> {
        self.code().filter(|code| !code.contains('+'))
    }

    fn vertical(&self) -> Option<Vertical> {
        self.form.vertical().or_else(|| read::coded_vertical(&self.confirmed_code()?))
    }

    /// Whether both have the same vertical CRS, or neither has one.
    pub fn has_heights_of(&self, other: &Self) -> bool {
        match (self.vertical(), other.vertical()) {
            (Some(one), Some(another)) => one.is_same_as(&another),
            (one, another) => one.is_none() && another.is_none(),
        }
    }

    /// A notice of what is lost or changes its meaning when coordinates of this CRS count as those of `to`. Neither
    /// heights nor epochs are ever converted.
    pub fn unconverted(&self, to: &Self, has_z: bool) -> Option<String> {
        let heights = has_z.then(|| self.vertical()).flatten().and_then(|own| match to.vertical() {
            Some(other) if own.is_same_as(&other) => None,
            Some(other) => Some(format!("Z is in {own}, and was not converted to {other}")),
            None => Some(format!("Z is in {own}, which the result's CRS does not name")),
        });
        let epoch = self.epoch.filter(|_| self.epoch != to.epoch).map(|own| match to.epoch {
            Some(other) => format!("its coordinates are of the epoch {own}, and were not moved to {other}"),
            None => format!("its coordinate epoch, {own}, is not part of the result's CRS"),
        });
        heights.into_iter().chain(epoch).reduce(|heights, epoch| format!("{heights}; {epoch}"))
    }

    /// As it was given.
    #[cfg(feature = "geoparquet")]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same with any coordinate epoch, in a form that [`Self::parse`] reads.
    #[cfg(feature = "geoparquet")]
    pub fn text_with_epoch(&self) -> String {
        let (text, Some(epoch)) = (&self.text, self.epoch) else { return self.text.clone() };
        match self.form {
            Form::Projjson(_) => {
                format!(r#"{{"type": "CoordinateMetadata", "crs": {text}, "coordinateEpoch": {epoch}}}"#)
            }
            Form::Wkt(_) => format!("COORDINATEMETADATA[{text},EPOCH[{epoch}]]"),
            _ => format!("{text}@{epoch}"),
        }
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
        self.form.name()
    }

    /// Whether the coordinates are longitude and latitude, in any unit and from any meridian.
    pub fn is_geographic(&self) -> bool {
        match &self.form {
            Form::Wkt(root) if root.keyword.starts_with("GEOG") => true,
            Form::Wkt(root) if root.keyword.starts_with("PROJ") => false,
            Form::Projjson(json) if json["type"] == "GeographicCRS" => true,
            Form::Projjson(json) if json["type"] == "ProjectedCRS" => false,
            _ => self.definition().is_ok_and(|definition| definition.projection.is_none()),
        }
    }

    /// Whether the coordinates are angles in another unit than the degree, such as the grad.
    pub fn has_other_angles(&self) -> bool {
        self.is_geographic() && self.definition().is_ok_and(|definition| definition.angle_unit != 1.0)
    }

    /// Whether the same x and y mean the same place in both, however they are spelled.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.text == other.text
            || matches!((&self.form, &other.form), (Form::Wkt(a), Form::Wkt(b)) if a.means_the_same(b))
            || match (self.definition(), other.definition()) {
                (Ok(one), Ok(another)) => one.is_same_as(another),
                _ => self.code().is_some() && self.code() == other.code(),
            }
    }

    pub fn to_projjson(&self) -> Option<Json> {
        let definition = self.definition();
        if let Form::Projjson(json) = &self.form
            && (self.is_true_to_its_code() || definition.is_err())
        {
            return Some(json.clone());
        }
        // The EPSG's own text also has the area of use.
        let official = |code: Option<&str>| {
            read::official(code?).filter(|json| {
                definition.ok().is_none_or(|own| {
                    own.datum.shift_of_its_own().is_none()
                        && Form::Projjson(json.clone()).definition().is_ok_and(|other| other.is_same_as(own))
                })
            })
        };
        let from_parts = || {
            let code = self.horizontal_code();
            let written = || Some(write::to_projjson(definition.ok()?, code.as_deref()));
            let horizontal = official(code.as_deref()).or_else(written)?;
            Some(match self.vertical() {
                Some(vertical) => write::projjson_with_heights(horizontal, &vertical, self.single_code()),
                None => horizontal,
            })
        };
        // PROJ refuses many of the EPSG's compound texts, such as those with heights in feet.
        from_parts().or_else(|| official(self.code())).or_else(|| read::transcribed(&self.text))
    }

    /// WKT for a format that holds the code beside it, with a notice if there is neither.
    pub fn to_wkt(&self, notices: &mut Notices) -> Option<String> {
        let wkt = self.in_dialect(Dialect::Gdal);
        notices.extend((wkt.is_none() && self.numeric_code().is_none()).then(|| self.left_out()));
        wkt
    }

    /// The text of a .prj file, or a notice that there can be none.
    pub fn to_prj(&self, notices: &mut Notices) -> Option<String> {
        let wkt = self.in_dialect(Dialect::Esri);
        match wkt.as_deref().map(Form::of) {
            Some(Form::Wkt(root)) if root.is_version_1() => {}
            Some(_) => notices.push(format!("its .prj holds {self} as WKT 2, which many programs ignore")),
            None => notices.push(self.left_out()),
        }
        wkt
    }

    fn left_out(&self) -> String {
        format!("the CRS {self} has no WKT form and was left out")
    }

    /// WKT 1, since every program reads that version. A system that we cannot read keeps the WKT that it has.
    fn in_dialect(&self, dialect: Dialect) -> Option<String> {
        let vertical = self.vertical();
        let can_stay = |root: &Node| match (&vertical, dialect) {
            // The heights may be in its code alone.
            (Some(_), _) if self.form.vertical().is_none() => false,
            (Some(_), Dialect::Gdal) => root.keyword == "COMPD_CS" && self.is_true_to_its_code(),
            (None, Dialect::Gdal) if root.is_version_1() && self.is_true_to_its_code() => true,
            _ => root.is_in_esri_style(),
        };
        match (&self.form, self.definition()) {
            (Form::Wkt(root), _) if can_stay(root) => Some(self.text.clone()),
            (_, Ok(definition)) => {
                let horizontal_code = self.horizontal_code();
                let codes = [horizontal_code.as_deref(), self.single_code()];
                Some(match &vertical {
                    Some(vertical) => write::wkt1_with_heights(definition, vertical, codes, dialect),
                    None => write::to_wkt1(definition, codes[0], dialect),
                })
            }
            (Form::Wkt(_), Err(_)) => Some(self.text.clone()),
            (_, Err(_)) => {
                Some(epsg_utils::parse_projjson(&self.to_projjson()?.to_string()).ok()?.to_string())
            }
        }
    }

    fn definition(&self) -> Result<&Definition, &str> {
        let read = || {
            let mut own = self.form.definition()?;
            // A datum under a name that we do not know is the one that the code stands for.
            if own.datum.registered.is_none()
                && let Some(Ok(coded)) =
                    self.claimed.as_deref().and_then(System::find).map(System::definition)
                && coded.is_drawn_like(&own)
            {
                own.datum = datum::Datum { to_wgs84: own.datum.to_wgs84, ..coded.datum };
            }
            Ok(own)
        };
        self.definition.get_or_init(read).as_ref().map_err(String::as_str)
    }
}

/// A short name for messages.
impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let registered = || Some(System::find(self.code()?)?.name());
        match (self.code(), self.name().or_else(registered)) {
            (Some(code), Some(name)) => write!(f, "{code} ({name})"),
            (Some(code), None) => f.write_str(code),
            (None, name) => write!(f, "\"{:.80}\"", name.unwrap_or(&self.text)),
        }
    }
}

fn no_transformation(from: &Crs, to: &Crs, cause: impl fmt::Display) -> Error {
    let as_one = Advice::any_of([Setting::named("crs"), Setting::on("assume_same_crs")]);
    Error::data(format!("there is no transformation from {from} to {to} ({cause})")).advise(
        Advice::from("reproject it with another tool, or use ") + as_one + " if the two are really the same",
    )
}

#[cfg(not(feature = "reproject"))]
pub(super) fn reproject(_: &Shapes, from: &Crs, to: &Crs, _: Need<'_>) -> crate::Result<(Shapes, String)> {
    Err(no_transformation(from, to, "this build lacks the `reproject` feature"))
}

#[cfg(not(feature = "reproject"))]
pub(super) fn reach(_: Bounds, from: &Crs, to: &Crs) -> crate::Result<Reach> {
    Err(no_transformation(from, to, "this build lacks the `reproject` feature"))
}

#[cfg(not(feature = "reproject"))]
pub(super) fn projection(_: &Crs) -> Result<crate::collect::sizes::projection::Projection, String> {
    Err("this build lacks the `reproject` feature".into())
}
