"""Conversions between types, for `(type)x` and for toInteger() and its kin. A string that does not parse is NULL."""

import math
import re
from collections.abc import Callable
from functools import cache

from ngqlite.values.comparison import ValueSet
from ngqlite.values.model import BAD_TYPE, ERR_OVERFLOW, INT64_MAX, INT64_MIN, Value, checked_int, is_missing
from ngqlite.values.text import to_string
from ngqlite.values.types import PropertyType, Type, type_of

_INTEGER = r"(?a)\s*([-+]?)0*(\d{1,30})"
_FLOAT = r"(?ai)\s*[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|inf|infinity|nan)"


def _unconvertible(value: Value) -> Value:
    return None if is_missing(value) else BAD_TYPE


def to_bool(value: Value) -> Value:
    if type(value) is str:
        return {"true": True, "false": False}.get(value.lower())
    return value if type(value) is bool else _unconvertible(value)


def to_float(value: Value) -> Value:
    if type(value) is str:
        return float(value) if re.fullmatch(_FLOAT, value) else None
    return float(value) if type(value) in (int, float) else _unconvertible(value)


def to_int(value: Value) -> Value:
    """Fractions are dropped. A float beyond the range gives the nearest end of it; such a string overflows."""
    if type(value) is float:
        return None if math.isnan(value) else int(max(INT64_MIN, min(value, INT64_MAX)))
    if type(value) is not str:
        return value if type(value) is int else _unconvertible(value)
    if whole := re.fullmatch(_INTEGER, value):
        return checked_int(int(whole[1] + whole[2]))
    number = to_float(value)
    if number is None or math.isnan(number):
        return None
    return ERR_OVERFLOW if math.isinf(number) else checked_int(int(number))


def to_set(value: Value) -> Value:
    return ValueSet(value) if type(value) in (list, ValueSet) else _unconvertible(value)


_CASTS: dict[Type, Callable[[Value], Value]] = {
    Type.BOOL: to_bool,
    Type.INT: to_int,
    Type.FLOAT: to_float,
    Type.STRING: to_string,
    Type.SET: to_set,
}


@cache
def _type_named(type_name: str) -> Type:
    return PropertyType(type_name).value_type


def cast(type_name: str, value: Value) -> Value:
    """`(type_name)value`. Widths are not applied: `(int8)300` is 300."""
    target = _type_named(type_name)
    convert = _CASTS.get(target)
    if convert is not None:
        return convert(value)
    return value if type_of(value) is target else _unconvertible(value)
