//! Moves features, and puts together again what the rim of the domain has cut.

use super::domain::Post;
use super::trace::{Mark, Tracer};
use super::transform::{Fault, Transform};
use crate::kernel::{Bounds, Dimension, Kind, Part, Point, Shape, ShapesBuilder};

/// A place in both systems. Rings do not say on which side of them a polygon lies on a globe, so these are asked.
pub(super) struct Probe {
    /// A map that repeats itself has the place several times, and a map may not have it at all.
    origins: Vec<Point>,
    image: Point,
}

pub(super) fn probes(transform: &Transform) -> Vec<Probe> {
    let steps = transform.source.period().map_or(vec![0.0], |period| vec![-period, 0.0, period]);
    let probe = |spot| {
        let origin = transform.rough_origin(transform.domain.place(spot));
        let origins =
            origin.iter().flat_map(|origin| steps.iter().map(|step| Point::new(origin.x + step, origin.y)));
        Some(Probe { origins: origins.collect(), image: transform.image(spot).ok()? })
    };
    transform.domain.probes().into_iter().filter_map(probe).collect()
}

/// What lies inside the domain between two gates.
struct Chain {
    points: Vec<Point>,
    gates: [Post; 2],
}

pub(super) struct Mover<'a> {
    tracer: Tracer<'a>,
    probes: &'a [Probe],
    period: Option<f64>,
    pub moved: ShapesBuilder,
}

impl<'a> Mover<'a> {
    pub fn new(tracer: Tracer<'a>, probes: &'a [Probe]) -> Self {
        Self { period: tracer.transform.source.period(), tracer, probes, moved: ShapesBuilder::default() }
    }

    /// Adds what the domain holds of a feature. Returns whether that is all of it.
    pub fn add(&mut self, shape: Shape<'_>) -> Result<bool, Fault> {
        self.tracer.has_lost = false;
        for part in shape.parts() {
            match part.dimension() {
                Dimension::Point => self.add_point(part.points()[0])?,
                Dimension::Line => self.add_line(part.points())?,
                Dimension::Polygon => self.add_polygon(part)?,
            }
        }
        self.moved.end_feature(match shape.kind() {
            Kind::Single(dimension) if self.moved.open_parts().len() > 1 => Kind::Multi(dimension),
            kind => kind,
        });
        Ok(!self.tracer.has_lost)
    }

    /// Adds a feature with nothing in it.
    pub fn skip(&mut self, shape: Shape<'_>) {
        self.moved.end_feature(shape.kind());
    }

    fn add_point(&mut self, point: Point) -> Result<(), Fault> {
        self.moved.extend(self.tracer.point(point)?);
        self.moved.end_part(Dimension::Point);
        Ok(())
    }

    fn add_line(&mut self, path: &[Point]) -> Result<(), Fault> {
        self.tracer.path(path, true)?;
        let mut marks = self.tracer.marks.iter().peekable();
        let mut is_inside = marks.peek().is_some_and(|first| first.gate.is_none());
        while let Some(mark) = marks.next() {
            self.moved.push(mark.point);
            is_inside ^= mark.gate.is_some();
            // A line that only touches the rim, or runs along it, goes on from where it left.
            if !is_inside {
                is_inside = marks.next_if(|next| next.point == mark.point).is_some();
                if !is_inside {
                    self.moved.end_part(Dimension::Line);
                }
            }
        }
        self.moved.end_part(Dimension::Line);
        Ok(())
    }

    /// Its rings come out in no order: by the even-odd rule they need none.
    fn add_polygon(&mut self, polygon: Part<'_>) -> Result<(), Fault> {
        let bounds = Bounds::of(polygon.points());
        if self.period.is_some_and(|period| bounds.max.x - bounds.min.x > period * (1.0 + 1e-7)) {
            return Err(Fault::Overlong);
        }
        let (mut whole, mut chains) = (Vec::new(), Vec::new());
        for ring in polygon.paths() {
            self.tracer.path(ring, false)?;
            match self.tracer.marks.iter().any(|mark| mark.gate.is_some()) {
                true => chains.extend(chains_of(&mut self.tracer.marks)),
                false => whole.push(self.tracer.marks.iter().map(|mark| mark.point).collect::<Vec<_>>()),
            }
        }
        let (mut closed, mut hides_land) = self.closed(&chains, false)?;
        let images = || whole.iter().chain(&closed).map(Vec::as_slice);
        let image_bounds = images().map(Bounds::of).fold(Bounds::EMPTY, Bounds::union);
        let disagrees = |probe: &&Probe| {
            probe.origins.iter().any(|&origin| encloses(polygon.paths(), bounds, origin))
                != encloses(images(), image_bounds, probe.image)
        };
        if 2 * self.probes.iter().filter(disagrees).count() > self.probes.len() {
            (closed, hides_land) = self.closed(&chains, true)?;
        }
        self.tracer.has_lost |= hides_land;
        for ring in closed.into_iter().chain(whole) {
            self.moved.extend(ring);
            self.moved.end_ring();
        }
        self.moved.end_part(Dimension::Polygon);
        Ok(())
    }

    /// Closes chains into rings along every other arc of the rim: either those that include its first corner, or
    /// the rest. Also tells whether any of the globe lies beyond those arcs.
    fn closed(&self, chains: &[Chain], has_corner: bool) -> Result<(Vec<Vec<Point>>, bool), Fault> {
        let (mut rings, mut hides_land) = (Vec::new(), false);
        if chains.is_empty() {
            let corner = self.tracer.transform.domain.first_post();
            rings.extend(has_corner.then(|| self.arc(corner, corner, true, &mut hides_land)).transpose()?);
        }
        // End 2n is the start of chain n, and 2n + 1 its end.
        let gate = |end: usize| chains[end / 2].gates[end % 2];
        let mut ends: Vec<_> = (0..2 * chains.len()).collect();
        ends.sort_by(|&one, &other| gate(one).turn.total_cmp(&gate(other).turn));
        let mut arcs = vec![None; ends.len()];
        for index in (usize::from(has_corner)..ends.len()).step_by(2) {
            let (from, to) = (ends[index], ends[(index + 1) % ends.len()]);
            let arc = self.arc(gate(from), gate(to), index + 1 == ends.len(), &mut hides_land)?;
            arcs[to] = Some((from, arc.iter().rev().copied().collect()));
            arcs[from] = Some((to, arc));
        }
        for mut end in (0..ends.len()).step_by(2) {
            let mut ring = Vec::new();
            while let Some((next, arc)) = arcs[end ^ 1].take() {
                let start = ring.len();
                ring.extend(&chains[end / 2].points);
                if end % 2 == 1 {
                    ring[start..].reverse();
                }
                ring.extend(arc);
                (arcs[next], end) = (None, next);
            }
            ring.dedup();
            rings.push(ring);
        }
        Ok((rings, hides_land))
    }

    fn arc(&self, from: Post, to: Post, wraps: bool, hides_land: &mut bool) -> Result<Vec<Point>, Fault> {
        let Transform { domain, .. } = self.tracer.transform;
        let mut points = Vec::new();
        for stretch in domain.stretches(from, to, wraps) {
            *hides_land |= domain.hides_land(stretch);
            points.push(self.tracer.transform.image(stretch[0])?);
            self.tracer.along_rim(stretch, &mut points)?;
        }
        Ok(points)
    }
}

/// Splits the marks of a ring at its gates.
fn chains_of(marks: &mut Vec<Mark>) -> Vec<Chain> {
    if marks[0].gate.is_none() {
        // It starts and ends inside, with the same point. Start where it first comes back instead.
        marks.pop();
        let leaves = marks.iter().position(|mark| mark.gate.is_some()).unwrap_or(0);
        marks.rotate_left(leaves + 1);
    }
    let gates: Vec<_> =
        marks.iter().enumerate().filter_map(|(index, mark)| Some((index, mark.gate?))).collect();
    let chain = |&[(start, entry), (end, exit)]: &[(usize, Post); 2]| Chain {
        points: marks[start..=end].iter().map(|mark| mark.point).collect(),
        gates: [entry, exit],
    };
    gates.as_chunks().0.iter().map(chain).collect()
}

/// By the even-odd rule, in plain arithmetic: a probe that lies on a ring is outvoted.
fn encloses<'a>(rings: impl Iterator<Item = &'a [Point]>, bounds: Bounds, point: Point) -> bool {
    let crosses = |(from, to): &(&Point, &Point)| {
        (from.y > point.y) != (to.y > point.y)
            && from.towards(**to, (point.y - from.y) / (to.y - from.y)).x > point.x
    };
    bounds.meets(Bounds::at(point))
        && rings.flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1))).filter(crosses).count() % 2
            == 1
}
