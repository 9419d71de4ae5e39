//! What the tasks of `overlace.dask` do to the features at hand. Python chooses the features, by their places in a shard.

mod attributes;
mod jobs;
mod outlines;
mod summary;
mod survey;
mod windows;

use super::{ArrowTable, Run};
use crate::crs::{self, Crs, Need};
pub use crate::formats::parts::{Layout, Slice, Storage, dataset_files};
use crate::kernel::{Bounds, Dimension, Kind, Point, Shapes, ShapesBuilder};
pub use crate::layer::shards::{Reading, TellingCells};
use crate::notice::{Notice, Notices};
use crate::operations::Input;
pub use crate::operations::tables::partial::{Firsts, Portion, Subtotals};
use crate::plan::Route;
use crate::table::table_of;
use crate::{Error, Layer, Options, ReadOptions, Result};
pub use attributes::Attributes;
pub use jobs::Overlaid;
pub use summary::SourceFields;
pub use survey::{Edge, depth_hits, depth_sample};
pub use windows::meeting;

/// The least x and y of a box and then the greatest, or NaN for no box.
pub type Corners = [f64; 4];

/// What messages call a shard. The layers have been checked before they were dealt out.
const NAME: &str = "a tile";

/// The geometry of some features of a layer.
pub struct Shard(Shapes);

impl Run {
    /// `whole` says which whole layers overlap deeply, and whether the first has each dimension. Both bear on the rows.
    /// Sizes are measured in `crs`.
    pub fn in_tile_of(self, whole: Option<(u64, [bool; 3])>, crs: Option<&str>) -> Result<Self> {
        let Some((deep, dimensions)) = whole else { return Ok(self) };
        let route = Route { deep: Some(deep), ..Route::default() };
        let options = Options { first_dimensions: Some(dimensions), route, ..self.0 };
        Ok(Self(if crs.is_some() {
            bare_layer("", Shapes::default(), crs)?.measuring(&options)?
        } else {
            options
        }))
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
    /// With its CRS and the notices, which name no input. Errors count features from `first_row`.
    pub fn read(table: &ArrowTable, first_row: usize) -> Result<(Self, Option<String>, Notices)> {
        let layer =
            table.to_layer(&[], &ReadOptions::default()).map_err(|error| error.after_features(first_row))?;
        let notices = layer.notices.into_iter().map(Notice::unnamed).collect();
        Ok((Self(layer.shapes), layer.crs.as_ref().map(Crs::text_with_epoch), notices))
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

    /// The same features in the CRS of another layer, which has this extent.
    pub fn moved(
        &self,
        (name, first_row): (&str, usize),
        [from, to]: [&str; 2],
        extent: Corners,
    ) -> Result<(Self, String)> {
        let (from, to, other) = (Crs::given(from)?, Crs::given(to)?, Self::of_boxes(&[extent]));
        let (moved, notice) = crs::reproject(&self.0, &from, &to, Need::All(&other.0))
            .map_err(|error| error.after_features(first_row).in_input(name))?;
        Ok((Self(moved), notice))
    }

    /// Fails at the first feature that has no place on the ellipsoid.
    pub fn check_measurable(&self, name: &str, first_row: usize, Run(options): &Run) -> Result<()> {
        self.input(name).check_measurable(options.metric()).map_err(|error| error.after_features(first_row))
    }

    /// A rectangle for each box.
    pub fn of_boxes(boxes: &[Corners]) -> Self {
        let mut shapes = ShapesBuilder::default();
        for bounds @ Bounds { min, max } in boxes.iter().copied().map(bounds_of) {
            if !bounds.is_empty() {
                shapes.extend([min, Point::new(max.x, min.y), max, Point::new(min.x, max.y), min]);
            }
            shapes.end_part(Dimension::Polygon);
            shapes.end_feature(Kind::Single(Dimension::Polygon));
        }
        Self(shapes.finish())
    }

    fn input(&self, name: &str) -> Input<'_> {
        Input { name: name.into(), shapes: &self.0 }
    }
}

/// Whether two texts name one CRS.
pub fn same_crs(one: &str, other: &str) -> bool {
    Crs::parse(one).zip(Crs::parse(other)).is_some_and(|(one, other)| one.is_same_as(&other))
}

/// A whole layer, by its name, its CRS and its extent.
pub type Extent<'a> = (&'a str, Option<&'a str>, Corners);

/// The notices of taking the coordinates of a layer as they are in the CRS of another, such as that of an epoch.
pub fn alignment_notices(layer: Extent<'_>, reference: Extent<'_>) -> Result<Vec<String>> {
    let [layer, reference] =
        [layer, reference].map(|(name, crs, extent)| bare_layer(name, Shard::of_boxes(&[extent]).0, crs));
    Ok(layer?.alignment_notices(&reference?))
}

/// Whether sizes in the CRS of a layer are measured on the ellipsoid, if `asked` is what the user has said. Fails if
/// they cannot be measured.
pub fn is_geodesic(name: &str, crs: Option<&str>, asked: Option<bool>) -> Result<bool> {
    let (layer, options) =
        (bare_layer(name, Shapes::default(), crs)?, Options { geodesic: asked, ..Options::default() });
    layer.check_measurable(&options)?;
    Ok(layer.measuring(&options)?.geodesic == Some(true))
}

/// The notice of a projection that distorts within an extent. Each sample of boxes of features comes with whether their
/// sizes and their shares are measured.
pub fn distortion_notice(
    (name, crs, extent): Extent<'_>,
    samples: &[(Vec<Corners>, bool, bool)],
) -> Result<Option<Notice>> {
    let shards: Vec<_> = samples.iter().map(|(boxes, ..)| Shard::of_boxes(boxes)).collect();
    let samples = shards.iter().zip(samples).map(|(shard, &(_, sizes, shares))| (&shard.0, sizes, shares));
    Ok(bare_layer(name, Shapes::default(), crs)?
        .distortion_of_samples(&Vec::from_iter(samples), bounds_of(extent)))
}

fn bare_layer(name: &str, shapes: Shapes, crs: Option<&str>) -> Result<Layer> {
    let table = table_of(Vec::new(), shapes.len(), &mut Notices::default())?;
    Ok(Layer { crs: crs.and_then(Crs::parse), ..Layer::new(name, shapes, table) })
}

pub(super) fn bounds_of([left, bottom, right, top]: Corners) -> Bounds {
    let bounds = Bounds { min: Point::new(left, bottom), max: Point::new(right, top) };
    if left <= right && bottom <= top { bounds } else { Bounds::EMPTY }
}
