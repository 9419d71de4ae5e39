//! The R-tree index of a feature table, packed in one go.
//!
//! SQLite builds an R-tree a row at a time, which takes several times longer than writing the features. Its
//! file format is documented and fixed, so the nodes are written straight into its shadow tables.

use rusqlite::{Connection, Result};

use super::{Names, index_name, quoted};
use crate::kernel::Bounds;

const NODE_HEADER_SIZE: usize = 4;
const CELL_SIZE: usize = 24;
const ROOT: i64 = 1;

/// A feature or a node, with its box.
pub(super) type Cell = (i64, Bounds);

/// Returns its name. Rows that are inserted from now on are indexed one by one.
pub(super) fn create_empty(database: &Connection, names: &Names, is_before_1_4: bool) -> Result<String> {
    let index = index_name(&names.table, &names.geometry);
    database.execute(
        &format!("CREATE VIRTUAL TABLE {} USING rtree(id, minx, maxx, miny, maxy)", quoted(&index)),
        [],
    )?;
    database.execute_batch(&triggers(&index, names, is_before_1_4))?;
    Ok(index)
}

pub(super) fn create(database: &Connection, names: &Names, features: Vec<Cell>) -> Result<()> {
    pack(database, &create_empty(database, names, false)?, features)?;
    database.execute(
        "INSERT INTO gpkg_extensions
         VALUES (?, ?, 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')",
        [&names.table, &names.geometry],
    )?;
    Ok(())
}

/// Sort-tile-recursive packing, a level at a time from the leaves up.
fn pack(database: &Connection, index: &str, mut cells: Vec<Cell>) -> Result<()> {
    let shadow = |suffix| quoted(&format!("{index}_{suffix}"));
    let node_size: u32 =
        database.query_one(&format!("SELECT length(data) FROM {}", shadow("node")), [], |row| row.get(0))?;
    let capacity = (node_size as usize - NODE_HEADER_SIZE) / CELL_SIZE;
    let insert_into =
        |suffix| database.prepare(&format!("INSERT OR REPLACE INTO {} VALUES (?, ?)", shadow(suffix)));
    let mut insert_node = insert_into("node")?;
    let mut last_node = ROOT;
    for depth in 0.. {
        let is_root = cells.len() <= capacity;
        tile(&mut cells, capacity);
        let (mut nodes, mut links) = (Vec::new(), Vec::new());
        for children in cells.chunks(capacity) {
            last_node += 1;
            let node = if is_root { ROOT } else { last_node };
            insert_node
                .execute((node, encode(if is_root { depth } else { 0 }, children, node_size as usize)))?;
            links.extend(children.iter().map(|(child, _)| (*child, node)));
            nodes.push((node, children.iter().map(|(_, bounds)| *bounds).fold(Bounds::EMPTY, Bounds::union)));
        }
        // Rows in the order of their key are appended with no search.
        links.sort_unstable();
        let mut insert_link = insert_into(if depth == 0 { "rowid" } else { "parent" })?;
        links.into_iter().try_for_each(|link| insert_link.execute(link).map(drop))?;
        if is_root {
            break;
        }
        cells = nodes;
    }
    Ok(())
}

/// Orders cells in vertical strips, and each strip from the bottom up.
fn tile(cells: &mut [Cell], capacity: usize) {
    cells.sort_by(|(_, a), (_, b)| (a.min.x + a.max.x).total_cmp(&(b.min.x + b.max.x)));
    for strip in cells.chunks_mut(capacity * (1 + (cells.len() / capacity).isqrt())) {
        strip.sort_by(|(_, a), (_, b)| (a.min.y + a.max.y).total_cmp(&(b.min.y + b.max.y)));
    }
}

/// Boxes are stored in single precision, rounded outwards. Only the root records its depth.
fn encode(depth: u16, cells: &[Cell], size: usize) -> Vec<u8> {
    let down =
        |value: f64| if f64::from(value as f32) > value { (value as f32).next_down() } else { value as f32 };
    let up = |value: f64| -down(-value);
    let mut node = [depth, cells.len() as u16].map(u16::to_be_bytes).concat();
    for (id, Bounds { min, max }) in cells {
        node.extend(id.to_be_bytes());
        node.extend([down(min.x), up(max.x), down(min.y), up(max.y)].map(f32::to_be_bytes).as_flattened());
    }
    node.resize(size, 0);
    node
}

/// The triggers with which other programs keep the index up to date as they edit.
fn triggers(index: &str, names: &Names, is_before_1_4: bool) -> String {
    let [rtree, table, key, geometry] = [index, &names.table, &names.key, &names.geometry].map(quoted);
    let has = |row| format!("({row}.{geometry} NOTNULL AND NOT ST_IsEmpty({row}.{geometry}))");
    let lacks = |row| format!("({row}.{geometry} ISNULL OR ST_IsEmpty({row}.{geometry}))");
    let (had, has, lacked, lacks) = (has("OLD"), has("NEW"), lacks("OLD"), lacks("NEW"));
    let (same_key, new_key) = (format!("OLD.{key} = NEW.{key}"), format!("OLD.{key} != NEW.{key}"));
    let [min_x, max_x, min_y, max_y] =
        ["MinX", "MaxX", "MinY", "MaxY"].map(|side| format!("ST_{side}(NEW.{geometry})"));
    let insert =
        format!("INSERT OR REPLACE INTO {rtree} VALUES (NEW.{key}, {min_x}, {max_x}, {min_y}, {max_y})");
    let update = format!(
        "UPDATE {rtree} SET minx = {min_x}, maxx = {max_x}, miny = {min_y}, maxy = {max_y} WHERE id = NEW.{key}"
    );
    let delete = format!("DELETE FROM {rtree} WHERE id = OLD.{key}");
    let delete_both = format!("DELETE FROM {rtree} WHERE id IN (OLD.{key}, NEW.{key})");
    let edit = format!("UPDATE OF {geometry}");
    let renumber = format!("{delete}; {insert}");
    let triggers = [
        ("insert", "INSERT", has.clone(), &insert),
        ("update1", &edit, format!("{same_key} AND {has}"), &insert),
        ("update2", &edit, format!("{same_key} AND {lacks}"), &delete),
        ("update3", "UPDATE", format!("{new_key} AND {has}"), &renumber),
        ("update4", "UPDATE", format!("{new_key} AND {lacks}"), &delete_both),
        ("update5", "UPDATE", format!("{new_key} AND {has}"), &renumber),
        ("update6", &edit, format!("{same_key} AND {has} AND {had}"), &update),
        ("update7", &edit, format!("{same_key} AND {has} AND {lacked}"), &insert),
        ("delete", "DELETE", format!("OLD.{geometry} NOTNULL"), &delete),
    ];
    let of_other_versions: &[_] =
        if is_before_1_4 { &["update5", "update6", "update7"] } else { &["update1", "update3"] };
    let triggers = triggers.into_iter().filter(|(name, ..)| !of_other_versions.contains(name));
    let statements = triggers.map(|(name, event, condition, action)| {
        let name = quoted(&format!("{index}_{name}"));
        format!("CREATE TRIGGER {name} AFTER {event} ON {table} WHEN {condition} BEGIN {action}; END;")
    });
    statements.collect()
}
