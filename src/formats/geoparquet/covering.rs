//! The boxes of a Parquet file: in its statistics and in its covering column.
//!
//! The `bbox` of the `geo` entry is not trusted: pyarrow keeps that of the first file when it joins several.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{Array, ArrayRef, BooleanArray, Float64Array, StructArray};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use arrow_schema::{DataType, Field};
use parquet::arrow::arrow_reader::RowSelection;
use parquet::basic::Type;
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::statistics::Statistics;
use rayon::prelude::*;

use super::damaged;
use super::file::ParquetFile;
use super::metadata::{GeometryColumn, SIDES};
use crate::formats::options::Boxes;
use crate::kernel::{Bounds, Point, Shapes};
use crate::{Result, parallel};

/// Small enough to stay in the cache.
const BATCH_BYTES: usize = 64 << 10;
/// The fewest rows of a row group that are worth a thread. Each reads the dictionaries again.
const SHARE_ROWS: usize = 1 << 18;
const EVERYWHERE: [f64; 4] = [f64::NEG_INFINITY, f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY];

pub(super) struct Covering<'a> {
    file: &'a ParquetFile<'a>,
    geometry: &'a GeometryColumn,
    /// The leaves of the schema that hold the sides of each box.
    leaves: Option<[usize; 4]>,
}

impl<'a> Covering<'a> {
    pub fn new(file: &'a ParquetFile<'a>, geometry: &'a GeometryColumn) -> Self {
        let leaves = || {
            let root = file.fields[geometry.covering?].name();
            let leaf = |member: &String| {
                file.stored.file_metadata().schema_descr().columns().iter().position(|leaf| {
                    leaf.path().parts().iter().eq([root, member])
                        && matches!(leaf.physical_type(), Type::FLOAT | Type::DOUBLE)
                        && leaf.max_rep_level() == 0
                })
            };
            geometry.sides.as_ref()?.iter().filter_map(leaf).collect::<Vec<_>>().try_into().ok()
        };
        Self { file, geometry, leaves: leaves() }
    }

    /// A box around all features. Where the file does not tell, it has no end.
    pub fn extent(&self) -> Bounds {
        self.file
            .stored
            .row_groups()
            .iter()
            .map(|group| self.around(group))
            .fold(Bounds::EMPTY, Bounds::union)
    }

    fn around(&self, group: &RowGroupMetaData) -> Bounds {
        let of_covering = || {
            let sides = self.leaves?.into_iter().enumerate().map(|(side, leaf)| {
                Some(match group.column(leaf).statistics()? {
                    Statistics::Double(all) => *if side < 2 { all.min_opt() } else { all.max_opt() }?,
                    Statistics::Float(all) => {
                        outwards(*if side < 2 { all.min_opt() } else { all.max_opt() }?, side)
                    }
                    _ => None?,
                })
            });
            sides.flatten().collect::<Vec<_>>().try_into().ok()
        };
        let of_geometry = || {
            let name = self.file.fields[self.geometry.index].name();
            let chunk = group.columns().iter().find(|chunk| chunk.column_path().parts().iter().eq([name]))?;
            let sides = chunk.geo_statistics()?.bounding_box()?;
            Some([sides.get_xmin(), sides.get_ymin(), sides.get_xmax(), sides.get_ymax()])
        };
        let mut stated = [of_covering(), of_geometry()].into_iter().flatten();
        bounds(stated.find(|sides| sides.iter().all(|side| !side.is_nan())).unwrap_or(EVERYWHERE))
    }

    /// For each row group, the rows that may meet the boxes.
    pub fn rows_near(&self, boxes: &Boxes) -> Result<Vec<RowSelection>> {
        parallel::try_map(self.file.stored.row_groups().par_iter().enumerate(), |(number, group)| {
            let (rows, around) = (group.num_rows() as usize, self.around(group));
            let only = |range: Range<usize>| RowSelection::from_consecutive_ranges([range].into_iter(), rows);
            let met = boxes.0.iter().copied().filter(|own| own.meets(around));
            let Some(hull) = met.reduce(Bounds::union) else { return Ok(only(0..0)) };
            let Some(leaves) = self.leaves else { return Ok(only(0..rows)) };
            let share = rows.div_ceil(rayon::current_num_threads()).max(SHARE_ROWS);
            let shares = parallel::try_map((0..rows).into_par_iter().step_by(share), |start| {
                // Each test skips the pages that those before it have ruled out.
                Test::all(hull, around).try_fold(only(start..rows.min(start + share)), |near, test| {
                    let batches = self.file.leaf_batches(number, leaves[test.side], &near, BATCH_BYTES)?;
                    let passed =
                        batches.map(|batch| test.passed_by(&batch?.1)).collect::<Result<Vec<_>>>()?;
                    Ok(if passed.is_empty() {
                        near
                    } else {
                        near.and_then(&RowSelection::from_filters(&passed))
                    })
                })
            })?;
            Ok(shares.iter().fold(only(0..0), |all, share| all.union(share)))
        })
    }
}

/// Whether one side of a feature's box is short of the opposite side of a window.
#[derive(Clone, Copy)]
struct Test {
    side: usize,
    limit: f64,
}

impl Test {
    /// Those that can fail for features within `around`. First comes the one that cuts most off that box.
    fn all(window: Bounds, around: Bounds) -> impl Iterator<Item = Self> {
        let Bounds { min, max } = around;
        let (width, height) = (max.x - min.x, max.y - min.y);
        let mut tests = [
            (0, window.max.x, (max.x - window.max.x) / width),
            (1, window.max.y, (max.y - window.max.y) / height),
            (2, window.min.x, (window.min.x - min.x) / width),
            (3, window.min.y, (window.min.y - min.y) / height),
        ];
        tests.sort_by(|a, b| b.2.total_cmp(&a.2));
        tests
            .into_iter()
            .filter(|(.., cut)| *cut >= 0.0 || cut.is_nan())
            .map(|(side, limit, _)| Self { side, limit })
    }

    /// The array is a struct of that side alone. A box that is not known may be anywhere.
    fn passed_by(self, array: &ArrayRef) -> Result<BooleanArray> {
        let member = array.as_struct_opt().and_then(|members| members.columns().first());
        let singles =
            || Some(member?.as_primitive_opt::<Float32Type>()?.unary(|value| outwards(value, self.side)));
        let sides =
            (member.and_then(|member| member.as_primitive_opt::<Float64Type>().cloned()).or_else(singles))
                .ok_or_else(|| damaged("its covering column holds no numbers"))?;
        let (values, sign) = (sides.values(), if self.side < 2 { 1.0 } else { -1.0 });
        let fails = BooleanBuffer::collect_bool(values.len(), |row| sign * values[row] > sign * self.limit);
        Ok(BooleanArray::from(!&sides.nulls().map_or(fails.clone(), |known| &fails & known.inner())))
    }
}

/// Some writers round a side to the nearest single, which may lie inside the feature.
fn outwards(value: f32, side: usize) -> f64 {
    if side < 2 { value.next_down() } else { value.next_up() }.into()
}

/// A box whose west is beyond its east crosses the antimeridian.
fn bounds([west, south, east, north]: [f64; 4]) -> Bounds {
    let [west, east] = if west > east { [f64::NEG_INFINITY, f64::INFINITY] } else { [west, east] };
    Bounds { min: Point::new(west, south), max: Point::new(east, north) }
}

/// The covering column of a layer. A geometry that is null or empty has a null box.
pub(super) fn column(name: &str, shapes: &Shapes) -> (Field, ArrayRef) {
    let sides = |Bounds { min, max }: Bounds| [min.x, min.y, max.x, max.y];
    let boxes: Vec<_> = shapes.par_iter().map(|shape| sides(shape.bounds())).collect();
    let nulls: NullBuffer = boxes.iter().map(|[west, _, east, _]| west <= east).collect();
    let nulls = Some(nulls).filter(|nulls| nulls.null_count() > 0);
    let member = |side: usize| -> ArrayRef {
        Arc::new(Float64Array::new(boxes.iter().map(|sides| sides[side]).collect(), nulls.clone()))
    };
    // Polars 1.0 cannot read a null struct whose members are required.
    let fields = SIDES.iter().map(|&side| Field::new(side, DataType::Float64, true)).collect();
    let array = StructArray::new(fields, (0..4).map(member).collect(), nulls);
    (Field::new(name, array.data_type().clone(), true), Arc::new(array))
}
