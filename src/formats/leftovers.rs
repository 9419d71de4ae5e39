//! Hidden folders that a killed run has left. Each has a file that its run keeps locked for as long as it lives.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::Duration;

pub(super) const PREFIX: &str = ".overlace-";
const LOCK: &str = "lock";

/// A network drive may not share locks between machines, so another machine's folder must also be this old.
const ELSEWHERE: Duration = Duration::from_secs(24 * 3600);

fn machine() -> String {
    sysinfo::System::host_name().unwrap_or_default()
}

/// Marks a folder as in use. The file gets its name once it is locked, so no other run can come between.
pub(super) fn claim(folder: &Path) -> io::Result<File> {
    fs::write(folder.join("machine"), machine())?;
    let unnamed = folder.join("unlocked");
    let file = File::create(&unnamed)?;
    file.try_lock()?;
    fs::rename(unnamed, folder.join(LOCK)).map(|()| file)
}

fn is_left(folder: &Path) -> io::Result<bool> {
    let lock = File::options().write(true).open(folder.join(LOCK))?;
    let is_old = lock.metadata()?.modified()?.elapsed().is_ok_and(|age| age > ELSEWHERE);
    Ok((is_old || fs::read_to_string(folder.join("machine"))? == machine()) && lock.try_lock().is_ok())
}

/// Removes those in `parent`, as far as it can.
pub(super) fn clear(parent: &Path, is_ours: impl Fn(&Path) -> bool) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && !is_ours(&entry.path())
            && is_left(&entry.path()).unwrap_or(false)
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
