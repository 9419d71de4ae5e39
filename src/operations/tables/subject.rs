//! A layer as a table sees it: each feature is polygons, lines or points.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::collect::sizes::measure::Metric;
use crate::kernel::{Dimension, Kind, Shape, Shapes, ShapesBuilder};
use crate::notice::Notices;
use crate::operations::flaws::{Flaws, covers_nothing};
use crate::operations::{Input, Name};
use crate::{Error, Result};

pub(super) struct Subject<'a> {
    pub name: &'a Name,
    /// A feature of mixed parts keeps those of its highest dimension.
    pub shapes: Cow<'a, Shapes>,
    /// That of each feature, unless it is null or empty.
    pub dimensions: Vec<Option<Dimension>>,
    /// What counts for less than it seems to.
    pub notices: Notices,
}

impl<'a> Subject<'a> {
    pub fn new(input: &'a Input<'a>, metric: Metric<'_>) -> Result<Self> {
        input.check_measurable(metric)?;
        let dimensions: Vec<_> = input.shapes.par_iter().map(dimension_of).collect();
        let mut notices = Flaws::of(input.shapes).notices(input, "had nothing to measure", false);
        let mixed = input.shapes.par_iter().enumerate().filter(|&(_, shape)| is_mixed(shape));
        let mixed: Vec<usize> = mixed.map(|(row, _)| row).collect();
        let mut shapes = Cow::Borrowed(input.shapes);
        if let Some(notice) = input.name.notice(mixed, "of mixed parts counted only in the highest dimension")
        {
            notices.push(notice);
            shapes = Cow::Owned(keeping(input.shapes, &dimensions));
        }
        Ok(Self { name: &input.name, shapes, dimensions, notices })
    }

    /// A reprojection drops far features. They still count for which kinds of geometry the layer has.
    pub fn take_dimensions_from(&mut self, given: &Shapes) {
        self.dimensions = given.par_iter().map(dimension_of).collect();
    }

    pub fn len(&self) -> usize {
        self.dimensions.len()
    }

    /// Fails at the first feature of another dimension.
    pub fn require(&self, dimension: Dimension, rule: &str) -> Result<()> {
        let kinds = ["a point", "a line", "a polygon"];
        let mut features = self.dimensions.iter().enumerate();
        match features.find_map(|(row, own)| Some((row, own.filter(|&own| own != dimension)?))) {
            Some((row, own)) => Err(self.fault(row, format!("{rule}, and this is {}", kinds[own as usize]))),
            None => Ok(()),
        }
    }

    /// Fails unless all features have the dimension of the first. Areas, lengths and counts do not add up.
    pub fn require_one_dimension(&self, purpose: &str) -> Result<()> {
        let Some(&first) = self.dimensions.iter().flatten().next() else { return Ok(()) };
        let kind = ["points", "lines", "polygons"][first as usize];
        self.require(first, &format!("{purpose} needs one kind of geometry, but earlier features are {kind}"))
    }

    pub fn fault(&self, row: usize, cause: String) -> Error {
        self.name.blame(Error::data(cause).in_feature(row))
    }
}

fn is_mixed(shape: Shape<'_>) -> bool {
    let mut dimensions = shape.parts().map(|part| part.dimension());
    dimensions.next().is_some_and(|first| dimensions.any(|other| other != first))
}

/// The highest in which it has any extent.
pub(super) fn dimension_of(shape: Shape<'_>) -> Option<Dimension> {
    if !is_mixed(shape) {
        return shape.parts().next().map(|part| part.dimension());
    }
    shape.parts().map(|part| (!covers_nothing(part), part.dimension())).max().map(|(_, dimension)| dimension)
}

fn keeping(shapes: &Shapes, dimensions: &[Option<Dimension>]) -> Shapes {
    let mut kept = ShapesBuilder::with_capacity(shapes.point_count());
    for (shape, &dimension) in shapes.iter().zip(dimensions) {
        shape
            .parts()
            .filter(|part| Some(part.dimension()) == dimension)
            .for_each(|part| kept.push_part(part));
        kept.end_feature(Kind::Collection);
    }
    kept.finish()
}
