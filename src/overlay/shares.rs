//! Each piece's share of the feature that it comes from: by area, or else by length, or else by the number of points.

use rayon::prelude::*;

use super::Pieces;
use super::cells::{Cell, RowCells};
use super::inputs::Owner;
use super::map::Map;
use super::measure::Metric;
use super::selection::Selection;
use super::touches::owners_of;
use crate::dcel::{EdgeId, Id, Links, Table};
use crate::kernel::{Dimension, Shape};

/// The size of a feature. It is measured in the same map as its pieces, so the shares add up even for dirty rings.
#[derive(Clone, Copy, Default)]
struct Whole {
    area: f64,
    length: f64,
    points: usize,
    /// The least number of its rows that one of its faces is in. `None` if it has no face.
    fewest_rows: Option<usize>,
}

/// What the shares need of the map, which is gone by the time that the pieces have their geometry.
pub(super) struct Sizes {
    metric: Metric,
    /// By layer and row.
    wholes: Vec<Vec<Whole>>,
    /// By piece and layer, how far the feature's lines travel in the piece. Empty if there are no lines.
    travelled: Vec<f64>,
}

impl Sizes {
    pub fn new(
        map: &Map<'_>,
        rows: &RowCells,
        selection: Selection,
        row_counts: &[usize],
        metric: Metric,
    ) -> Self {
        let wholes = row_counts.iter().map(|&count| vec![Whole::default(); count]).collect();
        let mut sizes = Self { metric, wholes, travelled: Vec::new() };
        if !map.inputs.polygons.is_empty() {
            sizes.add_faces(map, selection);
        }
        if !map.inputs.lines.is_empty() {
            sizes.add_lines(map, rows);
        }
        for pins in map.graph.pins.chunk_by(|a, b| a.0 == b.0) {
            let owners = pins.iter().map(|&(_, point)| map.inputs.points[point as usize]);
            let mut last = None;
            owners
                .filter(|&owner| last.replace(owner) != Some(owner))
                .for_each(|owner| sizes.of(owner).points += 1);
        }
        sizes
    }

    fn of(&mut self, Owner { layer, row }: Owner) -> &mut Whole {
        &mut self.wholes[layer][row as usize]
    }

    fn add_faces(&mut self, map: &Map<'_>, selection: Selection) {
        let areas = self.metric.face_areas(map);
        let mut lists = vec![Vec::new(); map.layer_count()];
        for face in areas.ids() {
            lists.iter_mut().enumerate().for_each(|(layer, features)| map.list(layer, face, features));
            let shown = selection.shown(map.present(face));
            let is_shown = |layer: &usize| shown >> layer & 1 == 1;
            for (layer, features) in lists.iter().enumerate() {
                let others = (0..lists.len()).filter(|&other| other != layer).filter(is_shown);
                let rows = others
                    .map(|other| lists[other].len())
                    .fold(is_shown(&layer).into(), usize::saturating_mul);
                for &row in features {
                    let whole = self.of(Owner { layer, row });
                    whole.area += areas[face];
                    whole.fewest_rows = Some(whole.fewest_rows.map_or(rows, |fewest| fewest.min(rows)));
                }
            }
        }
    }

    /// An edge counts each time that a feature travels it, whichever feature's course the piece follows.
    fn add_lines(&mut self, map: &Map<'_>, rows: &RowCells) {
        let length =
            |edge| map.lines_on(edge).next().map_or(0.0, |_| self.metric.length(map.graph.geometry(edge)));
        let lengths: Vec<f64> =
            (0..map.graph.edges.count()).into_par_iter().map(EdgeId::new).map(length).collect();
        let lengths = Table::<EdgeId, _>::from(lengths);
        for edge in lengths.ids() {
            map.lines_on(edge).for_each(|owner| self.of(owner).length += lengths[edge]);
        }
        self.travelled = vec![0.0; rows.order.len() * map.layer_count()];
        self.travelled.par_chunks_mut(map.layer_count()).zip(&rows.order).for_each(|(travelled, &place)| {
            let row = rows.rows[place as usize];
            for cell in rows.cells(row) {
                let Cell::Line(edge) = cell else { continue };
                let own =
                    map.lines_on(edge).filter(|&line| owners_of(rows.key(row)).any(|owner| owner == line));
                own.for_each(|owner| travelled[owner.layer] += lengths[edge]);
            }
        });
    }

    /// For each layer, the share of each piece.
    pub fn shares(&self, pieces: &Pieces) -> Vec<Vec<f64>> {
        let parts = |shape, dimension| Shape::parts(shape).filter(move |part| part.dimension() == dimension);
        let area =
            |shape| parts(shape, Dimension::Polygon).map(|part| self.metric.area(part)).reduce(|a, b| a + b);
        let areas: Vec<Option<f64>> = pieces.shapes.par_iter().map(area).collect();
        let shares_in = |(layer, wholes): (usize, &Vec<Whole>)| {
            let mut counts = vec![0; wholes.len()];
            let with_area = pieces.first_sources(layer).zip(&areas).filter_map(|(row, area)| area.and(row));
            with_area.for_each(|row| counts[row as usize] += 1);
            let share = |piece: usize, row: usize| match (wholes[row], areas[piece]) {
                // Each piece has all faces. Its area, summed in another order, might make that 0.9999999999999999.
                (Whole { fewest_rows: Some(rows), .. }, Some(_)) if rows == counts[row] => 1.0,
                (Whole { fewest_rows: Some(_), area: whole, .. }, area) => ratio(area.unwrap_or(0.0), whole),
                (Whole { length, .. }, _) if length > 0.0 => {
                    self.travelled[piece * self.wholes.len() + layer] / length
                }
                (Whole { points, .. }, _) => {
                    ratio(parts(pieces.shapes.get(piece), Dimension::Point).count() as f64, points as f64)
                }
            };
            let rows = pieces.first_sources(layer).enumerate();
            rows.map(|(piece, row)| row.map_or(0.0, |row| share(piece, row as usize))).collect()
        };
        self.wholes.par_iter().enumerate().map(shares_in).collect()
    }
}

fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).min(1.0) } else { 0.0 }
}
