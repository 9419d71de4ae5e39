//! FlatGeobuf, version 3.

mod index;
mod read;
mod table;
mod write;

use arrow_schema::DataType;

use super::Format;
use crate::table::Declared;

pub(super) const FORMAT: Format = Format {
    name: "FlatGeobuf",
    extensions: &["fgb"],
    read: Some(read::read),
    write: Some(write::write),
    holds_tables: false,
    layers: None,
};

/// The last byte is the patch version, which readers ignore.
const MAGIC: [u8; 8] = *b"fgb\x03fgb\x01";

/// The column types, by their code.
const COLUMN_TYPES: [Declared; 15] = [
    Declared::Type(DataType::Int8),
    Declared::Type(DataType::UInt8),
    Declared::Type(DataType::Boolean),
    Declared::Type(DataType::Int16),
    Declared::Type(DataType::UInt16),
    Declared::Type(DataType::Int32),
    Declared::Type(DataType::UInt32),
    Declared::Type(DataType::Int64),
    Declared::Type(DataType::UInt64),
    Declared::Type(DataType::Float32),
    Declared::Type(DataType::Float64),
    Declared::Type(DataType::Utf8),
    Declared::Json,
    Declared::DateTime,
    Declared::Type(DataType::Binary),
];

/// Where a table's list of fields keeps the one at `index` in the schema.
const fn slot(index: u16) -> u16 {
    4 + 2 * index
}

mod header {
    use super::slot;
    pub const NAME: u16 = slot(0);
    pub const ENVELOPE: u16 = slot(1);
    pub const GEOMETRY_TYPE: u16 = slot(2);
    pub const HAS_Z: u16 = slot(3);
    pub const HAS_M: u16 = slot(4);
    pub const COLUMNS: u16 = slot(7);
    pub const FEATURES_COUNT: u16 = slot(8);
    pub const INDEX_NODE_SIZE: u16 = slot(9);
    pub const CRS: u16 = slot(10);
}

mod column {
    use super::slot;
    pub const NAME: u16 = slot(0);
    pub const TYPE: u16 = slot(1);
}

mod crs {
    use super::slot;
    pub const ORG: u16 = slot(0);
    pub const CODE: u16 = slot(1);
    pub const WKT: u16 = slot(4);
}

mod feature {
    use super::slot;
    pub const GEOMETRY: u16 = slot(0);
    pub const PROPERTIES: u16 = slot(1);
    pub const COLUMNS: u16 = slot(2);
}

mod geometry {
    use super::slot;
    pub const ENDS: u16 = slot(0);
    pub const XY: u16 = slot(1);
    pub const Z: u16 = slot(2);
    pub const M: u16 = slot(3);
    pub const TYPE: u16 = slot(6);
    pub const PARTS: u16 = slot(7);
}
