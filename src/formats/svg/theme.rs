//! Sorts the rows into classes by one field.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::table::{Column, Value};

/// From the least to the most.
const SHADES: [&str; 5] = ["#f1f6d8", "#b9e0b4", "#6cbfbb", "#3a8bb8", "#2b4f97"];

pub(super) struct Class {
    pub label: String,
    /// `None` for rows with no value, or with one of the rarer values.
    pub colour: Option<&'static str>,
    pub rows: Vec<usize>,
}

/// Numbers go by their rank. Of other values, the commonest get one of `colours` each.
pub(super) fn classes(column: Column<'_>, colours: &[&'static str]) -> Vec<Class> {
    let (mut numbers, mut texts, mut nulls) = (Vec::new(), BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for (row, value) in column.values().enumerate() {
        match value {
            Value::Null => nulls.push(row),
            Value::Integer(whole) => numbers.push((whole as f64, row)),
            Value::Real(real) => numbers.push((real, row)),
            other => texts.entry(other.to_text().into_owned()).or_default().push(row),
        }
    }
    let mut texts: Vec<_> = texts.into_iter().collect();
    texts.sort_by_key(|(_, rows)| Reverse(rows.len()));
    let rarer =
        texts.split_off(texts.len().min(colours.len())).into_iter().flat_map(|(_, rows)| rows).collect();
    let common =
        texts.into_iter().zip(colours).map(|((label, rows), &own)| Class { label, colour: Some(own), rows });
    let rest = [("others", rarer), ("null", nulls)].map(|(label, rows)| Class {
        label: label.into(),
        colour: None,
        rows,
    });
    quantiles(numbers).into_iter().chain(common).chain(rest).filter(|class| !class.rows.is_empty()).collect()
}

/// Equal numbers stay in one class.
fn quantiles(mut numbers: Vec<(f64, usize)>) -> Vec<Class> {
    numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let shade = |&(number, _): &(f64, usize)| {
        SHADES[numbers.partition_point(|other| other.0.total_cmp(&number).is_lt()) * SHADES.len()
            / numbers.len()]
    };
    let class = |members: &[(f64, usize)]| {
        let [least, most] = [members[0], members[members.len() - 1]].map(|(number, _)| rounded(number));
        Class {
            label: if least == most { least } else { format!("{least} to {most}") },
            colour: Some(shade(&members[0])),
            rows: members.iter().map(|&(_, row)| row).collect(),
        }
    };
    numbers.chunk_by(|a, b| shade(a) == shade(b)).map(class).collect()
}

/// To four digits.
fn rounded(number: f64) -> String {
    let digits = format!("{number:.3e}");
    let is_moderate = number == 0.0 || (1e-4..1e7).contains(&number.abs());
    digits.parse::<f64>().ok().filter(|_| is_moderate).map_or(digits, |short| short.to_string())
}
