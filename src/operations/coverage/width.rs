//! Whether a gap is wider than a limit: whether it holds a circle of that diameter.
//!
//! The gap is covered with cells, and each is halved until a centre is found in it or none can be. The distance from an
//! edge is convex, and so is the mean of those from two edges. So in a cell that mean is largest at a corner, and no
//! point is further than that from the nearer edge. A long strip is ruled out at once by its two sides.

use std::f64::consts::FRAC_PI_4;

use crate::index::edges::EdgeIndex;
use crate::kernel::{Bounds, Containment, Point, is_left_of};

/// The share by which a gap may be wider than the limit, and yet count as no wider.
const PRECISION: f64 = 1e-6;

/// The corners of a convex part of the plane, in order around it.
type Cell = [Point; 4];

/// `border` has the gap on its left.
pub(super) fn is_wider(border: &[[Point; 2]], limit: f64) -> bool {
    let Bounds { min, max } = Bounds::of(border.as_flattened());
    let area: f64 = border.iter().map(|&[a, b]| Point::signed_area(&[min, a, b])).sum();
    if (max.x - min.x).min(max.y - min.y) <= limit || area < FRAC_PI_4 * limit * limit {
        return false;
    }
    let rounding = 8.0 * f64::EPSILON * min.magnitude().max(max.magnitude()) + f64::MIN_POSITIVE;
    let (radius, slack) = (limit / 2.0, limit * PRECISION / 4.0 + rounding);
    let index = EdgeIndex::new(border.iter().map(|edge| &edge[..]));

    let nearest = |point: Point| {
        index.cheapest(|bounds| bounds.distance(point), |edge| index.foot(edge, point).distance)
    };
    let is_inside = |point: Point| {
        let mut containment = Containment::default();
        let add = |edge| containment.add_edge(index.ends(edge), point);
        index.everywhere().for_each_near([point, Point::new(point.x, min.y)], 0.0, add);
        containment.holds_point()
    };

    // The border needs about one square for each width along it, or else one trapezoid for each edge.
    let has_short_edges =
        border.iter().map(|&[a, b]| a.distance(b)).sum::<f64>() < limit * border.len() as f64;
    let corners = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)];
    let mut cells = if has_short_edges { vec![corners] } else { trapezoids(border) };
    'cells: while let Some(cell @ [a, b, c, d]) = cells.pop() {
        let mut distances = Vec::new();
        for probe in [a.towards(c, 0.5).towards(b.towards(d, 0.5), 0.5), a, b, c, d] {
            let Some((edge, distance)) = nearest(probe) else { return false };
            let (is_centre, has_room) =
                (distance > radius + slack, cell.iter().all(|corner| corner.distance(probe) < distance));
            if is_centre || has_room {
                match is_inside(probe) {
                    true if is_centre => return true,
                    false if has_room => continue 'cells,
                    _ => {}
                }
            }
            distances.push(cell.map(|corner| index.foot(edge, corner).distance));
        }
        let rule_out = |first: &[f64; 4], second: &[f64; 4]| {
            first.iter().zip(second).all(|(first, second)| first.midpoint(*second) <= radius + 2.0 * slack)
        };
        if !distances.iter().any(|first| distances.iter().any(|second| rule_out(first, second))) {
            cells.extend(halves(cell));
        }
    }
    false
}

/// Across its longest side.
fn halves(mut cell: Cell) -> [Cell; 2] {
    let longest = |[a, b, c, d]: Cell| a.distance(b).max(c.distance(d));
    if longest(cell) < longest([1, 2, 3, 0].map(|corner| cell[corner])) {
        cell.rotate_left(1);
    }
    let [a, b, c, d] = cell;
    let (near, far) = (a.towards(b, 0.5), c.towards(d, 0.5));
    [[a, near, far, d], [near, b, c, far]]
}

/// A vertical line meets floors and ceilings of the gap in turn. Each floor has a trapezoid for each of its ceilings.
fn trapezoids(border: &[[Point; 2]]) -> Vec<Cell> {
    let slanted = border.iter().filter(|[a, b]| a.x != b.x);
    let mut edges: Vec<_> = slanted.map(|&[a, b]| if a.x < b.x { [a, b] } else { [b, a] }).collect();
    edges.sort_by(|a, b| a[0].order(b[0]));
    let mut xs: Vec<f64> = edges.as_flattened().iter().map(|end| end.x).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();

    // For each floor, its ceilings with the x at which each takes over.
    let mut ceilings = vec![Vec::<(usize, f64)>::new(); edges.len()];
    let (mut met, mut coming) = (Vec::<usize>::new(), (0..edges.len()).peekable());
    for x in xs {
        met.retain(|&edge| edges[edge][1].x > x);
        while let Some(new) = coming.next_if(|&edge| edges[edge][0].x == x) {
            met.insert(met.partition_point(|&edge| is_left_of(edges[new], edges[edge])), new);
        }
        for &[floor, ceiling] in met.as_chunks().0 {
            if ceilings[floor].last().is_none_or(|&(last, _)| last != ceiling) {
                ceilings[floor].push((ceiling, x));
            }
        }
    }

    let at = |[from, to]: [Point; 2], x: f64| from.towards(to, (x - from.x) / (to.x - from.x));
    let mut cells = Vec::new();
    for (&floor, ceilings) in edges.iter().zip(ceilings) {
        let rights = ceilings.iter().skip(1).map(|&(_, x)| x).chain([floor[1].x]);
        cells.extend(ceilings.iter().zip(rights).map(|(&(ceiling, left), right)| {
            [at(floor, left), at(floor, right), at(edges[ceiling], right), at(edges[ceiling], left)]
        }));
    }
    cells
}
