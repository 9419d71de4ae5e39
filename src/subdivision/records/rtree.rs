//! An R-tree of the boxes of edges.
//!
//! `rstar` compares boxes by area, which is zero along a straight road and infinite for a ray. This one goes by
//! perimeter.

use crate::dcel::EdgeId;
use crate::kernel::{Bounds, Point};

/// A node is built with up to `2^HALVINGS` children, and split when it has more than twice that.
const HALVINGS: u32 = 3;
const MAX_CHILDREN: usize = 2 << HALVINGS;

#[derive(Clone, Debug)]
struct Node {
    bounds: Bounds,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Edge(EdgeId),
    Children(Vec<Node>),
}

/// Infinite boxes have a root of their own, so that they make no other box infinite.
#[derive(Clone, Debug)]
pub struct RTree([Node; 2]);

impl RTree {
    pub fn new(edges: impl Iterator<Item = (EdgeId, Bounds)>) -> Self {
        let mut leaves = [Vec::new(), Vec::new()];
        edges.for_each(|leaf| leaves[root_for(leaf.1)].push(leaf));
        Self(leaves.map(|mut leaves| Node::packed(&mut leaves)))
    }

    pub fn insert(&mut self, edge: EdgeId, bounds: Bounds) {
        let root = &mut self.0[root_for(bounds)];
        if let Some(sibling) = root.insert(Node::leaf(edge, bounds)) {
            *root = Node::over(vec![std::mem::replace(root, Node::over(Vec::new())), sibling]);
        }
    }

    pub fn remove(&mut self, edge: EdgeId, bounds: Bounds) {
        let was_there = self.0[root_for(bounds)].remove(edge, bounds);
        debug_assert!(was_there, "{edge:?} has moved without the index");
    }

    /// The edges whose boxes pass a test, which every box around such a box must pass too.
    pub fn search(&self, is_wanted: impl Fn(Bounds) -> bool) -> impl Iterator<Item = EdgeId> {
        let mut path = Vec::with_capacity(16);
        path.push(self.0.iter());
        std::iter::from_fn(move || {
            loop {
                match path.last_mut()?.find(|node| is_wanted(node.bounds)).map(|node| &node.content) {
                    Some(Content::Edge(edge)) => return Some(*edge),
                    Some(Content::Children(children)) => path.push(children.iter()),
                    None => _ = path.pop(),
                }
            }
        })
    }

    /// Of the finite edges that reach further left than a point, one that is at most about twice as far as the nearest.
    pub fn near_on_the_left(&self, point: Point, distance: impl Fn(EdgeId) -> f64) -> Option<EdgeId> {
        let mut best = None;
        self.0[0].near_on_the_left(point, &distance, &mut best);
        best.map(|(_, edge)| edge)
    }
}

fn root_for(bounds: Bounds) -> usize {
    usize::from(!(bounds.min.is_finite() && bounds.max.is_finite()))
}

fn half_perimeter(Bounds { min, max }: Bounds) -> f64 {
    (max.x - min.x) + (max.y - min.y)
}

/// Parts boxes at the median of their centres, along the axis on which a sample of those spreads most.
fn halve<T>(items: &mut [T], bounds: impl Fn(&T) -> Bounds) -> [&mut [T]; 2] {
    let centre = |item: &T| {
        let Bounds { min, max } = bounds(item);
        Point::new(min.x + max.x, min.y + max.y)
    };
    let (middle, sample) = (items.len() / 2, items.iter().step_by(1 + items.len() / 64));
    let Bounds { min, max } = sample.map(|item| Bounds::at(centre(item))).fold(Bounds::EMPTY, Bounds::union);
    if max.x - min.x > max.y - min.y {
        items.select_nth_unstable_by(middle, |a, b| centre(a).x.total_cmp(&centre(b).x));
    } else {
        items.select_nth_unstable_by(middle, |a, b| centre(a).y.total_cmp(&centre(b).y));
    }
    items.split_at_mut(middle).into()
}

fn bounds_around(children: &[Node]) -> Bounds {
    children.iter().map(|child| child.bounds).fold(Bounds::EMPTY, Bounds::union)
}

impl Node {
    fn leaf(edge: EdgeId, bounds: Bounds) -> Self {
        Self { bounds, content: Content::Edge(edge) }
    }

    fn over(children: Vec<Self>) -> Self {
        Self { bounds: bounds_around(&children), content: Content::Children(children) }
    }

    fn packed(leaves: &mut [(EdgeId, Bounds)]) -> Self {
        if leaves.len() <= 1 << HALVINGS {
            return Self::over(leaves.iter().map(|&(edge, bounds)| Self::leaf(edge, bounds)).collect());
        }
        // The root takes the odd halvings, so that the levels below are full.
        let halvings = (leaves.len() - 1).ilog2() % HALVINGS + 1;
        let parts = (0..halvings).fold(vec![leaves], |parts, _| {
            parts.into_iter().flat_map(|part| halve(part, |leaf| leaf.1)).collect()
        });
        Self::over(parts.into_iter().map(Self::packed).collect())
    }

    fn near_on_the_left(
        &self,
        point: Point,
        distance: &impl Fn(EdgeId) -> f64,
        best: &mut Option<(f64, EdgeId)>,
    ) {
        match &self.content {
            Content::Edge(edge) => {
                let own = distance(*edge);
                *best = best.filter(|&(least, _)| least <= own).or(Some((own, *edge)));
            }
            Content::Children(children) => {
                let gap = |Bounds { min, max }| {
                    (point.x - max.x).max(min.y - point.y).max(point.y - max.y).max(0.0)
                };
                let gaps = children
                    .iter()
                    .filter(|child| child.bounds.min.x < point.x)
                    .map(|child| (gap(child.bounds), child));
                let Some(first) = gaps.clone().min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
                for (gap, child) in
                    [first].into_iter().chain(gaps.filter(|other| !std::ptr::eq(other.1, first.1)))
                {
                    if best.is_none_or(|(least, _)| 2.0 * gap < least) {
                        child.near_on_the_left(point, distance, best);
                    }
                }
            }
        }
    }

    /// Puts a leaf where the boxes grow least. Returns the half that this node has shed, if it grew too large.
    fn insert(&mut self, leaf: Self) -> Option<Self> {
        let Content::Children(children) = &mut self.content else { return Some(leaf) };
        let cost = |child: &Self| {
            let size = half_perimeter(child.bounds);
            [half_perimeter(child.bounds.union(leaf.bounds)) - size, size].map(ordered_float::OrderedFloat)
        };
        let new = match children.iter_mut().min_by_key(|child| cost(child)) {
            Some(best) => best.insert(leaf),
            None => Some(leaf),
        };
        children.extend(new);
        let shed = (children.len() > MAX_CHILDREN).then(|| {
            let middle = halve(children, |child| child.bounds)[0].len();
            Self::over(children.split_off(middle))
        });
        self.bounds = bounds_around(children);
        shed
    }

    /// Returns whether the edge was below this node.
    fn remove(&mut self, edge: EdgeId, bounds: Bounds) -> bool {
        let children = match &mut self.content {
            Content::Edge(own) => return *own == edge,
            Content::Children(children) => children,
        };
        let holds =
            |child: &mut Self| child.bounds.union(bounds) == child.bounds && child.remove(edge, bounds);
        let Some(place) = children.iter_mut().position(holds) else { return false };
        if !matches!(&children[place].content, Content::Children(rest) if !rest.is_empty()) {
            children.remove(place);
        }
        self.bounds = bounds_around(children);
        true
    }
}
