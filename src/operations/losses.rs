//! The notices of what a result lacks, in the same words for the command and for Python.

use super::flaws::Flaws;
use super::overlay::Outcome;
use super::tolerances::oversized::oversized;
use super::tolerances::slivers::Merged;
use super::tolerances::thin::snap_exponent;
use super::wording::counted;
use super::{Input, Options};
use crate::collect::rows::Pieces;

impl Outcome {
    /// The features that are lost in whole or in part, and the small faces and slivers that are not.
    pub fn losses(&self, inputs: &[Input<'_>], options: &Options) -> Vec<String> {
        let of_layers = inputs.iter().zip(&self.flaws);
        let of_layers = of_layers.flat_map(|(input, flaws)| flaws.notices(input, "gave no rows", options));
        let thin = options.snap.is_none().then(|| snap_exponent(&self.pieces.shapes)).flatten().map(|exponent| {
            format!(
                "many rows are slivers as thin as rounding, as when a result meets one of its own inputs again; \
                 --snap 1e{exponent} prevents them"
            )
        });
        let left = self.merged.and_then(Merged::notice_of_those_left);
        oversized(inputs, options).into_iter().chain(of_layers).chain(left).chain(thin).collect()
    }
}

/// The features that add less to their groups than they seem to. Those that collapse count if their whole group does.
pub(crate) fn dissolve_losses(input: &Input<'_>, groups: &Pieces, options: &Options) -> Vec<String> {
    let empty = groups.shapes.iter().enumerate().filter(|(_, shape)| shape.parts().len() == 0);
    let mut members: Vec<u32> = empty.flat_map(|(group, _)| groups.sources(group, 0)).copied().collect();
    members.sort_unstable();
    let flaws = Flaws::of(input.shapes).with_collapsed(input.shapes, &members, &[]);
    [oversized(std::slice::from_ref(input), options), flaws.notices(input, "added no geometry", options)]
        .concat()
}

impl Flaws {
    pub(super) fn notices(&self, input: &Input<'_>, fate: &str, options: &Options) -> Vec<String> {
        let moved = if options.snap.or(options.grid_size).is_some() { "snapped" } else { "rounded" };
        let kinds = [
            (&self.covering_nothing, format!("with no area or length {fate}")),
            (&self.collapsed, format!("with no area or length once {moved} {fate}")),
            (
                &self.with_repeated_ring,
                "with a repeated ring, whose two copies cancel by the even-odd rule".into(),
            ),
            (&self.unsnapped, "kept from snapping where that would have collapsed a ring or line".into()),
            (&self.shrunk, "with over 1% less area once snapped".into()),
        ];
        let notice = |(rows, what): (&Vec<u32>, String)| {
            let (count, first) = (counted(rows.len(), "feature"), input.name.row(*rows.first()? as usize));
            Some(format!("{}: {count} {what} (first: row {first})", input.name))
        };
        kinds.into_iter().filter_map(notice).collect()
    }
}

impl Merged {
    fn notice_of_those_left(self) -> Option<String> {
        let reasons = [
            (self.islands, "with no neighbour in the result"),
            (self.last_faces, "as the last face of a feature"),
        ];
        let reasons =
            reasons.iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}"));
        let (count, reasons) = (self.islands + self.last_faces, reasons.collect::<Vec<_>>().join(", "));
        (count > 0).then(|| format!("{} had to stay: {reasons}", counted(count, "small face")))
    }
}
