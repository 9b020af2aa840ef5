//! The calendar and the local time zone, on `jiff`, for SRFI 19. Times and dates themselves are
//! records of the prelude. Days and seconds are counted from the start of 1970.

use gc_arena::Gc;
use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::declare::builtins;
use crate::heap::{Context, GcValue, Text};

const FIRST_DAY: Date = Date::constant(1970, 1, 1);
const DAY_SECONDS: i64 = 24 * 60 * 60;

builtins! {
    /// Returns the number of that day, or `#f` if the calendar has no such day.
    "%day-number"(cx, year: GcValue, month: GcValue, day: GcValue) {
        let date = || Date::new(small(year)?, small(month)?, small(day)?).ok();
        date().map(|date| cx.integer(date.duration_since(FIRST_DAY).as_secs() / DAY_SECONDS))
    }

    /// Returns a list of the year, the month and the day, or `#f` if `number` is beyond the calendar.
    "%calendar-day"(cx, number: GcValue) {
        day(number).map(|date| {
            cx.list([date.year().into(), date.month().into(), date.day().into()].map(|part| cx.integer(part)))
        })
    }

    /// Returns what the `directive` of `strftime` gives for the day with this `number`.
    "%format-day"(cx, number: GcValue, directive: Gc<Text>) {
        let text = day(number).and_then(|date| jiff::fmt::strtime::format(directive.to_string(), date).ok());
        text.map(|text| cx.string(&text))
    }

    /// Returns the offset of the local time zone at the moment `second`.
    "%zone-offset"(cx, second: GcValue) { local_zone(cx).to_offset(moment(second)).seconds() }

    /// Returns the offset of the local time zone when its clocks show what those of UTC do at `second`.
    /// Where they skip that time or show it twice, this is the offset before the change.
    "%local-zone-offset"(cx, second: GcValue) {
        use jiff::tz::AmbiguousOffset::{Fold, Gap, Unambiguous};
        let shown = Offset::UTC.to_datetime(moment(second));
        let (Unambiguous { offset } | Gap { before: offset, .. } | Fold { before: offset, .. }) =
            local_zone(cx).to_ambiguous_timestamp(shown).offset();
        offset.seconds()
    }
}

fn small<T: TryFrom<i64>>(value: GcValue<'_>) -> Option<T> {
    value.as_fixnum()?.try_into().ok()
}

fn day(number: GcValue<'_>) -> Option<Date> {
    let since = SignedDuration::from_secs(number.as_fixnum()?.checked_mul(DAY_SECONDS)?);
    FIRST_DAY.checked_add(since).ok()
}

/// The calendar reaches a little further than the crate's moments, and the nearest stands in there.
fn moment(second: GcValue<'_>) -> Timestamp {
    let (first, last) = (Timestamp::MIN.as_second(), Timestamp::MAX.as_second());
    let second = second.as_fixnum().unwrap_or(last).clamp(first, last);
    Timestamp::from_second(second).unwrap_or_default()
}

/// The zone comes from the variable `TZ`, so a script that may not see the environment lives in UTC.
fn local_zone(cx: Context<'_>) -> TimeZone {
    match cx.settings().access.environment_variables {
        true => TimeZone::system(),
        false => TimeZone::UTC,
    }
}
