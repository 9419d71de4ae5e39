//! Cuts the features of a layer into their connected pieces.

use ordered_float::OrderedFloat;
use rayon::prelude::*;

use super::dangles::{dangles, near_miss_notice};
use super::{Cut, knives};
use crate::Result;
use crate::collect::rows::Pieces;
use crate::collect::rows::face_rows::FaceRows;
use crate::collect::sizes::measure::Metric;
use crate::collect::sizes::shares::shares_among;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table};
use crate::faces::UnionFind;
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::Line;
use crate::kernel::{Dimension, Kind, Lists, Point, Shapes, ShapesBuilder};
use crate::monitor::Monitor;
use crate::operations::Input;
use crate::operations::flaws::Flaws;
use crate::operations::tolerances::oversized::Tolerances;
use crate::operations::zm::Origin;
use crate::parallel::find_in_batches;
use crate::plan::depth::deep_layers;
use crate::plan::{Collector, Group, LocatedPoints, Pass, Route};
use crate::sweep::Source;

/// The layers of the overlay.
const FEATURES: usize = 0;
const KNIVES: usize = 1;

pub(crate) struct SplitOptions<'a> {
    pub snap: Option<f64>,
    /// How to measure the share that each piece has of its feature, if that is wanted.
    pub shares: Option<Metric<'a>>,
    pub route: Route,
}

/// The pieces come in the order of their features.
pub(crate) fn split_shapes(
    input: &Input<'_>,
    lines: &Input<'_>,
    SplitOptions { snap, shares: metric, route }: SplitOptions<'_>,
    monitor: &Monitor,
) -> Result<Cut> {
    input.require("only lines and polygons can be split", &[Dimension::Line, Dimension::Polygon])?;
    metric.map_or(Ok(()), |metric| input.check_measurable(metric))?;
    let (knives, landed_on) = knives(lines, input.shapes, snap, monitor)?;
    let layer = landed_on.as_ref().unwrap_or(input.shapes);
    let is_deep = monitor.stage("plan", || Ok(deep_layers(&[layer], route, monitor) != 0))?;
    let [all, all_knives] = [layer, &knives].map(|layer| Vec::from_iter(0..layer.len() as u32));
    let pass =
        Pass::over_the_first(&[Group::new(layer, &all, is_deep), Group::new(&knives, &all_knives, false)]);
    let Found { blocks, mut rows, idle_ends } =
        pass.run(&Splitter { has_lines: layer.has(Dimension::Line) }, monitor)?;
    let mut order: Vec<u32> = (0..rows.len() as u32).collect();
    order.sort_by_key(|&piece| rows[piece as usize]);
    rows.sort();
    let shapes = Shapes::from_blocks(blocks).select(&order);

    let mut extended = rows.clone();
    extended.dedup();
    let flaws = Flaws::of(input.shapes).with_collapsed(input.shapes, &all, &extended);
    let shares = metric.map_or(Vec::new(), |metric| shares(&shapes, &rows, metric));
    let mut pieces = Pieces::of_one_layer(shapes, rows.into_iter().map(Some));
    pieces.take_zm(&[Origin::unmoved(input.shapes)], monitor)?;
    let mut notices = Tolerances { snap, ..Tolerances::default() }.oversized([input]);
    notices.extend(flaws.notices(input, "gave no rows", false));
    notices.extend(near_miss_notice(idle_ends, &lines.name, &knives, layer));
    Ok(Cut { pieces, shares, notices })
}

struct Splitter {
    has_lines: bool,
}

/// Pieces in no order.
#[derive(Default)]
struct Found {
    blocks: Vec<ShapesBuilder>,
    /// The feature of each piece.
    rows: Vec<u32>,
    idle_ends: Vec<Point>,
}

impl Collector for Splitter {
    type Output = Found;

    fn wanted(&self) -> Wanted {
        if self.has_lines { Wanted::All } else { Wanted::Faces }
    }

    fn of_sweep(&self, overlay: Overlay<'_>, monitor: &Monitor) -> Result<Found> {
        monitor.stage("rows", || {
            let (faces, mut rows) = polygon_pieces(&overlay);
            let mut blocks = faces.shapes(&overlay, rows.len(), monitor)?.into_blocks();
            blocks.push(line_pieces(overlay.exact(), &mut rows));
            Ok(Found { blocks, rows, idle_ends: idle_ends(overlay.exact()) })
        })
    }

    /// Points can neither cut nor be cut.
    fn of_points(&self, _: &LocatedPoints<'_>) -> Found {
        Found::default()
    }
}

impl FromIterator<Self> for Found {
    fn from_iter<I: IntoIterator<Item = Self>>(tasks: I) -> Self {
        tasks.into_iter().fold(Self::default(), |mut all, task| {
            all.blocks.extend(task.blocks);
            all.rows.extend(task.rows);
            all.idle_ends.extend(task.idle_ends);
            all
        })
    }
}

fn is_knife(overlay: &Overlay<'_>, edge: EdgeId) -> bool {
    overlay.lines_on(edge).any(|owner| owner.layer == KNIVES)
}

/// The dangling ends of knives that could cut something if they went on: those in a polygon, or all if there are lines.
fn idle_ends(overlay: &Overlay<'_>) -> Vec<Point> {
    let has_lines = overlay.sources.lines.first().is_some_and(|line| line.owner.layer == FEATURES);
    let could_cut = |&(half, _): &(HalfEdgeId, Point)| {
        is_knife(overlay, half.edge()) && (has_lines || overlay.present(overlay.faces.left_of[half]) != 0)
    };
    dangles(overlay).filter(could_cut).map(|(_, end)| end).collect()
}

/// The pieces that hold each face, and the feature of each piece. A feature's faces join wherever no knife parts them.
fn polygon_pieces(overlay: &Overlay<'_>) -> (FaceRows, Vec<u32>) {
    // Each entry of these lists is one face of one feature.
    let FaceRows(mut features) = FaceRows::of_layer(overlay, FEATURES);
    let entry = |face: FaceId, place: usize| FaceId::new(features.starts[face.index()] as usize + place);
    let seams = find_in_batches(overlay.graph.edges.count(), |batch| {
        batch.map(EdgeId::new).filter(|&edge| !is_knife(overlay, edge)).flat_map(|edge| {
            let ([a, b], features) = (overlay.faces.beside(edge), &features);
            features[a.index()].iter().enumerate().filter_map(move |(place, row)| {
                Some([entry(a, place), entry(b, features[b.index()].binary_search(row).ok()?)])
            })
        })
    });
    let rows = Table::from(std::mem::take(&mut features.items));
    let mut pieces = UnionFind::of(&rows);
    seams.into_iter().for_each(|[a, b]| pieces.join(a, b));
    let (numbers, rows) = pieces.into_numbers(&rows);
    features.items = numbers.iter().map(|piece| piece.index() as u32).collect();
    for &[start, end] in features.starts.array_windows() {
        features.items[start as usize..end as usize].sort_unstable();
    }
    (FaceRows(features), rows.into_vec())
}

/// The pieces of the lines, whose features are added to `rows`. A line keeps its path, and gains only its cuts.
fn line_pieces(overlay: &Overlay<'_>, rows: &mut Vec<u32>) -> ShapesBuilder {
    let (mut shapes, lines) = (ShapesBuilder::default(), &overlay.sources.lines);
    let lines = &lines[..lines.partition_point(|line| line.owner.layer == FEATURES)];
    let Some(last) = lines.last() else { return shapes };
    let cuts = find_in_batches(overlay.graph.edges.links.len(), |batch| {
        batch.map(HalfEdgeId::new).flat_map(|half| cuts_at_origin(overlay, half))
    });
    let cuts = Lists::grouped(last.first as usize + last.points.len(), cuts.iter().copied());
    for Line { first, owner, points, .. } in lines {
        let mut piece = vec![points[0]];
        let mut end_piece = |piece: &mut Vec<Point>| {
            piece.dedup();
            if let [_, .., end] = piece[..] {
                shapes.extend(piece.splice(.., [end]));
                shapes.end_part(Dimension::Line);
                shapes.end_feature(Kind::Single(Dimension::Line));
                rows.push(owner.row);
            }
        };
        for (segment, &[from, to]) in (*first as usize..).zip(points.array_windows()) {
            // Rounding is monotone, so the cuts of a segment still run its way in both x and y.
            let progress = |cut: &Point| [cut.x * (to.x - from.x).signum(), cut.y * (to.y - from.y).signum()];
            let mut own = cuts[segment].to_vec();
            own.sort_by_key(|cut| progress(cut).map(OrderedFloat));
            for cut in own {
                piece.push(cut);
                end_piece(&mut piece);
            }
            piece.push(to);
        }
        end_piece(&mut piece);
    }
    shapes
}

/// The segments along a half-edge whose lines are cut at its origin, each with that point. A knife cuts where it
/// crosses or touches a line, and where it starts or stops running along it.
fn cuts_at_origin(overlay: &Overlay<'_>, half: HalfEdgeId) -> impl Iterator<Item = (usize, Point)> {
    let Overlay { graph, sources, .. } = overlay;
    let segments = move |half: HalfEdgeId| sources.by_dimension(graph.sources(half.edge())).1.iter().copied();
    let is_cut = move |&segment: &Source| {
        let line = sources.line_of(segment);
        let is_along =
            |knife: HalfEdgeId| segments(knife).any(|other| sources.line_of(other).first == line.first);
        let knives = graph.edges.fan(half).filter(|other| is_knife(overlay, other.edge()));
        line.owner.layer == FEATURES && (knives.clone().count() == 1 || !knives.clone().all(is_along))
    };
    segments(half)
        .filter(is_cut)
        .map(move |segment| (segment as usize, graph.sites[graph.edges.origin(half)]))
}

/// The pieces of a feature make up all of it.
fn shares(pieces: &Shapes, rows: &[u32], metric: Metric<'_>) -> Vec<f64> {
    let sizes: Vec<[f64; 3]> = pieces.par_iter().map(|piece| metric.sizes(piece)).collect();
    let mut shares = Vec::new();
    for feature in rows.chunk_by(|a, b| a == b) {
        shares.extend(shares_among(&sizes[shares.len()..][..feature.len()]));
    }
    shares
}
