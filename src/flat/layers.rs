//! Makes layers of what Python has, and hands back the result of an operation on them.

use std::path::Path;
use std::sync::Arc;

use arrow_array::UInt64Array;
use rayon::prelude::*;

use super::columns::{GivenColumn, ResultColumn, table_of_given};
use super::geometry::{FlatLayer, FlatParts};
use super::{ArrowTable, Run};
use crate::crs::Crs;
use crate::kernel::{Dimension, Lists};
use crate::notice::{Notice, Notices};
use crate::operations::{Excerpt, Name};
use crate::parallel::try_map;
use crate::table::rows_of;
use crate::{Check, Layer, Options, ReadOptions, Result};

/// A data frame, with only the columns that an operation must read.
pub struct Frame<'a> {
    pub name: &'a str,
    pub crs: Option<&'a str>,
    pub geometry: FlatLayer<'a>,
    pub columns: Vec<(&'a str, GivenColumn<'a>)>,
    /// If `geometry` has only some features, their rows and the length of the frame. The columns are whole.
    pub excerpt: Option<(&'a [i64], usize)>,
}

pub enum Source<'a> {
    Frame(Frame<'a>),
    Table(ArrowTable),
    File(&'a Path),
}

pub struct Outcome {
    pub output: Output,
    /// Those of the layers and of the result.
    pub notices: Notices,
    /// The coordinate epoch of the result.
    pub epoch: Option<f64>,
}

/// A result is arrays if the first layer is a frame, and else a table.
pub enum Output {
    Arrays(Arrays),
    Table(ArrowTable),
}

#[derive(PartialEq)]
pub struct Arrays {
    pub len: usize,
    /// Points, lines and polygons.
    pub parts: Vec<FlatParts>,
    pub columns: Vec<(String, ResultColumn)>,
    /// If the rows are only those of the frame that have changed, their numbers.
    pub changed_rows: Option<Vec<u32>>,
    /// The notice of what was changed as the options asked. It is not among the others.
    pub report: Option<Notice>,
}

impl Run {
    /// Reads the layers, does an operation on them and converts its result, all on the threads of this run.
    pub fn on_layers(
        &self,
        sources: &[Source<'_>],
        reading: &ReadOptions,
        operation: impl FnOnce(Vec<Layer>, &Options) -> Result<Layer> + Send,
    ) -> Result<Outcome> {
        self.0.run(|_| {
            let mut layers = try_map(sources, |source| source.to_layer(reading))?;
            let mut notices: Notices =
                layers.iter_mut().flat_map(|layer| std::mem::take(&mut layer.notices)).collect();
            let result = operation(layers, &Options { threads: None, ..self.0.clone() })?;
            notices.extend(result.notices.clone());
            let output = match &sources[0] {
                Source::Frame(_) => {
                    notices.retain(|notice| Some(notice) != result.changes.notice.as_ref());
                    Output::Arrays(Arrays::of(&result))
                }
                Source::Table(table) => Output::Table(ArrowTable::of(&result, table.geometry_name()?)?),
                Source::File(_) => Output::Table(ArrowTable::of(&result, "geometry")?),
            };
            Ok(Outcome { output, notices, epoch: result.crs.as_ref().and_then(Crs::epoch) })
        })
    }
}

impl Source<'_> {
    fn to_layer(&self, reading: &ReadOptions) -> Result<Layer> {
        match self {
            Self::Frame(frame) => frame.to_layer(reading),
            Self::Table(table) => table.to_layer(&table.attribute_columns()?, reading),
            Self::File(path) => Layer::read_with(path, reading),
        }
    }
}

impl Frame<'_> {
    pub(super) fn to_layer(&self, reading: &ReadOptions) -> Result<Layer> {
        let mut name = Name::from(self.name);
        name.excerpt = self.excerpt.map(|(rows, total)| {
            Arc::new(Excerpt { rows: rows.iter().map(|&row| row as usize).collect(), total })
        });
        self.to_layer_named(name.clone(), reading).map_err(|error| name.blame(error))
    }

    fn to_layer_named(&self, name: Name, reading: &ReadOptions) -> Result<Layer> {
        let shapes = self.geometry.to_shapes()?;
        shapes.check_range()?;
        let table = match self.excerpt {
            None => table_of_given(&self.columns, shapes.len())?,
            Some((rows, total)) => {
                let rows = UInt64Array::from_iter_values(rows.iter().map(|&row| row as u64));
                rows_of(&table_of_given(&self.columns, total)?, &rows)?
            }
        };
        Ok(Layer {
            name,
            crs: self.crs.and_then(Crs::parse),
            decimal_mark: reading.given_decimal_mark()?,
            is_lent: true,
            ..Layer::new(self.name, shapes, table)
        })
    }
}

impl Arrays {
    pub(super) fn of(layer: &Layer) -> Self {
        let changed = layer.changes.rows.as_ref().map(|rows| layer.shapes.select(rows));
        let shapes = changed.as_ref().unwrap_or(&layer.shapes);
        let columns = layer.table.schema_ref().fields().par_iter().zip(layer.table.columns());
        let (parts, columns) = rayon::join(
            || Dimension::ALL.into_par_iter().map(|dimension| FlatParts::of(shapes, dimension)).collect(),
            || columns.map(|(field, array)| (field.name().clone(), ResultColumn::of(field, array))).collect(),
        );
        let (changed_rows, report) = (layer.changes.rows.clone(), layer.changes.notice.clone());
        Self { len: shapes.len(), parts, columns, changed_rows, report }
    }
}

pub fn problems_of(check: Check) -> Layer {
    check.problems
}

/// Dissolves groups that pandas has made. `groups` has that of each feature, or a negative number to leave it out.
pub fn dissolve_groups(layer: &Layer, groups: &[i64], count: usize, options: &Options) -> Result<Layer> {
    layer.dissolve_groups(members(groups, count), Vec::new(), options)
}

/// The rows in each group.
pub(super) fn members(groups: &[i64], count: usize) -> Lists<u32> {
    let members = groups.iter().zip(0..groups.len() as u32).map(|(&group, row)| (group as usize, row));
    Lists::grouped(count, members.filter(|&(group, _)| group < count))
}
