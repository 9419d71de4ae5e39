//! Tells when a tolerance is larger than most features, as one in metres is for coordinates in degrees.

use crate::collect::sizes::measure::Metric;
use crate::kernel::{Dimension, Shape, Shapes};
use crate::notice::{Notices, rounded};
use crate::operations::Input;

/// At most so many features are measured, at even steps.
const SAMPLE: usize = 1000;

#[derive(Default)]
pub(crate) struct Tolerances<'a> {
    pub grid_size: Option<f64>,
    pub snap: Option<f64>,
    pub max_gap: Option<f64>,
    pub min_area: Option<f64>,
    pub metric: Metric<'a>,
}

impl Tolerances<'_> {
    /// One notice for each such tolerance, with the first layer whose features it dwarfs.
    pub fn oversized<'a>(&self, inputs: impl IntoIterator<Item = &'a Input<'a>> + Copy) -> Notices {
        let notice = |tolerance: &str, size: f64, unit: &str, median: &dyn Fn(&Shapes) -> Option<f64>| {
            let mut medians =
                inputs.into_iter().filter_map(|input| Some((&input.name, median(input.shapes)?)));
            let (name, median) = medians.find(|&(_, median)| median < size)?;
            Some(format!(
                "{name}: the {tolerance} of {size} is larger than most features, half of which measure {} or less. \
             Check its unit: it is in {unit}",
                rounded(median)
            ))
        };
        let distances =
            [("grid size", self.grid_size), ("snap distance", self.snap), ("gap width", self.max_gap)];
        let of_distances = distances
            .into_iter()
            .filter_map(|(name, size)| notice(name, size?, "the units of the coordinates", &median_diagonal));
        let metric = self.metric;
        let unit = if matches!(metric, Metric::Planar) {
            "square units of the coordinates"
        } else {
            "square metres"
        };
        let of_area = self.min_area.and_then(|area| {
            notice("minimum area", area, unit, &|layer| median(layer, |shape| shells(shape, metric)))
        });
        of_distances.chain(of_area).collect()
    }
}

/// That of the boxes of the lines and polygons.
pub(crate) fn median_diagonal(layer: &Shapes) -> Option<f64> {
    median(layer, |shape| {
        shape.parts().any(|part| part.dimension() != Dimension::Point).then(|| shape.bounds().diagonal())
    })
}

/// The area inside the outer rings of a feature, if it has any.
fn shells(shape: Shape<'_>, metric: Metric<'_>) -> Option<f64> {
    let polygons = shape.parts().filter(|part| part.dimension() == Dimension::Polygon);
    polygons
        .filter_map(|part| part.paths().next())
        .map(|shell| metric.signed_area(shell).abs())
        .reduce(|a, b| a + b)
}

fn median(layer: &Shapes, size: impl Fn(Shape<'_>) -> Option<f64>) -> Option<f64> {
    let sample = (0..layer.len()).step_by(layer.len() / SAMPLE + 1);
    let mut sizes: Vec<f64> = sample.filter_map(|row| size(layer.get(row))).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied()
}
