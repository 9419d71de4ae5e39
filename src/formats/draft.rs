//! What a format's reader returns, and the checks that every format shares.

use arrow_array::ArrayRef;
use arrow_schema::Field;
use rayon::prelude::*;

use crate::crs::Crs;
use crate::kernel::{Point, Shapes, ShapesBuilder};
use crate::layer::Layer;
use crate::table::{Cells, Declared, build_column, table_of};
use crate::{Error, Result};

/// The geometry of a run of features, and what was changed to make it fit.
#[derive(Default)]
pub(super) struct Block {
    pub shapes: ShapesBuilder,
    pub dropped_z_or_m: bool,
    pub had_curves: bool,
    /// The EPSG code that its geometries carry, as those of PostGIS do, and the first row that has it.
    pub srid: Option<(i32, usize)>,
}

impl Block {
    /// With room for the points in this many bytes of a binary format.
    pub fn for_bytes(size: usize) -> Self {
        Self { shapes: ShapesBuilder::with_capacity(size / size_of::<Point>()), ..Self::default() }
    }

    /// Notes the code of the open feature. One that is not positive says "unknown".
    pub fn set_srid(&mut self, srid: i32) -> Result<()> {
        match self.srid {
            _ if srid <= 0 => {}
            Some((first, _)) if first != srid => return Err(mixed_srids(first, srid)),
            Some(_) => {}
            None => self.srid = Some((srid, self.shapes.len())),
        }
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub blocks: Vec<Block>,
    pub columns: Vec<(Field, ArrayRef)>,
    pub crs: Option<Crs>,
    /// The longitude and latitude that the format implies if the file names no system. Coordinates may show that to be
    /// untrue.
    pub implied_crs: Option<Crs>,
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

    /// The system that the geometries themselves name.
    pub fn embedded_crs(&self) -> Result<Option<Crs>> {
        let (mut found, mut first_row) = (None, 0);
        for block in &self.blocks {
            if let Some((srid, row)) = block.srid
                && let first = *found.get_or_insert(srid)
                && first != srid
            {
                return Err(mixed_srids(first, srid).in_feature(first_row + row));
            }
            first_row += block.shapes.len();
        }
        Ok(found.map(|srid| Crs::from_code("EPSG", srid)))
    }

    pub fn into_layer(self, name: &str) -> Result<Layer> {
        let embedded = self.embedded_crs()?;
        let Self { blocks, columns, crs, implied_crs, mut notices } = self;
        if let (Some(declared), Some(embedded)) = (&crs, &embedded)
            && !declared.is_same_as(embedded)
        {
            notices
                .push(format!("it declares {declared}, which was used, but its geometries name {embedded}"));
        }
        let mut crs = crs.or(embedded);
        let implied_crs = implied_crs.filter(|_| crs.is_none());
        if blocks.iter().any(|block| block.dropped_z_or_m) {
            notices.push("Z and M values were dropped".into());
        }
        if blocks.iter().any(|block| block.had_curves) {
            notices.push("curves were turned into segments, one for about every 4 degrees of arc".into());
        }
        let shapes = Shapes::from_blocks(blocks.into_iter().map(|block| block.shapes));
        shapes.check_range()?;
        if implied_crs.is_some() && could_be_degrees(&shapes) {
            crs = implied_crs;
        } else if implied_crs.is_some() {
            notices.push(
                "it names no coordinate system and is not in longitude and latitude, so the system is unknown"
                    .into(),
            );
        }
        let table = table_of(columns, shapes.len(), &mut notices)?;
        let notices = notices.into_iter().map(|notice| format!("{name}: {notice}")).collect();
        Ok(Layer { crs, notices, ..Layer::new(name, shapes, table) })
    }
}

fn mixed_srids(first: i32, other: i32) -> Error {
    Error::data(format!("SRID {other} differs from an earlier one, {first}"))
}

/// Allows longitudes up to 360, and the slight overshoot at the poles that real world maps have.
fn could_be_degrees(shapes: &Shapes) -> bool {
    shapes.par_iter().all(|shape| shape.points().iter().all(|at| at.x.abs() <= 361.0 && at.y.abs() <= 91.0))
}
