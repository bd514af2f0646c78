"""Dates, times and durations from what users write: strings, and maps of fields. What is malformed is BAD_DATA."""

import re
from functools import cache

from ngqlite.values.model import BAD_DATA, ERR_OVERFLOW, INT64_MAX, INT64_MIN, Value
from ngqlite.values.temporal.model import (
    MAX_YEAR,
    MICROSECONDS_PER_SECOND,
    MIN_YEAR,
    SECONDS_PER_DAY,
    Date,
    DateTime,
    Duration,
    Time,
    days_in_month,
)
from ngqlite.values.temporal.zones import UTC, TimeZone, named_zone, offset_of

_DATE = r"(?P<year>-?\d{1,9})(?:-(?P<month>\d{1,9})(?:-(?P<day>\d{1,9}))?)?"
_TIME = (
    r"(?P<hour>\d{1,9})(?::(?P<minute>\d{1,9})(?::(?P<second>\d{1,9})(?:\.(?P<fraction>\d+))?)?)?"
    r"(?:(?P<utc>Z)|(?P<sign>[-+])(?P<offset_hours>\d{1,2}):(?P<offset_minutes>\d{1,2}))?"
    r"(?:\[(?P<zone>[\w/+-]{1,64})\])?"
)
_FORMS = {Date: _DATE, Time: _TIME, DateTime: f"{_DATE}(?:[T ]{_TIME})?"}
_DATE_FIELDS = {"year": 0, "month": 1, "day": 1}
_TIME_FIELDS = {"hour": 0, "minute": 0, "second": 0, "millisecond": 0, "microsecond": 0}
_MONTHS_IN = {"years": 12, "months": 1}
_MICROSECONDS_IN = {
    "days": SECONDS_PER_DAY * MICROSECONDS_PER_SECOND,
    "hours": 3600 * MICROSECONDS_PER_SECOND,
    "minutes": 60 * MICROSECONDS_PER_SECOND,
    "seconds": MICROSECONDS_PER_SECOND,
    "milliseconds": 1000,
    "microseconds": 1,
}

Moment = type[Date] | type[Time] | type[DateTime]


def is_valid(value: Date | Time | DateTime | Duration) -> bool:
    """Whether each field is an int within its range."""
    if set(map(type, value.fields())) != {int}:
        return False
    if isinstance(value, DateTime):
        return _is_in_calendar(value) and _is_on_clock(value)
    if isinstance(value, Date):
        return _is_in_calendar(value)
    if isinstance(value, Time):
        return _is_on_clock(value)
    return max(abs(value.months), abs(value.microseconds)) < 2**31 and INT64_MIN <= value.seconds <= INT64_MAX


def _is_in_calendar(value: Date | DateTime) -> bool:
    year, month = value.year, value.month
    return MIN_YEAR <= year <= MAX_YEAR and 1 <= month <= 12 and 1 <= value.day <= days_in_month(year, month)


def _is_on_clock(value: Time | DateTime) -> bool:
    has_valid_second = 0 <= value.hour < 24 and 0 <= value.minute < 60 and 0 <= value.second < 60
    return has_valid_second and 0 <= value.microsecond < MICROSECONDS_PER_SECOND


def duration_of(months: int, microseconds: int) -> Value:
    """The duration whose seconds and microseconds have the same sign, so that equal lengths have equal fields."""
    seconds, rest = divmod(abs(microseconds), MICROSECONDS_PER_SECOND)
    duration = Duration(months, -seconds, -rest) if microseconds < 0 else Duration(months, seconds, rest)
    return duration if is_valid(duration) else ERR_OVERFLOW


def duration_from_map(entries: dict[str, Value]) -> Value:
    units = _MONTHS_IN.keys() | _MICROSECONDS_IN.keys()
    if any(unit not in units or type(count) is not int for unit, count in entries.items()):
        return BAD_DATA
    months = sum(count * _MONTHS_IN.get(unit, 0) for unit, count in entries.items())
    microseconds = sum(count * _MICROSECONDS_IN.get(unit, 0) for unit, count in entries.items())
    return duration_of(months, microseconds)


def moment_from_map(kind: Moment, entries: dict[str, Value], zone: TimeZone = UTC) -> Value:
    """The fields are those of a clock in `zone`."""
    known = {Date: _DATE_FIELDS, Time: _TIME_FIELDS, DateTime: _DATE_FIELDS | _TIME_FIELDS}[kind]
    if any(name not in known or type(number) is not int for name, number in entries.items()):
        return BAD_DATA
    fields = known | entries
    if kind is not Date:
        if not (0 <= fields["millisecond"] <= 999 and 0 <= fields["microsecond"] <= 999):
            return BAD_DATA
        fields["microsecond"] += 1000 * fields.pop("millisecond")
    moment = kind(**fields)
    return _in_utc(moment, _offsets(moment, zone)[0]) if is_valid(moment) else BAD_DATA


@cache
def _pattern(form: str) -> re.Pattern[str]:
    return re.compile(form, re.ASCII)


def moment_from_text(kind: Moment, text: str, zone: TimeZone = UTC, *, daylight_saving: bool = True) -> Value:
    """ISO 8601, of which trailing fields may be left out. Without an offset or a `[name]`, it is read in `zone`.

    `daylight_saving` is whether a zone that the text names has any.
    """
    found = _pattern(_FORMS[kind]).fullmatch(text)
    if found is None:
        return BAD_DATA
    parts = {name: part for name, part in found.groupdict().items() if part is not None}
    date = Date(*[int(parts.get(name, default)) for name, default in _DATE_FIELDS.items()])
    microsecond = int(parts.get("fraction", "")[:6].ljust(6, "0"))
    time = Time(int(parts.get("hour", 0)), int(parts.get("minute", 0)), int(parts.get("second", 0)), microsecond)
    moment: Date | Time | DateTime = date
    if kind is not Date:
        moment = time if kind is Time else DateTime.combine(date, time)
    if not is_valid(moment):
        return BAD_DATA
    if "zone" in parts:
        named = named_zone(parts["zone"])
        if named is None:
            return BAD_DATA
        zone = named if daylight_saving else named.without_daylight_saving()
    elif "utc" in parts:
        zone = UTC
    offset: int | None = _offsets(moment, zone)[0]
    if "sign" in parts:
        offset = offset_of(parts["sign"], int(parts["offset_hours"]), int(parts["offset_minutes"]))
    # An offset beside a zone has to be one of that zone's.
    if offset is None or ("zone" in parts and offset not in (zone.standard_offset, *_offsets(moment, zone))):
        return BAD_DATA
    return _in_utc(moment, offset)


def _offsets(local: Date | Time | DateTime, zone: TimeZone) -> list[int]:
    """A time has no day to tell the season by, so it gets the standard offset."""
    return zone.offsets_at(local) if isinstance(local, DateTime) else [zone.standard_offset]


def _in_utc(local: Date | Time | DateTime, offset: int) -> Value:
    """A date is the same in every zone."""
    if not offset or isinstance(local, Date):
        return local
    moment = local.from_microseconds(local.to_microseconds() - offset * MICROSECONDS_PER_SECOND)
    return moment if is_valid(moment) else BAD_DATA
