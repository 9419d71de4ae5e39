//! Some features of a layer, and how they enter the sweeps of a pass.

use crate::faces::sources::{Operand, Originals};
use crate::kernel::Shapes;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// All that can matter are in each sweep.
    Together,
    /// In the first such group one at a time, or a bundle of lines. In a later one, a few at a time. A sweep is then only
    /// right where features of all these groups are.
    Apart,
    /// As the union of their polygons, which has the row 0.
    Merged,
    /// The same, but merged anew around the one other group: around each feature if that is apart, or else each cluster.
    MergedNearby,
}

#[derive(Clone, Copy)]
pub(crate) struct Group<'a, 'r> {
    pub shapes: &'a Shapes,
    /// What its lines were, if they have been simplified.
    pub originals: Option<&'a Originals<'a>>,
    /// In ascending order.
    pub rows: &'r [u32],
    /// Whether its points, lines and polygons take part.
    pub dimensions: [bool; 3],
    pub role: Role,
}

impl<'a, 'r> Group<'a, 'r> {
    pub fn new(shapes: &'a Shapes, rows: &'r [u32], is_deep: bool) -> Self {
        let role = if is_deep { Role::Apart } else { Role::Together };
        Self { shapes, originals: None, rows, dimensions: [true; 3], role }
    }

    pub(super) fn operand(self) -> Operand<'a> {
        let mut operand = Operand { originals: self.originals, ..Operand::of_rows(self.shapes, self.rows) };
        if self.dimensions.contains(&false) {
            operand.parts.retain(|(_, part)| self.dimensions[part.dimension() as usize]);
        }
        operand
    }
}
