//! Which polygons of each layer cover each face.

use std::ops::Range;

use rayon::prelude::*;

use super::{Faces, Set, Sets};
use crate::dcel::{FaceId, Table};
use crate::kernel::Site;
use crate::sweep::{Arrangement, Source};

/// The polygons of one layer that cover each face.
pub(crate) struct Cover {
    pub sets: Sets,
    pub of: Table<FaceId, Set>,
}

impl Cover {
    /// One cover for each range of sources. A face has the polygons of the face below its floor, with those
    /// of that edge toggled.
    pub fn spread<S: Site>(graph: &Arrangement<S>, faces: &Faces, layers: &[Range<Source>]) -> Vec<Self> {
        let spread = |layer: &Range<Source>| {
            let mut cover = Self { sets: Sets::default(), of: Vec::with_capacity(faces.floors.len()).into() };
            cover.of.push(Set::EMPTY);
            for &floor in faces.floors.iter().skip(1) {
                let below = cover.of[faces.left_of[floor.backward()]];
                let own = graph.sources(floor).iter().filter(|source| layer.contains(source));
                let set = own.fold(below, |set, &source| cover.sets.toggled(set, source, layer));
                cover.of.push(set);
            }
            cover
        };
        layers.par_iter().map(spread).collect()
    }
}
