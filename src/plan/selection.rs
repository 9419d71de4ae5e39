//! Which cells make rows.

use super::operation::Operation;
use crate::faces::overlay::Wanted;
use crate::faces::sources::LayerSet;
use crate::kernel::Dimension;

#[derive(Clone, Copy)]
pub(crate) struct Selection {
    pub operation: Operation,
    layer_count: usize,
    /// Rows must have all of the first layers, and none of the second.
    wanted: [LayerSet; 2],
    /// Whether rows may have each dimension.
    dimensions: [bool; 3],
    /// Whether rows get the lines and points at which features only touch.
    pub keeps_touches: bool,
    /// Whether one edge may stand for all between the same two faces.
    pub samples_touches: bool,
}

impl Selection {
    /// Rows may have the given dimensions, and have none of the lines and points at which features only touch.
    pub fn new(operation: Operation, layer_count: usize, dimensions: [bool; 3]) -> Self {
        Self {
            operation,
            layer_count,
            wanted: [0; 2],
            dimensions,
            keeps_touches: false,
            samples_touches: false,
        }
    }

    /// All of every feature.
    pub fn everything(layer_count: usize) -> Self {
        Self::new(Operation::Union, layer_count, [true; 3])
    }

    /// The same, with a sample of the lines and points at which features only touch.
    pub fn with_touches(self) -> Self {
        Self { dimensions: [true; 3], keeps_touches: true, samples_touches: true, ..self }
    }

    /// The layers whose features make up the rows of a place where the given layers are.
    #[inline]
    pub fn shown(self, present: LayerSet) -> LayerSet {
        let (shown, [with, without]) = (self.operation.shown(present, self.layer_count), self.wanted);
        if shown & (with | without) == with { shown } else { 0 }
    }

    /// Just the rows that have some layers and lack others.
    pub fn only(self, with: LayerSet, without: LayerSet) -> Self {
        Self { wanted: [with, without], ..self }
    }

    /// The cells that the rows are made of.
    pub fn cells(self) -> Wanted {
        match (self.keeps(Dimension::Polygon), self.keeps_up_to(Dimension::Line)) {
            (true, true) => Wanted::All,
            (true, false) => Wanted::Faces,
            (false, _) => Wanted::LinesAndPoints,
        }
    }

    pub fn keeps_up_to(self, dimension: Dimension) -> bool {
        self.dimensions[..=dimension as usize].contains(&true)
    }

    /// Whether the polygons of a layer are in a row where they meet nothing.
    pub fn keeps_polygons_of(self, layer: usize) -> bool {
        self.keeps(Dimension::Polygon) && self.shown(1 << layer) != 0
    }

    pub fn keeps(self, dimension: Dimension) -> bool {
        self.dimensions[dimension as usize]
    }
}
