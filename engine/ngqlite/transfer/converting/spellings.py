"""Numbers, dates and times as people write them. Each function raises ValueError with a reason for the user.

`1,234` and `01/02/2024` can be read in two ways. Such a value is settled by an option, or by the other values in
its file, and never by a guess.
"""

import re
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Generic, TypeVar

from ngqlite.values import Date, DateTime, Duration, Time
from ngqlite.values.temporal import MICROSECONDS_PER_SECOND
from ngqlite.values.temporal.reading import duration_of, is_valid

T = TypeVar("T")

# Often meant as NULL, but each can be a value too, so only `--null` makes it one.
MARKS_OF_ABSENCE = ("na", "n/a", "none", "-", "?", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?")

_HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_MONTHS = "january february march april may june july august september october november december"
_NUMBER_FORMS = {
    mark: rf"([-+]?)([0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)(?:[{mark}]([0-9]*))?([eE][-+]?[0-9]+)?"
    for mark, group in (".,", ",.")
}
_CLOCK = (
    r"(?i)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt)?"
    r"(?:([-+])([01]\d|2[0-3])(?::?([0-5]\d))?)?"
)
_DURATION = (
    r"(?i)P(?=.)(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:(-?\d+)W)?(?:(-?\d+)D)?"
    r"(?:T(?=.)(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?)(\d+)(?:\.(\d+))?S)?)?"
)


class AmbiguityError(ValueError):
    """A question about the whole file, and not a fault of one row."""


class Convention(Generic[T]):
    """One of two ways to write values. `readings` gives what a text means under each way that it fits."""

    def __init__(
        self,
        readings: Callable[[str], dict[str, T]],
        option: str,
        given: str | None,
        texts: Callable[[], Iterable[str]],
    ) -> None:
        self.given = given
        self._readings = readings
        self._option = option
        self._texts = texts

    def read(self, text: str) -> T | None:
        """None if `text` fits neither way."""
        readings = self._readings(text)
        if self.given and readings and self.given not in readings:
            raise ValueError(f"does not fit {self._option} {self.given}")
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if way := self.given or self._shown_by_file:
            return readings[way]
        choices = (f"{self._option} {way} to read it as {value}" for way, value in readings.items())
        raise AmbiguityError(f"is ambiguous. Add {', or '.join(choices)}")

    @cached_property
    def _shown_by_file(self) -> str | None:
        """The way of the values that fit only one, if they all agree."""
        ways = {next(iter(readings)) for readings in map(self._readings, self._texts()) if len(readings) == 1}
        return ways.pop() if len(ways) == 1 else None


def is_null(text: str) -> bool:
    """For every type but the string."""
    return text.strip().lower() in ("", "null", "\\n", "__null__")


def is_not_finite(text: str) -> bool:
    return re.fullmatch(r"(?ai)[-+]?(?:nan|inf|infinity)", text) is not None


def with_ascii_digits(text: str) -> str:
    """East Asian input methods type full-width digits and signs."""
    return text if text.isascii() else text.translate(_HALF_WIDTH)


def number_readings(text: str) -> dict[str, str]:
    """The number in Python's spelling, for each decimal mark that it fits."""
    text = " ".join(text.split()).replace("\N{MINUS SIGN}", "-")
    readings = {}
    for mark, form in _NUMBER_FORMS.items():
        found = re.fullmatch(form, text)
        if found and (found[2] or found[3]):
            sign, whole, fraction, exponent = found.groups("")
            readings[mark] = f"{sign}{re.sub('[^0-9]', '', whole) or 0}{fraction and '.'}{fraction}{exponent}"
    return readings


def date_readings(text: str) -> dict[str, Date]:
    """The date under `dmy` and `mdy`. They agree if the year comes first or the month has a name."""
    text = split_moment(text)[0]
    if found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})", text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        dates = {"dmy": Date(year, second, first), "mdy": Date(year, first, second)}
    else:
        date = _year_first(text) or _with_month_name(text)
        dates = dict.fromkeys(("dmy", "mdy"), date) if date else {}
    return {order: date for order, date in dates.items() if is_valid(date)}


def _year_first(text: str) -> Date | None:
    found = re.fullmatch(r"(-\d{1,5}|\d{3,5}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?", text)
    found = found or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    return Date(*map(int, found.groups())) if found else None


def _with_month_name(text: str) -> Date | None:
    text = re.sub(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", text.lower())
    day, month = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})"
    for start in (f"{day}[-/. ]*{month}", f"{month}[-/. ]+{day}"):
        if found := re.fullmatch(rf"{start}[-/., ]+(?P<year>\d{{4}})", text):
            numbers = [number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(found["month"])]
            return Date(int(found["year"]), numbers[0], int(found["day"])) if numbers else None
    return None


def split_moment(text: str) -> tuple[str, str]:
    """The date, and the time of day if there is one."""
    text = " ".join(text.split())
    # ngqlite writes the year 5 as `5-01-02T...`. Without the T and the six decimals that could be 2005.
    if re.fullmatch(r"\d\d?-\d\d-\d\dT[\d:]{8}\.\d{6}", text):
        text = text.zfill(26)
    found = re.fullmatch(r"(.*?)(?:T|,? )(\d\d?:\d\d.*)", text)
    return (found[1], found[2]) if found else (text, "")


def read_date(text: str, order: Convention[Date]) -> Date:
    if (clock := split_moment(text)[1]) and _microseconds_in_utc(clock):
        raise ValueError("has a time of day, which a date cannot hold")
    return _date_part(text, order)


def read_datetime(text: str, order: Convention[Date]) -> DateTime:
    clock = split_moment(text)[1]
    midnight = DateTime.combine(_date_part(text, order), Time()).to_microseconds()
    moment = DateTime.from_microseconds(midnight + (_microseconds_in_utc(clock) if clock else 0))
    if not is_valid(moment):
        raise ValueError("is out of range")
    return moment


def read_time(text: str) -> Time:
    return Time.from_microseconds(_microseconds_in_utc(text))


def read_duration(text: str) -> Duration:
    found = re.fullmatch(_DURATION, text) if len(text) < 100 else None
    if found is None:
        raise ValueError("is not a duration such as P1Y2M3DT4H5M6.5S")
    *counts, sign, seconds, fraction = found.groups("")
    years, months, weeks, days, hours, minutes = (int(count or 0) for count in counts)
    rest = (int(seconds or 0) * MICROSECONDS_PER_SECOND + _microseconds(fraction)) * (-1 if sign else 1)
    minutes += ((weeks * 7 + days) * 24 + hours) * 60
    duration = duration_of(years * 12 + months, minutes * 60 * MICROSECONDS_PER_SECOND + rest)
    if not isinstance(duration, Duration):
        raise ValueError("is out of range")
    return duration


def _date_part(text: str, order: Convention[Date]) -> Date:
    if date := order.read(text):
        return date
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):
        raise ValueError("looks like a spreadsheet's day number. Format the column as a date and save it again")
    if re.fullmatch(r"\d\d?[-/. ]\w+[-/. ]\d\d?", split_moment(text)[0]):
        raise ValueError("needs a year of four digits")
    raise ValueError("is not a valid date such as 2024-03-31")


def _microseconds_in_utc(clock: str) -> int:
    """Since midnight. An offset can take that below zero or past one day."""
    if found := re.fullmatch(_CLOCK, clock):
        hour, minute, second, fraction, half, sign, offset_hours, offset_minutes = found.groups("")
        hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
        time = Time(hours, int(minute), int(second or 0), _microseconds(fraction))
        if is_valid(time) and (not half or 1 <= int(hour) <= 12):
            offset = Time(int(offset_hours or 0), int(offset_minutes or 0)).to_microseconds()
            return time.to_microseconds() + (offset if sign == "-" else -offset)
    raise ValueError("has no valid time such as 17:30, 5:30 PM or 17:30:00+02:00")


def _microseconds(fraction: str) -> int:
    return int(fraction[:6].ljust(6, "0"))
