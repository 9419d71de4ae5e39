//! The geometry of a layer in flat arrays: features hold parts, parts hold paths, paths hold points.

use std::ops::Range;

use rayon::prelude::*;

use crate::Result;
use crate::kernel::{Axes, Bounds, Containment, Point, Vertex, Vertices, Zm};

/// How many points a block holds, where we are free to choose.
const BLOCK_POINTS: usize = 1 << 16;
/// How many scattered rows are brought into the cache at a time.
const FETCHED_ROWS: usize = 64;

/// What a part is. A point has one path of one point, a line one path, and a polygon a path for each ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Dimension {
    Point,
    Line,
    Polygon,
}

impl Dimension {
    pub const ALL: [Self; 3] = [Self::Point, Self::Line, Self::Polygon];
}

/// The geometry type of a feature. One with no parts is an empty geometry of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Null,
    Single(Dimension),
    Multi(Dimension),
    /// Nested collections and multi-geometries are flattened into its parts.
    Collection,
}

impl Kind {
    /// The narrowest type that holds parts of these dimensions.
    pub fn fitting(dimensions: &[Dimension]) -> Self {
        match dimensions {
            [only] => Self::Single(*only),
            [first, rest @ ..] if rest.iter().all(|other| other == first) => Self::Multi(*first),
            _ => Self::Collection,
        }
    }
}

/// Where the parts and the points of a feature end. Rows are fetched in any order, and most need no more than this.
#[derive(Clone, Copy, Debug)]
struct Feature {
    parts: usize,
    points: usize,
    kind: Kind,
    has_one_path: bool,
    /// Those on which one of its vertices has a value.
    axes: Axes,
}

/// A run of features under construction. Push points, and end each path, part and feature in turn.
#[derive(Clone, Debug, Default)]
pub(crate) struct ShapesBuilder {
    points: Vec<Point>,
    /// The values of the points, up to the end of the last feature that has any.
    zm: Vec<Zm>,
    /// Those of all features.
    axes: Axes,
    path_ends: Vec<usize>,
    part_ends: Vec<usize>,
    dimensions: Vec<Dimension>,
    features: Vec<Feature>,
    /// Whether there is a part of each dimension. Set when it becomes a block.
    has: [bool; 3],
}

/// Where item `index` starts, given where each item ends.
#[inline]
fn start(ends: &[usize], index: usize) -> usize {
    index.checked_sub(1).map_or(0, |previous| ends[previous])
}

#[inline]
fn span(ends: &[usize], index: usize) -> Range<usize> {
    start(ends, index)..ends[index]
}

impl ShapesBuilder {
    pub fn with_capacity(points: usize) -> Self {
        Self { points: Vec::with_capacity(points), ..Self::default() }
    }

    #[inline]
    pub fn push(&mut self, point: Point) {
        self.points.push(point);
    }

    #[inline]
    pub fn extend(&mut self, points: impl IntoIterator<Item = Point>) {
        self.points.extend(points);
    }

    /// Gives their values to the points that were pushed last.
    #[inline]
    pub fn attach(&mut self, values: impl IntoIterator<Item = Zm, IntoIter: ExactSizeIterator>) {
        let values = values.into_iter();
        if values.len() > 0 {
            self.zm.resize(self.points.len() - values.len(), Zm::NONE);
            self.zm.extend(values);
        }
    }

    #[inline]
    pub fn push_vertex(&mut self, Vertex { point, zm }: Vertex) {
        self.push(point);
        if zm.axes().any() {
            self.attach([zm]);
        }
    }

    #[inline]
    pub fn push_vertices(&mut self, Vertices { points, zm }: Vertices<'_>) {
        self.points.extend_from_slice(points);
        self.attach(zm.iter().copied());
    }

    #[inline]
    fn vertices(&self, span: Range<usize>) -> Vertices<'_> {
        Vertices { points: &self.points[span.clone()], zm: self.zm.get(span).unwrap_or_default() }
    }

    /// Ends a path, unless it has no points.
    #[inline]
    pub fn end_path(&mut self) {
        if self.points.len() > start(&self.path_ends, self.path_ends.len()) {
            self.path_ends.push(self.points.len());
        }
    }

    /// Ends a path, and closes it first if it is open.
    pub fn end_ring(&mut self) {
        let first = start(&self.path_ends, self.path_ends.len());
        if let [point, .., last] = self.points[first..]
            && point != last
        {
            self.push_vertex(Vertex { point, zm: self.zm.get(first).copied().unwrap_or(Zm::NONE) });
        }
        self.end_path();
    }

    /// Ends a part, unless it has no paths.
    #[inline]
    pub fn end_part(&mut self, dimension: Dimension) {
        self.end_path();
        if self.path_ends.len() > start(&self.part_ends, self.part_ends.len()) {
            self.part_ends.push(self.path_ends.len());
            self.dimensions.push(dimension);
        }
    }

    #[inline]
    pub fn end_feature(&mut self, kind: Kind) {
        let (parts, points) = (self.part_ends.len(), self.points.len());
        let has_one_path = self.path_ends.len() == start(&self.part_ends, self.start_of(self.len()).0) + 1;
        let axes = if self.zm.is_empty() { Axes::NONE } else { self.end_values() };
        self.features.push(Feature { parts, points, kind, has_one_path, axes });
    }

    /// Leaves the open feature with values for all of its points or for none, and returns its axes.
    fn end_values(&mut self) -> Axes {
        let first = self.start_of(self.len()).1.min(self.zm.len());
        let axes = self.zm[first..].iter().map(|zm| zm.axes()).fold(Axes::NONE, Axes::union);
        self.zm.resize(if axes.any() { self.points.len() } else { first }, Zm::NONE);
        self.axes = self.axes.union(axes);
        axes
    }

    /// Ends a feature that was drawn from another, with its type. A single geometry may have come apart.
    pub fn end_feature_like(&mut self, shape: Shape<'_>) {
        self.end_feature(match shape.kind() {
            Kind::Single(dimension) if self.open_parts().len() > 1 => Kind::Multi(dimension),
            kind => kind,
        });
    }

    /// The first part and the first point of a feature.
    #[inline]
    fn start_of(&self, feature: usize) -> (usize, usize) {
        feature
            .checked_sub(1)
            .map_or((0, 0), |previous| (self.features[previous].parts, self.features[previous].points))
    }

    /// The dimensions of the parts ended since the last feature.
    #[inline]
    pub fn open_parts(&self) -> &[Dimension] {
        &self.dimensions[self.start_of(self.len()).0..]
    }

    /// Adds a copy of a part to the open feature.
    pub fn push_part(&mut self, part: Part<'_>) {
        for path in part.vertex_paths() {
            self.push_vertices(path);
            self.end_path();
        }
        self.end_part(part.dimension());
    }

    /// Adds a copy of a feature.
    #[inline]
    fn push_shape(&mut self, shape: Shape<'_>) {
        match shape.block.features[shape.index] {
            Feature { kind: Kind::Single(dimension), has_one_path: true, .. } => {
                self.push_vertices(shape.vertices());
                self.end_part(dimension);
            }
            _ => shape.parts().for_each(|part| self.push_part(part)),
        }
        self.end_feature(shape.kind());
    }

    /// The number of features ended so far.
    pub fn len(&self) -> usize {
        self.features.len()
    }

    /// Hands over a copy of all that it holds, and keeps its room.
    pub fn drain(&mut self) -> Self {
        let copy = self.clone();
        self.points.clear();
        self.zm.clear();
        self.axes = Axes::NONE;
        self.path_ends.clear();
        self.part_ends.clear();
        self.dimensions.clear();
        self.features.clear();
        copy
    }

    pub fn finish(self) -> Shapes {
        Shapes::from_blocks([self])
    }
}

/// The geometry of a layer, by row. Threads fill a block each, and the blocks are joined without a copy.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shapes {
    blocks: Vec<ShapesBuilder>,
    block_ends: Vec<usize>,
}

impl Shapes {
    pub fn from_blocks(blocks: impl IntoIterator<Item = ShapesBuilder>) -> Self {
        let mut shapes = Self::default();
        for mut block in blocks.into_iter().filter(|block| block.len() > 0) {
            block.dimensions.iter().for_each(|&dimension| block.has[dimension as usize] = true);
            shapes.block_ends.push(shapes.len() + block.len());
            shapes.blocks.push(block);
        }
        shapes
    }

    #[cfg(feature = "layer")]
    pub fn into_blocks(self) -> Vec<ShapesBuilder> {
        self.blocks
    }

    pub fn len(&self) -> usize {
        start(&self.block_ends, self.blocks.len())
    }

    /// The box around all features.
    #[cfg(feature = "layer")]
    pub fn bounds(&self) -> Bounds {
        self.par_iter().map(Shape::bounds).reduce(|| Bounds::EMPTY, Bounds::union)
    }

    pub fn point_count(&self) -> usize {
        self.blocks.iter().map(|block| block.points.len()).sum()
    }

    /// Those on which any vertex has a value.
    pub fn axes(&self) -> Axes {
        self.blocks.iter().map(|block| block.axes).fold(Axes::NONE, Axes::union)
    }

    #[cfg(feature = "layer")]
    pub fn drop_zm(&mut self) {
        for block in self.blocks.iter_mut().filter(|block| block.axes.any()) {
            (block.zm, block.axes) = Default::default();
            block.features.iter_mut().for_each(|feature| feature.axes = Axes::NONE);
        }
    }

    /// Whether any feature has a part of this dimension.
    pub fn has(&self, dimension: Dimension) -> bool {
        self.blocks.iter().any(|block| block.has[dimension as usize])
    }

    /// Whether no feature has a part of another dimension.
    pub fn has_only(&self, dimension: Dimension) -> bool {
        Dimension::ALL.into_iter().all(|other| other == dimension || !self.has(other))
    }

    /// Copies of the given rows, in that order.
    pub fn select(&self, rows: &[u32]) -> Self {
        let rows_per_block = (BLOCK_POINTS * self.len() / self.point_count().max(1)).max(1);
        let blocks = rows.par_chunks(rows_per_block).map(|rows| {
            // Short loops let the cache misses of many rows overlap.
            let shapes: Vec<_> = rows.iter().map(|&row| self.get(row as usize)).collect();
            let points: Vec<_> = shapes.iter().map(|shape| shape.points()).collect();
            let mut copy = ShapesBuilder::with_capacity(points.iter().map(|points| points.len()).sum());
            for (shapes, points) in shapes.chunks(FETCHED_ROWS).zip(points.chunks(FETCHED_ROWS)) {
                let ends = points
                    .iter()
                    .filter_map(|points| Some([points.first()?, &points[points.len() / 2], points.last()?]));
                std::hint::black_box(ends.flatten().fold(0, |sum, point| sum ^ point.x.to_bits()));
                shapes.iter().for_each(|&shape| copy.push_shape(shape));
            }
            copy
        });
        Self::from_blocks(blocks.collect::<Vec<_>>())
    }

    #[inline]
    pub fn get(&self, row: usize) -> Shape<'_> {
        let block = self.block_ends.partition_point(|&end| end <= row);
        Shape { block: &self.blocks[block], index: row - start(&self.block_ends, block) }
    }

    pub fn iter(&self) -> impl Iterator<Item = Shape<'_>> {
        self.blocks.iter().flat_map(|block| (0..block.len()).map(move |index| Shape { block, index }))
    }

    pub fn par_iter(&self) -> impl IndexedParallelIterator<Item = Shape<'_>> {
        (0..self.len()).into_par_iter().map(|row| self.get(row))
    }

    /// Fails at the first feature with a coordinate that is not finite or is too large.
    pub fn check_range(&self) -> Result<()> {
        let is_in_range = |points: &[Point]| points.iter().fold(true, |all, point| all & point.is_in_range());
        if self.blocks.par_iter().all(|block| block.points.par_chunks(BLOCK_POINTS).all(is_in_range)) {
            return Ok(());
        }
        let stray = |shape: Shape<'_>| shape.points().iter().copied().find(|point| !point.is_in_range());
        match self.iter().enumerate().find_map(|(row, shape)| Some((row, stray(shape)?))) {
            Some((row, point)) => point.checked().map(drop).map_err(|error| error.in_feature(row)),
            None => Ok(()),
        }
    }
}

/// The geometry of one feature.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    block: &'a ShapesBuilder,
    index: usize,
}

impl<'a> Shape<'a> {
    #[inline]
    pub fn kind(self) -> Kind {
        self.block.features[self.index].kind
    }

    #[inline]
    pub fn parts(self) -> impl ExactSizeIterator<Item = Part<'a>> + Clone {
        (self.block.start_of(self.index).0..self.block.features[self.index].parts)
            .map(move |index| Part { block: self.block, index })
    }

    /// Whether the geometry is null or empty.
    #[cfg(feature = "layer")]
    pub fn is_empty(self) -> bool {
        self.parts().len() == 0
    }

    /// The points of all its paths.
    #[inline]
    pub fn points(self) -> &'a [Point] {
        self.vertices().points
    }

    #[inline]
    pub fn vertices(self) -> Vertices<'a> {
        self.block.vertices(self.block.start_of(self.index).1..self.block.features[self.index].points)
    }

    /// Those on which one of its vertices has a value.
    #[inline]
    pub fn axes(self) -> Axes {
        self.block.features[self.index].axes
    }

    #[inline]
    pub fn bounds(self) -> Bounds {
        Bounds::of(self.points())
    }

    /// The sum of [`Part::area`].
    pub fn area(self) -> f64 {
        self.parts().map(Part::area).sum()
    }
}

/// One point, line or polygon of a feature.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    block: &'a ShapesBuilder,
    index: usize,
}

impl<'a> Part<'a> {
    pub fn edges(self) -> impl Iterator<Item = [Point; 2]> {
        self.paths().flat_map(<[Point]>::array_windows).copied()
    }

    /// The planar area of a polygon's shell less that of its holes, which is the true one if it is valid.
    pub fn area(self) -> f64 {
        let rings = self.paths().filter(|_| self.dimension() == Dimension::Polygon);
        rings.map(|ring| Point::signed_area(ring).abs()).reduce(|shell, hole| shell - hole).unwrap_or(0.0)
    }

    /// Whether it is a polygon with this point inside. One on its boundary may count either way.
    pub fn holds(self, point: Point) -> bool {
        self.dimension() == Dimension::Polygon && Containment::of(self.edges(), point).holds_side(point, None)
    }

    #[inline]
    pub fn dimension(self) -> Dimension {
        self.block.dimensions[self.index]
    }

    /// Its paths, none of them empty. Rings are closed, and a polygon's shell comes first.
    #[inline]
    pub fn paths(self) -> impl ExactSizeIterator<Item = &'a [Point]> + Clone {
        self.vertex_paths().map(|path| path.points)
    }

    /// The same with their values.
    #[inline]
    pub fn vertex_paths(self) -> impl ExactSizeIterator<Item = Vertices<'a>> + Clone {
        span(&self.block.part_ends, self.index)
            .map(move |path| self.block.vertices(span(&self.block.path_ends, path)))
    }

    /// The points of all its paths.
    pub fn points(self) -> &'a [Point] {
        let paths = span(&self.block.part_ends, self.index);
        &self.block.points[start(&self.block.path_ends, paths.start)..start(&self.block.path_ends, paths.end)]
    }
}
