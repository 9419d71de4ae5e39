//! Each piece's share of the feature that it comes from: by area, or else by length, or else by the number of points.

use rayon::prelude::*;

use super::measure::Metric;
use crate::collect::rows::Pieces;
use crate::collect::rows::cells::{Cell, RowCells};
use crate::collect::rows::touches::owners_of;
use crate::dcel::{EdgeId, FaceId, Id, Links, Table};
use crate::faces::overlay::Overlay;
use crate::faces::sources::Owner;
use crate::kernel::{Dimension, Shape};
use crate::plan::Selection;

/// The size of a feature. It is measured in the same overlay as its pieces, so the shares add up even for dirty rings.
#[derive(Clone, Copy, Default)]
struct Whole {
    area: f64,
    length: f64,
    points: usize,
    /// The least and the most of its rows that one of its faces is in. `None` if it has no face.
    rows_per_face: Option<[usize; 2]>,
}

impl Whole {
    /// Then its area is the sum of theirs, and its faces need not be measured.
    fn is_tiled_by_its_pieces(&self) -> bool {
        self.rows_per_face == Some([1, 1])
    }
}

/// What the shares need of the overlay, which is gone by the time that the pieces have their geometry.
pub(crate) struct Sizes<'a> {
    metric: Metric<'a>,
    /// By layer and row. A layer with nothing to apportion has none.
    wholes: Vec<Vec<Whole>>,
    /// By piece and layer, how far the feature's lines travel in the piece. Empty if there are no lines.
    travelled: Vec<f64>,
}

impl<'a> Sizes<'a> {
    /// `row_counts` has zero for each layer whose shares are not needed.
    pub fn new(
        overlay: &Overlay<'_>,
        rows: &RowCells,
        selection: Selection,
        row_counts: impl Iterator<Item = usize>,
        metric: Metric<'a>,
    ) -> Self {
        let wholes = row_counts.map(|count| vec![Whole::default(); count]).collect();
        let mut sizes = Self { metric, wholes, travelled: Vec::new() };
        if !overlay.sources.polygons.is_empty() {
            sizes.add_faces(overlay, selection);
        }
        let overlay = overlay.exact();
        if !overlay.sources.lines.is_empty() {
            sizes.add_lines(overlay, rows);
        }
        for points_at in overlay.graph.point_sources.chunk_by(|a, b| a.0 == b.0) {
            let owners = points_at.iter().map(|&(_, point)| overlay.sources.points[point as usize]);
            let mut last = None;
            owners
                .filter(|&owner| last.replace(owner) != Some(owner))
                .for_each(|owner| sizes.change(owner, |whole| whole.points += 1));
        }
        sizes
    }

    fn change(&mut self, Owner { layer, row }: Owner, change: impl FnOnce(&mut Whole)) {
        self.wholes[layer].get_mut(row as usize).map(change);
    }

    fn add_faces(&mut self, overlay: &Overlay<'_>, selection: Selection) {
        for (layer, wholes) in self.wholes.iter_mut().enumerate().filter(|(_, wholes)| !wholes.is_empty()) {
            let mut features = Vec::new();
            for face in overlay.faces.first_edges.ids() {
                let rows = rows_of_a_feature(overlay, selection, layer, face, &mut features);
                overlay.list(layer, face, &mut features);
                for &row in &features {
                    let [least, most] = wholes[row as usize].rows_per_face.get_or_insert([rows; 2]);
                    (*least, *most) = (rows.min(*least), rows.max(*most));
                }
            }
        }
        let is_pending = |whole: &Whole| whole.rows_per_face.is_some() && !whole.is_tiled_by_its_pieces();
        let pending: Vec<usize> =
            (0..overlay.layer_count()).filter(|&layer| self.wholes[layer].iter().any(is_pending)).collect();
        if pending.is_empty() {
            return;
        }
        let is_wanted = |features: &mut Vec<u32>, face| {
            pending.iter().any(|&layer| {
                overlay.list(layer, FaceId::new(face), features);
                features.iter().any(|&row| is_pending(&self.wholes[layer][row as usize]))
            })
        };
        let wanted: Vec<bool> =
            (0..overlay.faces.first_edges.len()).into_par_iter().map_init(Vec::new, is_wanted).collect();
        let (areas, mut features) =
            (self.metric.face_areas(overlay, |face| wanted[face.index()]), Vec::new());
        for face in areas.ids().filter(|face| wanted[face.index()]) {
            for &layer in &pending {
                overlay.list(layer, face, &mut features);
                features.iter().for_each(|&row| self.wholes[layer][row as usize].area += areas[face]);
            }
        }
    }

    /// An edge counts each time that a feature travels it, whichever feature's path the piece follows.
    fn add_lines(&mut self, overlay: &Overlay<'_>, rows: &RowCells) {
        let length = |edge| {
            overlay.lines_on(edge).next().map_or(0.0, |_| self.metric.length(overlay.graph.geometry(edge)))
        };
        let lengths: Vec<f64> =
            (0..overlay.graph.edges.count()).into_par_iter().map(EdgeId::new).map(length).collect();
        let lengths = Table::<EdgeId, _>::from(lengths);
        for edge in lengths.ids() {
            overlay
                .lines_on(edge)
                .for_each(|owner| self.change(owner, |whole| whole.length += lengths[edge]));
        }
        self.travelled = vec![0.0; rows.order.len() * overlay.layer_count()];
        self.travelled.par_chunks_mut(overlay.layer_count()).zip(&rows.order).for_each(
            |(travelled, &place)| {
                let row = rows.rows[place as usize];
                for cell in rows.cells(row) {
                    let Cell::Line(edge) = cell else { continue };
                    for owner in owners_of(rows.key(row)) {
                        overlay
                            .segments_on(edge, owner)
                            .iter()
                            .for_each(|_| travelled[owner.layer] += lengths[edge]);
                    }
                }
            },
        );
    }

    /// For each layer, the share of each piece.
    pub fn shares(&self, pieces: &Pieces) -> Vec<Vec<f64>> {
        let parts = |shape, dimension| Shape::parts(shape).filter(move |part| part.dimension() == dimension);
        let area =
            |shape| parts(shape, Dimension::Polygon).map(|part| self.metric.area(part)).reduce(|a, b| a + b);
        let areas: Vec<Option<f64>> = pieces.shapes.par_iter().map(area).collect();
        let shares_in = |(layer, wholes): (usize, &Vec<Whole>)| {
            if wholes.is_empty() {
                return Vec::new();
            }
            let (mut counts, mut sums) = (vec![0; wholes.len()], vec![0.0; wholes.len()]);
            for (row, area) in
                pieces.first_sources(layer).zip(&areas).filter_map(|(row, &area)| row.zip(area))
            {
                counts[row as usize] += 1;
                sums[row as usize] += area;
            }
            let share = |piece: usize, row: usize| match (&wholes[row], areas[piece]) {
                // Each piece has all faces. Its area, summed in another order, might make that 0.9999999999999999.
                (Whole { rows_per_face: Some([least, _]), .. }, Some(_)) if *least == counts[row] => 1.0,
                (whole @ Whole { rows_per_face: Some(_), .. }, area) => ratio(
                    area.unwrap_or(0.0),
                    if whole.is_tiled_by_its_pieces() { sums[row] } else { whole.area },
                ),
                (&Whole { length, .. }, _) if length > 0.0 => {
                    self.travelled[piece * self.wholes.len() + layer] / length
                }
                (&Whole { points, .. }, _) => {
                    ratio(parts(pieces.shapes.get(piece), Dimension::Point).count() as f64, points as f64)
                }
            };
            let rows = pieces.first_sources(layer).enumerate();
            rows.map(|(piece, row)| row.map_or(0.0, |row| share(piece, row as usize))).collect()
        };
        self.wholes.par_iter().enumerate().map(shares_in).collect()
    }
}

/// In how many rows a face is, together with any one of its features of a layer.
fn rows_of_a_feature(
    overlay: &Overlay<'_>,
    selection: Selection,
    layer: usize,
    face: FaceId,
    scratch: &mut Vec<u32>,
) -> usize {
    let shown = selection.shown(overlay.present(face));
    let is_shown = |layer: &usize| shown >> layer & 1 == 1;
    let choices = (0..overlay.layer_count()).filter(|&other| other != layer).filter(is_shown).map(|other| {
        overlay.list(other, face, scratch);
        scratch.len()
    });
    choices.fold(is_shown(&layer).into(), usize::saturating_mul)
}

fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).min(1.0) } else { 0.0 }
}

/// The share of each piece in a layer, where no one overlay holds whole features. `wholes` has each feature once.
pub(crate) fn shares_of_wholes(
    pieces: &Pieces,
    layer: usize,
    wholes: &Pieces,
    metric: Metric<'_>,
) -> Vec<f64> {
    let whole_sizes: Vec<[f64; 3]> = wholes.shapes.par_iter().map(|shape| metric.sizes(shape)).collect();
    let rows: Vec<u32> = wholes.first_sources(0).flatten().collect();
    let share = |piece: usize, shape| {
        let whole = whole_sizes[rows.binary_search(pieces.sources(piece, layer).first()?).ok()?];
        let highest = whole.iter().rposition(|&size| size > 0.0)?;
        Some(ratio(metric.sizes(shape)[highest], whole[highest]))
    };
    pieces.shapes.par_iter().enumerate().map(|(piece, shape)| share(piece, shape).unwrap_or(0.0)).collect()
}

/// The share of each part of a row in it. A row with no parts counts as one.
#[cfg(feature = "layer")]
pub(crate) fn shares_of_parts(shape: Shape<'_>, metric: Metric<'_>) -> Vec<f64> {
    if shape.parts().len() <= 1 {
        return vec![1.0];
    }
    shares_among(&Vec::from_iter(shape.parts().map(|part| metric.part_sizes(part))))
}

/// The shares of things that make up a whole, by the highest dimension in which that has a size, or else evenly.
#[cfg(feature = "layer")]
pub(crate) fn shares_among(sizes: &[[f64; 3]]) -> Vec<f64> {
    let wholes =
        [2, 1, 0].map(|dimension| (dimension, sizes.iter().map(|size| size[dimension]).sum::<f64>()));
    let whole = wholes.into_iter().find(|&(_, whole)| whole > 0.0);
    let evenly = 1.0 / sizes.len() as f64;
    sizes.iter().map(|size| whole.map_or(evenly, |(dimension, whole)| size[dimension] / whole)).collect()
}
