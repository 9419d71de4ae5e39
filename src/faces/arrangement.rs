//! The one pipeline, for files, `geo` geometries and subdivisions alike.

use super::Faces;
use crate::Result;
use crate::dcel::{FaceId, Links};
use crate::kernel::Site;
use crate::monitor::Monitor;
use crate::sweep::{ExactGraph, Paths, PlanarGraph, round, sweep};

/// The vertices, edges and faces into which some edges cut the plane, in doubles.
pub(crate) struct Arrangement<S> {
    pub graph: PlanarGraph<S>,
    pub faces: Faces,
}

impl<S: Site> Arrangement<S> {
    pub fn new(paths: &Paths<'_, S>, monitor: &Monitor) -> Result<Self> {
        let exact = swept(paths, monitor)?;
        Self::of(monitor.stage("rounding", || round(exact, |_| (), monitor))?, monitor)
    }

    /// With the links of the exact crossings. Drawn between their rounded sites, its edges may cross or have no length.
    pub fn exact(paths: &Paths<'_, S>, monitor: &Monitor) -> Result<Self> {
        Self::of(swept(paths, monitor)?.graph, monitor)
    }

    /// The rounded arrangement, and the exact one if that differs.
    pub fn rounded_and_exact(paths: &Paths<'_, S>, monitor: &Monitor) -> Result<(Self, Option<Self>)> {
        let (exact, mut copy) = (swept(paths, monitor)?, None);
        let rounded =
            monitor.stage("rounding", || round(exact, |graph| copy = Some(graph.clone()), monitor))?;
        let exact = copy.map(|graph| Self::of(graph, &monitor.for_part()?)).transpose()?;
        Ok((Self::of(rounded, monitor)?, exact))
    }

    fn of(graph: PlanarGraph<S>, monitor: &Monitor) -> Result<Self> {
        monitor.room_for(graph.edges.count() * size_of::<[FaceId; 2]>())?;
        let faces = monitor.stage("faces", || Ok(Faces::of(&graph)))?;
        monitor.count("vertices", graph.sites.len());
        monitor.count("edges", graph.edges.count());
        monitor.count("faces", faces.count());
        Ok(Self { graph, faces })
    }
}

fn swept<S: Site>(paths: &Paths<'_, S>, monitor: &Monitor) -> Result<ExactGraph<S>> {
    monitor.count("points", paths.point_count());
    let exact = monitor.stage("sweep", || sweep(paths, monitor))?;
    monitor.count("crossings", exact.crossings);
    Ok(exact)
}
