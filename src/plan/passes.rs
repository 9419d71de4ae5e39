//! Divides the rows of an overlay by the deep layers that they have features of.
//!
//! The rows of one such set take a pass. Its layers are apart, the other deep ones only mask, and the rest are together.
//! So the rows with no deep layer come from one sweep, and share their vertices.

use std::ops::ControlFlow::{Break, Continue};

use super::group::{Group, Role};
use super::masks::is_merged_whole;
use super::selection::Selection;
use super::tasks::Pass;
use crate::faces::sources::LayerSet;
use crate::index::BoxTree;
use crate::kernel::{Bounds, Dimension};

/// `all` has the features of every layer.
pub(super) fn for_rows<'a>(
    all: &Pass<'a>,
    deep: LayerSet,
    selection: Selection,
) -> Vec<(Selection, Pass<'a>)> {
    let sets = || 0..1 << all.groups.len();
    let pass = |apart: LayerSet| {
        let selection = selection.only(apart, deep ^ apart);
        sets().find(|&present| selection.shown(present) != 0)?;
        let group = |(layer, &group): (usize, &Group<'a, 'a>)| {
            let is_mask = (deep ^ apart) >> layer & 1 == 1;
            if !is_mask && (group.role == Role::Apart || apart == 0) {
                return group;
            }
            let dimensions = dimensions_that_matter(&all.groups, layer, selection);
            Group { dimensions, role: if is_mask { Role::Merged } else { Role::Together }, ..group }
        };
        let mut groups: Vec<_> = all.groups.iter().enumerate().map(group).collect();
        merge_nearby_if_cheaper(&mut groups, all.grid_size.unwrap_or(0.0));
        let keeps_lone = (0..groups.len()).any(|layer| selection.shown(1 << layer) != 0);
        Some((selection, Pass { groups, keeps_lone, grid_size: all.grid_size, locator: None }))
    };
    sets().filter(|apart| apart & !deep == 0).filter_map(pass).collect()
}

/// Which parts of a layer can change the rows of the others.
fn dimensions_that_matter(groups: &[Group<'_, '_>], layer: usize, selection: Selection) -> [bool; 3] {
    let without = || (1..1 << groups.len()).filter(|present: &LayerSet| present >> layer & 1 == 0);
    let changes_rows =
        without().any(|others| selection.shown(others) != selection.shown(others | 1 << layer));
    let makes_rows = without().any(|others| selection.shown(others | 1 << layer) != 0);
    let others = || groups.iter().enumerate().filter(|&(other, _)| other != layer);
    // A line takes nothing from a polygon, and gives it a row only if rows of lines are kept.
    Dimension::ALL.map(|dimension| {
        let has_no_higher = |group: &Group<'_, '_>| {
            Dimension::ALL[..=dimension as usize].iter().any(|&low| group.shapes.has(low))
        };
        changes_rows
            && (others().any(|(_, other)| has_no_higher(other))
                || makes_rows && selection.keeps_up_to(dimension))
    })
}

/// For a few small features, a mask is merged only around each.
fn merge_nearby_if_cheaper(groups: &mut [Group<'_, '_>], margin: f64) {
    let [first, second] = groups else { return };
    let (masked, mask) = if first.role == Role::Merged { (second, first) } else { (first, second) };
    // Polygons that are not deep must share their vertices, and so one sweep, unless they are far apart.
    let can_be_apart = || {
        masked.role == Role::Apart || !masked.shapes.has(Dimension::Polygon) || are_far_apart(masked, margin)
    };
    if mask.role == Role::Merged
        && mask.dimensions[Dimension::Polygon as usize]
        && !is_merged_whole(mask.shapes, masked.shapes)
        && can_be_apart()
    {
        (masked.role, mask.role) = (Role::Apart, Role::MergedNearby);
    }
}

fn are_far_apart(group: &Group<'_, '_>, margin: f64) -> bool {
    let boxes: Vec<(Bounds, u32)> =
        group.rows.iter().map(|&row| (group.shapes.get(row as usize).bounds().grown(margin), row)).collect();
    let tree = BoxTree::new(boxes.clone());
    boxes.iter().all(|&(window, row)| {
        let stop_at_another = |&other: &u32| if other == row { Continue(()) } else { Break(()) };
        tree.search(|bounds| bounds.meets(window), stop_at_another).is_continue()
    })
}
