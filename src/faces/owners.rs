//! Which polygons of each layer cover each face.

use std::ops::Range;

use super::Faces;
use super::sets::{Set, Sets};
use crate::dcel::{FaceId, Table};
use crate::kernel::Site;
use crate::sweep::{PlanarGraph, Source};

/// The polygons of one layer that cover each face.
pub(crate) struct Owners {
    pub sets: Sets,
    pub of: Table<FaceId, Set>,
}

impl Owners {
    /// A face has the polygons of the face below its first edge, with those of that edge toggled.
    pub fn new<S: Site>(graph: &PlanarGraph<S>, faces: &Faces, layer: &Range<Source>) -> Self {
        let mut sets = Sets::default();
        let of = faces.spread(Set::EMPTY, |below, edge| {
            let own = graph.sources(edge).iter().filter(|source| layer.contains(source));
            own.fold(below, |set, &source| sets.toggled(set, source, layer))
        });
        Self { sets, of }
    }
}
