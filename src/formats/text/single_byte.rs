//! The code pages of DOS, IBM and the Macintosh that `encoding_rs` lacks.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

/// The characters of the bytes beyond ASCII, with U+FFFD for a byte that has none.
pub(super) type UpperHalf = [char; 128];

/// Those that `oem_cp` lacks too. A line has a number, a tab, and the characters of the last bytes, up to 255.
const RARE: &str = include_str!("single_byte.tsv");

pub(super) fn upper_half(number: u32) -> Option<&'static UpperHalf> {
    static ALL: LazyLock<BTreeMap<u32, UpperHalf>> = LazyLock::new(|| {
        let common = DECODING_TABLE_CP_MAP.entries().map(|(&number, table)| match table {
            TableType::Complete(letters) => (number.into(), **letters),
            TableType::Incomplete(letters) => {
                (number.into(), letters.map(|letter| letter.unwrap_or('\u{fffd}')))
            }
        });
        common.chain(RARE.lines().filter_map(parse_line)).collect()
    });
    ALL.get(&number)
}

fn parse_line(line: &str) -> Option<(u32, UpperHalf)> {
    let (number, letters) = line.split_once('\t')?;
    let mut half = ['\u{fffd}'; _];
    half.iter_mut().rev().zip(letters.chars().rev()).for_each(|(slot, letter)| *slot = letter);
    Some((number.parse().ok()?, half))
}
