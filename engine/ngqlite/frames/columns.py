"""One type for each column of a result, which nGQL does not promise and data frames need.

The type comes from all of the values. The libraries' own guesses would take true for 1.0, round large integers, or
cut a datetime to its date.
"""

import json
from collections.abc import Callable
from enum import Enum, auto
from itertools import islice
from typing import Any, NamedTuple

from ngqlite.frames.plain import parts_of, to_json
from ngqlite.values import (
    INT64_MAX,
    Date,
    DateTime,
    Duration,
    Edge,
    Geography,
    Path,
    Special,
    Time,
    Value,
    ValueSet,
    Vertex,
    to_bytes,
)
from ngqlite.values.temporal import MICROSECONDS_PER_SECOND

# Values that nest deeper, or maps with more keys between them, are JSON text. Each key costs a cell in every row.
_MAX_DEPTH = 16
_MAX_FIELDS = 1000


class Scalar(Enum):
    """A DATE's cells count days since 1970, a DATETIME's microseconds since then, and a DURATION's microseconds."""

    NULL = auto()
    BOOL = auto()
    INT = auto()
    FLOAT = auto()
    STRING = auto()
    BYTES = auto()
    DATE = auto()
    TIME = auto()
    DATETIME = auto()
    DURATION = auto()


class ListOf(NamedTuple):
    item: "ColumnType"


class StructOf(NamedTuple):
    fields: dict[str, "ColumnType"]


ColumnType = Scalar | ListOf | StructOf


class Column(NamedTuple):
    """A missing cell is None."""

    type: ColumnType
    cells: list[Any]


def typed_column(values: list[Value], depth: int = 0) -> Column:
    """Values that share no type become JSON text, in which 1 and "1" still differ."""
    values, classes = without_specials(values)
    if (column := scalar_column(values, classes)) is not None:
        return column
    if classes == {Geography}:
        return Column(Scalar.STRING, each_present(Geography.wkt, values))
    if depth < _MAX_DEPTH:
        if classes <= {list, ValueSet}:
            return _list_column(values, depth)
        if classes == {dict}:
            return _struct_column(values, depth)
        if classes in ({Vertex}, {Edge}, {Path}):
            return _struct_column(each_present(parts_of, values), depth)
        if classes == {Duration}:
            return _struct_column(each_present(_duration_parts, values), depth)
    return _json_column(values)


def without_specials(values: list[Value]) -> tuple[list[Value], set[type]]:
    """The values with None for every kind of NULL, and the classes of the others."""
    classes = set(map(type, values))
    if Special in classes:
        values = [None if type(value) is Special else value for value in values]
    return values, classes - {Special, type(None)}


def scalar_column(values: list[Value], classes: set[type]) -> Column | None:
    """None unless one scalar type holds all of the values exactly."""
    if not classes:
        return Column(Scalar.NULL, values)
    if classes == {bool}:
        return Column(Scalar.BOOL, values)
    if classes == {int}:
        return Column(Scalar.INT, values)
    if classes == {float}:
        return Column(Scalar.FLOAT, values)
    if classes == {int, float} and all(float(value) == value for value in values if type(value) is int):
        return Column(Scalar.FLOAT, each_present(float, values))
    if classes == {str}:
        return _text_column(values)
    if classes == {Date}:
        return Column(Scalar.DATE, each_present(Date.to_days, values))
    if classes == {Time}:
        return Column(Scalar.TIME, each_present(Time.to_python, values))
    if classes == {DateTime}:
        return Column(Scalar.DATETIME, each_present(DateTime.to_microseconds, values))
    if classes == {Duration}:
        return _duration_column(values)
    return None


def each_present(convert: Callable[[Any], Any], values: list[Value]) -> list[Any]:
    return [None if value is None else convert(value) for value in values]


def _text_column(texts: list[Any]) -> Column:
    """nGQL's strings are bytes, which need not be UTF-8."""
    if all(map(str.isascii, filter(None, texts))) or _is_unicode("".join(filter(None, texts))):
        return Column(Scalar.STRING, texts)
    return Column(Scalar.BYTES, each_present(to_bytes, texts))


def _is_unicode(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _duration_column(durations: list[Any]) -> Column | None:
    """A month has no fixed length."""
    cells = each_present(lambda each: each.seconds * MICROSECONDS_PER_SECOND + each.microseconds, durations)
    has_months = any(duration.months for duration in durations if duration is not None)
    if has_months or max(map(abs, filter(None, cells)), default=0) > INT64_MAX:
        return None
    return Column(Scalar.DURATION, cells)


def _duration_parts(duration: Duration) -> dict[str, int]:
    return {"months": duration.months, "seconds": duration.seconds, "microseconds": duration.microseconds}


def _list_column(lists: list[Any], depth: int) -> Column:
    items = typed_column([item for each in lists if each is not None for item in each], depth + 1)
    remaining = iter(items.cells)
    return Column(ListOf(items.type), [None if each is None else list(islice(remaining, len(each))) for each in lists])


def _struct_column(maps: list[Any], depth: int) -> Column:
    names = dict.fromkeys(name for each in maps if each is not None for name in each)
    if len(names) > _MAX_FIELDS or not _is_unicode("".join(names)):
        return _json_column(maps)
    fields = {name: typed_column([each.get(name) if each else None for each in maps], depth + 1) for name in names}
    cells = [
        None if each is None else {name: field.cells[row] for name, field in fields.items()}
        for row, each in enumerate(maps)
    ]
    return Column(StructOf({name: field.type for name, field in fields.items()}), cells)


def _json_column(values: list[Value]) -> Column:
    return _text_column(each_present(lambda value: json.dumps(to_json(value), ensure_ascii=False), values))
