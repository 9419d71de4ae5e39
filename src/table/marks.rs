//! What a field means beyond its Arrow type, as its metadata says.

use arrow_schema::{DataType, Field};

/// Names the Parquet logical type of a field, where its Arrow type does not imply it.
pub(crate) const LOGICAL_TYPE: &str = "overlace:logical_type";

pub(crate) fn logical_type(field: &Field) -> Option<&str> {
    field.metadata().get(LOGICAL_TYPE).map(String::as_str)
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    Json,
    Uuid,
    /// Months, days and milliseconds, in 32 bits each.
    Interval,
}

impl Meaning {
    pub fn of(field: &Field) -> Option<Self> {
        match (logical_type(field).or(field.extension_type_name())?, value_type(field)) {
            ("JSON" | "arrow.json", DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View) => {
                Some(Self::Json)
            }
            ("UUID" | "arrow.uuid", DataType::FixedSizeBinary(16)) => Some(Self::Uuid),
            ("INTERVAL", DataType::FixedSizeBinary(12)) => Some(Self::Interval),
            _ => None,
        }
    }

    /// Gives a field the Arrow extension type for this meaning, if there is one.
    pub fn mark(self, mut field: Field) -> Field {
        let name = match self {
            Self::Json => "arrow.json",
            Self::Uuid => "arrow.uuid",
            Self::Interval => return field,
        };
        field.metadata_mut().insert("ARROW:extension:name", name);
        field.metadata_mut().insert("ARROW:extension:metadata", "");
        field
    }
}

/// The type of the values, with dictionary encoding seen through.
pub(crate) fn value_type(field: &Field) -> &DataType {
    match field.data_type() {
        DataType::Dictionary(_, values) => values,
        plain => plain,
    }
}

/// Whether it is, by its name and members, the box of each feature's geometry.
pub(crate) fn is_bounding_box(field: &Field) -> bool {
    let DataType::Struct(members) = field.data_type() else { return false };
    let has = |names: [&str; 4]| names.iter().all(|name| members.find(name).is_some());
    ["bbox", "geometry_bbox", "geom_bbox"].iter().any(|name| field.name().eq_ignore_ascii_case(name))
        && (has(["xmin", "ymin", "xmax", "ymax"]) || has(["minx", "miny", "maxx", "maxy"]))
}
