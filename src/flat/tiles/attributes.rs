//! The attributes of a shard, which are joined, grouped and written as the command does it.

use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;

use ordered_float::OrderedFloat;
use rustc_hash::FxBuildHasher;

use super::Shard;
use crate::collect::rows::Pieces;
use crate::crs::Crs;
use crate::flat::ArrowTable;
use crate::flat::columns::{GivenColumn, table_of_given};
use crate::formats::Destination;
use crate::kernel::Shapes;
use crate::layer::join::Plan;
use crate::layer::shards::{Reading, TellingCells};
use crate::notice::{Notice, Notices};
use crate::operations::Excerpt;
use crate::table::{DecimalMark, table_of};
use crate::{Layer, Operation, Options, Result, Value, WriteOptions};

/// A layer whose geometry is all null.
pub struct Attributes(pub(super) Layer);

impl Attributes {
    /// A table with no columns does not know its length.
    pub fn new(table: &ArrowTable, len: usize) -> Result<Self> {
        table.beside(Shapes::nulls(len)).map(Self)
    }

    /// One column of a data frame.
    pub fn of_column(layer: &str, column: (&str, GivenColumn<'_>), len: usize) -> Result<Self> {
        Ok(Self(Layer::new(layer, Shapes::nulls(len), table_of_given(&[column], len)?)))
    }

    /// The same, whose text has this decimal mark, and whose rows have these numbers in messages.
    fn read_as(&self, decimal_mark: Option<&str>, rows: Option<Vec<usize>>) -> Result<Layer> {
        let mut layer = Layer::new("", Shapes::default(), self.0.table.clone());
        (layer.name, layer.decimal_mark) =
            (self.0.name.clone(), decimal_mark.map(DecimalMark::named).transpose()?);
        layer.name.excerpt = rows.map(|rows| Arc::new(Excerpt { total: rows.len(), rows }));
        Ok(layer)
    }

    /// Those of a field that an operation is to `verb`. Errors count features from `first_row`.
    pub fn telling_cells(
        &self,
        [name, verb]: [&str; 2],
        decimal_mark: Option<&str>,
        first_row: usize,
    ) -> Result<TellingCells> {
        let rows = (first_row..first_row + self.0.len()).collect();
        self.read_as(decimal_mark, Some(rows))?.telling_cells(name, verb)
    }

    /// How a field is read in every part of a layer, given the telling cells of them all.
    pub fn settle_reading(
        layer: &str,
        [name, verb]: [&str; 2],
        decimal_mark: Option<&str>,
        TellingCells { rows, cells, null_count }: TellingCells,
    ) -> Result<Reading> {
        let cells = Self::of_column(layer, (name, GivenColumn::Cells(&cells)), rows.len())?;
        cells.read_as(decimal_mark, Some(rows))?.settle_reading(name, verb, null_count)
    }

    /// A table with one field, read as numbers.
    pub fn numeric_column(&self, name: &str, decimal_mark: Option<&str>) -> Result<ArrowTable> {
        let column = self.read_as(decimal_mark, None)?.numeric_column(name)?;
        Ok(ArrowTable::of_batch("", table_of(vec![column], self.0.len(), &mut Notices::default())?))
    }

    /// A field as doubles with NaN for a null, and the notices.
    pub fn reals(&self, [name, verb]: [&str; 2], decimal_mark: Option<&str>) -> Result<(Vec<f64>, Notices)> {
        let mut notices = Notices::default();
        Ok((self.read_as(decimal_mark, None)?.reals(name, verb, &mut notices)?, notices))
    }

    pub fn rows_with_each_value(&self, names: &[String]) -> Result<Vec<usize>> {
        self.0.rows_with_each_value(names)
    }

    /// The fields that these names apportion in an overlay, each with its layer.
    pub fn apportioned(
        &self,
        other: &Self,
        operation: Operation,
        names: &[String],
    ) -> Result<Vec<(usize, String)>> {
        Ok(Plan::new(&[&self.0, &other.0], operation, names)?.apportioned_inputs())
    }

    /// The attributes of the rows of an overlay, and the notices. The lists are those of [`super::Overlaid`].
    pub fn join(
        &self,
        other: &Self,
        operation: Operation,
        apportion: &[String],
        [first, second]: [&[i64]; 2],
        shares: &[Vec<f64>],
    ) -> Result<(ArrowTable, Notices)> {
        let keys = first.iter().zip(second).flat_map(|(&a, &b)| [a, b]).map(|row| row.try_into().ok());
        let (pieces, mut notices) =
            (Pieces::of_keys(Shapes::nulls(first.len()), 2, keys), Notices::default());
        let columns =
            Plan::new(&[&self.0, &other.0], operation, apportion)?.join(&pieces, shares, &mut notices)?;
        Ok((ArrowTable::of_batch("", table_of(columns, first.len(), &mut notices)?), notices))
    }

    /// The group of each row, in the order of their values, and for each group a hash that is the same in every shard.
    pub fn groups(&self, by: &[&str]) -> Result<(Vec<i64>, Vec<u64>)> {
        let (members, mut groups) = (self.0.groups(by)?, vec![0; self.0.len()]);
        for (rows, group) in members.iter().zip(0..) {
            rows.iter().for_each(|&row| groups[row as usize] = group);
        }
        let hash = |rows: &[u32]| {
            let values = by.iter().filter_map(|name| self.0.value(rows[0] as usize, name));
            values.fold(0, |hash: u64, value| match value {
                Value::Real(real) => FxBuildHasher.hash_one((hash, OrderedFloat(real))),
                other => FxBuildHasher.hash_one((hash, other.to_string())),
            })
        };
        Ok((groups, members.iter().map(hash).collect()))
    }

    /// The attributes that a dissolve gives, with a row for each of [`Self::groups`], and its notices.
    pub fn totals(&self, by: &[&str], sum: &[&str]) -> Result<(ArrowTable, Notices)> {
        let Layer { table, notices, .. } = self.0.dissolve(by, sum, &Options::default())?;
        Ok((ArrowTable::of_batch("", table), notices))
    }

    /// Writes a file, which is a plain table if there is no geometry. The notices do not name it.
    pub fn write(
        &self,
        path: &Path,
        geometry: Option<&Shard>,
        crs: Option<&str>,
        has_covering: bool,
    ) -> Result<Notices> {
        let shapes = geometry.map_or(&self.0.shapes, |shard| &shard.0).clone();
        let (crs, has_geometry) = (crs.and_then(Crs::parse), geometry.is_some());
        let layer = Layer { crs, has_geometry, has_covering, ..Layer::new("", shapes, self.0.table.clone()) };
        let destination = Destination::check(path, &[] as &[&Path], has_geometry, &WriteOptions::default())?;
        let written = destination.write(&layer)?.notices;
        Ok(self.0.notices.iter().cloned().chain(written).map(Notice::unnamed).collect())
    }
}
