//! Dates and times as ISO 8601 text.

use arrow_schema::TimeUnit;
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat};

/// Days since 1970.
pub(super) fn parse_date(text: &str) -> Option<i32> {
    text.parse::<NaiveDate>()
        .ok()
        .filter(|_| text.len() == "2000-01-01".len())
        .map(|date| date.to_epoch_days())
}

pub(super) fn format_date(days: i64) -> Option<String> {
    Some(NaiveDate::from_epoch_days(days.try_into().ok()?)?.to_string())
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
pub(super) fn format_instant(count: i64, unit: TimeUnit, zone: Option<&str>) -> Option<String> {
    let (seconds, nanoseconds) = split(count, unit);
    let instant = DateTime::from_timestamp(seconds, nanoseconds)?;
    Some(match zone.map(str::parse::<FixedOffset>) {
        None => format!("{:?}", instant.naive_utc()),
        Some(Ok(offset)) => instant.with_timezone(&offset).to_rfc3339_opts(SecondsFormat::AutoSi, true),
        Some(Err(_)) => instant.to_rfc3339_opts(SecondsFormat::AutoSi, true),
    })
}

pub(super) fn format_time(count: i64, unit: TimeUnit) -> Option<String> {
    let (seconds, nanoseconds) = split(count, unit);
    Some(NaiveTime::from_num_seconds_from_midnight_opt(seconds.try_into().ok()?, nanoseconds)?.to_string())
}

pub(super) fn format_duration(count: i64, unit: TimeUnit) -> Option<String> {
    let (seconds, nanoseconds) = split(count, unit);
    Some(chrono::TimeDelta::new(seconds, nanoseconds)?.to_string())
}

/// Whole seconds and nanoseconds.
fn split(count: i64, unit: TimeUnit) -> (i64, u32) {
    let per_second = match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    };
    (count.div_euclid(per_second), (count.rem_euclid(per_second) * (1_000_000_000 / per_second)) as u32)
}
