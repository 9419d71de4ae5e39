//! Numbers the polygons, line segments and points of all layers, and remembers whose they are.

use std::ops::Range;

use crate::kernel::{Dimension, Point, Shape};
use crate::sweep::{Drawing, Path, Source};

/// A feature, as its layer and its row in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Owner {
    pub layer: usize,
    pub row: u32,
}

pub(super) struct Line<'a> {
    /// The source of its first segment.
    pub first: Source,
    pub owner: Owner,
    pub points: &'a [Point],
}

/// The sources of an overlay. Those of edges are the polygons in the order of layers and rows, and then the
/// segments of the lines. Points count on their own.
#[derive(Default)]
pub(super) struct Inputs<'a> {
    /// The polygons of each layer.
    pub layers: Vec<Range<Source>>,
    /// The row of each polygon.
    pub rows: Vec<u32>,
    /// For each polygon, all those of its row.
    pub siblings: Vec<Range<Source>>,
    pub lines: Vec<Line<'a>>,
    pub points: Vec<Owner>,
}

impl<'a> Inputs<'a> {
    /// Each layer comes as its shapes in ascending order of rows. Shapes may share a row.
    pub fn draw(
        layers: impl Iterator<Item = impl Iterator<Item = (u32, Shape<'a>)>>,
    ) -> (Self, Drawing<'a, Point>) {
        let (mut inputs, mut drawing) = (Self::default(), Drawing::default());
        for (layer, shapes) in layers.enumerate() {
            let first = inputs.rows.len();
            for (row, part) in shapes.flat_map(|(row, shape)| shape.parts().map(move |part| (row, part))) {
                let owner = Owner { layer, row };
                match part.dimension() {
                    Dimension::Polygon => {
                        part.paths()
                            .for_each(|ring| drawing.add(ring, Path::Ring(inputs.rows.len() as Source)));
                        inputs.rows.push(row);
                    }
                    Dimension::Line => inputs.lines.push(Line { first: 0, owner, points: part.points() }),
                    Dimension::Point => {
                        drawing.add(part.points(), Path::Pin(inputs.points.len() as Source));
                        inputs.points.push(owner);
                    }
                }
            }
            inputs.layers.push(first as Source..inputs.rows.len() as Source);
            for same_row in inputs.rows[first..].chunk_by(|a, b| a == b) {
                let start = inputs.siblings.len() as Source;
                inputs.siblings.extend(same_row.iter().map(|_| start..start + same_row.len() as Source));
            }
        }
        let mut next = inputs.rows.len() as Source;
        for line in &mut inputs.lines {
            line.first = next;
            drawing.add(line.points, Path::Line(next));
            next = next.saturating_add(line.points.len() as Source);
        }
        (inputs, drawing)
    }

    /// Parts the sorted sources of an edge into polygons and line segments.
    #[inline]
    pub fn by_dimension<'s>(&self, sources: &'s [Source]) -> (&'s [Source], &'s [Source]) {
        sources.split_at(sources.partition_point(|&source| (source as usize) < self.rows.len()))
    }

    pub fn layer_of(&self, polygon: Source) -> usize {
        self.layers.partition_point(|layer| layer.end <= polygon)
    }

    pub fn line_of(&self, segment: Source) -> &Line<'a> {
        &self.lines[self.lines.partition_point(|line| line.first <= segment) - 1]
    }

    /// The polygons of a feature.
    pub fn polygons_of(&self, Owner { layer, row }: Owner) -> Range<Source> {
        let Range { start, end } = self.layers[layer];
        let rows = &self.rows[start as usize..end as usize];
        start + rows.partition_point(|&other| other < row) as Source
            ..start + rows.partition_point(|&other| other <= row) as Source
    }
}
