//! Output that appears whole or not at all: it is written in a hidden folder and then moved into place.

use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};
use std::{fs, io};

use super::leftovers;
use super::replacement::Replacement;
use crate::memory::failures;
use crate::{Error, Result};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The hidden folders in use. The lock is held through a commit, so an interrupt never splits one.
static FOLDERS: Mutex<Vec<Folder>> = Mutex::new(Vec::new());

struct Folder {
    path: PathBuf,
    /// Another program that is writing in it.
    program: Option<Child>,
    /// Tells other runs that it is in use, where the file system has locks.
    lock: Option<fs::File>,
}

fn folders() -> MutexGuard<'static, Vec<Folder>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

static IS_ABANDONED: AtomicBool = AtomicBool::new(false);
static HAS_WRITTEN: AtomicBool = AtomicBool::new(false);

pub(super) fn is_abandoned() -> bool {
    IS_ABANDONED.load(Relaxed)
}

/// Runs an edit of an older file, which an interrupt waits for. It must undo itself once [`is_abandoned`].
pub(super) fn uninterrupted<T>(edit: impl FnOnce() -> Result<T>) -> Result<T> {
    let lock = folders();
    let outcome = edit();
    HAS_WRITTEN.store(outcome.is_ok(), Relaxed);
    drop(lock);
    // The interrupt ends the process, so its exit is not raced by an error.
    while is_abandoned() {
        std::thread::park();
    }
    outcome
}

/// Removes all unfinished output and blocks any more. The process must end next.
pub(crate) fn abandon_outputs() {
    IS_ABANDONED.store(true, Relaxed);
    remove_for_good(folders());
}

/// The same, unless an output is in place already. Returns whether it did.
pub(crate) fn abandon_unless_written() -> bool {
    // An edit or a move that is under way ends first. Its thread may never, if it was refused memory.
    let start = Instant::now();
    let folders = loop {
        match FOLDERS.try_lock() {
            Ok(folders) => break folders,
            Err(TryLockError::Poisoned(folders)) => break folders.into_inner(),
            Err(_) if start.elapsed() > Duration::from_secs(5) && failures::is_any_stuck() => return true,
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
        }
    };
    let is_in_time = !HAS_WRITTEN.load(Relaxed);
    if is_in_time {
        remove_for_good(folders);
    }
    is_in_time
}

fn remove_for_good(mut folders: MutexGuard<'_, Vec<Folder>>) {
    for Folder { path, program, lock } in folders.iter_mut() {
        if let Some(program) = program {
            let _ = program.kill().and_then(|()| program.wait());
        }
        *lock = None;
        // A writer may add a file while the folder is being emptied.
        let _ = (0..10).any(|_| leftovers::remove(path).is_ok());
    }
    std::mem::forget(folders);
}

fn clear_leftovers(parent: &Path, in_use: &[Folder]) -> Vec<String> {
    leftovers::clear(parent, |path| in_use.iter().any(|own| own.path.file_name() == path.file_name()))
}

/// Where a path leads. `canonicalize` would fail on a link whose file is set aside.
fn target_of(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.with_file_name(fs::read_link(link).ok()?));
    std::iter::successors(std::path::absolute(path).ok(), follow).take(MAX_LINKS).last().unwrap_or_default()
}

/// Puts back the files that killed runs were replacing in the folder of `path`. Returns notices.
pub(super) fn recover_beside(path: &Path) -> Vec<String> {
    target_of(path).parent().map_or(Vec::new(), |parent| clear_leftovers(parent, &folders()))
}

/// The same before a read. It is an error if this file is one that cannot be put back.
pub(super) fn recover_input(path: &Path) -> Result<Vec<String>> {
    let notices = recover_beside(path);
    let Some(folder) = leftovers::replacing(&target_of(path)).filter(|_| !path.exists()) else {
        return Ok(notices);
    };
    let cause = format!(
        "another run has not finished replacing it; try again in a minute, or take the older files from {}",
        folder.display()
    );
    Err(Error::new(crate::ErrorKind::Io, cause))
}

pub(super) struct Staging {
    folder: PathBuf,
    /// Each new file, and the path that it will take.
    moves: Vec<(PathBuf, PathBuf)>,
    retired: Vec<PathBuf>,
}

impl Staging {
    pub fn new(parent: &Path) -> Result<Self> {
        let mut folders = folders();
        clear_leftovers(parent, &folders);
        let folder =
            tempfile::Builder::new().prefix(leftovers::PREFIX).tempdir_in(parent).map_err(|error| {
                let cause = format!("cannot write in the folder {}: {}", parent.display(), error.kind());
                Error::io(cause, error)
            })?;
        let folder = folder.keep();
        folders.push(Folder { path: folder.clone(), program: None, lock: leftovers::claim(&folder).ok() });
        Ok(Self { folder, moves: Vec::new(), retired: Vec::new() })
    }

    pub fn stand_in(&mut self, path: &Path) -> PathBuf {
        if let Some((stand_in, _)) = self.moves.iter().find(|(_, known)| known == path) {
            return stand_in.clone();
        }
        let stand_in = self.folder.join(format!("new-{}", self.moves.len()));
        self.moves.push((stand_in.clone(), path.into()));
        stand_in
    }

    /// A folder for files that go nowhere, which other users cannot look into.
    #[cfg(any(feature = "compressed", feature = "ogr2ogr"))]
    pub fn scratch() -> Result<Self> {
        let scratch = Self::new(&std::path::absolute(std::env::temp_dir())?)?;
        #[cfg(unix)]
        fs::set_permissions(&scratch.folder, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        Ok(scratch)
    }

    #[cfg(any(feature = "compressed", feature = "ogr2ogr"))]
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Runs a program that an interrupt ends too. Returns whether it succeeded, and its standard error.
    #[cfg(feature = "ogr2ogr")]
    pub fn run(&self, command: &mut std::process::Command) -> io::Result<(bool, Vec<u8>)> {
        let swap = |folders: &mut Vec<Folder>, program| {
            let own = folders.iter_mut().find(|folder| folder.path == self.folder)?;
            std::mem::replace(&mut own.program, program)
        };
        let mut lock = folders();
        let mut program = command.stderr(std::process::Stdio::piped()).spawn()?;
        let (pipe, mut messages) = (program.stderr.take(), Vec::new());
        swap(&mut lock, Some(program));
        drop(lock);
        let heard = pipe.map_or(Ok(0), |mut pipe| io::Read::read_to_end(&mut pipe, &mut messages));
        let program = swap(&mut folders(), None);
        let status = program.map(|mut program| program.wait()).transpose()?;
        heard.map(|_| (status.is_some_and(|status| status.success()), messages))
    }

    pub fn retire(&mut self, path: &Path) {
        self.retired.push(path.into());
    }

    /// Moves the new files into place, and undoes every move if one fails. The main file is the last that got a stand-in.
    pub fn commit(self) -> Result<()> {
        let _uninterrupted = folders();
        for (new, path) in &self.moves {
            if let Ok(older) = fs::metadata(path) {
                // Some file systems have no permissions to keep.
                let _ = fs::set_permissions(new, older.permissions());
            }
        }
        let outcome = Replacement::in_folder(&self.folder).run(&self.moves, &self.retired);
        HAS_WRITTEN.store(outcome.is_ok(), Relaxed);
        Ok(outcome?)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let mut folders = folders();
        folders.retain(|folder| folder.path != self.folder);
        let _ = leftovers::remove(&self.folder);
    }
}
