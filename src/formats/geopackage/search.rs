//! Finds the features near a window through the R-tree, and the rows that they have in the whole table.

use super::database::Database;
use super::{Sql, index_name, quoted};
use crate::Result;
use crate::formats::options::Boxes;
use crate::kernel::Bounds;
use crate::operations::Excerpt;

pub(super) struct Found {
    pub keys: Vec<i64>,
    pub excerpt: Excerpt,
    /// The first key of the table, if the others count on from it.
    pub first_of_run: Option<i64>,
}

impl Database {
    /// `None` where there is no sound index, or where reading the whole table is quicker.
    pub fn search(&self, table: &str, geometry: &str, key: &str, boxes: &Boxes) -> Result<Option<Found>> {
        let index = index_name(table, geometry);
        // SQLite lists the keys of an R-tree in this table, which is far smaller than the features'.
        let listed = format!("{index}_rowid");
        if !self.has_table(&listed)? {
            return Ok(None);
        }
        let [table, key, index, listed] = [table, key, &index, &listed].map(quoted);
        let integers = |sql: String| self.all(&sql, [], |row| row.get::<_, i64>(0));
        let ends = |column: &str, table: &str| {
            let end =
                |order| format!("SELECT * FROM (SELECT {column} FROM {table} ORDER BY 1 {order} LIMIT 1)");
            integers(format!("{} UNION ALL {}", end("ASC"), end("DESC")))
        };
        let &[first, last] = ends(&key, &table)?.as_slice() else { return Ok(None) };
        let span = last.checked_sub(first).and_then(|span| span.checked_add(1));
        let count = integers(format!("SELECT count(*) FROM {listed}"))?[0];

        let sql = format!("SELECT id FROM {index} WHERE maxx >= ? AND maxy >= ? AND minx <= ? AND miny <= ?");
        let hits = boxes.0.iter().map(|Bounds { min, max }| {
            self.all(&sql, [min.x, min.y, max.x, max.y], |row| row.get::<_, i64>(0))
        });
        let mut keys = hits.collect::<Result<Vec<_>>>()?.concat();
        keys.sort_unstable();
        keys.dedup();
        if 2 * keys.len() as i64 > count {
            return Ok(None);
        }
        let exists = format!("SELECT 1 FROM {table} WHERE {key} = ?");
        let mut exists = self.connection.prepare(&exists).map_err(Sql)?;
        if span == Some(count)
            && ends("rowid", &listed)? == [first, last]
            && keys.iter().all(|key| exists.exists([key]) == Ok(true))
        {
            let rows = keys.iter().map(|&key| key.wrapping_sub(first) as usize).collect();
            return Ok(Some(Found {
                keys,
                excerpt: Excerpt { rows, total: count as usize },
                first_of_run: Some(first),
            }));
        }
        // A feature that the index lacks is null or empty, or else was added by a program that did not keep it up.
        let all = integers(format!("SELECT {key} FROM {table} ORDER BY 1"))?;
        let listed = integers(format!("SELECT rowid FROM {listed} ORDER BY 1"))?;
        let (mut hits, mut listed) = (has_in_turn(keys), has_in_turn(listed));
        let (rows, keys) =
            all.iter().copied().enumerate().filter(|&(_, key)| hits(key) || !listed(key)).unzip();
        let first_of_run = (span == Some(all.len() as i64)).then_some(first);
        Ok(Some(Found { keys, excerpt: Excerpt { rows, total: all.len() }, first_of_run }))
    }
}

/// Whether a sorted list has each of some rising keys.
fn has_in_turn(sorted: Vec<i64>) -> impl FnMut(i64) -> bool {
    let mut rest = sorted.into_iter().peekable();
    move |key| {
        while rest.next_if(|&own| own < key).is_some() {}
        rest.peek() == Some(&key)
    }
}
