//! Names as different programs spell them.

/// Whether two names differ only in case, spacing and punctuation. The plus of CH1903+ counts.
pub(super) fn are_alike(one: &str, other: &str) -> bool {
    !one.is_empty() && letters(one).eq(letters(other))
}

fn letters(name: &str) -> impl Iterator<Item = u8> {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || *byte == b'+';
    name.bytes().filter(is_letter).map(|byte| byte.to_ascii_lowercase())
}

pub(super) fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_alphanumeric() && letter != '+').filter(|word| !word.is_empty())
}

/// A name in the manner of WKT 1.
pub(super) fn underscored(name: &str) -> String {
    words(name).collect::<Vec<_>>().join("_")
}

/// The name of a datum without what Esri puts before it and the EPSG after it.
pub(super) fn bare(datum: &str) -> &str {
    datum.trim_start_matches("D_").trim_end_matches(" ensemble").trim_end_matches("_ensemble")
}
