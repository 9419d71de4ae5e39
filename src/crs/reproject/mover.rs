//! Moves features, and puts together again what the rim of the domain has cut.

use super::domain::Post;
use super::trace::{Mark, Tracer, shares_of_the_way};
use super::transform::{Fault, Transform};
use crate::kernel::{Bounds, Dimension, Part, Point, Shape, ShapesBuilder, Vertex, Vertices, Zm};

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
    vertices: Vec<Vertex>,
    gates: [Post; 2],
}

impl Chain {
    /// Its first vertex for 0, and its last for 1.
    fn end(&self, side: usize) -> Vertex {
        self.vertices[side * (self.vertices.len() - 1)]
    }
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
                Dimension::Point => part.vertex_paths().try_for_each(|only| self.add_point(only.get(0)))?,
                Dimension::Line => part.vertex_paths().try_for_each(|only| self.add_line(only))?,
                Dimension::Polygon => self.add_polygon(part)?,
            }
        }
        self.moved.end_feature_like(shape);
        Ok(!self.tracer.has_lost)
    }

    /// Adds a feature with nothing in it.
    pub fn skip(&mut self, shape: Shape<'_>) {
        self.moved.end_feature(shape.kind());
    }

    fn add_point(&mut self, Vertex { point, zm }: Vertex) -> Result<(), Fault> {
        self.tracer.point(point)?.into_iter().for_each(|point| self.moved.push_vertex(Vertex { point, zm }));
        self.moved.end_part(Dimension::Point);
        Ok(())
    }

    fn add_line(&mut self, path: Vertices<'_>) -> Result<(), Fault> {
        self.tracer.path(path, true)?;
        let mut marks = self.tracer.marks.iter().peekable();
        let mut is_inside = marks.peek().is_some_and(|first| first.gate.is_none());
        while let Some(mark) = marks.next() {
            self.moved.push_vertex(mark.vertex());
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
        for ring in polygon.vertex_paths() {
            self.tracer.path(ring, false)?;
            match self.tracer.marks.iter().any(|mark| mark.gate.is_some()) {
                true => chains.extend(chains_of(&mut self.tracer.marks)),
                false => whole.push(self.tracer.marks.iter().map(Mark::vertex).collect::<Vec<_>>()),
            }
        }
        let (mut closed, mut hides_land) = self.closed(&chains, false)?;
        let images = || whole.iter().chain(&closed).map(|ring| ring.iter().map(|vertex| &vertex.point));
        let image_bounds =
            images().flatten().map(|&point| Bounds::at(point)).fold(Bounds::EMPTY, Bounds::union);
        let disagrees = |probe: &&Probe| {
            probe.origins.iter().any(|&origin| encloses(polygon.paths().map(<[Point]>::iter), bounds, origin))
                != encloses(images(), image_bounds, probe.image)
        };
        if 2 * self.probes.iter().filter(disagrees).count() > self.probes.len() {
            (closed, hides_land) = self.closed(&chains, true)?;
        }
        self.tracer.has_lost |= hides_land;
        for ring in closed.into_iter().chain(whole) {
            ring.into_iter().for_each(|vertex| self.moved.push_vertex(vertex));
            self.moved.end_ring();
        }
        self.moved.end_part(Dimension::Polygon);
        Ok(())
    }

    /// Closes chains into rings along every other arc of the rim: either those that include its first corner, or
    /// the rest. Also tells whether any of the globe lies beyond those arcs.
    fn closed(&self, chains: &[Chain], has_corner: bool) -> Result<(Vec<Vec<Vertex>>, bool), Fault> {
        let (mut rings, mut hides_land) = (Vec::new(), false);
        if chains.is_empty() {
            let corner = self.tracer.transform.domain.first_post();
            let rim = has_corner.then(|| self.arc(corner, corner, true, &mut hides_land)).transpose()?;
            rings
                .extend(rim.map(|rim| rim.into_iter().map(|point| Vertex { point, zm: Zm::NONE }).collect()));
        }
        // End 2n is the start of chain n, and 2n + 1 its end.
        let gate = |end: usize| chains[end / 2].gates[end % 2];
        let mut ends: Vec<_> = (0..2 * chains.len()).collect();
        ends.sort_by(|&one, &other| gate(one).turn.total_cmp(&gate(other).turn));
        let mut arcs = vec![None; ends.len()];
        for index in (usize::from(has_corner)..ends.len()).step_by(2) {
            let (from, to) = (ends[index], ends[(index + 1) % ends.len()]);
            let arc = self.arc(gate(from), gate(to), index + 1 == ends.len(), &mut hides_land)?;
            let arc = with_values(arc, [from, to].map(|end| chains[end / 2].end(end % 2)));
            arcs[to] = Some((from, arc.iter().rev().copied().collect()));
            arcs[from] = Some((to, arc));
        }
        for mut end in (0..ends.len()).step_by(2) {
            let mut ring = Vec::new();
            while let Some((next, arc)) = arcs[end ^ 1].take() {
                let start = ring.len();
                ring.extend(&chains[end / 2].vertices);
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
        for segment in domain.segments(from, to, wraps) {
            *hides_land |= domain.hides_land(segment);
            points.push(self.tracer.transform.image(segment[0])?);
            self.tracer.along_rim(segment, &mut points)?;
        }
        Ok(points)
    }
}

/// An arc of the rim, whose values go evenly from those of one gate to those of the next.
fn with_values(arc: Vec<Point>, [from, to]: [Vertex; 2]) -> Vec<Vertex> {
    let shares = shares_of_the_way([from.point, to.point], &arc);
    arc.into_iter()
        .zip(shares)
        .map(|(point, share)| Vertex { point, zm: from.zm.towards(to.zm, share) })
        .collect()
}

/// Splits the marks of a ring at its gates.
fn chains_of(marks: &mut Vec<Mark>) -> Vec<Chain> {
    if marks[0].gate.is_none() {
        // It starts and ends inside, with the same point. Start where it first comes back instead.
        // If M differs between the two, both stay.
        if marks.first().map(Mark::vertex) == marks.last().map(Mark::vertex) {
            marks.pop();
        }
        let leaves = marks.iter().position(|mark| mark.gate.is_some()).unwrap_or(0);
        marks.rotate_left(leaves + 1);
    }
    let gates: Vec<_> =
        marks.iter().enumerate().filter_map(|(index, mark)| Some((index, mark.gate?))).collect();
    let chain = |&[(start, entry), (end, exit)]: &[(usize, Post); 2]| Chain {
        vertices: marks[start..=end].iter().map(Mark::vertex).collect(),
        gates: [entry, exit],
    };
    gates.as_chunks().0.iter().map(chain).collect()
}

/// By the even-odd rule, in plain arithmetic: a probe that lies on a ring is outvoted.
fn encloses<'a>(
    rings: impl Iterator<Item = impl Iterator<Item = &'a Point> + Clone>,
    bounds: Bounds,
    point: Point,
) -> bool {
    let crosses = |(from, to): &(&Point, &Point)| {
        (from.y > point.y) != (to.y > point.y)
            && from.towards(**to, (point.y - from.y) / (to.y - from.y)).x > point.x
    };
    bounds.meets(Bounds::at(point))
        && rings.flat_map(|ring| ring.clone().zip(ring.cycle().skip(1))).filter(crosses).count() % 2 == 1
}
