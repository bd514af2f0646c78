"""What a property of each declared type accepts, and what it then stores."""

import math
import struct
from collections.abc import Callable
from functools import cache, partial
from typing import Literal

from ngqlite.errors import StorageError
from ngqlite.values.comparison import ValueSet
from ngqlite.values.geography import Geography
from ngqlite.values.model import Special, Value
from ngqlite.values.types import PropertyType, type_of

Coerce = Callable[[Value], Value]

MAX_TIMESTAMP = 9223372036
MAX_PROPERTY_ITEMS = 65535
_INT_RANGES = {f"int{bits}": (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (8, 16, 32, 64)}
_FLOAT32 = struct.Struct("<f")


class CoercionError(StorageError):
    """A property refuses a value. `reason` is a clause that says why, for the caller to word a message around."""

    def __init__(self, kind: Literal["type", "range", "null"], reason: str) -> None:
        super().__init__(reason)
        self.kind = kind
        self.reason = reason


@cache
def coercer(declared: PropertyType, nullable: bool) -> Coerce:
    """The function that turns a value into what a property stores, or raises `CoercionError`."""
    convert = partial(_CONVERTERS.get(declared.name, _to_same_type), declared)

    def coerce(value: Value) -> Value:
        if value is not None:
            return convert(value)
        if not nullable:
            raise CoercionError("null", "NULL is not allowed")
        return None

    # Bulk loads are nearly all ints and ASCII strings that need no change.
    if declared.name in _INT_RANGES:
        low, high = _INT_RANGES[declared.name]
        return lambda value: value if type(value) is int and low <= value <= high else coerce(value)
    if declared.name == "string":
        return lambda value: value if type(value) is str and value.isascii() else coerce(value)
    if declared.name == "double":
        return lambda value: value if type(value) is float else coerce(value)
    return coerce


def _wrong_type(declared: PropertyType, value: Value) -> CoercionError:
    found = value.name if type(value) is Special else type_of(value).name.lower()
    return CoercionError("type", f"expected {declared}, but got {found}")


def _out_of_range(declared: PropertyType, value: Value) -> CoercionError:
    return CoercionError("range", f"{value} does not fit in {declared}")


def _to_same_type(declared: PropertyType, value: Value) -> Value:
    if type_of(value) is not declared.value_type:
        raise _wrong_type(declared, value)
    return value


def _to_bool(declared: PropertyType, value: Value) -> bool:
    if type(value) not in (bool, int):
        raise _wrong_type(declared, value)
    return bool(value)


def _to_int(declared: PropertyType, value: Value) -> int:
    if type(value) not in (bool, int, float):
        raise _wrong_type(declared, value)
    low, high = _INT_RANGES[declared.name]
    if not low <= value <= high:
        raise _out_of_range(declared, value)
    whole = int(value)
    # Halves go away from zero, where Python's round() would go to the even number.
    return whole + int(math.copysign(1, value)) if abs(value - whole) >= 0.5 else whole


def _to_timestamp(declared: PropertyType, value: Value) -> int:
    if type(value) is not int:
        raise _wrong_type(declared, value)
    if not 0 <= value <= MAX_TIMESTAMP:
        raise _out_of_range(declared, value)
    return value


def _to_double(declared: PropertyType, value: Value) -> float:
    if type(value) not in (int, float):
        raise _wrong_type(declared, value)
    return float(value)


def _to_float(declared: PropertyType, value: Value) -> Value:
    try:
        return _FLOAT32.unpack(_FLOAT32.pack(_to_double(declared, value)))[0]
    except OverflowError:
        raise _out_of_range(declared, value) from None


def _to_string(declared: PropertyType, value: Value) -> str:
    if type(value) is not str:
        raise _wrong_type(declared, value)
    try:
        data = value.encode()
    except UnicodeEncodeError:
        raise CoercionError("type", "the string is not valid UTF-8") from None
    if declared.length is None or len(data) <= declared.length:
        return value
    return data[: declared.length].decode(errors="ignore")


def _to_geography(declared: PropertyType, value: Value) -> Geography:
    from ngqlite.values.geography.sphere import is_valid

    if type(value) is not Geography:
        raise _wrong_type(declared, value)
    if declared.of is not None and value.shape != declared.of.name:
        raise CoercionError("type", f"expected {declared}, but got a {value.shape}")
    if not is_valid(value):
        raise CoercionError("type", f"the {value.shape} is not valid")
    return value


def _to_collection(declared: PropertyType, value: Value) -> Value:
    _to_same_type(declared, value)
    if len(value) > MAX_PROPERTY_ITEMS:
        raise CoercionError("range", f"{declared} holds at most {MAX_PROPERTY_ITEMS} items, but got {len(value)}")
    items = list(value)
    if declared.of is not None:
        for item in items:
            if item is None or (type(item) is bool and declared.of.name != "bool"):
                raise _wrong_type(declared.of, item)
        items = list(map(coercer(declared.of, False), items))
    return items if declared.name == "list" else ValueSet(items)


_CONVERTERS: dict[str, Callable[[PropertyType, Value], Value]] = {
    **dict.fromkeys(_INT_RANGES, _to_int),
    "bool": _to_bool,
    "timestamp": _to_timestamp,
    "double": _to_double,
    "float": _to_float,
    "string": _to_string,
    "fixed_string": _to_string,
    "geography": _to_geography,
    "list": _to_collection,
    "set": _to_collection,
}
