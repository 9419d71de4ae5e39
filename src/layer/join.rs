//! Gives the pieces of an overlay their attributes, by row number.

use std::sync::Arc;

use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Float64Array, Int64Array, ListArray, UInt32Array, UInt64Array};
use arrow_schema::{DataType, Field};
use rayon::prelude::*;

use super::fields::{Located, Numeric, unknown_field};
use super::{Apportioned, Layer};
use crate::collect::rows::Pieces;
use crate::notice::Notices;
use crate::table::marks::{Meaning, is_bounding_box};
use crate::table::{Cells, Column, Declared, Value, build_column, categories};
use crate::{Error, Operation, Options, Result, parallel};

pub(super) type Joined = Vec<(Field, ArrayRef)>;

/// For each piece, the input that it has a feature in, and that feature's row.
trait Sources: ExactSizeIterator<Item = Option<(usize, usize)>> {}
impl<T: ExactSizeIterator<Item = Option<(usize, usize)>>> Sources for T {}

/// One field of the result.
struct Planned<'a> {
    name: String,
    /// The fields that it comes from, with their layers. There are several only in an update.
    inputs: Vec<(usize, Located<'a>)>,
    /// The numbers of each of those fields, if it is apportioned.
    apportioned: Option<Vec<Numeric>>,
}

/// The fields of a result, settled before any work is done.
pub(crate) struct Plan<'a> {
    fields: Vec<Planned<'a>>,
    layer_count: usize,
    notices: Notices,
}

impl<'a> Plan<'a> {
    pub fn new(layers: &[&'a Layer], operation: Operation, apportion: &[String]) -> Result<Self> {
        let shown =
            if matches!(operation, Operation::Difference | Operation::Clip) { &layers[..1] } else { layers };
        let mut fields: Vec<Planned<'_>> = Vec::new();
        let mut notices = Notices::default();
        for (number, layer) in shown.iter().enumerate() {
            for field in layer.located_fields() {
                let (name, input) = (field.name(), (number, field));
                if is_bounding_box(field.field()) {
                    let layer = &layer.name;
                    notices.push(format!(
                        "{layer}: {name:?} was left out, since a piece has another box than its source"
                    ));
                    continue;
                }
                let clashes = shown.iter().filter(|other| other.has_field(name)).count() > 1;
                match fields.iter_mut().find(|planned| operation == Operation::Update && planned.name == name)
                {
                    Some(planned) => planned.inputs.push(input),
                    None if clashes && operation != Operation::Update => {
                        fields.push(Planned {
                            name: suffixed(name, number, shown),
                            inputs: vec![input],
                            apportioned: None,
                        });
                    }
                    None => {
                        fields.push(Planned { name: name.into(), inputs: vec![input], apportioned: None })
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
                let numbers =
                    planned.inputs.iter().map(|(_, field)| field.numbers("apportion", &mut notices));
                planned.apportioned = Some(numbers.collect::<Result<_>>()?);
            }
        }
        Ok(Self { fields, layer_count: shown.len(), notices })
    }

    /// The layers with a field to apportion, a bit for each.
    pub fn apportioned_layers(&self) -> u64 {
        let inputs = self
            .fields
            .iter()
            .filter(|planned| planned.apportioned.is_some())
            .flat_map(|planned| &planned.inputs);
        inputs.fold(0, |layers, (layer, _)| layers | 1 << layer)
    }

    /// The fields that are apportioned, each with its layer.
    #[cfg(feature = "geoparquet")]
    pub fn apportioned_inputs(&self) -> Vec<(usize, String)> {
        let fields = self.fields.iter().filter(|planned| planned.apportioned.is_some());
        fields
            .flat_map(|planned| &planned.inputs)
            .map(|(layer, field)| (*layer, field.name().into()))
            .collect()
    }

    pub fn apportioned(&self, options: &Options) -> Apportioned {
        let fields = self.fields.iter().filter(|planned| planned.apportioned.is_some());
        Apportioned {
            fields: fields.map(|planned| planned.name.clone()).collect(),
            geodesic: options.geodesic,
        }
    }

    pub fn join(&self, pieces: &Pieces, shares: &[Vec<f64>], notices: &mut Notices) -> Result<Joined> {
        let rows: Vec<UInt32Array> = (0..self.layer_count)
            .into_par_iter()
            .map(|layer| pieces.first_sources(layer).collect())
            .collect();
        let columns = parallel::try_map(&self.fields, |planned| {
            let mut changes = Notices::default();
            Ok((planned.column(pieces, &rows, shares, &mut changes)?, changes))
        })?;
        let (columns, changes): (Joined, Vec<_>) = columns.into_iter().unzip();
        notices.extend(self.notices.iter().cloned().chain(changes.into_iter().flatten()));
        Ok(columns)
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
        notices: &mut Notices,
    ) -> Result<(Field, ArrayRef)> {
        let sources = (0..pieces.shapes.len()).map(|piece| {
            let mut inputs = self.inputs.iter().enumerate();
            inputs.find_map(|(input, &(layer, _))| {
                Some((input, *pieces.sources(piece, layer).first()? as usize))
            })
        });
        let (layer, first) = self.inputs[0];
        if let Some(numbers) = &self.apportioned {
            let part = |(piece, source): (usize, Option<(usize, usize)>)| {
                let (input, row) = source?;
                Some(numbers[input].number(row)? * shares[self.inputs[input].0][piece])
            };
            let parts: Float64Array = sources.enumerate().map(part).collect();
            return Ok((Field::new(&self.name, DataType::Float64, true), Arc::new(parts)));
        }
        let is_alike = |(_, other): &(usize, Located)| {
            let (a, b) = (first.field(), other.field());
            a.data_type() == b.data_type() && Meaning::of(a) == Meaning::of(b)
        };
        let field = first.field().clone().with_name(&self.name);
        if self.inputs.len() == 1 {
            Ok((field, first.take(&rows[layer])?))
        } else if self.inputs.iter().all(is_alike) {
            let array = self.stacked(&field, sources, notices)?;
            Ok((field, array))
        } else {
            Ok(self.retyped(sources, notices))
        }
    }

    /// One column from inputs of one type.
    fn stacked(&self, field: &Field, sources: impl Sources, notices: &mut Notices) -> Result<ArrayRef> {
        let arrays: Vec<_> = self.inputs.iter().map(|(_, input)| input.array().clone()).collect();
        let start = |input: usize| arrays[..input].iter().map(|earlier| earlier.len()).sum::<usize>();
        let rows: UInt64Array =
            sources.map(|source| source.map(|(input, row)| (start(input) + row) as u64)).collect();
        let taken = categories::concat(field, &arrays, notices).and_then(|all| match all.is_empty() {
            true => Ok(arrow_array::new_null_array(field.data_type(), rows.len())),
            false => arrow_select::take::take(&all, &rows, None),
        });
        taken.map_err(|cause| Error::data(format!("field {:?}: {cause}", self.name)))
    }

    /// One column from inputs of several types, in a type that holds all its values.
    fn retyped(&self, sources: impl Sources, notices: &mut Notices) -> (Field, ArrayRef) {
        let columns: Vec<_> = self.inputs.iter().map(|(_, input)| input.column()).collect();
        let rows = sources.len();
        let cells: Cells = sources
            .map(|source| source.map_or(Value::Null, |(input, row)| columns[input].value(row)))
            .collect();
        let (field, array) = build_column(&self.name, &Declared::Nothing, &cells, rows);
        let result = Column::new(&field, &array).field_type();
        let is_changed = |(_, input): &(usize, Located)| {
            let is_plain = Meaning::of(input.field()).is_none_or(|meaning| meaning == Meaning::Json)
                && input.field().dict_is_ordered() != Some(true);
            (input.field_type() != result || !is_plain)
                && input.array().logical_null_count() < input.array().len()
        };
        if self.inputs.iter().any(is_changed) {
            notices.push(format!(
                "the layers give {:?} different types, so it became a {result} field",
                self.name
            ));
        }
        (field, array)
    }
}

/// For each layer, the rows of the features that cover each face, and their count.
pub(super) fn covering_features(pieces: &Pieces, layers: &[&Layer]) -> Joined {
    let columns = (0..layers.len()).flat_map(|layer| {
        let lists = || (0..pieces.shapes.len()).map(move |piece| pieces.sources(piece, layer));
        let features = lists().map(|rows| Some(rows.iter().map(|&row| Some(layers[layer].numbered(row)))));
        let features: ArrayRef = Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(features));
        let counts: ArrayRef = Arc::new(Int64Array::from_iter_values(lists().map(|rows| rows.len() as i64)));
        [("features", features), ("count", counts)].map(|(name, array)| {
            (Field::new(format!("{name}_{}", layer + 1), array.data_type().clone(), true), array)
        })
    });
    columns.collect()
}
