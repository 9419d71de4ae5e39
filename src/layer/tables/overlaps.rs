//! The table of the pairs of features that overlap.

use std::sync::Arc;

use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, UInt32Array};

use super::{column, each_once, measuring_in, reals};
use crate::crs::Need;
use crate::kernel::{Dimension, Shapes};
use crate::layer::fields::Located;
use crate::layer::measuring::Measured;
use crate::layer::{Layer, align};
use crate::notice::Notices;
use crate::operations::Input;
use crate::operations::tables::{Overlaps, measure_overlaps};
use crate::table::table_of;
use crate::{Options, Result};

const COLUMNS: [&str; 5] = ["row_1", "row_2", "size", "share_1", "share_2"];

impl Layer {
    /// A table with no geometry, and one row for each pair of features that overlap, in input order.
    ///
    /// | field | holds |
    /// |---|---|
    /// | `row_1`, `row_2` | the row of each feature |
    /// | `size` | an area, a length or a count of points, as the lower dimension has it; in metres for longitude and latitude |
    /// | `share_1`, `share_2` | that size over the whole size of each feature, or null if that has a higher dimension |
    ///
    /// The fields `keep_a` of this layer and `keep_b` of the other follow. Names that clash get `_1` and `_2`.
    ///
    /// ```
    /// use geo::Rect;
    /// use overlace::{Layer, Options, Value};
    ///
    /// let lots = Layer::from_geometries([Rect::new((0.0, 0.0), (4.0, 1.0))])?;
    /// let floods = Layer::from_geometries([Rect::new((3.0, 0.0), (9.0, 9.0))])?;
    /// let table = lots.overlaps(&floods, &[], &[], &Options::default())?;
    /// assert_eq!(table.value(0, "share_1"), Some(Value::Real(0.25)));
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a field is unknown, an option that shapes pieces is set, or there is no way from one CRS to the
    /// other.
    pub fn overlaps(
        &self,
        other: &Self,
        keep_a: &[&str],
        keep_b: &[&str],
        options: &Options,
    ) -> Result<Self> {
        let keep = [keep_a, keep_b].map(|names| each_once(names.iter().copied()));
        let (layers, keep) = ([self, other], keep.each_ref().map(Vec::as_slice));
        let named =
            |layer: usize| keep[layer].iter().map(move |name| Ok((layer, layers[layer].field(name)?)));
        let kept: Vec<(usize, Located<'_>)> = named(0).chain(named(1)).collect::<Result<_>>()?;
        let reference = align::reference(&layers);
        let (given, options) = (options, &measuring_in(reference, options)?);
        options.run(|monitor| {
            let empty = layers.iter().filter_map(|layer| layer.empty_features_notice("gave no rows"));
            let mut notices: Notices = empty.collect();
            let need = Need::OverlappingFeatures(&self.shapes);
            let [first, second] = layers.map(|layer| layer.moved_to(reference, need, options, &mut notices));
            let shapes = [first?, second?];
            let inputs =
                [0, 1].map(|layer| Input { name: layers[layer].name.clone(), shapes: &shapes[layer] });
            let Overlaps { rows, sizes, shares: [share_1, share_2], notices: losses } =
                measure_overlaps(inputs.each_ref(), options.for_table()?, monitor)?;
            notices.extend(losses);
            // A pair is measured in the lower of its two dimensions.
            let measured = [0, 1].map(|layer| {
                let is_measured = !sizes.is_empty() && has_measured_parts(&shapes[layer], &shapes[1 - layer]);
                Measured { shapes: &shapes[layer], sizes: is_measured, shares: is_measured }
            });
            let within = || shapes[0].bounds().intersection(shapes[1].bounds());
            notices.extend(reference.distortion_notice(given, &measured, within));

            let (len, rows) = (sizes.len(), rows.map(UInt32Array::from));
            let [row_1, row_2] = [0, 1].map(|layer| -> ArrayRef {
                Arc::new(rows[layer].unary::<_, Int64Type>(|row| layers[layer].numbered(row)))
            });
            let arrays = [row_1, row_2, reals(sizes), reals(share_1), reals(share_2)];
            let mut columns: Vec<_> =
                COLUMNS.iter().zip(arrays).map(|(name, array)| column(name, array)).collect();
            for &(layer, field) in &kept {
                let name = kept_name(field.name(), layer, keep);
                columns.push((field.field().clone().with_name(name), field.take(&rows[layer])?));
            }
            let table = table_of(columns, len, &mut notices)?;
            let result =
                Self { notices, has_geometry: false, ..Self::new("overlaps", Shapes::nulls(len), table) };
            result.chosen_by(&layers, |pair| {
                (0..2).all(|layer| layers[layer].is_chosen(rows[layer].value(pair) as usize))
            })
        })
    }
}

/// Whether a layer has lines or polygons of no higher dimension than some feature of another.
fn has_measured_parts(layer: &Shapes, other: &Shapes) -> bool {
    layer.has(Dimension::Line) && !other.has_only(Dimension::Point)
        || layer.has(Dimension::Polygon) && other.has(Dimension::Polygon)
}

/// A name that clashes gets the number of its layer, as often as it takes.
fn kept_name(given: &str, layer: usize, keep: [&[&str]; 2]) -> String {
    let mut name = given.to_owned();
    let is_taken = |name: &str| {
        COLUMNS.contains(&name)
            || keep[1 - layer].contains(&name)
            || (name != given && keep[layer].contains(&name))
    };
    while is_taken(&name) {
        name += ["_1", "_2"][layer];
    }
    name
}
