//! Moves shapes from one CRS to another.

mod choice;
mod cover;
mod domain;
mod formula;
mod inverse;
mod mover;
mod plane;
mod reach;
mod route;
mod survey;
mod trace;
mod transform;

use super::{Crs, Need, no_transformation};
use crate::kernel::{Bounds, Point, Shape, Shapes};
use crate::{Error, Result, parallel};
use cover::Cover;
use domain::{Domain, Side};
pub(crate) use inverse::projection;
use mover::Mover;
use plane::Plane;
pub(crate) use reach::reach;
use survey::Survey;
use trace::Tracer;
use transform::{Fault, Transform};

/// Returns the moved shapes, and a notice that says what was done and how accurately.
/// A polygon that had to be cut keeps all its rings in one part, with no shell among them.
pub(crate) fn reproject(shapes: &Shapes, from: &Crs, to: &Crs, need: Need<'_>) -> Result<(Shapes, String)> {
    let refused = |cause: &str| no_transformation(from, to, cause);
    let (source, target) = (from.definition().map_err(refused)?, to.definition().map_err(refused)?);
    let (Need::All(beside) | Need::Overlap(beside) | Need::OverlappingFeatures(beside)) = need;
    let (bounds, other_bounds) = (shapes.bounds(), beside.bounds());
    let plane = |definition, bounds| Plane::new(definition, bounds).map_err(|cause| refused(&cause));
    let (source_plane, target_plane) = (plane(source, Bounds::EMPTY)?, plane(target, other_bounds)?);
    let domain = Domain::of(target.projection.as_ref());

    let covers =
        || (Cover::new(shapes, bounds, &source_plane), Cover::new(beside, other_bounds, &target_plane));
    let others = (!matches!(need, Need::All(_))).then(|| Survey::new(beside, other_bounds, &target_plane));
    let places = match &others {
        _ if source.datum.shares_frame_with(&target.datum) => Vec::new(),
        Some(_) => {
            let (own, other) = covers();
            Survey::without(shapes, own.far_from(&other), &source_plane).shared_with(&Survey::without(
                beside,
                other.far_from(&own),
                &target_plane,
            ))
        }
        None => Survey::new(shapes, bounds, &source_plane).places,
    };
    let (route, remark) =
        choice::choose(&source.datum, &target.datum, &places).map_err(|cause| refused(&cause))?;
    let mut notice = format!(
        "reprojected from {from} to {to}{}",
        remark.map_or(String::new(), |how| format!(", with {how}"))
    );
    if shapes.axes().z {
        notice += "; Z was left as it is, in its own unit and above its own datum";
    }
    if target_plane.is_overrun_by(other_bounds) {
        notice += "; the first layer is wider than the globe, and is met only in its middle 360 degrees";
    }
    if route.moves_nothing() && source.is_drawn_like(target) && !target_plane.is_overrun_by(bounds) {
        return Ok((shapes.clone(), notice));
    }

    // The tiles of a world map reach past its outline, which is no fault in those that meet nothing.
    let is_on_map = source_plane.holds(bounds);
    let is_far = (others.is_some() && !is_on_map && source_plane.is_pseudocylinder())
        .then(covers)
        .map(|(own, other)| own.far_from(&other));
    let can_skip = |shape: Shape<'_>| {
        is_far.as_ref().is_some_and(|is_far| shape.parts().all(|part| is_far(part.points())))
    };
    // What lies beyond the domain can be dropped only if the other shapes have nothing there for it to meet.
    let can_drop = others.is_some_and(|others| {
        others.places.iter().all(|&place| domain.side(domain.spot(others.local(place))) != Side::Outside)
    });
    let shift = (!route.moves_nothing()).then_some(route);
    let transform = Transform { source: source_plane, is_on_map, shift, target: target_plane, domain };
    let focus = matches!(need, Need::Overlap(_)).then_some(other_bounds).filter(|bounds| !bounds.is_empty());
    let (moved, trimmed) =
        move_all(shapes, &transform, focus, can_skip, |fault, row| explain(fault, from, to).in_feature(row))?;
    let is_needed = |row: &usize| match need {
        Need::OverlappingFeatures(_) if can_drop => moved.get(*row).bounds().meets(other_bounds),
        _ => !can_drop,
    };
    match trimmed.into_iter().find(is_needed) {
        Some(row) => Err(explain(Fault::BeyondTarget, from, to).in_feature(row)),
        None => moved.check_range().map(|()| (moved, notice)),
    }
}

/// Also returns the rows of which some part lies beyond the target's domain.
fn move_all(
    shapes: &Shapes,
    transform: &Transform,
    focus: Option<Bounds>,
    can_skip: impl Fn(Shape<'_>) -> bool + Sync,
    explain: impl Fn(Fault, usize) -> Error + Sync,
) -> Result<(Shapes, Vec<usize>)> {
    let probes = mover::probes(transform);
    let runs = parallel::runs(shapes.iter().map(|shape| 1 + shape.points().len()), 1 << 11);
    let moved = parallel::try_map(runs, |rows| {
        let (mut mover, mut trimmed) = (Mover::new(Tracer::new(transform, focus), &probes), Vec::new());
        for row in rows {
            if can_skip(shapes.get(row)) {
                mover.skip(shapes.get(row));
            } else if !mover.add(shapes.get(row)).map_err(|fault| explain(fault, row))? {
                trimmed.push(row);
            }
        }
        Ok((mover.moved, trimmed))
    })?;
    let (blocks, trimmed): (Vec<_>, Vec<_>) = moved.into_iter().unzip();
    Ok((Shapes::from_blocks(blocks), trimmed.concat()))
}

fn explain(fault: Fault, from: &Crs, to: &Crs) -> Error {
    Error::data(match fault {
        Fault::OffSource(Point { x, y }) => {
            format!(
                "({x:?}, {y:?}) cannot be reprojected from {from} to {to}: it lies outside the valid area of its own CRS"
            )
        }
        Fault::BeyondTarget => format!(
            "it cannot be reprojected from {from} to {to}, as it reaches beyond the part of the globe that this \
             system can draw; clip it, or let the result have the wider system"
        ),
        Fault::Overlong => {
            format!("it cannot be reprojected from {from} to {to}: it is wider than the globe")
        }
    })
}
