//! Draws a row again, with the values that its donors offer.

use std::borrow::Cow;

use super::cursor::Cursor;
use super::donor::{Donor, Offer, Rank};
use crate::kernel::{Axes, Dimension, Point, Shape, ShapesBuilder, Vertex, Zm};

/// Adds a row with the values of a feature that has the same points.
pub(super) fn copy(shape: Shape<'_>, twin: Shape<'_>, shapes: &mut ShapesBuilder) {
    for part in shape.parts() {
        for path in part.paths() {
            shapes.extend(path.iter().copied());
            shapes.end_path();
        }
        shapes.end_part(part.dimension());
    }
    shapes.attach(twin.vertices().zm.iter().copied());
    shapes.end_feature(shape.kind());
}

#[derive(Default)]
pub(super) struct RowBuilder<'a> {
    /// In the order of their layers, each with where the current path has got to along it.
    donors: Vec<(Cow<'a, Donor>, Cursor)>,
    axes: Axes,
    /// What each donor has at the current vertex.
    offers: Vec<Option<Offer>>,
}

impl<'a> RowBuilder<'a> {
    pub fn start(&mut self, donors: Vec<Cow<'a, Donor>>) {
        self.axes = donors.iter().map(|donor| donor.axes).fold(Axes::NONE, Axes::union);
        self.donors.clear();
        self.donors.extend(
            donors.into_iter().filter(|donor| donor.axes.any()).map(|donor| (donor, Cursor::default())),
        );
    }

    pub fn build(&mut self, shape: Shape<'_>, shapes: &mut ShapesBuilder) {
        for part in shape.parts() {
            for path in part.paths() {
                self.donors
                    .iter_mut()
                    .for_each(|(donor, cursor)| cursor.follow(donor, path, part.dimension()));
                match part.dimension() {
                    Dimension::Point => self.add_points(path[0], shapes),
                    _ => (0..path.len()).for_each(|vertex| self.add_vertex(path, vertex, shapes)),
                }
                shapes.end_path();
            }
            shapes.end_part(part.dimension());
        }
        shapes.end_feature_like(shape);
    }

    /// Points that differ only in their values are one to the sweep, and come apart again here.
    fn add_points(&mut self, point: Point, shapes: &mut ShapesBuilder) {
        let (zm, first) = self.values(0, point);
        let mut all = first.map_or(Vec::new(), |first| self.donors[first].0.points_at(point));
        all.extend(all.is_empty().then_some(zm));
        for own in all {
            shapes.push_vertex(Vertex { point, zm: own.or(zm) });
            shapes.end_part(Dimension::Point);
        }
    }

    /// So do the vertices in a row at one point.
    fn add_vertex(&mut self, path: &[Point], vertex: usize, shapes: &mut ShapesBuilder) {
        let point = path[vertex];
        let (zm, first) = self.values(vertex, point);
        let passage = first
            .map(|first| &self.donors[first])
            .and_then(|(donor, cursor)| cursor.passage(donor, vertex, point));
        let Some([arriving, leaving]) = passage else { return shapes.push_vertex(Vertex { point, zm }) };
        let mut all = match vertex {
            0 => leaving,
            _ if vertex == path.len() - 1 => arriving,
            _ => [arriving, leaving].concat(),
        };
        all.dedup();
        all.into_iter().for_each(|own| shapes.push_vertex(Vertex { point, zm: own.or(zm) }));
    }

    /// Each value from the first donor of the best rank that has it. Also the first with a border there.
    fn values(&mut self, vertex: usize, point: Point) -> (Zm, Option<usize>) {
        self.offers.clear();
        for (place, (donor, cursor)) in self.donors.iter().enumerate() {
            match cursor.offer(donor, vertex, point) {
                Some(Offer { rank: Rank::Own, zm }) if place == 0 && zm.axes() == self.axes => {
                    return (zm, Some(0));
                }
                offer => self.offers.push(offer),
            }
        }
        let ranks =
            self.offers.iter().enumerate().filter_map(|(place, offer)| Some((offer.as_ref()?.rank, place)));
        let first = ranks.min().map(|(_, place)| place);
        let mut zm = self.with_offers(self.with_offers(Zm::NONE, Rank::Own), Rank::Border);
        for (place, (donor, _)) in self.donors.iter().enumerate() {
            if self.offers[place].is_none() && !zm.axes().includes(donor.axes) {
                self.offers[place] = donor.off_border(point);
                zm = self.with_offers(zm, Rank::Inside);
            }
        }
        (self.with_offers(zm, Rank::Beyond), first)
    }

    fn with_offers(&self, zm: Zm, rank: Rank) -> Zm {
        self.offers.iter().flatten().filter(|offer| offer.rank == rank).map(|offer| offer.zm).fold(zm, Zm::or)
    }
}
