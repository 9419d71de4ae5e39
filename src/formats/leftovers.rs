//! Hidden folders that a killed run has left. Each has a file that its run keeps locked for as long as it lives.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::replacement::Replacement;

pub(super) const PREFIX: &str = ".overlace-";
const LOCK: &str = "lock";

/// A network drive may not share locks between machines, so another machine's folder must also be this old.
const ELSEWHERE: Duration = Duration::from_secs(24 * 3600);
/// The same once it has begun to move its files, which takes a moment.
const MOVING_ELSEWHERE: Duration = Duration::from_secs(60);

fn machine() -> String {
    sysinfo::System::host_name().unwrap_or_default()
}

/// Marks a folder as in use. The machine is named once the lock is held, so no other run can come between.
pub(super) fn claim(folder: &Path) -> io::Result<File> {
    let file = File::create(folder.join(LOCK))?;
    file.try_lock()?;
    fs::write(folder.join("machine"), machine()).map(|()| file)
}

/// The lock of a folder, if its run is over.
fn take_over(folder: &Path) -> Option<File> {
    let lock = File::options().write(true).open(folder.join(LOCK)).ok()?;
    let is_local = fs::read_to_string(folder.join("machine")).ok()? == machine();
    let age = folder.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
    let patience = if Replacement::in_folder(folder).is_unfinished() { MOVING_ELSEWHERE } else { ELSEWHERE };
    ((is_local || age > patience) && lock.try_lock().is_ok()).then_some(lock)
}

/// Removes a hidden folder, unless it has the only copy of older files.
pub(super) fn remove(folder: &Path) -> io::Result<()> {
    // Earlier versions set files aside as `old-0`, with no record of their names.
    let has = |prefix: &str| {
        let mut entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.any(|entry| entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()))
    };
    let is_needed = Replacement::in_folder(folder).is_unfinished() || has("old-") && has("new-");
    if is_needed { Ok(()) } else { fs::remove_dir_all(folder) }
}

fn hidden_in(parent: &Path) -> impl Iterator<Item = PathBuf> {
    let is_hidden = |entry: &fs::DirEntry| {
        entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
    };
    fs::read_dir(parent).into_iter().flatten().flatten().filter(is_hidden).map(|entry| entry.path())
}

/// Undoes what killed runs had half done in `parent`, and removes their folders, as far as it can. Returns notices.
pub(super) fn clear(parent: &Path, is_ours: impl Fn(&Path) -> bool) -> Vec<String> {
    let clear_one = |folder: PathBuf| {
        let lock = take_over(&folder)?;
        let notice = Replacement::in_folder(&folder).undo().ok().flatten();
        drop(lock);
        let _ = remove(&folder);
        notice
    };
    hidden_in(parent).filter(|folder| !is_ours(folder)).filter_map(clear_one).collect()
}

/// The hidden folder of a run that has begun to replace this file, and has not finished.
pub(super) fn replacing(file: &Path) -> Option<PathBuf> {
    hidden_in(file.parent()?)
        .find(|folder| Replacement::in_folder(folder).main().as_deref() == file.file_name())
}
