//! The notice of what an overlay leaves out because the first layer has other kinds of geometry.

use super::counted;
use crate::advice::Setting;
use crate::kernel::{Dimension, Kind, Shapes};
use crate::monitor::Monitor;
use crate::notice::Notice;
use crate::operations::{Input, OverlayOptions, overlay_shapes};
use crate::{Operation, Result};

/// Counts the features of a layer that would be in the result, but for their dimension.
pub(super) fn dimension_notice(
    inputs: &[Input<'_>],
    layer: usize,
    operation: Operation,
    options: &OverlayOptions<'_>,
    monitor: &Monitor,
) -> Result<Option<Notice>> {
    let (first, Input { name, shapes }) = (inputs[0].shapes, &inputs[layer]);
    let (kept, keeps_lone) = (options.dimensions_kept(first), operation.keeps_lone(layer, inputs.len()));
    let is_lost = |dimension: Dimension| match operation {
        _ if keeps_lone => !kept[dimension as usize],
        Operation::Difference => false,
        _ => !kept[..=dimension as usize].contains(&true),
    };
    let lost = kinds(shapes, is_lost);
    if lost.is_empty() {
        return Ok(None);
    }
    let cause = format!("because the first layer has only {}", kinds(first, |_| true));
    let keeping = Setting::on("keep_lower_dimensions");
    if keeps_lone {
        let count = shapes.iter().filter(|shape| shape.parts().any(|part| is_lost(part.dimension()))).count();
        let count = counted(count, "feature");
        let notice = Notice::from(format!("the {lost} of {count} were left out, {cause}")).in_input(name);
        return Ok(Some(notice.advise(keeping + " keeps them")));
    }
    let parts = shapes.rewritten(|_, shape, block| {
        shape.parts().filter(|part| is_lost(part.dimension())).for_each(|part| block.push_part(part));
        block.end_feature(Kind::Collection);
    });
    let pair = [&parts, first].map(|shapes| Input { name: name.clone(), shapes });
    let count = overlay_shapes(&pair, Operation::Clip, &OverlayOptions::default(), &monitor.for_part()?)?
        .pieces
        .shapes
        .len();
    Ok((count > 0).then(|| {
        let count = counted(count, "feature");
        Notice::from(format!("the {lost} of {count} overlap the first layer and were left out, {cause}"))
            .in_input(name)
            .advise(format!("to get the {lost}, put them first, or pass ").as_str() + keeping)
    }))
}

/// Such as "points and lines".
fn kinds(layer: &Shapes, is_wanted: impl Fn(Dimension) -> bool) -> String {
    let present =
        Dimension::ALL.into_iter().filter(|&dimension| layer.has(dimension) && is_wanted(dimension));
    present
        .map(|dimension| ["points", "lines", "polygons"][dimension as usize])
        .collect::<Vec<_>>()
        .join(" and ")
}
