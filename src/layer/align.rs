//! Brings the layers of an overlay into one coordinate system.

use std::borrow::Cow;

use super::Layer;
use crate::crs::{self, Need};
use crate::kernel::Shapes;
use crate::{Error, Operation, Options, Result};

/// The layer whose system the result has: the first that names one.
pub(super) fn reference<'a>(layers: &[&'a Layer]) -> &'a Layer {
    layers.iter().find(|layer| layer.crs.is_some()).unwrap_or(&layers[0])
}

/// The geometry of each layer in the system of the reference. `unapportioned` has a bit for each layer whose
/// features will not be measured.
pub(super) fn aligned<'a>(
    layers: &[&'a Layer],
    operation: Operation,
    options: &Options,
    unapportioned: u64,
    notices: &mut Vec<String>,
) -> Result<Vec<Cow<'a, Shapes>>> {
    let (first, reference) = (&layers[0].shapes, reference(layers));
    let mut shapes: Vec<_> = layers.iter().map(|layer| Cow::Borrowed(&layer.shapes)).collect();
    let Some(to) = &reference.crs else { return Ok(shapes) };
    if options.measures() && options.geodesic != Some(false) && to.has_other_angles() {
        let cause = format!("sizes cannot be measured in {to}, whose angles are not degrees; reproject it");
        return Err(Error::data(cause).in_input(&reference.name));
    }
    for (number, layer) in layers.iter().enumerate().filter(|_| !options.assume_same_crs) {
        let need = match unapportioned >> number & 1 {
            _ if operation.keeps_lone(number, layers.len()) => Need::All(first),
            0 => Need::OverlappingFeatures(first),
            _ => Need::Overlap(first),
        };
        let notice = match &layer.crs {
            None => format!("the coordinate system is unknown; assumed to match {}, {to}", reference.name),
            Some(from) if from.is_same_as(to) => continue,
            Some(from) => {
                let (moved, notice) = crs::reproject(&layer.shapes, from, to, need)
                    .map_err(|error| error.in_input(&layer.name))?;
                shapes[number] = Cow::Owned(moved);
                notice
            }
        };
        notices.push(format!("{}: {notice}", layer.name));
    }
    Ok(shapes)
}
