//! Copies of a layer with changes.

use rayon::prelude::*;

use crate::kernel::{Point, Shape, Shapes, ShapesBuilder};
use crate::parallel::offsets;

/// Into about how many blocks the features are dealt.
const BLOCKS: usize = 128;

impl Shapes {
    /// So many features with no geometry.
    #[cfg(feature = "layer")]
    pub fn nulls(count: usize) -> Self {
        let mut shapes = ShapesBuilder::default();
        (0..count).for_each(|_| shapes.end_feature(crate::kernel::Kind::Null));
        shapes.finish()
    }

    /// The paths of all features, in order.
    pub fn paths(&self) -> impl Iterator<Item = &[Point]> {
        self.iter().flat_map(Shape::parts).flat_map(|part| part.paths())
    }

    /// The features that `write` ends, given each row and its shape.
    pub fn rewritten(&self, write: impl Fn(usize, Shape<'_>, &mut ShapesBuilder) + Sync) -> Self {
        let blocks = self.par_iter().enumerate().chunks(self.len() / BLOCKS + 1).map(|shapes| {
            let points: usize = shapes.iter().map(|(_, shape)| shape.points().len()).sum();
            let mut block = ShapesBuilder::with_capacity(points + points / 4);
            shapes.into_iter().for_each(|(row, shape)| write(row, shape, &mut block));
            block
        });
        Self::from_blocks(blocks.collect::<Vec<_>>())
    }

    /// The first vertex of each feature, as a point.
    #[cfg(feature = "layer")]
    pub fn first_points(&self) -> Self {
        use crate::kernel::{Dimension, Kind};
        self.rewritten(|_, shape, block| {
            shape.vertices().iter().take(1).for_each(|first| block.push_vertex(first));
            block.end_part(Dimension::Point);
            block.end_feature(Kind::Single(Dimension::Point));
        })
    }

    /// The same features and parts. `draw` pushes the points of each path, given its number among [`Shapes::paths`].
    pub fn redrawn(&self, draw: impl Fn(usize, &mut ShapesBuilder) + Sync) -> Self {
        let first_paths =
            offsets(self.iter().map(|shape| shape.parts().map(|part| part.paths().len()).sum()));
        self.rewritten(|row, shape, block| {
            let mut numbers = first_paths[row]..;
            for part in shape.parts() {
                for number in numbers.by_ref().take(part.paths().len()) {
                    draw(number, block);
                    block.end_path();
                }
                block.end_part(part.dimension());
            }
            block.end_feature(shape.kind());
        })
    }
}
