//! What the tasks of `overlace.dask` do to the features at hand. Python chooses the features, by their places in a shard.

mod attributes;
mod jobs;
mod outlines;
mod survey;
mod windows;

use super::{ArrowTable, Run};
use crate::crs::{Crs, Need};
use crate::kernel::{Bounds, Dimension, Kind, Point, Shapes, ShapesBuilder};
use crate::operations::Input;
pub use crate::operations::tables::partial::{Allotted, Sparse};
use crate::plan::Route;
use crate::table::table_of;
use crate::{Error, Layer, Options, Result};
pub use attributes::Attributes;
pub use jobs::Overlaid;
pub use survey::piling_limit;
pub use windows::meeting;

/// The least x and y of a box and then the greatest, or NaN for no box.
pub type Corners = [f64; 4];

/// The geometry of some features of a layer.
pub struct Shard(Shapes);

impl Run {
    /// `whole` says which whole layers overlap deeply, and whether the first has each dimension. Both bear on the rows.
    pub fn in_tile_of(self, whole: Option<(u64, [bool; 3])>) -> Self {
        let Some((deep, dimensions)) = whole else { return self };
        let route = Route { deep: Some(deep), ..Route::default() };
        Self(Options { first_dimensions: Some(dimensions), route, ..self.0 })
    }
}

/// Makes the calling thread a pool of its own, for good. A task makes many small calls, and a new thread for each
/// would cost more than the work.
pub fn stay_on_this_thread() -> Result<()> {
    if rayon::current_thread_index().is_none() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
        std::mem::forget(pool.map_err(Error::data)?);
    }
    Ok(())
}

impl Shard {
    /// With its coordinate system and the notices. Errors count features from `first_row`.
    pub fn read(table: &ArrowTable, first_row: usize) -> Result<(Self, Option<String>, Vec<String>)> {
        let (layer, _) = table.to_layer(&[], false).map_err(|error| error.after_features(first_row))?;
        Ok((Self(layer.shapes), layer.crs.map(|crs| crs.text().into()), layer.notices))
    }

    /// A table with one column, of WKB.
    pub fn to_table(&self) -> Result<ArrowTable> {
        ArrowTable::of(&bare_layer("", self.0.clone(), None)?, "geometry")
    }

    pub fn joined(shards: &[&Self]) -> Self {
        Self(Shapes::from_blocks(shards.iter().flat_map(|shard| shard.0.clone().into_blocks())))
    }

    pub fn take(&self, places: &[i64]) -> Self {
        Self(self.0.select(&Vec::from_iter(places.iter().map(|&place| place as u32))))
    }

    /// The same features in the system of another layer, which has this extent, and the notice if they have moved.
    pub fn moved(
        &self,
        (name, first_row): (&str, usize),
        [from, to]: [&str; 2],
        extent: Corners,
    ) -> Result<(Self, Vec<String>)> {
        let (own, other) = (bare_layer(name, self.0.clone(), Some(from))?, Self::of_box(extent));
        let (reference, mut notices) = (bare_layer("", other.0, Some(to))?, Vec::new());
        let moved = own.moved_to(&reference, Need::All(&reference.shapes), &Options::default(), &mut notices);
        Ok((Self(moved.map_err(|error| error.after_features(first_row))?.into_owned()), notices))
    }

    /// Fails at the first feature that is not in longitude and latitude.
    pub fn check_on_globe(&self, name: &str, first_row: usize) -> Result<()> {
        let checked = self.input(name).check_measurable(&Options::default().geodesic(true));
        checked.map_err(|error| error.after_features(first_row))
    }

    /// One rectangle.
    pub fn of_box(corners: Corners) -> Self {
        let (bounds @ Bounds { min, max }, mut shapes) = (bounds_of(corners), ShapesBuilder::default());
        if !bounds.is_empty() {
            shapes.extend([min, Point::new(max.x, min.y), max, Point::new(min.x, max.y), min]);
        }
        shapes.end_part(Dimension::Polygon);
        shapes.end_feature(Kind::Single(Dimension::Polygon));
        Self(shapes.finish())
    }

    fn input(&self, name: &str) -> Input<'_> {
        Input { name: name.into(), shapes: &self.0 }
    }
}

/// Whether two texts name one coordinate system.
pub fn same_system(one: &str, other: &str) -> bool {
    Crs::parse(one).zip(Crs::parse(other)).is_some_and(|(one, other)| one.is_same_as(&other))
}

/// Whether sizes in the system of a layer are measured on the ellipsoid. Fails if they cannot be measured.
pub fn is_geodesic(name: &str, crs: Option<&str>) -> Result<bool> {
    let layer = bare_layer(name, Shapes::default(), crs)?;
    layer.check_measurable(&Options::default()).map(|()| layer.is_geographic())
}

fn bare_layer(name: &str, shapes: Shapes, crs: Option<&str>) -> Result<Layer> {
    let table = table_of(Vec::new(), shapes.len(), &mut Vec::new())?;
    Ok(Layer { crs: crs.and_then(Crs::parse), ..Layer::new(name, shapes, table) })
}

fn bounds_of([left, bottom, right, top]: Corners) -> Bounds {
    let bounds = Bounds { min: Point::new(left, bottom), max: Point::new(right, top) };
    if left <= right && bottom <= top { bounds } else { Bounds::EMPTY }
}
