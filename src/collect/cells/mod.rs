//! The cells that have a size: faces, the edges of lines, and the vertices of points.

pub(crate) mod located;
pub(crate) mod swept;

use crate::kernel::{Dimension, Lists};

/// One cell, and the features that are there. Each feature must have parts of one dimension only.
pub(crate) struct Cell {
    pub dimension: Dimension,
    /// An area, or 1 for a point.
    size: f64,
    layers: Vec<Presence>,
}

/// The rows of one layer at a cell, each list in ascending order.
#[derive(Clone, Default)]
struct Presence {
    /// Those of the cell's dimension.
    own: Vec<u32>,
    /// On an edge, how far each of those travels.
    lengths: Vec<f64>,
    /// Those of a higher dimension.
    hosts: Vec<u32>,
    /// The polygons on each side of an edge or a vertex. All layers list the sides in one order.
    sides: Lists<u32>,
}

impl Presence {
    fn clear(&mut self) {
        self.own.clear();
        self.lengths.clear();
        self.hosts.clear();
        self.sides.clear();
    }

    fn take_hosts_from_sides(&mut self) {
        self.hosts.extend(&self.sides.items);
        self.hosts.sort_unstable();
        self.hosts.dedup();
    }
}

impl Cell {
    fn new(dimension: Dimension, layer_count: usize) -> Self {
        Self { dimension, size: 1.0, layers: vec![Presence::default(); layer_count] }
    }

    /// The features that have the dimension of the cell, and how much each has of it.
    #[inline]
    pub fn features(&self, layer: usize) -> impl Iterator<Item = (u32, f64)> + Clone {
        let Presence { own, lengths, .. } = &self.layers[layer];
        own.iter().copied().zip(lengths.iter().copied().chain(std::iter::repeat(self.size)))
    }

    /// The features of a higher dimension that it lies in, or on the border of.
    #[inline]
    pub fn hosts(&self, layer: usize) -> &[u32] {
        &self.layers[layer].hosts
    }

    /// The polygons on each side. The one side of a face is itself.
    #[inline]
    pub fn sides(&self, layer: usize) -> impl Iterator<Item = &[u32]> + Clone {
        let Presence { own, sides, .. } = &self.layers[layer];
        sides.iter().chain((self.dimension == Dimension::Polygon).then_some(&own[..]))
    }

    /// The polygons that are on some of these sides, but not on all.
    pub fn bordered<'a>(
        &self,
        layer: usize,
        sides: impl Iterator<Item = &'a [u32]> + Clone,
    ) -> impl Iterator<Item = u32> {
        let ends_here = move |row: &u32| {
            let mut is_there = sides.clone().map(|side| side.binary_search(row).is_ok());
            is_there.next().is_some_and(|first| is_there.any(|other| other != first))
        };
        self.hosts(layer).iter().copied().filter(ends_here)
    }
}

/// The polygons on the side with the earliest one, or on a tie with the earliest next one.
#[inline]
pub(crate) fn first_side<'a>(sides: impl Iterator<Item = &'a [u32]>) -> &'a [u32] {
    let end = [&u32::MAX];
    sides.min_by(|a, b| a.iter().chain(end).cmp(b.iter().chain(end))).unwrap_or_default()
}
