//! The fields that a KML file declares, with their types.

use std::collections::{HashMap, HashSet};

use arrow_schema::DataType;

use crate::formats::xml::Element;
use crate::table::{Declared, Value};

/// A field that two schemas declare gets the later of their types.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    Boolean,
    Integer,
    Long,
    Real,
    Text,
}

impl Type {
    fn named(name: &str) -> Self {
        match &*name.trim_start_matches("xsd:").to_lowercase() {
            "bool" | "boolean" => Self::Boolean,
            "int" | "short" | "ushort" => Self::Integer,
            "uint" | "long" | "integer" => Self::Long,
            "float" | "double" => Self::Real,
            _ => Self::Text,
        }
    }

    /// `None` for text that is no value of this type.
    pub fn parse(self, text: &str) -> Option<Value<'_>> {
        match (self, text.trim()) {
            (Self::Text, _) => Some(Value::Text(text.into())),
            (_, "") => Some(Value::Null),
            (Self::Boolean, word) if word == "1" || word.eq_ignore_ascii_case("true") => {
                Some(Value::Boolean(true))
            }
            (Self::Boolean, word) if word == "0" || word.eq_ignore_ascii_case("false") => {
                Some(Value::Boolean(false))
            }
            (Self::Boolean, _) => None,
            (Self::Real, digits) => digits.parse().ok().map(Value::Real),
            (Self::Integer | Self::Long, digits) => Value::parse_number(digits),
        }
    }

    pub fn declared(self) -> Declared {
        Declared::Type(match self {
            Self::Boolean => DataType::Boolean,
            Self::Integer => DataType::Int32,
            Self::Long => DataType::Int64,
            Self::Real => DataType::Float64,
            Self::Text => DataType::Utf8,
        })
    }
}

#[derive(Default)]
pub(super) struct Schemas {
    /// The fields of each schema.
    pub fields: Vec<Vec<(String, Type)>>,
    /// The place of each schema, by its id and by its name.
    places: HashMap<String, usize>,
    /// Before KML 2.2, a schema named an element that stands for `Placemark`, and has its fields as children.
    elements: HashMap<String, (usize, HashSet<String>)>,
}

impl Schemas {
    pub fn add(&mut self, schema: &Element) {
        let fields = schema.all("SimpleField").filter_map(|field| {
            Some((
                field.tag.attribute("name")?,
                Type::named(&field.tag.attribute("type").unwrap_or_default()),
            ))
        });
        let (place, fields) = (self.fields.len(), fields.collect::<Vec<_>>());
        if let Some(name) = schema.tag.attribute("name") {
            if schema.tag.attribute("parent").is_some() {
                self.elements
                    .insert(name.clone(), (place, fields.iter().map(|(name, _)| name.clone()).collect()));
            }
            self.places.entry(name).or_insert(place);
        }
        self.places.extend(schema.tag.attribute("id").map(|id| (id, place)));
        self.fields.push(fields);
    }

    /// The place of the schema that a URL or a name refers to. Any refers to the only one.
    pub fn find(&self, url: &str) -> Option<usize> {
        let named = self.places.get(url.rsplit('#').next().unwrap_or_default()).copied();
        named.or((self.fields.len() == 1).then_some(0))
    }

    /// The place of the schema that defines this element, and the names of its fields.
    pub fn of_element(&self, name: &str) -> Option<&(usize, HashSet<String>)> {
        self.elements.get(name)
    }
}
