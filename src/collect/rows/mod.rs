//! Turns the overlay into the rows of the result.

mod borders;
pub(crate) mod cells;
pub(crate) mod collector;
pub(crate) mod face_rows;
pub(crate) mod lines;
mod polygons;
mod read_ahead;
pub(crate) mod regions;
pub(crate) mod touches;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::Result;
use crate::dcel::{EdgeId, FaceId, Id, Links};
use crate::faces::overlay::Overlay;
use crate::kernel::{Dimension, Kind, Lists, Shapes, ShapesBuilder};
use crate::monitor::Monitor;
use crate::plan::Selection;
use borders::{collect_borders, pair_borders};
use cells::{ABSENT, BatchBuilder, Cell, RowCells};
use lines::{LineBuilder, Passes};
use polygons::PolygonBuilder;
use regions::regions;
use touches::lines_and_points;

/// Into how many blocks the rows are divided for each thread, since rows differ widely in size.
const BLOCKS_PER_THREAD: usize = 32;
const MIN_BLOCK_EDGES: usize = 1 << 12;

/// The geometry of each row, and the features that it comes from.
pub(crate) struct Pieces {
    pub shapes: Shapes,
    layer_count: usize,
    sources: Features,
}

/// Something for each layer of each row.
enum Features {
    /// A feature, or [`ABSENT`].
    Keys(Vec<u32>),
    Lists(Lists<u32>),
}

impl Features {
    #[inline]
    fn at(&self, place: usize) -> &[u32] {
        match self {
            Self::Keys(keys) => &keys[place..][..usize::from(keys[place] != ABSENT)],
            Self::Lists(lists) => &lists[place],
        }
    }
}

impl Pieces {
    /// The rows of a layer that a piece comes from. A pair has at most one.
    #[inline]
    pub fn sources(&self, piece: usize, layer: usize) -> &[u32] {
        self.sources.at(piece * self.layer_count + layer)
    }

    /// Its geometry to change, beside what gives the sources of a piece in a layer.
    pub fn shapes_mut<'p>(&'p mut self) -> (&'p mut Shapes, impl Fn(usize, usize) -> &'p [u32] + Sync) {
        let (sources, layer_count) = (&self.sources, self.layer_count);
        (&mut self.shapes, move |piece, layer| sources.at(piece * layer_count + layer))
    }

    /// The first source in a layer of each piece.
    pub fn first_sources(&self, layer: usize) -> impl ExactSizeIterator<Item = Option<u32>> {
        (0..self.shapes.len()).map(move |piece| self.sources(piece, layer).first().copied())
    }

    /// Pairs that are known by the feature of each layer, end to end.
    #[cfg(feature = "layer")]
    pub(crate) fn of_keys(
        shapes: Shapes,
        layer_count: usize,
        keys: impl Iterator<Item = Option<u32>>,
    ) -> Self {
        Self { shapes, layer_count, sources: Features::Keys(keys.map(|row| row.unwrap_or(ABSENT)).collect()) }
    }

    /// Gives the rows of [`pair_cells`] their geometry.
    pub(crate) fn of_pairs(
        overlay: Overlay<'_>,
        rows: RowCells,
        passes: Passes,
        monitor: &Monitor,
    ) -> Result<Self> {
        let sources = Features::Keys(rows.ordered_keys());
        Ok(Self {
            layer_count: overlay.layer_count(),
            sources,
            shapes: shapes_in_order(overlay, rows, passes, monitor)?,
        })
    }

    /// One row for each connected area that the same features cover.
    pub(crate) fn of_faces(overlay: Overlay<'_>, selection: Selection, monitor: &Monitor) -> Result<Self> {
        let region_of = &regions(&overlay, selection);
        let batches = collect_borders(&overlay, 1, || {
            |batch_builder: &mut BatchBuilder, edge: EdgeId, faces: [FaceId; 2]| {
                let regions = faces.map(|face| region_of[face]);
                for (half, region) in edge.halves().into_iter().zip(regions) {
                    if let Some(region) = region.filter(|_| regions[0] != regions[1]) {
                        batch_builder.add(&[region.index() as u32], Cell::Border(half));
                    }
                }
            }
        });
        let rows = RowCells::new(1, batches);
        let (mut sources, mut features) = (Lists::default(), Vec::new());
        for face in rows.ordered_keys().into_iter().map(|region| FaceId::new(region as usize)) {
            let shown = selection.shown(overlay.present(face));
            for layer in 0..overlay.layer_count() {
                overlay.list(layer, face, &mut features);
                sources.push_list(features.iter().copied().filter(|_| shown >> layer & 1 == 1));
            }
        }
        Ok(Self {
            layer_count: overlay.layer_count(),
            sources: Features::Lists(sources),
            shapes: shapes_in_order(overlay, rows, Passes::All, monitor)?,
        })
    }

    /// Takes the rows of the only layer to be groups, and gives each group a piece with its members as sources.
    pub(crate) fn into_groups(self, groups: Lists<u32>) -> Self {
        if self.shapes.len() == groups.len() {
            return Self { sources: Features::Lists(groups), ..self };
        }
        let mut shapes = ShapesBuilder::default();
        let mut found = self.first_sources(0).zip(self.shapes.iter()).peekable();
        for group in 0..groups.len() as u32 {
            let shape = found.next_if(|(row, _)| *row == Some(group)).map(|(_, shape)| shape);
            shape.iter().flat_map(|shape| shape.parts()).for_each(|part| shapes.push_part(part));
            shapes.end_feature(shape.map_or(Kind::Null, |shape| shape.kind()));
        }
        Self { shapes: shapes.finish(), layer_count: 1, sources: Features::Lists(groups) }
    }
}

/// One row for each choice of a feature from every layer shown.
pub(crate) fn pair_cells(overlay: &Overlay<'_>, selection: Selection) -> RowCells {
    let mut batches =
        if selection.keeps(Dimension::Polygon) { pair_borders(overlay, selection) } else { Vec::new() };
    batches.extend(lines_and_points(overlay, selection));
    RowCells::new(overlay.layer_count(), batches)
}

/// The ordered copy takes the memory of the overlay.
fn shapes_in_order(
    overlay: Overlay<'_>,
    mut rows: RowCells,
    passes: Passes,
    monitor: &Monitor,
) -> Result<Shapes> {
    let order = std::mem::take(&mut rows.order);
    Ok(Shapes::from_blocks(build_shapes(overlay, rows, passes, monitor)?).select(&order))
}

/// The geometry of the rows, in sweep order.
fn build_shapes(
    mut overlay: Overlay<'_>,
    rows: RowCells,
    passes: Passes,
    monitor: &Monitor,
) -> Result<Vec<ShapesBuilder>> {
    // Memory is at its peak while the rows are built.
    overlay.shed();
    trace_rows(&overlay, &rows, passes, monitor)
}

fn trace_rows(
    overlay: &Overlay<'_>,
    rows: &RowCells,
    passes: Passes,
    monitor: &Monitor,
) -> Result<Vec<ShapesBuilder>> {
    monitor.expect(rows.rows.len());
    let edges = overlay.graph.edges.count();
    let blocks = (monitor.threads_for(edges) * BLOCKS_PER_THREAD).min(edges / MIN_BLOCK_EDGES + 1);
    let block_len = rows.rows.len().div_ceil(blocks).max(1);
    // Builders that have grown once serve the next block too, and each block is kept as a copy that just fits.
    let idle = Mutex::new(Vec::new());
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let blocks = rows.rows.par_chunks(block_len).with_max_len(1).map(|block| {
        let used = idle().pop();
        let (mut shapes, mut polygons) =
            used.unwrap_or_else(|| (ShapesBuilder::default(), PolygonBuilder::new(overlay)));
        let (mut borders, mut edges, mut points) = (Vec::new(), Vec::new(), Vec::new());
        let mut lines = LineBuilder::new(overlay.exact(), passes);
        for &row in block {
            rows.cells(row).for_each(|cell| match cell {
                Cell::Border(half) => borders.push(half),
                Cell::Line(edge) => edges.push(edge),
                Cell::Point(vertex) => points.push(overlay.exact().graph.sites[vertex]),
            });
            if !borders.is_empty() {
                polygons.build(&borders, &mut shapes);
            }
            if !edges.is_empty() {
                lines.build(rows.key(row), &edges, &mut shapes, &mut points);
            }
            // Several exact vertices may round to one point.
            points.sort_by(|a, b| a.order(*b));
            points.dedup();
            for point in points.drain(..) {
                shapes.push(point);
                shapes.end_part(Dimension::Point);
            }
            shapes.end_feature(Kind::fitting(shapes.open_parts()));
            borders.clear();
            edges.clear();
        }
        let built = shapes.drain();
        idle().push((shapes, polygons));
        monitor.advance(block.len()).map(|()| built)
    });
    blocks.collect()
}
