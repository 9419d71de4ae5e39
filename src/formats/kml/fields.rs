//! The attributes of placemarks: what KML itself says of each, and the user's extended data.

use std::borrow::Cow;
use std::collections::HashMap;

use arrow_schema::DataType;

use super::files::File;
use super::schema::{Schemas, Type};
use crate::Result;
use crate::formats::draft::Draft;
use crate::formats::limits;
use crate::formats::text::excerpt;
use crate::formats::xml::Element;
use crate::layer::counted;
use crate::notice::{Notice, Notices};
use crate::table::{Cells, Declared, Value};

type Find = for<'a> fn(&Element<'a>) -> Option<Value<'a>>;

const TEXT: Declared = Declared::Type(DataType::Utf8);
const FLAG: Declared = Declared::Type(DataType::Int32);

/// KML's own fields, under the names that GDAL gives them. A layer has those that one of its placemarks uses.
const BUILT_IN: [(&str, Declared, Find); 12] = [
    ("Name", TEXT, |placemark| Some(Value::Text(placemark.child("name")?.text()))),
    ("description", TEXT, |placemark| Some(Value::Text(placemark.child("description")?.text()))),
    ("timestamp", Declared::DateTime, |placemark| word(placemark.child("TimeStamp")?.child("when")?)),
    ("begin", Declared::DateTime, |placemark| match placemark.child("TimeSpan") {
        Some(span) => word(span.child("begin")?),
        None => word(track_times(placemark).first()?),
    }),
    ("end", Declared::DateTime, |placemark| match placemark.child("TimeSpan") {
        Some(span) => word(span.child("end")?),
        None => word(track_times(placemark).last()?),
    }),
    ("altitudeMode", TEXT, |placemark| word(hint(placemark, "altitudeMode")?)),
    ("tessellate", FLAG, |placemark| flag(hint(placemark, "tessellate")?)),
    ("extrude", FLAG, |placemark| hint(placemark, "extrude").map_or(Some(Value::Integer(0)), flag)),
    ("visibility", FLAG, |placemark| flag(placemark.child("visibility")?)),
    ("snippet", TEXT, |placemark| word(placemark.child("snippet")?)),
    ("address", TEXT, |placemark| word(placemark.child("address")?)),
    ("phoneNumber", TEXT, |placemark| word(placemark.child("phoneNumber")?)),
];

/// The built-in fields that come after extended data, so that the user's own `address` keeps its name.
const YIELDING: [&str; 3] = ["snippet", "address", "phoneNumber"];

fn word<'a>(element: &Element<'a>) -> Option<Value<'a>> {
    Some(element.trimmed_text()).filter(|text| !text.is_empty()).map(Value::Text)
}

fn flag<'a>(element: &Element<'a>) -> Option<Value<'a>> {
    Some(Value::Integer((Type::Boolean.parse(&element.text())? == Value::Boolean(true)).into()))
}

/// How the first geometry that says so is to be drawn.
fn hint<'a, 'b>(placemark: &'b Element<'a>, name: &str) -> Option<&'b Element<'a>> {
    let mut others =
        placemark.children.iter().filter(|child| !child.tag.is_any(&["LookAt", "Camera", "Region"]));
    others.find_map(|geometry| geometry.descendants(name).first().copied())
}

fn track_times<'a, 'b>(placemark: &'b Element<'a>) -> Vec<&'b Element<'a>> {
    placemark.descendants("Track").into_iter().flat_map(|track| track.all("when")).collect()
}

/// The attributes of one placemark.
#[derive(Default)]
pub(super) struct Row<'a> {
    /// Each value, with the place of its field in `BUILT_IN`.
    built_in: Vec<(usize, Value<'a>)>,
    /// The names and values of its extended data.
    data: Vec<(String, Cow<'a, str>)>,
    /// The places of the schemas that it refers to.
    schemas: Vec<usize>,
    /// Whether it is a track with times or other data for each vertex.
    has_vertex_data: bool,
}

impl<'a> Row<'a> {
    pub fn of(placemark: &Element<'a>, schemas: &Schemas) -> Self {
        let built_in =
            BUILT_IN.iter().enumerate().filter_map(|(place, (.., find))| Some((place, find(placemark)?)));
        let has_vertex_data =
            track_times(placemark).len() > 2 || !placemark.descendants("SimpleArrayData").is_empty();
        let mut row = Self { built_in: built_in.collect(), has_vertex_data, ..Self::default() };
        if let Some((schema, fields)) = schemas.of_element(placemark.tag.name) {
            row.schemas.push(*schema);
            let values = placemark.children.iter().filter(|child| fields.contains(child.tag.name));
            row.data.extend(values.map(|value| (value.tag.name.into(), value.trimmed_text())));
        }
        for data in placemark.children.iter().filter(|child| child.tag.is_any(&["ExtendedData", "Metadata"]))
        {
            data.children.iter().for_each(|child| row.add_data(child, schemas));
        }
        row
    }

    /// Extended data is `Data`, `SimpleData` within `SchemaData`, or any XML of the user's own.
    fn add_data(&mut self, element: &Element<'a>, schemas: &Schemas) {
        let (tag, text_of) = (&element.tag, |name| element.child(name).map(Element::text));
        let name = || tag.attribute("name").or_else(|| text_of("displayName").map(Cow::into_owned));
        if tag.is("SchemaData") {
            self.schemas.extend(schemas.find(&tag.attribute("schemaUrl").unwrap_or_default()));
        }
        if tag.is("Data") {
            let bare = || {
                Some(element.trimmed_text()).filter(|text| element.children.is_empty() && !text.is_empty())
            };
            self.data.extend(text_of("value").or_else(bare).map(|value| (name().unwrap_or_default(), value)));
        } else if tag.is("SimpleData") {
            self.data.push((name().unwrap_or_default(), element.trimmed_text()));
        } else if element.children.is_empty() && !tag.is("SchemaData") {
            self.data.push((name().unwrap_or_else(|| tag.name.into()), element.trimmed_text()));
        } else {
            element.children.iter().for_each(|child| self.add_data(child, schemas));
        }
    }
}

/// A field of extended data.
struct Column<'a> {
    name: String,
    declared: Option<Type>,
    texts: Vec<(usize, Cow<'a, str>)>,
}

impl Column<'_> {
    /// A field keeps its text if one value is not of its type.
    fn typed(&self, notices: &mut Notices) -> (&str, Declared, Cells<'_>) {
        let (kind, mut cells) = (self.declared.unwrap_or(Type::Text), Cells::default());
        for (row, text) in &self.texts {
            let Some(value) = kind.parse(text) else {
                let (name, text) = (&*self.name, excerpt(text));
                let event =
                    format!("{name:?} was read as text, since {text} is not of the type in its Schema");
                notices.push(Notice::from_row(event, *row));
                cells = Cells::default();
                self.texts.iter().for_each(|(row, text)| cells.set(*row, Value::Text(Cow::Borrowed(text))));
                return (name, TEXT, cells);
            };
            cells.set(*row, value);
        }
        (&self.name, kind.declared(), cells)
    }
}

/// The fields of extended data, in the order in which they first appear.
#[derive(Default)]
struct Columns<'a> {
    all: Vec<Column<'a>>,
    /// A name has several columns if one placemark gives it several values.
    places: HashMap<String, Vec<usize>>,
}

impl<'a> Columns<'a> {
    /// The first column of this name that has no value for the row yet.
    fn free(&mut self, name: String, row: usize) -> Result<&mut Column<'a>> {
        let places = self.places.entry(name.clone()).or_default();
        let taken =
            places.partition_point(|&place| self.all[place].texts.last().is_some_and(|last| last.0 == row));
        if taken == places.len() {
            places.push(self.all.len());
            self.all.push(Column { name, declared: None, texts: Vec::new() });
            limits::check_fields(self.all.len())?;
        }
        Ok(&mut self.all[places[taken]])
    }

    fn declare(&mut self, fields: &[(String, Type)], row: usize) -> Result<()> {
        fields.iter().try_for_each(|(name, kind)| {
            self.free(name.clone(), row).map(|column| column.declared = column.declared.max(Some(*kind)))
        })
    }
}

/// Gives the draft, which has its geometry, the table of these rows from the folder `name`.
pub(super) fn set_columns<'a>(
    rows: impl Iterator<Item = Row<'a>>,
    name: &str,
    file: &File,
    draft: &mut Draft,
) -> Result<()> {
    let schemas = &file.outline.schemas;
    let (mut built_in, mut columns) = (BUILT_IN.map(|_| Cells::default()), Columns::default());
    let (mut is_used, mut tracks, mut count) = (vec![false; schemas.fields.len()], Vec::new(), 0);
    for (row, attributes) in rows.enumerate() {
        attributes.built_in.into_iter().for_each(|(place, value)| built_in[place].set(row, value));
        for schema in attributes.schemas {
            if !std::mem::replace(&mut is_used[schema], true) {
                columns.declare(&schemas.fields[schema], row)?;
            }
        }
        for (name, text) in attributes.data {
            columns.free(name, row)?.texts.push((row, text));
        }
        tracks.extend(attributes.has_vertex_data.then_some(row));
        count += 1;
    }
    if let Some(schema) = schemas.find(name).filter(|_| count == 0) {
        columns.declare(&schemas.fields[schema], 0)?;
    }
    draft.notices.extend(tracks.first().map(|first| {
        let tracks = counted(tracks.len(), "track");
        Notice::from_row(format!("the times and data of single vertices were left out of {tracks}"), *first)
    }));

    let built_in =
        BUILT_IN.into_iter().zip(built_in).map(|((name, declared, _), cells)| (name, declared, cells));
    // Programs write out that nothing is extruded.
    let says = |name, value: &Value| name != "extrude" || *value != Value::Integer(0);
    let built_in = built_in.filter(|(name, _, cells)| cells.iter().any(|(_, value)| says(*name, value)));
    let (last, mut all): (Vec<_>, Vec<_>) = built_in.partition(|(name, ..)| YIELDING.contains(name));
    all.extend(columns.all.iter().map(|column| column.typed(&mut draft.notices)).chain(last));
    limits::check_table(count, all.len(), file.text.len())?;
    draft.set_columns(all);
    Ok(())
}
