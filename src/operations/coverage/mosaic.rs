//! A layer as regions: connected areas that the same features cover, or none does.

use rayon::prelude::*;

use super::rings::Rings;
use super::width::is_wider;
use crate::Result;
use crate::collect::rows::face_rows::FaceRows;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId, Id, Links, Table, VertexId};
use crate::faces::UnionFind;
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::Operand;
use crate::kernel::{Lists, Point, Shape, Shapes};
use crate::monitor::Monitor;
use crate::parallel::find_in_batches;

/// A region is named by its first face.
pub(super) struct Mosaic<'a> {
    pub overlay: Overlay<'a>,
    pub cover: FaceRows,
    pub region_of: Table<FaceId, FaceId>,
    /// The regions with several features, and the bounded ones with none.
    pub overlaps: Vec<FaceId>,
    pub holes: Vec<FaceId>,
    /// For each of those, the half-edges that have it on their left and another region on their right.
    borders: Lists<HalfEdgeId>,
    leaving: Table<VertexId, HalfEdgeId>,
}

impl<'a> Mosaic<'a> {
    pub fn new(layer: &'a Shapes, monitor: &Monitor) -> Result<Self> {
        let overlay = Overlay::new(&[Operand::of((0..).zip(layer.iter()))], Wanted::Faces, None, monitor)?;
        monitor.stage("regions", || Ok(Self::of(overlay)))
    }

    fn of(overlay: Overlay<'a>) -> Self {
        let (faces, edges, cover) = (&overlay.faces, &overlay.graph.edges, FaceRows::of_layer(&overlay, 0));
        let seams = find_in_batches(edges.count(), |batch| {
            batch
                .map(|edge| faces.beside(EdgeId::new(edge)))
                .filter(|&[a, b]| a != b && cover[a].iter().eq(&cover[b]))
        });
        let mut regions = UnionFind::of(&faces.first_edges);
        seams.into_iter().for_each(|[a, b]| regions.join(a, b));
        let region_of = regions.into_roots();

        let is_faulty: Table<FaceId, bool> =
            region_of.iter().map(|&region| region.index() > 0 && cover[region].len() != 1).collect();
        let faulty = region_of.ids().filter(|&face| is_faulty[face] && region_of[face] == face);
        let (holes, overlaps) = faulty.partition(|&region| cover[region].is_empty());
        let borders = find_in_batches(edges.links.len(), |batch| {
            batch.map(HalfEdgeId::new).filter(|&half| is_faulty[faces.left_of[half]]).filter_map(|half| {
                let [own, beyond] = [half, half.twin()].map(|half| region_of[faces.left_of[half]]);
                (own != beyond).then_some((own.index(), half))
            })
        });
        let (borders, leaving) =
            (Lists::grouped(faces.count(), borders.iter().copied()), overlay.graph.leaving());
        Self { overlay, cover, region_of, overlaps, holes, borders, leaving }
    }

    /// Each edge around an overlap or a hole, and the region beyond it.
    pub fn border(&self, region: FaceId) -> impl Iterator<Item = ([Point; 2], FaceId)> {
        let Overlay { graph, faces, .. } = &self.overlay;
        self.borders[region.index()].iter().map(move |&half| {
            let ends = [half, half.twin()].map(|half| graph.sites[graph.edges.origin(half)]);
            (ends, self.region_of[faces.left_of[half.twin()]])
        })
    }

    /// The holes that are no wider than a limit.
    pub fn gaps(&self, max_gap: Option<f64>) -> Vec<FaceId> {
        let Some(limit) = max_gap else { return Vec::new() };
        let is_narrow =
            |&hole: &FaceId| !is_wider(&Vec::from_iter(self.border(hole).map(|(ends, _)| ends)), limit);
        self.holes.par_iter().copied().filter(is_narrow).collect()
    }

    /// The cover in which each region is in the row that it names, if any.
    pub fn cover_by(&self, rows: &Table<FaceId, Option<u32>>) -> FaceRows {
        FaceRows(self.region_of.iter().map(|&region| rows[region]).collect())
    }

    /// The faces that meet at a vertex.
    pub fn faces_at(&self, point: Point) -> impl Iterator<Item = FaceId> {
        let Overlay { graph, faces, .. } = &self.overlay;
        let vertex = graph.sites.binary_search_by(|site| site.order(point)).ok();
        let first = vertex.and_then(|vertex| self.leaving[VertexId::new(vertex)].some());
        first.into_iter().flat_map(|first| graph.edges.fan(first)).map(|half| faces.left_of[half])
    }

    /// Whether two shapes of a feature have the same rings, but for vertices that it need not have.
    pub fn are_alike(&self, shapes: [Shape<'_>; 2], row: u32, cover: &FaceRows) -> bool {
        let are_equal = |[first, second]: [Rings; 2]| first == second;
        are_equal(shapes.map(|shape| Rings::of(shape, |_| false)))
            || are_equal(shapes.map(|shape| self.rings(shape, row, cover)))
    }

    /// The rings of a feature, less the vertices that it need not have: those that make no turn, and that no other
    /// feature of the cover comes to. One of its own rings may touch another there.
    pub fn rings(&self, shape: Shape<'_>, row: u32, cover: &FaceRows) -> Rings {
        Rings::of(shape, |point| {
            self.faces_at(point).flat_map(|face| &cover[face]).all(|&other| other == row)
        })
    }
}
