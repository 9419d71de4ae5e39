//! The Bentley-Ottmann sweep over one vertical slab.
//!
//! The sweep line is tilted by an infinitely small angle, so it meets points by x and then by y. Vertical
//! segments then need no case of their own.
//!
//! At an event, the subcurves through the point lie in one window of the status:
//!
//! ```text
//!     ------------------- above
//!     ---.      .-------
//!         \    /            1. `merge` makes the vertex and its edge records.
//!     -----> o -------->    2. The departures take the place of the arrivals.
//!         /    \            3. The lowest and the highest are tested against
//!     ---'      '-------       their new neighbours, for a crossing ahead.
//!     ------------------- below
//!    arrivals   departures
//! ```

use std::collections::BinaryHeap;
use std::mem::take;
use std::ops::Range;

use ordered_float::OrderedFloat;

use super::queue::Event;
use super::records::cancel_pairs;
use super::status::{Slot, Status};
use super::subcurve::Subcurve;
use super::{EdgeRecords, Source};
use crate::dcel::{Departure, EdgeId, HalfEdges, Id, Links, Table, VertexId};
use crate::kernel::{Lists, Side, Site};
use crate::monitor::Monitor;
use crate::{Error, Result};

/// How many events pass between two looks at the monitor.
const EVENTS_PER_REPORT: usize = 1 << 12;
pub(super) const MAX_EDGES: usize = (1 << 31) - 1;

pub(super) fn too_many_edges() -> Error {
    Error::data(format!("the overlay has more edges than the limit of {MAX_EDGES}"))
}

/// What one slab adds to the graph, under ids of its own.
#[derive(Default)]
pub(super) struct SlabGraph<S> {
    /// The place in sweep order of each vertex that the edges name: those of the input, and then the crossings.
    pub order: Table<VertexId, VertexId>,
    /// These six go by that place.
    pub sites: Vec<S>,
    pub below: Vec<EdgeId>,
    pub above: Vec<EdgeId>,
    pub moved: Vec<bool>,
    pub close: Vec<VertexId>,
    pub point_sources: Vec<(VertexId, Source)>,
    /// The first `entering` edges stand in for those that come over the left border, from bottom to top. An end that
    /// lies beyond a border has no vertex.
    pub edges: HalfEdges,
    pub entering: usize,
    /// The edges that go on over the right border, from bottom to top.
    pub leaving: Vec<EdgeId>,
    pub labels: Vec<u32>,
    /// Those of each label: of the segments, and then of the overlaps.
    pub sources: Lists<Source>,
    /// See [`super::ExactGraph`].
    pub carriers: Vec<(u32, [S; 2])>,
    pub crossings: usize,
}

/// The slots just below and just above all subcurves through the point of an event.
#[derive(Clone, Copy)]
struct Window {
    below: Slot,
    above: Slot,
}

pub(super) struct Slab<'a, S> {
    records: &'a EdgeRecords<S>,
    monitor: &'a Monitor,
    sites: Range<u32>,
    /// Crossings from this x on are left to the next slab.
    right_border: f64,
    point_sources: &'a [(u32, Source)],
    status: Status<Subcurve<S>>,
    queue: BinaryHeap<Event<'a, S>>,
    /// For each site, the slot of a subcurve that ends there, or else the bottom.
    hints: Vec<Slot>,
    graph: SlabGraph<S>,
    /// Sets of segments that overlap.
    overlaps: Lists<u32>,
    /// Whether each label has an edge that a crossing may end, here or in a later slab.
    is_crossed: Vec<bool>,
    /// The edges and subcurves of the current event, from bottom to top.
    arrivals: Vec<EdgeId>,
    departures: Vec<Subcurve<S>>,
    /// The slots whose subcurve meets the one above at the current crossing.
    meeting: Vec<Slot>,
}

impl<'a, S: Site> Slab<'a, S> {
    /// Sweeps over a range of x. The records have all segments that reach into it.
    pub fn sweep(mut records: EdgeRecords<S>, xs: Range<f64>, monitor: &Monitor) -> Result<SlabGraph<S>> {
        let mut slab = Slab::new(&records, &xs, monitor);
        slab.enter(xs.start);
        slab.advance()?;
        let (mut graph, overlaps) = slab.leave();
        graph.sources = take(&mut records.sources);
        let mut all = Vec::new();
        for overlap in overlaps.iter() {
            all.clear();
            all.extend(overlap.iter().flat_map(|&segment| &graph.sources[segment as usize]));
            graph.sources.push_list(cancel_pairs(&mut all));
        }
        Ok(graph)
    }

    fn new(records: &'a EdgeRecords<S>, xs: &Range<f64>, monitor: &'a Monitor) -> Self {
        let first_from = |x: f64| records.sites.partition_point(|site| site.point().x < x) as u32;
        let sites = first_from(xs.start)..if xs.end.is_finite() {
            first_from(xs.end)
        } else {
            records.sites.len() as u32
        };
        let mut graph = SlabGraph::with_room_for(sites.len() + records.len() / 3, records.len() * 5 / 3);
        graph.order.reserve(graph.sites.capacity());
        graph.order.resize(sites.len(), VertexId::NONE);
        Self {
            records,
            monitor,
            right_border: xs.end,
            point_sources: &records.point_sources,
            status: Status::new(Subcurve::sentinel(f64::NEG_INFINITY), Subcurve::sentinel(f64::INFINITY)),
            queue: BinaryHeap::new(),
            hints: vec![Slot::BOTTOM; sites.len()],
            graph,
            overlaps: Lists::default(),
            is_crossed: vec![false; records.len()],
            arrivals: Vec::new(),
            departures: Vec::new(),
            meeting: Vec::new(),
            sites,
        }
    }

    /// Takes the sweep line from one border to the other.
    fn advance(&mut self) -> Result<()> {
        for rank in self.sites.clone() {
            let site = self.records.sites[rank as usize];
            if self.queue.peek().is_some_and(|event| event.crossing.point.x <= site.point().x) {
                self.cross_up_to(site)?;
            }
            self.visit(rank, site);
            if (rank as usize + 1).is_multiple_of(EVENTS_PER_REPORT) {
                self.monitor.advance(0)?;
            }
        }
        while let Some(event) = self.queue.pop() {
            self.cross(&event)?;
        }
        Ok(())
    }

    /// The graph as it is at the right border, and the overlaps.
    fn leave(mut self) -> (SlabGraph<S>, Lists<u32>) {
        for slot in self.status.between(Slot::BOTTOM, Slot::TOP) {
            self.graph.leaving.push(self.status[slot].edge);
            self.is_crossed[self.status[slot].label as usize] = true;
        }
        let carrier = |label: u32| {
            let overlap = (label as usize).checked_sub(self.records.len());
            let first = overlap.and_then(|overlap| self.overlaps[overlap].iter().min().copied());
            (label, self.records.geometry(first.unwrap_or(label)))
        };
        let crossed = (0..).zip(&self.is_crossed).filter(|(_, is_crossed)| **is_crossed);
        self.graph.carriers = crossed.map(|(label, _)| carrier(label)).collect();
        (self.graph, self.overlaps)
    }

    /// Fills the status as it is just before the left border.
    fn enter(&mut self, x: f64) {
        let entering = self.records.starting_in(&(0..self.sites.start));
        self.departures.extend(entering.map(|segment| Subcurve::new(self.records, segment)));
        // The estimate leaves the exact sort little to do but to confirm it.
        self.departures.sort_by_cached_key(|subcurve| OrderedFloat(subcurve.estimate_at(x)));
        self.order_departures(|a, b| a.order_before(b, x));
        for subcurve in &self.departures {
            self.graph.edges.add_edge(VertexId::NONE, input_vertex(&self.sites, subcurve.end));
        }
        self.graph.entering = self.departures.len();
        self.depart(Window { below: Slot::BOTTOM, above: Slot::TOP }, EdgeId::new(0));
        let slots: Vec<Slot> = self.status.between(Slot::BOTTOM, Slot::TOP).collect();
        for pair in slots.windows(2) {
            self.look_ahead(pair[0], pair[1]);
        }
    }

    /// Handles the crossings before a site. One at the site itself is part of the site's own event.
    fn cross_up_to(&mut self, site: S) -> Result<()> {
        while let Some(order) = self.queue.peek().and_then(|event| event.crossing.order(site.point().into()))
            && order.is_le()
            && let Some(event) = self.queue.pop()
        {
            if order.is_lt() {
                self.cross(&event)?;
            }
        }
        Ok(())
    }

    /// Whether the two segments of an event are still where they were when it was queued.
    fn is_current(&self, event: &Event<'_, S>) -> bool {
        let (lower, upper) = (event.slot, self.status.above(event.slot));
        [self.status[lower].segment, self.status[upper].segment] == event.pair
            && self.status.below(upper) == lower
    }

    /// The event at a point that is no input site: the subcurves through it reverse their order.
    fn cross(&mut self, event: &Event<'a, S>) -> Result<()> {
        // If others have come between these two, their own events stand for this point.
        if !self.is_current(event) {
            return Ok(());
        }
        if event.crossing.point.magnitude() == f64::MAX {
            return Err(Error::data("two edges cross beyond the largest double"));
        }
        self.meeting.clear();
        self.meeting.push(event.slot);
        while self.queue.peek() == Some(event)
            && let Some(other) = self.queue.pop()
        {
            if self.is_current(&other) {
                self.meeting.push(other.slot);
            }
        }
        self.meeting.sort_unstable();
        let meets_above = |slot| self.meeting.binary_search(&slot).is_ok();
        let window = self.widen(event.slot, meets_above, |slot| meets_above(self.status.below(slot)));

        self.arrivals.clear();
        self.departures.clear();
        for slot in self.status.between(window.below, window.above) {
            self.arrivals.push(self.status[slot].edge);
            self.departures.push(self.status[slot]);
            self.is_crossed[self.status[slot].label as usize] = true;
        }
        self.departures.reverse();
        let vertex = self.graph.order.add(VertexId::NONE);
        self.note_vertex(vertex, event.crossing.point.into(), event.crossing.is_moved(), window);
        self.merge(vertex, window);

        self.graph.crossings += 1;
        if self.graph.edges.count() > MAX_EDGES {
            return Err(too_many_edges());
        }
        if self.graph.crossings.is_multiple_of(EVENTS_PER_REPORT) { self.report(event.pair) } else { Ok(()) }
    }

    /// Tells of the latest crossings, of which this pair is a sample.
    #[cold]
    fn report(&self, pair: [u32; 2]) -> Result<()> {
        let sources =
            pair.map(|segment| self.records.sources(segment as usize).first().map_or(0, |&source| source));
        self.monitor.grow(|growth| growth.add_crossings(EVENTS_PER_REPORT, sources));
        self.monitor.advance(0)
    }

    /// The window around `slot` and all its neighbours that belong with it.
    #[inline(always)]
    fn widen(
        &self,
        slot: Slot,
        joins_from_below: impl Fn(Slot) -> bool,
        joins_from_above: impl Fn(Slot) -> bool,
    ) -> Window {
        let (mut below, mut above) = (self.status.below(slot), self.status.above(slot));
        while joins_from_below(below) {
            below = self.status.below(below);
        }
        while joins_from_above(above) {
            above = self.status.above(above);
        }
        Window { below, above }
    }

    /// The event at an input site, where any number of segments may end, start or pass.
    #[inline]
    fn visit(&mut self, rank: u32, site: S) {
        let holds = |slot| self.status[slot].holds(rank, site);
        let hint = self.hints[(rank - self.sites.start) as usize];
        let window = if hint == Slot::BOTTOM {
            let below = self.status.last_below(|subcurve| subcurve.side(site) == Side::Left);
            let next = self.status.above(below);
            if holds(next) { self.widen(next, holds, holds) } else { Window { below, above: next } }
        } else {
            self.widen(hint, holds, holds)
        };

        let point_count = self.graph.point_sources.len();
        while let [(at, source), later @ ..] = self.point_sources
            && *at == rank
        {
            self.graph.point_sources.push((VertexId::new(self.graph.sites.len()), *source));
            self.point_sources = later;
        }

        let vertex = input_vertex(&self.sites, rank);
        let starting = self.records.starting_in(&(rank..rank + 1));
        let is_alone = self.status.above(window.below) == hint && self.status.below(window.above) == hint;
        if starting.len() == 1 && is_alone && self.status[hint].label == self.status[hint].segment {
            self.note_vertex(vertex, site, false, window);
            return self.bend(vertex, hint, window, starting.start);
        }
        self.gather(rank, window, starting);
        self.order_departures(|a, b| a.order_after(b, site));
        // A site is left with nothing when all its segments have cancelled.
        if !self.arrivals.is_empty()
            || !self.departures.is_empty()
            || self.graph.point_sources.len() > point_count
        {
            self.note_vertex(vertex, site, false, window);
            self.merge(vertex, window);
        }
    }

    /// The commonest event, a merge of one arrival and one departure. That takes over the slot.
    #[inline]
    fn bend(&mut self, vertex: VertexId, slot: Slot, window: Window, segment: u32) {
        let next = Subcurve::new(self.records, segment);
        let edge = self.graph.edges.merge(vertex, &[self.status[slot].edge], [departure(&self.sites, &next)]);
        self.status[slot] = next;
        self.open(slot, edge);
        self.look_ahead(window.below, slot);
        self.look_ahead(slot, window.above);
    }

    /// Lists the edges that arrive at a site, and one subcurve for every segment that leaves it.
    fn gather(&mut self, rank: u32, window: Window, starting: Range<u32>) {
        self.arrivals.clear();
        self.departures.clear();
        for slot in self.status.between(window.below, window.above) {
            let subcurve = &self.status[slot];
            self.arrivals.push(subcurve.edge);
            if subcurve.end != rank {
                let overlap = (subcurve.label as usize).checked_sub(self.records.len());
                let members = overlap
                    .map_or(std::slice::from_ref(&subcurve.segment), |overlap| &self.overlaps[overlap]);
                let passing = members.iter().map(|&segment| Subcurve::new(self.records, segment));
                self.departures.extend(
                    passing.filter(|member| member.end != rank).map(|member| member.along(subcurve.edge)),
                );
            }
        }
        self.departures.extend(starting.map(|segment| Subcurve::new(self.records, segment)));
    }

    /// Sorts the departures from bottom to top, and joins those that overlap into one subcurve.
    #[inline]
    fn order_departures(&mut self, order: impl Fn(&Subcurve<S>, &Subcurve<S>) -> std::cmp::Ordering) {
        if self.departures.is_sorted_by(|a, b| order(a, b).is_lt()) {
            return;
        }
        self.departures.sort_by(&order);
        if self.departures.is_sorted_by(|a, b| order(a, b).is_lt()) {
            return;
        }
        for overlapping in take(&mut self.departures).chunk_by(|a, b| order(a, b).is_eq()) {
            let mut subcurve =
                overlapping.iter().fold(overlapping[0], |a, &b| if a.end < b.end { b } else { a });
            if overlapping.len() > 1 {
                subcurve.label = (self.records.len() + self.overlaps.len()) as u32;
                subcurve.edge =
                    overlapping.iter().find_map(|member| member.edge.some()).unwrap_or(EdgeId::NONE);
                if let Some(passing) = subcurve.edge.some() {
                    self.graph.edges.set_origin(passing.backward(), input_vertex(&self.sites, subcurve.end));
                }
                self.is_crossed.push(false);
                self.overlaps.push_list(overlapping.iter().map(|member| member.segment));
                // Only the end of the whole subcurve has its hint kept up to date.
                overlapping.iter().for_each(|member| self.set_hint(member.end, Slot::BOTTOM));
            }
            self.departures.push(subcurve);
        }
    }

    /// Gives a vertex its place in sweep order, and notes what rounding and the face pass will ask of it.
    #[inline(always)]
    fn note_vertex(&mut self, vertex: VertexId, site: S, moved: bool, window: Window) {
        let (graph, point) = (&mut self.graph, site.point());
        let (below, above) = (&self.status[window.below], &self.status[window.above]);
        graph.order[vertex] = VertexId::new(graph.sites.len());
        if below.is_close_to(point, Side::Left) || above.is_close_to(point, Side::Right) {
            graph.close.push(graph.order[vertex]);
        }
        graph.sites.push(site);
        graph.below.push(below.edge);
        graph.above.push(above.edge);
        graph.moved.push(moved);
    }

    /// Makes the edge records of an event, and puts the departures in the status.
    fn merge(&mut self, vertex: VertexId, window: Window) {
        let departures = self.departures.iter().map(|subcurve| departure(&self.sites, subcurve));
        let first_edge = self.graph.edges.merge(vertex, &self.arrivals, departures);
        self.depart(window, first_edge);
    }

    /// Replaces the subcurves in the window by the departures, whose edges are numbered from `first_edge` on.
    fn depart(&mut self, window: Window, first_edge: EdgeId) {
        let mut top = window.below;
        for index in 0..self.departures.len() {
            let (subcurve, next) = (self.departures[index], self.status.above(top));
            if next == window.above {
                top = self.status.insert_above(top, subcurve);
            } else {
                (self.status[next], top) = (subcurve, next);
            }
            self.open(top, EdgeId::new(first_edge.index() + index));
        }
        while self.status.above(top) != window.above {
            self.status.remove(self.status.above(top));
        }
        self.look_ahead(top, window.above);
        if top != window.below {
            self.look_ahead(window.below, self.status.above(window.below));
        }
    }

    /// Starts an edge along the subcurve in a slot.
    #[inline]
    fn open(&mut self, slot: Slot, edge: EdgeId) {
        let subcurve = &mut self.status[slot];
        subcurve.edge = edge;
        self.graph.labels.push(subcurve.label);
        let end = subcurve.end;
        self.set_hint(end, slot);
    }

    #[inline]
    fn set_hint(&mut self, site: u32, slot: Slot) {
        if let Some(hint) = self.hints.get_mut((site - self.sites.start) as usize) {
            *hint = slot;
        }
    }

    /// Queues the crossing of two new neighbours, if they have one in this slab.
    #[inline]
    fn look_ahead(&mut self, lower: Slot, upper: Slot) {
        if let Some(crossing) = self.status[lower].crossing_with(&self.status[upper])
            && crossing.is_left_of(self.right_border)
        {
            let pair = [self.status[lower].segment, self.status[upper].segment];
            self.queue.push(Event { crossing, pair, slot: lower, records: self.records });
        }
    }
}

/// The vertex with this rank, under its id in a slab.
#[inline]
fn input_vertex(slab: &Range<u32>, rank: u32) -> VertexId {
    if rank < slab.end { VertexId::new((rank - slab.start) as usize) } else { VertexId::NONE }
}

#[inline]
fn departure<S>(slab: &Range<u32>, subcurve: &Subcurve<S>) -> Departure {
    subcurve.edge.some().map_or(Departure::To(input_vertex(slab, subcurve.end)), Departure::RestOf)
}

impl<S: Site> SlabGraph<S> {
    /// Too high a guess at the crossings costs memory, and too low a one a copy.
    fn with_room_for(vertices: usize, edges: usize) -> Self {
        Self {
            sites: Vec::with_capacity(vertices),
            below: Vec::with_capacity(vertices),
            above: Vec::with_capacity(vertices),
            moved: Vec::with_capacity(vertices),
            edges: HalfEdges::from_links(Vec::with_capacity(2 * edges)),
            labels: Vec::with_capacity(edges),
            ..Self::default()
        }
    }
}
