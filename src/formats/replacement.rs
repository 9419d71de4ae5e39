//! Replaces the files of a layer so that a failure or a kill at any step can be undone, by this run or the next.
//!
//! The main file leaves first and arrives last, so no program opens a mix of old and new files. The hidden folder is
//! the record of how far it has come. Each of its folders holds files under their real names:
//!
//! - `main` has the new main file. The replacement is unfinished for as long as that is there.
//! - `old` has the older files that were set aside.
//! - `placed` has a stamp of each new file that may be in place, to tell it from one that was written since.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{fs, io};

const MAIN: &str = "main";
const OLD: &str = "old";
const PLACED: &str = "placed";

pub(super) struct Replacement<'a> {
    /// The hidden folder, which lies beside the layer's files.
    folder: &'a Path,
}

impl<'a> Replacement<'a> {
    pub fn in_folder(folder: &'a Path) -> Self {
        Self { folder }
    }

    /// Moves each new file to its path, and removes the `retired` ones. The last move is that of the main file.
    pub fn run(&self, moves: &[(PathBuf, PathBuf)], retired: &[PathBuf]) -> io::Result<()> {
        let Some(((new_main, main), sidecars)) = moves.split_last() else { return Ok(()) };
        if sidecars.is_empty() && !retired.iter().any(|path| path.is_file()) {
            return fs::rename(new_main, main);
        }
        let kept = |part, path: &Path| self.folder.join(part).join(path.file_name().unwrap_or_default());
        let replace = || {
            [MAIN, OLD, PLACED].iter().try_for_each(|part| fs::create_dir(self.folder.join(part)))?;
            fs::rename(new_main, kept(MAIN, main))?;
            let older = [main].into_iter().chain(sidecars.iter().map(|(_, path)| path)).chain(retired);
            for path in older.filter(|path| path.is_file()) {
                fs::rename(path, kept(OLD, path))?;
            }
            for (new, path) in sidecars {
                fs::write(kept(PLACED, path), stamp(new)?)?;
                fs::rename(new, path)?;
            }
            fs::rename(kept(MAIN, main), main)
        };
        // If the undo fails too, the folder stays for the next run.
        replace().inspect_err(|_| drop(self.undo()))
    }

    pub fn is_unfinished(&self) -> bool {
        self.main().is_some()
    }

    /// Puts the older files back, if it is unfinished, and returns a notice. It can be cut short and run again.
    pub fn undo(&self) -> io::Result<Option<String>> {
        let Some(main) = self.main() else { return Ok(None) };
        if exists(&self.beside(&main)) {
            // Either no file had moved yet, or the layer has been written anew since.
            for name in self.names_in(OLD)? {
                self.rescue(&self.folder.join(OLD).join(&name), &name)?;
            }
        } else {
            self.remove_placed()?;
            self.restore(&main)?;
        }
        fs::remove_file(self.folder.join(MAIN).join(&main))?;
        let outcome = match self.rescued() {
            rescued if rescued.is_dir() => {
                format!("its files have changed since, so some were moved to {}", rescued.display())
            }
            _ => "that was undone".into(),
        };
        Ok(Some(format!("an earlier run was stopped while it wrote {}; {outcome}", main.display())))
    }

    fn remove_placed(&self) -> io::Result<()> {
        for name in self.names_in(PLACED)? {
            let (record, path) = (self.folder.join(PLACED).join(&name), self.beside(&name));
            if exists(&path) && stamp(&path)?.as_bytes() == fs::read(&record)? {
                self.check_owner(&path)?;
                fs::remove_file(path)?;
            }
            fs::remove_file(record)?;
        }
        Ok(())
    }

    fn restore(&self, main: &OsStr) -> io::Result<()> {
        let mut names = self.names_in(OLD)?;
        names.sort_by_key(|name| name == main);
        for name in names {
            let path = self.beside(&name);
            if exists(&path) {
                self.check_owner(&path)?;
                self.rescue(&path, &name)?;
            }
            fs::rename(self.folder.join(OLD).join(&name), path)?;
        }
        Ok(())
    }

    /// Moves a file whose place is taken to where the user can see it.
    fn rescue(&self, path: &Path, name: &OsStr) -> io::Result<()> {
        fs::create_dir_all(self.rescued())?;
        fs::rename(path, self.rescued().join(name))
    }

    /// The name of the hidden folder, without its dot.
    fn rescued(&self) -> PathBuf {
        let hidden = self.folder.file_name().unwrap_or_default().to_string_lossy();
        self.folder.with_file_name(hidden.trim_start_matches('.'))
    }

    /// In a shared folder, one user's record must not remove another's file.
    fn check_owner(&self, path: &Path) -> io::Result<()> {
        #[cfg(unix)]
        let owner =
            |path: &Path| path.symlink_metadata().map(|file| std::os::unix::fs::MetadataExt::uid(&file));
        #[cfg(not(unix))]
        let owner = |path: &Path| path.symlink_metadata().map(drop);
        if owner(path)? == owner(self.folder)? { Ok(()) } else { Err(io::ErrorKind::PermissionDenied.into()) }
    }

    /// The name of the main file, while the replacement is unfinished.
    pub fn main(&self) -> Option<OsString> {
        self.names_in(MAIN).ok()?.pop()
    }

    fn names_in(&self, part: &str) -> io::Result<Vec<OsString>> {
        let part = self.folder.join(part);
        if part.is_symlink() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        fs::read_dir(part)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn beside(&self, name: &OsStr) -> PathBuf {
        self.folder.with_file_name(name)
    }
}

/// A link counts even if it leads nowhere.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// The size and the time of a file, which a move keeps and an edit does not.
fn stamp(path: &Path) -> io::Result<String> {
    let file = path.symlink_metadata()?;
    Ok(format!(
        "{} {}",
        file.len(),
        file.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos()
    ))
}
