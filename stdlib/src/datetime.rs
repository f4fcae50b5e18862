//! The module `datetime`.

use jiff::civil::DateTime;
use jiff::fmt::friendly::{Designator, Direction, Spacing, SpanPrinter};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use jiff::{SignedDuration, Span, SpanRelativeTo, Timestamp};
use phiscript_runtime::Body::Native;
use phiscript_runtime::{
    Args, Definition, ErrorKind, Gc, Library, Module, Outcome, Stop, Str, Value, Vm, fail,
};

use crate::table::{definitions, excerpt, optional_int};

/// The longest date, duration or pattern.
const MOST_BYTES: usize = 1024;

const DOC: &str = "Dates and durations, with the cargo feature `datetime`. A time is a number of seconds since the \
start of 1970 in UTC, and a duration is a number of seconds, so both add and compare as numbers. Fractions are \
kept to the microsecond. An `offset` is in seconds east of UTC; there are no named time zones.";

pub(crate) static LIBRARY: Library =
    Library { globals: &[], modules: &[Module { name: "datetime", doc: DOC, members: MEMBERS }], types: &[] };

static MEMBERS: &[Definition] = definitions! { Static;
    /// The time that `text` spells in RFC 3339, or by a `strftime` pattern. Without an offset it is UTC,
    /// and without a time of day midnight.
    /// ```phi
    /// print(datetime.parse("1970-01-02"), datetime.parse("1970-01-01T01:00:00.5+01:00")) // expect: 86400 0.5
    /// print(datetime.parse("02/01/1970", "%d/%m/%Y")) // expect: 86400
    /// ```
    parse "(text: String, pattern?: String) -> Number" = Native(parse);

    /// The time as text in RFC 3339, or by a `strftime` pattern.
    /// ```phi
    /// print(datetime.format(0), datetime.format(0, offset: 7200))
    /// // expect: 1970-01-01T00:00:00Z 1970-01-01T02:00:00+02:00
    /// print(datetime.format(1700000000, "%a %d %b %Y, %H:%M")) // expect: Tue 14 Nov 2023, 22:13
    /// ```
    format "(time: Number, pattern?: String, offset?: Int) -> String" = Native(format);

    /// The time of a date in UTC. One that the calendar lacks is an error.
    /// ```phi
    /// print(datetime.format(datetime.new(2024, 2, 29, hour: 12))) // expect: 2024-02-29T12:00:00Z
    /// ```
    new "(year: Int, month: Int, day: Int, hour?: Int, minute?: Int, second?: Int) -> Int" = Native(new);

    /// An object with `year`, `month`, `day`, `hour`, `minute`, `second`, `weekday` (1 for Monday) and
    /// `day_of_year`.
    /// ```phi
    /// let { year, weekday } = datetime.parts(1700000000)
    /// print(year, weekday) // expect: 2023 2
    /// ```
    parts "(time: Number, offset?: Int) -> Object" = Native(parts);

    /// The time so many months later in UTC. A day past the end of that month becomes its last.
    /// ```phi
    /// print(datetime.format(datetime.add_months(datetime.parse("2024-01-31"), 1), "%F")) // expect: 2024-02-29
    /// ```
    add_months "(time: Number, months: Int) -> Number" = Native(|vm, args| {
        let (time, months) = (Offset::UTC.to_datetime(time(vm, args)?), args.int(vm, 1)?);
        let later = Span::new().try_months(months).and_then(|span| time.checked_add(span));
        let later = later.and_then(|later| Offset::UTC.to_timestamp(later));
        Ok(seconds(later.map_err(out_of_range)?.as_duration()))
    });

    /// The seconds in a duration such as `1h30m`, `2 days` or ISO 8601's `PT5M`. A day has 24 hours; months
    /// and years have no fixed length, and are errors.
    /// ```phi
    /// print(datetime.parse_duration("1h30m"), datetime.parse_duration("250ms")) // expect: 5400 0.25
    /// print(datetime.parse_duration("P1DT1S")) // expect: 86401
    /// ```
    parse_duration "(text: String) -> Number" = Native(parse_duration);

    /// A duration as text in hours and less, as Go and Kubernetes read it.
    /// ```phi
    /// print(datetime.format_duration(5400), datetime.format_duration(-0.25)) // expect: 1h30m -250ms
    /// ```
    format_duration "(seconds: Number) -> String" = Native(|vm, args| {
        let printer = SpanPrinter::new().designator(Designator::Compact).spacing(Spacing::None);
        let text = printer.direction(Direction::Sign).duration_to_string(&duration(vm, args)?);
        vm.string(&text)
    });
};

fn out_of_range(error: jiff::Error) -> Stop {
    Stop::error(ErrorKind::Range, format!("not a valid time: {error}"))
}

fn short_text(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<Gc<Str>> {
    let text = args.str(vm, index)?;
    if text.as_str().len() > MOST_BYTES {
        fail!(Data, "{} is too long: the most is {MOST_BYTES} bytes", args.describe(index));
    }
    vm.spend(50 + 4 * text.as_str().len()).map(|()| text)
}

fn seconds(duration: SignedDuration) -> Value {
    if duration.subsec_nanos() == 0 { duration.as_secs().into() } else { duration.as_secs_f64().into() }
}

/// The first argument, in seconds.
fn duration(vm: &mut Vm, args: &Args<'_>) -> Outcome<SignedDuration> {
    vm.spend(50)?;
    if let Some(whole) = vm.unwrap(args.get(0))?.as_int() {
        return Ok(SignedDuration::from_secs(whole));
    }
    let float = args.number(vm, 0)?;
    let fraction = SignedDuration::from_micros((float.fract() * 1e6).round() as i64);
    match SignedDuration::try_from_secs_f64(float.trunc()).ok().and_then(|whole| whole.checked_add(fraction))
    {
        Some(duration) => Ok(duration),
        None => fail!(Range, "{} is out of range: it is {float:?}", args.describe(0)),
    }
}

fn time(vm: &mut Vm, args: &Args<'_>) -> Outcome<Timestamp> {
    Timestamp::from_duration(duration(vm, args)?).map_err(out_of_range)
}

fn offset(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<Offset> {
    let seconds = optional_int(vm, args, index)?.unwrap_or(0);
    let fits =
        i32::try_from(seconds).ok().filter(|seconds| seconds % 60 == 0 && seconds.unsigned_abs() < 86_400);
    match fits.map(Offset::from_seconds) {
        Some(Ok(offset)) => Ok(offset),
        _ => {
            fail!(Range, "an offset is in seconds, of whole minutes and less than a day, but it is {seconds}")
        }
    }
}

fn parse(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (text, pattern) =
        (short_text(vm, args, 0)?, args.has(1).then(|| short_text(vm, args, 1)).transpose()?);
    let text = text.as_str();
    let (zone, time) = match pattern {
        Some(pattern) => match BrokenDownTime::parse(pattern.as_str(), text) {
            Ok(parts) => {
                let in_utc = |_| Offset::UTC.to_timestamp(parts.to_datetime()?);
                (
                    parts.iana_time_zone().is_some() && parts.offset().is_none(),
                    parts.to_timestamp().or_else(in_utc),
                )
            }
            Err(error) => (false, Err(error)),
        },
        None => match Pieces::parse(text) {
            Ok(parts) => {
                let (local, offset) =
                    (parts.date().to_datetime(parts.time().unwrap_or_default()), parts.to_numeric_offset());
                (
                    parts.time_zone_annotation().is_some() && offset.is_none(),
                    offset.unwrap_or(Offset::UTC).to_timestamp(local),
                )
            }
            Err(error) => (false, Err(error)),
        },
    };
    match time {
        _ if zone => fail!(Data, "{} names a time zone: give its offset", excerpt(text)),
        Ok(time) => Ok(seconds(time.as_duration())),
        Err(error) => fail!(Data, "{} is not a time: {error}", excerpt(text)),
    }
}

fn format(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (time, offset) = (time(vm, args)?, offset(vm, args, 2)?);
    let text = match args.has(1).then(|| short_text(vm, args, 1)).transpose()? {
        None if offset.is_zero() => time.to_string(),
        None => time.display_with_offset(offset).to_string(),
        Some(pattern) => {
            match jiff::fmt::strtime::format(pattern.as_str(), &time.to_zoned_datetime(offset.to_time_zone()))
            {
                Ok(text) => text,
                Err(error) => fail!(Data, "cannot format by {}: {error}", excerpt(pattern.as_str())),
            }
        }
    };
    vm.string(&text)
}

fn new(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    fn part<T: TryFrom<i64>>(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<T> {
        let int = if index < 3 { args.int(vm, index)? } else { optional_int(vm, args, index)?.unwrap_or(0) };
        T::try_from(int).or_else(|_| fail!(Range, "{} is out of range: it is {int}", args.describe(index)))
    }
    let (year, month, day) = (part(vm, args, 0)?, part(vm, args, 1)?, part(vm, args, 2)?);
    let local =
        DateTime::new(year, month, day, part(vm, args, 3)?, part(vm, args, 4)?, part(vm, args, 5)?, 0);
    Ok(local.and_then(|local| Offset::UTC.to_timestamp(local)).map_err(out_of_range)?.as_second().into())
}

fn parts(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let local = offset(vm, args, 1)?.to_datetime(time(vm, args)?);
    let parts: [(&str, i64); 8] = [
        ("year", local.year().into()),
        ("month", local.month().into()),
        ("day", local.day().into()),
        ("hour", local.hour().into()),
        ("minute", local.minute().into()),
        ("second", local.second().into()),
        ("weekday", local.weekday().to_monday_one_offset().into()),
        ("day_of_year", local.day_of_year().into()),
    ];
    let entries = parts
        .iter()
        .map(|(name, part)| Ok((vm.name(name)?, Value::from(*part))))
        .collect::<Outcome<Vec<_>>>()?;
    vm.new_data(&entries)
}

fn parse_duration(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let text = short_text(vm, args, 0)?;
    let text = text.as_str();
    match text.parse::<Span>().map(|span| (span.get_years() != 0 || span.get_months() != 0, span)) {
        Ok((true, _)) => {
            fail!(Data, "{} has months or years, whose length varies: use `add_months`", excerpt(text))
        }
        Ok((_, span)) => {
            span.to_duration(SpanRelativeTo::days_are_24_hours()).map(seconds).map_err(out_of_range)
        }
        Err(error) => fail!(Data, "{} is not a duration: {error}", excerpt(text)),
    }
}
