//! The engine without files: each stage, shapes that are awkward for a sweep, point location and edits.

mod awkward;
mod edits;
mod location;
mod stages;
mod subdivisions;

use geo::Geometry;
use overlace::Layer;

/// The allocator of the command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// One side of a workload that `benches/run` has written.
fn workload(name: &str, side: &str) -> Option<Vec<Option<Geometry>>> {
    let folder = std::env::var("OVERLACE_WORKLOADS").unwrap_or("target/workloads".into());
    let layer = Layer::read(format!("{folder}/{name}/{side}.parquet"));
    let layer =
        layer.inspect_err(|error| eprintln!("skipping {name}, which `benches/run` writes: {error}")).ok()?;
    Some((0..layer.len()).map(|row| layer.geometry(row)).collect())
}

criterion::criterion_group!(
    benches,
    stages::bench,
    awkward::bench,
    location::bench,
    edits::bench,
    subdivisions::bench
);
criterion::criterion_main!(benches);
