//! Each stage of a union, by the engine's own clock.

use criterion::{Criterion, SamplingMode};
use overlace::flat::Run;
use overlace::{Operation, Options};

use crate::workload;

pub fn bench(criterion: &mut Criterion) {
    for name in ["vintages", "discs"] {
        let (Some(a), Some(b)) = (workload(name, "a"), workload(name, "b")) else { continue };
        let mut group = criterion.benchmark_group(format!("stages/{name}"));
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for stage in ["sweep", "rounding", "faces", "owners", "cells", "rows"] {
            let time_once = |_| {
                let run = Run::new(Options::default());
                overlace::overlay_all([&a, &b], Operation::Union, run.options()).expect("a sound workload");
                run.time_of(stage)
            };
            group.bench_function(stage, |bencher| {
                bencher.iter_custom(|count| (0..count).map(time_once).sum())
            });
        }
        group.finish();
    }
}
