//! What the next run makes of a replacement that was killed half way. `tests/peers/kills.py` kills real ones.

use std::fs;
use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use overlace::Layer;
use rstest::rstest;

use crate::support::*;

const HIDDEN: &str = ".overlace-killed";

/// The files of a folder, with their bytes.
fn contents(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    folder.names().into_iter().map(|name| (name.clone(), folder.bytes(&name))).collect()
}

fn written(layer: &Layer, main: &str) -> Folder {
    let folder = Folder::new();
    layer.write(folder.path(main)).unwrap();
    folder
}

fn newer() -> Layer {
    from_wkt(&["POINT (1 2)"]).with_crs("EPSG:3857").unwrap()
}

/// The sample as `main`, after so many of the moves that replace it. Returns the number of all moves too.
fn killed(main: &str, moves_done: usize) -> (Folder, usize) {
    let (folder, new) = (written(&sample(), main), written(&newer(), main));
    let sidecars: Vec<_> = new.names().into_iter().filter(|name| name != main).collect();
    let hidden = |name: &str| folder.path(HIDDEN).join(name);
    for part in ["main", "old", "placed"] {
        fs::create_dir_all(hidden(part)).unwrap();
    }
    fs::write(hidden("lock"), "").unwrap();
    fs::write(hidden("machine"), sysinfo::System::host_name().unwrap_or_default()).unwrap();

    let mut moves: Vec<(PathBuf, PathBuf)> = vec![(new.path(main), hidden("main").join(main))];
    let all = [main].into_iter().chain(sidecars.iter().map(String::as_str));
    moves.extend(all.map(|name| (folder.path(name), hidden("old").join(name))));
    moves.extend(sidecars.iter().map(|name| (new.path(name), folder.path(name))));
    moves.push((hidden("main").join(main), folder.path(main)));
    for (step, (from, to)) in moves.iter().enumerate().take(moves_done + 1) {
        if let Some(name) = sidecars.iter().find(|name| *from == new.path(name)) {
            let file = from.metadata().unwrap();
            let time = file.modified().unwrap().duration_since(UNIX_EPOCH).unwrap().as_nanos();
            fs::write(hidden("placed").join(name), format!("{} {time}", file.len())).unwrap();
        }
        if step < moves_done {
            fs::rename(from, to).unwrap();
        }
    }
    (folder, moves.len())
}

/// A run that writes another layer in the folder. Returns its notices.
fn write_beside(folder: &Folder) -> Vec<String> {
    let notices = newer().write(folder.path("other.fgb")).unwrap();
    fs::remove_file(folder.path("other.fgb")).unwrap();
    notices
}

#[rstest]
fn the_next_run_that_writes_leaves_one_whole_layer(#[values("a.shp", "a.csv")] main: &str) {
    let (_, all) = killed(main, 0);
    for moves in 0..=all {
        let (folder, _) = killed(main, moves);
        let notices = write_beside(&folder);
        let whole = written(&if moves == all { newer() } else { sample() }, main);
        assert!(contents(&folder) == contents(&whole), "after {moves} moves: {:?}", folder.names());
        assert_eq!(notices.len(), usize::from(0 < moves && moves < all), "{notices:?}");
    }
}

#[test]
fn a_layer_that_was_written_since_stays_and_the_older_files_are_kept_in_sight() {
    let older = written(&sample(), "a.csv").bytes("a.csv");
    let (folder, _) = killed("a.csv", killed("a.csv", 0).1 - 1);
    folder.put("a.csv", "x,y\n5,6\n");
    assert_noted(&write_beside(&folder), "moved to");
    assert_eq!((folder.text("a.csv"), folder.bytes("overlace-killed/a.csv")), ("x,y\n5,6\n".into(), older));
    assert_eq!(folder.names(), ["a.csv", "a.csvt", "a.prj", "overlace-killed"]);
}

#[test]
fn a_file_that_was_edited_since_is_not_deleted() {
    let (folder, _) = killed("a.csv", killed("a.csv", 0).1 - 1);
    folder.put("a.prj", "EPSG:27700");
    assert_noted(&write_beside(&folder), "overlace-killed");
    assert_eq!(folder.text("overlace-killed/a.prj"), "EPSG:27700");
    assert_eq!(folder.read("a.csv").unwrap().crs(), sample().crs());
}

#[test]
fn a_restored_layer_is_not_replaced_by_its_own_result() {
    let (folder, _) = killed("a.shp", 4);
    assert_eq!(folder.run("convert a.shp -o a.shp").status.code(), Some(2));
}

#[test]
fn what_an_earlier_version_had_set_aside_is_not_deleted() {
    let (folder, _) = killed("a.shp", 0);
    for name in ["old-0", "new-4"] {
        folder.put(&format!("{HIDDEN}/{name}"), name);
    }
    write_beside(&folder);
    assert_eq!(folder.text(&format!("{HIDDEN}/old-0")), "old-0");
}

/// A folder in the place of the .shx makes a move fail after others have succeeded.
#[test]
fn a_move_that_fails_undoes_those_before_it() {
    let folder = written(&sample(), "a.shp");
    fs::remove_file(folder.path("a.shx")).unwrap();
    let before = contents(&folder);
    fs::create_dir(folder.path("a.shx")).unwrap();
    newer().write(folder.path("a.shp")).unwrap_err();
    fs::remove_dir(folder.path("a.shx")).unwrap();
    assert!(contents(&folder) == before, "{:?}", folder.names());
}

#[rstest]
fn the_next_run_that_reads_gets_the_older_layer(#[values("a.shp", "a.csv")] main: &str) {
    let older = written(&sample(), main);
    for moves in 2..killed(main, 0).1 {
        let (folder, _) = killed(main, moves);
        let layer = folder.read(main).unwrap();
        assert_eq!(table(&layer), table(&older.read(main).unwrap()));
        assert_noted(layer.notices(), "that was undone");
        assert!(contents(&folder) == contents(&older), "after {moves} moves: {:?}", folder.names());
    }
}

#[test]
fn a_replacement_that_is_under_way_is_left_alone() {
    let (folder, _) = killed("a.shp", 4);
    let lock = fs::File::open(folder.path(HIDDEN).join("lock")).unwrap();
    lock.lock().unwrap();
    let before = folder.names();
    assert_fails(folder.read("a.shp"), "another run has not finished replacing it");
    assert_eq!((write_beside(&folder), folder.names()), (vec![], before));
}
