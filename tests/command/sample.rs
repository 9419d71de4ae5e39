//! The main job, on the real sample pair.

use std::collections::HashMap;

use geo::Area;
use overlace::{Layer, Value};
use rstest::rstest;

use crate::Desk;

/// The sum of something over the rows of each county.
fn by_county(layer: &Layer, amount: impl Fn(&Layer, usize) -> f64) -> HashMap<String, f64> {
    let mut sums = HashMap::new();
    for row in 0..layer.len() {
        if let Some(Value::Text(county)) = layer.value(row, "county") {
            *sums.entry(county.into_owned()).or_default() += amount(layer, row);
        }
    }
    sums
}

fn assert_counties_keep(desk: &Desk, options: &str, amount: fn(&Layer, usize) -> f64) {
    let before = by_county(&Layer::read(desk.path("counties.geojson")).unwrap(), amount);
    let after = by_county(&desk.layer(&format!("union counties.geojson zones.geojson{options}")), amount);
    assert_eq!(before.len(), 29);
    assert!(
        before.iter().all(|(county, whole)| (after[county] / whole - 1.0).abs() < 1e-11),
        "{before:?} {after:?}"
    );
}

#[test]
fn the_pieces_of_each_county_add_up_to_it() {
    assert_counties_keep(&Desk::new(), "", |layer, row| layer.geometry(row).unwrap().unsigned_area());
}

#[test]
fn apportioned_parts_add_up_on_the_ellipsoid() {
    let land = |layer: &Layer, row| layer.value(row, "land_m2").unwrap().to_string().parse().unwrap();
    assert_counties_keep(&Desk::new(), " --apportion land_m2", land);
}

#[rstest]
fn the_bytes_are_the_same_on_any_number_of_threads(
    #[values("geojson", "parquet")] format: &str,
    #[values("", " --min-area 1e4 --grid-size 1e-5")] options: &str,
) {
    let desk = Desk::new();
    let [one, two, seven] = [1, 2, 7].map(|threads| {
        assert_eq!(
            desk.run(&format!(
                "union counties.geojson zones.geojson -o out.{format} --threads {threads}{options}"
            ))
            .code,
            0
        );
        std::fs::read(desk.path(&format!("out.{format}"))).unwrap()
    });
    assert!(one == two && one == seven);
}

#[test]
fn stats_list_the_stages() {
    let outcome = Desk::new().run("intersection counties.geojson zones.geojson -o - --stats");
    assert!(outcome.stdout.starts_with('{'));
    for name in ["crossings", "read", "sweep", "rounding", "faces", "rows", "write", "wrote"] {
        assert!(outcome.stderr.lines().any(|line| line.starts_with(name)), "{}", outcome.stderr);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_on_one_thread_spends_all_its_time_so() {
    let outcome = Desk::new().run("union counties.geojson zones.geojson -o - --stats --threads 1");
    let share = outcome.stderr.lines().find_map(|line| line.strip_prefix("time on one thread"));
    assert_eq!(share.map(str::trim), Some("100.0 %"));
}

#[test]
fn every_subcommand_has_an_example_and_completions() {
    let desk = Desk::new();
    let (help, completions) = (desk.run("--help").stdout, desk.run("completions bash").stdout);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|command| *command != "help").collect();
    assert_eq!(commands.len(), 17);
    for command in commands {
        assert!(
            desk.run(&format!("{command} --help")).stdout.contains("Example:")
                && completions.contains(command)
        );
    }
}
