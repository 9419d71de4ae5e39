//! What an outline has around some features.

use rayon::prelude::*;

use crate::index::paths::{PathTree, beyond, simplify_beyond};
use crate::index::{BoxTree, Vicinity};
use crate::kernel::{Bounds, Lists, Point};
use crate::sweep::{Outline, OutlineEdge};

pub(super) struct OutlineIndex {
    outline: Outline,
    /// The rounded corners of each ring, with the first again at the end.
    corners: Lists<Point>,
    trees: Vec<PathTree>,
    boxes: BoxTree<u32>,
}

impl OutlineIndex {
    pub fn new(outline: Outline) -> Self {
        let corners: Lists<Point> =
            outline.iter().map(|ring| ring.iter().chain(ring.first()).map(|edge| edge.start)).collect();
        // Each true corner lies within a step of the doubles of its rounded one.
        let widened = |Bounds { min, max }| Bounds {
            min: Point::new(min.x.next_down(), min.y.next_down()),
            max: Point::new(max.x.next_up(), max.y.next_up()),
        };
        let leaves =
            (0..corners.len()).into_par_iter().map(|ring| (widened(Bounds::of(&corners[ring])), ring as u32));
        let trees = corners.iter().map(|_| PathTree::default()).collect();
        Self { boxes: BoxTree::new(leaves.collect()), outline, corners, trees }
    }

    pub fn around(&self, vicinity: &Vicinity<'_>) -> Outline {
        let (mut near, mut kept) = (Outline::default(), Vec::new());
        for ring in vicinity.leaves_of(&self.boxes).into_iter().map(|ring| ring as usize) {
            let edges = &self.outline[ring];
            kept.clear();
            kept.push(edges[0]);
            self.trees[ring]
                .simplify(&self.corners[ring], vicinity.window, |place| kept.extend(edges.get(place)));
            add_simplified(&kept, vicinity.window, &mut near);
        }
        near
    }
}

/// An edge that leaves the window is followed to the end of its segment, which lies further out. From there a
/// simplified path through the rounded corners leads to the next edge that comes in.
fn add_simplified(ring: &[OutlineEdge], window: Bounds, outline: &mut Outline) {
    let at = |place: usize| ring[if place < ring.len() { place } else { place - ring.len() }];
    let is_near = |&place: &usize| beyond(window, at(place).start) & beyond(window, at(place + 1).start) == 0;
    let add_path = |path: &mut dyn Iterator<Item = Point>, outline: &mut Outline| {
        let mut last = None;
        simplify_beyond(window, path, |to| {
            let from = last.replace(to).filter(|&from| from != to);
            outline.items.extend(from.map(|from| OutlineEdge { start: from, segment: [from, to] }));
        });
    };
    let near: Vec<usize> = (0..ring.len()).filter(is_near).collect();
    let Some(&first) = near.first() else {
        add_path(&mut (0..=ring.len()).map(|place| at(place).start), outline);
        return outline.end_list();
    };
    for (&place, &next) in near.iter().zip(near[1..].iter().chain([&(first + ring.len())])) {
        outline.items.push(at(place));
        if next > place + 1 {
            let corners = (place + 1..=next).map(|corner| at(corner).start);
            add_path(
                &mut [at(place).segment[1]].into_iter().chain(corners).chain([at(next).segment[0]]),
                outline,
            );
        }
    }
    outline.end_list();
}
