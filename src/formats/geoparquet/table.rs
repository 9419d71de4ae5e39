//! GeoArrow: tables in memory, whose geometry is described and encoded as in a file.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, BinaryArray, RecordBatch};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use parquet::file::metadata::ParquetMetaDataReader;
use serde_json::json;

use super::geometry::{self, plain};
use super::metadata::{self, GeometryColumn};
use crate::crs::Crs;
use crate::formats::chunks;
use crate::formats::draft::Draft;
use crate::formats::geometry::columns::Geometry;
use crate::formats::geometry::{type_name, wkb};
use crate::kernel::{Bounds, Kind, Shapes};
use crate::layer::Layer;
use crate::notice::Notices;
use crate::table::nested::leaves;
use crate::table::{UniqueNames, categories, table_of};
use crate::{Error, ReadOptions, Result, parallel};

/// Large enough that readers lose no time between batches, and small enough for several threads to write them.
const BATCH_BYTES: usize = 2 << 20;

/// An Arrow table with a column of geometry.
pub struct ArrowTable {
    /// As shown in messages.
    pub name: String,
    /// With GeoArrow's extension type, or the metadata of a GeoParquet file.
    pub schema: SchemaRef,
    /// The rows, each batch with that schema.
    pub batches: Vec<RecordBatch>,
}

impl ArrowTable {
    /// The layer with these attributes.
    pub(crate) fn to_layer(&self, attributes: &[usize], options: &ReadOptions) -> Result<Layer> {
        let read = || Ok(self.to_draft(attributes)?.into_layer(&self.name, options)?.0);
        read().map_err(|error: Error| error.in_input(&self.name))
    }

    pub(crate) fn geometry_name(&self) -> Result<&str> {
        Ok(self.schema.field(self.geometry_column(&mut Notices::default())?.index).name())
    }

    /// For a table that another library has read from a Parquet file: a `geo` entry with all that the footer of the
    /// file says of the geometry, and the notices. Such a library may not pass on Parquet's own geometry types.
    pub fn geo_entry(&self, footer: &[u8]) -> Result<(Option<String>, Notices)> {
        let read = || {
            let footer = ParquetMetaDataReader::decode_metadata(footer).map_err(super::damaged)?;
            let (file, fields, mut notices) = (footer.file_metadata(), self.fields(), Notices::default());
            let Some(column) = GeometryColumn::find(file, &fields, &mut notices)? else {
                return Ok((None, notices));
            };
            let (name, encoding) = (fields[column.index].name(), column.native.map_or("WKB", type_name));
            let mut geo = metadata::entry(file, metadata::KEY)
                .and_then(|geo| serde_json::from_str(geo).ok())
                .unwrap_or_else(
                    || json!({"primary_column": name, "columns": {name: {"encoding": encoding}}}),
                );
            if column.crs.is_some() || column.implied_crs.is_none() {
                geo["columns"][name]["crs"] = column.crs.as_ref().map(Crs::text).into();
            }
            Ok((Some(geo.to_string()), notices))
        };
        read().map_err(|error: Error| error.in_input(&self.name))
    }

    /// Attributes with no geometry.
    pub(crate) fn of_batch(name: impl ToString, batch: RecordBatch) -> Self {
        Self { name: name.to_string(), schema: batch.schema(), batches: vec![batch] }
    }

    /// A layer with all columns as its attributes, beside these shapes.
    pub(crate) fn beside(&self, shapes: Shapes) -> Result<Layer> {
        let mut notices = Notices::default();
        let columns = (0..self.schema.fields().len()).map(|index| self.column(index, &mut notices));
        let table = (columns.collect::<Result<_>>())
            .and_then(|columns| table_of(columns, shapes.len(), &mut notices))
            .map_err(|error| error.in_input(&self.name))?;
        Ok(Layer { notices, ..Layer::new(&self.name, shapes, table) })
    }

    /// The places of the columns other than the geometry and its boxes.
    pub fn attribute_columns(&self) -> Result<Vec<usize>> {
        let geometry =
            self.geometry_column(&mut Notices::default()).map_err(|error| error.in_input(&self.name))?;
        let is_attribute = |&other: &usize| other != geometry.index && Some(other) != geometry.covering;
        Ok((0..self.schema.fields().len()).filter(is_attribute).collect())
    }

    pub(super) fn geometry_column(&self, notices: &mut Notices) -> Result<GeometryColumn> {
        let geo = self.schema.metadata().get(metadata::KEY).map(String::as_str);
        GeometryColumn::find_in_table(geo, &self.fields(), notices)
    }

    fn fields(&self) -> Vec<Field> {
        self.schema.fields().iter().map(|field| field.as_ref().clone()).collect()
    }

    pub(super) fn to_draft(&self, attributes: &[usize]) -> Result<Draft> {
        let mut draft = Draft::default();
        let GeometryColumn { index, native, crs, implied_crs, .. } =
            self.geometry_column(&mut draft.notices)?;
        (draft.crs, draft.implied_crs) = (crs, implied_crs);
        let field = self.schema.field(index);
        if native.is_some() || geometry::is_binary(field.data_type()) {
            let first_rows = parallel::offsets(self.batches.iter().map(RecordBatch::num_rows));
            let blocks = parallel::try_map(0..self.batches.len(), |batch| {
                geometry::read(self.batches[batch].column(index), native, first_rows[batch])
            })?;
            draft.blocks = blocks.into_iter().flatten().collect();
        } else {
            draft.columns.push(self.column(index, &mut draft.notices)?);
            plain::read(Geometry::Column(0), &mut draft)?;
        }
        draft.columns =
            attributes.iter().map(|&other| self.column(other, &mut draft.notices)).collect::<Result<_>>()?;
        Ok(draft)
    }

    /// One whole column, in a type that a layer can hold.
    pub(super) fn column(&self, index: usize, notices: &mut Notices) -> Result<(Field, ArrayRef)> {
        let given = self.schema.field(index);
        let fault = |cause: String| Error::data(format!("field {:?}: {cause}", given.name()));
        // A row with no feature in this layer needs a null, and these have no mask for one.
        let lacks_nulls =
            |leaf: &&Field| matches!(leaf.data_type(), DataType::Union(..) | DataType::RunEndEncoded(..));
        if leaves(given).iter().any(lacks_nulls) {
            return Err(fault("unions and run-end encoding are not supported".into()));
        }
        let field = categories::held_field(given);
        let arrays = self.batches.iter().map(|batch| categories::held_array(batch.column(index), &field));
        let array = (arrays.collect::<Result<Vec<_>, _>>())
            .and_then(|arrays| categories::concat(&field, &arrays, notices))
            .map_err(|cause| fault(cause.to_string()))?;
        Ok((field, array))
    }

    /// The attributes, then any geometry as WKB in a column of this name, if no attribute has it.
    pub(crate) fn of(layer: &Layer, column: &str) -> Result<Self> {
        if !layer.has_geometry {
            return Ok(Self::of_batch(&layer.name, layer.table.clone()));
        }
        let mut names = UniqueNames::exact();
        layer.columns().for_each(|column| drop(names.claim(column.name())));
        let column = names.claim(column);
        let geometry = metadata::wkb_field(&column, layer.crs.as_ref());
        let fields = layer.table.schema_ref().fields().iter().cloned().chain([geometry.into()]);
        // GeoArrow has no coordinate epoch, so the metadata of a GeoParquet file carries it.
        let geo = layer.crs.as_ref().filter(|crs| crs.epoch().is_some()).map(|crs| {
            let geo = metadata::describe(
                &column,
                None,
                &BTreeSet::new(),
                Bounds::EMPTY,
                Some(crs),
                &mut Notices::default(),
            );
            (metadata::KEY.to_owned(), geo)
        });
        let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()).with_metadata(HashMap::from_iter(geo)));
        let batches = parallel::try_map(chunks::runs_of(layer, BATCH_BYTES), |rows| {
            let attributes = layer.table.columns().iter().map(|array| array.slice(rows.start, rows.len()));
            let arrays = attributes.chain([wkb_array(layer, rows.clone())?]).collect();
            RecordBatch::try_new(schema.clone(), arrays).map_err(Error::data)
        })?;
        Ok(Self { name: layer.name.to_string(), schema, batches })
    }
}

fn wkb_array(layer: &Layer, rows: Range<usize>) -> Result<ArrayRef> {
    let shapes: Vec<_> = rows.clone().map(|row| layer.shapes.get(row)).collect();
    let mut bytes = Vec::with_capacity(shapes.iter().map(|shape| size_of_val(shape.points()) + 32).sum());
    let mut offsets = vec![0];
    for (&shape, row) in shapes.iter().zip(rows) {
        if shape.kind() != Kind::Null {
            wkb::write(shape, &mut bytes);
        }
        let too_long = |_| Error::data("its geometry passes Arrow's limit of 2 GB").in_feature(row);
        offsets.push(i32::try_from(bytes.len()).map_err(too_long)?);
    }
    let nulls: NullBuffer = shapes.iter().map(|shape| shape.kind() != Kind::Null).collect();
    Ok(Arc::new(BinaryArray::new(OffsetBuffer::new(offsets.into()), bytes.into(), Some(nulls))))
}
