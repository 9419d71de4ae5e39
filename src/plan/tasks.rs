//! Runs the tasks of a pass, and hands each to a collector.

use std::sync::Arc;

use rayon::prelude::*;

use super::bundles::{bundles, clusters};
use super::group::{Group, Role};
use super::locate::{LocatedPoints, Locator};
use super::masks::OVERHEAD;
use super::outline::{merge_polygons, merge_within_features};
use super::outline_index::OutlineIndex;
use super::route::Route;
use crate::Result;
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::Operand;
use crate::index::{LayerIndex, Vicinity};
use crate::kernel::{Bounds, Dimension, Grid, Lists, Shapes};
use crate::monitor::Monitor;
use crate::parallel::try_map;
use crate::sweep::Outline;

/// Into how many blocks the tasks are divided for each thread, since they differ widely in size.
const BLOCKS_PER_THREAD: usize = 32;
/// Among three layers, so many features of each later group that is apart share a sweep. Their crossings cost less than a
/// sweep for each triple does.
const HANDFUL: usize = 16;
/// How many points are looked up in one task.
const BLOCK_ROWS: usize = 1 << 15;

/// Takes what it needs from each task.
pub(crate) trait Collector: Sync {
    /// Those of all tasks are joined in an order that does not depend on the threads.
    type Output: Default + Send + FromIterator<Self::Output>;

    /// The cells that it reads of a sweep.
    fn wanted(&self) -> Wanted;
    fn of_sweep(&self, overlay: Overlay<'_>, monitor: &Monitor) -> Result<Self::Output>;
    fn of_points(&self, points: &LocatedPoints<'_>) -> Self::Output;
}

/// The tasks in which the features of some groups meet, one group for each layer.
#[derive(Clone)]
pub(crate) struct Pass<'a> {
    pub(super) groups: Vec<Group<'a, 'a>>,
    pub(super) grid_size: Option<f64>,
    /// Whether a feature that is apart is swept even if nothing comes near it.
    pub(super) keeps_lone: bool,
    pub(super) locator: Option<Arc<Locator<'a>>>,
}

impl<'a> Pass<'a> {
    /// For what the groups have in common.
    pub fn where_they_meet(groups: &[Group<'a, 'a>], route: Route) -> Self {
        let locator = Locator::if_cheaper(groups, route).map(Arc::new);
        Self { groups: groups.to_vec(), grid_size: None, keeps_lone: false, locator }
    }

    /// For all of each feature of the first group.
    #[cfg(feature = "layer")]
    pub fn over_the_first(groups: &[Group<'a, 'a>]) -> Self {
        Self { groups: groups.to_vec(), grid_size: None, keeps_lone: true, locator: None }
    }

    pub fn groups(&self) -> &[Group<'a, 'a>] {
        &self.groups
    }

    pub fn run<T: Default + Send + FromIterator<T>>(
        &self,
        collector: &dyn Collector<Output = T>,
        monitor: &Monitor,
    ) -> Result<T> {
        if let Some(locator) = &self.locator {
            let blocks: Vec<_> = self.groups[locator.layer].rows.chunks(BLOCK_ROWS).collect();
            return each("locate", &blocks, monitor, &|rows, _| {
                Ok(collector.of_points(&locator.locate(rows)))
            });
        }
        let sweep = |operands: &[Operand<'_>], monitor: &Monitor| {
            let overlay = Overlay::new(operands, collector.wanted(), self.grid_size.map(Grid::new), monitor)?;
            collector.of_sweep(overlay, monitor)
        };
        let first = |role| self.groups.iter().position(|group| group.role == role);
        let Some(lead) = first(Role::Apart).or(first(Role::MergedNearby).map(|mask| 1 - mask)) else {
            let operands: Vec<_> =
                self.groups.iter().map(|&group| whole(group, monitor)).collect::<Result<_>>()?;
            return sweep(&operands, monitor);
        };
        let sweeps = Sweeps::new(self, lead, monitor)?;
        each("sweeps", &sweeps.leading_rows(), monitor, &|rows, monitor| {
            let mut outputs = Vec::new();
            let mut add =
                |operands: &[Operand<'_>]| sweep(operands, monitor).map(|output| outputs.push(output));
            sweeps.for_each(rows, monitor, &mut add).map(|()| outputs.into_iter().collect())
        })
    }
}

/// One sweep for each list of features of a layer, in which they all have the number of the list for their row.
pub(crate) fn each_group<T: Default + Send + FromIterator<T>>(
    layer: &Shapes,
    members: &Lists<u32>,
    grid_size: Option<f64>,
    collector: &dyn Collector<Output = T>,
    monitor: &Monitor,
) -> Result<T> {
    each("sweeps", &Vec::from_iter(0..members.len() as u32), monitor, &|&list, monitor| {
        let features = members[list as usize].iter().map(|&row| (list, layer.get(row as usize)));
        let operand = merge_within_features(Operand::of(features), monitor)?;
        collector.of_sweep(
            Overlay::new(&[operand], collector.wanted(), grid_size.map(Grid::new), monitor)?,
            monitor,
        )
    })
}

/// Runs one task for each item, and joins what they yield in order.
fn each<I: Sync, T: Send + FromIterator<T>>(
    stage: &'static str,
    items: &[I],
    monitor: &Monitor,
    task: &(dyn Fn(&I, &Monitor) -> Result<T> + Sync),
) -> Result<T> {
    monitor.stage(stage, || {
        monitor.expect(items.len());
        let block_len = items.len().div_ceil(rayon::current_num_threads() * BLOCKS_PER_THREAD).max(1);
        let block = |items: &[I]| -> Result<T> {
            let of_block = monitor.for_part()?;
            items.iter().map(|item| monitor.advance(1).and_then(|()| task(item, &of_block))).collect()
        };
        try_map(items.par_chunks(block_len).with_max_len(1), block).map(T::from_iter)
    })
}

/// All of a group that is not apart.
fn whole<'a>(group: Group<'a, 'a>, monitor: &Monitor) -> Result<Operand<'a>> {
    match group.role {
        Role::Merged => monitor.stage("outline", || merge_polygons(group.operand(), monitor)),
        _ => Ok(group.operand()),
    }
}

/// The sweeps of a pass that has several. The first group that is apart leads, or else the one that a mask is merged around.
/// The others are searched around it.
struct Sweeps<'a> {
    pass: &'a Pass<'a>,
    lead: usize,
    others: Vec<Searchable<'a>>,
    /// How far a grid can move two features towards each other.
    margin: f64,
}

struct Searchable<'a> {
    role: Role,
    features: LayerIndex<'a>,
    outline: Option<OutlineIndex>,
}

/// What a group has around the leading features.
struct Nearby {
    role: Role,
    rows: Vec<u32>,
    shapes: Shapes,
    outline: Option<Outline>,
}

impl<'a> Sweeps<'a> {
    fn new(pass: &'a Pass<'a>, lead: usize, monitor: &Monitor) -> Result<Self> {
        let searchable = |&group: &Group<'a, 'a>| {
            let Operand { parts, mut outlines, .. } = whole(group, monitor)?;
            let outline = outlines.pop().map(|(_, outline)| OutlineIndex::new(outline));
            Ok(Searchable { role: group.role, features: LayerIndex::new(&parts), outline })
        };
        let others = pass.groups[..lead].iter().chain(&pass.groups[lead + 1..]).map(searchable);
        Ok(Self {
            pass,
            lead,
            others: others.collect::<Result<_>>()?,
            margin: 2.0 * pass.grid_size.unwrap_or(0.0),
        })
    }

    /// The leading features of each task.
    fn leading_rows(&self) -> Vec<Vec<u32>> {
        let group @ Group { shapes, rows, role, .. } = self.pass.groups[self.lead];
        match &self.others[..] {
            _ if role == Role::Together => {
                clusters(group, self.margin / 2.0).into_iter().map(|cluster| cluster.item).collect()
            }
            [] if !shapes.has(Dimension::Polygon) => bundles(shapes, rows, &LayerIndex::new(&[])),
            [Searchable { role: Role::Together, features, .. }] if !shapes.has(Dimension::Polygon) => {
                bundles(shapes, rows, features)
            }
            _ => rows.iter().map(|&row| vec![row]).collect(),
        }
    }

    /// Visits the operands of each sweep that some leading features are in.
    fn for_each(
        &self,
        rows: &[u32],
        monitor: &Monitor,
        visit: &mut dyn FnMut(&[Operand<'_>]) -> Result<()>,
    ) -> Result<()> {
        let leading = Group { rows, ..self.pass.groups[self.lead] }.operand();
        let vicinity = Vicinity::of(&leading.parts, self.margin);
        let nearby: Vec<Nearby> = self.others.iter().map(|other| other.around(&vicinity)).collect();
        if !self.pass.keeps_lone && !nearby.is_empty() && nearby.iter().all(Nearby::is_empty) {
            return Ok(());
        }
        let at_once = if nearby.len() > 1 { HANDFUL } else { 1 };
        let choices = nearby.iter().map(|nearby| nearby.operands(at_once, monitor)).collect::<Result<_>>()?;
        let sweeps = combinations(choices);

        // A large feature that meets others one by one is simplified to the box of each.
        let is_large =
            leading.parts.iter().map(|(_, part)| part.points().len()).sum::<usize>() > 4 * OVERHEAD;
        let partner = nearby.iter().position(|nearby| nearby.role == Role::Apart).filter(|_| is_large);
        let Some(partner) = partner else {
            let is_apart = self.pass.groups[self.lead].role == Role::Apart;
            let mut leading = Some(if is_apart { merge_within_features(leading, monitor)? } else { leading });
            return sweeps.into_iter().try_for_each(|mut operands| {
                operands.splice(self.lead..self.lead, leading.take());
                visit(&operands).map(|()| leading = Some(operands.swap_remove(self.lead)))
            });
        };
        let index = LayerIndex::new(&leading.parts);
        for mut operands in sweeps {
            let window = bounds_of(&operands[partner]).grown(self.margin).intersection(vicinity.window);
            let (rows, shapes) = Vicinity::of_window(window).features_of(&index);
            let leading = merge_within_features(Operand::of(rows.into_iter().zip(shapes.iter())), monitor)?;
            let later = operands.split_off(self.lead);
            visit(&Vec::from_iter(operands.into_iter().chain([leading]).chain(later)))?;
        }
        Ok(())
    }
}

impl Searchable<'_> {
    fn around(&self, vicinity: &Vicinity<'_>) -> Nearby {
        let (rows, shapes) = vicinity.features_of(&self.features);
        let outline =
            self.outline.as_ref().map(|outline| outline.around(vicinity)).filter(|outline| outline.len() > 0);
        Nearby { role: self.role, rows, shapes, outline }
    }
}

impl Nearby {
    fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.outline.is_none()
    }

    /// One for each sweep. Features that are apart go `at_once` to a sweep.
    fn operands(&self, at_once: usize, monitor: &Monitor) -> Result<Vec<Operand<'_>>> {
        let mut features = self.rows.iter().copied().zip(self.shapes.iter());
        let outlines = self.outline.iter().map(|outline| (0, outline.clone())).collect();
        match self.role {
            Role::Apart => {
                let operands =
                    self.rows.chunks(at_once).map(|few| Operand::of(features.by_ref().take(few.len())));
                operands.map(|operand| merge_within_features(operand, monitor)).collect()
            }
            Role::MergedNearby => Ok(vec![merge_polygons(Operand::of(features), monitor)?]),
            Role::Together | Role::Merged => Ok(vec![Operand { outlines, ..Operand::of(features) }]),
        }
    }
}

/// The segments of an outline reach at least as far as its corners.
fn bounds_of(operand: &Operand<'_>) -> Bounds {
    let of_outlines =
        operand.outlines.iter().flat_map(|(_, outline)| &outline.items).map(|edge| Bounds::of(&edge.segment));
    operand
        .parts
        .iter()
        .map(|(_, part)| Bounds::of(part.points()))
        .chain(of_outlines)
        .fold(Bounds::EMPTY, Bounds::union)
}

/// Every way to take one item from each list.
fn combinations<T: Clone>(lists: Vec<Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |heads, list| match &heads[..] {
        [head] => list.into_iter().map(|item| head.iter().cloned().chain([item]).collect()).collect(),
        _ => {
            let longer = |head: &Vec<T>, item: &T| head.iter().chain([item]).cloned().collect();
            heads.iter().flat_map(|head| list.iter().map(move |item| longer(head, item))).collect()
        }
    })
}
