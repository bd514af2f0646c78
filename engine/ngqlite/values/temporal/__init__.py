"""Dates, times and durations: the values, how they are read from what users write, and time zones."""

from ngqlite.values.temporal.model import (
    MAX_YEAR,
    MICROSECONDS_PER_DAY,
    MICROSECONDS_PER_SECOND,
    MIN_YEAR,
    SECONDS_PER_DAY,
    Date,
    DateTime,
    Duration,
    Time,
    days_in_month,
)

__all__ = [
    "Date",
    "DateTime",
    "Duration",
    "MAX_YEAR",
    "MICROSECONDS_PER_DAY",
    "MICROSECONDS_PER_SECOND",
    "MIN_YEAR",
    "SECONDS_PER_DAY",
    "Time",
    "days_in_month",
]
