"""`+`, `-`, `*`, `/` and `%`. A failure is a value: BAD_TYPE, ERR_OVERFLOW or DIV_BY_ZERO."""

import math

from ngqlite.values.comparison import NUMBERS
from ngqlite.values.limits import check_items, check_text
from ngqlite.values.model import (
    BAD_TYPE,
    DIV_BY_ZERO,
    EMPTY,
    ERR_OVERFLOW,
    INT64_MAX,
    INT64_MIN,
    Value,
    checked_int,
    is_missing,
    is_null,
)
from ngqlite.values.temporal import (
    MAX_YEAR,
    MICROSECONDS_PER_DAY,
    MICROSECONDS_PER_SECOND,
    MIN_YEAR,
    Date,
    DateTime,
    Duration,
    Time,
)
from ngqlite.values.temporal.reading import duration_of
from ngqlite.values.text import mended, to_string

# The types that may be joined to a string.
PRINTABLE = frozenset((bool, int, float, str, Date, Time, DateTime))


def _undefined(a: Value, b: Value) -> Value:
    """The result for operands that an operator is not defined on. NULL prevails over EMPTY."""
    if is_null(a):
        return a
    if is_null(b):
        return b
    return EMPTY if a is EMPTY or b is EMPTY else BAD_TYPE


def add(a: Value, b: Value) -> Value:
    left, right = type(a), type(b)
    if left is int and right is int:
        total = a + b
        return total if INT64_MIN <= total <= INT64_MAX else ERR_OVERFLOW
    if left in NUMBERS and right in NUMBERS:
        return a + b
    if (left is str and right in PRINTABLE) or (right is str and left in PRINTABLE):
        a, b = to_string(a), to_string(b)
        check_text(len(a) + len(b))
        return mended(a + b)
    if (left is list or right is list) and not is_missing(a) and not is_missing(b):
        a = a if left is list else [a]
        b = b if right is list else [b]
        check_items(len(a) + len(b))
        return a + b
    if left is int and right is Date:
        a, b = b, a
    return _moved(a, b, sign=1)


def subtract(a: Value, b: Value) -> Value:
    left, right = type(a), type(b)
    if left is int and right is int:
        difference = a - b
        return difference if INT64_MIN <= difference <= INT64_MAX else ERR_OVERFLOW
    if left in NUMBERS and right in NUMBERS:
        return a - b
    if left is Date and right is Date:
        return a.to_days() - b.to_days()
    return _moved(a, b, sign=-1)


def multiply(a: Value, b: Value) -> Value:
    if type(a) is int and type(b) is int:
        product = a * b
        return product if INT64_MIN <= product <= INT64_MAX else ERR_OVERFLOW
    return a * b if type(a) in NUMBERS and type(b) in NUMBERS else _undefined(a, b)


def divide(a: Value, b: Value) -> Value:
    """Ints are divided towards zero. Floats follow IEEE 754, so that only an int can fail on zero."""
    if type(a) is int and type(b) is int:
        return checked_int(_towards_zero(a, b)) if b else DIV_BY_ZERO
    if type(a) in NUMBERS and type(b) in NUMBERS:
        return a / b if b else a * math.copysign(math.inf, b)  # Python would raise on zero.
    return _undefined(a, b)


def remainder(a: Value, b: Value) -> Value:
    """The result has the sign of `a`."""
    if type(a) is int and type(b) is int:
        if not b:
            return DIV_BY_ZERO
        return a % abs(b) if a >= 0 else -(-a % abs(b))
    if type(a) in NUMBERS and type(b) in NUMBERS:
        return math.fmod(a, b) if b and not math.isinf(a) else math.nan
    return _undefined(a, b)


def negate(a: Value) -> Value:
    if type(a) is int:
        return checked_int(-a)
    if type(a) is Duration:
        return _moved(Duration(), a, sign=-1)
    return -a if type(a) is float else _undefined(a, a)


def _towards_zero(a: int, b: int) -> int:
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def _microseconds(duration: Duration) -> int:
    return duration.seconds * MICROSECONDS_PER_SECOND + duration.microseconds


def _moved(start: Value, by: Value, sign: int) -> Value:
    """`start` moved by a duration, or a date by a number of days. A date ignores what is less than a day."""
    if type(start) is Date and type(by) is int:
        return _within_calendar(Date.from_days(start.to_days() + sign * by))
    if type(by) is not Duration:
        return _undefined(start, by)
    months, microseconds = sign * by.months, sign * _microseconds(by)
    if type(start) is Date:
        days = _days_after_months(start, months) + _towards_zero(microseconds, MICROSECONDS_PER_DAY)
        return _within_calendar(Date.from_days(days))
    if type(start) is DateTime:
        microseconds += _days_after_months(start, months) * MICROSECONDS_PER_DAY + start.time().to_microseconds()
        return _within_calendar(DateTime.from_microseconds(microseconds))
    if type(start) is Time:
        return Time.from_microseconds(start.to_microseconds() + microseconds)
    if type(start) is Duration:
        return duration_of(start.months + months, _microseconds(start) + microseconds)
    return _undefined(start, by)


def _days_after_months(start: Date | DateTime, months: int) -> int:
    """A day that the new month lacks runs over into the next one, as in NebulaGraph."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return Date(year, month + 1, 1).to_days() + start.day - 1


def _within_calendar(moment: Date | DateTime) -> Value:
    return moment if MIN_YEAR <= moment.year <= MAX_YEAR else ERR_OVERFLOW
