//! The one pipeline, for files, `geo` geometries and subdivisions alike.

use super::Faces;
use crate::Result;
use crate::dcel::{FaceId, Links};
use crate::kernel::Site;
use crate::monitor::Monitor;
use crate::sweep::{EdgeRecords, PlanarGraph, round, sweep};

/// The vertices, edges and faces into which some edges cut the plane, in doubles.
pub(crate) struct Arrangement<S> {
    pub graph: PlanarGraph<S>,
    pub faces: Faces,
}

impl<S: Site> Arrangement<S> {
    pub fn new(records: EdgeRecords<S>, monitor: &Monitor) -> Result<Self> {
        monitor.count("segments", records.len());
        let exact = monitor.stage("sweep", || sweep(records, monitor))?;
        monitor.count("crossings", exact.crossings);
        let graph = monitor.stage("rounding", || round(exact, monitor))?;
        monitor.room_for(graph.edges.count() * size_of::<[FaceId; 2]>())?;
        let faces = monitor.stage("faces", || Ok(Faces::of(&graph)))?;
        monitor.count("vertices", graph.sites.len());
        monitor.count("edges", graph.edges.count());
        monitor.count("faces", faces.count());
        Ok(Self { graph, faces })
    }
}
