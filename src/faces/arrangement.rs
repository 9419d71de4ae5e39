//! The one pipeline, for files, `geo` geometries and subdivisions alike.

use super::Faces;
use crate::Result;
use crate::dcel::{FaceId, Links};
use crate::kernel::Site;
use crate::monitor::Monitor;
use crate::sweep::{EdgeRecords, ExactGraph, PlanarGraph, round, sweep};

/// The vertices, edges and faces into which some edges cut the plane, in doubles.
pub(crate) struct Arrangement<S> {
    pub graph: PlanarGraph<S>,
    pub faces: Faces,
}

impl<S: Site> Arrangement<S> {
    pub fn new(records: EdgeRecords<S>, monitor: &Monitor) -> Result<Self> {
        let exact = swept(records, monitor)?;
        Self::of(monitor.stage("rounding", || round(exact, |_| (), monitor))?, monitor)
    }

    /// With the links of the exact crossings. Drawn between their rounded sites, its edges may cross or have no length.
    pub fn exact(records: EdgeRecords<S>, monitor: &Monitor) -> Result<Self> {
        Self::of(swept(records, monitor)?.graph, monitor)
    }

    /// The rounded arrangement, and the exact one if that differs.
    pub fn rounded_and_exact(records: EdgeRecords<S>, monitor: &Monitor) -> Result<(Self, Option<Self>)> {
        let (exact, mut copy) = (swept(records, monitor)?, None);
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

fn swept<S: Site>(records: EdgeRecords<S>, monitor: &Monitor) -> Result<ExactGraph<S>> {
    monitor.count("segments", records.len());
    let exact = monitor.stage("sweep", || sweep(records, monitor))?;
    monitor.count("crossings", exact.crossings);
    Ok(exact)
}
