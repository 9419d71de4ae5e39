//! Chooses the datum shift. A layer gets one, since two would pull its shared borders apart.

use super::domain::wrapped;
use super::plane::DEGREE;
use super::route::{Route, Step};
use crate::crs::datum::{Datum, Ellipsoid};
use crate::crs::registry::{self, Shift};
use crate::kernel::Point;

/// By how many degrees data may spill over an area of use, as a box drawn around a country does.
const MARGIN: f64 = 1.0;

/// The route for data at these places, and what the user should know of it.
pub(super) fn choose(from: &Datum, to: &Datum, places: &[Point]) -> Result<(Route, Option<String>), String> {
    if places.is_empty() || from.shares_frame_with(to) {
        return Ok((Route::NONE, None));
    }
    if let Some((route, remark)) = best(from, to, places)? {
        return Ok((route, Some(remark)));
    }
    let unshifted =
        || Ok((Route::NONE, Some("no datum shift, as none is known there (accuracy unknown)".into())));
    let wgs84 = registry::datum(Datum::WGS84).ok_or("WGS 84 is not known")?;
    let stand_ins = match (is_like_wgs84(from), is_like_wgs84(to)) {
        (true, true) => return unshifted(),
        _ if (from.is_unnamed() || to.is_unnamed()) && from.ellipsoid.is_like(to.ellipsoid) => {
            return unshifted();
        }
        (true, false) => best(&wgs84, to, places)?.zip(Some(from)),
        (false, true) => best(from, &wgs84, places)?.zip(Some(to)),
        (false, false) => None,
    };
    let ((route, remark), assumed) = stand_ins.ok_or_else(|| {
        format!(
            "no shift from the datum \"{}\" to \"{}\" is known for {}",
            from.name,
            to.name,
            near(places[0])
        )
    })?;
    Ok((route, Some(format!("{remark}, taking the datum \"{}\" for WGS 84", assumed.name))))
}

fn near(place: Point) -> String {
    format!("the data near ({:.1}, {:.1})", wrapped(place.x), place.y)
}

/// Whether a datum has the longitudes and latitudes of WGS 84, to a few metres. So it is with those that satellites
/// have fixed, and with the mere shapes on which their coordinates are drawn: spheres, the raised ellipsoids of
/// county grids, and that of the sea ice records.
fn is_like_wgs84(datum: &Datum) -> bool {
    const HUGHES_1980: Ellipsoid = Ellipsoid { radius: 6_378_273.0, inverse_flattening: 298.279_411 };
    let (shape, wgs84) = (datum.ellipsoid, Ellipsoid::WGS84);
    let height = shape.radius - wgs84.radius;
    let is_raised = |inverse_flattening| {
        (0.0..5000.0).contains(&height) && shape.is_like(Ellipsoid { inverse_flattening, ..shape })
    };
    let is_small = |shift: Shift| shift.helmert[..3].iter().all(|metres| metres.abs() < 5.0);
    let is_to_wgs84 = |shift: &Shift| shift.frames[1] == Datum::WGS84;
    match datum.frame() {
        _ if datum.shift_of_its_own().is_some() => false,
        Some(Datum::WGS84) => true,
        _ if shape.is_like(HUGHES_1980) => true,
        _ if shape.is_sphere() => height.abs() < 30_000.0,
        // Some keep the flattening, and some add the height to both radii.
        frame => {
            [1.0, shape.radius / wgs84.radius]
                .into_iter()
                .any(|ratio| is_raised(wgs84.inverse_flattening * ratio))
                && frame.is_none_or(|frame| registry::shifts_of(frame).filter(is_to_wgs84).all(is_small))
        }
    }
}

/// `None` if no route holds any of the places.
fn best(from: &Datum, to: &Datum, places: &[Point]) -> Result<Option<(Route, String)>, String> {
    let mut routes = routes(from, to, places);
    let missed = |route: &Route, margin| places.iter().filter(|&&place| !route.holds(place, margin)).count();
    routes.retain(|route| places.iter().any(|&place| route.holds(place, 0.0)));
    let rank = |route: &&Route| {
        let is_offshore = route.steps.iter().any(|step| step.shift.name.contains("offshore"));
        let measures = [route.accuracy().unwrap_or(f64::INFINITY), route.extent()];
        (
            missed(route, MARGIN),
            missed(route, 0.0) > 0,
            route.steps.len(),
            is_offshore,
            measures.map(f64::to_bits),
        )
    };
    let Some(chosen) = routes.iter().min_by_key(rank) else { return Ok(None) };
    // Beyond its area a shift will do where no other is made for the place, or where the other agrees with it.
    for &place in places.iter().filter(|&&place| !chosen.holds(place, MARGIN)) {
        let agrees = |local: &Route| {
            let (one, other) = (chosen.apply(place), local.apply(place));
            let gap = (wrapped(one.x - other.x) * place.y.to_radians().cos()).hypot(one.y - other.y) * DEGREE;
            gap <= chosen.accuracy().unwrap_or(0.0) + local.accuracy().unwrap_or(0.0)
        };
        let mut locals = routes.iter().filter(|route| route.holds(place, 0.0)).peekable();
        if locals.peek().is_some() && !locals.any(agrees) {
            return Err(format!(
                "no one datum shift covers the layer: {chosen} is not made for {}",
                near(place)
            ));
        }
    }
    let stray = places.iter().find(|&&place| !chosen.holds(place, 0.0));
    let remark =
        stray.map(|&place| format!(", which is not made for {}: its accuracy there is unknown", near(place)));
    Ok(Some((chosen.clone(), format!("{chosen}{}", remark.unwrap_or_default()))))
}

/// The direct routes and those through one other datum. If none holds all, also the longer ones through WGS 84.
fn routes(from: &Datum, to: &Datum, places: &[Point]) -> Vec<Route> {
    let route = |steps| Route { steps, ellipsoids: [from.ellipsoid, to.ellipsoid] };
    let (mut starts, mut ends) = (first_steps(from, places), first_steps(to, places));
    let mut routes = Vec::new();
    for start in &starts {
        routes.extend(
            (Some(start[0].end()) == to.frame() && to.shift_of_its_own().is_none()).then(|| start.clone()),
        );
        routes.extend(ends.iter().filter(|end| end[0].end() == start[0].end()).map(|end| joined(start, end)));
    }
    let mut routes: Vec<_> = routes.into_iter().map(route).collect();
    if is_tied_to_wgs84(from, to) || is_tied_to_wgs84(to, from) {
        routes.retain(|route| route.steps.len() == 1);
        return routes;
    }
    if !routes.iter().any(|route| places.iter().all(|&place| route.holds(place, 0.0))) {
        (starts, ends) = (to_wgs84(from, starts, places), to_wgs84(to, ends, places));
        routes.extend(starts.iter().flat_map(|start| ends.iter().map(|end| route(joined(start, end)))));
    }
    routes
}

/// A datum that has shifts of its own to WGS 84 goes there by no detour, as in PROJ.
fn is_tied_to_wgs84(datum: &Datum, other: &Datum) -> bool {
    let mut shifts = datum.frame().into_iter().flat_map(registry::shifts_of);
    other.frame() == Some(Datum::WGS84)
        && other.shift_of_its_own().is_none()
        && shifts.any(|shift| shift.frames.contains(&Datum::WGS84))
}

fn joined(start: &[Step], end: &[Step]) -> Vec<Step> {
    start.iter().copied().chain(end.iter().rev().map(|step| step.reversed())).collect()
}

/// The ways that lead one step from a datum. One that states its own shift has no other.
fn first_steps(datum: &Datum, places: &[Point]) -> Vec<Vec<Step>> {
    let Some(helmert) = datum.shift_of_its_own() else {
        return datum
            .frame()
            .into_iter()
            .flat_map(|frame| steps_from(frame, places))
            .map(|step| vec![step])
            .collect();
    };
    let stated = Shift {
        frames: ["", Datum::WGS84],
        name: "TOWGS84 of the definition",
        accuracy: None,
        area: [-180.0, -90.0, 180.0, 90.0],
        helmert,
        pivot: [0.0; 3],
    };
    let step = |shift| Step { shift: Shift { helmert, ..shift }, is_reversed: false };
    let published = registry::published_shift(datum).map(step).filter(|step| holds_any(step, places));
    vec![vec![published.unwrap_or(step(stated))]]
}

fn holds_any(step: &Step, places: &[Point]) -> bool {
    places.iter().any(|&place| step.holds(place, 0.0))
}

fn steps_from(frame: &str, places: &[Point]) -> impl Iterator<Item = Step> {
    let steps =
        registry::shifts_of(frame).map(move |shift| Step { shift, is_reversed: shift.frames[0] != frame });
    steps.filter(|step| holds_any(step, places))
}

/// Carries the first steps on to WGS 84, with one more at most.
fn to_wgs84(datum: &Datum, firsts: Vec<Vec<Step>>, places: &[Point]) -> Vec<Vec<Step>> {
    if datum.frame() == Some(Datum::WGS84) && datum.shift_of_its_own().is_none() {
        return vec![vec![]];
    }
    let onward = |way: Vec<Step>| match way[0].end() {
        Datum::WGS84 => vec![way],
        hub => steps_from(hub, places)
            .filter(|step| step.end() == Datum::WGS84)
            .map(|step| vec![way[0], step])
            .collect(),
    };
    firsts.into_iter().flat_map(onward).collect()
}
