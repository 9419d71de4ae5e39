//! The `overlace` commands in the README and the manual run as they are written.

use std::fs;
use std::path::{Path, PathBuf};

use rstest::rstest;

use crate::Desk;

#[rstest]
fn commands_run(
    #[values(
        "README.md",
        "docs/cleaning.md",
        "docs/crs.md",
        "docs/formats.md",
        "docs/geoparquet.md",
        "docs/guarantees.md",
        "docs/operations.md",
        "docs/options.md",
        "docs/output.md",
        "docs/tables.md"
    )]
    page: PathBuf,
) {
    let desk = Desk::new();
    for folder in ["data", "data/toy"].map(Path::new) {
        fs::create_dir(desk.0.path().join(folder)).unwrap();
        for file in
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
        {
            fs::copy(&file, desk.0.path().join(&file)).unwrap();
        }
    }
    let text = fs::read_to_string(page).unwrap();
    let commands: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix("overlace ").or(line.strip_prefix("cargo run --release -- ")))
        .collect();
    assert!(!commands.is_empty());
    for command in commands {
        let outcome = desk.run(command);
        assert_eq!(outcome.code, 0, "{command}: {}", outcome.stderr);
    }
}
