//! Gives the pieces of an overlay their attributes, by row number.

use std::sync::Arc;

use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Float64Array, Int64Array, ListArray, UInt32Array, new_null_array};
use arrow_schema::{DataType, Field};
use rayon::prelude::*;

use super::Layer;
use super::fields::{Located, unknown_field};
use crate::overlay::Pieces;
use crate::table::{Cells, Declared, build_column};
use crate::{Error, Operation, Result};

pub(super) type Joined = Vec<(Field, ArrayRef)>;

/// One field of the result.
struct Planned<'a> {
    name: String,
    /// The fields that it comes from, with their layers. There are several only in an update.
    inputs: Vec<(usize, Located<'a>)>,
    is_apportioned: bool,
}

/// The fields of a result, settled before any work is done.
pub(super) struct Plan<'a> {
    fields: Vec<Planned<'a>>,
    layer_count: usize,
}

impl<'a> Plan<'a> {
    pub fn new(layers: &[&'a Layer], operation: Operation, apportion: &[String]) -> Result<Self> {
        let shown =
            if matches!(operation, Operation::Difference | Operation::Clip) { &layers[..1] } else { layers };
        let mut fields: Vec<Planned<'_>> = Vec::new();
        for (number, layer) in shown.iter().enumerate() {
            for field in layer.located_fields() {
                let (name, input) = (field.name(), (number, field));
                let clashes = shown.iter().filter(|other| other.has_field(name)).count() > 1;
                match fields.iter_mut().find(|planned| operation == Operation::Update && planned.name == name)
                {
                    Some(planned) => planned.inputs.push(input),
                    None if clashes && operation != Operation::Update => {
                        fields.push(Planned {
                            name: suffixed(name, number, shown),
                            inputs: vec![input],
                            is_apportioned: false,
                        });
                    }
                    None => {
                        fields.push(Planned { name: name.into(), inputs: vec![input], is_apportioned: false })
                    }
                }
            }
        }
        for name in apportion {
            let mut named = fields
                .iter_mut()
                .filter(|planned| planned.name == *name || planned.inputs[0].1.name() == name)
                .peekable();
            if named.peek().is_none() {
                return Err(unknown_field(name, shown));
            }
            for planned in named {
                planned.inputs.iter().try_for_each(|(_, field)| field.require_numbers("apportion"))?;
                planned.is_apportioned = true;
            }
        }
        Ok(Self { fields, layer_count: shown.len() })
    }

    /// The layers with no field to apportion, a bit for each.
    pub fn unapportioned(&self) -> u64 {
        let inputs =
            self.fields.iter().filter(|planned| planned.is_apportioned).flat_map(|planned| &planned.inputs);
        inputs.fold(u64::MAX, |layers, (layer, _)| layers & !(1 << layer))
    }

    pub fn join(&self, pieces: &Pieces, shares: &[Vec<f64>]) -> Result<Joined> {
        let rows: Vec<UInt32Array> = (0..self.layer_count)
            .into_par_iter()
            .map(|layer| pieces.first_sources(layer).collect())
            .collect();
        self.fields.par_iter().map(|planned| planned.column(pieces, &rows, shares)).collect()
    }
}

/// A name with the number of its layer, as often as it takes to leave every field its own name.
fn suffixed(name: &str, layer: usize, layers: &[&Layer]) -> String {
    let name = format!("{name}_{}", layer + 1);
    if layers.iter().any(|other| other.has_field(&name)) { suffixed(&name, layer, layers) } else { name }
}

impl Planned<'_> {
    fn column(
        &self,
        pieces: &Pieces,
        rows: &[UInt32Array],
        shares: &[Vec<f64>],
    ) -> Result<(Field, ArrayRef)> {
        // For each piece, the input that it has a feature in, and that feature's row.
        let sources = (0..pieces.shapes.len()).map(|piece| {
            let mut inputs = self.inputs.iter().enumerate();
            inputs.find_map(|(input, &(layer, _))| {
                Some((input, *pieces.sources(piece, layer).first()? as usize))
            })
        });
        let (layer, first) = self.inputs[0];
        if self.is_apportioned {
            let part = |(piece, source): (usize, Option<(usize, usize)>)| {
                let (layer, field) = self.inputs[source?.0];
                Some(field.number(source?.1)? * shares[layer][piece])
            };
            let parts: Float64Array = sources.enumerate().map(part).collect();
            return Ok((Field::new(&self.name, DataType::Float64, true), Arc::new(parts)));
        }
        let array = if self.inputs.len() == 1 {
            first.take(&rows[layer])?
        } else if self.inputs.iter().all(|(_, other)| other.field().data_type() == first.field().data_type())
        {
            let null = new_null_array(first.field().data_type(), 1);
            let arrays: Vec<_> =
                self.inputs.iter().map(|(_, field)| field.array().as_ref()).chain([null.as_ref()]).collect();
            let places: Vec<_> = sources.map(|source| source.unwrap_or((self.inputs.len(), 0))).collect();
            arrow_select::interleave::interleave(&arrays, &places)
                .map_err(|cause| Error::data(format!("field {:?}: {cause}", self.name)))?
        } else {
            let mut cells = Cells::default();
            for (piece, (input, row)) in
                sources.enumerate().filter_map(|(piece, source)| Some((piece, source?)))
            {
                cells.set(piece, self.inputs[input].1.value(row));
            }
            return Ok(build_column(&self.name, &Declared::Nothing, &cells, pieces.shapes.len()));
        };
        Ok((first.field().clone().with_name(&self.name), array))
    }
}

/// For each layer, the rows of the features that cover each face, and their count.
pub(super) fn covering_features(pieces: &Pieces, layer_count: usize) -> Joined {
    let columns = (0..layer_count).flat_map(|layer| {
        let lists = || (0..pieces.shapes.len()).map(move |piece| pieces.sources(piece, layer));
        let features = lists().map(|rows| Some(rows.iter().map(|&row| Some(i64::from(row)))));
        let features: ArrayRef = Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(features));
        let counts: ArrayRef = Arc::new(Int64Array::from_iter_values(lists().map(|rows| rows.len() as i64)));
        [("features", features), ("count", counts)].map(|(name, array)| {
            (Field::new(format!("{name}_{}", layer + 1), array.data_type().clone(), true), array)
        })
    });
    columns.collect()
}
