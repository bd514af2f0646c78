"""How each type of property is kept in one of SQLite's four storage classes."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

from ngqlite.values import Date, DateTime, Duration, Geography, PropertyType, Time, Type, ValueSet

Convert = Callable[[Any], Any]

# SQLite would store a NaN as NULL.
_NAN = b"NaN"


class _Codec(NamedTuple):
    classes: tuple[str, ...]
    encode: Convert | None = None
    decode: Convert | None = None


def _passing_null(convert: Convert) -> Convert:
    return lambda value: None if value is None else convert(value)


def _converted(storage_class: str, encode: Convert, decode: Convert) -> _Codec:
    return _Codec((storage_class,), _passing_null(encode), _passing_null(decode))


_CODECS = {
    Type.INT: _Codec(("integer",)),
    Type.STRING: _Codec(("text",)),
    Type.BOOL: _converted("integer", int, bool),
    Type.FLOAT: _Codec(
        ("real", "blob"),
        lambda value: value if value == value else _NAN,
        lambda stored: float("nan") if type(stored) is bytes else stored,
    ),
    Type.DATE: _converted("integer", Date.to_days, Date.from_days),
    Type.TIME: _converted("integer", Time.to_microseconds, Time.from_microseconds),
    Type.DATETIME: _converted("integer", DateTime.to_microseconds, DateTime.from_microseconds),
    Type.DURATION: _converted(
        "text",
        lambda value: json.dumps([value.months, value.seconds, value.microseconds]),
        lambda stored: Duration(*json.loads(stored)),
    ),
    Type.GEOGRAPHY: _converted("blob", Geography.wkb, Geography.from_wkb),
    # Python's JSON has words for NaN and the infinities.
    Type.LIST: _converted("text", json.dumps, json.loads),
    Type.SET: _converted("text", lambda value: json.dumps(list(value)), lambda stored: ValueSet(json.loads(stored))),
}


_TEMPORAL = ("date", "time", "datetime", "duration")


def _codec(declared: PropertyType) -> _Codec:
    if declared.of is None or declared.of.name not in _TEMPORAL:
        return _CODECS[declared.value_type]
    # JSON lacks these items, so each is kept as it would be alone.
    _, encode, decode = _CODECS[declared.of.value_type]
    assert encode and decode
    collect: Convert = list if declared.name == "list" else ValueSet
    return _converted(
        "text",
        lambda value: json.dumps(list(map(encode, value))),
        lambda stored: collect(map(decode, json.loads(stored))),
    )


def encoder(declared: PropertyType) -> Convert | None:
    """From a coerced value or NULL to what is stored; None if they are the same."""
    return _codec(declared).encode


def decoder(declared: PropertyType) -> Convert | None:
    return _codec(declared).decode


def storage_classes(declared: PropertyType) -> tuple[str, ...]:
    """What SQL's `typeof` may say of a stored value that is not NULL."""
    return _CODECS[declared.value_type].classes
