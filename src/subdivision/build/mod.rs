//! Subdivisions from polygons, from curves, and from other subdivisions.

pub(super) mod extract;
pub(super) mod frame;
mod overlay;
pub(super) mod parents;

use self::extract::Extract;
use self::frame::{EdgeList, arrange};
use super::{Curve, Subdivision};
use crate::faces::Owners;
use crate::kernel::{Dimension, ShapesBuilder, ToGeometry};
use crate::sweep::{Path, Paths, Source};
use crate::{Error, Result};

impl<T: Clone> Subdivision<Vec<T>> {
    /// The subdivision that the rings of some polygons draw. Each comes with its data, and each face gets the data
    /// of all that cover it, in input order: none in a gap, and several where they overlap.
    ///
    /// # Errors
    /// If a coordinate is out of range, or a geometry is a line or a point.
    pub fn from_polygons(features: impl IntoIterator<Item = (impl ToGeometry, T)>) -> Result<Self> {
        let (mut shapes, mut data) = (ShapesBuilder::default(), Vec::new());
        for (geometry, own) in features {
            shapes.push_geometry(&geometry);
            data.push(own);
        }
        let shapes = shapes.finish();
        shapes.check_range()?;

        let (mut paths, mut rows) = (Paths::default(), Vec::new());
        for (row, part) in
            shapes.iter().enumerate().flat_map(|(row, shape)| shape.parts().map(move |part| (row, part)))
        {
            if part.dimension() != Dimension::Polygon {
                return Err(Error::data("this is a line or a point, not a polygon").in_feature(row));
            }
            part.paths().for_each(|ring| paths.add(ring, Path::Boundary(rows.len() as Source)));
            rows.push(row);
        }
        let arrangement = arrange(&paths)?;
        let owners = Owners::new(&arrangement.graph, &arrangement.faces, &(0..rows.len() as Source));
        let Extract { dcel, faces, .. } = Extract::new(&arrangement, |_| true);
        let data_of = |&face| {
            let mut covering = Vec::new();
            owners.sets.for_each(owners.of[face], &mut |polygon| covering.push(rows[polygon as usize]));
            covering.dedup();
            covering.into_iter().map(|row| data[row].clone()).collect()
        };
        Ok(Self::with_data(dcel, faces.iter().map(data_of), std::iter::repeat(())))
    }
}

impl Subdivision<(), Vec<usize>> {
    /// The arrangement of any segments, rays and lines. They may cross, overlap and end anywhere. Each edge gets the
    /// places in the input of the curves that it is part of. A segment of no length draws nothing.
    ///
    /// ```
    /// use overlace::subdivision::{Curve, Subdivision};
    ///
    /// let line = |y: f64, slope: f64| Curve::Line { point: (0.0, y).into(), direction: (1.0, slope).into() };
    /// let almost_parallel = Subdivision::from_curves([line(0.0, 0.0), line(1.0, -0.5f64.powi(200))])?;
    ///
    /// let crossing = almost_parallel.vertices().next().and_then(|vertex| vertex.position());
    /// assert_eq!(crossing, Some((2f64.powi(200), 0.0).into()));
    /// assert_eq!(almost_parallel.faces().count(), 4);
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate is out of range, a direction is zero, or two curves cross beyond the largest double.
    pub fn from_curves(curves: impl IntoIterator<Item: Into<Curve>>) -> Result<Self> {
        let ends = |(row, curve): (usize, Curve)| curve.ends().map_err(|error| error.in_feature(row));
        let curves: Vec<_> =
            curves.into_iter().map(Into::into).enumerate().map(ends).collect::<Result<_>>()?;
        let arrangement = EdgeList::of_curves(&curves).arrange()?;
        let Extract { dcel, edges, .. } = Extract::new(&arrangement, |_| true);
        let curves_of = |&edge| arrangement.graph.sources(edge).iter().map(|&row| row as usize).collect();
        Ok(Self::with_data(dcel, std::iter::repeat(()), edges.iter().map(curves_of)))
    }
}
