//! What the tasks of `overlace.dask` find in the parts of a layer adds up to what one run finds in the whole.

use std::path::{Path, PathBuf};

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use overlace::flat::tiles::{
    Attributes, Corners, Portion, Shard, SourceFields, Storage, Subtotals, dataset_files, depth_hits,
    depth_sample,
};
use overlace::flat::{GivenColumn, Run};
use overlace::{Operation, Options, Result, Summary};
use rstest::rstest;

/// Boxes of height 1, from left to right.
fn strips(spans: impl IntoIterator<Item = (f64, f64)>) -> Shard {
    Shard::of_boxes(&Vec::from_iter(spans.into_iter().map(|(left, right)| [left, 0.0, right, 1.0])))
}

fn no_fields(len: usize) -> Result<Attributes> {
    Attributes::of_column("layer", ("unread", GivenColumn::Unread), len)
}

#[test]
fn the_subtotals_of_two_tiles_give_the_statistics_of_a_zone() -> Result<()> {
    let (zone, run) = (strips([(0.0, 8.0)]), Run::new(Options::default()));
    let summary = Summary::default().sum(["people"]).mean(["rate"]);
    let mut all = Subtotals::default();
    // Each tile has half of the zone. Half of the last feature is outside, and the second has no rate.
    let left = ([(0.0, 1.0), (1.0, 4.0)], [10.0, 2.0, 30.0, f64::NAN], (0.0, 4.0));
    let right = ([(4.0, 5.0), (6.0, 10.0)], [5.0, 6.0, 40.0, 12.0], (4.0, 8.0));
    for (spans, values, half) in [left, right] {
        let portion = Portion { counts: &|_, _| true, scales: &[1.0; 2], areas: &[4.0] };
        let fields = SourceFields::new(&no_fields(2)?, &summary, &values)?;
        let (own, _) = fields.subtotals([&strips([half]), &strips(spans)], &portion, &run)?;
        all.zones.extend(own.zones);
        all.features.extend(own.features);
        all.measures.extend(own.measures);
        all.values.extend(own.values);
    }
    let fields = SourceFields::new(&no_fields(all.zones.len())?, &summary, &all.values)?;
    let (table, _) = fields.summarized((&zone, &no_fields(1)?), &all, &[(0, 2)])?;
    let column = |name| table.batches[0].column_by_name(name).unwrap();
    let reals = ["covered", "people_sum", "rate_mean"]
        .map(|name| column(name).as_primitive::<Float64Type>().value(0));
    assert_eq!((column("count").as_primitive::<Int64Type>().value(0), reals), (4, [0.875, 65.0, 8.0]));
    Ok(())
}

#[rstest]
#[case::side_by_side(1.0, false)]
#[case::overlapping(12.0, true)]
fn a_layer_is_judged_whole_though_no_part_overlaps_itself(#[case] width: f64, #[case] is_deep: bool) {
    let square = |at: usize| [0.0, 0.0, width, width].map(|offset| at as f64 + offset);
    let part = |first: usize| Shard::of_boxes(&Vec::from_iter((first..240).step_by(12).map(square)));
    let shards = Vec::from_iter((0..12).map(part));
    let edges = Vec::from_iter(shards.iter().map(Shard::sample_edges));
    let parts = Vec::from_iter(edges.iter().zip(0..).map(|(edges, part)| (&edges[..], 20 * part, 100)));
    let (sample, limit) = depth_sample(&parts, true);
    let counts = shards.iter().zip(0..).map(|(shard, part)| shard.counts(&sample, 20 * part, limit));
    let hits = depth_hits(&counts.reduce(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap());
    assert_eq!((sample.len(), hits > limit), (36, is_deep));
}

#[test]
fn a_stand_in_is_the_same_within_its_window() -> Result<()> {
    let (run, window): (_, Corners) = (Run::new(Options::default()), [1.5, -1.0, 4.5, 2.0]);
    let teeth = strips((0..20).map(|tooth| (2.0 * f64::from(tooth), 2.0 * f64::from(tooth) + 1.0)));
    let comb = teeth.dissolve(&[0; 20], 1, &run)?;
    let stand_in = comb.stand_ins(&[0], &[window]);
    let within = stand_in.overlay(&Shard::of_boxes(&[window]), Operation::Intersection, &run)?.pieces;
    assert_eq!(within.sizes(&run)?[0][2], 1.5);
    assert!(stand_in.point_counts()[0] <= 10);
    Ok(())
}

#[rstest]
#[case("union", "gave no rows", "gave no rows")]
#[case("dissolve", "added to the sums only", "added no geometry")]
#[case("summarize", "had nothing to measure", "had nothing to measure")]
fn a_shard_counts_its_losses(
    #[case] operation: &str,
    #[case] if_empty: &str,
    #[case] if_flat: &str,
) -> Result<()> {
    let shard = strips([(0.0, 1.0), (f64::NAN, f64::NAN), (2.0, 2.0), (3.0, 3.0)]);
    let empty = (1, format!("with null or empty geometry {if_empty}"), 1);
    assert_eq!(shard.losses(operation)?, [empty, (2, format!("with no area or length {if_flat}"), 2)]);
    Ok(())
}

/// Files by their paths. Those whose names end in "data" are Parquet.
struct Bucket(&'static [&'static str]);

impl Storage for Bucket {
    fn entries(&self, folder: &Path) -> Result<Vec<(PathBuf, bool)>> {
        let entry = |path: &&str| {
            let entry = folder.join(Path::new(path).strip_prefix(folder).ok()?.iter().next()?);
            Some((entry.clone(), entry != Path::new(path)))
        };
        Ok(self.0.iter().filter_map(entry).collect())
    }

    fn start(&self, file: &Path, _: usize) -> Result<Vec<u8>> {
        Ok(if file.ends_with("data") { b"PAR1".into() } else { Vec::new() })
    }
}

#[test]
fn a_dataset_is_listed_on_any_storage() -> Result<()> {
    let bucket = Bucket(&["a/10.parquet", "a/notes", "a/_key=1/data", "a/_old/0.parquet", "a/9.parquet"]);
    let files = dataset_files("s3://a", Path::new("a"), &bucket)?;
    assert_eq!(files, ["a/9.parquet", "a/10.parquet", "a/_key=1/data"].map(PathBuf::from));
    Ok(())
}
