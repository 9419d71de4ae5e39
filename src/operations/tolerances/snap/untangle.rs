//! Gives each face to one feature where moved edges have come to cross each other.
//!
//! Every moved edge still parts the same two features. So a point inside a coverage lies in an odd number of them,
//! however the edges are folded: no gap can open, and a fold shows as a face with several features.

use rayon::prelude::*;

use super::Snapped;
use super::network::Moved;
use crate::Result;
use crate::collect::rows::face_rows::FaceRows;
use crate::collect::sizes::measure::Metric;
use crate::dcel::{FaceId, Id};
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::{Operand, Owner};
use crate::kernel::Shapes;
use crate::monitor::Monitor;
use crate::operations::flaws::Flaws;

/// A feature that loses more than this share of its area is counted in a notice, which says "1%".
const NOTICEABLE_LOSS: f64 = 0.01;

impl Snapped {
    /// Sees to it that a feature which overlapped no other of its layer still does not, and notes what features have lost.
    pub fn untangle(
        &self,
        overlay: &mut Overlay<'_>,
        given: &[&Shapes],
        flaws: &mut [Flaws],
        monitor: &Monitor,
    ) -> Result<()> {
        for (layer, moved) in (1..).zip(&self.later) {
            let cover = FaceRows::of_layer(overlay, layer);
            let Settlement { lost, has_face } = settle(&cover, given[layer], moved, monitor)?;
            let (mut losses, flaws) = (vec![0.0; has_face.len()], &mut flaws[layer]);
            if !lost.is_empty() {
                let areas = Metric::Planar.face_areas(overlay, |face| cover[face].len() > 1);
                for (face, row) in lost {
                    overlay.disown(face, Owner { layer, row });
                    losses[row as usize] += areas[face];
                    flaws.collapsed.extend((!has_face[row as usize]).then_some(row));
                }
                flaws.collapsed.sort_unstable();
                flaws.collapsed.dedup();
            }
            let has_shrunk = |&row: &u32| {
                let [before, after] =
                    [given[layer], &moved.shapes].map(|shapes| shapes.get(row as usize).area());
                has_face[row as usize] && after - losses[row as usize] < (1.0 - NOTICEABLE_LOSS) * before
            };
            flaws.shrunk = (0..has_face.len() as u32).into_par_iter().filter(has_shrunk).collect();
        }
        Ok(())
    }
}

struct Settlement {
    /// The faces that features must give up.
    lost: Vec<(FaceId, u32)>,
    /// Whether each feature has a face after that.
    has_face: Vec<bool>,
}

/// A face goes to a feature that has none yet, or else to one that has stayed as it was, or else to the first.
fn settle(cover: &FaceRows, given: &Shapes, moved: &Moved, monitor: &Monitor) -> Result<Settlement> {
    let mut has_face = in_faces(cover, given.len(), |rows| rows.len() == 1);
    let is_contested = in_faces(cover, given.len(), |rows| rows.len() > 1);
    let contested: Vec<u32> = (0..given.len() as u32).filter(|&row| is_contested[row as usize]).collect();
    let before =
        Overlay::new(&[Operand::of_rows(given, &contested)], Wanted::Faces, None, &monitor.for_part()?)?;
    let overlapped = in_faces(&FaceRows::of_layer(&before, 0), given.len(), |rows| rows.len() > 1);

    let mut lost = Vec::new();
    for face in FaceId::up_to(cover.len()).filter(|&face| cover[face].len() > 1) {
        let claim = |&&row: &&u32| (has_face[row as usize], moved.pinned.binary_search(&row).is_err());
        let Some(&winner) = cover[face].iter().min_by_key(claim) else { continue };
        for &row in &cover[face] {
            if row == winner || (overlapped[row as usize] && overlapped[winner as usize]) {
                has_face[row as usize] = true;
            } else {
                lost.push((face, row));
            }
        }
    }
    Ok(Settlement { lost, has_face })
}

/// For each of `count` features, whether it is in a face whose features pass a test.
fn in_faces(cover: &FaceRows, count: usize, test: impl Fn(&[u32]) -> bool) -> Vec<bool> {
    let mut is_in = vec![false; count];
    cover.iter().filter(|rows| test(rows)).flatten().for_each(|&row| is_in[row as usize] = true);
    is_in
}
