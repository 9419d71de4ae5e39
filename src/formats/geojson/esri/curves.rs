//! Esri's curves as segments. Each function gives the vertices after the start, and the same ones in both
//! directions, so that neighbours still fit.

use std::f64::consts::{PI, TAU};

use crate::Result;
use crate::formats::draft::Block;
use crate::formats::geometry::curves::{Curve, Structure};
use crate::kernel::{Dimension, Kind, Point, Vertex};

/// The turn that one segment stands for.
const STEP: f64 = TAU / 90.0;

/// An arc gets the vertices that it has in any other format.
pub(super) fn circular(from: Vertex, middle: Point, to: Vertex) -> Result<Vec<Vertex>> {
    let (mut arc, mut block) = (Curve::default(), Block::default());
    let [before, after] = [from, to].map(|end| (end.point.x - middle.x).hypot(end.point.y - middle.y));
    arc.add(
        Structure::Arcs,
        &[from, Vertex { point: middle, zm: from.zm.towards(to.zm, before / (before + after)) }, to],
    )?;
    // A curve gives its vertices only to a feature.
    arc.finish(&mut block);
    block.shapes.end_part(Dimension::Line);
    block.shapes.end_feature(Kind::Single(Dimension::Line));
    Ok(block.shapes.finish().get(0).vertices().iter().skip(1).collect())
}

pub(super) fn bezier(from: Vertex, controls: [Point; 2], to: Vertex) -> Vec<Vertex> {
    let mut points = [from.point, controls[0], controls[1], to.point];
    let is_reversed = (to.point, controls[1]) < (from.point, controls[0]);
    if is_reversed {
        points.reverse();
    }
    // The curve turns no further than the path through its control points.
    let legs = points.array_windows().filter(|[a, b]| a != b).map(|[a, b]| (b.y - a.y).atan2(b.x - a.x));
    let legs: Vec<_> = legs.collect();
    let turn: f64 = legs.array_windows().map(|[a, b]| ((b - a + PI).rem_euclid(TAU) - PI).abs()).sum();
    sampled(from, to, is_reversed, turn, |t| {
        let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        let mean =
            |axis: fn(&Point) -> f64| points.iter().zip(weights).map(|(point, w)| axis(point) * w).sum();
        Point::new(mean(|point| point.x), mean(|point| point.y))
    })
}

pub(super) struct Ellipse {
    pub centre: Point,
    /// Of the major axis, counter-clockwise in radians.
    pub rotation: f64,
    /// The minor axis over the major one.
    pub ratio: f64,
}

impl Ellipse {
    /// `None` unless both ends lie on it, to within the rounding that servers apply.
    pub fn arc(&self, from: Vertex, to: Vertex, is_clockwise: bool, is_minor: bool) -> Option<Vec<Vertex>> {
        let is_reversed = to.point < from.point || (to.point == from.point && is_clockwise);
        let (sine, cosine) = self.rotation.sin_cos();
        // Stretched along its minor axis, the ellipse is a circle.
        let polar = |point: Point| {
            let (x, y) = (point.x - self.centre.x, point.y - self.centre.y);
            let (along, across) = (x * cosine + y * sine, (y * cosine - x * sine) / self.ratio);
            (along.hypot(across), across.atan2(along))
        };
        let [(radius, start), (end_radius, end)] =
            if is_reversed { [to, from] } else { [from, to] }.map(|vertex| polar(vertex.point));
        let sweep = match (end - start).rem_euclid(TAU) {
            _ if from.point == to.point => {
                if is_minor {
                    0.0
                } else {
                    TAU
                }
            }
            sweep if is_clockwise == is_reversed => sweep,
            sweep => sweep - TAU,
        };
        ((radius - end_radius).abs() <= radius / 100.0).then(|| {
            sampled(from, to, is_reversed, sweep.abs(), |share| {
                let (across, along) = (start + sweep * share).sin_cos();
                let (along, across) = (along * radius, across * radius * self.ratio);
                Point::new(
                    self.centre.x + along * cosine - across * sine,
                    self.centre.y + along * sine + across * cosine,
                )
            })
        })
    }
}

/// The vertices of a curve that turns by this angle. `at` runs from 0 to 1, and starts at `to` if `is_reversed`.
fn sampled(from: Vertex, to: Vertex, is_reversed: bool, turn: f64, at: impl Fn(f64) -> Point) -> Vec<Vertex> {
    let (steps, [first, last]) =
        ((turn / STEP).ceil() as usize, if is_reversed { [to, from] } else { [from, to] });
    let shares = (1..steps).map(|step| step as f64 / steps as f64);
    let mut vertices: Vec<_> =
        shares.map(|share| Vertex { point: at(share), zm: first.zm.towards(last.zm, share) }).collect();
    if is_reversed {
        vertices.reverse();
    }
    vertices.push(to);
    vertices
}
