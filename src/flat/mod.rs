//! What the Python package and the benchmarks need: flat arrays, Arrow tables, cancelling and stage times.
//!
//! This is no part of the public interface, and may change.

#[cfg(feature = "layer")]
mod coverage;
mod tables;
#[cfg(feature = "geoparquet")]
pub mod tiles;

use std::sync::Arc;
use std::time::Duration;

use rayon::prelude::*;

use crate::collect::rows::Pieces;
#[cfg(feature = "geoparquet")]
pub use crate::formats::ArrowTable;
use crate::kernel::{Dimension, Kind, Lists, Point, Shapes, ShapesBuilder, Vertex, Zm};
use crate::memory::Budget;
use crate::monitor::Monitor;
pub use crate::operations::tables::{Categories, Fields, Numbers, Overlaps, Statistic, Statistics};
use crate::operations::{Input, dissolve_losses, dissolve_shapes, overlay_shapes};
use crate::parallel::try_map;
use crate::plan::Route;
use crate::{Error, Operation, Options, Result};
#[cfg(feature = "layer")]
pub use coverage::FlatFindings;

const MISFIT: &str = "the arrays of its geometry do not fit together";

/// What the allocator of a program needs.
#[cfg(feature = "layer")]
pub mod memory {
    pub use crate::memory::{RELEASE_FREED, address_space_limit, failures, taken};
}

/// A layer. Features hold parts, parts hold paths, and paths hold points.
pub struct FlatLayer<'a> {
    pub name: &'a str,
    /// The x and y of each point in turn, or its x, y, z and m. NaN is no Z or M.
    pub coordinates: &'a [f64],
    pub points_per_path: &'a [i64],
    pub paths_per_part: &'a [i64],
    pub part_dimensions: &'a [i64],
    pub parts_per_feature: &'a [i64],
}

/// The parts of one dimension in a result. Offsets start with 0.
///
/// Rows with one part come before those with several, so that Python can hand each kind to Shapely without a copy.
#[derive(Default)]
pub struct FlatParts {
    /// As in a [`FlatLayer`].
    pub coordinates: Vec<f64>,
    pub path_offsets: Vec<i64>,
    pub part_offsets: Vec<i64>,
    /// The row of each part.
    pub rows: Vec<i64>,
}

pub struct FlatPieces {
    pub len: usize,
    /// Points, lines and polygons.
    pub parts: Vec<FlatParts>,
    /// For each layer, how many sources each row has, and all those sources.
    pub sources: Vec<(Vec<i64>, Vec<i64>)>,
    pub shares: Vec<Vec<f64>>,
    /// How many faces and how much area have changed owner, and how many had to stay as islands and as last faces.
    pub merged: Option<(usize, f64, usize, usize)>,
    /// What the command would tell of features that are lost.
    pub losses: Vec<String>,
}

/// One run, which another thread may cancel.
pub struct Run(Options);

impl Run {
    /// The run gets a pool of its own, since the global one does not survive a fork.
    pub fn new(options: Options) -> Self {
        let threads = options.threads.or_else(|| std::thread::available_parallelism().ok().map(usize::from));
        let monitor = Monitor::new(None, Some(Budget::new(options.memory_limit)));
        Self(Options { threads: threads.or(Some(1)), monitor: Some(Arc::new(monitor)), ..options })
    }

    /// Of the edges along which two faces touch, keeps only some. The same rows get lines, in less time.
    pub fn sample_touches(self, samples_touches: bool) -> Self {
        Self(Options { samples_touches, ..self.0 })
    }

    /// Takes just these layers to overlap deeply, one bit each, and takes the other shortcuts wherever it can or nowhere.
    pub fn force_route(self, deep: u64, has_shortcuts: bool) -> Self {
        Self(Options { route: Route::forced(deep, has_shortcuts), ..self.0 })
    }

    /// Options under which a call is part of this run.
    pub fn options(&self) -> &Options {
        &self.0
    }

    pub fn time_of(&self, stage: &str) -> Duration {
        let times = self.0.monitor.iter().flat_map(|monitor| monitor.report().times.clone());
        times.filter(|(name, _)| *name == stage).map(|(_, time)| time).sum()
    }

    /// The error of a run that can never end.
    pub fn stuck(&self) -> Option<Error> {
        self.0.monitor.as_ref()?.stuck()
    }

    pub fn cancel(&self) {
        self.0.monitor.iter().for_each(|monitor| monitor.cancel());
    }

    pub fn overlay(&self, layers: &[FlatLayer<'_>], operation: Operation) -> Result<FlatPieces> {
        self.0.run(|monitor| {
            let shapes = try_map(layers, FlatLayer::to_shapes)?;
            let inputs: Vec<_> = layers
                .iter()
                .zip(&shapes)
                .map(|(layer, shapes)| Input { name: layer.name.into(), shapes })
                .collect();
            let mut outcome = overlay_shapes(&inputs, operation, &self.0, monitor)?;
            let merged =
                outcome.merged.take().map(|small| (small.faces, small.area, small.islands, small.last_faces));
            let losses = outcome.losses(&inputs, &self.0);
            Ok(FlatPieces {
                shares: outcome.shares,
                merged,
                losses,
                ..flatten(&outcome.pieces, layers.len())
            })
        })
    }

    /// `groups` has the group of each feature, counted from 0, or a negative number for one that is left out.
    pub fn dissolve(&self, layer: &FlatLayer<'_>, groups: &[i64], group_count: usize) -> Result<FlatPieces> {
        self.0.run(|monitor| {
            let shapes = layer.to_shapes()?;
            let input = Input { name: layer.name.into(), shapes: &shapes };
            let pieces = dissolve_shapes(&input, members(&shapes, groups, group_count), &self.0, monitor)?;
            Ok(FlatPieces { losses: dissolve_losses(&input, &pieces, &self.0), ..flatten(&pieces, 1) })
        })
    }
}

#[cfg(feature = "geoparquet")]
impl Run {
    /// Reads Arrow tables with their Z and M.
    pub fn keep_zm(self, keeps_zm: bool) -> Self {
        Self(Options { keeps_zm, ..self.0 })
    }

    /// The geometry of each group, in a table with no other column, and the notices. `groups` is as for [`Run::dissolve`].
    pub fn dissolve_table(
        &self,
        table: &ArrowTable,
        groups: &[i64],
        group_count: usize,
    ) -> Result<(ArrowTable, Vec<String>)> {
        self.0.run(|monitor| {
            let (mut layer, column) = table.to_layer(&[], self.0.keeps_zm)?;
            let input = Input { name: layer.name.clone(), shapes: &layer.shapes };
            let pieces =
                dissolve_shapes(&input, members(&layer.shapes, groups, group_count), &self.0, monitor)?;
            layer.notices.extend(dissolve_losses(&input, &pieces, &self.0));
            layer.table = crate::table::table_of(Vec::new(), group_count, &mut layer.notices)?;
            layer.shapes = pieces.shapes;
            Ok((ArrowTable::of(&layer, &column)?, layer.notices))
        })
    }
}

/// The rows in each group.
fn members(shapes: &Shapes, groups: &[i64], group_count: usize) -> Lists<u32> {
    let members = groups.iter().zip(0..shapes.len() as u32).map(|(&group, row)| (group as usize, row));
    Lists::grouped(group_count, members.filter(|&(group, _)| group < group_count))
}

impl FlatLayer<'_> {
    /// Each feature, as the narrowest type that holds it. Shapely makes geometries with M from nothing else.
    #[cfg(feature = "layer")]
    pub fn to_wkb(&self) -> Result<Vec<Vec<u8>>> {
        let encode = |shape| {
            let mut bytes = Vec::new();
            crate::formats::geometry::write_wkb(shape, &mut bytes);
            bytes
        };
        Ok(self.build().ok_or_else(|| Error::data(MISFIT))?.iter().map(encode).collect())
    }

    fn to_shapes(&self) -> Result<Shapes> {
        let shapes = self.build().ok_or_else(|| Error::data(MISFIT));
        shapes
            .and_then(|shapes| shapes.check_range().map(|()| shapes))
            .map_err(|error| error.in_input(self.name))
    }

    fn build(&self) -> Option<Shapes> {
        let count =
            self.points_per_path.iter().try_fold(0_i64, |sum, &count| sum.checked_add(count))? as usize;
        let width = if self.coordinates.len() / 2 == count { 2 } else { 4 };
        let mut rest = self.coordinates;
        let (mut paths, mut parts) =
            (self.points_per_path.iter(), self.paths_per_part.iter().zip(self.part_dimensions));
        let mut shapes = ShapesBuilder::with_capacity(rest.len() / width);
        for &part_count in self.parts_per_feature {
            for _ in 0..part_count {
                let (&path_count, &dimension) = parts.next()?;
                for _ in 0..path_count {
                    let path = rest.split_off(..(*paths.next()? as usize).checked_mul(width)?)?;
                    if width == 2 {
                        shapes.extend(path.as_chunks().0.iter().map(|&[x, y]| Point::new(x, y)));
                    } else {
                        shapes.extend(path.as_chunks().0.iter().map(|&[x, y, _, _]| Point::new(x, y)));
                        shapes.attach(path.as_chunks().0.iter().map(|&[_, _, z, m]| Zm { z, m }));
                    }
                    shapes.end_path();
                }
                shapes.end_part(*Dimension::ALL.get(dimension as usize)?);
            }
            shapes.end_feature(Kind::fitting(shapes.open_parts()));
        }
        rest.is_empty().then(|| shapes.finish())
    }
}

impl FlatParts {
    fn of(shapes: &Shapes, dimension: Dimension) -> Self {
        let mut flat = Self { path_offsets: vec![0], part_offsets: vec![0], ..Self::default() };
        if !shapes.has(dimension) {
            return flat;
        }
        let (mut singles, mut multis) = (Vec::with_capacity(shapes.len()), Vec::new());
        for (shape, row) in shapes.iter().zip(0..) {
            let parts = shape.parts().filter(|part| part.dimension() == dimension);
            let list = if parts.clone().count() > 1 { &mut multis } else { &mut singles };
            list.extend(parts.map(|part| (part, row)));
        }
        singles.append(&mut multis);
        for &(part, row) in &singles {
            for path in part.paths() {
                flat.path_offsets.push(flat.path_offsets[flat.path_offsets.len() - 1] + path.len() as i64);
            }
            flat.part_offsets.push(flat.path_offsets.len() as i64 - 1);
            flat.rows.push(row);
        }
        if shapes.axes().any() {
            let vertices =
                singles.iter().flat_map(|(part, _)| part.vertex_paths()).flat_map(|path| path.iter());
            flat.coordinates =
                vertices.flat_map(|Vertex { point, zm }| [point.x, point.y, zm.z, zm.m]).collect();
            return flat;
        }
        // Zeroed memory is untouched, so each thread takes the page faults of its own part.
        flat.coordinates = vec![0.0; 2 * flat.path_offsets[flat.path_offsets.len() - 1] as usize];
        let (mut room, _) = flat.coordinates.as_chunks_mut::<2>();
        let places: Vec<_> =
            singles.iter().filter_map(|(part, _)| room.split_off_mut(..part.points().len())).collect();
        places.into_par_iter().zip(singles).for_each(|(places, (part, _))| {
            places.iter_mut().zip(part.points()).for_each(|(place, point)| *place = [point.x, point.y]);
        });
        flat
    }
}

fn flatten(pieces: &Pieces, layer_count: usize) -> FlatPieces {
    let sources_in = |layer: usize| {
        let lists = || (0..pieces.shapes.len()).map(move |piece| pieces.sources(piece, layer));
        (
            lists().map(|rows| rows.len() as i64).collect(),
            lists().flatten().map(|&row| i64::from(row)).collect(),
        )
    };
    let (parts, sources) = rayon::join(
        || Dimension::ALL.into_par_iter().map(|dimension| FlatParts::of(&pieces.shapes, dimension)).collect(),
        || (0..layer_count).map(sources_in).collect(),
    );
    FlatPieces {
        len: pieces.shapes.len(),
        parts,
        sources,
        shares: Vec::new(),
        merged: None,
        losses: Vec::new(),
    }
}
