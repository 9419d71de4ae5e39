//! Gives the rows of a result the Z and M of their features.
//!
//! The sweep is planar, so this comes last. A vertex of a row is looked up in each feature that has values (`donor`).
//! Paths are followed along the features' own (`cursor`), since a line may pass a place twice. What is on no border
//! gets its values from those around it (`surface`), and `row` chooses among the features.

mod cursor;
mod donor;
mod row;
mod surface;

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::donor::Donor;
use self::row::RowBuilder;
use crate::Result;
use crate::collect::rows::Pieces;
use crate::kernel::{Dimension, Shape, Shapes, ShapesBuilder};
use crate::monitor::Monitor;
use crate::parallel::{runs, try_map};

/// A feature with more points than this is indexed once for all its rows.
const FEW_POINTS: usize = 32;
const RUN_POINTS: usize = 1 << 13;
/// In steps of a grid: a little more than half the diagonal of a pixel.
const PIXEL_REACH: f64 = 0.75;

/// A layer as it was given.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    shapes: &'a Shapes,
    /// How far a tolerance may have moved its vertices and edges.
    reach: f64,
}

impl Pieces {
    /// Gives each piece the Z and M of its features.
    pub(crate) fn take_zm(&mut self, layers: &[Origin<'_>], monitor: &Monitor) -> Result<()> {
        let (shapes, sources) = self.shapes_mut();
        from_features(shapes, layers, sources, monitor)
    }

    /// The same for those of [`Pieces::into_groups`].
    pub(crate) fn take_zm_of_groups(&mut self, layer: Origin<'_>, monitor: &Monitor) -> Result<()> {
        let (shapes, sources) = self.shapes_mut();
        from_groups(shapes, layer, |group| sources(group, 0), monitor)
    }
}

impl<'a> Origin<'a> {
    pub fn unmoved(shapes: &'a Shapes) -> Self {
        Self { shapes, reach: 0.0 }
    }

    pub fn on_grid(shapes: &'a Shapes, size: Option<f64>) -> Self {
        Self { reach: PIXEL_REACH * size.unwrap_or(0.0), ..Self::unmoved(shapes) }
    }

    pub fn snapped(self, distance: Option<f64>) -> Self {
        Self { reach: self.reach + distance.unwrap_or(0.0), ..self }
    }

    fn donor(self, rows: &[u32]) -> Donor {
        Donor::new(rows.iter().map(|&row| self.shapes.get(row as usize)), self.reach)
    }
}

/// Each feature of a row speaks for itself. `sources` lists them, given the row and the layer.
pub(crate) fn from_features<'a>(
    shapes: &mut Shapes,
    layers: &[Origin<'_>],
    sources: impl Fn(usize, usize) -> &'a [u32] + Sync,
    monitor: &Monitor,
) -> Result<()> {
    let shape = |(layer, feature): (usize, u32)| layers[layer].shapes.get(feature as usize);
    let donor = |(layer, feature): (usize, u32)| layers[layer].donor(&[feature]);
    let features = |row: usize| {
        let sources = &sources;
        let all =
            (0..layers.len()).flat_map(move |layer| sources(row, layer).iter().map(move |&own| (layer, own)));
        all.filter(move |&feature| shape(feature).axes().any())
    };
    redo(shapes, layers, monitor, |shapes| {
        let large =
            (0..shapes.len()).flat_map(features).filter(|&own| shape(own).points().len() > FEW_POINTS);
        let mut large: Vec<_> = large.collect();
        large.par_sort_unstable();
        let shared = large.par_chunk_by(|a, b| a == b).filter(|uses| uses.len() > 1);
        let shared: FxHashMap<_, _> = shared.map(|uses| (uses[0], donor(uses[0]))).collect();
        let donors = |row: usize| {
            let donors = features(row)
                .map(|own| shared.get(&own).map_or_else(|| Cow::Owned(donor(own)), Cow::Borrowed));
            donors.collect()
        };
        let twin = |row: usize| {
            let mut features = features(row).map(shape);
            features
                .next()
                .filter(|only| only.points() == shapes.get(row).points() && features.next().is_none())
        };
        let continues = |row: usize| features(row).eq(features(row - 1));
        carry(shapes, twin, donors, continues, monitor)
    })
}

/// The members of a row's group speak as one.
pub(crate) fn from_groups<'a>(
    shapes: &mut Shapes,
    layer: Origin<'_>,
    members: impl Fn(usize) -> &'a [u32] + Sync,
    monitor: &Monitor,
) -> Result<()> {
    let donors = |row: usize| vec![Cow::Owned(layer.donor(members(row)))];
    redo(shapes, &[layer], monitor, |shapes| carry(shapes, |_| None, donors, |_| false, monitor))
}

/// The whole layer speaks as one, for every row.
#[cfg(feature = "layer")]
pub(crate) fn from_layer(shapes: &mut Shapes, layer: Origin<'_>, monitor: &Monitor) -> Result<()> {
    redo(shapes, &[layer], monitor, |shapes| {
        let donor = Donor::new(layer.shapes.iter(), layer.reach);
        carry(shapes, |_| None, |_| vec![Cow::Borrowed(&donor)], |_| false, monitor)
    })
}

/// Replaces the shapes, if any layer has values.
fn redo(
    shapes: &mut Shapes,
    layers: &[Origin<'_>],
    monitor: &Monitor,
    with_values: impl FnOnce(&Shapes) -> Result<Shapes>,
) -> Result<()> {
    if layers.iter().any(|layer| layer.shapes.axes().any()) {
        *shapes = monitor.stage("z and m", || with_values(shapes))?;
    }
    Ok(())
}

/// A row has the values of its `twin`, which has the same points, or else takes them from its `donors`. If it
/// `continues` the row before, it has the same donors, and its lines go on where the others left off.
fn carry<'a>(
    shapes: &Shapes,
    twin: impl Fn(usize) -> Option<Shape<'a>> + Sync,
    donors: impl Fn(usize) -> Vec<Cow<'a, Donor>> + Sync,
    continues: impl Fn(usize) -> bool + Sync,
    monitor: &Monitor,
) -> Result<Shapes> {
    let has_line = |row: usize| shapes.get(row).parts().any(|part| part.dimension() == Dimension::Line);
    let is_tied = |row: usize| row < shapes.len() && row > 0 && has_line(row) && continues(row);
    let block = |run: Range<usize>| {
        let (mut block, mut builder) = (ShapesBuilder::default(), RowBuilder::default());
        let Some(first) = run.clone().find(|&row| !is_tied(row)) else { return Ok(block) };
        for row in (first..run.end).chain((run.end..).take_while(|&row| is_tied(row))) {
            if !is_tied(row) {
                if let Some(twin) = twin(row).filter(|_| !is_tied(row + 1)) {
                    row::copy(shapes.get(row), twin, &mut block);
                    continue;
                }
                builder.start(donors(row));
            }
            builder.build(shapes.get(row), &mut block);
        }
        monitor.advance(run.len()).map(|()| block)
    };
    monitor.expect(shapes.len());
    let runs = runs(shapes.iter().map(|shape| 1 + shape.points().len()), RUN_POINTS);
    Ok(Shapes::from_blocks(try_map(runs, block)?))
}
