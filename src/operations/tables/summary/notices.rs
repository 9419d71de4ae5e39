//! What a summary leaves out.

use super::statistics::Zones;
use super::{Categories, Fields, Numbers};
use crate::collect::sums::distinct;
use crate::kernel::{Dimension, Shape};
use crate::notice::{Notice, Notices, counted, rounded};
use crate::operations::Name;
use crate::operations::tables::distribution::SOURCE;
use crate::operations::tables::pairing::Pairing;
use crate::operations::tables::subject::Subject;

pub(super) fn of_inputs(
    pairing: &Pairing<'_>,
    weights: Option<&Subject<'_>>,
    fields: &Fields,
    zones: &Zones<'_>,
) -> Notices {
    let source = &pairing.layers[SOURCE];
    let mut notices = pairing.notices();
    notices.extend(nulls(source.name, fields.nulls()));
    if let Some(weights) = weights {
        notices.extend(weights.notices.iter().cloned());
        notices.extend(nulls(weights.name, fields.weight.iter().map(Numbers::nulls)));
        notices.extend(unweighted(source, weights, zones));
    }
    notices
}

impl Fields {
    /// The name of each field of the source, and how many nulls it has.
    pub(super) fn nulls(&self) -> impl Iterator<Item = (&str, usize)> {
        let numbers = self.sum.iter().chain(&self.mean).map(Numbers::nulls);
        numbers.chain(self.largest.iter().chain(&self.share).map(Categories::nulls))
    }
}

impl Numbers {
    fn nulls(&self) -> (&str, usize) {
        (&self.name, self.values.iter().filter(|value| value.is_nan()).count())
    }
}

impl Categories {
    fn nulls(&self) -> (&str, usize) {
        (&self.name, self.groups.iter().filter(|group| group.is_none()).count())
    }
}

pub(super) fn nulls<'a>(layer: &Name, fields: impl Iterator<Item = (&'a str, usize)>) -> Option<String> {
    let mut counts = Vec::new();
    for count in fields.filter(|&(_, count)| count > 0).map(|(name, count)| format!("{count} in {name:?}")) {
        if !counts.contains(&count) {
            counts.push(count);
        }
    }
    (!counts.is_empty()).then(|| format!("{layer}: nulls were left out: {}", counts.join(", ")))
}

fn unweighted(source: &Subject<'_>, weights: &Subject<'_>, zones: &Zones<'_>) -> Option<Notice> {
    let features = zones.by_size.pairs.iter().map(|pair| pair.column);
    let features = distinct(features.filter(|&feature| !zones.is_weighted(feature)));
    let fate = format!("with no weight of {} went by plain area", weights.name);
    source.name.notice(features.into_iter().map(|row| row as usize), fate)
}

/// Features are counted by where they lie, even if their weight lies elsewhere in them.
pub(super) fn outside(source: &Subject<'_>, summed: &[Numbers], zones: &Zones<'_>) -> Option<String> {
    let features = 0..source.len() as u32;
    let above_noise = |feature: u32, share: f64| {
        let is_part = share > 0.0 && share < 1.0;
        if is_part && share <= rounding_noise(source.shapes.get(feature as usize)) { 0.0 } else { share }
    };
    let by_size = features
        .clone()
        .map(|feature| above_noise(feature, zones.by_size.share_outside(feature).unwrap_or(1.0)));
    let by_size: Vec<f64> = by_size.collect();
    let wholly = by_size.iter().filter(|&&share| share == 1.0).count();
    let partly = by_size.iter().filter(|&&share| share > 0.0).count() - wholly;
    let shares: Vec<f64> =
        features.map(|feature| above_noise(feature, zones.share_outside(feature))).collect();
    let manner = if zones.by_weight.is_some() { ", by weight," } else { "" };
    let amounts = summed.iter().map(|Numbers { name, values }| {
        let known = values.iter().zip(&shares).filter(|(value, _)| !value.is_nan());
        let lost = known.clone().filter(|&(_, &share)| share > 0.0).map(|(value, share)| value * share);
        format!(
            "; of {name:?}{manner} that is {} out of {}",
            total(lost),
            total(known.map(|(&value, _)| value))
        )
    });
    (wholly + partly > 0).then(|| {
        let (wholly, amounts) = (counted(wholly, "feature"), amounts.collect::<String>());
        format!("{}: {wholly} lay wholly outside all zones, and {partly} partly{amounts}", source.name)
    })
}

fn total(terms: impl Iterator<Item = f64>) -> String {
    rounded(terms.fold(0.0, |sum, term| sum + term))
}

/// The share of a feature that is within a few ulps of its boundary. Any rounded copy of that boundary misses so much.
fn rounding_noise(shape: Shape<'_>) -> f64 {
    let bounds = shape.bounds();
    let width = 8.0 * f64::EPSILON * bounds.min.magnitude().max(bounds.max.magnitude());
    let length: f64 = shape.parts().flat_map(|part| part.edges()).map(|[from, to]| from.distance(to)).sum();
    match shape.parts().next().map(|part| part.dimension()) {
        Some(Dimension::Polygon) if shape.area() > 0.0 => width * length / shape.area(),
        Some(Dimension::Line) => width * shape.points().len() as f64 / length,
        _ => 0.0,
    }
}
