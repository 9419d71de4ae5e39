//! Dates and times as ISO 8601 text.

use arrow_schema::TimeUnit;
use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime};

pub(super) const SECONDS_PER_DAY: i64 = 86_400;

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
    let (year, month, day) =
        (i64::from(date.year()) + 400 * days.div_euclid(CYCLE_DAYS), date.month(), date.day());
    match year {
        0..=9999 => format!("{year:04}-{month:02}-{day:02}"),
        _ => format!("{year:+05}-{month:02}-{day:02}"),
    }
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
    let date = format_date(seconds.div_euclid(SECONDS_PER_DAY));
    let time = clock(seconds.rem_euclid(SECONDS_PER_DAY), nanoseconds);
    match (zone, offset) {
        (None, _) => format!("{date}T{time}"),
        (_, None) => format!("{date}T{time}Z"),
        (_, Some(offset)) => format!("{date}T{time}{offset}"),
    }
}

pub(super) fn format_time(count: i64, unit: TimeUnit) -> String {
    let (seconds, nanoseconds) = split(count, unit);
    clock(seconds, nanoseconds)
}

/// Hours may pass 23: databases end a day at 24:00:00.
fn clock(seconds: i64, nanoseconds: u32) -> String {
    let (hours, minutes, seconds) =
        (seconds.div_euclid(3600), seconds.rem_euclid(3600) / 60, seconds.rem_euclid(60));
    match nanoseconds {
        0 => format!("{hours:02}:{minutes:02}:{seconds:02}"),
        _ if nanoseconds.is_multiple_of(1_000_000) => {
            format!("{hours:02}:{minutes:02}:{seconds:02}.{:03}", nanoseconds / 1_000_000)
        }
        _ if nanoseconds.is_multiple_of(1000) => {
            format!("{hours:02}:{minutes:02}:{seconds:02}.{:06}", nanoseconds / 1000)
        }
        _ => format!("{hours:02}:{minutes:02}:{seconds:02}.{nanoseconds:09}"),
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
