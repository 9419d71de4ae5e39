//! Numbers the polygons, line segments and points of all layers, and remembers whose they are.

use std::ops::Range;

use crate::kernel::{Dimension, Part, Point, Shape, Shapes};
use crate::sweep::{Outline, Path, Paths, Source};

/// A set of layers. Bit 0 is the first.
pub(crate) type LayerSet = u64;

/// A feature, as its layer and its row in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Owner {
    pub layer: usize,
    pub row: u32,
}

pub(crate) struct Polygon {
    pub row: u32,
    /// All polygons of that row.
    pub siblings: Range<Source>,
}

pub(crate) struct Line<'a> {
    /// The source of its first segment.
    pub first: Source,
    pub owner: Owner,
    pub points: &'a [Point],
    /// If it has been simplified: the points that its feature was given with, and the places of those that it keeps.
    original: Option<(&'a [Point], &'a [u32])>,
}

impl<'a> Line<'a> {
    /// The points as given from one end of a segment to the other, if it is a chord.
    #[inline]
    pub fn original_run(&self, segment: Source) -> Option<&'a [Point]> {
        let ((given, kept), place) = (self.original?, (segment - self.first) as usize);
        Some(&given[kept[place] as usize..=kept[place + 1] as usize]).filter(|original| original.len() > 2)
    }
}

/// The lines of a layer as they were before they were simplified.
pub(crate) struct Originals<'a> {
    pub given: &'a Shapes,
    /// For each row, the places among its points of those that are kept.
    pub kept: Vec<Vec<u32>>,
}

/// What one layer brings to a sweep, with the rows in ascending order.
#[derive(Clone, Default)]
pub(crate) struct Operand<'a> {
    /// Each stands for polygons that have been merged, as one polygon of its row.
    pub outlines: Vec<(u32, Outline)>,
    pub parts: Vec<(u32, Part<'a>)>,
    /// If the lines are simplified. Each row must then have all its parts.
    pub originals: Option<&'a Originals<'a>>,
}

impl<'a> Operand<'a> {
    /// Shapes may share a row.
    pub fn of(shapes: impl IntoIterator<Item = (u32, Shape<'a>)>) -> Self {
        let parts = shapes.into_iter().flat_map(|(row, shape)| shape.parts().map(move |part| (row, part)));
        Self { parts: parts.collect(), ..Self::default() }
    }

    pub fn of_rows(layer: &'a Shapes, rows: &[u32]) -> Self {
        Self::of(rows.iter().map(|&row| (row, layer.get(row as usize))))
    }
}

/// The sources of an overlay. Those of edges are the polygons in the order of layers and rows, and then the
/// segments of the lines. Points count on their own.
#[derive(Default)]
pub(crate) struct Sources<'a> {
    /// The polygons of each layer.
    pub layers: Vec<Range<Source>>,
    pub polygons: Vec<Polygon>,
    pub lines: Vec<Line<'a>>,
    /// For each segment, the place of its line.
    line_places: Vec<u32>,
    pub points: Vec<Owner>,
}

impl<'a> Sources<'a> {
    pub fn new<'o>(layers: &'o [Operand<'a>]) -> (Self, Paths<'o, Point>) {
        let (mut sources, mut paths) = (Self::default(), Paths::default());
        for (layer, operand) in layers.iter().enumerate() {
            let first = sources.polygons.len();
            let mut outlines = operand.outlines.iter().peekable();
            let mut add_outlines_up_to =
                |last: u32, polygons: &mut Vec<Polygon>, paths: &mut Paths<'o, Point>| {
                    while let Some((row, outline)) = outlines.next_if(|&&(row, _)| row <= last) {
                        paths.add_outline(outline, polygons.len() as Source);
                        polygons.push(Polygon { row: *row, siblings: 0..0 });
                    }
                };
            let mut kept = (None, &[][..]);
            for &(row, part) in &operand.parts {
                let owner = Owner { layer, row };
                match part.dimension() {
                    Dimension::Polygon => {
                        add_outlines_up_to(row, &mut sources.polygons, &mut paths);
                        part.paths().for_each(|ring| {
                            paths.add(ring, Path::Boundary(sources.polygons.len() as Source))
                        });
                        sources.polygons.push(Polygon { row, siblings: 0..0 });
                    }
                    Dimension::Line => {
                        let original = operand.originals.and_then(|originals| {
                            if kept.0 != Some(row) {
                                kept = (Some(row), &originals.kept[row as usize]);
                            }
                            Some((
                                originals.given.get(row as usize).points(),
                                kept.1.split_off(..part.points().len())?,
                            ))
                        });
                        sources.lines.push(Line { first: 0, owner, points: part.points(), original });
                    }
                    Dimension::Point => {
                        paths.add(part.points(), Path::Point(sources.points.len() as Source));
                        sources.points.push(owner);
                    }
                }
            }
            add_outlines_up_to(u32::MAX, &mut sources.polygons, &mut paths);
            sources.layers.push(first as Source..sources.polygons.len() as Source);
            let mut start = first as Source;
            for same_row in sources.polygons[first..].chunk_by_mut(|a, b| a.row == b.row) {
                let siblings = start..start + same_row.len() as Source;
                same_row.iter_mut().for_each(|polygon| polygon.siblings = siblings.clone());
                start = siblings.end;
            }
        }
        let mut next = sources.polygons.len() as Source;
        for (line, place) in sources.lines.iter_mut().zip(0..) {
            line.first = next;
            sources.line_places.extend(std::iter::repeat_n(place, line.points.len()));
            paths.add(line.points, Path::Line(next));
            next = next.saturating_add(line.points.len() as Source);
        }
        (sources, paths)
    }

    /// Parts the sorted sources of an edge into polygons and line segments.
    #[inline]
    pub fn by_dimension<'s>(&self, sources: &'s [Source]) -> (&'s [Source], &'s [Source]) {
        sources.split_at(sources.partition_point(|&source| (source as usize) < self.polygons.len()))
    }

    /// The first source of the polygons and of the lines of each layer, with that layer.
    pub fn runs(&self) -> Vec<(Source, usize)> {
        let lines = self.lines.chunk_by(|a, b| a.owner.layer == b.owner.layer);
        let polygons = self.layers.iter().map(|polygons| polygons.start).zip(0..);
        polygons.chain(lines.map(|lines| (lines[0].first, lines[0].owner.layer))).collect()
    }

    pub fn layer_of(&self, polygon: Source) -> usize {
        self.layers.partition_point(|layer| layer.end <= polygon)
    }

    #[inline]
    pub fn line_of(&self, segment: Source) -> &Line<'a> {
        &self.lines[self.line_places[segment as usize - self.polygons.len()] as usize]
    }

    /// The polygons of a feature.
    pub fn polygons_of(&self, Owner { layer, row }: Owner) -> Range<Source> {
        let Range { start, end } = self.layers[layer];
        let polygons = &self.polygons[start as usize..end as usize];
        polygons
            .binary_search_by_key(&row, |polygon| polygon.row)
            .map_or(0..0, |found| polygons[found].siblings.clone())
    }
}
