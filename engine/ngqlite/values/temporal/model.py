"""Dates, times and durations. Times are UTC.

The standard library's years run from 1 to 9999 and nGQL's from -32768 to 32767, hence classes of our own.
Within the common range each equals, and hashes like, its counterpart in `datetime`.
"""

import datetime as stdlib
from abc import ABC, abstractmethod
from typing import Any, Self

MIN_YEAR = -32768
MAX_YEAR = 32767
SECONDS_PER_DAY = 86400
MICROSECONDS_PER_SECOND = 1_000_000
MICROSECONDS_PER_DAY = SECONDS_PER_DAY * MICROSECONDS_PER_SECOND

# The calendar repeats every 400 years, so any year can be worked out as one that `datetime` knows.
_DAYS_PER_CYCLE = 146097
_EPOCH = stdlib.datetime(1970, 1, 1)
_EPOCH_ORDINAL = _EPOCH.toordinal()


def days_in_month(year: int, month: int) -> int:
    if month == 2:
        return 29 if year % 4 == 0 and (year % 100 != 0 or year % 400 == 0) else 28
    return 30 if month in (4, 6, 9, 11) else 31


class _Temporal(ABC):
    """The constructors trust their arguments; `reading.py` checks what users write."""

    __slots__ = ()

    @abstractmethod
    def fields(self) -> tuple[int, ...]:
        """The constructor's arguments, the most significant first."""

    @abstractmethod
    def to_python(self) -> Any:
        """The standard library's value, without a time zone. Raises ValueError if it has none."""

    def _python_or_fields(self) -> object:
        try:
            return self.to_python()
        except (ValueError, OverflowError):
            return self.fields()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _Temporal):
            return type(other) is type(self) and self.fields() == other.fields()
        return type(other) is not tuple and self._python_or_fields() == other

    def __lt__(self, other: Self) -> bool:
        return self.fields() < other.fields() if type(other) is type(self) else NotImplemented

    def __le__(self, other: Self) -> bool:
        return self.fields() <= other.fields() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._python_or_fields())

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self.fields()}"


class Date(_Temporal):
    __slots__ = ("day", "month", "year")

    def __init__(self, year: int, month: int, day: int) -> None:
        self.year = year
        self.month = month
        self.day = day

    @classmethod
    def from_days(cls, days: int) -> "Date":
        cycles, ordinal = divmod(days + _EPOCH_ORDINAL - 1, _DAYS_PER_CYCLE)
        date = stdlib.date.fromordinal(ordinal + 1)
        return cls(date.year + 400 * cycles, date.month, date.day)

    def to_days(self) -> int:
        """Days since 1970-01-01."""
        cycles, year = divmod(self.year - 1, 400)
        return stdlib.date(year + 1, self.month, self.day).toordinal() + cycles * _DAYS_PER_CYCLE - _EPOCH_ORDINAL

    def fields(self) -> tuple[int, ...]:
        return (self.year, self.month, self.day)

    def to_python(self) -> stdlib.date:
        return stdlib.date(self.year, self.month, self.day)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}-{self.day:02}"


class Time(_Temporal):
    __slots__ = ("hour", "microsecond", "minute", "second")

    def __init__(self, hour: int = 0, minute: int = 0, second: int = 0, microsecond: int = 0) -> None:
        self.hour = hour
        self.minute = minute
        self.second = second
        self.microsecond = microsecond

    @classmethod
    def from_microseconds(cls, microseconds: int) -> "Time":
        """Whole days are dropped, as on a clock."""
        seconds, microsecond = divmod(microseconds % MICROSECONDS_PER_DAY, MICROSECONDS_PER_SECOND)
        return cls(seconds // 3600, seconds // 60 % 60, seconds % 60, microsecond)

    def to_microseconds(self) -> int:
        """Microseconds since midnight."""
        return (self.hour * 3600 + self.minute * 60 + self.second) * MICROSECONDS_PER_SECOND + self.microsecond

    def fields(self) -> tuple[int, ...]:
        return (self.hour, self.minute, self.second, self.microsecond)

    def to_python(self) -> stdlib.time:
        return stdlib.time(self.hour, self.minute, self.second, self.microsecond)

    def __str__(self) -> str:
        return f"{self.hour:02}:{self.minute:02}:{self.second:02}.{self.microsecond:06}"


class DateTime(_Temporal):
    __slots__ = ("day", "hour", "microsecond", "minute", "month", "second", "year")

    def __init__(
        self, year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0, microsecond: int = 0
    ) -> None:
        self.year = year
        self.month = month
        self.day = day
        self.hour = hour
        self.minute = minute
        self.second = second
        self.microsecond = microsecond

    @classmethod
    def combine(cls, date: Date, time: Time) -> "DateTime":
        return cls(*date.fields(), *time.fields())

    @classmethod
    def from_microseconds(cls, microseconds: int) -> "DateTime":
        cycles, rest = divmod(microseconds, _DAYS_PER_CYCLE * MICROSECONDS_PER_DAY)
        near = _EPOCH + stdlib.timedelta(0, 0, rest)
        return cls(
            near.year + 400 * cycles, near.month, near.day, near.hour, near.minute, near.second, near.microsecond
        )

    def to_microseconds(self) -> int:
        """Microseconds since 1970-01-01T00:00:00."""
        return self.date().to_days() * MICROSECONDS_PER_DAY + self.time().to_microseconds()

    def date(self) -> Date:
        return Date(self.year, self.month, self.day)

    def time(self) -> Time:
        return Time(self.hour, self.minute, self.second, self.microsecond)

    def fields(self) -> tuple[int, ...]:
        return (self.year, self.month, self.day, self.hour, self.minute, self.second, self.microsecond)

    def to_python(self) -> stdlib.datetime:
        return stdlib.datetime(self.year, self.month, self.day, self.hour, self.minute, self.second, self.microsecond)

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}-{self.day:02}T{self.time()}"


class Duration(_Temporal):
    """Months are kept apart from seconds because months differ in length."""

    __slots__ = ("microseconds", "months", "seconds")

    def __init__(self, months: int = 0, seconds: int = 0, microseconds: int = 0) -> None:
        self.months = months
        self.seconds = seconds
        self.microseconds = microseconds

    def fields(self) -> tuple[int, ...]:
        return (self.months, self.seconds, self.microseconds)

    def to_python(self) -> stdlib.timedelta:
        if self.months:
            raise ValueError("a timedelta cannot hold months")
        return stdlib.timedelta(seconds=self.seconds, microseconds=self.microseconds)

    def __str__(self) -> str:
        total = self.seconds * MICROSECONDS_PER_SECOND + self.microseconds
        seconds, microseconds = divmod(abs(total), MICROSECONDS_PER_SECOND)
        return f"P{self.months}MT{'-' if total < 0 else ''}{seconds}.{microseconds:06}000S"
