//! The engine's operations on shards.

use super::{NAME, Shard};
use crate::flat::Run;
use crate::flat::layers::members;
use crate::operations::{Outcome, OverlayOptions, dissolve_shapes, overlay_shapes};
use crate::plan::Route;
use crate::{Operation, Result};

/// The rows of an overlay. All but `pieces` have a list for each layer.
pub struct Overlaid {
    pub pieces: Shard,
    /// The feature of each row, or -1.
    pub sources: [Vec<i64>; 2],
    /// Each row's share of that. Empty unless there are fields to apportion.
    pub shares: Vec<Vec<f64>>,
    /// The features of which rounding has left nothing.
    pub collapsed: Vec<Vec<u32>>,
}

impl Shard {
    pub fn overlay(&self, other: &Self, operation: Operation, Run(options): &Run) -> Result<Overlaid> {
        let inputs = [self.input(NAME), other.input(NAME)];
        let Outcome { pieces, shares, flaws, .. } =
            options.run(|monitor| overlay_shapes(&inputs, operation, &options.for_overlay()?, monitor))?;
        let sources =
            [0, 1].map(|layer| pieces.first_sources(layer).map(|row| row.map_or(-1, i64::from)).collect());
        let collapsed = flaws.into_iter().map(|flaws| flaws.collapsed).collect();
        Ok(Overlaid { pieces: Self(pieces.shapes), sources, shares, collapsed })
    }

    /// `groups` is as for [`crate::flat::dissolve_groups`].
    pub fn dissolve(&self, groups: &[i64], count: usize, Run(options): &Run) -> Result<Self> {
        options.run(|monitor| {
            Ok(Self(
                dissolve_shapes(&self.input(NAME), members(groups, count), options.for_dissolve()?, monitor)?
                    .shapes,
            ))
        })
    }

    /// The number of points, the length and the area of each feature, from a sweep of that alone.
    pub fn sizes(&self, Run(options): &Run) -> Result<Vec<[f64; 3]>> {
        let apart = OverlayOptions { route: Route::forced(1, false), ..OverlayOptions::default() };
        options.run(|monitor| {
            let valid = overlay_shapes(&[self.input(NAME)], Operation::Union, &apart, monitor)?.pieces;
            let mut sizes = vec![[0.0; 3]; self.0.len()];
            for (row, shape) in valid.first_sources(0).flatten().zip(valid.shapes.iter()) {
                sizes[row as usize] = options.metric().sizes(shape);
            }
            Ok(sizes)
        })
    }
}
