//! Fields that the user names, and errors that say which there are.

use arrow_array::{ArrayRef, UInt32Array};
use arrow_schema::Field;

use super::Layer;
use crate::table::{Column, FieldType, Value};
use crate::{Error, Result};

/// One field of one layer.
#[derive(Clone, Copy)]
pub(super) struct Located<'a> {
    layer: &'a Layer,
    index: usize,
}

impl Layer {
    pub(super) fn located_fields(&self) -> impl Iterator<Item = Located<'_>> {
        (0..self.table.num_columns()).map(|index| Located { layer: self, index })
    }

    pub(super) fn field(&self, name: &str) -> Result<Located<'_>> {
        self.located_fields().find(|field| field.name() == name).ok_or_else(|| unknown_field(name, &[self]))
    }
}

pub(super) fn unknown_field(name: &str, layers: &[&Layer]) -> Error {
    let offer = |layer: &&Layer| {
        let names: Vec<_> = layer.located_fields().map(Located::name).collect();
        format!("{} has {}", layer.name, if names.is_empty() { "none".into() } else { names.join(", ") })
    };
    Error::usage(format!(
        "there is no field {name:?}: {}",
        layers.iter().map(offer).collect::<Vec<_>>().join("; ")
    ))
}

impl<'a> Located<'a> {
    pub fn field(self) -> &'a Field {
        self.layer.table.schema_ref().field(self.index)
    }

    pub fn index(self) -> usize {
        self.index
    }

    pub fn name(self) -> &'a str {
        self.field().name()
    }

    pub fn array(self) -> &'a ArrayRef {
        self.layer.table.column(self.index)
    }

    pub fn column(self) -> Column<'a> {
        Column::new(self.field(), self.array())
    }

    pub fn field_type(self) -> FieldType {
        self.column().field_type()
    }

    pub fn value(self, row: usize) -> Value<'a> {
        self.column().value(row)
    }

    pub fn number(self, row: usize) -> Option<f64> {
        self.value(row).number()
    }

    /// A field of nulls alone passes: formats without declared types cannot tell what it holds.
    pub fn require_numbers(self, verb: &str) -> Result<()> {
        let is_numeric =
            matches!(self.field_type(), FieldType::Integer | FieldType::Real | FieldType::Decimal);
        if is_numeric || self.array().logical_null_count() == self.array().len() {
            return Ok(());
        }
        let cause =
            format!("cannot {verb} the {} field {:?}, which is not a number", self.field_type(), self.name());
        Err(Error::usage(cause).in_input(&self.layer.name))
    }

    /// The values of these rows. A null row gives a null.
    pub fn take(self, rows: &UInt32Array) -> Result<ArrayRef> {
        if self.array().is_empty() {
            return Ok(arrow_array::new_null_array(self.field().data_type(), rows.len()));
        }
        arrow_select::take::take(self.array(), rows, None).map_err(|cause| self.fault(cause))
    }

    pub fn fault(self, cause: impl std::fmt::Display) -> Error {
        Error::data(format!("field {:?}: {cause}", self.name())).in_input(&self.layer.name)
    }
}
