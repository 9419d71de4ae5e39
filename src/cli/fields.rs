//! The lists of fields in the options, which can only be understood beside the layers.

use crate::{Layer, Result, Value};

/// The fields that each of some options lists, given the texts between its commas. Those that no layer has are added to
/// the first blank layer, if there is one.
pub(super) fn listed<const N: usize>(
    options: [&[String]; N],
    layers: &mut [Layer],
) -> Result<[Vec<String>; N]> {
    let lists = options.map(|words| rejoined(words, layers));
    let unknown: Vec<_> = lists.iter().flatten().filter(|name| !is_known(name, layers)).cloned().collect();
    if let Some(layer) = layers.iter_mut().find(|layer| is_blank(layer)) {
        add_nulls(layer, &unknown)?;
    }
    Ok(lists)
}

/// Whether it has neither features nor fields. An empty GeoJSON file lists no fields, so it may have had any.
pub(super) fn is_blank(layer: &Layer) -> bool {
    layer.is_empty() && layer.fields().len() == 0
}

/// Gives a layer those of some fields that it lacks.
pub(super) fn add_nulls(layer: &mut Layer, names: &[String]) -> Result<()> {
    for name in names {
        if !layer.has_field(name) {
            *layer = layer.clone().with_field(name, vec![Value::Null; layer.len()])?;
        }
    }
    Ok(())
}

/// Puts together again each name that has a comma in it. Words that are fields themselves stay apart.
pub(super) fn rejoined(words: &[String], layers: &[Layer]) -> Vec<String> {
    let fields = layers.iter().flat_map(Layer::fields);
    let most_words = fields.map(|(name, _)| name.split(',').count()).max().unwrap_or(1);
    // From each word on: the fewest words that are left over, and how many words the first name then has.
    let mut best = vec![(0, 0); words.len() + 1];
    for start in (0..words.len()).rev() {
        let counts = 1..=most_words.min(words.len() - start);
        let names = counts.filter(|&count| is_known(&words[start..start + count].join(","), layers));
        let readings = names.map(|count| (best[start + count].0, count));
        best[start] = readings.fold((best[start + 1].0 + 1, 1), Ord::min);
    }
    let starts = std::iter::successors(Some(0), |&start| Some(start + best[start].1));
    starts
        .take_while(|&start| start < words.len())
        .map(|start| words[start..start + best[start].1].join(","))
        .collect()
}

/// As it is, or with the number that a result adds to a name that clashes.
fn is_known(name: &str, layers: &[Layer]) -> bool {
    let has = |name: &str| layers.iter().any(|layer| layer.has_field(name));
    has(name) || name.rsplit_once('_').is_some_and(|(stem, number)| number.parse::<u8>().is_ok() && has(stem))
}

pub(super) fn as_strs(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}
