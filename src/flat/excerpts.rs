//! Overlays a small frame with just the nearby features of a large one, whose other features Python need not convert.
//!
//! Whether a layer overlaps deeply is judged on all of it, and bears on the vertices of its rows. So the excerpt is
//! overlaid both ways, and the result stands only if it is the same. Otherwise Python converts the whole frame.

use super::Run;
use super::layers::{Arrays, Frame, Outcome, Output};
use super::tiles::{Corners, bounds_of};
use crate::crs::Crs;
use crate::index::OccupancyGrid;
use crate::kernel::{Point, Shapes};
use crate::parallel::try_map;
use crate::plan::{Route, depth::deep_layers};
use crate::{Layer, Operation, Options, ReadOptions, Result, Rows};

/// A smaller frame is converted in a few milliseconds.
const MIN_FEATURES: usize = 5000;
/// A frame must have so many features for each that is converted, of its own or of the other frame.
const LEAD: usize = 16;

impl Run {
    /// Of two frames with so many features, the one of which an excerpt may do.
    pub fn frame_to_excerpt(&self, operation: Operation, lens: [usize; 2]) -> Option<usize> {
        let Self(options) = self;
        // With any other option, all features are measured, moved or checked.
        let is_plain = options.assume_same_crs
            && options.rows == Rows::Pairs
            && !options.measures()
            && options.grid_size.or(options.snap).is_none();
        let is_large = |frame: usize| lens[frame] >= MIN_FEATURES.max(LEAD * lens[1 - frame]);
        (0..2).find(|&frame| is_plain && is_large(frame) && !operation.keeps_lone(frame, 2))
    }

    /// As [`Run::on_layers`] does an overlay of the whole frames, unless it takes those to tell.
    pub fn on_excerpt(
        &self,
        frames: &[Frame<'_>],
        reading: &ReadOptions,
        operation: Operation,
    ) -> Result<Option<Outcome>> {
        self.0.run(|monitor| {
            let layers = try_map(frames, |frame| frame.to_layer(reading))?;
            let shapes: Vec<&Shapes> = layers.iter().map(|layer| &layer.shapes).collect();
            let excerpt =
                |(frame, layer): (usize, &Layer)| Some((1 << frame, layer.name.excerpt.as_ref()?.total));
            let Some((bit, total)) = layers.iter().enumerate().find_map(excerpt) else { return Ok(None) };
            // The second overlay must cost less than the conversion that is spared.
            if shapes.iter().map(|shapes| shapes.point_count()).sum::<usize>() > total {
                return Ok(None);
            }
            // How a deep mask is merged depends on the size of what it masks, and bears on the vertices too.
            if deep_layers(&shapes, self.0.route, monitor) != 0 {
                return Ok(None);
            }
            let overlay = |deep| {
                let route = Route { deep: Some(deep), ..self.0.route };
                let options = Options { threads: None, route, ..self.0.clone() };
                Layer::overlay_all(&layers, operation, &options).map(|result| (Arrays::of(&result), result))
            };
            let ((arrays, result), (if_deep, other)) = (overlay(0)?, overlay(bit)?);
            let is_same = arrays == if_deep && *result.notices == *other.notices;
            let epoch = result.crs.as_ref().and_then(Crs::epoch);
            Ok(is_same.then_some(Outcome { output: Output::Arrays(arrays), notices: result.notices, epoch }))
        })
    }
}

/// The features of a frame that make its excerpt, by their boxes and those of the other frame, if they are few.
///
/// Those with no box or one out of range are among them, for their notices and errors. So is the first of the rest,
/// which stands for the dimension of the frame.
pub fn excerpt_rows(boxes: &[Corners], others: &[Corners]) -> Option<Vec<i64>> {
    let is_plain = |&[left, bottom, right, top]: &Corners| {
        Point::new(left, bottom).is_in_range() && Point::new(right, top).is_in_range()
    };
    let others: Vec<_> = others.iter().map(|&corners| bounds_of(corners)).collect();
    let (grid, first) = (OccupancyGrid::of_boxes(&others, 2), boxes.iter().position(is_plain));
    let matters =
        |&row: &usize| Some(row) == first || !is_plain(&boxes[row]) || grid.may_meet(bounds_of(boxes[row]));
    let rows: Vec<i64> = (0..boxes.len()).filter(matters).map(|row| row as i64).collect();
    (LEAD * rows.len() <= boxes.len()).then_some(rows)
}
