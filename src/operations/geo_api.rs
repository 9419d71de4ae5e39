//! Overlays of `geo` geometries.

use geo::Geometry;
use rayon::prelude::*;

use super::{Input, Options, dissolve_shapes, overlay_shapes};
use crate::Result;
use crate::collect::rows::Pieces;
use crate::kernel::{Shapes, ToGeometry};
use crate::plan::Operation;

/// One row of the result of an overlay.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    geometry: Geometry,
    /// Each source as its layer and its row, in that order.
    sources: Vec<(usize, usize)>,
}

impl Piece {
    /// The narrowest type that holds it. Polygons are valid, with shells counter-clockwise and holes clockwise.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The geometry, without a copy.
    pub fn into_geometry(self) -> Geometry {
        self.geometry
    }

    /// The row of the feature in the given layer that this piece comes from, if it comes from one.
    pub fn source(&self, layer: usize) -> Option<usize> {
        self.sources(layer).next()
    }

    /// The rows of all features in the given layer that this piece comes from, in ascending order. There can be
    /// several with [`Rows::Faces`](crate::Rows::Faces), and after [`dissolve`].
    pub fn sources(&self, layer: usize) -> impl Iterator<Item = usize> {
        self.sources.iter().filter(move |source| source.0 == layer).map(|source| source.1)
    }
}

/// Overlays two layers of geometries.
///
/// The result has one piece for each pair of features that overlap, then what is left of each feature of `a`,
/// then of `b`, as far as the operation keeps these. Rings may cross themselves and features may overlap.
///
/// ```
/// use geo::{Area, Rect};
/// use overlace::Operation;
///
/// let parcels = [Rect::new((0.0, 0.0), (2.0, 2.0))];
/// let floods = [Rect::new((1.0, 1.0), (3.0, 3.0))];
/// let pieces = overlace::overlay(&parcels, &floods, Operation::Identity)?;
///
/// let rows: Vec<_> = pieces.iter().map(|p| (p.source(0), p.source(1), p.geometry().unsigned_area())).collect();
/// assert_eq!(rows, [(Some(0), Some(0), 1.0), (Some(0), None, 3.0)]);
/// # Ok::<(), overlace::Error>(())
/// ```
///
/// # Errors
/// If a coordinate is not finite, or is larger than 1e100.
pub fn overlay(
    a: impl IntoIterator<Item: ToGeometry>,
    b: impl IntoIterator<Item: ToGeometry>,
    operation: Operation,
) -> Result<Vec<Piece>> {
    overlay_flat(&[Shapes::of(a), Shapes::of(b)], operation, &Options::default())
}

/// Overlays up to 64 layers in one sweep, with options. To mix types of geometry, use [`Geometry`].
///
/// ```
/// use geo::Rect;
/// use overlace::{Operation, Options, Rows};
///
/// let buffers = [Rect::new((0.0, 0.0), (2.0, 2.0)), Rect::new((1.0, 1.0), (3.0, 3.0))];
/// let faces = overlace::overlay_all([&buffers], Operation::Union, &Options::default().rows(Rows::Faces))?;
///
/// let depths: Vec<_> = faces.iter().map(|face| face.sources(0).count()).collect();
/// assert_eq!(depths, [1, 2, 1]);
/// # Ok::<(), overlace::Error>(())
/// ```
///
/// # Errors
/// If a coordinate is out of range, or the options or the number of layers do not suit the operation.
pub fn overlay_all(
    layers: impl IntoIterator<Item: IntoIterator<Item: ToGeometry>>,
    operation: Operation,
    options: &Options,
) -> Result<Vec<Piece>> {
    overlay_flat(&layers.into_iter().map(Shapes::of).collect::<Vec<_>>(), operation, options)
}

fn overlay_flat(layers: &[Shapes], operation: Operation, options: &Options) -> Result<Vec<Piece>> {
    options.refuse_fields()?;
    options.run(|monitor| {
        let inputs: Vec<Input<'_>> =
            layers.iter().enumerate().map(|(layer, shapes)| Input::numbered(layer, shapes)).collect();
        inputs.iter().try_for_each(Input::check_range)?;
        let pieces = overlay_shapes(&inputs, operation, &options.for_overlay()?, monitor)?.pieces;
        Ok(to_geo(&pieces, layers.len()))
    })
}

/// Joins the geometries that have equal keys. There is one piece for each key, in ascending order.
///
/// ```
/// use geo::{Area, Rect};
///
/// let tracts = [("north", Rect::new((0.0, 1.0), (1.0, 2.0))), ("north", Rect::new((1.0, 1.0), (2.0, 2.0)))];
/// let districts = overlace::dissolve(tracts, &Default::default())?;
///
/// assert_eq!(districts[0].geometry().unsigned_area(), 2.0);
/// assert!(districts[0].sources(0).eq([0, 1]));
/// # Ok::<(), overlace::Error>(())
/// ```
///
/// # Errors
/// If a coordinate is out of range, or an option other than the grid size and the threads is set.
pub fn dissolve<K: Ord>(
    features: impl IntoIterator<Item = (K, impl ToGeometry)>,
    options: &Options,
) -> Result<Vec<Piece>> {
    let mut groups: std::collections::BTreeMap<K, Vec<u32>> = Default::default();
    let shapes = Shapes::of(features.into_iter().zip(0..).map(|((key, geometry), row)| {
        groups.entry(key).or_default().push(row);
        geometry
    }));
    let groups = groups.into_values().collect();
    options.run(|monitor| {
        let input = Input::numbered(0, &shapes);
        input.check_range()?;
        Ok(to_geo(&dissolve_shapes(&input, groups, options.for_dissolve()?, monitor)?, 1))
    })
}

fn to_geo(pieces: &Pieces, layer_count: usize) -> Vec<Piece> {
    let piece = |(piece, shape): (usize, crate::kernel::Shape<'_>)| Piece {
        geometry: shape.to_geometry().unwrap_or(Geometry::GeometryCollection(Default::default())),
        sources: (0..layer_count)
            .flat_map(|layer| pieces.sources(piece, layer).iter().map(move |&row| (layer, row as usize)))
            .collect(),
    };
    pieces.shapes.par_iter().enumerate().map(piece).collect()
}
