//! Reads the inputs of a job that has `--bbox`.
//!
//! The box chooses rows, and each must be as it would be with no box. So the features that meet the box are read first,
//! and then all that come near those.

use rayon::prelude::*;

use super::inputs::Inputs;
use super::product::Product;
use crate::crs::Crs;
use crate::formats::{Taken, Window};
use crate::kernel::{Bounds, Dimension};
use crate::layer::Boxes;
use crate::{Layer, Operation, Options, ReadOptions, Result};

/// The inputs of a summary after its zones.
const SOURCE: usize = 1;
const WEIGHTS: usize = 2;

type Read = (Layer, Taken);
/// A box around some features, and its CRS if that can differ from another input's.
type Extent = (Bounds, Option<Crs>);

struct Job<'a> {
    inputs: &'a Inputs<'a>,
    product: Product,
    options: &'a Options,
}

pub(super) fn read(inputs: &Inputs<'_>, product: Product, options: &Options) -> Result<Vec<Read>> {
    let (job, operation) = (Job { inputs, product, options }, product.as_overlay(options));
    let count = inputs.paths.len();
    let read_box = |input: usize, options: &ReadOptions| {
        let is_enough = operation.is_some() && product.has_rows_of(input);
        job.read(input, options.window.clone().filter(|_| is_enough))
    };
    let first = read_box(0, &inputs.options[0])?;
    let options: Vec<_> = (0..count).map(|input| inputs.options_beside(input, &first.0, options)).collect();
    let waits = |input: usize| {
        operation.is_some() && !(product.has_rows_of(input) && options[input].window.is_some())
    };
    let later =
        (1..count).into_par_iter().map(|input| (!waits(input)).then(|| read_box(input, &options[input])));
    let mut read: Vec<Option<Read>> = [Some(Ok(first))]
        .into_iter()
        .chain(later.collect::<Vec<_>>())
        .map(Option::transpose)
        .collect::<Result<_>>()?;

    let boxes_of = |(input, read): (usize, &Option<Read>)| match read {
        Some((layer, _)) if product.has_rows_of(input) => options[input].boxes_asked_of(layer),
        _ => Ok(None),
    };
    let boxes = read.iter().enumerate().map(boxes_of).collect::<Result<Vec<_>>>()?;
    if let Some(operation) = operation {
        let extent = |input: usize| job.extent(&read[input].as_ref()?.0, boxes[input].as_ref()?);
        let extents: Vec<_> = (0..count).map(extent).collect();
        for input in 0..count {
            let near = match (product, input) {
                (Product::Summary { has_shares: true }, SOURCE) => None,
                (Product::Summary { .. }, WEIGHTS) => job.around_source(&read, extents[0].clone()),
                _ => around_rows(operation, input, &extents),
            };
            read[input] = Some(job.read_near(input, read[input].take(), near.map(Window::Near))?);
        }
    }

    let mut read: Vec<Read> = read.into_iter().flatten().collect();
    for (input, ((layer, _), boxes)) in read.iter_mut().zip(boxes).enumerate() {
        let notice = match boxes {
            Some(boxes) => {
                layer.choose(boxes);
                (!(0..layer.len()).any(|row| layer.is_chosen(row))).then_some("no feature meets the box")
            }
            None if options[input].window.is_some() && options[0].window.is_none() => Some(
                "its box has no effect, since a box chooses rows, and those are made of the first input's features",
            ),
            None => None,
        };
        layer.notices.extend(notice.map(|notice| format!("{}: {notice}", layer.name)));
    }
    Ok(read)
}

/// Extents that hold all chosen rows, given those of each input's chosen features. `None` stands for everywhere.
fn around_rows(operation: Operation, input: usize, extents: &[Option<Extent>]) -> Option<Vec<Extent>> {
    if operation == Operation::Intersection {
        return Some(vec![extents[input].as_ref().or(extents.iter().flatten().next())?.clone()]);
    }
    let bounding =
        (0..extents.len()).filter(|&layer| layer == 0 || operation.keeps_lone(layer, extents.len()));
    bounding.map(|layer| extents[layer].clone()).collect()
}

impl Job<'_> {
    fn read(&self, input: usize, window: Option<Window>) -> Result<Read> {
        Layer::read_taking(
            &self.inputs.paths[input],
            &ReadOptions { window, ..self.inputs.options[input].clone() },
        )
    }

    /// That of the features that meet some boxes.
    fn extent(&self, layer: &Layer, boxes: &Boxes) -> Option<Extent> {
        let rows = layer.rows_meeting(boxes).into_iter();
        let bounds =
            rows.map(|row| layer.shapes.get(row as usize).bounds()).fold(Bounds::EMPTY, Bounds::union);
        self.inputs.extent(layer, bounds, self.options)
    }

    /// Weights count wherever they lie in a feature of the source that meets the chosen zones.
    fn around_source(&self, read: &[Option<Read>], zones: Option<Extent>) -> Option<Vec<Extent>> {
        let (source, _) = read[SOURCE].as_ref()?;
        Some(vec![self.extent(source, &Window::Near(vec![zones?]).enough_for(source.crs.as_ref())?)?])
    }

    /// The features in a window. What has been read before serves if it is the whole file.
    fn read_near(&self, input: usize, before: Option<Read>, window: Option<Window>) -> Result<Read> {
        let whole = before.filter(|(layer, _)| layer.name.excerpt.is_none());
        let (mut layer, mut taken) = whole.map_or_else(|| self.read(input, window.clone()), Ok)?;
        // The kinds of geometry in this input say which rows or columns a result has.
        let sets_kinds = input == if matches!(self.product, Product::Summary { .. }) { SOURCE } else { 0 };
        if sets_kinds && layer.is_empty() && layer.name.excerpt.is_some() {
            (layer, taken) = self.read(input, None)?;
        }
        if let Some(boxes) = window.and_then(|window| window.enough_for(layer.crs.as_ref())) {
            let mut rows = layer.rows_meeting(&boxes);
            for dimension in
                Dimension::ALL.into_iter().filter(|&dimension| sets_kinds && layer.shapes.has(dimension))
            {
                let has_it = |&row: &u32| {
                    layer.shapes.get(row as usize).parts().any(|part| part.dimension() == dimension)
                };
                rows.extend(rows.iter().copied().chain(0..layer.len() as u32).find(has_it));
            }
            rows.sort_unstable();
            rows.dedup();
            layer.keep_features(&rows)?;
        }
        Ok((layer, taken))
    }
}
