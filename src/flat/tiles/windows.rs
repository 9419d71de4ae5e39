//! Which features a window needs, and how little of a large one will do there.

use super::{Corners, Shard, bounds_of};
use crate::index::paths::{path_enters, simplify_beyond};
use crate::index::{BoxTree, Vicinity};
use crate::kernel::{Bounds, Kind, Part, Shape, ShapesBuilder};

/// Each box and each window that meet.
pub fn meeting(boxes: &[Corners], windows: &[Corners]) -> (Vec<i64>, Vec<i64>) {
    pairs(boxes.iter().map(|&corners| Vicinity::of_window(bounds_of(corners))), windows)
}

/// The place of each vicinity with that of each box that comes into it.
fn pairs<'a>(vicinities: impl Iterator<Item = Vicinity<'a>>, boxes: &[Corners]) -> (Vec<i64>, Vec<i64>) {
    let tree = BoxTree::new(boxes.iter().copied().map(bounds_of).zip(0..).collect());
    let of_one = |(vicinity, place): (Vicinity<'_>, i64)| {
        vicinity.leaves_of(&tree).into_iter().map(move |leaf| (place, i64::from(leaf)))
    };
    vicinities.zip(0..).flat_map(of_one).unzip()
}

impl Shard {
    /// Each feature and each box that one of its rings, lines or points comes to.
    pub fn along(&self, boxes: &[Corners]) -> (Vec<i64>, Vec<i64>) {
        pairs(self.0.iter().map(|shape| Vicinity::along(shape.parts())), boxes)
    }

    /// For each of some features, one that is the same within a window and has few points outside it.
    pub fn stand_ins(&self, places: &[i64], windows: &[Corners]) -> Self {
        let mut shapes = ShapesBuilder::default();
        for (&place, &window) in places.iter().zip(windows) {
            add_stand_in(self.0.get(place as usize), bounds_of(window), &mut shapes);
            shapes.end_feature(Kind::Collection);
        }
        Self(shapes.finish())
    }
}

fn add_stand_in(shape: Shape<'_>, window: Bounds, shapes: &mut ShapesBuilder) {
    // Such a feature is measured by its parts of the highest dimension, wherever those are.
    if shape.parts().zip(shape.parts().skip(1)).any(|(part, next)| part.dimension() != next.dimension()) {
        return shape.parts().for_each(|part| shapes.push_part(part));
    }
    let comes_to_it =
        |part: &Part<'_>| part.paths().any(|path| path_enters(path, window)) || part.holds(window.min);
    for part in shape.parts().filter(comes_to_it) {
        for path in part.paths().filter(|path| Bounds::of(path).meets(window)) {
            simplify_beyond(window, path.iter().copied(), |point| shapes.push(point));
            shapes.end_path();
        }
        shapes.end_part(part.dimension());
    }
}
