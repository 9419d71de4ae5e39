//! The Bentley-Ottmann sweep over one vertical slab.
//!
//! The sweep line is tilted by an infinitely small angle, so it meets points by x and then by y. Vertical
//! segments then need no case of their own.

use std::collections::BinaryHeap;
use std::mem::take;
use std::ops::Range;

use ordered_float::OrderedFloat;

use super::bulk::warm;
use super::queue::Event;
use super::status::{Slot, Status};
use super::strand::Strand;
use super::{Segments, Source};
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

/// What one slab adds to the arrangement, under ids of its own.
#[derive(Default)]
pub(super) struct Share<S> {
    pub sites: Table<VertexId, S>,
    pub sights: Vec<[EdgeId; 2]>,
    pub moved: Vec<bool>,
    pub close: Vec<VertexId>,
    pub pins: Vec<(VertexId, Source)>,
    /// The first `entering` edges stand in for those that come over the left border, from bottom to top.
    pub edges: HalfEdges,
    pub entering: usize,
    /// The edges that go on over the right border, from bottom to top.
    pub leaving: Vec<EdgeId>,
    pub labels: Vec<u32>,
    /// Sets of segments that overlap.
    pub bundles: Lists<u32>,
    pub crossings: usize,
}

/// The slots just below and just above all strands through the point of an event.
#[derive(Clone, Copy)]
struct Window {
    below: Slot,
    above: Slot,
}

pub(super) struct Slab<'a, S> {
    segments: &'a Segments<S>,
    monitor: &'a Monitor,
    sites: Range<u32>,
    /// Crossings from this x on are left to the next slab.
    right_border: f64,
    pins: &'a [(u32, Source)],
    status: Status<Strand<S>>,
    queue: BinaryHeap<Event<'a, S>>,
    /// For each site, the slot of a strand that ends there, or else the bottom.
    hints: Vec<Slot>,
    share: Share<S>,
    /// The edges and strands of the current event, from bottom to top.
    arrivals: Vec<EdgeId>,
    departures: Vec<Strand<S>>,
    /// The slots whose strand meets the one above at the current crossing.
    meeting: Vec<Slot>,
}

impl<'a, S: Site> Slab<'a, S> {
    /// Sweeps over the given sites, starting from the segments that come in from the left.
    pub fn sweep(
        segments: &'a Segments<S>,
        sites: Range<u32>,
        entering: &[u32],
        monitor: &'a Monitor,
    ) -> Result<Share<S>> {
        let segment_count = entering.len() + segments.starting_in(&sites).len();
        let mut slab = Self {
            segments,
            monitor,
            right_border: segments.sites.get(sites.end as usize).map_or(f64::INFINITY, |site| site.point().x),
            pins: &segments.pins[segments.pins.partition_point(|&(site, _)| site < sites.start)..],
            status: Status::new(Strand::sentinel(f64::NEG_INFINITY), Strand::sentinel(f64::INFINITY)),
            queue: BinaryHeap::new(),
            hints: vec![Slot::BOTTOM; sites.len()],
            share: Share::with_room_for(
                sites.len(),
                segment_count,
                segment_count / segments.segments_per_crossing,
            ),
            arrivals: Vec::new(),
            departures: Vec::new(),
            meeting: Vec::new(),
            sites: sites.clone(),
        };
        slab.enter(entering);
        for rank in sites {
            let site = segments.sites[rank as usize];
            if slab.queue.peek().is_some_and(|event| event.crossing.point.x <= site.point().x) {
                slab.cross_up_to(site)?;
            }
            slab.visit(rank, site);
            if (rank as usize + 1).is_multiple_of(EVENTS_PER_REPORT) {
                monitor.advance(EVENTS_PER_REPORT)?;
                // New strands fetch their right ends from the sites ahead, in no order.
                let ahead = segments.sites[rank as usize..].chunks(EVENTS_PER_REPORT).nth(1);
                warm(ahead.unwrap_or_default(), |site| site.point().x.to_bits());
            }
        }
        while let Some(event) = slab.queue.pop() {
            slab.cross(&event)?;
        }
        let leaving = slab.status.between(Slot::BOTTOM, Slot::TOP).map(|slot| slab.status[slot].edge);
        Ok(Share { leaving: leaving.collect(), ..slab.share })
    }

    /// Fills the status as it is just before the left border.
    fn enter(&mut self, entering: &[u32]) {
        let Some(border) = self.segments.sites.get(self.sites.start as usize) else { return };
        let x = border.point().x;
        self.departures.extend(entering.iter().map(|&segment| Strand::new(self.segments, segment)));
        // The estimate leaves the exact sort little to do but to confirm it.
        self.departures.sort_by_cached_key(|strand| OrderedFloat(strand.estimate_at(x)));
        self.order_departures(|a, b| a.order_before(b, x));
        for _ in &self.departures {
            self.share.edges.make_halfedges();
        }
        self.share.entering = self.departures.len();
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

    /// The event at a point that is no input site: the strands through it reverse their order.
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
        }
        self.departures.reverse();
        self.merge(event.crossing.point.into(), event.crossing.is_moved(), window);

        self.share.crossings += 1;
        if self.share.edges.count() > MAX_EDGES {
            return Err(too_many_edges());
        }
        if self.share.crossings.is_multiple_of(EVENTS_PER_REPORT) { self.monitor.advance(0) } else { Ok(()) }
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
            let below = self.status.last_below(|strand| strand.side(site) == Side::Left);
            let next = self.status.above(below);
            if holds(next) { self.widen(next, holds, holds) } else { Window { below, above: next } }
        } else {
            self.widen(hint, holds, holds)
        };

        let pin_count = self.share.pins.len();
        while let [(pinned, source), later @ ..] = self.pins
            && *pinned == rank
        {
            self.share.pins.push((VertexId::new(self.share.sites.len()), *source));
            self.pins = later;
        }

        let starting = self.segments.starting_in(&(rank..rank + 1));
        let is_alone = self.status.above(window.below) == hint && self.status.below(window.above) == hint;
        if starting.len() == 1 && is_alone && self.status[hint].label == self.status[hint].segment {
            return self.bend(site, hint, window, starting.start);
        }
        self.gather(rank, window, starting);
        self.order_departures(|a, b| a.order_after(b, site));
        // A site is left with nothing when all its segments have cancelled.
        if !self.arrivals.is_empty() || !self.departures.is_empty() || self.share.pins.len() > pin_count {
            self.merge(site, false, window);
        }
    }

    /// The commonest event: one segment ends, and the next takes over its slot.
    #[inline]
    fn bend(&mut self, site: S, slot: Slot, window: Window, segment: u32) {
        let vertex = self.add_vertex(site, false, window);
        let edge = self.share.edges.merge(vertex, &[self.status[slot].edge], [Departure::New]);
        self.status[slot] = Strand::new(self.segments, segment);
        self.open(slot, edge);
        self.look_ahead(window.below, slot);
        self.look_ahead(slot, window.above);
    }

    /// Lists the edges that arrive at a site, and one strand for every segment that leaves it.
    fn gather(&mut self, rank: u32, window: Window, starting: Range<u32>) {
        self.arrivals.clear();
        self.departures.clear();
        for slot in self.status.between(window.below, window.above) {
            let strand = &self.status[slot];
            self.arrivals.push(strand.edge);
            if strand.end != rank {
                let bundle = (strand.label as usize).checked_sub(self.segments.len());
                let members = bundle
                    .map_or(std::slice::from_ref(&strand.segment), |bundle| &self.share.bundles[bundle]);
                let passing = members.iter().map(|&segment| Strand::new(self.segments, segment));
                self.departures.extend(
                    passing.filter(|member| member.end != rank).map(|member| member.along(strand.edge)),
                );
            }
        }
        self.departures.extend(starting.map(|segment| Strand::new(self.segments, segment)));
    }

    /// Sorts the departures from bottom to top, and bundles those that overlap into one strand.
    #[inline]
    fn order_departures(&mut self, order: impl Fn(&Strand<S>, &Strand<S>) -> std::cmp::Ordering) {
        if self.departures.is_sorted_by(|a, b| order(a, b).is_lt()) {
            return;
        }
        self.departures.sort_by(&order);
        if self.departures.is_sorted_by(|a, b| order(a, b).is_lt()) {
            return;
        }
        for overlapping in take(&mut self.departures).chunk_by(|a, b| order(a, b).is_eq()) {
            let mut strand =
                overlapping.iter().fold(overlapping[0], |a, &b| if a.end < b.end { b } else { a });
            if overlapping.len() > 1 {
                strand.label = (self.segments.len() + self.share.bundles.len()) as u32;
                strand.edge =
                    overlapping.iter().find_map(|member| member.edge.some()).unwrap_or(EdgeId::NONE);
                self.share.bundles.push_list(overlapping.iter().map(|member| member.segment));
                // Only the end of the whole strand has its hint kept up to date.
                overlapping.iter().for_each(|member| self.set_hint(member.end, Slot::BOTTOM));
            }
            self.departures.push(strand);
        }
    }

    #[inline(always)]
    fn add_vertex(&mut self, site: S, moved: bool, window: Window) -> VertexId {
        let (vertex, point) = (self.share.sites.add(site), site.point());
        let (below, above) = (&self.status[window.below], &self.status[window.above]);
        self.share.sights.push([below.edge, above.edge]);
        self.share.moved.push(moved);
        if below.is_close_to(point, Side::Left) || above.is_close_to(point, Side::Right) {
            self.share.close.push(vertex);
        }
        vertex
    }

    /// Makes the vertex of an event and its edge records, and puts the departures in the status.
    fn merge(&mut self, site: S, moved: bool, window: Window) {
        let vertex = self.add_vertex(site, moved, window);
        let departures =
            self.departures.iter().map(|strand| strand.edge.some().map_or(Departure::New, Departure::RestOf));
        let first_edge = self.share.edges.merge(vertex, &self.arrivals, departures);
        self.depart(window, first_edge);
    }

    /// Replaces the strands in the window by the departures, whose edges are numbered from `first_edge` on.
    fn depart(&mut self, window: Window, first_edge: EdgeId) {
        let mut top = window.below;
        for index in 0..self.departures.len() {
            let (strand, next) = (self.departures[index], self.status.above(top));
            if next == window.above {
                top = self.status.insert_above(top, strand);
            } else {
                (self.status[next], top) = (strand, next);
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

    /// Starts an edge along the strand in a slot.
    #[inline]
    fn open(&mut self, slot: Slot, edge: EdgeId) {
        let strand = &mut self.status[slot];
        strand.edge = edge;
        self.share.labels.push(strand.label);
        let end = strand.end;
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
            self.queue.push(Event { crossing, pair, slot: lower, segments: self.segments });
        }
    }
}

impl<S: Site> Share<S> {
    fn with_room_for(sites: usize, segments: usize, crossings: usize) -> Self {
        let (vertices, edges) = (sites + crossings, segments + 2 * crossings);
        Self {
            sites: Vec::with_capacity(vertices).into(),
            sights: Vec::with_capacity(vertices),
            moved: Vec::with_capacity(vertices),
            edges: HalfEdges::from_links(Vec::with_capacity(2 * edges)),
            labels: Vec::with_capacity(edges),
            ..Self::default()
        }
    }
}
