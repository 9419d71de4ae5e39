//! The notices of what a result lacks.

use super::Input;
use super::dissolve::DissolveOptions;
use super::flaws::Flaws;
use super::overlay::{Outcome, OverlayOptions};
use super::tolerances::oversized::Tolerances;
use super::tolerances::slivers::Merged;
use super::tolerances::thin::snap_exponent;
use crate::advice::Setting;
use crate::collect::rows::Pieces;
use crate::notice::{Notice, Notices, counted};

impl Outcome {
    /// The features that are lost in whole or in part, and the small faces and slivers that are not.
    pub fn losses(&self, inputs: &[Input<'_>], options: &OverlayOptions<'_>) -> Notices {
        let &OverlayOptions { grid_size, snap, min_area, metric, .. } = options;
        let mut notices = Tolerances { grid_size, snap, min_area, metric, max_gap: None }.oversized(inputs);
        for (input, flaws) in inputs.iter().zip(&self.flaws) {
            notices.extend(flaws.notices(input, "gave no rows", snap.or(grid_size).is_some()));
        }
        notices.extend(self.merged.and_then(Merged::notice_of_those_left));
        notices.extend(snap.is_none().then(|| snap_exponent(&self.pieces.shapes)).flatten().map(|exponent| {
            Notice::from("many rows are slivers as thin as rounding, as when a result meets one of its own inputs again")
                .advise(Setting::number("snap", format!("1e{exponent}")) + " prevents them")
        }));
        notices
    }
}

/// The features that add less to their groups than they seem to. Those that collapse count if their whole group does.
pub(crate) fn dissolve_losses(input: &Input<'_>, groups: &Pieces, options: DissolveOptions) -> Notices {
    let empty = groups.shapes.iter().enumerate().filter(|(_, shape)| shape.parts().len() == 0);
    let mut members: Vec<u32> = empty.flat_map(|(group, _)| groups.sources(group, 0)).copied().collect();
    members.sort_unstable();
    let (flaws, grid_size) =
        (Flaws::of(input.shapes).with_collapsed(input.shapes, &members, &[]), options.grid_size);
    let mut notices = Tolerances { grid_size, ..Tolerances::default() }.oversized([input]);
    notices.extend(flaws.notices(input, "added no geometry", grid_size.is_some()));
    notices
}

impl Flaws {
    pub(super) fn notices(&self, input: &Input<'_>, fate: &str, is_snapped: bool) -> Notices {
        let moved = if is_snapped { "snapped" } else { "rounded" };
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
        let notice =
            |(rows, fate): (&Vec<u32>, String)| input.name.notice(rows.iter().map(|&row| row as usize), fate);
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
