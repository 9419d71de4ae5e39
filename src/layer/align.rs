//! Brings the layers of an overlay into one CRS.

use std::borrow::Cow;

use super::Layer;
use crate::crs::{self, Need};
use crate::faces::sources::LayerSet;
use crate::kernel::{Bounds, Shapes};
use crate::notice::Notices;
use crate::{Operation, Options, Result};

/// The layer whose CRS the result has: the first that names one.
pub(super) fn reference<'a>(layers: &[&'a Layer]) -> &'a Layer {
    layers.iter().find(|layer| layer.crs.is_some()).unwrap_or(&layers[0])
}

/// The geometry of each layer in the CRS of the reference. The features of the `apportioned` layers will be
/// measured.
pub(super) fn aligned<'a>(
    layers: &[&'a Layer],
    operation: Operation,
    options: &Options,
    apportioned: LayerSet,
    notices: &mut Notices,
) -> Result<Vec<Cow<'a, Shapes>>> {
    let (first, reference) = (&layers[0].shapes, reference(layers));
    if options.measures() {
        reference.check_measurable(options)?;
    }
    let move_layer = |(number, layer): (usize, &&'a Layer)| {
        let need = match apportioned >> number & 1 {
            _ if operation.keeps_lone(number, layers.len()) => Need::All(first),
            1 => Need::OverlappingFeatures(first),
            _ => Need::Overlap(first),
        };
        layer.moved_to(reference, need, options, notices)
    };
    layers.iter().enumerate().map(move_layer).collect()
}

impl Layer {
    /// Whether one of two layers in degrees goes well beyond 180, to places that the other has on its own side.
    fn is_a_turn_from(&self, other: &Self) -> bool {
        if std::ptr::eq(self, other) || !self.is_geographic() {
            return false;
        }
        let [own, other] = [self, other].map(|layer| layer.shapes.bounds());
        let overruns = |one: Bounds, other: Bounds| {
            one.max.x - 360.0 > other.min.x.max(-179.0) && other.max.x < one.max.x - 1.0
                || one.min.x + 360.0 < other.max.x.min(179.0) && other.min.x > one.min.x + 1.0
        };
        overruns(own, other) || overruns(other, own)
    }

    /// Its geometry in the CRS of another layer.
    pub(crate) fn moved_to(
        &self,
        reference: &Self,
        need: Need<'_>,
        options: &Options,
        notices: &mut Notices,
    ) -> Result<Cow<'_, Shapes>> {
        if options.assume_same_crs {
            return Ok(Cow::Borrowed(&self.shapes));
        }
        notices.extend(self.alignment_notices(reference));
        match (&self.crs, &reference.crs) {
            (Some(from), Some(to)) if !from.is_same_as(to) => {
                let (moved, notice) =
                    crs::reproject(&self.shapes, from, to, need).map_err(|error| self.name.blame(error))?;
                notices.push(format!("{}: {notice}", self.name));
                Ok(Cow::Owned(moved))
            }
            _ => Ok(Cow::Borrowed(&self.shapes)),
        }
    }

    /// What is assumed, or left as it is, when it is brought into the CRS of another layer.
    pub(crate) fn alignment_notices(&self, reference: &Self) -> Vec<String> {
        let Some(to) = &reference.crs else { return Vec::new() };
        let unconverted = self.crs.as_ref().and_then(|from| from.unconverted(to, self.shapes.axes().z));
        let assumed = match &self.crs {
            None => Some(format!("the CRS is unknown; assumed to match {}, {to}", reference.name)),
            Some(from) if from.is_same_as(to) && self.is_a_turn_from(reference) => Some(format!(
                "its longitudes and those of {} run over different ranges, and 190° does not meet -170°",
                reference.name
            )),
            Some(_) => None,
        };
        unconverted.into_iter().chain(assumed).map(|notice| format!("{}: {notice}", self.name)).collect()
    }
}
