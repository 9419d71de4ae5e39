//! What a format's reader returns, and the checks that every format shares.

use arrow_array::ArrayRef;
use arrow_schema::Field;
use rayon::prelude::*;

use crate::Result;
use crate::crs::Crs;
use crate::kernel::{Point, Shapes, ShapesBuilder};
use crate::layer::Layer;
use crate::table::{Cells, Declared, build_column, table_of};

/// The geometry of a run of features, and what was changed to make it fit.
#[derive(Default)]
pub(super) struct Block {
    pub shapes: ShapesBuilder,
    pub dropped_z_or_m: bool,
    pub had_curves: bool,
}

impl Block {
    /// With room for the points in this many bytes of a binary format.
    pub fn for_bytes(size: usize) -> Self {
        Self { shapes: ShapesBuilder::with_capacity(size / size_of::<Point>()), ..Self::default() }
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub blocks: Vec<Block>,
    pub columns: Vec<(Field, ArrayRef)>,
    pub crs: Option<Crs>,
    /// The file names no system, and its format implies WGS 84. Coordinates may show that to be untrue.
    pub implies_wgs84: bool,
    pub notices: Vec<String>,
}

impl Draft {
    /// Builds the table in parallel, from each field's name, declared type and cells. The blocks come first.
    pub fn set_columns<'a>(
        &mut self,
        columns: impl IntoParallelIterator<Item = (impl AsRef<str>, Declared, Cells<'a>)>,
    ) {
        let rows = self.blocks.iter().map(|block| block.shapes.len()).sum();
        let columns = columns.into_par_iter();
        self.columns = columns
            .map(|(name, declared, cells)| build_column(name.as_ref(), &declared, &cells, rows))
            .collect();
    }

    pub fn into_layer(self, name: &str) -> Result<Layer> {
        let Self { blocks, columns, mut crs, implies_wgs84, mut notices } = self;
        if blocks.iter().any(|block| block.dropped_z_or_m) {
            notices.push("Z and M values were dropped".into());
        }
        if blocks.iter().any(|block| block.had_curves) {
            notices.push("curves were turned into segments, one for about every 4 degrees of arc".into());
        }
        let shapes = Shapes::from_blocks(blocks.into_iter().map(|block| block.shapes));
        shapes.check_range()?;
        if implies_wgs84 && could_be_degrees(&shapes) {
            crs = Some(Crs::wgs84());
        } else if implies_wgs84 {
            notices.push(
                "it names no coordinate system and is not in longitude and latitude, so the system is unknown"
                    .into(),
            );
        }
        let table = table_of(columns, shapes.len(), &mut notices)?;
        let notices = notices.into_iter().map(|notice| format!("{name}: {notice}")).collect();
        Ok(Layer { name: name.to_owned(), shapes, table, crs, notices, coverage: None })
    }
}

/// Allows longitudes up to 360, and the slight overshoot at the poles that real world maps have.
fn could_be_degrees(shapes: &Shapes) -> bool {
    shapes.par_iter().all(|shape| shape.points().iter().all(|at| at.x.abs() <= 361.0 && at.y.abs() <= 91.0))
}
