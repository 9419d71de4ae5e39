//! Moves shapes from one coordinate system to another.

mod choice;
mod domain;
mod formula;
mod mover;
mod plane;
mod route;
mod survey;
mod trace;
mod transform;

use super::{Crs, Need, no_transformation};
use crate::kernel::{Bounds, Point, Shapes};
use crate::{Error, Result, parallel};
use domain::{Domain, Side};
use mover::Mover;
use plane::Plane;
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

    let survey = || Survey::new(shapes, bounds, &source_plane);
    let others = (!matches!(need, Need::All(_))).then(|| Survey::new(beside, other_bounds, &target_plane));
    let places = match &others {
        _ if source.datum.shares_frame_with(&target.datum) => Vec::new(),
        Some(others) => survey().shared_with(others),
        None => survey().places,
    };
    let (route, remark) =
        choice::choose(&source.datum, &target.datum, &places).map_err(|cause| refused(&cause))?;
    let notice = format!(
        "reprojected from {from} to {to}{}",
        remark.map_or(String::new(), |how| format!(", with {how}"))
    );
    if route.moves_nothing() && source.is_drawn_like(target) {
        return Ok((shapes.clone(), notice));
    }

    // What lies beyond the domain can be dropped only if the other shapes have nothing there for it to meet.
    let can_drop = others.is_some_and(|others| {
        others.places.iter().all(|&place| domain.side(domain.spot(others.local(place))) != Side::Outside)
    });
    let shift = (!route.moves_nothing()).then_some(route);
    let is_on_map = source_plane.holds(bounds);
    let transform = Transform { source: source_plane, is_on_map, shift, target: target_plane, domain };
    let focus = matches!(need, Need::Overlap(_)).then_some(other_bounds).filter(|bounds| !bounds.is_empty());
    let (moved, trimmed) =
        move_all(shapes, &transform, focus, |fault, row| explain(fault, from, to).in_feature(row))?;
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
    explain: impl Fn(Fault, usize) -> Error + Sync,
) -> Result<(Shapes, Vec<usize>)> {
    let probes = mover::probes(transform);
    let runs = parallel::runs(shapes.iter().map(|shape| 1 + shape.points().len()), 1 << 11);
    let moved = parallel::try_map(runs, |rows| {
        let (mut mover, mut trimmed) = (Mover::new(Tracer::new(transform, focus), &probes), Vec::new());
        for row in rows {
            if !mover.add(shapes.get(row)).map_err(|fault| explain(fault, row))? {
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
                "({x:?}, {y:?}) cannot be reprojected from {from} to {to}: it is no place in its own system"
            )
        }
        Fault::BeyondTarget => format!(
            "it cannot be reprojected from {from} to {to}, as it reaches beyond the part of the globe that this \
             system can draw; clip it, or put the layer with the wider system first"
        ),
        Fault::Overlong => {
            format!("it cannot be reprojected from {from} to {to}: it is wider than the globe")
        }
    })
}
