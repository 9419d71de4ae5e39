//! The part of a layer that matters to one feature of another.
//!
//! Only what lies within the feature's box matters. Beyond any one side of that, a ring may take any course, and so
//! takes a short one:
//!
//! ```text
//!      _/\_/\/\_             ________
//!     /  +---+  \           /  +---+ \
//!     \/\|_/\|_/\>    =>    \__|_/\|__\
//!        +---+                 +---+
//! ```

use std::ops::ControlFlow;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject, SelectionFunction};

use super::footprint::stretches;
use crate::kernel::{Bounds, Dimension, Kind, Part, Point, Shape, Shapes, ShapesBuilder, Side};
use crate::sweep::{Outline, Stretch};

/// How many edges of a line share one search.
const STRETCH: usize = 16;

/// A box, and the place in a list of what it holds.
type Entry = GeomWithData<Rectangle<[f64; 2]>, u32>;

/// Finds those of some boxes that a feature may meet.
pub(crate) struct Boxes(RTree<Entry>);

/// What a feature, or a stretch of one, may meet.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    pub window: Bounds,
    extent: Extent<'a>,
}

#[derive(Clone, Copy)]
enum Extent<'a> {
    Window,
    /// Just what it comes to, since it fills little of the window.
    Thin(Shape<'a>),
    Path(&'a [Point]),
}

impl<'a> Reach<'a> {
    pub fn of(shape: Shape<'a>) -> Self {
        let window = shape.bounds();
        Self { window, extent: if is_thin(shape, window) { Extent::Thin(shape) } else { Extent::Window } }
    }

    pub fn of_window(window: Bounds) -> Self {
        Self { window, extent: Extent::Window }
    }

    /// Those of short stretches of the paths of a feature. They leave out the inside of a polygon.
    pub fn along(shape: Shape<'a>) -> impl Iterator<Item = Self> {
        let stretches = shape.parts().flat_map(Part::paths).flat_map(|path| stretches(path, STRETCH));
        stretches.map(|path| Self { window: Bounds::of(path), extent: Extent::Path(path) })
    }

    fn meets(self, block: &AABB<[f64; 2]>) -> bool {
        let [min, max] = [block.lower(), block.upper()].map(|[x, y]| Point::new(x, y));
        let block = Bounds { min, max };
        self.window.meets(block)
            && match self.extent {
                Extent::Window => true,
                Extent::Thin(shape) => shape.parts().any(|part| comes_to(part, block)),
                Extent::Path(path) => enters(path, block),
            }
    }
}

/// Whether its polygons fill less than a quarter of its box.
pub(crate) fn is_thin(shape: Shape<'_>, Bounds { min, max }: Bounds) -> bool {
    4.0 * shape.area() < (max.x - min.x) * (max.y - min.y)
}

fn enters(path: &[Point], block @ Bounds { min, max }: Bounds) -> bool {
    let corners = [max, Point::new(min.x, max.y), Point::new(max.x, min.y)];
    let passes = |edge @ &[from, to]: &[Point; 2]| {
        Bounds::of(edge).meets(block) && {
            let side = Side::of(from, to, min);
            side == Side::On || corners.iter().any(|&corner| Side::of(from, to, corner) != side)
        }
    };
    Bounds::at(path[0]).meets(block) || path.array_windows().any(passes)
}

/// Whether a part may have a point in a box.
pub(crate) fn comes_to(part: Part<'_>, block: Bounds) -> bool {
    part.paths().any(|path| enters(path, block)) || part.holds(block.min)
}

impl SelectionFunction<Entry> for Reach<'_> {
    fn should_unpack_parent(&self, block: &AABB<[f64; 2]>) -> bool {
        self.meets(block)
    }

    fn should_unpack_leaf(&self, entry: &Entry) -> bool {
        self.meets(&entry.envelope())
    }
}

impl Boxes {
    pub fn new(boxes: impl IndexedParallelIterator<Item = Bounds>) -> Self {
        let entry = |(place, Bounds { min, max })| {
            Entry::new(Rectangle::from_corners([min.x, min.y], [max.x, max.y]), place as u32)
        };
        Self(RTree::bulk_load(
            boxes.enumerate().filter(|(_, bounds)| !bounds.is_empty()).map(entry).collect(),
        ))
    }

    /// In ascending order.
    pub fn within<'a>(&self, reaches: impl IntoIterator<Item = Reach<'a>>) -> Vec<usize> {
        let found = reaches.into_iter().flat_map(|reach| self.0.locate_with_selection_function(reach));
        let mut places: Vec<usize> = found.map(|entry| entry.data as usize).collect();
        places.sort_unstable();
        places.dedup();
        places
    }
}

/// The sides of a window that a point lies beyond, one bit each.
#[inline]
fn beyond(Bounds { min, max }: Bounds, Point { x, y }: Point) -> u8 {
    u8::from(x < min.x) | u8::from(x > max.x) << 1 | u8::from(y < min.y) << 2 | u8::from(y > max.y) << 3
}

/// A path less each point that lies beyond one side of the window together with both its neighbours.
pub(crate) fn shortened(window: Bounds, path: impl Iterator<Item = Point>, mut keep: impl FnMut(Point)) {
    let (mut kept, mut last) = (0, None);
    for (point, sides) in path.map(|point| (point, beyond(window, point))) {
        if let Some((middle, own)) = last.replace((point, sides)).filter(|&(_, own)| kept & own & sides == 0)
        {
            keep(middle);
            kept = own;
        }
    }
    last.into_iter().for_each(|(point, _)| keep(point));
}

/// Parts of features, with their rows.
pub(crate) struct PartIndex<'a> {
    parts: Vec<(u32, Part<'a>)>,
    boxes: Boxes,
}

impl<'a> PartIndex<'a> {
    pub fn new(parts: Vec<(u32, Part<'a>)>) -> Self {
        Self { boxes: Boxes::new(parts.par_iter().map(|(_, part)| Bounds::of(part.points()))), parts }
    }

    /// Visits the parts whose boxes hold a point, each with its place and its row.
    #[inline]
    pub fn around(
        &self,
        Point { x, y }: Point,
        mut visit: impl FnMut(usize, u32, Part<'a>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.boxes.0.locate_in_envelope_intersecting_int(AABB::from_point([x, y]), |entry| {
            let (row, part) = self.parts[entry.data as usize];
            visit(entry.data as usize, row, part)
        })
    }

    /// The row of each part whose box meets a window.
    pub fn rows_meeting(&self, window: Bounds) -> impl Iterator<Item = u32> {
        let found = self.boxes.0.locate_with_selection_function(Reach::of_window(window));
        found.map(|entry| self.parts[entry.data as usize].0)
    }

    /// Whether the parts whose boxes meet a window have so many points.
    pub fn has_points(&self, window: Bounds, wanted: usize) -> bool {
        let found = self.boxes.0.locate_with_selection_function(Reach::of_window(window));
        let mut count = 0;
        found.map(|entry| self.parts[entry.data as usize].1.points().len()).any(|points| {
            count += points;
            count >= wanted
        })
    }

    /// The features in reach, by their rows and as they are within the window.
    pub fn near(&self, reach: Reach<'_>) -> (Vec<u32>, Shapes) {
        self.near_any(reach.window, [reach])
    }

    /// The same for several reaches within one window.
    pub fn near_any<'r>(
        &self,
        window: Bounds,
        reaches: impl IntoIterator<Item = Reach<'r>>,
    ) -> (Vec<u32>, Shapes) {
        let found: Vec<_> = self.boxes.within(reaches).into_iter().map(|place| self.parts[place]).collect();
        let (mut rows, mut shapes) = (Vec::new(), ShapesBuilder::default());
        for feature in found.chunk_by(|a, b| a.0 == b.0) {
            for &(_, part) in feature {
                if part.dimension() != Dimension::Polygon {
                    shapes.push_part(part);
                    continue;
                }
                for ring in part.paths() {
                    shortened(window, ring.iter().copied(), |point| shapes.push(point));
                    shapes.end_path();
                }
                shapes.end_part(Dimension::Polygon);
            }
            shapes.end_feature(Kind::Collection);
            rows.push(feature[0].0);
        }
        (rows, shapes.finish())
    }
}

/// The rings of an outline.
pub(crate) struct RingIndex {
    outline: Outline,
    boxes: Boxes,
}

impl RingIndex {
    pub fn new(outline: Outline) -> Self {
        let bounds = |ring: usize| {
            outline[ring].iter().map(|side| Bounds::at(side.start)).fold(Bounds::EMPTY, Bounds::union)
        };
        // Each true corner lies within a step of the doubles of its rounded one.
        let widened = |Bounds { min, max }| Bounds {
            min: Point::new(min.x.next_down(), min.y.next_down()),
            max: Point::new(max.x.next_up(), max.y.next_up()),
        };
        Self { boxes: Boxes::new((0..outline.len()).into_par_iter().map(bounds).map(widened)), outline }
    }

    /// The outline as it is in reach.
    pub fn near(&self, reach: Reach<'_>) -> Outline {
        let mut near = Outline::default();
        self.boxes
            .within([reach])
            .into_iter()
            .for_each(|ring| add_shortened(&self.outline[ring], reach.window, &mut near));
        near
    }
}

/// A stretch that leaves the window is followed to the end of its segment, which lies further out. From there a
/// shortened path through the rounded corners leads to the next stretch that comes in.
fn add_shortened(ring: &[Stretch], window: Bounds, outline: &mut Outline) {
    let at = |place: usize| ring[if place < ring.len() { place } else { place - ring.len() }];
    let is_near = |&place: &usize| beyond(window, at(place).start) & beyond(window, at(place + 1).start) == 0;
    let add_path = |path: &mut dyn Iterator<Item = Point>, outline: &mut Outline| {
        let mut last = None;
        shortened(window, path, |to| {
            let from = last.replace(to).filter(|&from| from != to);
            outline.items.extend(from.map(|from| Stretch { start: from, segment: [from, to] }));
        });
    };
    let near: Vec<usize> = (0..ring.len()).filter(is_near).collect();
    let Some(&first) = near.first() else {
        add_path(&mut (0..=ring.len()).map(|place| at(place).start), outline);
        return outline.end_list();
    };
    for (&own, &next) in near.iter().zip(near[1..].iter().chain([&(first + ring.len())])) {
        outline.items.push(at(own));
        if next > own + 1 {
            let corners = (own + 1..=next).map(|place| at(place).start);
            add_path(
                &mut [at(own).segment[1]].into_iter().chain(corners).chain([at(next).segment[0]]),
                outline,
            );
        }
    }
    outline.end_list();
}
