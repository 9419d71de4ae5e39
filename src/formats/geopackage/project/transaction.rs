//! An edit after which the file opens whole, however the process ends.
//!
//! A rollback journal will not do: after a kill, only a program that may write can open the file again. So the edit
//! goes through a write-ahead log, of which every reader takes just what was committed.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;

use crate::formats::geopackage::Sql;
use crate::formats::geopackage::database::{Database, STEPS_PER_CALL};
use crate::formats::staging::is_abandoned;
use crate::{Error, ErrorKind, Result};

const HEADER_SIZE: usize = 100;

/// Dropping it undoes the edit.
pub(super) struct Transaction {
    pub database: Database,
    /// The file, open for appending. Both handles are closed after the database, since closing any gives up the locks of
    /// all.
    end: File,
    file: File,
    /// Whether the file has no log of its own, and is ours alone until the end.
    is_alone: bool,
}

impl Transaction {
    pub fn begin(path: &Path) -> Result<Self> {
        let (end, file) =
            (File::options().append(true).open(path)?, File::options().read(true).write(true).open(path)?);
        let database = Database::open_to_edit(path)?;
        let mut transaction = Self { database, end, file, is_alone: false };
        let Self { database, file, is_alone, .. } = &mut transaction;
        // With foreign keys on, dropping a table would delete rows of others.
        database.run_all("PRAGMA foreign_keys = OFF; PRAGMA wal_autocheckpoint = 0; BEGIN EXCLUSIVE")?;
        *is_alone = database.texts("PRAGMA journal_mode", [])? != ["wal"];
        if *is_alone {
            borrow_log(database, file)?;
        }
        database.connection.progress_handler(STEPS_PER_CALL.into(), Some(is_abandoned)).map_err(Sql)?;
        Ok(transaction)
    }

    pub fn commit(self) -> Result<()> {
        // The checkpoint cannot be undone, so the room that it needs is taken before the commit.
        let older_size = self.file.metadata()?.len();
        (self.grow_to(self.size()?).and_then(|()| self.database.run_all("COMMIT")))
            .inspect_err(|_| drop(self.shrink_to(older_size)))?;
        // Programs that hold the file open may keep the checkpoint from ending, which is no error. The last does the rest.
        let checkpoint = if self.is_alone { "PRAGMA journal_mode = OFF" } else { "PRAGMA wal_checkpoint" };
        self.database.run_all(checkpoint).map_err(|error| {
            let cause = format!(
                "part of the new layer is still in the -wal file beside it ({error}); keep the two together, make room \
                 on the disk, and open it once for editing"
            );
            Error::new(ErrorKind::Io, cause)
        })
    }

    /// Gives the room back. A failed commit has let other programs write, so their pages are counted under a new lock.
    fn shrink_to(&self, size: u64) -> Result<()> {
        let undo = if self.database.connection.is_autocommit() { "" } else { "ROLLBACK;" };
        self.database.run_all(&format!("{undo} BEGIN EXCLUSIVE"))?;
        Ok(self.file.set_len(size.max(self.size()?))?)
    }

    /// The bytes of the database, with what is in its log.
    fn size(&self) -> Result<u64> {
        let sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        Ok(self.database.connection.query_one(sql, [], |row| row.get::<_, i64>(0)).map_err(Sql)? as u64)
    }

    /// Takes real room on the disk. A length alone does that on Windows, and elsewhere leaves a hole.
    fn grow_to(&self, size: u64) -> Result<()> {
        let missing = size.saturating_sub(self.file.metadata()?.len());
        if missing == 0 {
            return Ok(());
        } else if cfg!(windows) {
            return Ok(self.file.set_len(size)?);
        }
        // Appending overwrites nothing, even while another program moves its own log into the file.
        let mut end = BufWriter::with_capacity(1 << 20, &self.end);
        io::copy(&mut io::repeat(0).take(missing), &mut end)?;
        end.flush()?;
        // A network drive tells only now that it is full.
        Ok(self.end.sync_data()?)
    }
}

/// Goes on with a write-ahead log for this connection alone, and leaves the file's bytes as they are.
fn borrow_log(database: &Database, file: &mut File) -> Result<()> {
    let mut header = [0; HEADER_SIZE];
    file.read_exact(&mut header)?;
    // An exclusive log needs no shared memory, so it works on a network drive. The change of mode is one write.
    let opened = database.run_all(
        "PRAGMA locking_mode = EXCLUSIVE; COMMIT; PRAGMA synchronous = OFF;
         PRAGMA journal_mode = OFF; PRAGMA journal_mode = WAL; PRAGMA schema_version",
    );
    // SQLite heeds a log that it finds, whatever the header says. With the older header, the mode ends with the log.
    file.rewind()?;
    file.write_all(&header)?;
    opened?;
    if database.texts("PRAGMA journal_mode", [])? != ["wal"] {
        return Err(io::Error::other("cannot start a write-ahead log beside it").into());
    }
    database.run_all("PRAGMA shrink_memory; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE")
}
