//! An edit after which the file opens whole, however the process ends.
//!
//! A rollback journal will not do: after a kill, only a program that may write can open the file again. So the edit
//! goes through a write-ahead log, of which every reader takes just what was committed.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;

use crate::Result;
use crate::formats::geopackage::Sql;
use crate::formats::geopackage::database::{Database, STEPS_PER_CALL};
use crate::formats::staging::is_abandoned;

const HEADER_SIZE: usize = 100;

/// Dropping it undoes the edit.
pub(super) struct Transaction {
    pub database: Database,
    /// The file, if it has no log of its own and is ours alone until the end. It is closed after the database, since
    /// closing any handle gives up the locks of all.
    alone: Option<File>,
}

impl Transaction {
    pub fn begin(path: &Path) -> Result<Self> {
        let mut transaction = Self { database: Database::open_to_edit(path)?, alone: None };
        let Self { database, alone } = &mut transaction;
        // With foreign keys on, dropping a table would delete rows of others.
        database.run_all("PRAGMA foreign_keys = OFF; PRAGMA wal_autocheckpoint = 0; BEGIN EXCLUSIVE")?;
        if database.texts("PRAGMA journal_mode", [])? != ["wal"] {
            borrow_log(database, alone.insert(File::options().read(true).write(true).open(path)?))?;
        }
        database.connection.progress_handler(STEPS_PER_CALL.into(), Some(is_abandoned)).map_err(Sql)?;
        Ok(transaction)
    }

    /// Returns a notice if the edit is committed but still in the log.
    pub fn commit(self) -> Result<Option<String>> {
        let Some(file) = &self.alone else {
            // The programs that hold the file open may keep the checkpoint from ending. The last of them does the rest.
            return self.database.run_all("COMMIT").map(|()| {
                let _ = self.database.run_all("PRAGMA wal_checkpoint");
                None
            });
        };
        // A file that may not grow so far must fail before the commit.
        let sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        let size: i64 = self.database.connection.query_one(sql, [], |row| row.get(0)).map_err(Sql)?;
        let older_size = file.metadata()?.len();
        file.set_len(older_size.max(size as u64))?;
        self.database.run_all("COMMIT").inspect_err(|_| drop(file.set_len(older_size)))?;
        Ok(self.database.run_all("PRAGMA journal_mode = OFF").err().map(|error| {
            format!("part of the layer is still in the -wal file beside it, which must stay with it: {error}")
        }))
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
        return Err(std::io::Error::other("cannot start a write-ahead log beside it").into());
    }
    database.run_all("PRAGMA shrink_memory; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE")
}
