//! What a format's reader returns, and the checks that every format shares.

use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_schema::Field;
use rayon::prelude::*;

use super::geometry::zm;
use super::options::{Given, ReadOptions};
use crate::advice::Setting;
use crate::crs::Crs;
use crate::kernel::{Bounds, Point, Shapes, ShapesBuilder};
use crate::layer::Layer;
use crate::notice::{Notice, Notices};
use crate::operations::Excerpt;
use crate::table::{Cells, Declared, build_column, table_of};
use crate::{Error, Result};

/// The geometry of a run of features, and what was changed to make it fit.
#[derive(Default)]
pub(super) struct Block {
    pub shapes: ShapesBuilder,
    /// Whether its points are from columns of coordinates, which other columns may add to.
    pub is_from_columns: bool,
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
    pub notices: Notices,
    /// The rows that it has, if an index has spared the reader others.
    pub excerpt: Option<Excerpt>,
    /// A box around those others, where they could tell against the implied system.
    pub unread: Option<Bounds>,
    pub has_covering: bool,
    pub taken: Taken,
}

/// The options that a file had a use for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Taken {
    pub geometry_column: bool,
    pub crs: bool,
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

    pub fn into_layer(self, name: &str, options: &ReadOptions) -> Result<(Layer, Taken)> {
        let embedded = self.embedded_crs();
        let Self { blocks, columns, crs, implied_crs, mut notices, excerpt, unread, has_covering, mut taken } =
            self;
        if let Some(Given { text, is_shared: false }) =
            options.geometry_column.as_ref().filter(|_| !taken.geometry_column)
        {
            return Err(Error::usage(format!(
                "its geometry is not in a column {text:?}, and only CSV and Parquet offer a choice"
            )));
        }
        if blocks.iter().any(|block| block.had_curves) {
            notices.push("curves were turned into segments, one for about every 4 degrees of arc");
        }
        let is_from_columns = blocks.iter().any(|block| block.is_from_columns);
        let mut shapes = Shapes::from_blocks(blocks.into_iter().map(|block| block.shapes));
        if options.keep_zm && is_from_columns {
            shapes = zm::from_columns(shapes, &columns, &mut notices);
        } else if !options.keep_zm && shapes.axes().any() {
            shapes.drop_zm();
            notices.push(
                Notice::from("Z and M values were dropped").advise(Setting::on("keep_zm") + " keeps them"),
            );
        }
        let table = table_of(columns, shapes.len(), &mut notices)?;
        let mut layer = Layer { has_covering, ..Layer::new(name, shapes, table) };
        layer.decimal_mark = options.given_decimal_mark()?;
        layer.name.excerpt = excerpt.map(Arc::new);
        layer.shapes.check_range().map_err(|error| layer.name.blame(error))?;

        let embedded = embedded.map_err(|error| layer.name.blame(error))?;
        if let (Some(declared), Some(embedded)) = (&crs, &embedded)
            && !declared.is_same_as(embedded)
        {
            notices
                .push(format!("it declares {declared}, which was used, but its geometries name {embedded}"));
        }
        let (named, is_implied) = (crs.or(embedded), implied_crs.is_some());
        let is_in_degrees =
            |_: &Crs| could_be_degrees(layer.shapes.bounds().union(unread.unwrap_or(Bounds::EMPTY)));
        let own = named.clone().or_else(|| implied_crs.filter(is_in_degrees));
        let given = options.given_crs(own.as_ref())?;
        taken.crs = given.is_some();
        match (&given, named) {
            (Some(given), Some(named)) if !given.is_same_as(&named) => {
                notices.push(format!("it names {named}, and was taken to be in {given}, as asked"));
            }
            (None, None) if is_implied && own.is_none() => notices.push(
                Notice::from("it is not in longitude and latitude and names no CRS, so the CRS is unknown")
                    .advise(Setting::named("crs") + " names it"),
            ),
            _ => {}
        }
        layer.crs = given.or(own);

        layer.notices = notices.in_input(name);
        Ok((layer, taken))
    }
}

fn mixed_srids(first: i32, other: i32) -> Error {
    Error::data(format!("SRID {other} differs from an earlier one, {first}"))
}

/// Allows longitudes up to 360, and the slight overshoot at the poles that real world maps have.
pub(super) fn could_be_degrees(Bounds { min, max }: Bounds) -> bool {
    min.x >= -361.0 && max.x <= 361.0 && min.y >= -91.0 && max.y <= 91.0
}
