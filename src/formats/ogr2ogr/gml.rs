//! Where GDAL's reading of GML would change or lose values in silence.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs;
use std::path::Path;

use arrow_array::Array;
use arrow_array::cast::AsArray;

use crate::Result;
use crate::advice::Setting;
use crate::formats::draft::Draft;
use crate::formats::location::Location;
use crate::formats::xml::{self, Cursor, Element, Tag};
use crate::layer::counted;
use crate::notice::{Notice, Notices};
use crate::table::{Cells, Declared, Value, build_column, merging_rows};

/// The elements that hold features.
const MEMBERS: [&str; 3] = ["member", "featureMember", "featureMembers"];
/// Every geometry holds one of these.
const POSITIONS: [&str; 4] = ["pos", "posList", "coordinates", "coord"];

/// The text of the files that tell GDAL which fields there are.
#[derive(Default)]
pub(super) struct Schemas {
    xsd: Option<String>,
    gfs: Option<String>,
}

impl Schemas {
    /// Puts them beside the file that GDAL gets.
    pub fn place(source: &Location, placed: &Path, notices: &mut Notices) -> Result<Self> {
        let modified = |path: &Path| fs::metadata(path)?.modified();
        let place = |extension| -> Result<_> {
            let Some(path) = source.sidecar(extension) else { return Ok(None) };
            let text =
                xml::as_utf8(&fs::read(&path)?, None).map_err(|error| error.in_input(path.display()))?;
            // GDAL leaves such a .gfs beside each file that it opens, and it describes only that version of the file.
            if text.contains("<FeatureCount>")
                && modified(&path)?.duration_since(modified(&source.path)?).is_err()
            {
                notices.push(
                    "its .gfs was not used, since GDAL made that for an older file; touch it to use it",
                );
                return Ok(None);
            }
            let copy = placed.with_extension(extension);
            fs::write(&copy, &text)?;
            // GDAL passes over any .gfs that is older than the file.
            fs::File::options().write(true).open(copy)?.set_modified(modified(placed)?)?;
            Ok(Some(text))
        };
        let [xsd, gfs] = ["xsd", "gfs"].map(place);
        Ok(Self { xsd: xsd?, gfs: gfs? })
    }
}

/// Gives the fields their types, and tells what GDAL has left out of `layer`, or of the only one.
pub(super) fn settle(draft: &mut Draft, placed: &Path, schemas: &Schemas, layer: Option<&str>) -> Result<()> {
    if draft.crs.is_none() {
        draft.notices.push(
            Notice::from("it does not name one known CRS for all features")
                .advise(Setting::named("crs") + " names it"),
        );
    }
    if schemas.xsd.is_none() && schemas.gfs.is_none() {
        find_numbers(draft);
    }
    let (bytes, mut survey) = (fs::read(placed)?, Survey::default());
    // GDAL has taken the file, so a fault that only we see just ends the survey.
    if let Ok(text) = xml::decode(&bytes, None, &mut Notices::default()) {
        let mut xml = Cursor::new(&text, 0);
        let _ = xml.root().and_then(|root| root.map_or(Ok(()), |root| survey.collection(&mut xml, &root)));
        survey.tell(draft, schemas, layer);
    }
    Ok(())
}

/// With no schema, all values come as text. A field is one of numbers unless it has codes such as `007`, or 1.1 and 1.10.
fn find_numbers(draft: &mut Draft) {
    for column in &mut draft.columns {
        let Some(texts) = column.1.as_string_opt::<i32>() else { continue };
        let number = |text: &str| {
            text.parse::<serde_json::Number>()
                .ok()
                .and_then(|_| Value::parse_number(text))
                .map(Value::into_owned)
        };
        let numbers: Option<Vec<Value<'_>>> =
            texts.iter().map(|text| text.map_or(Some(Value::Null), number)).collect();
        let Some(numbers) = numbers else { continue };
        let cells = (0..texts.len())
            .filter(|&row| texts.is_valid(row))
            .map(|row| (row, texts.value(row), &numbers[row]));
        if let Some([one, other]) = merging_rows(cells).map(|rows| rows.map(|row| texts.value(row))) {
            draft.notices.push(format!(
                "{:?} stays text, since {one} and {other} would be one number",
                column.0.name()
            ));
        } else {
            *column =
                build_column(column.0.name(), &Declared::Nothing, &Cells::from_iter(numbers), texts.len());
        }
    }
}

/// What the features of each type hold.
#[derive(Default)]
struct Survey(BTreeMap<String, FeatureType>);

#[derive(Default)]
struct FeatureType {
    count: usize,
    /// The names of the elements with a value, and of those with a geometry.
    values: BTreeSet<String>,
    geometries: BTreeSet<String>,
    /// The rows that have several geometries.
    crowded: Vec<usize>,
}

impl Survey {
    fn collection(&mut self, xml: &mut Cursor, root: &Tag) -> Result<()> {
        while let Some(member) = xml.child(root)? {
            if !member.is_any(&MEMBERS) {
                xml.skip(&member)?;
                continue;
            }
            while let Some(feature) = xml.child(&member)? {
                self.add(&xml.element(feature, 0)?);
            }
        }
        Ok(())
    }

    fn add(&mut self, feature: &Element) {
        // A WFS answers a query for several types with a collection for each.
        if feature.tag.is("FeatureCollection") {
            let members = feature.children.iter().filter(|child| child.tag.is_any(&MEMBERS));
            return members.flat_map(|member| &member.children).for_each(|feature| self.add(feature));
        }
        let (own, mut geometries) = (self.0.entry(feature.tag.name.into()).or_default(), 0);
        for property in feature.children.iter().filter(|child| !child.tag.is("boundedBy")) {
            if POSITIONS.iter().any(|name| !property.descendants(name).is_empty()) {
                own.geometries.insert(property.tag.name.into());
                geometries += 1;
            } else if !own.values.contains(property.tag.name) && !property.trimmed_text().is_empty() {
                own.values.insert(property.tag.name.into());
            }
        }
        own.crowded.extend((geometries > 1).then_some(own.count));
        own.count += 1;
    }

    fn tell(&self, draft: &mut Draft, schemas: &Schemas, layer: Option<&str>) {
        let schema = [("gfs", &schemas.gfs), ("xsd", &schemas.xsd)];
        let schema = schema.into_iter().find_map(|(extension, text)| Some((extension, text.as_deref()?)));
        let is_sign = |letter: char| !letter.is_alphanumeric() && !"_-.".contains(letter);
        let listed: HashSet<_> = schema.iter().flat_map(|(_, text)| text.split(is_sign)).collect();
        // A schema may take its elements from another, so one that has given a field was read too.
        let is_read = |name: &str| {
            listed.contains(name) || draft.columns.iter().any(|(field, _)| field.name().contains(name))
        };
        let is_read_type =
            |name: &str| layer.map_or(self.0.len() == 1 || listed.contains(name), |layer| layer == name);
        let (mut left_out, mut notices) = (Vec::new(), Notices::default());
        for (name, own) in &self.0 {
            if !is_read_type(name) {
                let is_lost = !listed.contains(&**name) && (layer.is_none() || schemas.gfs.is_some());
                left_out
                    .extend(is_lost.then(|| format!("{} of the type {name}", counted(own.count, "feature"))));
                continue;
            }
            let is_chosen = listed.contains("GeometryElementPath");
            let geometries = own.geometries.iter().filter(|_| is_chosen);
            left_out.extend(own.values.iter().chain(geometries).filter(|name| !is_read(name)).cloned());
            let is_told = draft.notices.iter().any(|notice| notice.event().starts_with("its geometry is"));
            if let Some(first) = own.crowded.first().filter(|_| !is_chosen && !is_told) {
                let event = format!(
                    "GDAL kept one of several geometries ({}) in {}",
                    own.geometries.iter().map(String::as_str).collect::<Vec<_>>().join(", "),
                    counted(own.crowded.len(), "feature")
                );
                notices.push(Notice::from_row(event, *first).advise("a .gfs file chooses which"));
            }
        }
        if let Some((extension, _)) = schema.filter(|_| !left_out.is_empty()) {
            notices.push(format!("left out what its .{extension} does not list: {}", left_out.join(", ")));
        }
        draft.notices.extend(notices);
    }
}
