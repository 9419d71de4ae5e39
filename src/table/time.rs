//! Dates and times as ISO 8601 text.

use arrow_schema::TimeUnit;
use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime};

pub(super) const SECONDS_PER_DAY: i64 = 86_400;
/// Enough for a time with nanoseconds and a zone.
const ROOM: usize = "2000-01-01T00:00:00.000000000+00:00".len();

/// Days since 1970.
pub(super) fn parse_date(text: &str) -> Option<i32> {
    text.parse::<NaiveDate>()
        .ok()
        .filter(|_| text.len() == "2000-01-01".len())
        .map(|date| date.to_epoch_days())
}

pub(crate) fn is_date_or_instant(text: &str) -> bool {
    parse_date(text).is_some() || parse_instant(text).is_some()
}

pub(super) fn format_date(days: i64) -> String {
    /// The calendar repeats every 400 years, which reaches the dates that `chrono` cannot hold.
    const CYCLE_DAYS: i64 = 146_097;
    let date = NaiveDate::from_epoch_days(days.rem_euclid(CYCLE_DAYS) as i32).unwrap_or_default();
    let mut text = String::with_capacity(ROOM);
    match i64::from(date.year()) + 400 * days.div_euclid(CYCLE_DAYS) {
        year @ 0..=9999 => put_digits::<4>("", year as u32, &mut text),
        year => text += &format!("{year:+05}"),
    }
    put_digits::<2>("-", date.month(), &mut text);
    put_digits::<2>("-", date.day(), &mut text);
    text
}

/// Appends a prefix and the last digits of a number, several times as fast as `write!`.
fn put_digits<const COUNT: u32>(prefix: &str, number: u32, text: &mut String) {
    text.push_str(prefix);
    text.extend((0..COUNT).rev().map(|place| char::from(b'0' + (number / 10_u32.pow(place) % 10) as u8)));
}

/// Microseconds since 1970, and the time zone if the text has one. Finer times are refused, not rounded.
pub(super) fn parse_instant(text: &str) -> Option<(i64, Option<FixedOffset>)> {
    let (instant, zone) = match text.parse::<DateTime<FixedOffset>>() {
        Ok(zoned) => (zoned.to_utc(), Some(*zoned.offset())),
        Err(_) => (text.replacen(' ', "T", 1).parse::<NaiveDateTime>().ok()?.and_utc(), None),
    };
    let nanoseconds = instant.timestamp_subsec_nanos();
    (nanoseconds % 1000 == 0 && nanoseconds < 1_000_000_000).then(|| (instant.timestamp_micros(), zone))
}

/// A time in a named zone is given in UTC, since we carry no table of zones.
pub(super) fn format_instant(count: i64, unit: TimeUnit, zone: Option<&str>) -> String {
    let offset =
        zone.and_then(|zone| zone.parse::<FixedOffset>().ok()).filter(|zone| zone.local_minus_utc() != 0);
    let (seconds, nanoseconds) = split(count, unit);
    let seconds = seconds.saturating_add(offset.map_or(0, |offset| offset.local_minus_utc().into()));
    let mut text = format_date(seconds.div_euclid(SECONDS_PER_DAY)) + "T";
    put_clock(seconds.rem_euclid(SECONDS_PER_DAY), nanoseconds, &mut text);
    match (zone, offset) {
        (None, _) => text,
        (_, None) => text + "Z",
        (_, Some(offset)) => text + &offset.to_string(),
    }
}

pub(super) fn format_time(count: i64, unit: TimeUnit) -> String {
    let ((seconds, nanoseconds), mut text) = (split(count, unit), String::with_capacity(ROOM));
    put_clock(seconds, nanoseconds, &mut text);
    text
}

/// Hours may pass 23: databases end a day at 24:00:00.
fn put_clock(seconds: i64, nanoseconds: u32, text: &mut String) {
    match seconds.div_euclid(3600) {
        hours @ 0..=99 => put_digits::<2>("", hours as u32, text),
        hours => *text += &hours.to_string(),
    }
    put_digits::<2>(":", seconds.rem_euclid(3600) as u32 / 60, text);
    put_digits::<2>(":", seconds.rem_euclid(60) as u32, text);
    match nanoseconds {
        0 => {}
        _ if nanoseconds.is_multiple_of(1_000_000) => put_digits::<3>(".", nanoseconds / 1_000_000, text),
        _ if nanoseconds.is_multiple_of(1000) => put_digits::<6>(".", nanoseconds / 1000, text),
        _ => put_digits::<9>(".", nanoseconds, text),
    }
}

pub(super) fn format_duration(count: i64, unit: TimeUnit) -> String {
    let (seconds, nanoseconds) = split(count, unit);
    chrono::TimeDelta::new(seconds, nanoseconds)
        .map_or_else(|| format!("PT{seconds}S"), |span| span.to_string())
}

/// Parquet's interval: months, days and milliseconds.
pub(super) fn format_interval(bytes: &[u8]) -> String {
    let [months, days, milliseconds] = [0, 1, 2].map(|part| i32::from_le_bytes(bytes.as_chunks().0[part]));
    format!("P{months}M{days}DT{}S", f64::from(milliseconds) / 1000.0)
}

/// Whole seconds and nanoseconds.
pub(super) fn split(count: i64, unit: TimeUnit) -> (i64, u32) {
    let per_second = match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    };
    (count.div_euclid(per_second), (count.rem_euclid(per_second) * (1_000_000_000 / per_second)) as u32)
}

#[cfg(test)]
mod tests {
    use chrono::SecondsFormat;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn instants_are_written_as_chrono_writes_them(
            count in any::<i64>(),
            shift in 1..40,
            unit in prop::sample::select(vec![TimeUnit::Millisecond, TimeUnit::Microsecond, TimeUnit::Nanosecond]),
            zone in prop::sample::select(vec!["+00:00", "+05:30", "-11:00"]),
        ) {
            let count = count >> if unit == TimeUnit::Millisecond { shift + 10 } else { shift };
            let (seconds, nanoseconds) = split(count, unit);
            let instant = DateTime::from_timestamp(seconds, nanoseconds).unwrap();
            let zoned = instant.with_timezone(&zone.parse::<FixedOffset>().unwrap());
            prop_assert_eq!(format_instant(count, unit, None), format!("{:?}", instant.naive_utc()));
            prop_assert_eq!(format_instant(count, unit, Some(zone)), zoned.to_rfc3339_opts(SecondsFormat::AutoSi, true));
        }
    }
}
