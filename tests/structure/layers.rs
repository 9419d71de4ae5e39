//! Each folder of `src` uses only those above it.

use std::path::{Path, PathBuf};

use rstest::rstest;

const FOLDERS: [&str; 10] =
    ["kernel", "dcel", "sweep", "subdivision", "overlay", "table", "crs", "layer", "formats", "cli"];

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// The first segment of every path from the crate's root, those in braces included.
fn roots(code: &str) -> impl Iterator<Item = &str> {
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(|path| path.trim_start().split(|letter: char| !letter.is_alphanumeric()).next().unwrap())
}

#[rstest]
fn no_folder_uses_a_later_one(#[values(0, 1, 2, 3, 4, 5, 6, 7, 8)] level: usize) {
    for path in files_in(&Path::new("src").join(FOLDERS[level])) {
        let code = std::fs::read_to_string(&path).unwrap();
        let later: Vec<_> = roots(&code).filter(|root| FOLDERS[level + 1..].contains(root)).collect();
        assert!(later.is_empty(), "{} uses {later:?}", path.display());
    }
}

#[test]
fn paths_in_braces_are_seen() {
    assert!(roots("use crate::{Error, sweep}; crate::dcel::Id").eq(["Error", "sweep", "dcel"]));
}
