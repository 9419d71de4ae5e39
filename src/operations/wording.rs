//! How notices give numbers.

/// A count with its noun: "1 feature", "2 features".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A measure to six digits, or to the nearest whole number if that has more.
pub(crate) fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match value.abs() {
        1e5..1e15 => format!("{value:.0}"),
        0.0 | 1e-4..1e5 => short.to_string(),
        _ => format!("{short:e}"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_measure_has_the_digits_that_matter() {
        let values = [0.0, 2.376_861_188_53e-11, 0.1 + 0.2, -12.345_678_9, 3_943_507.205_79, 1.234_567_8e20];
        assert_eq!(
            values.map(super::rounded),
            ["0", "2.37686e-11", "0.3", "-12.3457", "3943507", "1.23457e20"]
        );
    }
}
