//! Point location through a trapezoidal map, built by inserting the edges in a shuffled order (Seidel).

use std::cmp::Ordering;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::marker::PhantomData;

use geo::Coord;

use crate::Result;
use crate::dcel::{Element, FaceId, Form, Id, Links, VertexId};
use crate::kernel::{Extended, Point, Side, Site, height_order, in_sweep_order};
use crate::subdivision::Subdivision;
use crate::subdivision::mesh::{Mesh, infinity};

/// An edge or a stretch of the frame, from left to right.
struct Wall {
    ends: [Extended; 2],
    vertices: [VertexId; 2],
    /// What a point on it is in.
    element: Element,
    above: FaceId,
}

/// One end of a wall: twice its index, plus one for the right end.
type End = u32;

#[derive(Clone, Copy)]
enum Node {
    /// The children are before and after this end.
    End(End, [u32; 2]),
    /// The children are below and above this wall.
    Wall(u32, [u32; 2]),
    /// A trapezoid, with the wall below it and the ends at which it starts and stops.
    Trapezoid { floor: u32, span: [End; 2] },
}

/// Stands for no wall and no end.
const OPEN: u32 = u32::MAX;

/// An index that locates a point in expected logarithmic time. It borrows its subdivision, so it is never stale.
///
/// ```
/// use geo::Rect;
/// use overlace::Subdivision;
///
/// let map = Subdivision::from_polygons([(Rect::new((0.0, 0.0), (2.0, 2.0)), "mill")])?;
/// let locator = map.locator();
/// for point in [(1.0, 1.0), (2.0, 0.5), (0.0, 0.0), (7.0, 7.0)] {
///     assert_eq!(locator.locate(point)?, map.locate(point)?);
/// }
/// # Ok::<(), overlace::Error>(())
/// ```
pub struct Locator<'a> {
    walls: Vec<Wall>,
    nodes: Vec<Node>,
    outside: FaceId,
    subdivision: PhantomData<&'a ()>,
}

impl std::fmt::Debug for Locator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Locator").field("nodes", &self.nodes.len()).finish_non_exhaustive()
    }
}

impl<F, E, V, R: Form> Subdivision<F, E, V, R> {
    /// Builds an index for locating many points.
    pub fn locator(&self) -> Locator<'_> {
        let walls = walls(&self.mesh);
        let outside = self.mesh.outside().unwrap_or(FaceId::NONE);
        let whole_plane = Node::Trapezoid { floor: OPEN, span: [OPEN; 2] };
        let mut locator = Locator { walls, nodes: vec![whole_plane], outside, subdivision: PhantomData };
        (0..locator.walls.len()).for_each(|wall| locator.insert(wall as u32));
        locator
    }
}

/// All walls, in an order that looks random and is always the same.
fn walls<R: Links>(mesh: &Mesh<R>) -> Vec<Wall> {
    let edges = mesh.edge_ids().map(|edge| {
        let [from, to] = mesh.geometry(edge.forward());
        let half = if from.order(to).is_lt() { edge.forward() } else { edge.backward() };
        let vertices = [mesh.edges.origin(half), mesh.edges.target(half)];
        Wall {
            ends: mesh.geometry(half),
            vertices,
            element: Element::Edge(edge),
            above: mesh.edges.left(half),
        }
    });
    let frame = mesh.frame().map(|(stretch, face)| Wall {
        ends: in_sweep_order(stretch),
        vertices: [infinity(); 2],
        element: Element::Face(face),
        above: face,
    });
    let mut walls: Vec<Wall> = edges.chain(frame).collect();
    for count in 1..walls.len() {
        let random = BuildHasherDefault::<DefaultHasher>::default().hash_one(count);
        walls.swap(count, random as usize % (count + 1));
    }
    walls
}

impl Locator<'_> {
    /// The vertex, edge or face at a point.
    ///
    /// # Errors
    /// If the point is out of range.
    pub fn locate(&self, point: impl Into<Coord>) -> Result<Element> {
        let point = Extended::from(Point::from(point.into()).checked()?);
        let mut node = self.nodes[0];
        loop {
            let next = match node {
                Node::End(end, children) => match point.order(self.site(end)) {
                    Ordering::Equal => {
                        return Ok(Element::Vertex(self.walls[end as usize / 2].vertices[end as usize % 2]));
                    }
                    order => children[usize::from(order.is_gt())],
                },
                Node::Wall(wall, children) => match point.side_of(self.walls[wall as usize].ends) {
                    Side::On => return Ok(self.walls[wall as usize].element),
                    side => children[usize::from(side == Side::Left)],
                },
                Node::Trapezoid { floor, .. } => {
                    return Ok(Element::Face(
                        self.walls.get(floor as usize).map_or(self.outside, |floor| floor.above),
                    ));
                }
            };
            node = self.nodes[next as usize];
        }
    }

    #[inline]
    fn site(&self, end: End) -> Extended {
        self.walls[end as usize / 2].ends[end as usize % 2]
    }

    fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// The trapezoids that a wall runs through, from left to right, as their node, floor and span.
    fn crossed_by(&self, wall: [Extended; 2]) -> Vec<(u32, u32, [End; 2])> {
        let (mut crossed, mut branches) = (Vec::new(), vec![(0, wall)]);
        while let Some((mut index, [from, mut to])) = branches.pop() {
            loop {
                index = match self.nodes[index as usize] {
                    Node::End(end, [_, after]) if self.site(end).order(from).is_le() => after,
                    Node::End(end, [before, after]) => {
                        if self.site(end).order(to).is_lt() {
                            branches.push((after, [self.site(end), to]));
                            to = self.site(end);
                        }
                        before
                    }
                    Node::Wall(other, children) => {
                        children[usize::from(height_order(wall, self.walls[other as usize].ends).is_gt())]
                    }
                    Node::Trapezoid { floor, span } => break crossed.push((index, floor, span)),
                };
            }
        }
        crossed.dedup_by_key(|(index, ..)| *index);
        crossed
    }

    /// Replaces each trapezoid that the wall runs through by a test that leads to its parts.
    fn insert(&mut self, wall: u32) {
        let (ends, [left_end, right_end]) = (self.walls[wall as usize].ends, [2 * wall, 2 * wall + 1]);
        // The trapezoids below and above the wall. Each goes on until a vertex on its own side stops it.
        let mut beside = [None; 2];
        for (index, floor, [start, stop]) in self.crossed_by(ends) {
            let starts_before = start == OPEN || self.site(start).order(ends[0]).is_lt();
            let stops_after = stop == OPEN || self.site(stop).order(ends[1]).is_gt();
            let span =
                [if starts_before { left_end } else { start }, if stops_after { right_end } else { stop }];
            let children = [0, 1].map(|side| {
                let child = *beside[side]
                    .get_or_insert_with(|| self.add(Node::Trapezoid { floor: [floor, wall][side], span }));
                if let Node::Trapezoid { span: [_, stop], .. } = &mut self.nodes[child as usize] {
                    *stop = span[1];
                }
                child
            });
            beside[usize::from(self.site(span[1]).side_of(ends) == Side::Left)] = None;

            let mut test = Node::Wall(wall, children);
            if stops_after {
                test = Node::End(
                    right_end,
                    [self.add(test), self.add(Node::Trapezoid { floor, span: [right_end, stop] })],
                );
            }
            if starts_before {
                test = Node::End(
                    left_end,
                    [self.add(Node::Trapezoid { floor, span: [start, left_end] }), self.add(test)],
                );
            }
            self.nodes[index as usize] = test;
        }
    }
}
