//! The finished arrangement, and which features cover its faces.

use std::sync::Arc;

use rayon::prelude::*;

use super::sources::{LayerSet, Operand, Owner, Polygon, Sources};
use super::{Arrangement, Faces, Owners};
use crate::Result;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId};
use crate::kernel::{Grid, Point};
use crate::monitor::Monitor;
use crate::sweep::{PlanarGraph, SnapRounded, Source, sweep};

/// The cells of an overlay that will be read.
///
/// Faces become polygons, which must be valid in doubles, so they are those of the rounded arrangement. Rounding can take
/// a border past a line or a point, and whether it does depends on what else is in the sweep. So lines and points are
/// those of the exact one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Faces,
    LinesAndPoints,
    All,
}

pub(crate) struct Overlay<'a> {
    pub sources: Arc<Sources<'a>>,
    pub graph: PlanarGraph<Point>,
    pub faces: Faces,
    /// One for each layer.
    pub owners: Vec<Owners>,
    /// A grid bends lines at the vertices that other edges put on them.
    pub is_on_grid: bool,
    /// Until then, the sources of an edge are just what the owners on its two sides differ in.
    has_moved_faces: bool,
    /// The same before rounding, if all cells are wanted and rounding has changed any links.
    exact: Option<Box<Self>>,
}

/// Adds a feature to an ascending list, once: a feature may cover a face with several polygons.
#[inline]
fn push_once<T: PartialEq>(features: &mut Vec<T>, feature: T) {
    if features.last() != Some(&feature) {
        features.push(feature);
    }
}

impl<'a> Overlay<'a> {
    pub fn new(
        layers: &[Operand<'a>],
        wanted: Wanted,
        grid: Option<Grid>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (sources, paths) = monitor.stage("sources", || Ok(Sources::new(layers)))?;
        monitor.grow(|growth| growth.sources = sources.runs());
        let round = |grid| monitor.stage("grid", || Ok(SnapRounded::new(sweep(&paths, monitor)?, grid)));
        let on_grid = grid.map(round).transpose()?;
        let paths = on_grid.as_ref().map_or(paths, SnapRounded::paths);
        let (arrangement, exact) = match wanted {
            Wanted::Faces => (Arrangement::new(&paths, monitor)?, None),
            Wanted::All if sources.lines.is_empty() && sources.points.is_empty() => {
                (Arrangement::new(&paths, monitor)?, None)
            }
            Wanted::All if !sources.polygons.is_empty() => Arrangement::rounded_and_exact(&paths, monitor)?,
            Wanted::All | Wanted::LinesAndPoints => (Arrangement::exact(&paths, monitor)?, None),
        };
        drop(paths);
        let (sources, is_on_grid) = (Arc::new(sources), grid.is_some());
        let labelled = |Arrangement { graph, faces }: Arrangement<Point>, exact| {
            let each_layer =
                sources.layers.par_iter().with_min_len(layers.len() / monitor.threads_for(faces.count()));
            let owners = each_layer.map(|layer| Owners::new(&graph, &faces, layer)).collect();
            Self { sources: sources.clone(), graph, faces, owners, is_on_grid, has_moved_faces: false, exact }
        };
        monitor
            .stage("owners", || Ok(labelled(arrangement, exact.map(|exact| Box::new(labelled(exact, None))))))
    }

    /// The overlay from which lines and points are read.
    #[inline]
    pub fn exact(&self) -> &Self {
        self.exact.as_deref().unwrap_or(self)
    }

    pub fn layer_count(&self) -> usize {
        self.owners.len()
    }

    /// The layers that cover a face.
    #[inline]
    pub fn present(&self, face: FaceId) -> LayerSet {
        self.owners
            .iter()
            .rev()
            .fold(0, |present, owners| present << 1 | LayerSet::from(!owners.of[face].is_empty()))
    }

    /// Lists the features of a layer that cover a face.
    #[inline]
    pub fn list(&self, layer: usize, face: FaceId, rows: &mut Vec<u32>) {
        rows.clear();
        let owners = &self.owners[layer];
        owners.sets.for_each(owners.of[face], &mut |polygon| {
            push_once(rows, self.sources.polygons[polygon as usize].row)
        });
    }

    /// Lists the features that cover the face to the left of a half-edge and not that to its right, in ascending order.
    #[inline]
    pub fn list_ending(&self, half: HalfEdgeId, ending: &mut Vec<Owner>) {
        ending.clear();
        let (face, beyond) = (self.faces.left_of[half], self.faces.left_of[half.twin()]);
        let mut add = |layer: usize, polygon: Source| {
            let (Polygon { row, siblings }, owners) =
                (&self.sources.polygons[polygon as usize], &self.owners[layer]);
            if siblings.len() == 1 || !owners.sets.meets(owners.of[beyond], siblings) {
                push_once(ending, Owner { layer, row: *row });
            }
        };
        if self.has_moved_faces {
            for (layer, Owners { sets, of }) in self.owners.iter().enumerate() {
                sets.for_each_not_in(of[face], of[beyond], &mut |polygon| add(layer, polygon));
            }
            return;
        }
        for &polygon in self.sources.by_dimension(self.graph.sources(half.edge())).0 {
            let layer = self.sources.layer_of(polygon);
            let Owners { sets, of } = &self.owners[layer];
            if sets.meets(of[face], &(polygon..polygon + 1)) {
                add(layer, polygon);
            }
        }
    }

    /// Gives each face the features of the one that `model` names for it.
    pub fn move_faces(&mut self, model: impl Fn(FaceId) -> FaceId) {
        for owners in &mut self.owners {
            owners.of = owners.of.ids().map(|face| owners.of[model(face)]).collect();
        }
        self.note_moved_faces();
    }

    /// Takes a face from a feature.
    pub fn disown(&mut self, face: FaceId, owner: Owner) {
        let Owners { sets, of } = &mut self.owners[owner.layer];
        for polygon in self.sources.polygons_of(owner) {
            if sets.meets(of[face], &(polygon..polygon + 1)) {
                of[face] = sets.toggled(of[face], polygon, &self.sources.layers[owner.layer]);
            }
        }
        self.note_moved_faces();
    }

    /// A tolerance has moved borders, so lines and points now lie where the rounded faces have them.
    fn note_moved_faces(&mut self) {
        (self.has_moved_faces, self.exact) = (true, None);
    }

    /// Frees all that tracing rows needs no longer.
    pub fn shed(&mut self) {
        self.owners = Vec::new();
        self.graph.shed(!self.sources.lines.is_empty());
        self.exact.iter_mut().for_each(|exact| exact.shed());
    }

    /// Whether both ends of an edge round to one point, as they can in the exact arrangement.
    #[inline]
    pub fn is_collapsed(&self, edge: EdgeId) -> bool {
        let [left, right] = self.graph.geometry(edge);
        left == right
    }

    /// The features whose lines run along an edge, once for each time that they do.
    pub fn lines_on(&self, edge: EdgeId) -> impl Iterator<Item = Owner> {
        self.sources
            .by_dimension(self.graph.sources(edge))
            .1
            .iter()
            .map(|&segment| self.sources.line_of(segment).owner)
    }

    /// The segments of one feature's lines along an edge. A road may carry thousands of trips, so this is a search.
    #[inline]
    pub fn segments_on(&self, edge: EdgeId, owner: Owner) -> &[Source] {
        // Without lines, the overlay may have shed its sources.
        let sources = if self.sources.lines.is_empty() { &[] } else { self.graph.sources(edge) };
        let (_, segments) = self.sources.by_dimension(sources);
        let owner_of = |&segment: &Source| self.sources.line_of(segment).owner;
        let rest = &segments[segments.partition_point(|segment| owner_of(segment) < owner)..];
        &rest[..rest.partition_point(|segment| owner_of(segment) == owner)]
    }

    /// The layers that have a line along an edge, or a polygon beside it.
    pub fn present_on(&self, edge: EdgeId) -> LayerSet {
        let [above, below] = self.faces.beside(edge).map(|face| self.present(face));
        let (mut present, (_, mut segments)) =
            (above | below, self.sources.by_dimension(self.graph.sources(edge)));
        let layer_of = |&segment: &Source| self.sources.line_of(segment).owner.layer;
        while let Some(layer) = segments.first().map(layer_of) {
            present |= 1 << layer;
            segments = &segments[segments.partition_point(|segment| layer_of(segment) == layer)..];
        }
        present
    }

    /// The features of a layer that have a face, an edge or a point here, in ascending order.
    pub fn extended_rows(&self, layer: usize) -> Vec<u32> {
        let Sources { layers, polygons, lines, points, .. } = &*self.sources;
        let source_count =
            lines.last().map_or(polygons.len(), |line| line.first as usize + line.points.len());
        let mut is_drawn = vec![false; source_count];
        let mut note =
            |edge| self.graph.sources(edge).iter().for_each(|&source| is_drawn[source as usize] = true);
        if lines.iter().any(|line| line.owner.layer == layer) {
            self.graph.edges.ids().for_each(note);
        } else {
            // The first face of a polygon rests on one of its edges.
            self.faces.first_edges.iter().skip(1).for_each(|&first| note(first));
        }
        let polygons = layers[layer]
            .clone()
            .filter(|&polygon| is_drawn[polygon as usize])
            .map(|polygon| polygons[polygon as usize].row);
        let lines =
            lines.iter().filter(|line| is_drawn[line.first as usize..][..line.points.len()].contains(&true));
        let others = lines.map(|line| &line.owner).chain(points).filter(|owner| owner.layer == layer);
        let mut rows: Vec<u32> = polygons.chain(others.map(|owner| owner.row)).collect();
        rows.sort();
        rows.dedup();
        rows
    }

    pub fn is_covered_by(&self, face: FaceId, owner: Owner) -> bool {
        let owners = &self.owners[owner.layer];
        owners.sets.meets(owners.of[face], &self.sources.polygons_of(owner))
    }

    /// The features of all layers that cover a face.
    pub fn owners(&self, face: FaceId) -> Vec<Owner> {
        let (mut owners, mut rows) = (Vec::new(), Vec::new());
        for layer in 0..self.layer_count() {
            self.list(layer, face, &mut rows);
            owners.extend(rows.iter().map(|&row| Owner { layer, row }));
        }
        owners
    }
}
