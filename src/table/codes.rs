//! Tells a column of codes from one of numbers, where a file gives no types.

use rustc_hash::FxHashMap;

use super::Value;

/// Two rows whose cells differ and are the same number, such as the plots 1.1 and 1.10.
pub(crate) fn merging_rows<'a>(
    numbers: impl Iterator<Item = (usize, &'a str, &'a Value<'a>)> + Clone,
) -> Option<[usize; 2]> {
    let key = |number: &Value| number.number().map(f64::to_bits);
    // Of two such cells, one at least is not in its shortest form. Most columns have few of those.
    let mut longer = FxHashMap::default();
    for (row, text, number) in numbers.clone().filter(|(_, text, number)| !is_shortest(text, number)) {
        longer.entry(key(number)).or_insert((row, text));
    }
    if longer.is_empty() {
        return None;
    }
    numbers.into_iter().find_map(|(row, text, number)| {
        let &(other, _) = longer.get(&key(number)).filter(|(_, other)| *other != text)?;
        Some([row.min(other), row.max(other)])
    })
}

/// True of one text at most for each number and decimal mark.
fn is_shortest(text: &str, number: &Value) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    match (number, digits) {
        // The last mark for thousands would stand here.
        (Value::Integer(_), [.., mark, _, _, _]) => mark.is_ascii_digit(),
        (Value::Integer(_), _) => text != "-0",
        (Value::Real(real), [b'0'..=b'9', .., b'1'..=b'9']) if has_one_mark(digits) => {
            // A double tells apart all numbers of so few digits.
            digits.len() <= f64::DIGITS as usize + 1 || zmij::Buffer::new().format(*real) == text
        }
        _ => false,
    }
}

/// Whether all but one decimal mark are digits.
fn has_one_mark(digits: &[u8]) -> bool {
    let mut others = digits.iter().filter(|digit| !digit.is_ascii_digit());
    matches!((others.next(), others.next()), (Some(b'.' | b','), None))
}
