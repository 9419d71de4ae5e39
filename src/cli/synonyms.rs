//! What other tools call our operations.

/// Names in lower case and without separators, with what does the same here.
const SYNONYMS: &[(&[&str], &str)] = &[
    (&["erase", "subtract", "minus", "pairwiseerase"], "`overlace difference A B`"),
    (
        &["merge", "combine", "mosaic"],
        "`overlace dissolve A` to merge the features of a layer, or `overlace union A B` to combine layers",
    ),
    (&["aggregate", "unaryunion", "unionall", "dissolve2"], "`overlace dissolve A --by FIELD`"),
    (&["intersect", "overlay", "pairwiseintersect"], "`overlace intersection A B`"),
    (&["symdiff", "symdifference", "symmetricaldifference", "xor"], "`overlace symmetric-difference A B`"),
    (&["crop", "mask", "extract"], "`overlace clip A B`"),
    (&["tabulate", "tabulateintersection", "crosstab"], "`overlace overlaps A B`"),
    (
        &["summarise", "summarizewithin", "zonal", "zonalstats", "apportion", "interpolate"],
        "`overlace summarize ZONES SOURCE`",
    ),
    (
        &["makevalid", "fix", "fixgeometries", "repair"],
        "`overlace union A` for each feature, or `overlace clean A` for a coverage",
    ),
    (&["validate", "isvalid"], "`overlace check A`"),
    (&["cut", "splitwithlines"], "`overlace split A LINES`"),
    (&["reproject", "project", "transform", "tocrs"], "`overlace convert A --to-crs CRS`"),
    (&["explode", "multiparttosingleparts"], "`overlace convert A --explode`"),
    (&["sjoin", "spatialjoin"], "`overlace identity A B`, which also cuts the features of A"),
    (&["export", "translate", "ogr2ogr"], "`overlace convert A`"),
    (&["describe", "ogrinfo"], "`overlace info A`"),
];

/// The advice for a subcommand that does not exist, if it is known from another tool.
pub(super) fn advice(given: &str) -> Option<String> {
    let name = given.to_lowercase().replace(['-', '_'], "");
    let (_, ours) = SYNONYMS.iter().find(|(names, _)| names.contains(&&*name))?;
    Some(format!("there is no command {given:?}; use {ours}"))
}
