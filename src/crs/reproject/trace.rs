//! Follows a path into the target. Edges are halved until they are straight there, and cut at the domain's rim.
//! What becomes of an edge depends on its two ends alone, so features that share it still do.

use super::domain::{Post, Side};
use super::transform::{Fault, Sample, Transform};
use crate::kernel::{Bounds, Point, Vertex, Vertices, Zm};

/// How far in metres a reprojected edge may stray from its true path.
pub(super) const TOLERANCE: f64 = 0.1;
/// Far from the data that it will meet, it may stray by a hundredth of the distance, up to this.
const LOOSEST: f64 = 1000.0;
/// An edge of these metres bends too little to matter, outside the polar regions.
const SHORT: f64 = 200.0;
/// A longer edge could hide a bend or a crossing between its samples.
const LONG: f64 = 1e6;
/// The same, for an edge outside the domain that may dip into it.
const LONG_OUTSIDE: f64 = 1e5;
/// No edge is halved below this.
const SHORTEST: f64 = 0.002;

/// A point of a path in the target. At each gate the path leaves the domain, or comes back into it.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub point: Point,
    pub gate: Option<Post>,
    /// Where it was in the source, which gives it its values.
    source: Point,
    zm: Zm,
}

impl Mark {
    fn new(point: Point, gate: Option<Post>, source: Point) -> Self {
        Self { point, gate, source, zm: Zm::NONE }
    }

    pub fn vertex(&self) -> Vertex {
        Vertex { point: self.point, zm: self.zm }
    }
}

pub(super) struct Tracer<'a> {
    pub transform: &'a Transform,
    /// The box in the target outside which the path of an edge does not matter.
    focus: Option<Bounds>,
    pub marks: Vec<Mark>,
    /// Whether anything traced has lain beyond the domain.
    pub has_lost: bool,
    /// A ring drops what runs along the rim, to be closed along it later. A line keeps it.
    keeps_rim: bool,
}

impl<'a> Tracer<'a> {
    pub fn new(transform: &'a Transform, focus: Option<Bounds>) -> Self {
        Self { transform, focus, marks: Vec::new(), has_lost: false, keeps_rim: false }
    }

    fn sample(&mut self, point: Point) -> Result<Sample, Fault> {
        let sample = self.transform.sample(point)?;
        self.has_lost |= sample.side == Side::Outside;
        Ok(sample)
    }

    /// `None` beyond the domain.
    pub fn point(&mut self, point: Point) -> Result<Option<Point>, Fault> {
        let sample = self.sample(point)?;
        Ok(match sample.side {
            Side::Inside => Some(sample.image),
            Side::Rim => Some(self.transform.image(self.transform.domain.post(sample.spot).spot)?),
            Side::Outside => None,
        })
    }

    /// Replaces the marks with those of a path.
    pub fn path(&mut self, path: Vertices<'_>, is_line: bool) -> Result<(), Fault> {
        self.marks.clear();
        self.keeps_rim = is_line;
        let mut last = self.sample(path.points[0])?;
        self.visit(last);
        self.marks.iter_mut().for_each(|first| first.zm = path.get(0).zm);
        for (before, vertex) in path.iter().zip(path.iter().skip(1)) {
            let (next, start) = (self.sample(vertex.point)?, self.marks.len());
            if last.source.order(next.source).is_le() {
                self.between(last, next)?;
            } else {
                self.between(next, last)?;
                self.marks[start..].reverse();
            }
            self.visit(next);
            if !path.zm.is_empty() {
                self.marks[start..]
                    .iter_mut()
                    .for_each(|mark| mark.zm = Zm::along([before, vertex], mark.source));
            }
            last = next;
        }
        Ok(())
    }

    fn visit(&mut self, sample: Sample) {
        if sample.is_inside() {
            self.marks.push(Mark::new(sample.image, None, sample.source));
        }
    }

    fn gate(&mut self, spot: Point, at: Sample) -> Result<(), Fault> {
        let post = self.transform.domain.post(spot);
        self.marks.push(Mark::new(self.transform.image(post.spot)?, Some(post), at.source));
        Ok(())
    }

    fn length(&self, from: Sample, to: Sample) -> f64 {
        self.transform.source.distance(from.source, to.source)
    }

    fn middle(&mut self, from: Sample, to: Sample) -> Result<Sample, Fault> {
        self.sample(Point::new(from.source.x.midpoint(to.source.x), from.source.y.midpoint(to.source.y)))
    }

    /// Whether the rim seems to lie between two samples.
    fn are_parted(&self, one: Sample, other: Sample) -> bool {
        let leaps = || self.transform.domain.has_seam() && (one.spot.x - other.spot.x).abs() > 90.0;
        one.is_inside() != other.is_inside() || one.is_inside() && leaps()
    }

    /// Adds the marks that lie strictly between two samples of an edge.
    fn between(&mut self, from: Sample, to: Sample) -> Result<(), Fault> {
        let length = self.length(from, to);
        if length <= LONG && self.are_parted(from, to) {
            return self.cross(from, to);
        }
        if length < SHORTEST || from.is_inside() && length < SHORT && self.is_short_in_target(from, to) {
            return Ok(());
        }
        let middle = self.middle(from, to)?;
        match [from.side, middle.side, to.side] {
            _ if length > LONG => {}
            [Side::Inside, Side::Inside, Side::Inside] if self.is_straight(from, middle, to)? => {
                return Ok(());
            }
            [Side::Rim, Side::Rim, Side::Rim] => return self.follow_rim(from, to),
            sides if !sides.contains(&Side::Inside) && length < LONG_OUTSIDE => return Ok(()),
            _ => {}
        }
        self.split(from, middle, to)
    }

    fn split(&mut self, from: Sample, at: Sample, to: Sample) -> Result<(), Fault> {
        self.between(from, at)?;
        self.visit(at);
        self.between(at, to)
    }

    fn is_short_in_target(&self, from: Sample, to: Sample) -> bool {
        from.latitude.abs() < 80.0 && self.transform.target.distance(from.image, to.image) < SHORT
    }

    /// The middle alone would miss a bend like an S.
    fn is_straight(&mut self, from: Sample, middle: Sample, to: Sample) -> Result<bool, Fault> {
        let chord = [from.image, to.image];
        let fits = |tracer: &Self, sample: Sample| sample.is_inside() && tracer.is_near(sample.image, chord);
        if !fits(self, middle) {
            return Ok(false);
        }
        let quarters = [self.middle(from, middle)?, self.middle(middle, to)?];
        Ok(quarters.into_iter().all(|quarter| fits(self, quarter)))
    }

    /// Samples are held to less than the tolerance, as the edge may stray further between them.
    fn is_near(&self, point: Point, chord: [Point; 2]) -> bool {
        let target = &self.transform.target;
        let allowed = self.focus.map_or(TOLERANCE, |Bounds { min, max }| {
            let edge = Bounds::of(&chord);
            let gap =
                (min.x - edge.max.x).max(edge.min.x - max.x).max(min.y - edge.max.y).max(edge.min.y - max.y);
            (gap * target.unit / 100.0).clamp(TOLERANCE, LOOSEST)
        });
        target.distance(point, point.nearest_on(chord)) < 0.75 * allowed
    }

    /// Closes in on where an edge meets the rim, and puts its gates there.
    fn cross(&mut self, from: Sample, to: Sample) -> Result<(), Fault> {
        let (mut before, mut after) = (from, to);
        while self.length(before, after) >= SHORTEST {
            match self.middle(before, after)? {
                middle if self.are_parted(before, middle) => after = middle,
                middle if self.are_parted(middle, after) => before = middle,
                // It only swept past a pole.
                middle => return self.split(from, middle, to),
            }
        }
        self.between(from, before)?;
        match (before.is_inside(), after.is_inside()) {
            (true, true) if (before.spot.x - after.spot.x).abs() <= 180.0 => self.visit(before),
            (true, true) => {
                let y = before.spot.y.midpoint(after.spot.y);
                self.gate(Point::new(180_f64.copysign(before.spot.x), y), before)?;
                self.gate(Point::new(180_f64.copysign(after.spot.x), y), before)?;
            }
            (true, false) => self.gate(approached(after.spot, before.spot), after)?,
            (false, _) => self.gate(approached(before.spot, after.spot), before)?,
        }
        self.between(after, to)
    }

    fn follow_rim(&mut self, from: Sample, to: Sample) -> Result<(), Fault> {
        if !self.keeps_rim || self.length(from, to) < TOLERANCE {
            return Ok(());
        }
        let is_on_seam = |sample: Sample| sample.spot.x.abs().round() == 180.0 && sample.spot.y.abs() < 90.0;
        let end =
            if is_on_seam(to) { Point::new(to.spot.x.copysign(from.spot.x), to.spot.y) } else { to.spot };
        let segment = [from.spot, end].map(|spot| self.transform.domain.post(spot).spot);
        let mut points = Vec::new();
        self.along_rim(segment, &mut points)?;
        self.gate(segment[0], from)?;
        let ends = [self.transform.image(segment[0])?, self.transform.image(segment[1])?];
        let marks = points.iter().zip(shares_of_the_way(ends, &points));
        self.marks.extend(
            marks.map(|(&point, share)| Mark::new(point, None, from.source.towards(to.source, share))),
        );
        self.gate(segment[1], to)
    }

    /// Adds the points that lie strictly between the ends of a segment of the rim.
    pub fn along_rim(&self, [from, to]: [Point; 2], points: &mut Vec<Point>) -> Result<(), Fault> {
        let at = |share| self.transform.image(from.towards(to, share));
        let (chord, middle) =
            ([self.transform.image(from)?, self.transform.image(to)?], from.towards(to, 0.5));
        let samples = [at(0.25)?, at(0.5)?, at(0.75)?];
        if from.distance(to) > 1e-7 && !samples.iter().all(|&point| self.is_near(point, chord)) {
            self.along_rim([from, middle], points)?;
            points.push(samples[1]);
            self.along_rim([middle, to], points)?;
        }
        Ok(())
    }
}

/// How far each of some points lies along the path that they make from one end to the other, from 0 to 1.
pub(super) fn shares_of_the_way([from, to]: [Point; 2], points: &[Point]) -> Vec<f64> {
    let (mut last, mut length) = (from, 0.0);
    let mut step = |&point: &Point| {
        length += std::mem::replace(&mut last, point).distance(point);
        length
    };
    let lengths: Vec<_> = points.iter().map(&mut step).collect();
    let whole = step(&to).max(f64::MIN_POSITIVE);
    lengths.into_iter().map(|length| length / whole).collect()
}

/// A spot on or just past the rim, as reached from one just inside. On the seam or at a pole it has several
/// longitudes, and the edge tells which is meant.
fn approached(rim: Point, inside: Point) -> Point {
    match (rim.x - inside.x).abs() {
        ..1e-6 => rim,
        359.0.. => Point::new(-rim.x, rim.y),
        _ => Point::new(inside.x, rim.y),
    }
}
