//! Builds the rows of an overlay in many small sweeps, where a layer piles up.

use rayon::prelude::*;

use super::bundles::bundles;
use super::chords::Shortened;
use super::masks::is_merged_whole;
use super::outline::{FAN_IN, outline_of};
use super::search::nearby::{PartIndex, Reach, RingIndex, comes_to};
use super::search::neighbours::Placed;
use crate::Result;
use crate::kernel::{Bounds, Dimension, Grid, Lists, Part, Shape, Shapes};
use crate::monitor::Monitor;
use crate::overlay::Pieces;
use crate::overlay::labelled::{Overlay, Wanted};
use crate::overlay::operation::{BOTH, LayerSet};
use crate::overlay::rows::lines::Passes;
use crate::overlay::rows::{Gathered, pair_cells};
use crate::overlay::selection::Selection;
use crate::overlay::sources::Operand;
use crate::parallel::try_map;
use crate::sweep::Outline;

/// Into how many blocks the sweeps are dealt for each thread, since they differ widely in size.
const BLOCKS_PER_THREAD: usize = 32;

/// One or two layers, and which of them pile up.
pub(crate) struct Apart<'a> {
    pub layers: &'a [&'a Shapes],
    pub shortened: Option<&'a Shortened<'a>>,
    /// The features of each that can matter.
    pub rows: &'a [Vec<u32>],
    pub piled: LayerSet,
    pub monitor: &'a Monitor,
}

impl<'a> Apart<'a> {
    pub fn pieces(&self, selection: Selection) -> Result<Pieces> {
        let keeps_any =
            |selection: Selection| (1..1 << self.layers.len()).any(|present| selection.shown(present) != 0);
        let mut found = Vec::new();
        for own in 0..self.layers.len() {
            let (own_bit, other_bit) = (1 << own, BOTH ^ 1 << own);
            let with_pairs = selection.only(own_bit, 0);
            let (pairs, alone) = (selection.only(BOTH, 0), selection.only(own_bit, other_bit));
            match (self.piled & own_bit != 0, self.piled & other_bit != 0) {
                (true, false) if keeps_any(with_pairs) => found.push(self.each_with_nearby(own, with_pairs)?),
                (_, true) if keeps_any(alone) && self.merges_around(own, alone) => {
                    found.push(self.each_with_own_outline(own, alone)?)
                }
                (false, true) if keeps_any(alone) => found.push(self.all_with_outline(own, alone)?),
                (true, true) if keeps_any(alone) => found.push(self.each_with_outline(own, alone)?),
                (false, false) if own == 0 => found.push(self.sweep(
                    own,
                    [0, self.layers.len() - 1].map(|layer| self.whole(layer)),
                    selection,
                    self.monitor,
                )?),
                _ => {}
            }
            if own == 0 && self.piled == BOTH && keeps_any(pairs) {
                found.push(self.each_pair(pairs)?);
            }
        }
        Ok(found.into_iter().collect::<Gathered>().into_pieces(self.layers.len()))
    }

    fn whole(&self, layer: usize) -> Operand<'a> {
        self.operand(layer, &self.rows[layer])
    }

    fn operand(&self, layer: usize, rows: &[u32]) -> Operand<'a> {
        Operand {
            courses: Shortened::courses(self.shortened, layer),
            ..Operand::of_rows(self.layers[layer], rows)
        }
    }

    /// The parts of the other layer that can matter to the rows of `own`, and are no polygons unless those are wanted.
    fn others(&self, own: usize, selection: Selection, with_polygons: bool) -> Vec<(u32, Part<'a>)> {
        if self.layers.len() == 1 || is_unaffected(own, selection) {
            return Vec::new();
        }
        // A line takes nothing from a polygon, and gives it a row only if rows of lines are kept.
        let is_shown_on = selection.shown(BOTH) != 0;
        let matters = Dimension::ALL.map(|dimension| {
            let has_no_higher =
                |own_dimension| own_dimension <= dimension && self.layers[own].has(own_dimension);
            (with_polygons || dimension != Dimension::Polygon)
                && (Dimension::ALL.into_iter().any(has_no_higher)
                    || (is_shown_on && selection.keeps_up_to(dimension)))
        });
        self.whole(1 - own).parts.into_iter().filter(|(_, part)| matters[part.dimension() as usize]).collect()
    }

    fn mask(&self, own: usize, selection: Selection) -> Result<Outline> {
        let polygons = self
            .whole(1 - own)
            .parts
            .into_iter()
            .map(|(_, part)| part)
            .filter(|part| part.dimension() == Dimension::Polygon);
        self.monitor.stage("outline", || {
            outline_of(polygons.filter(|_| !is_unaffected(own, selection)), self.monitor)
        })
    }

    /// Sweeps two operands, of which the first is of the layer `own`.
    fn sweep(
        &self,
        own: usize,
        mut operands: [Operand<'_>; 2],
        selection: Selection,
        monitor: &Monitor,
    ) -> Result<Gathered> {
        operands.rotate_left(own);
        let overlay = Overlay::new(&operands[..self.layers.len()], selection.cells(), None, monitor)?;
        let cells = monitor.stage("cells", || Ok(pair_cells(&overlay, selection)))?;
        monitor.stage("rows", || Gathered::new(overlay, cells, Passes::All, monitor))
    }

    fn each(
        &self,
        own: usize,
        sweep: impl Fn(Operand<'a>, Reach<'a>, &Monitor) -> Result<Gathered> + Sync,
    ) -> Result<Gathered> {
        each(&self.rows[own], self.monitor, |&row, monitor| {
            sweep(self.operand(own, &[row]), Reach::of(self.layers[own].get(row as usize)), monitor)
        })
    }

    fn each_with_nearby(&self, own: usize, selection: Selection) -> Result<Gathered> {
        let index = PartIndex::new(self.others(own, selection, true));
        let with_nearby = |features: Operand<'a>, (rows, shapes): (Vec<u32>, Shapes), monitor: &Monitor| {
            if rows.is_empty() && selection.shown(1 << own) == 0 {
                return Ok(Gathered::default());
            }
            self.sweep(own, [features, Operand::of(rows.into_iter().zip(shapes.iter()))], selection, monitor)
        };
        let layer = self.layers[own];
        if layer.has(Dimension::Polygon) {
            return self
                .each(own, |feature, reach, monitor| with_nearby(feature, index.near(reach), monitor));
        }
        each(
            &bundles(layer, &self.rows[own], &index),
            self.monitor,
            |Placed { bounds, item: rows }, monitor| {
                let reaches = rows.iter().flat_map(|&row| Reach::along(layer.get(row as usize)));
                with_nearby(self.operand(own, rows), index.near_any(*bounds, reaches), monitor)
            },
        )
    }

    fn all_with_outline(&self, own: usize, selection: Selection) -> Result<Gathered> {
        let outline = self.mask(own, selection)?;
        let mask = Operand {
            outline: Some((0, &outline)),
            parts: self.others(own, selection, false),
            courses: None,
        };
        self.sweep(own, [self.whole(own), mask], selection, self.monitor)
    }

    fn each_with_outline(&self, own: usize, selection: Selection) -> Result<Gathered> {
        let (rings, others) =
            (RingIndex::new(self.mask(own, selection)?), PartIndex::new(self.others(own, selection, false)));
        self.each(own, |feature, reach, monitor| {
            let (outline, (rows, shapes)) = (rings.near(reach), others.near(reach));
            let mask =
                Operand { outline: Some((0, &outline)), ..Operand::of(rows.into_iter().zip(shapes.iter())) };
            self.sweep(own, [feature, mask], selection, monitor)
        })
    }

    /// Polygons that do not pile up must share their vertices, and so one sweep, unless they are far apart.
    fn merges_around(&self, own: usize, selection: Selection) -> bool {
        let (masked, mask) = (self.layers[own], self.layers[1 - own]);
        let stand_alone = || {
            let boxes: Vec<Bounds> = masked.iter().map(Shape::bounds).collect();
            let index = PartIndex::new(self.whole(own).parts);
            (0..).zip(boxes).all(|(row, bounds)| index.rows_meeting(bounds).all(|other| other == row))
        };
        !is_unaffected(own, selection)
            && !is_merged_whole(mask, masked)
            && (self.piled >> own & 1 == 1 || !masked.has(Dimension::Polygon) || stand_alone())
    }

    fn each_with_own_outline(&self, own: usize, selection: Selection) -> Result<Gathered> {
        let index = PartIndex::new(self.others(own, selection, true));
        self.each(own, |feature, reach, monitor| {
            let (rows, shapes) = index.near(reach);
            let mut parts = Operand::of(rows.into_iter().zip(shapes.iter())).parts;
            parts.retain(|&(_, part)| comes_to(part, reach.window));
            let polygons = parts.extract_if(.., |(_, part)| part.dimension() == Dimension::Polygon);
            let outline = outline_of(polygons.map(|(_, part)| part), monitor)?;
            self.sweep(
                own,
                [feature, Operand { outline: Some((0, &outline)), parts, courses: None }],
                selection,
                monitor,
            )
        })
    }

    fn each_pair(&self, selection: Selection) -> Result<Gathered> {
        let index = PartIndex::new(self.others(0, selection, true));
        self.each(0, |feature, reach, monitor| {
            let (rows, shapes) = index.near(reach);
            let with = |other| self.sweep(0, [feature.clone(), Operand::of([other])], selection, monitor);
            rows.into_iter().zip(shapes.iter()).map(with).collect()
        })
    }
}

/// Whether the rows of a layer are the same wherever the other is.
fn is_unaffected(own: usize, selection: Selection) -> bool {
    selection.shown(BOTH) == selection.shown(1 << own)
}

/// One piece for each group that has any extent, with the group as its row.
pub(crate) fn dissolve_apart(
    layer: &Shapes,
    groups: &Lists<u32>,
    grid: Option<Grid>,
    monitor: &Monitor,
) -> Result<Pieces> {
    let found: Gathered = each(&Vec::from_iter(0..groups.len() as u32), monitor, |&group, monitor| {
        let parts = groups[group as usize].iter().flat_map(|&row| layer.get(row as usize).parts());
        let (mut parts, mut outline): (Vec<Part<'_>>, _) = (parts.collect(), None);
        let is_polygon = |part: &Part<'_>| part.dimension() == Dimension::Polygon;
        if parts.iter().copied().filter(is_polygon).count() > FAN_IN {
            outline = Some(outline_of(parts.extract_if(.., |part| is_polygon(part)), monitor)?);
        }
        let operand = Operand {
            outline: outline.as_ref().map(|outline| (group, outline)),
            parts: parts.into_iter().map(|part| (group, part)).collect(),
            courses: None,
        };
        let overlay = Overlay::new(&[operand], Wanted::All, grid, monitor)?;
        let cells = pair_cells(&overlay, Selection::everything(1));
        Gathered::new(overlay, cells, Passes::First, monitor)
    })?;
    Ok(found.into_pieces(1))
}

/// Runs one job for each item, and gathers what they yield in order.
pub(super) fn each<T: Sync, Y: Send + FromIterator<Y>>(
    items: &[T],
    monitor: &Monitor,
    job: impl Fn(&T, &Monitor) -> Result<Y> + Sync,
) -> Result<Y> {
    monitor.stage("sweeps apart", || {
        monitor.expect(items.len());
        let block_len = items.len().div_ceil(rayon::current_num_threads() * BLOCKS_PER_THREAD).max(1);
        let block = |items: &[T]| -> Result<Y> {
            let own = monitor.for_part()?;
            items.iter().map(|item| monitor.advance(1).and_then(|()| job(item, &own))).collect()
        };
        try_map(items.par_chunks(block_len).with_max_len(1), block).map(Y::from_iter)
    })
}
