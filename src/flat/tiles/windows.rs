//! Which features a window needs, and how little of a large one will do there.

use rayon::prelude::*;

use super::{Corners, Shard, bounds_of};
use crate::kernel::{Bounds, Kind, Shape, ShapesBuilder};
use crate::overlay::{Boxes, Reach, comes_to, shortened};

/// Each box and each window that meet.
pub fn meeting(boxes: &[Corners], windows: &[Corners]) -> (Vec<i64>, Vec<i64>) {
    pairs(boxes.iter().map(|&corners| [Reach::of_window(bounds_of(corners))]), windows)
}

/// The place of each item with that of each box in its reach.
fn pairs<'a>(
    items: impl Iterator<Item: IntoIterator<Item = Reach<'a>>>,
    boxes: &[Corners],
) -> (Vec<i64>, Vec<i64>) {
    let index = Boxes::new(boxes.par_iter().copied().map(bounds_of));
    let of_item = |(reaches, item)| index.within(reaches).into_iter().map(move |place| (item, place as i64));
    items.zip(0..).flat_map(of_item).unzip()
}

impl Shard {
    /// Each feature and each box that one of its rings, lines or points comes to.
    pub fn along(&self, boxes: &[Corners]) -> (Vec<i64>, Vec<i64>) {
        pairs(self.0.iter().map(Reach::along), boxes)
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
    for part in shape.parts().filter(|&part| comes_to(part, window)) {
        for path in part.paths().filter(|path| Bounds::of(path).meets(window)) {
            shortened(window, path.iter().copied(), |point| shapes.push(point));
            shapes.end_path();
        }
        shapes.end_part(part.dimension());
    }
}
