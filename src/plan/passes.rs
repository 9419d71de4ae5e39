//! Divides the rows of an overlay by the deep layers that they have features of.
//!
//! The rows of one such set take a pass. Its layers are apart, the other deep ones only mask, and the rest are together.
//! So the rows with no deep layer come from one sweep, and share their vertices.

use super::bundles::clusters;
use super::group::{Group, Role};
use super::masks::MaskBoxes;
use super::operation::all_layers;
use super::selection::Selection;
use super::tasks::Pass;
use crate::faces::sources::LayerSet;
use crate::kernel::{Dimension, Shape};

/// `all` has the features of every layer.
pub(super) fn for_rows<'a>(
    all: &Pass<'a>,
    deep: LayerSet,
    selection: Selection,
) -> Vec<(Selection, Pass<'a>)> {
    let pass = |apart: LayerSet| {
        let selection = selection.only(apart, deep ^ apart);
        telling_sets(apart, all.groups.len()).find(|&present| selection.shown(present) != 0)?;
        let group = |(layer, &group): (usize, &Group<'a, 'a>)| {
            let is_mask = (deep ^ apart) >> layer & 1 == 1;
            if !is_mask && (group.role == Role::Apart || apart == 0) {
                return group;
            }
            let dimensions = dimensions_that_matter(&all.groups, layer, apart, selection);
            Group { dimensions, role: if is_mask { Role::Merged } else { Role::Together }, ..group }
        };
        let mut groups: Vec<_> = all.groups.iter().enumerate().map(group).collect();
        merge_nearby_if_cheaper(&mut groups, all.grid_size.unwrap_or(0.0));
        let keeps_lone = (0..groups.len()).any(|layer| selection.shown(1 << layer) != 0);
        Some((selection, Pass { groups, keeps_lone, grid_size: all.grid_size, locator: None }))
    };
    // The subsets of the deep layers in ascending order, or just those that are one layer.
    let next = |&apart: &LayerSet| {
        let passed =
            if selection.operation.combines_layers() { apart } else { apart | apart.saturating_sub(1) };
        let next = (passed | !deep).wrapping_add(1) & deep;
        (next != 0).then_some(next)
    };
    std::iter::successors(Some(0), next).filter_map(pass).collect()
}

/// Some sets of layers that include `apart`. They stand for all, as an operation only asks whether a place has the first
/// layer, one other, or every one.
fn telling_sets(apart: LayerSet, count: usize) -> impl Iterator<Item = LayerSet> {
    let all = all_layers(count);
    let sets = (0..count).flat_map(move |layer| [1 << layer, 1 << layer | 1, all ^ 1 << layer]);
    sets.chain([0, all]).map(move |set| set | apart).filter(|&set| set != 0)
}

/// Which parts of a layer can change the rows of the others.
fn dimensions_that_matter(
    groups: &[Group<'_, '_>],
    layer: usize,
    apart: LayerSet,
    selection: Selection,
) -> [bool; 3] {
    let without = || telling_sets(apart, groups.len()).filter(|present| present >> layer & 1 == 0);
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

/// For a few small features, or clusters of them, a mask is merged only around each.
fn merge_nearby_if_cheaper(groups: &mut [Group<'_, '_>], margin: f64) {
    let [first, second] = groups else { return };
    let (masked, mask) = if first.role == Role::Merged { (second, first) } else { (first, second) };
    if mask.role != Role::Merged || !mask.dimensions[Dimension::Polygon as usize] {
        return;
    }
    let boxes = MaskBoxes::of(mask.shapes);
    if masked.role == Role::Apart || !masked.shapes.has(Dimension::Polygon) {
        if boxes.is_cheaper_around(masked.shapes.iter().map(Shape::bounds)) {
            (masked.role, mask.role) = (Role::Apart, Role::MergedNearby);
        }
    } else if boxes.cost_of_all() > masked.shapes.point_count() as f64
        && boxes.is_cheaper_around(clusters(*masked, margin).iter().map(|cluster| cluster.bounds))
    {
        mask.role = Role::MergedNearby;
    }
}
