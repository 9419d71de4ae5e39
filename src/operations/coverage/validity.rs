//! The validity of one feature's polygons, by the rules of the OGC, exactly.

use std::borrow::Cow;

use super::rings::Rings;
use crate::Result;
use crate::collect::rows::face_rows::FaceRows;
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::Operand;
use crate::kernel::{Dimension, Kind, Shape, Shapes};
use crate::monitor::Monitor;
use crate::operations::zm::{self, Origin};
use crate::parallel::try_map;

pub(super) fn is_valid(shape: Shape<'_>, monitor: &Monitor) -> Result<bool> {
    Ok(redrawn(shape, monitor)?.is_none())
}

/// A layer of the one feature that covers what this one does and is valid, unless this one is.
fn redrawn(shape: Shape<'_>, monitor: &Monitor) -> Result<Option<Shapes>> {
    let monitor = &monitor.for_part()?;
    let alone = Overlay::new(&[Operand::of([(0, shape)])], Wanted::Faces, None, monitor)?;
    let traced = FaceRows::of_layer(&alone, 0).shapes(&alone, 1, monitor)?;
    Ok((Rings::of(shape, |_| true) != Rings::of(traced.get(0), |_| true)).then_some(traced))
}

/// The features after a reprojection, with those redrawn that it has cut or folded, and the rows of those.
/// One that was not valid before stays as it is.
pub(crate) fn validated(given: &Shapes, moved: Shapes, monitor: &Monitor) -> Result<(Shapes, Vec<u32>)> {
    let [before, after] = [given, &moved].map(polygons);
    let mended = try_map(0..moved.len(), |row| {
        let is_cut = || {
            before
                .get(row)
                .parts()
                .zip(after.get(row).parts())
                .any(|(a, b)| a.paths().len() != b.paths().len())
        };
        match after.get(row).is_empty() {
            true => Ok(None),
            false => match redrawn(after.get(row), monitor)? {
                Some(mut mended) if is_cut() || is_valid(before.get(row), monitor)? => {
                    let own = [row as u32];
                    zm::from_groups(&mut mended, Origin::unmoved(&after), |_| &own, &monitor.for_part()?)?;
                    Ok(Some(mended))
                }
                _ => Ok(None),
            },
        }
    })?;
    let rows: Vec<u32> =
        (0..).zip(&mended).filter_map(|(row, mended)| mended.as_ref().map(|_| row)).collect();
    if rows.is_empty() {
        return Ok((moved, rows));
    }
    let shapes = moved.rewritten(|row, shape, block| {
        let is_mended = mended[row].is_some();
        let kept = shape.parts().filter(|part| !is_mended || part.dimension() != Dimension::Polygon);
        mended[row]
            .iter()
            .flat_map(|alone| alone.get(0).parts())
            .chain(kept)
            .for_each(|part| block.push_part(part));
        block.end_feature_like(shape);
    });
    Ok((shapes, rows))
}

fn polygons(shapes: &Shapes) -> Cow<'_, Shapes> {
    if shapes.has_only(Dimension::Polygon) {
        return Cow::Borrowed(shapes);
    }
    Cow::Owned(shapes.rewritten(|_, shape, block| {
        shape
            .parts()
            .filter(|part| part.dimension() == Dimension::Polygon)
            .for_each(|part| block.push_part(part));
        block.end_feature(Kind::Multi(Dimension::Polygon));
    }))
}
