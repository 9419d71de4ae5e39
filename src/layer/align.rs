//! Brings the layers of an overlay into one coordinate system.

use std::borrow::Cow;

use super::Layer;
use crate::crs::{self, Crs};
use crate::kernel::Shapes;
use crate::{Options, Result};

/// The geometry of each layer in the coordinate system of the first.
pub(super) fn aligned<'a>(
    layers: &[&'a Layer],
    options: &Options,
    notices: &mut Vec<String>,
) -> Result<Vec<Cow<'a, Shapes>>> {
    let mut shapes = vec![Cow::Borrowed(&layers[0].shapes)];
    for layer in &layers[1..] {
        let (aligned, notice) = if options.assume_same_crs {
            (Cow::Borrowed(&layer.shapes), None)
        } else {
            layer.in_crs_of(layers[0])?
        };
        shapes.push(aligned);
        notices.extend(notice);
    }
    Ok(shapes)
}

impl Layer {
    /// The geometry in the coordinate system of `first`, with a notice if it was moved or assumed to match.
    fn in_crs_of(&self, first: &Self) -> Result<(Cow<'_, Shapes>, Option<String>)> {
        let assumed = |unknown: &Self, known: &Self, crs: &Crs| {
            let (unknown, known) = (&unknown.name, &known.name);
            format!("{unknown}: the coordinate system is unknown; assumed to match {known}, {crs}")
        };
        let notice = match (&self.crs, &first.crs) {
            (Some(from), Some(to)) if !from.is_same_as(to) => {
                let (shapes, notice) =
                    crs::reproject(&self.shapes, from, to).map_err(|error| error.in_input(&self.name))?;
                return Ok((Cow::Owned(shapes), Some(format!("{}: {notice}", self.name))));
            }
            (None, Some(crs)) => Some(assumed(self, first, crs)),
            (Some(crs), None) => Some(assumed(first, self, crs)),
            _ => None,
        };
        Ok((Cow::Borrowed(&self.shapes), notice))
    }
}
