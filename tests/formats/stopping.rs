//! A run that is out of memory, hung up on or killed leaves nothing behind.

#![cfg(target_os = "linux")]

use rstest::rstest;

use crate::support::*;

/// Lines that all cross each other. Their faces would take gigabytes.
fn tangle() -> Folder {
    let (folder, count) = (Folder::new(), 8000);
    let line = |at: i32| format!("{at},\"LINESTRING (0 {at}, 1000 {})\"\n", -f64::from(at).powf(1.3));
    folder.put("lines.csv", format!("n,WKT\n{}", (0..count).map(line).collect::<String>()));
    folder
}

#[rstest]
#[case("", "--memory-limit 60MB", "its limit of 60 MB")]
#[case("ulimit -v 300000;", "--threads 1", "307 MB of address space")]
fn a_blow_up_is_stopped_and_blamed(#[case] before: &str, #[case] options: &str, #[case] bound: &str) {
    let folder = tangle();
    let output =
        folder.shell(&format!("{before} exec \"$OVERLACE\" polygonize lines.csv -o out.fgb {options}"));
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && message.lines().count() == 1, "{message}");
    assert!(
        message.contains(bound) && message.contains("crossings among the features of lines.csv"),
        "{message}"
    );
    assert_eq!(folder.names(), ["lines.csv"]);
}

#[rstest]
#[case("", "--memory-limit 50MB")]
#[case("ulimit -v 400000;", "--threads 1")]
fn endless_input_is_stopped(#[case] before: &str, #[case] options: &str) {
    let folder = Folder::new();
    let script =
        format!("{before} head -c 1000000000 /dev/zero | \"$OVERLACE\" convert - -o out.fgb {options}");
    let output = folder.shell(&script);
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && message.contains("at the stage \"read\""), "{message}");
}

#[test]
fn a_run_that_fits_is_not_refused() {
    let folder = Folder::new();
    folder.put("a.geojson", SAMPLE);
    assert!(folder.run("union a.geojson -o out.fgb --memory-limit 100MB").status.success());
    assert_eq!(folder.run("union a.geojson -o out.fgb --memory-limit lots").status.code(), Some(2));
}

fn is_writing(folder: &Folder) -> bool {
    folder.names().iter().any(|name| folder.path(name).join("new-0").exists())
}

fn with_points() -> Folder {
    let folder = Folder::new();
    folder.put("in.csv", format!("x,y\n{}", "1.5,2.5\n".repeat(100_000)));
    folder
}

#[test]
fn a_hang_up_leaves_nothing() {
    let folder = with_points();
    folder.start("convert in.csv -o out.gpkg").signal_when("HUP", || is_writing(&folder));
    assert!(folder.names().iter().all(|name| !name.starts_with('.')));
}

/// The input is a pipe, which the shell can only open once the command has its handlers and reads.
#[test]
fn nohup_keeps_it_running() {
    let folder = Folder::new();
    let script = "mkfifo in.csv; nohup \"$OVERLACE\" convert in.csv -o out.fgb &
                  exec 3> in.csv; kill -s HUP $!; printf 'x,y\\n1,2\\n' >&3; exec 3>&-; wait $!";
    assert!(folder.shell(script).status.success());
}

#[test]
fn the_next_run_clears_what_a_killed_one_left_and_spares_a_live_one() {
    let folder = with_points();
    folder.put("small.geojson", SAMPLE);
    let hidden = || folder.names().into_iter().filter(|name| name.starts_with('.')).collect::<Vec<_>>();
    while hidden().is_empty() {
        folder.start("convert in.csv -o out.gpkg").signal_when("KILL", || is_writing(&folder));
    }
    let lock = std::fs::File::open(folder.path(&hidden()[0]).join("lock")).unwrap();
    lock.lock().unwrap();
    assert!(folder.run("convert small.geojson -o out.gpkg").status.success());
    assert_eq!(hidden().len(), 1);
    lock.unlock().unwrap();
    assert!(folder.run("convert small.geojson -o out.gpkg").status.success());
    assert_eq!(hidden().len(), 0);

    let other_run = || is_writing(&folder) && folder.run("convert small.geojson -o b.fgb").status.success();
    assert!(folder.start("convert in.csv -o out.gpkg").signal_when("CONT", other_run).success());
}
