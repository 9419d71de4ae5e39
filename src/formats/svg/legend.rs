//! A colour for each set of layers that covers some piece, or for each class of a field.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use super::escaped;
use super::theme::{self, Class};
use crate::layer::{Coverage, Layer};

/// The first three, for A, B and both, stay apart under the common kinds of colour blindness.
const COLOURS: [&str; 11] = [
    "#7db8e0", "#f5c863", "#3f9b7a", "#cc79a7", "#d9763c", "#8c80c9", "#b5d56a", "#2f6f9f", "#a5754f",
    "#f2a9a0", "#62d0cf",
];
/// For invalid features, overlaps, mismatches and gaps.
const PROBLEM_COLOURS: [&str; 4] = ["#cc79a7", "#d55e00", "#009e73", "#0072b2"];
const OTHERS_COLOUR: &str = "#b8b8b8";
const LINE_HEIGHT: f64 = 22.0;

pub(super) struct Entry {
    pub label: String,
    pub colour: &'static str,
    rows: usize,
}

pub(super) struct Legend {
    entries: Vec<Entry>,
    entry_of_row: Vec<usize>,
}

impl Legend {
    pub fn of(layer: &Layer) -> Self {
        let Some(column) = layer.theme.and_then(|place| layer.columns().nth(place)) else {
            return Self::of_coverage(layer);
        };
        let mut legend = Self { entries: Vec::new(), entry_of_row: vec![0; layer.len()] };
        for Class { label, colour, rows } in theme::classes(column, &COLOURS) {
            legend.add(format!("{}: {label}", column.name()), colour.unwrap_or(OTHERS_COLOUR), &rows);
        }
        legend
    }

    fn of_coverage(layer: &Layer) -> Self {
        let plain = Coverage {
            layers: vec![layer.name.to_string()],
            covers: vec![vec![true; layer.len()]],
            checked: None,
        };
        let coverage = layer.coverage.as_ref().unwrap_or(&plain);
        let mut sets = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for row in 0..layer.len() {
            let set =
                (0..coverage.covers.len()).filter(|&input| coverage.covers[input].get(row) == Some(&true));
            sets.entry(set.collect()).or_default().push(row);
        }
        // The commonest sets get the colours, and are listed from single layers up.
        let mut sets: Vec<_> = sets.into_iter().collect();
        sets.sort_by_key(|(_, rows)| Reverse(rows.len()));
        let others = sets.split_off(sets.len().min(COLOURS.len()));
        sets.sort_by_key(|(set, _)| (set.len(), set.clone()));

        let names = short_names(&coverage.layers);
        let mut legend = Self { entries: Vec::new(), entry_of_row: vec![0; layer.len()] };
        for (place, (set, rows)) in sets.into_iter().enumerate() {
            // With up to three layers, a set has the same colour in every map.
            let number: usize =
                if names.len() <= 3 { set.iter().map(|input| 1 << input).sum() } else { place + 1 };
            let colour = match coverage.checked {
                Some(_) => PROBLEM_COLOURS[set[0]],
                None => number.checked_sub(1).map_or(OTHERS_COLOUR, |index| COLOURS[index]),
            };
            let label =
                set.iter().filter_map(|&input| names.get(input).copied()).collect::<Vec<_>>().join(" + ");
            let label = match set.len() {
                0 => "no layer".to_owned(),
                1 if names.len() > 1 && coverage.checked.is_none() => label + " only",
                _ => label,
            };
            legend.add(label, colour, &rows);
        }
        if !others.is_empty() {
            let rows: Vec<_> = others.into_iter().flat_map(|(_, rows)| rows).collect();
            legend.add("other combinations".into(), OTHERS_COLOUR, &rows);
        }
        legend
    }

    fn add(&mut self, label: String, colour: &'static str, rows: &[usize]) {
        rows.iter().for_each(|&row| self.entry_of_row[row] = self.entries.len());
        self.entries.push(Entry { label, colour, rows: rows.len() });
    }

    pub fn entry(&self, row: usize) -> &Entry {
        &self.entries[self.entry_of_row[row]]
    }

    /// An estimate in pixels, since the font is the browser's.
    pub fn width(&self) -> f64 {
        let letters =
            self.entries.iter().map(|entry| entry.label.chars().count().min(super::MAX_HOVER_LETTERS));
        120.0 + 8.0 * letters.max().unwrap_or(0) as f64
    }

    pub fn height(&self) -> f64 {
        LINE_HEIGHT * self.entries.len() as f64
    }

    pub fn to_svg(&self) -> String {
        let lines = self.entries.iter().enumerate().map(|(index, Entry { label, colour, rows })| {
            let top = LINE_HEIGHT * index as f64;
            let swatch =
                format!(r##"<rect y="{top}" width="22" height="15" fill="{colour}" stroke="#333"/>"##);
            format!("{swatch}<text x=\"30\" y=\"{}\">{} ({rows})</text>\n", top + 13.0, escaped(label))
        });
        lines.collect()
    }
}

/// File names without their folders, unless that makes two alike.
fn short_names(paths: &[String]) -> Vec<&str> {
    let short =
        paths.iter().map(|path| Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path));
    let short: Vec<_> = short.collect();
    let are_distinct = short.iter().enumerate().all(|(index, name)| !short[..index].contains(name));
    if are_distinct { short } else { paths.iter().map(String::as_str).collect() }
}
