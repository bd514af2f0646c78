"""Conversions from one type to another, and `hash()`."""

import struct
from collections.abc import Callable
from typing import Any

from ngqlite.functions.registry import function
from ngqlite.values import (
    BAD_DATA,
    BAD_TYPE,
    EMPTY,
    Date,
    DateTime,
    Edge,
    Path,
    Special,
    Value,
    Vertex,
    checked_int,
    is_missing,
    murmur_hash,
    to_bytes,
    to_string,
    to_text,
)
from ngqlite.values.hashing import MASK
from ngqlite.values.operators import casts


def _null_if_missing(value: Value) -> Value:
    return None if is_missing(value) else BAD_TYPE


@function(
    "toBoolean(x)",
    "bool|string -> bool",
    help='"true" or "false", in any case, as a bool; NULL for other strings.',
    example='toBoolean("True")',
    otherwise=_null_if_missing,
)
def to_boolean(value: Value) -> Value:
    return casts.to_bool(value)


@function(
    "toFloat(x)",
    "number|string -> float",
    help="A number or string as a float; NULL if it does not parse.",
    example='toFloat("2.5e2")',
    otherwise=_null_if_missing,
)
def to_float(value: Value) -> Value:
    return casts.to_float(value)


@function(
    "toInteger(x)",
    "number|string -> int",
    help="A number or string as an int, without its fraction; NULL if it does not parse.",
    example='toInteger("-2.9")',
    otherwise=_null_if_missing,
)
def to_integer(value: Value) -> Value:
    return casts.to_int(value)


@function(
    "toSet(list)", "list|set -> set", help="The distinct items.", example="toSet([1, 2, 1])", otherwise=_null_if_missing
)
def to_set(value: Value) -> Value:
    return casts.to_set(value)


@function(
    "toString(x)",
    "bool|number|string|date|time|datetime -> string",
    help="A scalar as text.",
    example="toString(2.0)",
    otherwise=_null_if_missing,
)
def scalar_to_string(value: Value) -> str:
    text = to_string(value)
    return f"{text}.0" if type(value) is float and text.lstrip("-").isdigit() else text


@function(
    "json_extract(text)",
    "string -> map",
    help="A JSON object as a map. Arrays, and objects below the second level, are left out.",
    example="""json_extract('{"a": {"b": 1}}')""",
)
def json_extract(text: str) -> Value:
    import json

    try:
        document = json.loads(text)
        return _json_map(document, levels=2) if type(document) is dict else BAD_DATA
    except (ValueError, RecursionError):
        return BAD_DATA


def _json_map(document: dict[str, Any], levels: int) -> dict[str, Value]:
    """Raises ValueError for what JSON can say and a value cannot: huge integers and lone surrogates."""
    entries: dict[str, Value] = {}
    for key, item in document.items():
        to_bytes(key)
        if type(item) is str:
            to_bytes(item)
        if type(item) is int and checked_int(item) != item:
            raise ValueError(item)
        if type(item) is dict and levels > 1:
            entries[key] = _json_map(item, levels - 1)
        elif type(item) not in (dict, list):
            entries[key] = item
    return entries


@function(
    "hash(x)",
    "any -> int",
    help="NebulaGraph's 64-bit hash, often used to make an integer vertex ID from a string.",
    example='hash("graph")',
)
def signed_hash(value: Value) -> Value:
    try:
        unsigned = _hash(value)
    except KeyError:  # It is, or holds, a value of a type that has no hash.
        return BAD_TYPE
    return unsigned - 2**64 if unsigned >> 63 else unsigned


def _hash(value: Value) -> int:
    return _HASHES[type(value)](value) & MASK


def _list_hash(items: list[Value]) -> int:
    if len(items) == 1:
        return _hash(items[0])
    seed = 0
    for item in items:
        seed ^= (_hash(item) + 0x9E3779B9 + (seed << 6) + (seed >> 2)) & MASK
    return seed


def _datetime_hash(moment: DateTime) -> int:
    """NebulaGraph packs the fields into one word, and takes that for the hash."""
    date = (moment.year & 0xFFFF) | moment.month << 16 | moment.day << 20
    time = moment.hour << 25 | moment.minute << 30 | moment.second << 36 | moment.microsecond << 42
    return date | time


def _fnv(data: bytes) -> int:
    """FNV-1 over signed bytes, as in the folly library."""
    state = 0xCBF29CE484222325
    for byte in memoryview(data).cast("b"):
        state = (state * 0x100000001B3 ^ byte) & MASK
    return state


_HASHES: dict[type, Callable[[Any], int]] = {
    type(None): lambda _: -1,
    Special: lambda special: 0 if special is EMPTY else -1,
    bool: int,
    int: int,
    float: lambda number: murmur_hash(struct.pack("<d", number)) if number else 0,
    str: lambda text: murmur_hash(to_bytes(text)),
    list: _list_hash,
    Date: lambda date: _fnv(struct.pack("<hbb", *date.fields())),
    DateTime: _datetime_hash,
    Vertex: lambda vertex: _fnv(to_bytes(to_text(vertex.vid))),
    Edge: lambda edge: _fnv(to_bytes(to_text(list(edge.key)))),
    Path: lambda path: _list_hash([*path.vertices, *path.edges]),
}
