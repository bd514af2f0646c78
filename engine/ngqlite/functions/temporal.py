"""Dates, times, timestamps and durations. Input is read in the session's zone, and all results are in UTC."""

from time import time_ns

from ngqlite.dialect import NO_DAYLIGHT_SAVING
from ngqlite.functions.registry import function
from ngqlite.settings import Settings
from ngqlite.values import BAD_DATA, Date, DateTime, Time, Value
from ngqlite.values.coercion import MAX_TIMESTAMP
from ngqlite.values.temporal import MICROSECONDS_PER_SECOND
from ngqlite.values.temporal.reading import Moment, duration_from_map, moment_from_map, moment_from_text
from ngqlite.values.temporal.zones import UTC


def _this_moment() -> DateTime:
    return DateTime.from_microseconds(time_ns() // 1000)


def _read(kind: Moment, source: str | dict[str, Value], settings: Settings) -> Value:
    if isinstance(source, dict):
        return moment_from_map(kind, source, settings.timezone)
    daylight_saving = not settings.dialect.has(NO_DAYLIGHT_SAVING)
    return moment_from_text(kind, source, settings.timezone, daylight_saving=daylight_saving)


@function("now()", "-> int", help="The seconds since 1970.", example="now() > 0", pure_from=None)
def now() -> int:
    return time_ns() // 1_000_000_000


@function(
    "date([text or map])",
    "-> date",
    "string|map -> date",
    help="Today, or the date of a string or of year, month and day.",
    example="date({year: 2024, month: 2, day: 29})",
    pure_from=1,
    takes_settings=True,
)
def date(settings: Settings, source: Value = None) -> Value:
    return _this_moment().date() if source is None else _read(Date, source, settings)


@function(
    "time([text or map])",
    "-> time",
    "string|map -> time",
    help="The time now, or that of a string or of hour, minute, second, millisecond and microsecond.",
    example='time("09:30:00+02:00")',
    pure_from=1,
    takes_settings=True,
)
def time(settings: Settings, source: Value = None) -> Value:
    return _this_moment().time() if source is None else _read(Time, source, settings)


@function(
    "datetime([text, map or timestamp])",
    "-> datetime",
    "string|map|int -> datetime",
    help="This moment, or that of a string, of a map of fields, or of a timestamp.",
    example='datetime("2024-02-29 09:30")',
    pure_from=1,
    takes_settings=True,
)
def datetime(settings: Settings, source: Value = None) -> Value:
    if type(source) is int:
        if not 0 <= source <= MAX_TIMESTAMP:
            return BAD_DATA
        return DateTime.from_microseconds(source * MICROSECONDS_PER_SECOND)
    return _this_moment() if source is None else _read(DateTime, source, settings)


@function(
    "timestamp([text, datetime or int])",
    "-> int",
    "string|datetime|int -> int",
    help="The seconds from 1970 to now, or to a moment up to the year 2262.",
    example='timestamp("2001-09-09T01:46:40")',
    pure_from=1,
    takes_settings=True,
)
def timestamp(settings: Settings, source: Value = None) -> Value:
    if source is None:
        return now()
    if type(source) is str:
        # NebulaGraph's manual exempts timestamps from the time zone.
        source = _read(DateTime, source, settings._replace(timezone=UTC))
        if source is BAD_DATA or source.microsecond:
            return BAD_DATA
    seconds = source if type(source) is int else source.to_microseconds() // MICROSECONDS_PER_SECOND
    return seconds if 0 <= seconds <= MAX_TIMESTAMP else BAD_DATA


@function(
    "duration(map)",
    "map -> duration",
    help="A length of time, from years, months, days, hours, minutes, seconds, milliseconds and microseconds.",
    example="duration({years: 1, hours: 2})",
)
def duration(entries: dict[str, Value]) -> Value:
    return duration_from_map(entries)
