//! Lengthens the lines that stop just short of an edge.
//!
//! An end only looks ahead. So a line that overshoots is not led back, which would enclose a tiny face.

use rayon::prelude::*;

use super::guide::{Guide, lies_on};
use crate::index::edges::{EdgeIndex, Foot};
use crate::kernel::{Point, Shapes, is_inside};

/// The end of a line that touches nothing.
#[derive(Clone, Copy)]
struct LooseEnd {
    path: usize,
    /// 0 for the start of the path, and 1 for its end.
    side: usize,
    point: Point,
    /// The vertex before it.
    previous: Point,
}

impl LooseEnd {
    /// Positive if a point lies ahead, and negative if it lies behind.
    fn advance(&self, to: Point) -> f64 {
        -to.share_along([self.point, self.previous])
    }

    fn is_on(&self, ends: [Point; 2]) -> bool {
        ends.contains(&self.point) && ends.contains(&self.previous)
    }
}

/// The lines with each loose end led to what is within the distance ahead of it, and the other layer. Either gains a
/// vertex where a line now ends on it.
pub(crate) fn close_undershoots(lines: &Shapes, other: &Shapes, distance: f64) -> [Shapes; 2] {
    let line_count = lines.paths().count();
    let mut guide = Guide::new(lines.paths().chain(other.paths()), distance);
    let goals = goals(&guide, line_count);
    guide.land(&Vec::from_iter(goals.iter().map(|&(_, goal)| goal)));

    let mut extensions = vec![[None; 2]; line_count];
    goals.iter().for_each(|&(end, goal)| extensions[end.path][end.side] = Some(goal));
    let lengthened = lines.redrawn(|path, shapes| {
        shapes.extend(extensions[path][0]);
        guide.draw(path, shapes);
        shapes.extend(extensions[path][1]);
    });
    [lengthened, other.redrawn(|path, shapes| guide.draw(line_count + path, shapes))]
}

/// The ends that [`close_undershoots`] would lengthen, each with how far.
pub(crate) fn undershoots(lines: &Shapes, other: &Shapes, distance: f64) -> Vec<(Point, f64)> {
    let guide = Guide::new(lines.paths().chain(other.paths()), distance);
    let goals = goals(&guide, lines.paths().count());
    goals.into_iter().map(|(end, goal)| (end.point, end.point.distance(goal))).collect()
}

/// Each loose end of the first paths of a guide that has something ahead of it, with that point.
fn goals(guide: &Guide, line_count: usize) -> Vec<(LooseEnd, Point)> {
    let loose = loose_ends(&guide.index, line_count);
    let tips = EdgeIndex::new(loose.iter().map(|end| std::slice::from_ref(&end.point)));
    let with_goal = |end: &LooseEnd| {
        let near =
            tips.everywhere().feet(end.point, guide.distance).into_iter().map(|foot| loose[foot.edge / 2]);
        Some((*end, goal(end, &near.collect::<Vec<_>>(), guide)?))
    };
    loose.par_iter().filter_map(with_goal).collect()
}

fn loose_ends(index: &EdgeIndex, line_count: usize) -> Vec<LooseEnd> {
    let end_of = |path: usize, side: usize| {
        let points = &index.paths[path];
        let inwards = |step: usize| points[if side == 0 { step } else { points.len() - 1 - step }];
        let point = inwards(0);
        let end =
            LooseEnd { path, side, point, previous: (1..points.len()).map(inwards).find(|&p| p != point)? };
        let touches = |ends: [Point; 2]| {
            ends != [point; 2] && !end.is_on(ends) && (ends.contains(&point) || is_inside(point, ends))
        };
        let mut is_loose = true;
        index.everywhere().for_each_near([point; 2], 0.0, |edge| is_loose &= !touches(index.ends(edge)));
        is_loose.then_some(end)
    };
    (0..2 * line_count).into_par_iter().filter_map(|end| end_of(end / 2, end % 2)).collect()
}

/// Loose ends that face each other all go to the first of them in sweep order. That one goes to the nearest other edge.
/// Of two that have passed each other only one turns aside, or the two would enclose a face.
fn goal(end: &LooseEnd, near: &[LooseEnd], guide: &Guide) -> Option<Point> {
    let advances = |other: &LooseEnd| [end.advance(other.point), other.advance(end.point)];
    let is_facing = |other: &&LooseEnd| advances(other).iter().all(|&advance| advance > 0.0);
    let own = if end.point < end.previous { [end.point, end.previous] } else { [end.previous, end.point] };
    let has_passed = |other: &&LooseEnd| {
        let turns_aside = other.point < end.point && other.advance(other.point.nearest_on(own)) >= 0.0;
        turns_aside && advances(other).iter().all(|&advance| advance < 0.0)
    };
    let shunned = || near.iter().filter(|other| is_facing(other) || has_passed(other)).chain([end]);
    let first = near.iter().filter(is_facing).map(|other| other.point).min_by(|a, b| a.order(*b));
    first.filter(|&first| first < end.point).or_else(|| {
        let reached = |foot: Foot| {
            let ends = guide.index.ends(foot.edge);
            if ends[0] == ends[1] || shunned().any(|own| own.is_on(ends)) {
                None
            } else if lies_on(end.point, ends) {
                Some((0.0, end.point))
            } else {
                (foot.point != end.point && end.advance(foot.point) >= 0.0)
                    .then_some((foot.distance, foot.point))
            }
        };
        let reached =
            guide.index.everywhere().feet(end.point, guide.distance).into_iter().filter_map(reached);
        reached.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
    })
}
